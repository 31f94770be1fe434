//! The protocol between ranks, and the journal. The ranks are threads here; `mpi.rs` has real ones.

use std::collections::HashSet;
use std::time::Duration;

use cleave::Answer;
use cleave::internal::cluster::{Journal, Status};

use crate::common::cli::Scratch;
use crate::common::formulas::{hopeless, modular, random_3sat};
use crate::common::ranks::Ranks;
use crate::common::{Formula, load, solver_with};

const FINGERPRINT: u64 = 0xC1EA;
/// Many small parts, and nothing else that could end the search.
const SMALL_PARTS: [(&str, &str); 4] =
    [("strategy", "lookahead"), ("part_ticks", "5000"), ("slice_ticks", "2000"), ("lookahead_share", "0")];

fn solve(
    ranks: &Ranks,
    formula: &Formula,
    options: &[(&str, &str)],
    journal: Journal,
    gives_up: impl FnMut(&Status) -> bool,
) -> Result<Answer, String> {
    let mut solver = solver_with(options);
    load(&mut solver, formula);
    ranks.solve(&mut solver, formula, journal, gives_up)
}

fn sequential_answer(formula: &Formula) -> Answer {
    let mut solver = solver_with(&[]);
    load(&mut solver, formula);
    solver.solve().unwrap()
}

fn open(scratch: &Scratch) -> Result<Journal, String> {
    Journal::open(&scratch.path("journal"), FINGERPRINT)
}

/// A journal of a formula that is far from solved.
fn unfinished_journal() -> Scratch {
    let (scratch, formula) = (Scratch::new(), random_3sat(3, 1, 250, 1400));
    let answer =
        solve(&Ranks::new(2), &formula, &SMALL_PARTS, open(&scratch).unwrap(), |it| it.parts_closed > 4);
    assert_eq!(answer, Ok(Answer::Unknown));
    scratch
}

#[test]
fn every_strategy_on_any_number_of_ranks_gives_the_sequential_answer() {
    let strategies = ["auto", "portfolio", "cutset", "som", "pairs", "xor", "lookahead"];
    let mut answers = Vec::new();
    for (seed, strategy) in (0..28).zip(strategies.into_iter().cycle()) {
        // Sides agree slowly over the thick cuts of the maps.
        let size = if strategy == "som" { 30 } else { 130 };
        let formula = match seed % 2 {
            0 => random_3sat(seed, 1, size, size as usize * 43 / 10),
            _ => modular(seed, 3, size, size as usize * 4),
        };
        let (ranks, threads) = [(1, "2"), (2, "1"), (4, "1"), (3, "2"), (9, "1")][seed as usize % 5];
        let own = [("strategy", strategy), ("threads", threads), ("parallel_delay", "0"), ("cut_side", "10")];
        let answer = solve(
            &Ranks::new(ranks),
            &formula,
            &[&SMALL_PARTS[..], &own].concat(),
            Journal::default(),
            |_| false,
        );
        assert_eq!(answer, Ok(sequential_answer(&formula)), "seed {seed}");
        answers.extend(answer);
    }
    assert!(answers.contains(&Answer::Satisfiable) && answers.contains(&Answer::Unsatisfiable));
}

#[test]
fn idle_ranks_get_parts_and_clauses_go_round() {
    let is_busy =
        |status: &Status| status.parts_open >= 5 && status.shared_clauses > 100 && !status.idle.is_zero();
    assert_eq!(
        solve(&Ranks::new(5), &hopeless(), &SMALL_PARTS, Journal::default(), is_busy),
        Ok(Answer::Unknown)
    );
}

