//! Random sequences of API calls, checked against brute force and the proof, and shrunk when they fail.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` give a longer or a different run.

mod certificate;
mod forks;
mod inspection;
mod miters;
mod oracle;
mod planted;
mod script;
mod session;
mod theory;
mod words;

use std::cell::RefCell;
use std::collections::BTreeMap;

use forks::Fault;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use script::{Profile, TECHNIQUES};

/// Runs scripts of one profile, and insists that each of the `expected` counters moved.
fn run(profile: Profile, cases: u32, expected: &[&str]) {
    let mut config = Config {
        failure_persistence: None,
        max_shrink_iters: 20_000,
        max_shrink_time: 20_000,
        ..Config::default()
    };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    if std::env::var_os("PROPTEST_RNG_SEED").is_none() {
        config.rng_seed = RngSeed::Fixed(2026);
    } else {
        // Fewer scripts of a chance seed may miss a rare counter.
        config.cases = config.cases.max(120);
    }
    let totals = RefCell::new(BTreeMap::new());
    let outcome = TestRunner::new(config).run(&script::scripts(profile), |script| {
        session::play(&script)
            .named()
            .for_each(|(name, count)| *totals.borrow_mut().entry(name).or_insert(0) += count);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure:?}"));
    let totals = totals.into_inner();
    let idle: Vec<_> = expected.iter().filter(|&name| totals[name] == 0).collect();
    assert!(idle.is_empty(), "no script reached {idle:?}");
}

const TINY: Profile = Profile {
    variables: 12,
    calls: 60,
    threads: &[1],
    only: None,
    has_propagator: false,
    has_cases: false,
    has_structure: false,
    has_domains: false,
    has_natives: false,
};
const LARGER: Profile = Profile { variables: 70, calls: 150, ..TINY };
const PARALLEL: [&str; 9] = [
    "parts_closed",
    "lookahead_answers",
    "imported",
    "helper_answers",
    "helper_renewals",
    "split_answers",
    "side_failures",
    "sides",
    "parallel_calls",
];

#[test]
fn tiny_formulas_agree_with_brute_force() {
    run(
        TINY,
        2000,
        &["merged_by_facts", "substituted", "eliminated", "restored", "compactions", "split_answers"],
    );
}

#[test]
fn tiny_formulas_on_several_threads() {
    run(Profile { threads: &[2, 3, 4, 8], ..TINY }, 600, &["split_answers", "parallel_calls"]);
}

#[test]
fn larger_formulas_with_every_technique() {
    let searching = ["restarts", "reductions", "rephasings", "mode_switches", "random_decisions"];
    let counters: Vec<&str> = TECHNIQUES.iter().map(|technique| technique.counter).chain(searching).collect();
    run(LARGER, 200, &counters);
}

#[test]
fn larger_formulas_with_each_technique_alone() {
    for (index, technique) in TECHNIQUES.iter().enumerate() {
        run(Profile { only: Some(index), ..LARGER }, 60, &[technique.counter]);
    }
}

#[test]
fn larger_formulas_on_several_threads() {
    run(Profile { threads: &[2, 3, 4, 8], ..LARGER }, 150, &PARALLEL);
}

#[test]
fn cases_keep_their_merges_to_themselves() {
    let expected = ["cases_opened", "merged_in_cases", "merges_lifted", "case_answers"];
    for (threads, has_propagator) in [(&[1][..], false), (&[2, 3, 4, 8], false), (&[1, 2, 8], true)] {
        run(Profile { has_cases: true, threads, has_propagator, ..TINY }, 400, &expected);
        run(Profile { has_cases: true, threads, has_propagator, ..LARGER }, 60, &expected);
    }
}

#[test]
fn every_kind_of_constraint_holds_inside_a_domain() {
    run(Profile { has_domains: true, calls: 25, ..TINY }, 1000, &["eliminated", "merged_by_facts"]);
}

#[test]
fn xors_and_at_most_constraints_go_with_every_feature() {
    let profile = Profile { has_natives: true, calls: 30, ..TINY };
    let expected =
        ["parity_propagations", "at_most_propagations", "xors_set_aside", "restored", "compactions"];
    run(profile, 1500, &expected);
    run(Profile { threads: &[2, 3, 8], has_cases: true, ..profile }, 300, &expected[..2]);
    run(Profile { has_propagator: true, ..profile }, 400, &expected[..2]);
    run(Profile { has_structure: true, calls: 12, ..profile }, 400, &["counting_answers"]);
}

#[test]
fn structure_changes_no_answer() {
    let profile = Profile { has_structure: true, calls: 12, ..TINY };
    let expected = [
        "symmetry_answers",
        "fixed_by_symmetry",
        "parity_answers",
        "derived_by_parity",
        "counting_answers",
        "exhaustion_answers",
    ];
    run(profile, 1500, &expected);
    run(Profile { threads: &[2, 3, 8], ..profile }, 500, &expected[..3]);
    run(Profile { has_propagator: true, ..profile }, 500, &["xors"]);
    run(Profile { variables: 70, ..profile }, 200, &expected[2..4]);
}

fn first_seed() -> u64 {
    std::env::var("PROPTEST_RNG_SEED").map_or(2026, |seed| seed.parse().unwrap())
}

#[test]
fn miters_swept_on_two_threads_have_certified_answers() {
    const RUNS: u64 = 12;
    let runs: Vec<_> =
        (0..RUNS).map(|run| miters::play(first_seed().wrapping_mul(RUNS).wrapping_add(run))).collect();
    assert!(
        runs.iter().any(|stats| stats.assisted_pairs > 0 && stats.counterexamples > 0 && stats.swept > 0)
    );
}

#[test]
fn words_that_arithmetic_merges_are_equal_by_brute_force() {
    const RUNS: u64 = 60;
    let runs: Vec<_> =
        (0..RUNS).map(|run| words::play(first_seed().wrapping_mul(RUNS).wrapping_add(run))).collect();
    assert!(runs.iter().filter(|stats| stats.words_proved > 0).count() as u64 > RUNS / 4);
}

#[test]
fn large_formulas_with_default_options_keep_their_planted_model() {
    let first = first_seed();
    let runs = [(0, "1"), (1, "1"), (2, "2")].map(|(number, threads)| planted::play(first + number, threads));
    assert!(runs.iter().any(|stats| stats.eliminated > 0 && stats.restored > 0 && stats.vivified > 0));
}

#[test]
fn a_propagator_that_hides_clauses_gives_the_answers_of_the_whole_formula() {
    let expected = ["propagator_clauses", "eliminated", "substituted", "compactions"];
    run(Profile { has_propagator: true, threads: &[1, 2], ..TINY }, 1000, &expected);
    run(Profile { has_propagator: true, ..LARGER }, 100, &expected);
    run(
        Profile { has_propagator: true, threads: &[2, 4], ..LARGER },
        50,
        &["helper_answers", "imported", "forks"],
    );
}

#[test]
fn forks_share_lemmas_and_atoms_and_merge_in_their_cases() {
    const THREADS: [&str; 5] = ["1", "2", "3", "4", "8"];
    let runs: Vec<_> = (0..150)
        .map(|run| {
            let options =
                [("threads", THREADS[run % 5]), ("cases", if run % 3 == 0 { "false" } else { "true" })];
            let fault = if run % 7 == 0 { Fault::Refusal } else { Fault::None };
            forks::play(first_seed().wrapping_mul(150).wrapping_add(run as u64), &options, fault)
        })
        .collect();
    assert!(runs.iter().any(|it| it.statistics.atoms_adopted > 0));
    assert!(runs.iter().any(|it| it.statistics.helper_answers > 0));
    assert!(runs.iter().any(|it| it.hints_in_forks > 0 && it.statistics.merged_in_cases > 0));
}

#[test]
fn deterministic_runs_with_forks_repeat() {
    for seed in (0..12).map(|run| first_seed().wrapping_add(run)) {
        let [first, second] =
            [(); 2].map(|()| forks::play(seed, &[("threads", "3"), ("deterministic", "true")], Fault::None));
        assert_eq!((first.statistics, first.models), (second.statistics, second.models));
    }
}

#[test]
fn the_error_of_a_fork_is_that_of_the_solve() {
    for threads in ["1", "4"] {
        let runs: Vec<_> =
            (0..12).map(|seed| forks::play(seed, &[("threads", threads)], Fault::WrongReason)).collect();
        assert!(runs.iter().any(|it| it.has_failed));
    }
}
