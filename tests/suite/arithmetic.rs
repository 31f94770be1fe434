//! Sums and products that are equal as words, and above all those that are not.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cleave::{Answer, Context, Limit, ProofFormat, Propagator, Solver};

use crate::common::cli::{Scratch, run};
use crate::common::datapath::{ADDERS, Adder, Datapath, Multiplier, TRUE, Word};
use crate::common::formulas::shuffled;
use crate::common::*;

const ARRAY: Multiplier = Multiplier { is_booth: false, is_tree: false, adder: Adder::Ripple };
const BOOTH_TREE: Multiplier = Multiplier { is_booth: true, is_tree: true, adder: Adder::KoggeStone };
/// Nothing but arithmetic decides these formulas within so many ticks.
const TICKS: u64 = 60_000_000;

fn solve(solver: &mut Solver, assumptions: &[i32]) -> Answer {
    solver.set_limit(Limit::Ticks(TICKS));
    solver.solve_assuming(assumptions).unwrap()
}

/// Says that the two words which `sides` makes of three inputs differ.
fn miter(
    bits: usize,
    has_only_ands: bool,
    sides: impl Fn(&mut Datapath, [&[i32]; 3]) -> [Word; 2],
) -> Formula {
    let mut path = Datapath::new(has_only_ands);
    let [x, y, z] = [(); 3].map(|()| path.circuit.word(bits));
    let [a, b] = sides(&mut path, [&x, &y, &z]);
    let differences = path.differences(&a, &b);
    path.circuit.clauses.push(differences);
    path.circuit.clauses
}

fn architectures() -> Vec<(String, Formula)> {
    let miter_of = |(number, adder): (usize, Adder)| {
        let multiplier = Multiplier { is_booth: number % 2 == 1, is_tree: number % 3 != 2, adder };
        let formula = miter(20, number >= 5, |path, [x, y, _]| {
            [path.multiply(x, y, 40, multiplier), path.multiply(y, x, 40, ARRAY)]
        });
        (format!("{number} {multiplier:?}"), formula)
    };
    ADDERS.into_iter().cycle().take(10).enumerate().map(miter_of).collect()
}

fn identities() -> Vec<(String, Formula)> {
    const BITS: usize = 20;
    let times = |path: &mut Datapath, a: &[i32], b: &[i32]| path.multiply(a, b, BITS, ARRAY);
    let constant =
        |value: u32| (0..BITS).map(|at| if value >> at & 1 == 1 { TRUE } else { -TRUE }).collect::<Word>();
    let distribution = miter(BITS, true, |path, [x, y, z]| {
        let (sum, xy, xz) = (path.add(y, z, Adder::Sklansky), times(path, x, y), times(path, x, z));
        [times(path, x, &sum), path.add(&xy, &xz, Adder::Ripple)]
    });
    let association = miter(BITS, false, |path, [x, y, z]| {
        let (xy, yz) = (times(path, x, y), times(path, y, z));
        [times(path, &xy, z), times(path, x, &yz)]
    });
    let square = miter(BITS, false, |path, [x, y, _]| {
        let (sum, xx, xy) = (path.add(x, y, Adder::Ripple), times(path, x, x), times(path, x, y));
        [times(path, x, &sum), path.add(&xx, &xy, Adder::Ripple)]
    });
    let constants = miter(BITS, true, |path, [x, y, _]| {
        let (scaled, product) = (times(path, x, &constant(0x5AD3)), times(path, x, y));
        [times(path, &scaled, y), times(path, &product, &constant(0x5AD3))]
    });
    let signed = miter(14, false, |path, [x, y, _]| {
        let [x, y] = [x, y].map(|word| [word, &[word[13]; 14]].concat());
        [path.multiply(&x, &y, 28, BOOTH_TREE), path.multiply(&y, &x, 28, ARRAY)]
    });
    let names = ["distribution", "association", "square", "constants", "signed"];
    names.map(String::from).into_iter().zip([distribution, association, square, constants, signed]).collect()
}

fn is_refuted_by_arithmetic(formula: &Formula, seed: u64) -> bool {
    let mut solver = solver_with(&[("exhaustion", "false")]);
    load(&mut solver, &shuffled(formula, seed));
    solve(&mut solver, &[]) == Answer::Unsatisfiable && solver.statistics().words_proved > 0
}

fn assert_refuted_by_arithmetic(formulas: Vec<(String, Formula)>) {
    for ((name, formula), seed) in formulas.into_iter().zip(0..) {
        assert!(is_refuted_by_arithmetic(&formula, seed), "{name}");
    }
}

#[test]
fn a_quotient_and_a_remainder_give_the_dividend_in_any_order() {
    let formula = miter(20, false, |path, [n, d, _]| {
        let [quotient, rest] = path.divide(n, d);
        let product = path.multiply(&quotient, d, 20, ARRAY);
        [path.add(&product, &rest, Adder::Ripple), n.to_vec()]
    });
    (0..7).for_each(|seed| assert!(is_refuted_by_arithmetic(&formula, seed), "{seed}"));
}

