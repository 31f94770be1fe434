//! A phase holds until it is cleared.

use cleave::{Answer, Hint, Solver};

use crate::common::formulas::random_3sat;
use crate::common::{EAGER, assert_model, assert_only_needed_variables_are_true, load, solver_with};

fn with_false_phase_on_2(formula: &[[i32; 2]]) -> Solver {
    let mut solver = solver_with(&[]);
    formula.iter().for_each(|clause| solver.add_clause(clause).unwrap());
    solver.set_phase(-2).unwrap();
    solver
}

fn value_of_2(solver: &mut Solver) -> Option<bool> {
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    solver.value(2)
}

#[test]
fn a_phase_outlasts_merging_removal_restoring_and_copying() {
    for (a, b) in [(1, 2), (2, 1), (-1, 2), (2, 9)] {
        let mut solver = with_false_phase_on_2(&[[1, 3], [2, 3]]);
        solver.hint(Hint::Equal(a, b)).unwrap();
        assert_eq!(value_of_2(&mut solver), Some(false));
        solver.simplify(&[]).unwrap();
        assert_eq!(value_of_2(&mut solver), Some(false));
        solver.add_clause(&[2, 4]).unwrap();
        assert_eq!(value_of_2(&mut solver.try_clone().unwrap()), Some(false));
        solver.set_phase(2).unwrap();
        assert_eq!(value_of_2(&mut solver), Some(true));
    }
}

#[test]
fn clearing_a_phase_leaves_that_of_an_equal_variable() {
    let mut solver = with_false_phase_on_2(&[[1, 3], [2, 3]]);
    solver.set_phase(-1).unwrap();
    solver.hint(Hint::Equal(1, 2)).unwrap();
    solver.clear_phase(1).unwrap();
    assert_eq!(value_of_2(&mut solver), Some(false));
}

#[test]
fn setting_a_phase_does_not_end_the_model() {
    let mut solver = with_false_phase_on_2(&[[1, 2], [-1, 3]]);
    solver.simplify(&[]).unwrap();
    assert_eq!(value_of_2(&mut solver), Some(false));
    (1..=3).for_each(|var| solver.set_phase(if var == 2 { 2 } else { -var }).unwrap());
    assert_eq!([1, 2, 3].map(|var| solver.value(var)), [Some(true), Some(false), Some(true)]);
    assert_eq!(value_of_2(&mut solver), Some(true));
}

#[test]
fn with_all_phases_false_no_variable_is_true_unless_a_clause_needs_it() {
    let settings = [
        [("threads", "1"), ("lookahead_share", "0")],
        [("threads", "1"), ("lookahead_share", "1000")],
        [("threads", "4"), ("strategy", "portfolio")],
        [("threads", "2"), ("strategy", "lookahead")],
        [("threads", "2"), ("strategy", "cutset")],
    ];
    for (setting, seed) in settings.iter().flat_map(|setting| (0..6).map(move |seed| (setting, seed))) {
        let formula = [random_3sat(seed, 1, 60, 200), random_3sat(seed, 59, 90, 120)].concat();
        let mut solver = solver_with(&[&EAGER[..], setting].concat());
        load(&mut solver, &formula);
        // Helpers that exist already must learn of the phases.
        assert_eq!(solver.solve_assuming(&[200]).unwrap(), Answer::Satisfiable);
        (1..=148).for_each(|var| solver.set_phase(-var).unwrap());
        assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
        assert_model(&mut solver, &formula);
        assert_only_needed_variables_are_true(&mut solver, &formula, 148);
    }
}
