//! Two copies of a circuit merge, however they are written (CONTRACT.md 39), and few inputs are run through.

use cleave::{Answer, Limit, ProofFormat, Solver};
use fastrand::Rng;

use crate::common::formulas::*;
use crate::common::tables::{ENCODINGS, Encoding, Lookup, evaluate, random_lookups};
use crate::common::*;

const OUTPUTS: usize = 12;
/// Everything else that could decide a miter.
const ONLY_CONGRUENCE: [(&str, &str); 6] = [
    ("sweep", "false"),
    ("neighbourhoods", "false"),
    ("exhaustion", "false"),
    ("eliminate", "false"),
    ("cases", "false"),
    ("lucky", "false"),
];

/// Says that the two circuits differ in an output. Their inputs are equal outright, or where `scope` is true.
fn miter(
    sides: [&[Lookup]; 2],
    inputs: usize,
    encoding: Encoding,
    is_scoped: bool,
    rng: &mut Rng,
) -> (Formula, i32) {
    let mut circuit = Circuit::default();
    let first = circuit.word(inputs);
    let second = if is_scoped { circuit.word(inputs) } else { first.clone() };
    let [a, b] = [(sides[0], &first), (sides[1], &second)]
        .map(|(side, word)| circuit.lookups(side, word, encoding, rng));
    let differences = a.iter().zip(&b).rev().take(OUTPUTS).map(|(&a, &b)| circuit.xor(a, b)).collect();
    circuit.clauses.push(differences);
    let scope = if is_scoped { circuit.equal(&first, &second) } else { 0 };
    (circuit.clauses, scope)
}

fn solve_within(solver: &mut Solver, assumptions: &[i32], ticks: u64) -> Answer {
    solver.set_limit(Limit::Ticks(ticks));
    solver.solve_assuming(assumptions).unwrap()
}

#[test]
fn twins_merge_without_search_in_any_encoding_and_order() {
    for (seed, encoding) in (0..12).zip(ENCODINGS.into_iter().cycle()) {
        let mut rng = Rng::with_seed(seed);
        let lookups = random_lookups(&mut rng, 60, if encoding == Encoding::Ands { 200 } else { 1500 });
        let formula = shuffled(&miter([&lookups; 2], 60, encoding, false, &mut rng).0, seed);
        let mut solver = solver_with(&[&ONLY_CONGRUENCE[..], &[("simplify_delay", "0")]].concat());
        load(&mut solver, &formula);
        assert_eq!(
            solve_within(&mut solver, &[], 150 * formula.len() as u64),
            Answer::Unsatisfiable,
            "{encoding:?} {seed}"
        );
        assert_eq!(solver.statistics().conflicts, 0, "{encoding:?} {seed}");
    }
}

#[test]
fn twins_merge_after_search_has_changed_them_and_the_proof_says_why() {
    for (seed, encoding) in (0..6).zip(ENCODINGS.into_iter().cycle()) {
        let mut rng = Rng::with_seed(seed);
        let lookups = random_lookups(&mut rng, 40, if encoding == Encoding::Ands { 150 } else { 400 });
        let formula = shuffled(&miter([&lookups; 2], 40, encoding, false, &mut rng).0, seed);
        let (mut solver, proof) = (solver_with(&ONLY_CONGRUENCE), SharedBytes::default());
        solver
            .open_proof(proof.clone(), if seed < 3 { ProofFormat::Lrat } else { ProofFormat::Drat })
            .unwrap();
        load(&mut solver, &formula);
        let ticks = 500_000 + 200 * formula.len() as u64;
        assert_eq!(solve_within(&mut solver, &[], ticks), Answer::Unsatisfiable, "{encoding:?} {seed}");
        assert!(solver.statistics().conflicts > 0 && solver.statistics().congruent > 0);
        solver.close_proof().unwrap();
        match seed < 3 {
            true => lrat::check_refutation(&formula, &proof.text()).unwrap(),
            false => assert_drat(&formula, &proof.bytes()),
        }
    }
}

#[test]
fn twins_merge_in_a_scope_in_any_encoding() {
    for (seed, encoding) in (0..3).zip(ENCODINGS) {
        let mut rng = Rng::with_seed(seed);
        let lookups = random_lookups(&mut rng, 60, if encoding == Encoding::Ands { 200 } else { 1000 });
        let (formula, scope) = miter([&lookups; 2], 60, encoding, true, &mut rng);
        let mut solver = solver_with(&[]);
        load(&mut solver, &formula);
        assert_eq!(solve_within(&mut solver, &[scope], 40_000_000), Answer::Unsatisfiable, "{encoding:?}");
        assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    }
}

