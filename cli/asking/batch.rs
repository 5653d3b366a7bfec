//! `wayfold batch` reads a JSON request from each line of input, and writes a line of JSON for it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;

use serde_json::json;
use wayfold_format::limits::REQUEST_BYTES;
use wayfold_query::{ErrorKind, Request, Searcher, Wayfold};

use crate::flags::RealtimeFlags;
use crate::outcome::{Result, Status};
use crate::print;

/// Answer JSON requests from standard input, one on each line
#[derive(clap::Args)]
#[group(skip)]
pub struct Flags {
    /// The artifact set
    dir: PathBuf,
    #[command(flatten)]
    realtime: RealtimeFlags,
}

pub fn run(flags: Flags, out: &mut impl Write) -> Result<Status> {
    let set = Wayfold::open(flags.dir)?;
    answer_lines(flags.realtime.prepared_searcher(&set)?, io::stdin().lock(), out)?;
    Ok(Status::Done)
}

/// A request that fails gets a line with its error, and the requests after it are still answered.
fn answer_lines(mut searcher: Searcher, input: impl Read, out: &mut impl Write) -> io::Result<()> {
    let mut input = BufReader::new(input);
    let mut line = Vec::new();
    for number in 1.. {
        // Flush only before a read that may block: a caller that waits for each answer gets it, and
        // one that sends many requests at once does not pay for a write after each.
        if !input.buffer().contains(&b'\n') {
            out.flush()?;
        }
        line.clear();
        if input.by_ref().take(REQUEST_BYTES).read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        let request = if line.len() as u64 == REQUEST_BYTES && !line.ends_with(b"\n") {
            input.skip_until(b'\n')?;
            Err(format!("line {number} is longer than {REQUEST_BYTES} bytes; split the request"))
        } else if text.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()) {
            continue;
        } else {
            Request::from_json(text, None).map_err(|error| format!("line {number}: {error}"))
        };
        match request.map(|request| searcher.answer(&request)) {
            Ok(Ok(answer)) => print::json(out, &answer)?,
            Ok(Err(error)) => print::json(out, &error)?,
            Err(message) => {
                print::json(out, &json!({ "error": message, "kind": ErrorKind::Request }))?
            }
        }
    }
    Ok(())
}
