//! No ordinary shape costs quadratic time: ten times the size takes at most fifteen times the ticks.

use cleave::{Answer, Solver};

use crate::common::formulas::pigeonhole;
use crate::common::solver_with;

/// `run` builds and solves the shape at a size. Passes run at once, and when they would of themselves.
fn assert_linear(size: i32, run: impl Fn(&mut Solver, i32)) {
    for delay in ["4", "0"] {
        let [small, large] = [size, 10 * size].map(|size| {
            let mut solver = solver_with(&[("simplify_delay", delay)]);
            run(&mut solver, size);
            solver.statistics().ticks + solver.statistics().case_ticks
        });
        assert!(large >= 2 * small, "the work is not counted: {small} and {large} ticks");
        assert!(large <= 15 * small, "{small} and {large} ticks with a delay of {delay}");
    }
}

fn add(solver: &mut Solver, clause: impl IntoIterator<Item = i32>) {
    solver.add_clause(&clause.into_iter().collect::<Vec<_>>()).unwrap();
}

fn negations(last: i32) -> Vec<i32> {
    (1..=last).map(|var| -var).collect()
}

#[test]
fn a_long_clause_under_assumptions() {
    assert_linear(30_000, |solver, size| {
        add(solver, 1..=size);
        assert_eq!(solver.solve_assuming(&negations(size - 1)).unwrap(), Answer::Satisfiable);
        assert_eq!(solver.solve_assuming(&negations(size)).unwrap(), Answer::Unsatisfiable);
        assert_eq!(solver.core().len(), size as usize);
    });
}

#[test]
fn a_long_clause_under_decisions() {
    assert_linear(30_000, |solver, size| {
        add(solver, negations(size));
        (1..=size).for_each(|var| solver.freeze(var).unwrap());
        assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    });
}

#[test]
fn many_assumptions_before_a_search() {
    assert_linear(20_000, |solver, size| {
        let shift = |lit: &i32| lit + lit.signum() * 2 * size;
        (1..=size).for_each(|var| add(solver, [var, size + var]));
        pigeonhole(5).iter().for_each(|clause| add(solver, clause.iter().map(shift).chain([size])));
        assert_eq!(solver.solve_assuming(&negations(size)).unwrap(), Answer::Unsatisfiable);
    });
}

#[test]
fn many_learned_units() {
    assert_linear(10_000, |solver, size| {
        add(solver, 1..=size);
        for var in 1..=size {
            [1, -1].into_iter().for_each(|sign| add(solver, [-var, sign * (size + var)]));
        }
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
    });
}

#[test]
fn a_variable_in_every_clause() {
    assert_linear(10_000, |solver, size| {
        for var in 2..=size {
            let hub = if var % 2 == 0 { 1 } else { -1 };
            add(solver, [hub, var, var + 1]);
            add(solver, [hub, -var, -var - 1, size + 1 + var]);
        }
        assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    });
}

#[test]
fn a_pairwise_at_most_one() {
    assert_linear(30_000, |solver, clauses| {
        let size = (2 * clauses).isqrt();
        (1..=size).for_each(|first| (1..first).for_each(|second| add(solver, [-first, -second])));
        add(solver, 1..=size);
        assert_eq!(solver.solve_assuming(&negations(size - 1)).unwrap(), Answer::Satisfiable);
    });
}
