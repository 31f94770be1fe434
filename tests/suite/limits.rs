//! A call's limits bind all that it does.

use cleave::{Answer, Limit, Solver};

use crate::common::formulas::{hopeless, multiplier_miter, random_3sat};
use crate::common::{EAGER, assert_model, load, solver_with};

/// All ticks, which on one thread are the calling thread's.
fn ticks(solver: &Solver) -> u64 {
    let stats = solver.statistics();
    stats.ticks + stats.case_ticks + stats.split_ticks
}

/// Solves in calls of `limit` ticks, none of which may pass it by more than a tenth. Gives the last answer.
fn solve_in_pieces(solver: &mut Solver, limit: u64, calls: usize) -> Answer {
    let mut call = |_| {
        let before = ticks(solver);
        solver.set_limit(Limit::Ticks(limit));
        let answer = solver.solve().unwrap();
        assert!(ticks(solver) - before <= limit + limit / 10, "{} ticks for {limit}", ticks(solver) - before);
        answer
    };
    (0..calls).map(&mut call).find(|&answer| answer != Answer::Unknown).unwrap_or(Answer::Unknown)
}

#[test]
fn a_sweep_that_a_limit_cuts_short_goes_on_in_the_next_call() {
    let mut solver = solver_with(&[]);
    load(&mut solver, &multiplier_miter(40, true).0);
    assert_eq!(solve_in_pieces(&mut solver, 2_000_000, 30), Answer::Unsatisfiable);
    assert!(solver.statistics().calls > 2);
}

#[test]
fn every_strategy_keeps_a_limit_of_ticks() {
    let formula =
        [multiplier_miter(12, true).0.split_last().unwrap().1.to_vec(), random_3sat(5, 10_000, 600, 3000)]
            .concat();
    for strategy in ["auto", "portfolio", "cutset", "som", "pairs", "xor", "lookahead"] {
        for (limit, delay) in [(40_000, "0"), (500_000, "0"), (4_000_000, "2000000")] {
            let mut solver = solver_with(&[("strategy", strategy), ("parallel_delay", delay)]);
            load(&mut solver, &formula);
            assert_eq!(solve_in_pieces(&mut solver, limit, 4), Answer::Unknown, "{strategy}");
        }
    }
}

#[test]
fn splits_that_a_limit_cuts_short_go_on_in_the_next_call() {
    let modules: Vec<_> =
        (0..4).flat_map(|index| random_3sat(index, 1 + 200 * index as i32, 200, 860)).collect();
    for (strategy, formula) in [("lookahead", random_3sat(1, 1, 200, 900)), ("cutset", modules)] {
        let options = [("strategy", strategy), ("parallel_delay", "0"), ("lookahead_share", "0")];
        let mut solver = solver_with(&options);
        load(&mut solver, &formula);
        assert_ne!(solve_in_pieces(&mut solver, 400_000, 400), Answer::Unknown, "{strategy}");
        let stats = solver.statistics();
        assert!(stats.calls > 3 && stats.split_answers == 1 && stats.sides < 10, "{strategy}: {stats:?}");
    }
}

#[test]
fn clauses_can_be_added_wherever_a_stop_has_left_their_watching() {
    let formula = multiplier_miter(6, true).0;
    for polls in 0..300 {
        let (mut solver, mut left) = (solver_with(&EAGER), polls);
        load(&mut solver, &formula[..formula.len() - 1].to_vec());
        solver.set_terminate(Some(Box::new(move || {
            left -= 1;
            left < 0
        })));
        solver.solve().unwrap();
        solver.set_terminate(None);
        let extra = vec![vec![2, 3], vec![-2, 4, 5], vec![-5]];
        load(&mut solver, &extra);
        assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
        assert_model(&mut solver, &[&formula[..formula.len() - 1], &extra].concat());
    }
}

#[test]
fn gates_merge_wherever_a_stop_has_left_their_reading_or_rewriting() {
    let formula = multiplier_miter(8, false).0;
    let (equal, difference) = formula.split_at(formula.len() - 1);
    for polls in (0..6000).step_by(13) {
        let (mut solver, mut left) = (solver_with(&[("simplify_delay", "0"), ("lucky", "false")]), polls);
        load(&mut solver, &equal.to_vec());
        solver.set_terminate(Some(Box::new(move || {
            left -= 1;
            left < 0
        })));
        solver.solve().unwrap();
        solver.set_terminate(None);
        assert_eq!(solver.solve_assuming(&[2, -3]).unwrap(), Answer::Satisfiable);
        assert_model(&mut solver, &equal.to_vec());
        load(&mut solver, &difference.to_vec());
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
    }
}

#[test]
fn a_stop_does_not_wait_for_the_end_of_a_long_propagation() {
    const CHAIN: i32 = 300_000;
    let (mut solver, mut polls) = (solver_with(&[]), 0);
    (1..CHAIN).for_each(|var| solver.add_clause(&[-var, var + 1]).unwrap());
    solver.set_terminate(Some(Box::new(move || {
        polls += 1;
        polls > 1
    })));
    assert_eq!(solver.solve_assuming(&[1]).unwrap(), Answer::Unknown);
    assert!(solver.statistics().propagations < CHAIN as u64 / 4);
    solver.set_terminate(None);
    assert_eq!(solver.solve_assuming(&[1, -CHAIN]).unwrap(), Answer::Unsatisfiable);
}

#[test]
fn deep_look_ahead_keeps_limits_and_can_be_stopped() {
    let options = [("lookahead_depth", "8"), ("lookahead_share", "1000"), ("parallel_delay", "0")];
    let mut solver = solver_with(&options);
    load(&mut solver, &random_3sat(1, 1, 400, 1800));
    assert_eq!(solve_in_pieces(&mut solver, 1_000_000, 2), Answer::Unknown);
    let mut polls = 0;
    solver.set_terminate(Some(Box::new(move || {
        polls += 1;
        polls > 50
    })));
    assert_eq!(solver.solve().unwrap(), Answer::Unknown);
}

#[test]
fn a_limit_of_conflicts_binds_look_ahead_and_parts() {
    for options in [
        [("lookahead_share", "1000"), ("parallel_delay", "0")],
        [("strategy", "lookahead"), ("parallel_delay", "0")],
    ] {
        let mut solver = solver_with(&options);
        load(&mut solver, &hopeless());
        solver.set_limit(Limit::Conflicts(300));
        assert_eq!(solver.solve().unwrap(), Answer::Unknown);
        assert!(solver.statistics().conflicts <= 330 && ticks(&solver) < 20_000_000);
    }
}

#[test]
fn variable_addition_is_polled_on_a_large_at_most_one() {
    let mut solver = solver_with(&[("simplify_delay", "0"), ("lucky", "false"), ("vivify", "false")]);
    (1..=700).for_each(|first| (1..first).for_each(|second| solver.add_clause(&[-first, -second]).unwrap()));
    load(&mut solver, &random_3sat(2, 1000, 400, 1840));
    assert_eq!(solve_in_pieces(&mut solver, 5_000_000, 12), Answer::Unknown);
    assert!(solver.statistics().factored > 0);
}
