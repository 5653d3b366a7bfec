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
#[cfg(feature = "manual")]
mod manual;
mod mixed;
#[cfg(feature = "build")]
mod nightly;
mod operate;
mod print;
mod questions;
#[cfg(feature = "serve")]
mod serve;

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
        #[cfg(feature = "serve")]
        Command::Serve(args) => serve::serve(args)?,
        #[cfg(feature = "manual")]
        Command::Manual(manual) => manual.run(out)?,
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
    print::warnings(&answer).iter().for_each(|warning| print::note(&format!("warning: {warning}")));
    if matches!(&answer, Answer::Stops(found) if found.stops.is_empty()) {
        print::note("No stop matches.");
    }
    let Some(nothing) = print::nothing(set, &answer) else { return Ok(Status::Done) };
    print::note(&nothing);
    Ok(Status::NoRoute)
}
