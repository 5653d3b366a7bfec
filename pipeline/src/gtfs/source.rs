//! Finds the tables of a feed in a zip or a folder, and opens them for reading.
//!
//! The tables are those of the shallowest folder that has any, so a zip may wrap its feed in a
//! folder. It may also wrap it in one further zip.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use wayfold_format::Input;
use zip::ZipArchive;

use crate::error::Result;
use crate::input::{describe, describe_folder};
use crate::{Error, limits};

/// How many of [`TABLES`], from the first on, every feed must have.
const REQUIRED_TABLES: usize = 5;
/// The tables that are read.
const TABLES: [&str; 12] = [
    "agency",
    "stops",
    "routes",
    "trips",
    "stop_times",
    "calendar",
    "calendar_dates",
    "frequencies",
    "transfers",
    "pathways",
    "shapes",
    "translations",
];

/// The zones of flexible service. A feed that has them needs no stops.
const LOCATIONS_FILE: &str = "locations.geojson";

type Archive = ZipArchive<BufReader<File>>;

/// The zip or folder of one feed.
pub(crate) struct FeedSource {
    pub path: PathBuf,
    /// Its name among the feeds of a set.
    pub name: String,
    /// What messages call it: its file name, after its folder's if another feed has the same.
    pub title: String,
    /// The time zone that the settings give it, in place of its `agency_timezone`.
    pub zone: Option<&'static str>,
    archive: Option<Archive>,
    /// The file of each table that the feed has.
    tables: BTreeMap<&'static str, TableFile>,
    has_locations: bool,
}

struct TableFile {
    /// The path within the zip or folder.
    path: String,
    /// The index among the members of a zip.
    zip_index: usize,
}

impl FeedSource {
    /// Opens the feeds of a set, and names each after its file or, if two are alike, its folder.
    pub fn open_all(paths: &[PathBuf]) -> Result<Vec<Self>> {
        let stem = |path: Option<&Path>| {
            path.and_then(Path::file_stem).map(|stem| stem.to_string_lossy().replace(':', "-"))
        };
        let mut sources: Vec<Self> = Vec::new();
        for path in paths {
            let own = stem(Some(path));
            let is_shared = paths.iter().filter(|other| stem(Some(other)) == own).count() > 1;
            let name = stem(path.parent()).filter(|_| is_shared).or(own).unwrap_or("feed".into());
            if let Some(other) = sources.iter().find(|other| other.name == name) {
                let problem = format!(
                    "it would have the feed name {name:?}, as {} has",
                    other.path.display()
                );
                return Err(Error::new(
                    path.display(),
                    problem,
                    "Give each feed once, under a file name of its own",
                ));
            }
            let mut source = Self::open(path, name)?;
            if is_shared {
                source.title = format!("{}/{}", source.name, source.title);
            }
            sources.push(source);
        }
        Ok(sources)
    }

    fn open(path: &Path, name: String) -> Result<Self> {
        let (mut archive, mut members) = if path.is_dir() {
            (None, list_folder(path).map_err(Error::reading(path))?)
        } else {
            let archive = open_zip(File::open(path).map_err(Error::reading(path))?, path)?;
            let members = list_zip(&archive, "");
            (Some(archive), members)
        };
        let mut tables = find_tables(&members, path)?;
        if let Some(outer) = archive.as_mut().filter(|_| tables.is_empty())
            && let [index] = zips(&members)[..]
        {
            let inner = open_inner_zip(outer, index, &path.join(&members[index]))?;
            members = list_zip(&inner, &format!("{}/", members[index]));
            tables = find_tables(&members, path)?;
            archive = Some(inner);
        }
        let unread: Vec<_> = zips(&members).into_iter().map(|it| members[it].as_str()).collect();
        if tables.is_empty() && !unread.is_empty() {
            return Err(Error::new(
                path.display(),
                format!("it holds no tables, but zips: {:.300}", unread.join(", ")),
                "Take them out, and give each with its own --gtfs",
            ));
        }
        let has_locations = members.iter().any(|it| it.to_lowercase().ends_with(LOCATIONS_FILE));
        let title = path.file_name().map_or(name.clone(), |name| name.to_string_lossy().into());
        let mut source =
            Self { path: path.into(), name, title, zone: None, archive, tables, has_locations };
        let bytes = source.unpacked_bytes();
        if bytes > limits::ZIP_BYTES {
            let problem =
                format!("it unpacks to {bytes} bytes, and the limit is {}", limits::ZIP_BYTES);
            return Err(Error::new(
                path.display(),
                problem,
                "If it is sound, unpack it yourself and give the folder",
            ));
        }
        let missing = TABLES
            .iter()
            .find(|table| source.requires(table) && !source.has(table))
            .map(|table| format!("{table}.txt"));
        let no_calendar = !source.has("calendar") && !source.has("calendar_dates");
        match missing.or(no_calendar.then(|| "calendar.txt or calendar_dates.txt".into())) {
            Some(file) => Err(Error::new(
                path.display(),
                format!("the required file {file} is missing"),
                "Add it, or give a whole GTFS feed",
            )),
            None => Ok(source),
        }
    }

    pub(super) fn requires(&self, table: &str) -> bool {
        TABLES[..REQUIRED_TABLES].contains(&table) && !(table == "stops" && self.has_locations)
    }

    pub(super) fn has(&self, table: &str) -> bool {
        self.tables.contains_key(table)
    }

    /// The name of the zip or folder, without the directory that it is in.
    pub fn file_name(&self) -> String {
        self.path.file_name().map_or(self.name.clone(), |name| name.to_string_lossy().into())
    }

