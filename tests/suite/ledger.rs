//! Who gets time: CONTRACT.md 29, 34 and 40.

use cleave::{Answer, Limit, Solver};

use crate::common::cli::Scratch;
use crate::common::formulas::*;
use crate::common::structured::ramsey;
use crate::common::*;

fn ticks_of(solver: &Solver, task: &str) -> u64 {
    solver.profile().find(|it| it.name == task).unwrap().ticks
}

fn search_ticks(solver: &Solver) -> u64 {
    solver.statistics().ticks - solver.statistics().simplify_ticks
}

/// A scoped query on two multipliers, which only cases decide. Gives the literal to assume.
fn add_scoped_query(solver: &mut Solver, first: i32) -> i32 {
    let mut circuit = Circuit::default();
    let [x, y, w] = [(); 3].map(|()| circuit.word(16));
    let (products, tie) = ([&x, &y].map(|it| circuit.product(it, &w, false)), circuit.equal(&x, &y));
    let same = circuit.equal(&products[0], &products[1]);
    let query = circuit.and(tie, -same);
    let shift = |lit: &i32| lit + first * lit.signum();
    load(solver, &circuit.clauses.iter().map(|clause| clause.iter().map(shift).collect()).collect());
    shift(&query)
}

#[test]
fn tasks_that_find_nothing_take_a_tenth_of_the_time() {
    let mut solver = solver_with(&[]);
    load(&mut solver, &random_3sat(3, 1, 2000, 9000));
    for call in 0..12 {
        solver.set_limit(Limit::Ticks(10_000_000));
        assert_eq!(solver.solve_assuming(&[call + 1]).unwrap(), Answer::Unknown);
    }
    let wasted: u64 = solver.profile().filter(|task| task.successes == 0).map(|task| task.ticks).sum();
    let all = search_ticks(&solver) + solver.profile().map(|task| task.ticks).sum::<u64>();
    assert!(wasted > 0 && wasted < all / 10, "{:?}", solver.profile().collect::<Vec<_>>());
}

#[test]
fn nothing_is_advanced_to_a_solver_that_has_not_searched() {
    let mut solver = solver_with(&[]);
    let (formula, _) = multiplier_miter(16, true);
    load(&mut solver, &formula[..formula.len() - 1].to_vec());
    (2..=4).for_each(|input| assert_eq!(solver.solve_assuming(&[input]).unwrap(), Answer::Satisfiable));
    assert_eq!(solver.profile().map(|task| task.ticks).sum::<u64>(), 0);
}

#[test]
fn short_calls_earn_elimination_and_no_sweep() {
    let mut solver = solver_with(&[]);
    let (formula, _) = multiplier_miter(16, true);
    load(&mut solver, &formula[..formula.len() - 1].to_vec());
    (0..400)
        .for_each(|call| assert_eq!(solver.solve_assuming(&[2 + call % 8]).unwrap(), Answer::Satisfiable));
    assert!(solver.statistics().eliminated > 0);
    assert_eq!(ticks_of(&solver, "sweep") + ticks_of(&solver, "cases"), 0);
}

#[test]
fn no_kind_of_limit_switches_cases_off() {
    for limit in [Limit::Decisions(100_000), Limit::Propagations(20_000_000), Limit::Conflicts(50_000)] {
        let mut solver = solver_with(&[]);
        let query = add_scoped_query(&mut solver, 0);
        solver.set_limit(limit);
        assert_eq!(solver.solve_assuming(&[query]).unwrap(), Answer::Unsatisfiable);
        assert_eq!(solver.statistics().case_answers, 1);
    }
}

#[test]
fn retired_variables_do_not_keep_cases_from_opening() {
    let ticks_after = |history: i32| {
        let mut solver = solver_with(&[]);
        for activation in 3..3 + history {
            solver.add_clause(&[-activation, 1, 2]).unwrap();
            solver.solve_assuming(&[activation]).unwrap();
            solver.add_clause(&[-activation]).unwrap();
        }
        let (query, before) = (add_scoped_query(&mut solver, history + 3), solver.statistics().ticks);
        solver.set_limit(Limit::Ticks(60_000_000));
        assert_eq!(solver.solve_assuming(&[query]).unwrap(), Answer::Unsatisfiable);
        solver.statistics().ticks - before
    };
    assert!(ticks_after(100_000) < 5 * ticks_after(0));
}

#[test]
fn a_symmetric_copy_goes_on_after_each_limit() {
    let mut solver = solver_with(&[]);
    load(&mut solver, &ramsey(18, 4));
    let mut answers = (0..100).map(|_| {
        solver.set_limit(Limit::Ticks(4_000_000));
        solver.solve().unwrap()
    });
    assert_eq!(answers.find(|&answer| answer != Answer::Unknown), Some(Answer::Unsatisfiable));
    assert_eq!(solver.statistics().symmetry_answers, 1);
}

#[test]
fn statistics_and_the_command_show_each_task() {
    let (mut solver, formula) = (solver_with(&[]), multiplier_miter(16, true).0);
    load(&mut solver, &formula);
    assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
    let count = |name| solver.statistics().named().find(|it| it.0 == name).unwrap().1;
    assert_eq!(count("ticks_of_sweep"), ticks_of(&solver, "sweep"));
    assert!(count("successes_of_sweep") > 0);
    let ran = Scratch::new().with("miter.cnf", dimacs(&formula)).cleave("-q --profile --threads 1 miter.cnf");
    assert!(ran.out.lines().any(|line| line.starts_with("c sweep ")), "{}", ran.out);
}
