//! The commands that ask a set questions, each in a file with its flags and its printing.
//!
//! A flag is a field of the library's request of the same name. A test holds that every command
//! in the query crate's table has a variant here.

mod audit;
mod batch;
mod carpool;
mod demo;
mod departures;
mod mix;
mod nearest;
mod options;
mod plan;
mod policy;
mod robust;
mod route;
mod stops;
mod table;
mod trip;

use std::io::Write;

use crate::outcome::{Result, Status};

#[derive(clap::Subcommand)]
pub enum Asking {
    Demo(demo::Flags),
    Route(route::Flags),
    Table(table::Flags),
    Nearest(nearest::Flags),
    Stops(stops::Flags),
    Plan(plan::Flags),
    Options(options::Flags),
    Mix(mix::Flags),
    Carpool(carpool::Flags),
    Robust(robust::Flags),
    Policy(policy::Flags),
    Audit(audit::Flags),
    Departures(departures::Flags),
    Trip(trip::Flags),
    Batch(batch::Flags),
}

impl Asking {
    pub fn run(self, out: &mut impl Write) -> Result<Status> {
        match self {
            Self::Demo(flags) => demo::run(flags, out),
            Self::Route(flags) => route::run(flags, out),
            Self::Table(flags) => table::run(flags, out),
            Self::Nearest(flags) => nearest::run(flags, out),
            Self::Stops(flags) => stops::run(flags, out),
            Self::Plan(flags) => plan::run(flags, out),
            Self::Options(flags) => options::run(flags, out),
            Self::Mix(flags) => mix::run(flags, out),
            Self::Carpool(flags) => carpool::run(flags, out),
            Self::Robust(flags) => robust::run(flags, out),
            Self::Policy(flags) => policy::run(flags, out),
            Self::Audit(flags) => audit::run(flags, out),
            Self::Departures(flags) => departures::run(flags, out),
            Self::Trip(flags) => trip::run(flags, out),
            Self::Batch(flags) => batch::run(flags, out),
        }
    }
}