    /// What messages call a table.
    pub(super) fn label(&self, table: &str) -> String {
        format!("{}/{}", self.title, self.tables.get(table).map_or(table, |file| &file.path))
    }

    /// The bytes of a table, or none if the feed lacks it.
    pub(super) fn reader(&mut self, table: &str) -> Result<Option<Box<dyn Read + '_>>> {
        let Some(file) = self.tables.get(table) else { return Ok(None) };
        let path = self.path.join(&file.path);
        Ok(Some(match &mut self.archive {
            None => Box::new(File::open(&path).map_err(Error::reading(&path))?),
            Some(archive) => Box::new(archive.by_index(file.zip_index).map_err(|cause| {
                Error::new(
                    path.display(),
                    format!("cannot be unpacked: {cause}"),
                    "Unpack the zip yourself, and give the folder",
                )
            })?),
        }))
    }

    /// The manifest's record of the feed. A folder's hash covers only the tables that are read.
    pub fn describe(&self) -> Result<Input> {
        if self.archive.is_some() {
            return describe("gtfs", &self.path);
        }
        let files = self.tables.values().map(|file| self.path.join(&file.path));
        describe_folder("gtfs", self.file_name(), files)
    }

    /// Unpacks every table, to see that the zip is whole.
    pub fn test(&mut self) -> Result<()> {
        for table in TABLES {
            let label = self.label(table);
            let Some(mut reader) = self.reader(table)? else { continue };
            io::copy(&mut reader, &mut io::sink()).map_err(|cause| {
                Error::new(label, format!("cannot be unpacked: {cause}"), "Download it again")
            })?;
        }
        Ok(())
    }

    /// The bytes that the zip says that its tables unpack to. No table is read past the size that
    /// it declares.
    fn unpacked_bytes(&mut self) -> u64 {
        let Some(archive) = &mut self.archive else { return 0 };
        let size =
            |table: &TableFile| archive.by_index_raw(table.zip_index).map_or(0, |file| file.size());
        self.tables.values().map(size).fold(0, u64::saturating_add)
    }
}

/// The tables among the members of the zip or folder at `path`.
fn find_tables(members: &[String], path: &Path) -> Result<BTreeMap<&'static str, TableFile>> {
    // The tables of each folder, by its depth and its path.
    let mut folders = BTreeMap::<(usize, &str), BTreeMap<_, _>>::new();
    for (index, member) in real_members(members) {
        let (folder, file) = member.rsplit_once('/').unwrap_or(("", member));
        let file = file.to_lowercase();
        let stem = file.strip_suffix(".txt").or(file.strip_suffix(".csv"));
        if let Some(table) = TABLES.into_iter().find(|&table| Some(table) == stem) {
            let tables = folders.entry((member.matches('/').count(), folder)).or_default();
            if file.ends_with(".txt") || !tables.contains_key(table) {
                tables.insert(table, TableFile { path: member.clone(), zip_index: index });
            }
        }
    }
    if let [(depth, first), (second_depth, second), ..] = folders.keys().collect::<Vec<_>>()[..]
        && depth == second_depth
    {
        let problem = format!("it holds several feeds, in {first} and {second}");
        return Err(Error::new(path.display(), problem, "Give each folder with its own --gtfs"));
    }
    Ok(folders.into_values().next().unwrap_or_default())
}

/// The members with their indices, without the metadata that macOS adds.
fn real_members(members: &[String]) -> impl Iterator<Item = (usize, &String)> {
    members.iter().enumerate().filter(|(_, member)| !member.contains("__MACOSX"))
}

/// The indices of the members that are zips themselves.
fn zips(members: &[String]) -> Vec<usize> {
    let zips = real_members(members).filter(|(_, member)| member.to_lowercase().ends_with(".zip"));
    zips.map(|(index, _)| index).collect()
}

/// `path` is what errors call the file.
fn open_zip(file: File, path: &Path) -> Result<Archive> {
    ZipArchive::new(BufReader::new(file)).map_err(|cause| {
        Error::new(
            path.display(),
            format!("not a zip file, or a truncated one ({cause})"),
            "Download it again, or give the folder of the feed's .txt files",
        )
    })
}

/// Opens a member of a zip as a zip. Reading one takes seeking, so it goes through a temporary file.
fn open_inner_zip(outer: &mut Archive, index: usize, path: &Path) -> Result<Archive> {
    let refused = |problem: String| {
        Error::new(path.display(), problem, "Take this zip out of the outer one, and give it")
    };
    let mut member =
        outer.by_index(index).map_err(|cause| refused(format!("cannot be unpacked: {cause}")))?;
    let (bytes, limit) = (member.size(), limits::INNER_ZIP_BYTES);
    if bytes > limit {
        return Err(refused(format!("it has {bytes} bytes, and the limit is {limit}")));
    }
    let copy = tempfile::tempfile()
        .and_then(|mut file| io::copy(&mut member, &mut file).map(|_| file))
        .map_err(|cause| refused(format!("cannot be unpacked to a temporary file: {cause}")))?;
    open_zip(copy, path)
}

/// The paths of a zip's members, each after `prefix`.
fn list_zip(archive: &Archive, prefix: &str) -> Vec<String> {
    let path = |name| format!("{prefix}{}", String::from_utf8_lossy(name).replace('\\', "/"));
    archive.file_names_raw().map(path).collect()
}

/// The files of a folder and of the folders directly within it.
fn list_folder(folder: &Path) -> io::Result<Vec<String>> {
    let mut members = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let inner = fs::read_dir(entry.path()).into_iter().flatten().flatten();
        members.extend(inner.map(|file| format!("{name}/{}", file.file_name().to_string_lossy())));
        members.push(name);
    }
    members.sort();
    Ok(members)
}
