//! Hard calls: cuts, helpers, and what outlives a call.

use cleave::{Answer, Constraint, Limit, Partition};

use crate::common::cli::{Scratch, run};
use crate::common::formulas::{commuted_products, hopeless, modular, pigeonhole, random_3sat};
use crate::common::{assert_model, dimacs, load, solver_with};

#[test]
fn a_modular_formula_is_solved_side_by_side() {
    let formula = modular(4, 6, 150, 600);
    for (threads, enumerated) in [("1", "0"), ("2", "2"), ("4", "1000")] {
        let options = [
            ("threads", threads),
            ("strategy", "cutset"),
            ("parallel_delay", "0"),
            ("cut_enumerate", enumerated),
        ];
        let mut solver = solver_with(&options);
        load(&mut solver, &formula);
        assert_eq!(solver.solve_assuming(&[7, -400]).unwrap(), Answer::Satisfiable);
        assert_model(&mut solver, &[formula.clone(), vec![vec![7], vec![-400]]].concat());
        assert_eq!(solver.statistics().sides, 6);
    }
}

#[test]
fn one_unsatisfiable_side_ends_the_call_however_hard_the_other() {
    let shifted = pigeonhole(6)
        .into_iter()
        .map(|clause| clause.iter().map(|lit| lit + 1000 * lit.signum()).chain([-2000]).collect());
    let mut solver = solver_with(&[
        ("strategy", "cutset"),
        ("parallel_delay", "0"),
        ("cut_side", "30"),
        ("simplify", "false"),
    ]);
    load(&mut solver, &hopeless().into_iter().chain(shifted).chain([vec![1, 1001, 2]]).collect());
    solver.set_limit(Limit::Conflicts(200_000));
    assert_eq!(solver.solve_assuming(&[3, 2000]).unwrap(), Answer::Unsatisfiable);
    assert_eq!((solver.core(), solver.statistics().split_answers), (vec![2000], 1));
}

#[test]
fn a_cut_that_splits_off_only_an_easy_piece_is_given_up_unless_asked_for() {
    let formula = [hopeless(), random_3sat(2, 1001, 150, 450), vec![vec![1, 1001, 2]]].concat();
    let [auto, asked] = ["auto", "cutset"].map(|strategy| {
        let mut solver = solver_with(&[("strategy", strategy), ("simplify", "false")]);
        load(&mut solver, &formula);
        solver.set_limit(Limit::Ticks(16_000_000));
        assert_eq!(solver.solve().unwrap(), Answer::Unknown);
        assert_eq!(solver.statistics().sides, 2);
        solver.statistics().split_ticks
    });
    assert!(10 * auto < asked, "{auto} against {asked}");
}

#[test]
fn a_sweep_takes_a_second_thread_unless_the_run_must_repeat() {
    let is_assisted = |options: &[(&str, &str)], limit: Option<Limit>| {
        // With the usual effort, search would often answer before the sweep gets to its hard pairs.
        let mut solver = solver_with(&[options, &[("arithmetic", "false"), ("effort", "10000")]].concat());
        load(&mut solver, &commuted_products(20));
        limit.into_iter().for_each(|limit| solver.set_limit(limit));
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
        solver.statistics().assisted_pairs > 0
    };
    assert!(is_assisted(&[("threads", "2")], None));
    assert!(!is_assisted(&[("threads", "1")], None));
    assert!(!is_assisted(&[("threads", "2"), ("deterministic", "true")], None));
    assert!(!is_assisted(&[("threads", "2")], Some(Limit::Ticks(1 << 40))));
}

#[test]
fn short_calls_start_no_helpers_and_long_ones_share_clauses() {
    let mut solver = solver_with(&[("threads", "3")]);
    load(&mut solver, &hopeless());
    solver.set_limit(Limit::Conflicts(100));
    solver.solve().unwrap();
    assert_eq!(solver.statistics().parallel_calls, 0);
    solver.set_limit(Limit::Conflicts(30_000));
    solver.solve().unwrap();
    assert!(solver.statistics().parallel_calls == 1 && solver.statistics().imported > 0);
}

#[test]
fn helpers_that_an_earlier_call_has_left_join_sooner() {
    let mut solver = solver_with(&[("threads", "2")]);
    load(&mut solver, &hopeless());
    let mut parallel_calls_after = |ticks| {
        solver.set_limit(Limit::Ticks(ticks));
        // Another question each time, or it would all count as one call.
        solver.solve_assuming(&[100_000 + solver.statistics().calls as i32]).unwrap();
        solver.statistics().parallel_calls
    };
    assert_eq!([1_000_000, 5_000_000, 1_000_000, 50_000].map(&mut parallel_calls_after), [0, 1, 2, 2]);
}

#[test]
fn workers_share_clauses_on_invented_variables_and_the_caller_sees_none() {
    let options =
        [("threads", "2"), ("deterministic", "true"), ("strategy", "portfolio"), ("parallel_delay", "0")];
    let (mut solver, formula) = (solver_with(&options), pigeonhole(20));
    solver.set_option("share_glue", "60").unwrap();
    solver.set_learn(
        100,
        Some(Box::new(|clause| assert!(clause.iter().all(|lit| (1..=420).contains(&lit.abs()))))),
    );
    load(&mut solver, &formula);
    solver.set_limit(Limit::Conflicts(20_000));
    assert_eq!(solver.solve().unwrap(), Answer::Unknown);
    let stats = solver.statistics();
    assert!(stats.factored > 0 && stats.helper_renewals > 0 && stats.imported > 2000, "{stats:?}");
}

