//! Damaged copies of a sample of each format. None may crash a reader, or pass for something that it is not.
//!
//! `FUZZ_CASES` and `FUZZ_SEED` give a longer or a different run.

use cleave::internal::cluster::Journal;
use cleave::{Answer, DimacsItem, DimacsReader, HintReader, ModelMap};
use fastrand::Rng;

use crate::common::{EAGER, Formula, assert_model, solver_with};
use crate::released::{fingerprint_of, stored_files};

const ODD_WORDS: &str = "0 -0 1 -1 2 7 +3 2147483647 -2147483647 -2147483648 2147483648 4294967296 1099511627776 \
    18446744073709551615 18446744073709551616 00000001 1e3 - / % p c a = > ? \r \0 \u{FEFF} \u{A0} é";

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Changes lines and words more often than bytes, so that most copies get past the first line.
fn damage(text: &str, rng: &mut Rng) -> Vec<u8> {
    let mut lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(' ').collect()).collect();
    let words: Vec<&str> = lines.concat();
    let odd: Vec<&str> = ODD_WORDS.split(' ').collect();
    for _ in 0..rng.usize(1..5) {
        let (row, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
        let (column, word) = (rng.usize(..=lines[row].len()), if rng.bool() { &words } else { &odd });
        let word = word[rng.usize(..word.len())];
        match rng.u8(..8) {
            0 => lines.swap(row, other),
            1 => lines.insert(other, lines[row].clone()),
            2 => lines[row].clear(),
            3 => lines[row].insert(column, word),
            4 if column < lines[row].len() => drop(lines[row].remove(column)),
            _ => lines[row].iter_mut().skip(column).take(1).for_each(|old| *old = word),
        }
    }
    let mut bytes: Vec<u8> = lines.iter().flat_map(|line| (line.join(" ") + "\n").into_bytes()).collect();
    let at = rng.usize(..bytes.len());
    match rng.u8(..12) {
        0 => bytes.truncate(at),
        1 => bytes[at] = rng.u8(..),
        _ => {}
    }
    bytes
}

/// `read` tells whether it accepted the copy. `share` scales the number of cases, for readers that are slow to start.
fn fuzz(sample: &str, share: u64, read: impl Fn(&[u8]) -> bool) {
    let (mut rng, mut outcomes) = (Rng::with_seed(setting("FUZZ_SEED", 1)), [0; 2]);
    for _ in 0..setting("FUZZ_CASES", 3000) / share {
        let bytes = damage(sample, &mut rng);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&bytes)));
        outcomes
            [usize::from(outcome.unwrap_or_else(|_| panic!("on {:?}", String::from_utf8_lossy(&bytes))))] +=
            1;
    }
    assert!(outcomes.iter().all(|&count| count > 0), "{outcomes:?}");
}

/// Solves what it reads, and checks the models.
fn solve_dimacs(bytes: &[u8]) -> bool {
    let (mut solver, mut formula) = (solver_with(&EAGER), Formula::new());
    let mut reader = DimacsReader::new(bytes).unwrap();
    loop {
        let (assumptions, is_last) = match reader.next_item() {
            Ok(Some(DimacsItem::Clause(clause))) => {
                solver.add_clause(clause).unwrap();
                formula.push(clause.to_vec());
                continue;
            }
            Ok(Some(DimacsItem::Query(assumptions))) => (assumptions.to_vec(), false),
            Ok(_) => (Vec::new(), true),
            Err(error) => return error.message.is_empty(),
        };
        if solver.solve_assuming(&assumptions).unwrap() == Answer::Satisfiable {
            assert_model(&mut solver, &formula);
        }
        if is_last {
            return true;
        }
    }
}

#[test]
fn dimacs_and_icnf() {
    fuzz(&stored_files().read("sat.cnf"), 1, solve_dimacs);
    fuzz(
        "c queries\np inccnf\n1 2 0\na -1 0\n-2 3 0\n-3 4 -1 0\na 3 -1 0\na -3 -4 0\na 0\n",
        1,
        solve_dimacs,
    );
}

#[test]
fn hints() {
    fuzz(&stored_files().read("sample.hints"), 1, |bytes| {
        let (mut reader, mut solver) = (HintReader::new(bytes).unwrap(), solver_with(&EAGER));
        let hints: Result<Vec<_>, _> = std::iter::from_fn(|| reader.next_hint().transpose()).collect();
        let Ok(hints) = hints else { return false };
        hints.iter().for_each(|&hint| solver.hint(hint).unwrap());
        if solver.solve().unwrap() == Answer::Satisfiable {
            assert_model(&mut solver, &hints.iter().flat_map(|hint| hint.clauses()).collect());
        }
        true
    });
}

#[test]
fn maps() {
    fuzz(&stored_files().read("sample.map"), 1, |bytes| {
        let Ok((map, fingerprint)) = ModelMap::read(bytes) else { return false };
        let mut written = Vec::new();
        map.write(&mut written, fingerprint).unwrap();
        assert!(map.extend(&[1, -2, 9]).is_sorted_by_key(|lit| lit.abs()));
        assert_eq!(ModelMap::read(&written[..]), Ok((map, fingerprint)));
        true
    });
}

/// Checksums would stop nearly every copy, so they are put right.
#[test]
fn journals() {
    let scratch = stored_files();
    let sample = scratch.read("sample.journal");
    let fingerprint = fingerprint_of(&sample);
    let resigned = |line: &str| match line.rsplit_once(' ') {
        Some((record, _)) if !record.starts_with('p') => {
            format!(
                "{record} {:08x}\n",
                xxhash_rust::xxh3::xxh3_64_with_seed(record.as_bytes(), fingerprint) as u32
            )
        }
        _ => line.to_owned(),
    };
    fuzz(&sample, 2, |bytes| {
        let text: String = String::from_utf8_lossy(bytes).split_inclusive('\n').map(resigned).collect();
        std::fs::write(scratch.path("copy"), &text).unwrap();
        let journal = Journal::open(&scratch.path("copy"), fingerprint);
        journal.inspect(|journal| assert!(journal.variables().iter().all(|&var| var > 0))).is_ok()
    });
}

#[test]
fn recordings() {
    let scratch = stored_files();
    fuzz(&scratch.read("sample.replay"), 10, |bytes| {
        std::fs::write(scratch.path("copy"), bytes).unwrap();
        let ran = scratch.cleave("replay copy");
        assert!([0, 1, 10, 20].contains(&ran.code) && !ran.err.contains("panic"), "{ran:?}");
        ran.code != 1
    });
}
