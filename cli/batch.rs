//! One JSON request a line in, one JSON result a line out.

use std::io::{self, BufRead, BufReader, Read, Write};

use serde::Deserialize;
use serde::de::value::MapDeserializer;
use serde_json::Map;
use wayfold_format::limits::REQUEST_BYTES;
use wayfold_query::{Request, Searcher};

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
        } else if text.contains(&0) {
            Err(format!("line {number} looks like UTF-16; save the requests as UTF-8"))
        } else {
            serde_json::from_slice::<Request>(text).map_err(|cause| {
                let field = culprit(text).map(|field| format!(", {field}")).unwrap_or_default();
                let cause = cause.to_string().replace(" at line 1 column", ", at column");
                format!("line {number}{field}: {cause}")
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

/// The field whose value is wrong, which serde does not name: the error goes when that does.
fn culprit(request: &[u8]) -> Option<String> {
    let fields =
        serde_json::from_slice::<Map<_, _>>(request).ok().filter(|fields| fields.len() <= 16)?;
    let error_without = |gone: &str| {
        let rest =
            fields.iter().filter(|field| field.0 != gone).map(|(key, value)| (key.as_str(), value));
        Request::deserialize(MapDeserializer::<_, serde_json::Error>::new(rest))
            .err()
            .map(|error| error.to_string())
    };
    let error = error_without("").filter(|error| !error.contains(" field `"))?;
    fields.keys().find(|&key| key != "cmd" && error_without(key).as_ref() != Some(&error)).cloned()
}
