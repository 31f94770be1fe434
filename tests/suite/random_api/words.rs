//! Random expressions of words, each computed in two ways, with rare glitches. Brute force knows every answer.

use cleave::{Answer, Context, Limit, Propagator, Statistics};
use fastrand::Rng;

use crate::common::datapath::{ADDERS, Datapath, Multiplier, TRUE, Word};
use crate::common::{assert_model, load, solver_with};

const BITS: usize = 9;
const INPUT_BITS: usize = 5;
const STEPS: usize = 4;

type Twins = [Word; 2];

struct Bystander;

impl Propagator for Bystander {
    fn check_model(&mut self, _: &[i32], _: &mut Context) -> bool {
        true
    }
}

pub fn play(seed: u64) -> Statistics {
    let mut rng = Rng::with_seed(seed);
    let mut path = Datapath::new(rng.bool());
    let inputs = path.circuit.word(3 * INPUT_BITS);
    let widen =
        |word: &[i32]| [word, &[[-TRUE, word[INPUT_BITS - 1]][rng.usize(..2)]; BITS - INPUT_BITS]].concat();
    let mut words: Vec<Twins> = inputs.chunks(INPUT_BITS).map(widen).map(|it| [it.clone(), it]).collect();
    // Under this literal, the second circuit may read one input for another.
    let differences = path.differences(&words[0][0], &words[1][0]);
    let tie = path.all(differences.into_iter().map(|lit| -lit));
    if rng.u8(..4) == 0 {
        words[0][1] = words[1][1].clone();
    }
    let mut queries = Vec::new();
    for _ in 0..STEPS {
        if rng.u8(..4) == 0 {
            let glitch = path.all(inputs.iter().map(|&input| if rng.bool() { input } else { -input }));
            path.fault = Some((path.gates.len() + rng.usize(..300), glitch));
        }
        let [left, right] = next_word(&mut path, &words, &mut rng);
        path.fault = None;
        let differences = path.differences(&left, &right);
        let any = -path.all(differences.iter().map(|lit| -lit));
        queries.extend([any, differences[rng.usize(..BITS)]].map(|it| [it, [TRUE, tie][rng.usize(..2)]]));
        words.push([left, right]);
    }
    let both: Vec<i32> = queries.iter().map(|&query| path.all(query)).collect();
    let expected = path.can_be_true(&inputs, &both);

    let mut pick = |values: &[&'static str]| values[rng.usize(..values.len())];
    let mut solver = solver_with(&[
        ("threads", pick(&["1", "1", "3"])),
        ("simplify_delay", pick(&["0", "0", "4"])),
        ("parallel_delay", pick(&["0", "2000000"])),
        ("exhaustion", pick(&["false", "true"])),
        ("congruence", pick(&["false", "true"])),
        ("case_merges", pick(&["3", "256"])),
    ]);
    load(&mut solver, &path.circuit.clauses);
    if rng.u8(..4) == 0 {
        solver.set_propagator(Some(Box::new(Bystander))).unwrap();
        words.iter().flatten().flatten().for_each(|&lit| solver.observe(lit).unwrap());
    }
    for (query, expected) in queries.iter().zip(expected).rev() {
        solver.set_limit(if rng.u8(..4) == 0 {
            Limit::Ticks(rng.u64(..2_000_000))
        } else {
            Limit::Conflicts(3000)
        });
        let answer = solver.solve_assuming(query).unwrap();
        assert!(answer == Answer::Unknown || (answer == Answer::Satisfiable) == expected, "seed {seed}");
        if answer == Answer::Satisfiable {
            assert_model(&mut solver, &[&path.circuit.clauses[..], &query.map(|lit| vec![lit])].concat());
        }
    }
    solver.statistics()
}

fn next_word(path: &mut Datapath, words: &[Twins], rng: &mut Rng) -> Twins {
    let [a, b, c] = [(); 3].map(|()| &words[rng.usize(..words.len())]);
    let [first, second] = [(); 2].map(|()| Multiplier {
        is_booth: rng.bool(),
        is_tree: rng.bool(),
        adder: ADDERS[rng.usize(..ADDERS.len())],
    });
    let left = path.multiply(&a[0], &b[0], BITS, first);
    let right = path.multiply(&b[1], &a[1], BITS, second);
    match rng.u8(..4) {
        0 => [left, right],
        1 => [path.add(&left, &c[0], first.adder), path.add(&c[1], &right, second.adder)],
        2 => {
            let (sum, other) =
                (path.add(&b[0], &c[0], first.adder), path.multiply(&a[1], &c[1], BITS, second));
            [path.multiply(&a[0], &sum, BITS, first), path.add(&right, &other, second.adder)]
        }
        _ => {
            let inner = path.multiply(&b[1], &c[1], BITS, second);
            [path.multiply(&left, &c[0], BITS, first), path.multiply(&a[1], &inner, BITS, second)]
        }
    }
}
