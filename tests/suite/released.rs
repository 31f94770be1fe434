//! What was written against a release, or stored by it, keeps working. Nothing in tests/released ever changes.

use cleave::internal::cluster::Journal;
use cleave::{Solver, Statistics};

use crate::common::cli::Scratch;
use crate::common::project_path;
use crate::linking::exported_symbols;

pub fn stored_files() -> Scratch {
    let files = std::fs::read_dir(project_path("tests/released/0.1")).unwrap().map(Result::unwrap);
    files.fold(Scratch::new(), |scratch, file| {
        scratch.with(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    })
}

pub fn fingerprint_of(journal: &str) -> u64 {
    u64::from_str_radix(journal.split_whitespace().nth(3).unwrap(), 16).unwrap()
}

#[test]
fn the_c_client_runs_as_it_was_compiled_and_with_todays_header() {
    let scratch = stored_files();
    for flags in ["", "-include cleave.h"] {
        let ran = scratch.compile(&format!("{flags} client.c"));
        assert_eq!(ran.code, 0, "{}", ran.err);
    }
}

#[test]
fn every_name_is_still_there() {
    let (scratch, symbols) = (stored_files(), exported_symbols("libcleave.so"));
    let help = |command: &str| scratch.cleave(&format!("{command} --help")).out;
    for line in scratch.read("names.txt").lines() {
        let is_there = match line.split(' ').collect::<Vec<_>>()[..] {
            ["symbol", name] => symbols.iter().any(|symbol| symbol == name),
            ["statistic", name] => Statistics::DESCRIPTIONS.iter().any(|known| known.0 == name),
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
    let scratch = stored_files();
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
