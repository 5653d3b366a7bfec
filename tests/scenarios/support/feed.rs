//! A feed written on one line: `"t1: A 08:00, B 08:10 | t2 route=r: B 08:15, C 08:30"`.
//!
//! A trip may have `route=`, `block=` and `service=` (`daily`, or `mon` to `sun`). A call may have
//! `ARRIVAL/DEPARTURE`, `-` for no time, `nopickup` and `nodropoff`. Stops lie 2 km apart unless they
//! are placed. A time with no date is on Tuesday 2027-03-02, in Berlin.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use wayfold_format::{METRES_PER_DEGREE, Point};
use wayfold_query::internal::Parts;
use wayfold_query::realtime::Realtime;
use wayfold_query::{
    Engine, ErrorKind, Journey, Location, Moment, OptionsRequest, Place, PlanRequest,
    RiderPreferences, Searcher, Wayfold,
};

use super::Project;

const DAY: &str = "2027-03-02";
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

#[derive(Clone, Debug, Default)]
pub struct Feed {
    pub files: BTreeMap<String, String>,
    /// Metres north, name, station.
    stops: BTreeMap<String, (f64, String, String)>,
    /// The stops that are at points of a map.
    points: BTreeMap<String, Point>,
    /// The stops at which a wheelchair cannot board.
    closed: Vec<String>,
    settings: Vec<String>,
    from: Option<&'static str>,
}

pub fn feed(trips: &str) -> Feed {
    let mut feed = Feed::default()
        .rows("agency", "agency_name,agency_url,agency_timezone | Example,https://example.org,Europe/Berlin")
        .rows("calendar", "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date")
        .rows("routes", "route_id,route_short_name,route_type")
        .rows("trips", "trip_id,route_id,service_id,block_id")
        .rows("stop_times", "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type");
    for service in WEEKDAYS.into_iter().chain(["daily"]) {
        let days =
            WEEKDAYS.map(|day| if [day, "daily"].contains(&service) { "1" } else { "0" }).join(",");
        feed = feed.rows("calendar", &format!("{service},{days},20270101,20271231"));
    }
    for (head, calls) in trips.split('|').map(|trip| trip.trim().split_once(": ").unwrap()) {
        let trip = head.split(' ').next().unwrap();
        let option = |key: &str, default| {
            head.split(' ').find_map(|word| word.strip_prefix(key)).unwrap_or(default)
        };
        let route = format!("{0},{0},3", option("route=", trip));
        if !feed.files["routes"].lines().any(|line| line == route) {
            feed = feed.rows("routes", &route);
        }
        feed = feed.rows(
            "trips",
            &format!(
                "{trip},{},{},{}",
                option("route=", trip),
                option("service=", "daily"),
                option("block=", "")
            ),
        );
        for (sequence, call) in calls.split(',').enumerate() {
            let words: Vec<_> = call.split_whitespace().collect();
            let whole = |time: &str| match time.matches(':').count() {
                0 => String::new(),
                1 => format!("{time}:00"),
                _ => time.into(),
            };
            let (arrival, departure) = words[1].split_once('/').unwrap_or((words[1], words[1]));
            let [pickup, drop_off] =
                ["nopickup", "nodropoff"].map(|ban| u8::from(words.contains(&ban)));
            feed = feed.rows(
                "stop_times",
                &format!(
                    "{trip},{},{},{},{sequence},{pickup},{drop_off}",
                    whole(arrival),
                    whole(departure),
                    words[0]
                ),
            );
            let metres = 2000.0 * feed.stops.len() as f64;
            feed.stops.entry(words[0].into()).or_insert((
                metres,
                format!("Stop {}", words[0]),
                String::new(),
            ));
        }
    }
    feed
}

