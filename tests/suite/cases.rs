//! Equalities that hold in a scope or in a case. Without cases, each of these queries is hopeless.

use cleave::{Answer, Context, Hint, Limit, ProofFormat, Propagator, Solver};

use crate::common::formulas::{Circuit, shuffled};
use crate::common::{Formula, SharedBytes, assert_drat, assert_model, load, lrat, solver_with};

const BITS: usize = 14;
/// Several times what any of them takes.
const TICKS: u64 = 150_000_000;

fn solve(solver: &mut Solver, assumptions: &[i32]) -> Answer {
    solver.set_limit(Limit::Ticks(TICKS));
    solver.solve_assuming(assumptions).unwrap()
}

fn all_ticks(solver: &Solver) -> u64 {
    solver.statistics().ticks + solver.statistics().case_ticks
}

/// Two products whose first factors are equal if `tie` holds, and which differ if `differ` does.
struct Scope {
    tie: i32,
    differ: i32,
    factors: [Vec<i32>; 2],
    products: [Vec<i32>; 2],
}

fn scope(circuit: &mut Circuit) -> Scope {
    let [x, y, w] = [(); 3].map(|()| circuit.word(BITS));
    let products = [&x, &y].map(|factor| circuit.product(factor, &w, false));
    let (tie, differ) = (circuit.equal(&x, &y), -circuit.equal(&products[0], &products[1]));
    Scope { tie, differ, factors: [x, y], products }
}

/// Says that `x` equals `y` in one of `ways` ways, each through another word.
fn tie_by_cases(circuit: &mut Circuit, x: &[i32], y: &[i32], ways: usize) {
    let mut way = || {
        let between = circuit.word(x.len());
        let (first, second) = (circuit.equal(x, &between), circuit.equal(&between, y));
        circuit.and(first, second)
    };
    let ways = (0..ways).map(|_| way()).collect();
    circuit.clauses.push(ways);
}

/// Products in a row, whose inputs agree in each of `ways` cases, and whose last outputs differ.
fn stages(count: usize, ways: usize) -> Formula {
    let mut circuit = Circuit::default();
    let start = circuit.word(BITS);
    let mut outputs = [start.clone(), start];
    for _ in 0..count {
        let [x, y] = [(); 2].map(|()| circuit.word(BITS));
        tie_by_cases(&mut circuit, &x, &y, ways);
        outputs = [circuit.product(&outputs[0], &x, false), circuit.product(&outputs[1], &y, false)];
    }
    let same = circuit.equal(&outputs[0], &outputs[1]);
    circuit.clauses.push(vec![-same]);
    circuit.clauses
}

/// `c ? f(a) : f(b)` differs from `f(c ? a : b)`.
fn shared_unit(is_restructured: bool) -> Formula {
    let mut circuit = Circuit::default();
    let (condition, [a, b, w]) = (circuit.input(), [(); 3].map(|()| circuit.word(BITS)));
    let [of_a, of_b] = [&a, &b].map(|factor| circuit.product(factor, &w, false));
    let (late, early) = (circuit.select(condition, &of_a, &of_b), circuit.select(condition, &a, &b));
    let of_early = circuit.product(&early, &w, is_restructured);
    let same = circuit.equal(&late, &of_early);
    circuit.clauses.push(vec![-same]);
    circuit.clauses
}

#[test]
fn a_guarded_fact_merges_in_its_scope_and_nowhere_else() {
    let (mut circuit, mut solver) = (Circuit::default(), solver_with(&[]));
    let Scope { differ, factors: [x, y], products, .. } = scope(&mut circuit);
    let guard = circuit.input();
    load(&mut solver, &circuit.clauses);
    x.iter().zip(&y).for_each(|(&x, &y)| solver.hint(Hint::EqualIf(guard, x, y)).unwrap());
    assert_eq!(solve(&mut solver, &[differ, guard]), Answer::Unsatisfiable);
    assert_eq!((solver.core(), solver.statistics().case_answers), (vec![differ, guard], 1));
    assert_ne!(solver.representative(products[0][3]), solver.representative(products[1][3]));
    solver.add_clause(&[-guard]).unwrap();
    assert_eq!(solve(&mut solver, &[differ]), Answer::Satisfiable);
    assert_model(&mut solver, &circuit.clauses);
}

#[test]
fn a_core_holds_only_the_conditions_that_it_needed() {
    let (mut circuit, mut solver) = (Circuit::default(), solver_with(&[]));
    let scopes = [(); 3].map(|()| scope(&mut circuit));
    let (free, data) = (circuit.input(), scopes[0].factors[0][2]);
    load(&mut solver, &circuit.clauses);
    let assumptions = [free, scopes[0].tie, data, scopes[1].tie, scopes[2].tie, scopes[1].differ];
    assert_eq!(solve(&mut solver, &assumptions), Answer::Unsatisfiable);
    assert_eq!(solver.core(), [scopes[1].differ, scopes[1].tie]);
}

#[test]
fn a_second_call_in_a_scope_reuses_the_first() {
    let (mut circuit, mut solver) = (Circuit::default(), solver_with(&[]));
    let Scope { tie, products: [left, right], .. } = scope(&mut circuit);
    load(&mut solver, &circuit.clauses);
    let mut ticks = Vec::new();
    for bit in [BITS - 1, BITS - 2] {
        let known = circuit.clauses.len();
        let differ = circuit.xor(left[bit], right[bit]);
        load(&mut solver, &circuit.clauses[known..].to_vec());
        assert_eq!(solve(&mut solver, &[tie, differ]), Answer::Unsatisfiable);
        ticks.push(all_ticks(&solver));
    }
    assert_eq!((solver.statistics().cases_opened, solver.statistics().case_answers), (1, 2));
    assert!(5 * (ticks[1] - ticks[0]) < ticks[0], "{ticks:?}");
}

