//! How passes and search share a call's time.

use cleave::{Answer, Limit};

use crate::common::formulas::{multiplier_miter, pigeonhole, random_3sat, shuffled};
use crate::common::{Formula, load, solver_with};

fn ticks_to_refute(
    formula: &Formula,
    options: &[(&str, &str)],
    earlier_calls: usize,
    assumptions: &[i32],
) -> u64 {
    let mut solver = solver_with(options);
    (0..earlier_calls).for_each(|_| assert_eq!(solver.solve().unwrap(), Answer::Satisfiable));
    load(&mut solver, formula);
    solver.set_limit(Limit::Ticks(200_000_000));
    assert_eq!(solver.solve_assuming(assumptions).unwrap(), Answer::Unsatisfiable);
    solver.statistics().ticks
}

#[test]
fn a_miter_costs_the_same_in_any_call_and_under_an_assumption() {
    const GUARD: i32 = 1_000_000;
    let (mut miter, _) = multiplier_miter(32, true);
    let first = ticks_to_refute(&miter, &[], 0, &[]);
    assert!(ticks_to_refute(&miter, &[], 1000, &[]) <= 2 * first);
    miter.last_mut().unwrap().push(-GUARD);
    assert!(ticks_to_refute(&miter, &[], 0, &[GUARD]) <= 2 * first);
}

#[test]
fn a_miter_is_swept_however_its_variables_are_numbered() {
    let (miter, _) = multiplier_miter(24, true);
    assert!(ticks_to_refute(&shuffled(&miter, 3), &[], 0, &[]) <= 3 * ticks_to_refute(&miter, &[], 0, &[]));
}

#[test]
fn a_sweep_that_keeps_succeeding_leaves_the_search_its_turn() {
    // A large miter without its last clause has models, and sweeping it helps the pigeons not at all.
    let (mut formula, _) = multiplier_miter(128, true);
    formula.pop();
    let shift = |clause: Vec<i32>| clause.iter().map(|lit| lit + 1_000_000 * lit.signum()).collect();
    formula.extend(pigeonhole(7).into_iter().map(shift));
    let plain = ticks_to_refute(&formula, &[("simplify", "false")], 0, &[]);
    assert!(ticks_to_refute(&formula, &[], 0, &[]) <= 6 * plain + 10_000_000);
}

#[test]
fn a_cut_whose_sides_do_not_converge_is_given_up() {
    let mut solver = solver_with(&[("strategy", "som"), ("threads", "3")]);
    load(&mut solver, &random_3sat(1, 1, 210, 1000));
    solver.set_limit(Limit::Ticks(1_000_000_000));
    assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
    assert!(solver.statistics().sides > 0);
}
