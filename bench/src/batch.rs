//! A `wayfold batch` process of any release, as a contestant.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value;

use crate::Result;
use crate::report::Contestant;

pub struct Batch {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Batch {
    pub fn start(binary: &Path, set: &Path, snapshot: Option<&Path>) -> Result<Self> {
        let mut command = Command::new(binary);
        command.arg("batch").arg(set);
        command.args(snapshot.iter().flat_map(|file| [Path::new("--realtime"), file]));
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or("it has no output")?);
        Ok(Self { child, answers })
    }

    pub fn ask(&mut self, request: &Value) -> Result<Value> {
        let mut input = self.child.stdin.as_ref().ok_or("it has no input")?;
        input.write_all(format!("{request}\n").as_bytes())?;
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        Ok(serde_json::from_str(&line)?)
    }

    /// Its times are those that the answers give, and so include the legs but not the JSON. A question
    /// that is refused, as a door far from all stops is, does not count.
    pub fn contestant<'a>(mut self, name: &str, requests: Vec<Value>) -> Contestant<'a> {
        Contestant::timing_itself(name, move || {
            let micros = requests.iter().map(|request| Ok(self.ask(request)?["micros"].as_f64()));
            micros.filter_map(Result::transpose).collect()
        })
    }
}

impl Drop for Batch {
    /// Waiting for the process closes its input, which makes it end.
    fn drop(&mut self) {
        let _ = self.child.wait();
    }
}
