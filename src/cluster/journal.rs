//! The journal: the splits and closures of parts, one a line, from which a later job resumes.

use std::fmt::Write as _;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::register::PartRegister;
use crate::partition::Constraint;
use crate::strategies::{Fate, Record};

const FORMAT_VERSION: &str = "1";
const SYNC_INTERVAL: Duration = Duration::from_secs(1);
/// No record comes near it.
const MAX_LINE_BYTES: u64 = 1 << 26;

/// A register, and the file that it is kept in if there is one.
#[derive(Default)]
pub struct Journal {
    pub(super) register: PartRegister,
    file: Option<(LockedFile, Instant)>,
    name: String,
    fingerprint: u64,
}

struct LockedFile(File);

impl Drop for LockedFile {
    /// Closing is not enough: a child that another thread is just starting shares the lock until it execs.
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

impl Journal {
    /// Reads the journal at `path`, or starts one. `fingerprint` stands for the formula and its hints.
    pub fn open(path: &Path, fingerprint: u64) -> Result<Self, String> {
        let mut journal = Self { name: path.display().to_string(), fingerprint, ..Self::default() };
        let file = File::options().read(true).append(true).create(true).open(path);
        let mut locked = LockedFile(file.map_err(|cause| journal.blame(&cause))?);
        let file = &mut locked.0;
        // Some cluster file systems have no locks, which is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(format!("{}: another job is writing this journal", journal.name));
        }
        let whole_bytes = journal.read(&mut BufReader::new(&*file))?;
        let header = if whole_bytes == 0 { journal.header() } else { String::new() };
        let written = file.set_len(whole_bytes).and_then(|()| file.write_all(header.as_bytes()));
        written.map_err(|cause| journal.blame(&cause))?;
        Ok(Self { file: Some((locked, Instant::now())), ..journal })
    }

    pub fn closed_parts(&self) -> u64 {
        self.register.closed
    }

    /// The variables that simplification must keep, because the open parts speak of them.
    pub fn variables(&self) -> Vec<i32> {
        let constraints = self.register.open_parts().flat_map(|node| self.register.part(node));
        let mut variables: Vec<i32> =
            constraints.flat_map(|it| it.literals().to_vec()).map(i32::abs).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub(super) fn is_kept(&self) -> bool {
        self.file.is_some()
    }

    pub(super) fn append(&mut self, records: &[Record]) -> Result<(), String> {
        let Some((LockedFile(file), synced)) = &mut self.file else { return Ok(()) };
        let lines: String = records.iter().map(|record| line_of(record, self.fingerprint) + "\n").collect();
        let mut written = file.write_all(lines.as_bytes());
        if synced.elapsed() >= SYNC_INTERVAL {
            (written, *synced) = (written.and_then(|()| file.sync_data()), Instant::now());
        }
        written.map_err(|cause| self.blame(&cause))
    }

    fn header(&self) -> String {
        format!("p cleave-journal {FORMAT_VERSION} {:016x}\n", self.fingerprint)
    }

    fn blame(&self, cause: &io::Error) -> String {
        format!("{}: {cause}", self.name)
    }

    /// Gives the length of the whole lines. What follows them was cut off by the end of a job.
    fn read(&mut self, reader: &mut dyn BufRead) -> Result<u64, String> {
        let (mut line, mut whole_bytes) = (Vec::new(), 0);
        for number in 1u64.. {
            line.clear();
            let len = io::Read::take(&mut *reader, MAX_LINE_BYTES).read_until(b'\n', &mut line);
            let len = len.map_err(|cause| self.blame(&cause))? as u64;
            let may_be_cut_off =
                if number == 1 { self.header().as_bytes().starts_with(&line) } else { len < MAX_LINE_BYTES };
            if !line.ends_with(b"\n") && may_be_cut_off {
                break;
            }
            let text = String::from_utf8_lossy(&line);
            let words: Vec<&str> = text.trim_start_matches('\u{FEFF}').split_whitespace().collect();
            let outcome = if number == 1 {
                self.check_header(&words, line.ends_with(b"\n"))
            } else {
                self.enter(&words)
            };
            outcome.map_err(|cause| format!("{}:{number}: {cause}", self.name))?;
            whole_bytes += len;
        }
        Ok(whole_bytes)
    }

    fn check_header(&self, words: &[&str], is_whole: bool) -> Result<(), String> {
        match *words {
            ["p", "cleave-journal", FORMAT_VERSION, fingerprint] if is_whole => {
                let is_own = u64::from_str_radix(fingerprint, 16) == Ok(self.fingerprint);
                is_own
                    .then_some(())
                    .ok_or_else(|| "this journal is of another formula, or of other hints".into())
            }
            ["p", "cleave-journal", version, ..] if version != FORMAT_VERSION => {
                Err(format!("this journal has format {version}, which needs a newer Cleave"))
            }
            _ => Err("expected a 'p cleave-journal' header".into()),
        }
    }

    fn enter(&mut self, words: &[&str]) -> Result<(), String> {
        if words.is_empty() {
            return Ok(());
        }
        let is_intact =
            |record: &Record| line_of(record, self.fingerprint).split(' ').eq(words.iter().copied());
        let record = parse(words).filter(is_intact).ok_or("this record is damaged")?;
        self.register
            .enter(&record)
            .map(drop)
            .ok_or_else(|| "this record does not follow from those before it".into())
    }
}

/// `split MICROSECONDS PART / CONSTRAINT CHECKSUM` or `closed MICROSECONDS PART / POSITIONS CHECKSUM`.
fn line_of(Record { part, fate, time }: &Record, fingerprint: u64) -> String {
    fn push(line: &mut String, numbers: impl IntoIterator<Item = impl std::fmt::Display>) {
        numbers.into_iter().for_each(|number| _ = write!(line, " {number}"));
    }
    let verb = if matches!(fate, Fate::Split(_)) { "split" } else { "closed" };
    let mut line = format!("{verb} {}", time.as_micros());
    part.iter().for_each(|constraint| push(&mut line, constraint.literals().iter().chain(&[0])));
    line += " /";
    match fate {
        Fate::Split(constraint) => push(&mut line, constraint.literals()),
        Fate::Closed(needed) => push(&mut line, needed),
    }
    let checksum = xxh3_64_with_seed(line.as_bytes(), fingerprint) as u32;
    format!("{line} {checksum:08x}")
}

fn parse(words: &[&str]) -> Option<Record> {
    fn numbers<T: std::str::FromStr>(words: &[&str]) -> Option<Vec<T>> {
        words.iter().map(|word| word.parse().ok()).collect()
    }
    let constraint = |words: &[&str]| {
        numbers(words)
            .filter(|lits| !lits.contains(&0) && !lits.contains(&i32::MIN))
            .map(|lits| Constraint::odd(&lits))
    };
    let [verb, microseconds, ref rest @ .., _checksum] = *words else { return None };
    let slash = rest.iter().position(|&word| word == "/")?;
    let part =
        rest[..slash].split_inclusive(|&word| word == "0").map(|words| constraint(&words[..words.len() - 1]));
    let fate = match verb {
        "split" => Fate::Split(constraint(&rest[slash + 1..])?),
        "closed" => Fate::Closed(numbers(&rest[slash + 1..])?),
        _ => return None,
    };
    Some(Record {
        part: part.collect::<Option<_>>()?,
        fate,
        time: Duration::from_micros(microseconds.parse().ok()?),
    })
}