#[test]
fn a_planted_difference_is_found_exactly_if_it_shows() {
    const INPUTS: usize = 11;
    let (mut answers, mut exhausted) = (Vec::new(), 0);
    for (seed, encoding) in (0..60).zip(ENCODINGS.into_iter().cycle()) {
        let mut rng = Rng::with_seed(seed);
        let lookups = random_lookups(&mut rng, INPUTS, 60);
        let mut faulty = lookups.clone();
        let gate = &mut faulty[rng.usize(..60)];
        gate.table ^= 1 << rng.u32(..1 << gate.inputs.len());
        let outputs = |side: &[Lookup], row: u32| {
            evaluate(side, (0..INPUTS).map(|at| row >> at & 1 == 1).collect())
                .split_off(INPUTS + 60 - OUTPUTS)
        };
        let differs = (0..1 << INPUTS).any(|row| outputs(&lookups, row) != outputs(&faulty, row));
        let formula = shuffled(&miter([&lookups, &faulty], INPUTS, encoding, false, &mut rng).0, seed);
        let threads = ["1", "3"][seed as usize % 2];
        for delay in ["simplify_delay", "parallel_delay"] {
            let mut solver = solver_with(&[(delay, "0"), ("slice_ticks", "500"), ("threads", threads)]);
            load(&mut solver, &formula);
            assert_eq!(solver.solve().unwrap() == Answer::Satisfiable, differs, "{encoding:?} {seed}");
            differs.then(|| assert_model(&mut solver, &formula));
            exhausted += solver.statistics().exhaustion_answers;
        }
        answers.push(differs);
    }
    assert!(answers.contains(&true) && answers.contains(&false) && exhausted > 10, "{answers:?} {exhausted}");
}

/// x * y differs from y * x, in all bits of the product that `Circuit::product` gives.
fn commuted(bits: usize) -> Formula {
    let mut circuit = Circuit::default();
    let (x, y) = (circuit.word(bits), circuit.word(bits));
    let (a, b) = (circuit.product(&x, &y, false), circuit.product(&y, &x, true));
    let same = circuit.equal(&a, &b);
    circuit.clauses.push(vec![-same]);
    shuffled(&circuit.clauses, 5)
}

#[test]
fn few_inputs_are_run_through_unless_a_proof_is_written() {
    for (threads, has_proof) in [("1", false), ("2", false), ("1", true)] {
        let mut solver = solver_with(&[("threads", threads), ("arithmetic", "false")]);
        has_proof.then(|| solver.open_proof(SharedBytes::default(), ProofFormat::Drat).unwrap());
        load(&mut solver, &commuted(10));
        let expected = if has_proof { Answer::Unknown } else { Answer::Unsatisfiable };
        assert_eq!(solve_within(&mut solver, &[], 20_000_000), expected);
        assert_eq!(solver.statistics().exhaustion_ticks > 0, !has_proof);
    }
}

#[test]
fn twins_that_are_encoded_in_one_direction_merge() {
    // A monotone circuit is true in one copy and false in the other, so each copy needs one direction only.
    let (mut rng, inputs, gates) = (Rng::with_seed(4), 200, 6000);
    let mut signals: [Vec<i32>; 2] = [(1..=inputs).collect(), (1..=inputs).collect()];
    let (mut formula, mut unread): (Formula, Vec<bool>) = (Vec::new(), vec![false; inputs as usize]);
    for gate in 0..gates {
        let mut recent: Vec<usize> = (signals[0].len() - 200..signals[0].len()).collect();
        rng.shuffle(&mut recent);
        recent[..3].iter().for_each(|&at| unread[at] = false);
        unread.push(true);
        for (side, sign) in [1, -1].into_iter().enumerate() {
            let (output, [a, b, c]) =
                (inputs + 1 + 2 * gate + side as i32, [0, 1, 2].map(|at| signals[side][recent[at]]));
            formula.extend([[a, b], [a, c], [b, c]].map(|[x, y]| vec![-sign * output, sign * x, sign * y]));
            signals[side].push(output);
        }
    }
    let mut differences = Vec::new();
    for (at, selector) in (0..unread.len()).filter(|&at| unread[at]).zip(100_000..) {
        formula.extend([vec![-selector, signals[0][at]], vec![-selector, -signals[1][at]]]);
        differences.push(selector);
    }
    formula.push(differences);
    let mut solver = solver_with(&[]);
    load(&mut solver, &shuffled(&formula, 1));
    assert_eq!(solve_within(&mut solver, &[], 200_000_000), Answer::Unsatisfiable);
    assert_eq!(solver.statistics().completion_answers, 1, "{:?}", solver.statistics());
}
