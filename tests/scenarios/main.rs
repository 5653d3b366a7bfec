//! End-to-end scenarios. Each writes real input files, builds them with the real pipeline, and
//! asks every engine. They are one test program, so that the pipeline is linked once.

mod alternatives;
mod artifacts;
mod audit;
mod bundles;
mod carpool;
mod cli;
mod command;
mod delays;
mod faults;
mod gate;
mod gtfs_files;
mod history;
mod journeys;
mod layering;
mod limits;
mod mix;
mod nightly;
mod options;
mod osm_files;
mod overlay;
mod patterns;
mod policy;
mod random_delays;
mod random_roads;
mod random_transit;
mod realtime;
mod rebuilds;
mod roads;
mod robust;
mod settings;
mod speeds;
mod stops;
mod streets;
mod support;
mod transfers;