/// A zip of files with these names and texts.
pub fn zipped(files: BTreeMap<String, String>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        zip.start_file(name, zip::write::SimpleFileOptions::default().large_file(true)).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

impl Feed {
    /// The coordinate so many metres north of the first stop.
    pub fn coordinate(metres: f64) -> String {
        format!("{:.7},8", 50.0 + metres / METRES_PER_DEGREE)
    }

    /// Replaces the text of a table.
    pub fn file(mut self, table: &str, text: String) -> Self {
        self.files.insert(table.into(), text);
        self
    }

    /// Appends rows, separated by `|`, to a table.
    pub fn rows(mut self, table: &str, rows: &str) -> Self {
        self.files
            .entry(table.into())
            .or_default()
            .extend(rows.split('|').map(|row| format!("{}\n", row.trim())));
        self
    }

    /// Adds a column to a table. `value` is given the first value of each row.
    pub fn column(mut self, table: &str, name: &str, value: impl Fn(&str) -> String) -> Self {
        let text = self.files.get_mut(table).unwrap();
        let row = |(number, row): (usize, &str)| match number {
            0 => format!("{row},{name}\n"),
            _ => format!("{row},{}\n", value(row.split(',').next().unwrap())),
        };
        *text = text.lines().enumerate().map(row).collect();
        self
    }

    /// Says that a wheelchair cannot board at a stop.
    pub fn closed(mut self, stop: &str) -> Self {
        self.closed.push(stop.into());
        self
    }

    /// Rows of `from_stop,to_stop,type,time,from_route,to_route,from_trip,to_trip`.
    pub fn transfers(self, rows: &str) -> Self {
        let header = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,from_trip_id,to_trip_id";
        self.rows("transfers", &format!("{header} | {rows}"))
    }

    /// Puts a stop so many metres north of the first.
    pub fn place(mut self, stop: &str, metres: f64) -> Self {
        self.stops.entry(stop.into()).or_default().0 = metres;
        self
    }

    pub fn put(mut self, stop: &str, point: Point) -> Self {
        self.points.insert(stop.into(), point);
        self
    }

    pub fn name(mut self, stop: &str, name: &str) -> Self {
        self.stops.get_mut(stop).unwrap().1 = name.into();
        self
    }

    pub fn station(mut self, station: &str, platforms: &[&str]) -> Self {
        self.stops.insert(
            station.into(),
            (self.stops[platforms[0]].0, format!("Station {station}"), String::new()),
        );
        platforms
            .iter()
            .for_each(|&platform| self.stops.get_mut(platform).unwrap().2 = station.into());
        self
    }

    pub fn set(mut self, setting: &str) -> Self {
        self.settings.push(setting.into());
        self
    }

    /// The first of the four dates to build for.
    pub fn from(self, date: &'static str) -> Self {
        Self { from: Some(date), ..self }
    }

    /// Every file's name and text.
    pub fn texts(&self) -> BTreeMap<String, String> {
        let stops = self.stops.iter().map(|(id, (metres, name, station))| {
            let is_station = self.stops.values().any(|other| other.2 == *id);
            format!(
                "{id},\"{}\",{},{},{station}\n",
                name.replace('"', "\"\""),
                self.points
                    .get(id)
                    .map_or(Self::coordinate(*metres), |&point| Place::from(point).to_string()),
                u8::from(is_station)
            )
        });
        let stops = ["stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n".into()]
            .into_iter()
            .chain(stops);
        let tables = self.files.iter().map(|(table, text)| (format!("{table}.txt"), text.clone()));
        let mut stops = Self::default().file("stops", stops.collect());
        if !self.closed.is_empty() {
            let code = |id: &str| (1 + u8::from(self.closed.iter().any(|it| it == id))).to_string();
            stops = stops.column("stops", "wheelchair_boarding", code);
        }
        // A table that a test has written itself is the one that counts.
        [("stops.txt".into(), stops.files["stops"].clone())].into_iter().chain(tables).collect()
    }

    pub fn zip(&self) -> Vec<u8> {
        zipped(self.texts())
    }

    /// Writes the feed as a folder of a project, and adds it to the build.
    pub fn add_to(&self, project: &mut Project, folder: &str) {
        for (name, text) in self.texts() {
            project.write(&format!("{folder}/{name}"), text);
        }
        project.build.gtfs.push(project.path(folder));
        project.build.set.extend(self.settings.clone());
        project.build.from = self.from.map(|date| date.parse().unwrap()).or(project.build.from);
    }

    pub fn project(&self) -> Project {
        let mut project = Project::new();
        self.add_to(&mut project, "feed");
        project
    }

    /// With a table of recordings, whose rows are separated by `|`.
    pub fn recorded(&self, rows: &str) -> Project {
        let mut project = self.project();
        let rows: String = rows.split('|').map(|row| format!("{}\n", row.trim())).collect();
        project.build.history.push(project.write("delays.csv", rows));
        project
    }

    pub fn build(self) -> Journeys {
        Journeys::of(self.project())
    }

    pub fn plan(self, from: &str, to: &str, at: &str) -> Journeys {
        self.build().plan(from, to, at)
    }
}

/// A built feed, and the question that is being put to it.
pub struct Journeys {
    pub set: Wayfold,
    request: Option<PlanRequest>,
    realtime: Option<Realtime>,
    _project: Project,
}

impl Journeys {
    #[track_caller]
    pub fn of(project: Project) -> Self {
        Self { set: project.open(), request: None, realtime: None, _project: project }
    }

    /// Applies trip updates, written as in the module `live`.
    pub fn live(self, updates: &str) -> Self {
        let realtime = Realtime::new(&self.set).unwrap();
        realtime.update(None, &super::live::message(updates)).unwrap();
        realtime.prepare();
        Self { realtime: Some(realtime), ..self }
    }

    /// Applies a message beside whatever was applied before.
    pub fn receive(mut self, message: &[u8]) -> Self {
        let realtime = self.realtime.get_or_insert_with(|| Realtime::new(&self.set).unwrap());
        realtime.update(None, message).unwrap();
        realtime.prepare();
        self
    }

    /// Answers a request of `batch` with any live data. In it, `~` stands for Tuesday's date and `'` for `"`.
    pub fn answer(&self, cmd: &str, fields: &str) -> serde_json::Value {
        let json = format!("{{{fields}}}").replace('\'', "\"").replace('~', "2027-03-02T");
        let request = wayfold_query::Request::from_json(json.as_bytes(), Some(cmd));
        match request.and_then(|request| self.searcher().answer(&request)) {
            Ok(answer) => serde_json::json!(answer),
            Err(error) => serde_json::json!(error),
        }
    }

    pub fn is_live(&self) -> bool {
        self.realtime.is_some()
    }

    pub fn realtime(&self) -> &Realtime {
        self.realtime.as_ref().unwrap()
    }

    pub fn searcher(&self) -> Searcher<'_> {
        self.realtime
            .iter()
            .fold(self.set.searcher(), |plain, live| plain.with_realtime(live).unwrap())
    }

    pub fn request(&self) -> &PlanRequest {
        self.request.as_ref().unwrap()
    }

    pub fn options_request(&self, count: usize) -> OptionsRequest {
        let PlanRequest { from, to, at, .. } = self.request().clone();
        let mut request = OptionsRequest::new(from, to, at);
        request.count = count;
        request
    }

    /// Written as for [`Journeys::is`].
    #[track_caller]
    pub fn options_are(self, count: usize, expected: &str) -> Self {
        let options = self.searcher().options(&self.options_request(count)).unwrap();
        assert_eq!(options.journeys.iter().map(spell).collect::<Vec<_>>().join(" | "), expected);
        self
    }

    pub fn plan(mut self, from: &str, to: &str, at: &str) -> Self {
        self.ask(from, to, at);
        self
    }

    /// Places are stop ids or coordinates.
    pub fn ask(&mut self, from: &str, to: &str, at: &str) {
        let place = |text: &str| {
            if text.contains(',') { text.parse().unwrap() } else { Place::StopId(text.into()) }
        };
        let at = if at.contains('T') { at.into() } else { format!("{DAY}T{at}") };
        self.request = Some(PlanRequest::new(place(from), place(to), at.parse().unwrap()));
    }

    pub fn arrive_by(mut self) -> Self {
        self.request.as_mut().unwrap().arrive_by = true;
        self
    }

    pub fn window(mut self, minutes: u32) -> Self {
        self.request.as_mut().unwrap().window = Some(minutes);
        self
    }

    /// Changes other fields of the request.
    pub fn with(mut self, change: impl FnOnce(&mut PlanRequest)) -> Self {
        change(self.request.as_mut().unwrap());
        self
    }

    /// The journeys of each engine that takes the request. RAPTOR takes every one.
    pub fn answers(&self) -> Vec<(Engine, Vec<Journey<'_>>)> {
        let mut request = self.request.clone().unwrap();
        let has_patterns = Parts::from(&self.set).manifest.entry("trip-rules").is_none();
        let RiderPreferences { modes, walk_speed, max_walk, change_time, max_rides, .. } =
            &request.preferences;
        let RiderPreferences { exclude_routes, exclude_agencies, wheelchair, bicycle, .. } =
            &request.preferences;
        let has_preferences = [
            modes.is_some(),
            walk_speed.is_some(),
            max_walk.is_some(),
            change_time.is_some(),
            max_rides.is_some(),
        ]
        .contains(&true)
            || *wheelchair
            || *bicycle
            || exclude_routes.len() + exclude_agencies.len() > 0;
        let may_refuse = |engine| match engine {
            Engine::Patterns => !has_patterns || has_preferences || !request.via.is_empty(),
            Engine::Trips => !request.via.is_empty(),
            _ => false,
        };
        let engines =
            [Engine::Raptor, Engine::Patterns, Engine::Trips].map(|it| (it, may_refuse(it)));
        let answers = engines.into_iter().filter_map(|(engine, may_refuse)| {
            request.engine = engine;
            match self.searcher().plan(&request) {
                Err(error)
                    if may_refuse
                        && matches!(error.kind(), ErrorKind::Engine | ErrorKind::NotBuilt) =>
                {
                    None
                }
                plan => Some((engine, plan.unwrap().journeys)),
            }
        });
        answers.collect()
    }

    /// Every engine gives these journeys, separated by `|`. A leg is `A 08:00 t1 08:10 B`, with
    /// `walk` for a walk and `+t2` for a trip that the rider stays seated into.
    #[track_caller]
    pub fn is(self, expected: &str) -> Self {
        for (engine, journeys) in self.answers() {
            assert_eq!(
                journeys.iter().map(spell).collect::<Vec<_>>().join(" | "),
                expected,
                "by {engine}"
            );
        }
        self
    }
}

pub fn spell(journey: &Journey) -> String {
    let clock = |moment: Moment| {
        let local = moment.local();
        let day = if local.date().to_string() == DAY { "" } else { "%a " };
        local
            .strftime(&format!("{day}%H:%M{}", if local.second() == 0 { "" } else { ":%S" }))
            .to_string()
    };
    let stop = |location: &Location| location.stop_id.unwrap_or("here").to_owned();
    let legs = journey.legs.iter().map(|leg| {
        let how = leg.ride.as_ref().map_or(format!("{:?}", leg.mode).to_lowercase(), |ride| {
            format!("{}{}", if ride.stay_seated { "+" } else { "" }, ride.trip_id)
        });
        format!(
            "{} {} {how} {} {}",
            stop(&leg.from),
            clock(leg.depart),
            clock(leg.arrive),
            stop(&leg.to)
        )
    });
    let boardings =
        journey.legs.iter().flat_map(|leg| &leg.ride).filter(|ride| !ride.stay_seated).count();
    assert_eq!(boardings, journey.rides as usize);
    if journey.legs.is_empty() {
        "already there".into()
    } else {
        legs.collect::<Vec<_>>().join(", ")
    }
}