#[test]
fn jobs_that_are_cut_short_add_up_to_the_answer_and_close_no_part_twice() {
    for (seed, strategy) in [(1, "lookahead"), (2, "xor"), (3, "pairs"), (4, "lookahead"), (5, "lookahead")] {
        let (scratch, formula) = (Scratch::new(), random_3sat(seed, 1, 170, 730));
        let mut answer = Answer::Unknown;
        for job in (0..).take_while(|&job| job < 1000) {
            // Each job simplifies and searches in another way.
            let own = [
                ("strategy", strategy),
                ("seed", &job.to_string()),
                ("eliminate", ["true", "false"][job % 2]),
            ];
            let journal = open(&scratch).unwrap();
            let enough = 2 * journal.closed_parts() + 2;
            let options = [&SMALL_PARTS[..], &own].concat();
            answer =
                solve(&Ranks::new(1 + job % 3), &formula, &options, journal, |it| it.parts_closed > enough)
                    .unwrap();
            if answer != Answer::Unknown {
                break;
            }
        }
        assert_eq!(answer, sequential_answer(&formula));
        let (text, mut closed) = (scratch.read("journal"), HashSet::new());
        let parts = text
            .lines()
            .filter_map(|line| line.strip_prefix("closed ")?.split_once(' ')?.1.split('/').next());
        assert!(parts.into_iter().all(|part| closed.insert(part)));
        assert!(answer == Answer::Satisfiable || closed.len() > 2);
    }
}

#[test]
fn a_rank_that_falls_silent_is_an_error_and_no_verdict() {
    let mut ranks = Ranks::new(3);
    (ranks.messages_of_last, ranks.patience) = (5, Duration::from_millis(300));
    let outcome = solve(&ranks, &hopeless(), &SMALL_PARTS, Journal::default(), |_| false);
    assert!(outcome.unwrap_err().contains("a rank is lost"));
}

#[test]
fn a_rank_that_runs_out_of_memory_ends_the_job_with_that_error() {
    let mut solver = solver_with(&[("memory", "1"), ("strategy", "portfolio"), ("reduce_interval", "30000")]);
    load(&mut solver, &hopeless());
    let outcome = Ranks::new(2).solve(&mut solver, &hopeless(), Journal::default(), |_| false);
    assert!(outcome.unwrap_err().contains("out of memory"));
}

#[test]
fn a_journal_cut_off_anywhere_keeps_its_whole_records() {
    let text = unfinished_journal().read("journal");
    for len in (0..60).chain((60..text.len()).step_by(37)) {
        let scratch = Scratch::new().with("journal", &text[..len]);
        let whole = &text[..text[..len].rfind('\n').or(text.find('\n')).unwrap() + 1];
        assert!(open(&scratch).unwrap().closed_parts() as usize <= whole.matches("closed").count());
        assert_eq!(scratch.read("journal"), whole);
    }
}

#[test]
fn a_journal_that_is_foreign_damaged_or_in_use_is_refused_and_left_alone() {
    let scratch = unfinished_journal();
    let text = scratch.read("journal");
    let refusal =
        |scratch: &Scratch, fingerprint| Journal::open(&scratch.path("journal"), fingerprint).err().unwrap();
    assert!(refusal(&scratch, 7).contains("journal:1: this journal is of another formula"));
    let in_use = open(&scratch).unwrap();
    assert!(refusal(&scratch, FINGERPRINT).contains("another job"));
    drop(in_use);
    let without_first_split: String =
        text.split_inclusive('\n').enumerate().filter(|line| line.0 != 1).map(|line| line.1).collect();
    for (damaged, message) in [
        (text.replacen(" / ", " / 1", 1), "journal:2: this record is damaged"),
        (without_first_split, "journal:2: this record does not follow"),
        (text.replacen("journal 1", "journal 2", 1), "needs a newer Cleave"),
        ("p cnf 1 1".into(), "expected a 'p cleave-journal' header"),
    ] {
        let scratch = Scratch::new().with("journal", &damaged);
        assert!(refusal(&scratch, FINGERPRINT).contains(message), "{message}");
        assert_eq!(scratch.read("journal"), damaged);
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_so() {
    Scratch::new().cleave("--cluster").assert_error("feature mpi");
}