#[test]
fn an_equality_that_comes_after_elimination_still_merges() {
    let (mut circuit, mut solver) = (Circuit::default(), solver_with(&[("simplify_delay", "0")]));
    let [x, y, w] = [(); 3].map(|()| circuit.word(BITS));
    let products = [&x, &y].map(|factor| circuit.product(factor, &w, false));
    load(&mut solver, &circuit.clauses);
    assert_eq!(solve(&mut solver, &products[0][..6]), Answer::Satisfiable);
    assert!(solver.statistics().eliminated > 100);
    circuit.clauses.clear();
    let (tie, same) = (circuit.equal(&x, &y), circuit.equal(&products[0], &products[1]));
    load(&mut solver, &circuit.clauses);
    assert_eq!(solve(&mut solver, &[tie, -same]), Answer::Unsatisfiable);
}

#[test]
fn a_read_after_a_write_at_an_equal_address_gives_the_value() {
    let (mut circuit, mut solver) = (Circuit::default(), solver_with(&[]));
    let ([written, read], [value, w]) =
        ([(); 2].map(|()| circuit.word(3)), [(); 2].map(|()| circuit.word(BITS)));
    let mut cells = Vec::new();
    for address in 0..8 {
        let bits =
            written.iter().enumerate().map(|(at, &bit)| if address >> at & 1 == 1 { bit } else { -bit });
        let (is_hit, old) = (bits.reduce(|all, bit| circuit.and(all, bit)).unwrap(), circuit.word(BITS));
        cells.push(circuit.select(is_hit, &value, &old));
    }
    for &bit in &read {
        cells = cells.chunks(2).map(|pair| circuit.select(bit, &pair[1], &pair[0])).collect();
    }
    let products = [&cells[0], &value].map(|factor| circuit.product(factor, &w, false));
    let (tie, same) = (circuit.equal(&written, &read), circuit.equal(&products[0], &products[1]));
    load(&mut solver, &circuit.clauses);
    assert_eq!(solve(&mut solver, &[tie, -same]), Answer::Unsatisfiable);
    assert_eq!(solve(&mut solver, &[-same]), Answer::Satisfiable);
}

#[test]
fn splits_refute_with_a_proof_on_any_number_of_threads() {
    let formulas = [stages(1, 4), stages(3, 3), shared_unit(false), shared_unit(true)];
    for (formula, threads) in formulas.iter().zip(["2", "1", "8", "1"]) {
        let (formula, proof) = (shuffled(formula, 1), SharedBytes::default());
        let mut solver = solver_with(&[("threads", threads)]);
        solver.open_proof(proof.clone(), ProofFormat::BinaryDrat).unwrap();
        load(&mut solver, &formula);
        assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
        solver.close_proof().unwrap();
        assert_drat(&formula, &proof.bytes());
    }
}

#[test]
fn lifting_keeps_stages_from_multiplying() {
    let mut solver = solver_with(&[("neighbourhoods", "false"), ("eliminate", "false")]);
    load(&mut solver, &shuffled(&stages(8, 3), 2));
    assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
    let stats = solver.statistics();
    assert!(stats.merges_lifted >= 7 * BITS as u64 && stats.cases_opened <= 4 * 8, "{stats:?}");
}

#[test]
fn cases_under_an_assumption_name_it_in_the_core_and_no_other() {
    let (mut circuit, mut solver) = (Circuit::default(), solver_with(&[]));
    let ([wanted, other], active) = ([(); 2].map(|()| scope(&mut circuit)), circuit.input());
    tie_by_cases(&mut circuit, &wanted.factors[0], &wanted.factors[1], 3);
    circuit.clauses.last_mut().unwrap().push(-active);
    load(&mut solver, &circuit.clauses);
    assert_eq!(solve(&mut solver, &[other.tie, active, wanted.differ]), Answer::Unsatisfiable);
    assert_eq!(solver.core(), [wanted.differ, active]);
}

#[test]
fn deterministic_runs_with_cases_repeat() {
    let run = || {
        let mut solver = solver_with(&[("threads", "3"), ("deterministic", "true")]);
        load(&mut solver, &stages(2, 3));
        assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
        solver.statistics()
    };
    assert_eq!(run(), run());
}

struct Agreeable;

impl Propagator for Agreeable {
    fn check_model(&mut self, _model: &[i32], _context: &mut Context) -> bool {
        true
    }
}

#[test]
fn cases_and_helpers_work_beside_a_propagator() {
    let (formula, proof) = (shared_unit(false), SharedBytes::default());
    let mut solver = solver_with(&[("threads", "2")]);
    solver.open_proof(proof.clone(), ProofFormat::Lrat).unwrap();
    solver.set_propagator(Some(Box::new(Agreeable))).unwrap();
    load(&mut solver, &formula);
    (1..=3 * BITS as i32).for_each(|var| solver.observe(var).unwrap());
    assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
    assert_eq!((solver.statistics().case_answers, solver.statistics().parallel_calls), (1, 1));
    solver.close_proof().unwrap();
    lrat::check_refutation(&formula, &proof.text()).unwrap();
}

#[test]
fn short_calls_open_no_case() {
    let (mut circuit, mut solver) = (Circuit::default(), solver_with(&[]));
    let Scope { tie, factors, .. } = scope(&mut circuit);
    load(&mut solver, &circuit.clauses);
    factors[0].iter().for_each(|&bit| assert_eq!(solve(&mut solver, &[tie, bit]), Answer::Satisfiable));
    assert_eq!(solver.statistics().case_ticks, 0);
}
