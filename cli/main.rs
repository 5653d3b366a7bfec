//! The `wayfold` command: arguments in, results out, and no logic of its own.

mod args;
mod batch;
#[cfg(feature = "build")]
mod build;
#[cfg(feature = "build")]
mod display;
#[cfg(feature = "build")]
mod nightly;
mod operate;
mod print;
mod questions;

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use wayfold_format::Manifest;
use wayfold_query::{Answer, Request, Wayfold, check};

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
        Command::Check { dir, count, seed, format } => {
            let comparisons = check::run(&Wayfold::open(&dir)?, count as usize, seed)?;
            print::comparisons(out, &comparisons, format)?;
            match comparisons.iter().map(|comparison| comparison.different).sum() {
                _ if comparisons.is_empty() => {
                    return Err(
                        "this set answers no routes or journeys; build more of its stages".into()
                    );
                }
                0 => {}
                count => return Err(format!(
                    "{count} answers differ; run `wayfold verify`, and if that passes, report it"
                )
                .into()),
            }
        }
        Command::Demo { dir } => {
            let set = Wayfold::open(&dir)?;
            for request in check::examples(&set) {
                writeln!(out, "\n$ {}", print::command_line(&dir, &request))?;
                ask(&set, &request, Format::Text, out)?;
            }
        }
        Command::Batch { dir } => batch::run(&Wayfold::open(dir)?, io::stdin().lock(), out)?,
        Command::Question(question) => {
            let (dir, request, format) = question.into_request()?;
            return ask(&Wayfold::open(dir)?, &request, format, out);
        }
    }
    Ok(Status::Done)
}

fn ask(set: &Wayfold, request: &Request, format: Format, out: &mut impl Write) -> Result<Status> {
    let answer = set.searcher().answer(request)?;
    print::answer(out, request, &answer, format)?;
    let nothing = match (&answer, set.service_dates()) {
        (Answer::Route(answer), _) if answer.routes.is_empty() => "No route.".into(),
        (Answer::Plan(plan), Some([first, last])) if plan.journeys.is_empty() => {
            format!(
                "No journey joins them within the horizon of that time. (The timetable covers {first} to {last}.)"
            )
        }
        (Answer::Stops(answer), _) if answer.stops.is_empty() => {
            print::note("No stop matches.");
            return Ok(Status::Done);
        }
        _ => return Ok(Status::Done),
    };
    print::note(&nothing);
    Ok(Status::NoRoute)
}