const STRATEGIES: [&str; 7] = ["auto", "portfolio", "cutset", "som", "pairs", "xor", "lookahead"];

#[test]
fn deterministic_mode_repeats_its_models_over_several_calls() {
    let formula = modular(9, 2, 130, 500);
    for (strategy, threads) in STRATEGIES.into_iter().zip(["2", "3", "8"].into_iter().cycle()) {
        let history = || {
            let timing = [("parallel_delay", "0"), ("slice_ticks", "3000"), ("part_ticks", "20000")];
            let mut solver = solver_with(
                &[&[("threads", threads), ("strategy", strategy), ("deterministic", "true")], &timing[..]]
                    .concat(),
            );
            load(&mut solver, &formula);
            let mut call = |lit: i32| {
                (
                    solver.solve_assuming(&[lit]).unwrap(),
                    (1..=260).map(|var| solver.value(var)).collect::<Vec<_>>(),
                )
            };
            [5, -5, 200].map(&mut call)
        };
        let first = history();
        assert!(first.iter().any(|call| call.0 == Answer::Satisfiable));
        assert!((0..2).all(|_| history() == first), "{strategy} on {threads} threads");
    }
}

#[test]
fn an_incomplete_partition_never_refutes() {
    let mut solver = solver_with(&[("threads", "2")]);
    load(&mut solver, &vec![vec![1, 2], vec![-1, -2], vec![3]]);
    let partition = Partition::new([vec![Constraint::equal(1, 2)], vec![Constraint::literal(-3)]]);
    assert!(!partition.is_complete());
    solver.set_partition(partition).unwrap();
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
}

#[test]
fn look_ahead_and_pure_abstraction_are_complete_without_cdcl() {
    let alone = [("lookahead_share", "1000"), ("strategy", "portfolio")];
    let pure = [("pairs_only", "true"), ("strategy", "pairs"), ("lookahead_share", "0")];
    for seed in 0..12 {
        let formula = random_3sat(seed, 1, 30, 130);
        let mut reference = solver_with(&[]);
        load(&mut reference, &formula);
        let expected = reference.solve().unwrap();
        for (options, depth) in [(&alone[..], "1"), (&alone, "2"), (&alone, "4"), (&pure, "2")] {
            let mut solver = solver_with(
                &[options, &[("parallel_delay", "0"), ("simplify", "false"), ("lookahead_depth", depth)]]
                    .concat(),
            );
            load(&mut solver, &formula);
            assert_eq!(solver.solve().unwrap(), expected);
            assert_eq!(solver.statistics().lookahead_answers + solver.statistics().split_answers, 1);
        }
    }
}

#[test]
fn the_command_shows_a_cut_and_writes_its_sides() {
    let formula = modular(2, 2, 300, 1000);
    let scratch = Scratch::new().with("f", dimacs(&formula));
    for (strategy, widest) in [("cutset", 3), ("som", 150)] {
        let out = scratch
            .cleave(&format!(
                "partition f --strategy {strategy} --parts side --svg picture --icnf cubes --depth 2"
            ))
            .out;
        let width: usize = out.split_whitespace().nth(1).unwrap().parse().unwrap();
        assert!((1..=widest).contains(&width), "{out}");
        assert_eq!(
            scratch.read("side1.cnf").lines().count() + scratch.read("side2.cnf").lines().count(),
            formula.len() + 2
        );
        assert_eq!(scratch.read("picture").contains("torus"), strategy == "som");
        assert_eq!(scratch.cleave("cubes -q -n").out.lines().count(), 4);
    }
}

#[test]
fn the_parts_that_the_command_writes_cover_the_formula() {
    let scratch =
        Scratch::new().with("f", dimacs(&vec![vec![1, 2, 3, 4], vec![-1, -2, -3, -4], vec![1, -2, 3, -4]]));
    for strategy in ["pairs", "xor", "lookahead"] {
        assert_eq!(
            scratch
                .cleave(&format!("partition f --strategy {strategy} --depth 1 --parts part"))
                .out
                .lines()
                .count(),
            2
        );
        for row in 0..16 {
            let units: String = (1..=4)
                .map(|var| format!("{} 0\n", if row >> (var - 1) & 1 == 1 { var } else { -var }))
                .collect();
            let accepts = |name: &str| {
                usize::from(
                    run(&mut scratch.cleave_command("-q"), (scratch.read(name) + &units).as_bytes()).code
                        == 10,
                )
            };
            assert_eq!(accepts("part1.cnf") + accepts("part2.cnf"), accepts("f"));
        }
    }
}

#[test]
fn sides_that_agree_on_the_cut_never_fail() {
    // Each side needs both shared variables true, though no propagation shows it.
    let side = |first: i32| {
        let needs = |shared: i32| {
            [[1, 1], [1, -1], [-1, 1], [-1, -1]].map(|[a, b]| vec![shared, a * first, b * (first + 1)])
        };
        [random_3sat(7, first, 120, 300), needs(1).to_vec(), needs(2).to_vec()].concat()
    };
    let mut solver = solver_with(&[("strategy", "cutset"), ("parallel_delay", "0"), ("simplify", "false")]);
    load(&mut solver, &[side(100), side(300)].concat());
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    let stats = solver.statistics();
    assert_eq!((stats.split_answers, stats.side_failures), (1, 0));
}