#[test]
fn multipliers_of_any_architecture_are_equal() {
    assert_refuted_by_arithmetic(architectures());
}

#[test]
fn identities_of_words_hold() {
    assert_refuted_by_arithmetic(identities());
}

/// Two multipliers, of which the first has a fault in one gate. It shows where the first `trigger` inputs have
/// one pattern. Gives their inputs, and for each bit that they differ in it.
fn with_fault(bits: usize, gate: usize, trigger: usize) -> (Datapath, Word, Word) {
    let mut path = Datapath::new(gate.is_multiple_of(2));
    let inputs = path.circuit.word(2 * bits);
    let (x, y) = inputs.split_at(bits);
    let trigger =
        path.all(inputs[..trigger].iter().map(|&input| if input % 3 == 0 { input } else { -input }));
    path.fault = Some((path.gates.len() + gate / 2, trigger));
    let faulty = path.multiply(x, y, 2 * bits, Multiplier { adder: Adder::Sklansky, is_tree: true, ..ARRAY });
    let has_fault = path.fault.take().is_none();
    let sound = path.multiply(y, x, 2 * bits, ARRAY);
    let differences = if has_fault { path.differences(&faulty, &sound) } else { Word::new() };
    (path, inputs, differences)
}

#[test]
fn no_flipped_gate_of_a_small_multiplier_is_missed() {
    const BITS: usize = 5;
    let (mut words, mut faults) = (0, 0);
    for (gate, trigger) in (0..700).flat_map(|gate| [(gate, 0), (gate, 2 * BITS)]) {
        let (path, inputs, differences) = with_fault(BITS, gate, trigger);
        let mut solver = solver_with(&[("simplify_delay", "0"), ("exhaustion", "false")]);
        load(&mut solver, &path.circuit.clauses);
        for (&difference, can_differ) in differences.iter().zip(path.can_be_true(&inputs, &differences)).rev()
        {
            assert_eq!(
                solve(&mut solver, &[difference]) == Answer::Satisfiable,
                can_differ,
                "{gate} {trigger}"
            );
        }
        (words, faults) =
            (words + solver.statistics().words_proved, faults + u64::from(!differences.is_empty()));
    }
    assert!(with_fault(BITS, 700, 0).2.is_empty() && faults > 500 && words > faults / 4, "{faults} {words}");
}

#[test]
fn a_fault_that_one_input_in_a_trillion_shows_is_found() {
    for gate in [40, 901, 2300, 4001, 5500] {
        let (mut path, _, differences) = with_fault(24, gate, 40);
        path.circuit.clauses.push(differences);
        let (formula, mut solver) = (shuffled(&path.circuit.clauses, gate as u64), solver_with(&[]));
        load(&mut solver, &formula);
        assert_eq!(solve(&mut solver, &[]), Answer::Satisfiable, "{gate}");
        assert_model(&mut solver, &formula);
    }
}

/// x * w differs from w * y. Gives the literals that say so, and that x = y.
fn commuted_in_scope(path: &mut Datapath) -> [i32; 2] {
    let [x, y, w] = [(); 3].map(|()| path.circuit.word(20));
    let products = [path.multiply(&x, &w, 20, ARRAY), path.multiply(&w, &y, 20, BOOTH_TREE)];
    [-path.circuit.equal(&products[0], &products[1]), path.circuit.equal(&x, &y)]
}

#[test]
fn words_merge_in_a_scope_and_nowhere_else() {
    let (mut path, mut solver) = (Datapath::new(false), solver_with(&[]));
    let [differ, tie] = commuted_in_scope(&mut path);
    load(&mut solver, &path.circuit.clauses);
    assert_eq!(solve(&mut solver, &[differ, tie]), Answer::Unsatisfiable);
    assert_eq!(solve(&mut solver, &[differ]), Answer::Satisfiable);
    assert_model(&mut solver, &path.circuit.clauses);
}

/// Accepts every model, and only counts what it is told.
struct Listener(Arc<AtomicUsize>);

impl Propagator for Listener {
    fn assigned(&mut self, lits: &[i32], _: &mut Context) {
        self.0.fetch_add(lits.len(), Ordering::Relaxed);
    }
}

#[test]
fn words_merge_under_a_propagator_that_observes_every_variable() {
    let (mut path, mut solver, told) = (Datapath::new(false), solver_with(&[]), Arc::default());
    let units = commuted_in_scope(&mut path).map(|lit| vec![lit]).to_vec();
    solver.set_propagator(Some(Box::new(Listener(Arc::clone(&told))))).unwrap();
    (1..=path.circuit.variables).for_each(|var| solver.observe(var).unwrap());
    load(&mut solver, &[path.circuit.clauses, units].concat());
    assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
    assert!(solver.statistics().words_proved > 0 && told.load(Ordering::Relaxed) > 0);
}

