//! Hard calls: cuts, helpers, and what outlives a call.

use cleave::{Answer, Limit};

use crate::common::formulas::{hopeless, modular, pigeonhole};
use crate::common::{assert_model, load, solver_with};

#[test]
fn a_modular_formula_is_solved_side_by_side() {
    let formula = modular(4, 6, 150, 600);
    for (threads, enumerated) in [("1", "0"), ("2", "2"), ("4", "1000")] {
        let options = [("threads", threads), ("strategy", "cutset"), ("parallel_delay", "0"), ("cut_enumerate", enumerated)];
        let mut solver = solver_with(&options);
        load(&mut solver, &formula);
        assert_eq!(solver.solve_assuming(&[7, -400]).unwrap(), Answer::Satisfiable);
        assert_model(&mut solver, &[formula.clone(), vec![vec![7], vec![-400]]].concat());
        assert_eq!(solver.statistics().sides, 6);
    }
}

#[test]
fn one_unsatisfiable_side_ends_the_call_however_hard_the_other() {
    let shifted = pigeonhole(6).into_iter().map(|clause| clause.iter().map(|lit| lit + 1000 * lit.signum()).chain([-2000]).collect());
    let mut solver = solver_with(&[("strategy", "cutset"), ("parallel_delay", "0"), ("cut_side", "30"), ("simplify", "false")]);
    load(&mut solver, &hopeless().into_iter().chain(shifted).chain([vec![1, 1001, 2]]).collect());
    solver.set_limit(Limit::Conflicts(200_000));
    assert_eq!(solver.solve_assuming(&[3, 2000]).unwrap(), Answer::Unsatisfiable);
    assert_eq!((solver.core(), solver.statistics().split_answers), (vec![2000], 1));
}

#[test]
fn short_calls_start_no_helpers_and_long_ones_share_clauses() {
    let mut solver = solver_with(&[("threads", "3")]);
    load(&mut solver, &hopeless());
    solver.set_limit(Limit::Conflicts(100));
    solver.solve().unwrap();
    assert_eq!(solver.statistics().parallel_calls, 0);
    solver.set_limit(Limit::Conflicts(30_000));
    solver.solve().unwrap();
    assert!(solver.statistics().parallel_calls == 1 && solver.statistics().imported > 0);
}
