//! A default build of a large network, beside an earlier release that has only RAPTOR for it; and the
//! server on that set while snapshots keep coming.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use jiff::tz::TimeZone;
use serde_json::{Value, json};
use wayfold_format::Manifest;
use wayfold_query::When;

use crate::batch::Batch;
use crate::building::{Usage, measure, status};
use crate::report::{heading, race, row};
use crate::transit::City;
use crate::wrk::Server;
use crate::{Args, Result, snapshots, transit_peers};

/// The hour of the first snapshot.
const SNAPSHOT_HOUR: i8 = 8;
const SNAPSHOT_SECONDS: u32 = 30;
const CONNECTIONS: usize = 4;

/// Builds both sets, unless they are there, and races their commands.
pub fn beside_release(args: &Args) -> Result<()> {
    let released =
        args.released.as_deref().ok_or("give --released, the command to compare with")?;
    let (old_set, set) = (args.out.join("country-released"), args.out.join("country"));
    heading("Building", &["seconds", "core s", "peak MB", "MB"]);
    let mut old_build = Args { wayfold: released.into(), ..args.clone() }.build(&old_set);
    old_build.args(["--only", "transfers"]);
    build("released, to transfers", args.with_inputs(old_build), &old_set)?;
    build("wayfold, by default", args.with_inputs(args.build(&set)), &set)?;

    let city = &City::open(&set, args.count)?;
    let contestants = |requests: Vec<Value>, snapshot: Option<&Path>| -> Result<_> {
        let old = Batch::start(released, &old_set, snapshot)?;
        let start = Instant::now();
        let mut new = Batch::start(&args.wayfold, &set, snapshot)?;
        let engine = new.ask(&requests[0])?["engine"].take();
        println!("\nThe first answer is by {engine}, after {:.1} s", start.elapsed().as_secs_f64());
        Ok(vec![
            new.contestant("wayfold auto", requests.clone()),
            old.contestant("released raptor", requests),
        ])
    };
    let mut between_stops = contestants(requests(city, false, None), None)?;
    match transit_peers::nigiri(city, &args.gtfs, &args.nigiri_python) {
        Ok(nigiri) => between_stops.push(nigiri),
        Err(cause) => println!("\nnigiri is missing: {cause}"),
    }
    race("Stop to stop", between_stops)?;
    race("Door to door", contestants(requests(city, true, None), None)?)?;
    let snapshot = write_snapshot(args, city, 0)?;
    let live = contestants(requests(city, false, Some(SNAPSHOT_HOUR)), Some(&snapshot))?;
    race("Stop to stop, in the hour after a generated snapshot", live).map(drop)
}

/// Serves the set under load, with a new snapshot twice a minute.
pub fn endurance(args: &Args) -> Result<()> {
    let set = args.out.join("country");
    measure(&mut args.with_inputs(args.build(&set)))?;
    let city = &City::open(&set, args.count)?;
    let snapshot = write_snapshot(args, city, 0)?;
    let server = Server::start(|port| {
        let mut command = Command::new(&args.wayfold);
        command.arg("serve").arg(&set).arg(format!("--listen={port}"));
        command.arg("--realtime").arg(&snapshot);
        command
    })?;
    let requests = requests(city, false, Some(SNAPSHOT_HOUR));
    let requests: Vec<_> = requests.iter().map(|body| format!("/v1/plan {body}")).collect();
    heading(
        "Plans under snapshots",
        &["requests", "failed", "median ms", "p99 ms", "own MB", "with files"],
    );
    for turn in 1..=args.minutes * 60 / SNAPSHOT_SECONDS {
        let load = server.load(&requests, CONNECTIONS, SNAPSHOT_SECONDS)?;
        let [own, all] = ["RssAnon:", "VmRSS:"]
            .map(|it| status(&server.process.id().to_string(), it).unwrap_or(f64::NAN));
        let figures = [load.requests, load.failed, load.p50 / 1e3, load.p99 / 1e3, own, all];
        row(&format!("snapshot {turn}"), &figures);
        write_snapshot(args, city, turn * SNAPSHOT_SECONDS)?;
    }
    Ok(())
}

fn build(name: &str, mut command: Command, set: &Path) -> Result<()> {
    let was_there = set.exists();
    let Usage { seconds, core_seconds, megabytes } = measure(&mut command)?;
    let bytes: u64 = Manifest::read(set)?.artifacts.iter().map(|entry| entry.bytes).sum();
    let usage = if was_there { [f64::NAN; 3] } else { [seconds, core_seconds, megabytes] };
    row(name, &[&usage[..], &[bytes as f64 / 1e6]].concat());
    Ok(())
}

/// The set's questions as `plan` requests. Given an hour, all are moved into it.
fn requests(city: &City, door_to_door: bool, hour: Option<i8>) -> Vec<Value> {
    let requests = city.requests(door_to_door).into_iter().zip(&city.questions);
    let request = requests.map(|(request, question)| {
        let time =
            hour.map_or(question.time, |hour| city.date.at(hour, question.time.minute(), 0, 0));
        let [from, to] = [request.from, request.to].map(|place| place.to_string());
        json!({ "cmd": "plan", "from": from, "to": to, "at": When::Local(time).to_string() })
    });
    request.collect()
}

/// Replaces the file of the snapshot, in one step, by the one of so many seconds after the first.
fn write_snapshot(args: &Args, city: &City, seconds: u32) -> Result<PathBuf> {
    let zone = TimeZone::tzif("feed", city.timetable.calendar.tzif.items())?;
    let made = zone.to_timestamp(city.date.at(SNAPSHOT_HOUR, 0, 0, 0))?
        + Duration::from_secs(seconds.into());
    let [partial, file] = ["snapshot.partial", "snapshot.pb"].map(|name| args.out.join(name));
    fs::write(&partial, snapshots::generate(city, made.as_second()))?;
    fs::rename(partial, &file)?;
    Ok(file)
}
