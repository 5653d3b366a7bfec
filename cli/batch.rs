//! One JSON request a line in, one JSON result a line out.

use std::io::{self, BufRead, BufReader, Read, Write};

use serde_json::json;
use wayfold_format::limits::REQUEST_BYTES;
use wayfold_query::{ErrorKind, Request, Searcher};

pub fn run(mut searcher: Searcher, input: impl Read, out: &mut impl Write) -> io::Result<()> {
    let (mut input, mut line) = (BufReader::new(input), Vec::new());
    for number in 1.. {
        // A caller that waits for each answer must get it, and one that does not should not pay.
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
            Ok(Ok(answer)) => serde_json::to_writer(&mut *out, &answer)?,
            Ok(Err(error)) => serde_json::to_writer(&mut *out, &error)?,
            Err(message) => {
                let error = json!({ "error": message, "kind": ErrorKind::Request });
                serde_json::to_writer(&mut *out, &error)?
            }
        }
        writeln!(out)?;
    }
    Ok(())
}
