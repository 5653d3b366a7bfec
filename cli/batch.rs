//! One JSON request a line in, one JSON result a line out.

use std::io::{self, BufRead, BufReader, Read, Write};

use wayfold_format::limits::REQUEST_BYTES;
use wayfold_query::{Request, Wayfold};

pub fn run(set: &Wayfold, input: impl Read, out: &mut impl Write) -> io::Result<()> {
    let (mut input, mut searcher, mut line) = (BufReader::new(input), set.searcher(), Vec::new());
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
        } else if text.contains(&0) {
            Err(format!("line {number} looks like UTF-16; save the requests as UTF-8"))
        } else {
            serde_json::from_slice::<Request>(text).map_err(|cause| {
                format!(
                    "line {number}: {}",
                    cause.to_string().replace(" at line 1 column", ", at column")
                )
            })
        };
        match request
            .and_then(|request| searcher.answer(&request).map_err(|error| error.to_string()))
        {
            Ok(answer) => serde_json::to_writer(&mut *out, &answer)?,
            Err(message) => {
                serde_json::to_writer(&mut *out, &serde_json::json!({ "error": message }))?
            }
        }
        writeln!(out)?;
    }
    Ok(())
}