/// No gate merges under either condition. Only the words do.
#[test]
fn words_merge_in_each_case_of_a_split() {
    // The cases open at once, since the units that search finds before them can hide adders.
    let (mut path, mut solver) = (Datapath::new(false), solver_with(&[("parallel_delay", "0")]));
    let [x, y, z, w] = [(); 4].map(|()| path.circuit.word(20));
    let products = [path.multiply(&x, &w, 20, ARRAY), path.multiply(&w, &y, 20, BOOTH_TREE)];
    let [same, direct, first, second] =
        [[&products[0], &products[1]], [&x, &y], [&x, &z], [&z, &y]].map(|[a, b]| path.circuit.equal(a, b));
    let indirect = path.circuit.and(first, second);
    load(&mut solver, &[path.circuit.clauses, vec![vec![-same], vec![direct, indirect]]].concat());
    assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
    assert_eq!(solver.statistics().case_answers, 1);
}

#[test]
fn words_merge_in_a_later_call() {
    let (mut path, mut solver) = (Datapath::new(true), solver_with(&[]));
    let [differ, tie] = commuted_in_scope(&mut path);
    load(&mut solver, &path.circuit.clauses);
    (2..300).for_each(|call| assert_eq!(solve(&mut solver, &[differ, 2 + call % 60]), Answer::Satisfiable));
    assert!(solver.statistics().eliminated > 0);
    solver.add_clause(&[tie]).unwrap();
    assert_eq!(solve(&mut solver, &[differ]), Answer::Unsatisfiable);
}

#[test]
fn the_algebra_goes_on_where_a_limit_has_stopped_it() {
    let formula = miter(32, false, |path, [x, y, _]| {
        [path.multiply(x, y, 64, ARRAY), path.multiply(y, x, 64, BOOTH_TREE)]
    });
    let ticks_under = |limit: u64| {
        let mut solver = solver_with(&[("cases", "false")]);
        load(&mut solver, &formula);
        let mut answers = (0..4 * TICKS / limit).map(|_| {
            solver.set_limit(Limit::Ticks(limit));
            solver.solve().unwrap()
        });
        assert_eq!(answers.find(|&answer| answer != Answer::Unknown), Some(Answer::Unsatisfiable));
        assert!(solver.statistics().words_proved > 0);
        solver.profile().find(|task| task.name == "arithmetic").unwrap().ticks
    };
    // No call has the ticks that arithmetic needs in all.
    ticks_under(ticks_under(TICKS) / 2);
}

#[test]
fn it_is_off_by_its_option_and_under_a_proof_that_cannot_express_it() {
    let formula =
        miter(16, false, |path, [x, y, _]| [path.multiply(x, y, 16, ARRAY), path.multiply(y, x, 16, ARRAY)]);
    for (option, format, is_on) in
        [("true", None, true), ("false", None, false), ("true", Some(ProofFormat::Lrat), false)]
    {
        let mut solver = solver_with(&[("arithmetic", option)]);
        format.into_iter().for_each(|format| solver.open_proof(SharedBytes::default(), format).unwrap());
        load(&mut solver, &formula);
        solver.set_limit(Limit::Ticks(3_000_000));
        assert_eq!(solver.solve().unwrap() == Answer::Unsatisfiable, is_on);
        assert_eq!(solver.statistics().merged_by_arithmetic > 0, is_on);
    }
}

#[test]
#[ignore = "needs VeriPB: make test-all"]
fn veripb_accepts_the_algebra() {
    let check = |scratch: &Scratch, name: &str| {
        assert!(scratch.read("f.pbp").contains(" pbc "), "{name}");
        let checked = run(&mut scratch.command(project_path("target/tools/bin/veripb"), "f.cnf f.pbp"), b"");
        assert!(checked.out.contains("s VERIFIED UNSATISFIABLE"), "{name}: {}{}", checked.out, checked.err);
    };
    for (name, formula) in architectures().into_iter().step_by(3).chain(identities().into_iter().step_by(4)) {
        let scratch = Scratch::new().with("f.cnf", dimacs(&formula));
        let ran = scratch.cleave("-q --threads 1 --time-limit 200 f.cnf --proof f.pbp --proof-format veripb");
        assert!(ran.out.contains("s UNSATISFIABLE"), "{name}");
        check(&scratch, &name);
    }
    // In a scope, each step holds only under its conditions.
    let (mut path, mut solver, proof) = (Datapath::new(false), solver_with(&[]), SharedBytes::default());
    let assumptions = commuted_in_scope(&mut path);
    solver.open_proof(proof.clone(), ProofFormat::VeriPb).unwrap();
    load(&mut solver, &path.circuit.clauses);
    assert_eq!(solve(&mut solver, &assumptions), Answer::Unsatisfiable);
    let units = assumptions.map(|lit| vec![lit]).to_vec();
    load(&mut solver, &units);
    assert_eq!(solve(&mut solver, &[]), Answer::Unsatisfiable);
    solver.close_proof().unwrap();
    check(
        &Scratch::new()
            .with("f.cnf", dimacs(&[path.circuit.clauses, units].concat()))
            .with("f.pbp", proof.bytes()),
        "scope",
    );
}
