//! Random pairs of circuits that compute the same words in different ways, save for rare glitches.
//!
//! Their sweeps meet easy and hard pairs, ones that stay undecided, and counterexamples that simulation misses.
//! The other scripts have too few gates for that.

use cleave::{Answer, Limit, ProofFormat, Statistics};
use fastrand::Rng;

use crate::common::formulas::Circuit;
use crate::common::{SharedBytes, assert_model, load, lrat, solver_with};

const INPUT_WORDS: usize = 6;
const STEPS: usize = 14;

/// One word, as each of the two circuits computes it.
type Twins = [Vec<i32>; 2];

/// Asks for a difference in each word. Every model is checked, and every refutation is looked up in the proof.
pub fn play(seed: u64) -> Statistics {
    let (mut rng, mut circuit) = (Rng::with_seed(seed), Circuit::default());
    let bits = rng.usize(3..6);
    let mut words: Vec<Twins> =
        (0..INPUT_WORDS).map(|_| circuit.word(bits)).map(|it| [it.clone(), it]).collect();
    for _ in 0..STEPS {
        words.push(next_word(&mut circuit, &words, &mut rng));
    }
    let differences: Vec<i32> =
        words[INPUT_WORDS..].iter().rev().map(|[left, right]| -circuit.equal(left, right)).collect();

    let (threads, slice) = (rng.usize(2..4).to_string(), rng.u64(1000..50_000).to_string());
    let delay = ["0", "200000"][rng.usize(..2)];
    let options =
        [("threads", &*threads), ("parallel_delay", delay), ("slice_ticks", &slice), ("lucky", "false")];
    let (mut solver, proof) = (solver_with(&options), SharedBytes::default());
    solver.open_proof(proof.clone(), ProofFormat::Lrat).unwrap();
    load(&mut solver, &circuit.clauses);
    let mut refuted = Vec::new();
    for &difference in &differences {
        let mut polls = if rng.u8(..3) == 0 { rng.u32(..100) } else { u32::MAX };
        solver.set_terminate(Some(Box::new(move || {
            polls = polls.saturating_sub(1);
            polls == 0
        })));
        solver.set_limit(Limit::Conflicts(1000));
        match solver.solve_assuming(&[difference]).unwrap() {
            Answer::Satisfiable => {
                assert_model(&mut solver, &[&circuit.clauses[..], &[vec![difference]]].concat())
            }
            Answer::Unsatisfiable => refuted.push(-i64::from(difference)),
            Answer::Unknown => {}
        }
    }
    solver.close_proof().unwrap();
    let derived = lrat::check(&circuit.clauses, &proof.text()).unwrap();
    for unit in refuted {
        assert!(derived.iter().any(|clause| clause[..] == [unit]), "{unit} is not derived with seed {seed}");
    }
    solver.statistics()
}

fn next_word(circuit: &mut Circuit, words: &[Twins], rng: &mut Rng) -> Twins {
    let [a, b, c] = [(); 3].map(|()| &words[rng.usize(..words.len())]);
    match rng.u8(..10) {
        0..3 => [circuit.product(&a[0], &b[0], false), circuit.product(&a[1], &b[1], true)],
        3..5 => [circuit.product(&a[0], &b[0], false), circuit.product(&b[1], &a[1], rng.bool())],
        5..7 => [parity(circuit, [&a[0], &b[0], &c[0]]), parity(circuit, [&c[1], &a[1], &b[1]])],
        7..9 => [0, 1].map(|side| circuit.select(a[side][0], &b[side], &c[side])),
        _ => {
            let inputs: Vec<i32> = words[..INPUT_WORDS].iter().flat_map(|[word, _]| word.clone()).collect();
            let pattern = inputs.into_iter().map(|input| if rng.bool() { input } else { -input });
            let glitch = pattern.reduce(|all, input| circuit.and(all, input)).unwrap();
            [a[0].clone(), circuit.select(glitch, &b[1], &a[1])]
        }
    }
}

fn parity(circuit: &mut Circuit, [a, b, c]: [&[i32]; 3]) -> Vec<i32> {
    let sum = |bit: usize| {
        let first = circuit.xor(a[bit], b[bit]);
        circuit.xor(first, c[bit])
    };
    (0..a.len()).map(sum).collect()
}
