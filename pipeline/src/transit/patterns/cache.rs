//! Keeps the flags of each cluster of targets on each kind of day, for later builds.
//!
//! A file's name is the hash of all that decided its content, and the content has a checksum. So a file that
//! is cut short, damaged or missing only costs a scan, and none needs to be synced. Names and content stay as
//! release 0.1.0 wrote them, so that an upgrade keeps the cache.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use wayfold_format::transit::LineId;
use wayfold_format::{Hash, Id};

use super::flags::{FlagRecord, Flags, TransferKey};
use crate::recipe::digest;
use crate::transit::days::ScanDay;

const EXTENSION: &str = ".moves";
const RECORD_BYTES: usize = 37;
/// Records are transposed in chunks of this many: all their first bytes, then all their second bytes, and so
/// on. That compresses well.
const CHUNK_RECORDS: usize = 4000;
const ZSTD_LEVEL: i32 = 1;

/// A folder with a file for each cluster and kind of day.
pub(super) struct FlagCache {
    folder: PathBuf,
    /// The hash of the timetable, the transfers and the algorithm's revision.
    basis: Hash,
    /// The first error in writing.
    failure: OnceLock<io::Error>,
}

impl FlagCache {
    /// Opens the cache in `folder`, and deletes the files that these days have no use for.
    pub fn open(folder: &Path, basis: Hash, days: &[ScanDay]) -> Self {
        let cache = Self { folder: folder.into(), basis, failure: OnceLock::new() };
        let wanted: Vec<_> = days.iter().map(|day| cache.stem(day)).collect();
        for file in fs::read_dir(folder).into_iter().flatten().flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            if name.ends_with(EXTENSION) && !wanted.iter().any(|stem| name.starts_with(stem)) {
                // A file that stays does no harm, and the next build tries again.
                let _ = fs::remove_file(file.path());
            }
        }
        cache
    }

    /// The records of a cluster on a kind of day, unless their file is missing or damaged.
    pub fn load(&self, cluster: usize, day: &ScanDay) -> Option<Vec<FlagRecord>> {
        let packed = fs::read(self.file(cluster, day)).ok().filter(|bytes| !bytes.is_empty())?;
        let bytes = zstd::decode_all(&packed[..]).ok()?;
        let mut records = Vec::with_capacity(bytes.len() / RECORD_BYTES);
        for transposed in bytes.chunks(CHUNK_RECORDS * RECORD_BYTES) {
            let count = transposed.len() / RECORD_BYTES;
            let record = |number| std::array::from_fn(|byte| transposed[byte * count + number]);
            records.extend((0..count).map(record).map(decode));
        }
        Some(records)
    }

    /// Stores the records of a cluster on a kind of day. A failure only costs a later scan, so it fails no build.
    pub fn store(&self, cluster: usize, day: &ScanDay, records: &[FlagRecord]) {
        if let Err(cause) = self.write(cluster, day, records) {
            self.failure.get_or_init(|| cause);
        }
    }

    /// A message for the operator, if any file could not be written.
    pub fn failure(&self) -> Option<String> {
        let folder = self.folder.display();
        self.failure.get().map(|cause| {
            format!("no work is kept for later builds, as {folder} cannot be written: {cause}")
        })
    }

    fn write(&self, cluster: usize, day: &ScanDay, records: &[FlagRecord]) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let file = fs::File::create(self.file(cluster, day))?;
        let mut encoder = zstd::Encoder::new(file, ZSTD_LEVEL)?;
        encoder.include_checksum(true)?;
        let mut transposed = Vec::new();
        for chunk in records.chunks(CHUNK_RECORDS) {
            transposed.resize(chunk.len() * RECORD_BYTES, 0);
            for (number, record) in chunk.iter().enumerate() {
                for (byte, value) in encode(record).into_iter().enumerate() {
                    transposed[byte * chunk.len() + number] = value;
                }
            }
            encoder.write_all(&transposed)?;
        }
        encoder.finish().map(drop)
    }

    /// The part of a file's name that all clusters share.
    fn stem(&self, day: &ScanDay) -> String {
        digest([self.basis, day.kind]).to_string()
    }

    fn file(&self, cluster: usize, day: &ScanDay) -> PathBuf {
        self.folder.join(format!("{}-{cluster}{EXTENSION}", self.stem(day)))
    }
}

fn encode(&FlagRecord { line, key, flags }: &FlagRecord) -> [u8; RECORD_BYTES] {
    let mut record = [0; RECORD_BYTES];
    record[..4].copy_from_slice(&(line.index() as u32).to_le_bytes());
    record[4..6].copy_from_slice(&key.block_kind.to_le_bytes());
    record[6..8].copy_from_slice(&key.exit.to_le_bytes());
    record[8..12].copy_from_slice(&key.onward.to_le_bytes());
    record[12..16].copy_from_slice(&flags.targets.to_le_bytes());
    record[16..32].copy_from_slice(&flags.groups.to_le_bytes());
    record[32..34].copy_from_slice(&flags.first_boarding.to_le_bytes());
    record[34..36].copy_from_slice(&flags.least_minutes.to_le_bytes());
    record[36] = flags.rides;
    record
}

fn decode(record: [u8; RECORD_BYTES]) -> FlagRecord {
    fn at<const N: usize>(record: &[u8], start: usize) -> [u8; N] {
        std::array::from_fn(|byte| record[start + byte])
    }
    FlagRecord {
        line: LineId::at(u32::from_le_bytes(at(&record, 0)) as usize),
        key: TransferKey {
            block_kind: u16::from_le_bytes(at(&record, 4)),
            exit: u16::from_le_bytes(at(&record, 6)),
            onward: u32::from_le_bytes(at(&record, 8)),
        },
        flags: Flags {
            targets: u32::from_le_bytes(at(&record, 12)),
            groups: u128::from_le_bytes(at(&record, 16)),
            first_boarding: u16::from_le_bytes(at(&record, 32)),
            least_minutes: u16::from_le_bytes(at(&record, 34)),
            rides: record[36],
        },
    }
}
