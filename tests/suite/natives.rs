//! XOR and at-most constraints that stay whole.

use cleave::{Answer, ErrorKind, Limit, ProofFormat, Solver};
use fastrand::Rng;

use crate::common::formulas::random_3sat;
use crate::common::structured::tseitin;
use crate::common::*;

fn random_xor(rng: &mut Rng, variables: i32) -> Vec<i32> {
    let mut lits: Vec<i32> = (1..=variables).filter(|_| rng.bool()).collect();
    lits[0] *= if rng.bool() { 1 } else { -1 };
    lits
}

fn count_true(solver: &mut Solver, lits: &[i32]) -> usize {
    lits.iter().filter(|&&lit| solver.value(lit) == Some(true)).count()
}

fn solve_within(solver: &mut Solver, ticks: u64, assumptions: &[i32]) -> Answer {
    solver.set_limit(Limit::Ticks(ticks));
    solver.solve_assuming(assumptions).unwrap()
}

#[test]
fn a_dense_system_is_solved_and_refuted_without_a_clause() {
    let (mut rng, mut solver) = (Rng::with_seed(1), solver_with(&[]));
    let xors: Vec<_> = (0..280).map(|_| random_xor(&mut rng, 300)).collect();
    xors.iter().for_each(|xor| solver.add_xor(xor).unwrap());
    assert_eq!(solve_within(&mut solver, 500_000, &[1, -2]), Answer::Satisfiable);
    assert!(xors.iter().all(|xor| count_true(&mut solver, xor) % 2 == 1));
    assert_eq!((solver.progress().clauses, solver.statistics().conflicts), (0, 0));
    // Two odd sums add up to an even one.
    solver.add_xor(&[&xors[0][..], &xors[1], &[301]].concat()).unwrap();
    assert_eq!(solve_within(&mut solver, 100_000, &[5, -301]), Answer::Unsatisfiable);
    assert_eq!(solver.core(), [-301]);
}

#[test]
fn hashing_finds_each_model_of_a_cell() {
    const VARIABLES: i32 = 40;
    const HASHES: i32 = 34;
    let (mut rng, mut solver) = (Rng::with_seed(2), solver_with(&[]));
    let switches: Vec<i32> = (1..=HASHES).map(|index| -(VARIABLES + index)).collect();
    for switch in &switches {
        solver.add_xor(&[random_xor(&mut rng, VARIABLES), vec![-switch]].concat()).unwrap();
    }
    let mut models = 0;
    while solve_within(&mut solver, 200_000, &switches) == Answer::Satisfiable {
        let blocking: Vec<i32> = solver.model()[..VARIABLES as usize].iter().map(|lit| -lit).collect();
        solver.add_clause(&blocking).unwrap();
        models += 1;
    }
    assert_eq!((solver.answer(), models), (Answer::Unsatisfiable, 1 << (VARIABLES - HASHES)));
}

#[test]
fn xors_that_are_no_longer_assumed_cost_nothing_and_can_come_back() {
    let (mut rng, mut solver) = (Rng::with_seed(3), solver_with(&[]));
    load(&mut solver, &random_3sat(1, 1, 40, 60));
    let (mut xors, mut ticks) = (Vec::new(), Vec::new());
    for switch in 41..4041 {
        xors.push([random_xor(&mut rng, 40), vec![switch]].concat());
        solver.add_xor(&xors[xors.len() - 1]).unwrap();
        assert_eq!(solver.solve_assuming(&[-switch]).unwrap(), Answer::Satisfiable);
        ticks.push(solver.statistics().ticks);
    }
    assert!(ticks[3999] - ticks[2999] < 2 * ticks[999], "{:?}", [ticks[999], ticks[2999], ticks[3999]]);
    assert_eq!(solver.solve_assuming(&[-41, 42, -43]).unwrap(), Answer::Satisfiable);
    assert!(xors.iter().all(|xor| count_true(&mut solver, xor) % 2 == 1));
}

