//! The variables that factoring adds never show: not in a traversal, and not against a phase.

use cleave::{Answer, Solver};

use crate::common::{EAGER, Formula, assert_model, assert_only_needed_variables_are_true, load, solver_with};

const VARIABLES: i32 = 45;

/// Products of literals, which factoring shrinks, and a few long clauses that tie them. Once elimination has
/// followed, resolving the added variables away takes over a hundred times as many clauses.
const TIED_PRODUCTS: &str = "
    -45 16 0 15 -14 -9 -18 -5 0 34 -42 0 -24 30 0 -45 -15 0 14 -36 0 -40 -15 0 30 31 0 -37 -42 0 4 18 0
    -41 17 0 2 -45 0 -32 -23 0 39 2 0 22 25 0 -23 14 0 44 -37 0 33 9 0 -16 36 -25 -38 6 0 -32 -29 0 -20 9
    0 18 43 0 4 31 0 -29 -26 0 11 31 0 -20 22 0 18 38 0 39 1 0 -40 -45 0 11 30 0 -3 -36 0 33 17 0 1 10 0
    -24 43 0 -29 -36 0 2 -15 0 -41 -19 0 -12 -21 0 -12 44 0 14 -7 0 -41 22 0 -20 -28 0 17 25 0 -32 -7 0
    -13 14 0 -12 34 0 -32 -26 0 35 -45 0 4 38 0 -10 7 28 -43 42 0 -3 -23 0 4 -24 0 22 9 0 39 -40 0 -3 -26
    0 -21 -6 0 1 -45 0 11 -24 0 44 -21 0 31 18 0 -21 5 0 -27 31 0 -35 3 -17 24 37 0 -29 -3 0 -3 -7 0 -27
    43 0 17 -19 0 -40 35 0 44 5 0 -15 10 0 -19 -28 0 -8 -21 0 -32 -13 0 34 5 0 -2 23 19 -30 -34 0 -37 -6 0
    -8 -6 0 45 26 -22 -31 21 0 35 16 0 30 43 0 44 -42 0 34 -21 0 -13 -26 0 -12 -8 0 -19 9 0 30 18 0 -8 5 0
    -32 -3 0 39 -45 0 31 38 0 17 -28 0 -13 -3 0 -27 -24 0 -41 -20 0 35 10 0 -37 34 0 -24 31 0 1 -15 0 -41
    33 0 4 43 0 33 22 0 -26 14 0 -29 14 0 -39 32 41 -11 12 0 39 10 0 40 13 20 27 -44 0 11 43 0 -13 -7 0
    -29 -7 0 33 -28 0 -24 38 0 -20 17 0 1 16 0 1 35 0 35 2 0 -8 -37 0 39 35 0 -41 -28 0 -27 18 0 33 25 0 2
    10 0 -23 -7 0 -1 29 -33 -4 8 0 -12 -42 0 5 -42 0 -23 -26 0 11 -27 0 17 22 0 9 -28 0 5 -6 0 -19 22 0 11
    4 0 -12 -37 0 -26 -36 0 9 25 0 -8 -42 0 -40 10 0 -15 16 0 -37 -21 0";

fn tied_products() -> Formula {
    let lits: Vec<i32> = TIED_PRODUCTS.split_whitespace().map(|lit| lit.parse().unwrap()).collect();
    lits.split_inclusive(|&lit| lit == 0).map(|clause| clause[..clause.len() - 1].to_vec()).collect()
}

fn factored(formula: &Formula, options: &[(&str, &str)]) -> Solver {
    let without_structure = [("symmetry", "false"), ("counting", "false"), ("cases", "false")];
    let by_search = [("threads", "1"), ("strategy", "portfolio"), ("lucky", "false")];
    let mut solver = solver_with(&[&EAGER[..], &without_structure, &by_search, options].concat());
    load(&mut solver, formula);
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    assert!(solver.statistics().factored > 0 && solver.statistics().eliminated > 0);
    solver
}

#[test]
fn a_traversal_has_only_the_variables_of_the_caller() {
    let formula = tied_products();
    let no_other_use_for_originals = [("parity", "false"), ("exhaustion", "false")];
    for options in [&[][..], &no_other_use_for_originals] {
        let mut clauses = Formula::new();
        factored(&formula, options).traverse(&[], |clause, _| clauses.push(clause.to_vec())).unwrap();
        assert!(clauses.iter().flatten().all(|lit| lit.abs() <= VARIABLES));
        assert!(clauses.len() < 2 * formula.len(), "{} clauses", clauses.len());

        let mut other = solver_with(&[]);
        load(&mut other, &clauses);
        for clause in &formula {
            let negated: Vec<i32> = clause.iter().map(|&lit| -lit).collect();
            assert_eq!(other.solve_assuming(&negated).unwrap(), Answer::Unsatisfiable);
        }
    }
}

#[test]
fn phases_that_are_set_after_factoring_hold() {
    let formula = tied_products();
    let mut solver = factored(&formula, &[]);
    (1..=VARIABLES).for_each(|var| solver.set_phase(-var).unwrap());
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    assert_model(&mut solver, &formula);
    assert_only_needed_variables_are_true(&mut solver, &formula, VARIABLES);
}
