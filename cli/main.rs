//! The `wayfold` command: arguments in, results out, and no logic of its own.

mod args;
mod batch;
#[cfg(feature = "build")]
mod build;
mod check;
mod delays;
#[cfg(feature = "build")]
mod display;
mod live;
mod mixed;
#[cfg(feature = "build")]
mod nightly;
mod operate;
mod print;
mod questions;

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use wayfold_format::Manifest;
use wayfold_query::{Answer, Request, Searcher, Wayfold};

use crate::args::{Command, Format};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The exit statuses that scripts rely on. Clap exits with 2 for a wrong usage.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    Failed = 1,
    NoRoute = 3,
}

fn main() -> ExitCode {
    let mut out = BufWriter::new(io::stdout().lock());
    let outcome =
        run(args::parse(), &mut out).and_then(|status| Ok(out.flush().map(|()| status)?));
    let status = outcome.unwrap_or_else(|error| match error.downcast_ref::<io::Error>() {
        // Whoever reads the output has seen enough.
        Some(error) if error.kind() == io::ErrorKind::BrokenPipe => Status::Done,
        _ => {
            print::note(&format!("error: {error}"));
            Status::Failed
        }
    });
    ExitCode::from(status as u8)
}

fn run(command: Command, out: &mut impl Write) -> Result<Status> {
    match command {
        #[cfg(feature = "build")]
        Command::Sample(args) => build::sample(&args)?,
        #[cfg(feature = "build")]
        Command::Build(args) => build::build(args)?,
        #[cfg(feature = "build")]
        Command::Shard(args) => build::shard(&args)?,
        #[cfg(feature = "build")]
        Command::Nightly(args) => nightly::nightly(args)?,
        #[cfg(feature = "build")]
        Command::Gate(args) => nightly::gate(args, out)?,
        #[cfg(feature = "build")]
        Command::Ship(args) => nightly::ship(args)?,
        Command::Operation(operation) => operation.run(out)?,
        Command::Inspect { dir, format } => {
            Wayfold::open(&dir)?;
            print::manifest(out, &Manifest::read(&dir)?, format)?;
        }
        Command::Verify { dir } => {
            Wayfold::open(&dir)?.verify()?;
            writeln!(out, "{}: every artifact matches its hash", dir.display())?;
        }
        Command::Check(args) => check::run(args, out)?,
        Command::Demo { dir } => {
            let set = Wayfold::open(&dir)?;
            for request in wayfold_query::check::examples(&set) {
                writeln!(out, "\n$ {}", print::command_line(&dir, &request))?;
                ask(&set, set.searcher(), &request, Format::Text, out)?;
            }
        }
        Command::Batch { dir, live } => {
            batch::run(live.searcher(&Wayfold::open(dir)?)?, io::stdin().lock(), out)?;
        }
        Command::Question(mut question) => {
            let live = question.take_live();
            let (dir, request, format) = question.into_request()?;
            let set = Wayfold::open(dir)?;
            return ask(&set, live.searcher(&set)?, &request, format, out);
        }
    }
    Ok(Status::Done)
}

fn ask(
    set: &Wayfold,
    mut searcher: Searcher,
    request: &Request,
    format: Format,
    out: &mut impl Write,
) -> Result<Status> {
    let answer = searcher.answer(request)?;
    print::answer(out, set, request, &answer, format)?;
    let warnings = match &answer {
        Answer::Mix(mix) => &mix.warnings[..],
        Answer::Carpool(carpool) => &carpool.warnings,
        Answer::Policy(policy) => &policy.warnings,
        _ => &[],
    };
    warnings.iter().for_each(|warning| print::note(&format!("warning: {warning}")));
    let nothing = match (&answer, set.service_dates()) {
        (Answer::Route(answer), _) if answer.routes.is_empty() => "No route.".into(),
        (Answer::Plan(plan), Some([first, last])) if plan.journeys.is_empty() => {
            format!(
                "No journey joins them within the horizon of that time. (The timetable covers {first} to {last}.)"
            )
        }
        (Answer::Options(options), Some([first, last])) if options.journeys.is_empty() => {
            format!(
                "The path table has no journey within the horizon of that time; `plan` may find one. (The timetable covers {first} to {last}.)"
            )
        }
        (Answer::Mix(mix), _) if mix.journeys.is_empty() => {
            "No journey joins them within the horizon of that time, by any mode.".into()
        }
        (Answer::Carpool(carpool), _) if carpool.driver.alone.is_none() => {
            "The driver has no route.".into()
        }
        (Answer::Carpool(carpool), _) if carpool.pick_up.is_none() => {
            "They cannot share: no pick-up and drop-off are within reach of both, and within the limits.".into()
        }
        (Answer::Robust(robust), _) if robust.journeys.is_empty() && robust.plain.is_some() => {
            "No journey keeps that bound in every scenario; leave it out to see those that there are.".into()
        }
        (Answer::Robust(robust), _) if robust.journeys.is_empty() => {
            "No journey joins them within the horizon of that time.".into()
        }
        (Answer::Policy(policy), _) if policy.depart.is_none() => match policy.deadline {
            Some(_) => "There is no chance of being there by then.".into(),
            None => "No lines that run at that time join them, within the cap on changes; `plan` may find a journey.".into(),
        },
        (Answer::Audit(audit), _) if audit.journeys == 0 => "No question has a journey with a ride.".into(),
        (Answer::Stops(answer), _) if answer.stops.is_empty() => {
            print::note("No stop matches.");
            return Ok(Status::Done);
        }
        _ => return Ok(Status::Done),
    };
    print::note(&nothing);
    Ok(Status::NoRoute)
}
