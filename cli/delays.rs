//! The flags of `robust`, `policy` and `audit`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use wayfold_format::limits::REQUEST_BYTES;
use wayfold_query::{
    AuditRequest, AuditedQuestion, Error, PolicyModel, PolicyRequest, Request, RobustRequest, When,
};

use crate::args::Format;
use crate::questions::Trip;

fn time(text: Option<String>) -> Result<Option<When>, Error> {
    text.map(|text| text.parse()).transpose()
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Robust {
    #[command(flatten)]
    trip: Trip,
    /// Take --at as the latest arrival, and choose one journey by how past days went
    #[arg(long)]
    arrive_by: bool,
    /// The most to leave before plan's journey or, without --arrive-by, to arrive after it at worst [default: 180]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    margin: Option<f64>,
    /// With --arrive-by: generate days with this mean delay, in place of any history
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    mean_delay: Option<f64>,
    /// How many delay scenarios [default: 100]
    #[arg(long, value_name = "N")]
    scenarios: Option<u32>,
    /// Generate scenarios in which this share of the runs is late, in place of any history [default without one: 0.2]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    late_share: Option<f64>,
    /// The most that a connection waits in a generated scenario [default: 3]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    hold: Option<f64>,
    /// Decides the generated scenarios [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Give only the best worst case among the journeys that are planned to arrive by then
    #[arg(long, value_name = "TIME")]
    planned_by: Option<String>,
    /// Give only the earliest journey among those that arrive by then in every scenario
    #[arg(long, value_name = "TIME")]
    worst_by: Option<String>,
}

impl Robust {
    pub fn request(self) -> Result<Request, Error> {
        let Trip { from, to, at } = self.trip;
        let mut request = RobustRequest::new(from.parse()?, to.parse()?, at.parse()?);
        (request.arrive_by, request.margin, request.mean_delay) =
            (self.arrive_by, self.margin, self.mean_delay);
        (request.scenarios, request.late_share, request.hold, request.seed) =
            (self.scenarios, self.late_share, self.hold, self.seed);
        (request.planned_by, request.worst_by) = (time(self.planned_by)?, time(self.worst_by)?);
        Ok(Request::Robust(request))
    }
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Policy {
    #[command(flatten)]
    trip: Trip,
    /// By headway: uniform or poisson. By the clock: weak or strong [default: uniform or, with a deadline or a utility, strong]
    #[arg(long)]
    model: Option<PolicyModel>,
    /// By headway: the most lines to name at a stop
    #[arg(long, value_name = "N")]
    max_lines: Option<u32>,
    /// By headway: the most changes [default: 3]
    #[arg(long, value_name = "N")]
    max_changes: Option<u32>,
    /// The latest arrival that is on time; it asks for a policy by the clock
    #[arg(long, value_name = "TIME")]
    deadline: Option<String>,
    /// What arriving at some times is worth, as in 08:30=1 08:45=0.5 09:00=0; it asks for a policy by the clock
    #[arg(long, value_name = "TIME=VALUE", num_args = 1..)]
    utility: Vec<String>,
    /// The chance of being on time that the latest departure must have [default: 0.9]
    #[arg(long, value_name = "CHANCE", allow_negative_numbers = true)]
    confidence: Option<f64>,
    /// Give the advice for leaving at --at, and not at the latest departure
    #[arg(long)]
    leave_at_once: bool,
    /// Use the delay model with this mean, in place of any history [default without one: 2]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    mean_delay: Option<f64>,
}

impl Policy {
    pub fn request(self) -> Result<Request, Error> {
        let Trip { from, to, at } = self.trip;
        let mut request = PolicyRequest::new(from.parse()?, to.parse()?, at.parse()?);
        (request.model, request.max_lines, request.max_changes) =
            (self.model, self.max_lines, self.max_changes);
        request.utility =
            self.utility.iter().map(|point| point.parse()).collect::<Result<_, _>>()?;
        (request.deadline, request.confidence) = (time(self.deadline)?, self.confidence);
        (request.leave_at_once, request.mean_delay) = (self.leave_at_once, self.mean_delay);
        Ok(Request::Policy(request))
    }
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Audit {
    /// How many random journeys
    #[arg(long, value_name = "N", default_value_t = AuditRequest::default().count)]
    count: usize,
    /// Decides them
    #[arg(long, default_value_t = AuditRequest::default().seed)]
    seed: u64,
    /// JSON lines with from, to and at, whose journeys take the place of random ones
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "seed"])]
    questions: Option<PathBuf>,
    /// Where the one journey to audit starts
    #[arg(long, value_name = "PLACE", requires = "to", conflicts_with_all = ["count", "seed", "questions"])]
    from: Option<String>,
    /// Where it ends
    #[arg(long, value_name = "PLACE", requires = "from")]
    to: Option<String>,
    /// Its earliest departure [default: now]
    #[arg(long, value_name = "TIME", requires = "from")]
    at: Option<String>,
    /// List every replay in the JSON, as CSV does
    #[arg(long)]
    replays: bool,
}

impl Audit {
    pub fn request(self, format: Format) -> crate::Result<Request> {
        let mut request = AuditRequest::default();
        (request.count, request.seed) = (self.count, self.seed);
        request.replays = self.replays || matches!(format, Format::Csv | Format::Html);
        if let Some(file) = &self.questions {
            request.questions =
                questions(file).map_err(|problem| format!("{}{problem}", file.display()))?;
        }
        if let Some((from, to)) = self.from.zip(self.to) {
            request.questions.push(AuditedQuestion::new(
                from.parse()?,
                to.parse()?,
                time(self.at)?.unwrap_or_default(),
            ));
        }
        Ok(Request::Audit(request))
    }
}

/// An error follows the file's name.
fn questions(file: &Path) -> Result<Vec<AuditedQuestion>, String> {
    const CURE: &str = r#"write each line as {"from":"A","to":"B","at":"08:00"}, in UTF-8"#;
    let mut bytes = Vec::new();
    let read =
        File::open(file).and_then(|file| file.take(REQUEST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| format!(": cannot be read: {cause}"))? as u64 > REQUEST_BYTES {
        return Err(format!(
            ": it is over the limit of {REQUEST_BYTES} bytes; give fewer questions"
        ));
    }
    let lines =
        bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).split(|byte| *byte == b'\n');
    let questions =
        lines.zip(1..).filter(|(line, _)| !line.trim_ascii().is_empty()).map(|(line, number)| {
            let question = serde_json::from_slice::<Map<_, _>>(line).and_then(|mut fields| {
                // So that the requests of `batch` will do.
                fields.remove("cmd");
                serde_json::from_value(Value::Object(fields))
            });
            let cause = |cause: serde_json::Error| {
                cause.to_string().replace(" at line 1 column", ", at column")
            };
            question.map_err(|error| format!(", line {number}: {}; {CURE}", cause(error)))
        });
    Some(questions.collect::<Result<Vec<_>, _>>()?)
        .filter(|all| !all.is_empty())
        .ok_or(format!(": it is empty; {CURE}"))
}
