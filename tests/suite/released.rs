//! What was written against a release, or stored by it, keeps working. Nothing in tests/released ever changes.

use cleave::internal::cluster::Journal;
use cleave::{Solver, Statistics};

use crate::common::cli::Scratch;
use crate::common::project_path;
use crate::linking::{SHARED_LIBRARY, exported_symbols};

pub const RELEASES: [&str; 3] = ["0.1", "0.2", "0.3"];

#[rustfmt::skip]
#[path = "../released/0.3/client.rs"]
mod rust_client_of_0_3;

pub fn stored_files() -> Scratch {
    files_of(RELEASES[0])
}

pub fn files_of(release: &str) -> Scratch {
    let files = std::fs::read_dir(project_path("tests/released").join(release)).unwrap().map(Result::unwrap);
    files.fold(Scratch::new(), |scratch, file| {
        scratch.with(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    })
}

pub fn fingerprint_of(journal: &str) -> u64 {
    u64::from_str_radix(journal.split_whitespace().nth(3).unwrap(), 16).unwrap()
}

#[test]
fn each_c_client_runs_as_it_was_compiled_and_with_todays_header() {
    for (release, flags) in RELEASES.into_iter().flat_map(|it| [(it, ""), (it, "-include cleave.h")]) {
        let ran = files_of(release).compile(&format!("{flags} client.c"));
        assert_eq!(ran.code, 0, "{release}: {}", ran.err);
    }
}

#[test]
fn every_name_is_still_there() {
    let (scratch, symbols) = (Scratch::new(), exported_symbols(SHARED_LIBRARY));
    let help = |command: &str| scratch.cleave(&format!("{command} --help")).out;
    for line in RELEASES.map(|release| files_of(release).read("names.txt")).concat().lines() {
        let is_there = match line.split(' ').collect::<Vec<_>>()[..] {
            ["symbol", name] => symbols.iter().any(|symbol| symbol == name),
            ["statistic", name] => Statistics::default().named().any(|known| known.0 == name),
            ["option", name, ref values @ ..] => {
                values.iter().all(|value| Solver::new().set_option(name, value).is_ok())
            }
            ["flag", flag] => help("").contains(flag),
            ["flag", command, flag] => help(command).contains(flag),
            _ => false,
        };
        assert!(is_there, "{line}");
    }
}

#[test]
fn the_stored_files_open_whole() {
    RELEASES.map(files_of).iter().for_each(open_each_format);
}

fn open_each_format(scratch: &Scratch) {
    let model = scratch.cleave("sat.cnf --hints sample.hints --strict").model();
    assert!(model.contains(&1) != model.contains(&2));
    let extended = scratch.cleave("extend sat.cnf sample.solution --map sample.map");
    assert_eq!(extended.out, scratch.read("sample.extended"));

    let replayed = scratch.cleave("replay sample.replay");
    assert!(replayed.err.is_empty(), "{}", replayed.err);
    assert_eq!(replayed.out.lines().count(), scratch.read("sample.replay").matches(" solve").count());

    let text = scratch.read("sample.journal");
    let journal = Journal::open(&scratch.path("sample.journal"), fingerprint_of(&text)).unwrap();
    assert_eq!(journal.closed_parts() as usize, text.matches("closed").count());
}
