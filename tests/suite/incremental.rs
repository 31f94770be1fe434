//! Many calls on one solver. Cost is counted in ticks, which do not depend on the machine.

use cleave::{Answer, Hint, Limit, ProofFormat, Solver};

use crate::common::formulas::{hopeless, multiplier_miter, random_3sat};
use crate::common::{SharedBytes, assert_model, load, solver_with};

#[test]
fn cost_stays_flat_over_200_000_activation_literals() {
    let mut solver = solver_with(&[("memory", "16")]);
    load(&mut solver, &random_3sat(1, 1, 40, 100));
    let clauses = random_3sat(2, 1, 40, 1000);
    let mut ticks = Vec::new();
    for round in 0..=200_000 {
        let activation = 100 + round as i32;
        solver.add_clause(&[&[-activation], &clauses[round % 1000][..]].concat()).unwrap();
        assert_ne!(solver.solve_assuming(&[activation]).unwrap(), Answer::Unknown);
        solver.add_clause(&[-activation]).unwrap();
        if round % 20_000 == 0 {
            ticks.push(solver.statistics().ticks);
        }
    }
    assert!(ticks[10] - ticks[9] < 2 * (ticks[1] - ticks[0]), "{ticks:?}");
}

#[test]
fn a_shared_prefix_of_assumptions_is_propagated_once() {
    let mut solver = solver_with(&[("simplify", "false")]);
    (1..5000).for_each(|var| solver.add_clause(&[-var, var + 1]).unwrap());
    for last in 6000..6100 {
        solver.add_clause(&[-last, -5000, 7000]).unwrap();
        assert_eq!(solver.solve_assuming(&[1, last, -7000]).unwrap(), Answer::Unsatisfiable);
    }
    assert_eq!(solver.core(), [-7000, 1, 6099]);
    assert!(solver.statistics().propagations < 6000, "{:?}", solver.statistics());
}

#[test]
fn removed_and_merged_variables_need_no_freezing() {
    let (mut formula, outputs) = multiplier_miter(4, false);
    formula.pop();
    let touches: [fn(&mut Solver, i32, i32); 3] = [
        |solver, a, b| [a, -b].into_iter().for_each(|lit| solver.assume(lit).unwrap()),
        |solver, a, b| load(solver, &vec![vec![a, b], vec![-a, -b]]),
        |solver, a, b| solver.hint(Hint::Equal(a, -b)).unwrap(),
    ];
    for (touch, merges) in touches.into_iter().flat_map(|touch| [(touch, "true"), (touch, "false")]) {
        let mut solver =
            solver_with(&[("congruence", merges), ("sweep", merges), ("neighbourhoods", merges)]);
        load(&mut solver, &formula);
        solver.simplify(&[]).unwrap();
        assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
        assert_model(&mut solver, &formula);
        touch(&mut solver, outputs[4].0, outputs[4].1);
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
        assert!(solver.statistics().restored > 0);
    }
}

#[test]
fn variables_that_the_client_keeps_using_stay() {
    let mut solver = solver_with(&[]);
    load(&mut solver, &multiplier_miter(4, true).0[..200].to_vec());
    solver.freeze(30).unwrap();
    (0..4).for_each(|_| _ = solver.solve_assuming(&[20]).unwrap());
    solver.simplify(&[]).unwrap();
    solver.solve_assuming(&[-20, 30]).unwrap();
    assert!(solver.statistics().eliminated > 0 && solver.statistics().restored == 0);
}

#[test]
fn one_thread_repeats_itself_whatever_is_logged() {
    let history = |format: Option<ProofFormat>| {
        let mut solver = solver_with(&[
            ("eliminate_interval", "500"),
            ("probe_interval", "200"),
            ("parallel_delay", "1000"),
            // These formats cannot express them.
            ("symmetry", "false"),
            ("counting", "false"),
            ("exhaustion", "false"),
            ("congruence", "false"),
        ]);
        if let Some(format) = format {
            solver.open_proof(SharedBytes::default(), format).unwrap();
            solver.set_learn(10, Some(Box::new(|_| ())));
            solver.set_progress(Some(Box::new(|_| ())));
            solver.set_terminate(Some(Box::new(|| false)));
        }
        load(&mut solver, &random_3sat(5, 1, 200, 790));
        let mut call = |round: i32| {
            solver.set_limit(if round % 2 == 0 { Limit::Conflicts(70) } else { Limit::Ticks(300_000) });
            let answer = solver.solve_assuming(&[round + 1, -(round + 50)]).unwrap();
            (
                answer,
                (1..=200).map(|var| solver.value(var)).collect::<Vec<_>>(),
                solver.core(),
                solver.statistics(),
            )
        };
        (0..12).map(&mut call).collect::<Vec<_>>()
    };
    let plain = history(None);
    assert!(
        plain.iter().any(|call| call.0 == Answer::Unknown)
            && plain.iter().any(|call| call.0 == Answer::Satisfiable)
    );
    assert!(
        [None, Some(ProofFormat::Drat), Some(ProofFormat::Lrat)]
            .into_iter()
            .all(|format| history(format) == plain)
    );
}

#[test]
fn simplification_stays_within_what_search_earns() {
    for formula in [hopeless(), multiplier_miter(24, true).0] {
        let mut solver =
            solver_with(&[("sweep", "false"), ("neighbourhoods", "false"), ("strategy", "portfolio")]);
        load(&mut solver, &formula);
        solver.set_limit(Limit::Ticks(30_000_000));
        assert_eq!(solver.solve().unwrap(), Answer::Unknown);
        let stats = solver.statistics();
        assert!(
            stats.simplify_ticks > 0 && 2 * stats.simplify_ticks < stats.ticks && stats.ticks < 40_000_000,
            "{stats:?}"
        );
    }
}

#[test]
fn long_chains_need_no_deep_stack() {
    const LENGTH: i32 = 300_000;
    let chains = || {
        for is_fact in [false, true] {
            let mut solver = solver_with(&[("simplify_delay", "0")]);
            for var in 1..LENGTH {
                solver.add_clause(&[-var, var + 1]).unwrap();
                if is_fact {
                    solver.hint(Hint::Equal(LENGTH - var, LENGTH - var + 1)).unwrap();
                }
            }
            assert_eq!(solver.solve_assuming(&[1]).unwrap(), Answer::Satisfiable);
            assert_eq!(solver.value(LENGTH), Some(true));
            assert_eq!(solver.solve_assuming(&[2, -LENGTH]).unwrap(), Answer::Unsatisfiable);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(chains).unwrap().join().unwrap();
}

#[test]
fn a_domain_has_values_for_its_eliminated_variables_and_for_no_others() {
    let halves = [1, 101].map(|first| random_3sat(first as u64, first, 100, 200));
    let mut solver = solver_with(&[("simplify_delay", "0"), ("freeze_after", "100000"), ("lucky", "false")]);
    halves.iter().for_each(|half| load(&mut solver, half));
    for call in 0..6 {
        let (inside, outside) = (&halves[call % 2], &halves[1 - call % 2]);
        solver.set_domain(&inside.concat()).unwrap();
        assert_eq!(solver.solve(), Ok(Answer::Satisfiable));
        assert_model(&mut solver, inside);
        assert!(outside.concat().iter().all(|&lit| solver.value(lit) == solver.root_value(lit)));
    }
    assert!(solver.statistics().eliminated > 20);
}