/// Beyond brute force, the same calls on clauses and with a checked proof are the reference.
#[test]
fn larger_mixtures_agree_with_their_clauses() {
    const VARIABLES: i32 = 50;
    let mut answers = [0; 2];
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let options = [&EAGER[..], &[("threads", ["1", "3"][seed as usize % 2])]].concat();
        let (mut native, mut encoded) =
            (solver_with(if seed % 4 < 3 { &options } else { &[] }), solver_with(&[]));
        encoded.open_proof(std::io::sink(), ProofFormat::Lrat).unwrap();
        let some = |rng: &mut Rng, count| -> Vec<i32> {
            (0..count).map(|_| rng.i32(1..=VARIABLES) * [1, -1][rng.usize(..2)]).collect()
        };
        let (mut clauses, mut xors, mut bounds) = (Formula::new(), Formula::new(), Vec::new());
        for _ in 0..10 {
            let (new, len) = (random_3sat(rng.u64(..), 1, VARIABLES, 9), rng.usize(3..9));
            let (xor, lits, assumptions) = (some(&mut rng, len), some(&mut rng, 2 * len), some(&mut rng, 3));
            let [own, reference] = [&mut native, &mut encoded].map(|solver| {
                load(solver, &new);
                solver.add_xor(&xor).unwrap();
                solver.add_at_most(&lits, len - 2).unwrap();
                solver.solve_assuming(&assumptions).unwrap()
            });
            assert_eq!(own, reference, "{seed}");
            clauses.extend(new);
            xors.push(xor);
            bounds.push((lits, len - 2));
            answers[usize::from(own == Answer::Satisfiable)] += 1;
            if own == Answer::Satisfiable {
                assert_model(&mut native, &clauses);
                assert!(xors.iter().all(|xor| count_true(&mut native, xor) % 2 == 1));
                assert!(bounds.iter().all(|(lits, most)| count_true(&mut native, lits) <= *most));
            } else {
                assert_eq!(encoded.solve_assuming(&native.core()).unwrap(), Answer::Unsatisfiable);
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

#[test]
fn counting_takes_at_most_constraints_as_given() {
    const HOLES: i32 = 12;
    const ROOM: usize = 7;
    // Each pigeon wants two holes, and they want two places more than there are.
    let pigeons = 0..HOLES * ROOM as i32 / 2 + 1;
    let (mut solver, switch) = (solver_with(&[]), 10_000);
    let sits = |pigeon: i32, hole: i32| 1 + pigeon * HOLES + hole;
    for pigeon in pigeons.clone() {
        let avoids: Vec<i32> = (0..HOLES).map(|hole| -sits(pigeon, hole)).collect();
        solver.add_at_most(&avoids, HOLES as usize - 2).unwrap();
    }
    for hole in 0..HOLES {
        let guests: Vec<i32> = pigeons.clone().map(|pigeon| sits(pigeon, hole)).chain([switch]).collect();
        solver.add_at_most(&guests, ROOM + 1).unwrap();
    }
    assert_eq!(solve_within(&mut solver, 30_000_000, &[switch]), Answer::Unsatisfiable);
    assert_eq!((solver.core(), solver.statistics().counting_answers), (vec![switch], 1));
    assert_eq!(solve_within(&mut solver, 30_000_000, &[]), Answer::Satisfiable);
}

#[test]
fn a_bound_on_many_literals_costs_no_more_than_they_do() {
    let (mut solver, lits): (_, Vec<i32>) = (solver_with(&[]), (1..=100_000).collect());
    solver.add_at_most(&lits, 50_000).unwrap();
    assert_eq!(solve_within(&mut solver, 2_000_000, &[]), Answer::Satisfiable);
    assert!(count_true(&mut solver, &lits) <= 50_000);
}

#[test]
fn what_cannot_work_is_refused_with_the_cause() {
    let (mut solver, lits): (_, Vec<i32>) = (solver_with(&[]), (1..=40).collect());
    solver.open_proof(std::io::sink(), ProofFormat::Lidrup).unwrap();
    assert_eq!(solver.add_at_most(&[1, 0], 1).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert!(solver.add_at_most(&lits, 20).unwrap_err().to_string().contains("more than 100,000 clauses"));
    solver.add_at_most(&lits, 2).unwrap();
    assert_eq!(solver.solve_assuming(&[1, 2, 3]).unwrap(), Answer::Unsatisfiable);
}

#[test]
fn a_parity_refutation_under_an_assumption_has_an_lrat_proof() {
    let (mut formula, switch) = (tseitin(&mut Rng::with_seed(4), 60, true), 1000);
    let first: Vec<i32> = formula[0].iter().map(|lit| lit.abs()).collect();
    let of_first = formula.iter_mut().filter(|clause| clause.iter().all(|lit| first.contains(&lit.abs())));
    of_first.for_each(|clause| clause.push(-switch));
    let (mut solver, proof) = (solver_with(&[]), SharedBytes::default());
    solver.open_proof(proof.clone(), ProofFormat::Lrat).unwrap();
    load(&mut solver, &formula);
    assert_eq!(solve_within(&mut solver, 100_000_000, &[switch]), Answer::Unsatisfiable);
    solver.close_proof().unwrap();
    assert_eq!(solver.statistics().parity_answers, 1);
    assert!(
        lrat::check(&formula, &proof.text()).unwrap().iter().any(|it| it.iter().eq(&[i64::from(-switch)]))
    );
}
