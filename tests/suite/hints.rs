//! What hints do to the formula and to the work.

use std::sync::{Arc, Mutex};

use cleave::{Answer, CandidateStatus, Hint, Limit};

use crate::common::formulas::{hopeless, multiplier_miter};
use crate::common::{load, solver_with};

#[test]
fn one_fact_sets_off_the_equivalences_that_it_exposes() {
    let mut solver = solver_with(&[("simplify", "false")]);
    load(&mut solver, &vec![vec![70, 71, -72], vec![-70, -71, 72], vec![72, 71, -73], vec![-72, -70, 73]]);
    solver.hint(Hint::Equal(70, 71)).unwrap();
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    assert_eq!([71, 72, 73].map(|var| solver.representative(var)), [70; 3]);
    assert_eq!((solver.statistics().merged_by_facts, solver.statistics().substituted), (1, 2));
}

#[test]
fn facts_between_solves_do_not_each_cost_a_pass() {
    let mut solver = solver_with(&[]);
    (1..20_000).for_each(|var| solver.add_clause(&[var, var + 1, -(var + 2)]).unwrap());
    solver.add_clause(&[-30_000]).unwrap();
    assert_eq!(solver.solve_assuming(&[30_000]).unwrap(), Answer::Unsatisfiable);
    for var in 1..2000 {
        solver.hint(Hint::Equal(10 * var, 10 * var + 5)).unwrap();
        assert_eq!(solver.solve_assuming(&[30_000]).unwrap(), Answer::Unsatisfiable);
    }
    assert!(solver.statistics().ticks < 20 * 40_000, "{:?}", solver.statistics());
}

#[test]
fn a_guarded_fact_merges_with_its_guard_and_vanishes_without() {
    for guard in [9, -9] {
        let mut solver = solver_with(&[]);
        load(&mut solver, &vec![vec![1, 3, 4], vec![2, -3, 4]]);
        solver.hint(Hint::EqualIf(9, 1, -2)).unwrap();
        assert_eq!(solver.solve_assuming(&[9, 1, 2]).unwrap(), Answer::Unsatisfiable);
        solver.add_clause(&[guard]).unwrap();
        assert_eq!(solver.solve_assuming(&[1, 2]).unwrap() == Answer::Satisfiable, guard < 0);
        assert_eq!(solver.representative(2) == -solver.representative(1), guard > 0);
        let left = solver.simplify(&[1, 2, 3, 4]).unwrap();
        assert!(left.clauses().flatten().all(|lit| lit.abs() != 9));
    }
}

#[test]
fn sweeping_settles_a_miter_that_search_cannot() {
    let (formula, outputs) = multiplier_miter(16, true);
    for (sweep, expected) in [("true", Answer::Unsatisfiable), ("false", Answer::Unknown)] {
        let mut solver = solver_with(&[("sweep", sweep), ("neighbourhoods", "false")]);
        load(&mut solver, &formula[..formula.len() - 1].to_vec());
        let difference = &formula[formula.len() - 1];
        // The comparison comes in a later call, after the circuits have been solved once.
        solver.add_clause(&[&[-100_000], &difference[..]].concat()).unwrap();
        assert_eq!(solver.solve_assuming(&[-100_000]).unwrap(), Answer::Satisfiable);
        solver.set_limit(Limit::Conflicts(8000));
        assert_eq!(solver.solve_assuming(&[100_000]).unwrap(), expected, "{:?}", solver.statistics());
        assert_eq!(
            solver.candidate_status(outputs[20].0, outputs[20].1) == CandidateStatus::Proved,
            sweep == "true"
        );
    }
}

#[test]
fn candidates_are_proved_or_refuted_and_flow_back() {
    let (mut formula, outputs) = multiplier_miter(3, true);
    formula.pop();
    let mut solver = solver_with(&[("sweep", "false"), ("neighbourhoods", "false"), ("effort", "10000")]);
    let found = Arc::new(Mutex::new(Vec::new()));
    let sink = found.clone();
    solver.set_equivalence(Some(Box::new(move |a, b| sink.lock().unwrap().push([a.abs(), b.abs()]))));
    load(&mut solver, &formula);
    let (right, wrong) = (outputs[3], (outputs[3].0, outputs[4].1));
    [right, wrong].into_iter().for_each(|(a, b)| solver.hint(Hint::Candidate(a, b)).unwrap());
    solver.simplify(&[]).unwrap();
    assert_eq!(
        [right, wrong].map(|(a, b)| solver.candidate_status(a, b)),
        [CandidateStatus::Proved, CandidateStatus::Refuted]
    );
    assert!(
        found.lock().unwrap().iter().any(|pair| pair.contains(&right.1.abs()))
            && solver.statistics().clauses_merged_away > 0
    );
}

#[test]
fn false_candidates_cost_a_bounded_share() {
    let ticks_with = |candidates: usize| {
        let (mut solver, mut rng) =
            (solver_with(&[("neighbourhoods", "false")]), fastrand::Rng::with_seed(3));
        load(&mut solver, &hopeless());
        (0..candidates)
            .for_each(|_| solver.hint(Hint::Candidate(rng.i32(1..450), -rng.i32(450..900))).unwrap());
        solver.set_limit(Limit::Conflicts(30_000));
        assert_eq!(solver.solve().unwrap(), Answer::Unknown);
        solver.statistics().simplify_ticks as f64 / solver.statistics().ticks as f64
    };
    assert!(ticks_with(100_000) < ticks_with(0) + 0.1);
}

#[test]
fn false_candidates_leave_discovery_its_ticks() {
    let (mut formula, _) = multiplier_miter(6, true);
    formula.pop();
    let variables = formula.iter().flatten().map(|lit| lit.abs()).max().unwrap();
    let found_with = |candidates: usize| {
        let mut solver = solver_with(&[("sweep", "false"), ("congruence", "false")]);
        let mut rng = fastrand::Rng::with_seed(3);
        load(&mut solver, &formula);
        for _ in 0..candidates {
            solver.hint(Hint::Candidate(rng.i32(1..=variables), -rng.i32(1..=variables))).unwrap();
        }
        solver.simplify(&[]).unwrap();
        solver.statistics().swept
    };
    let (alone, flooded) = (found_with(0), found_with(20_000));
    assert!(alone > 0 && 2 * flooded > alone, "{flooded} equivalences in place of {alone}");
}
