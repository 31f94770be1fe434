//! The worked examples of the papers that Cleave follows.

use cleave::{Answer, Hint};

use crate::common::{Formula, assert_model, load, solver_with};

/// The clauses that are left once `hints` are merged, and nothing else is done.
fn abstracted(formula: &Formula, hints: &[Hint]) -> Formula {
    let mut solver = solver_with(&[("simplify", "false")]);
    load(&mut solver, formula);
    hints.iter().for_each(|&hint| solver.hint(hint).unwrap());
    solver.simplify(&[1, 2, 3]).unwrap().clauses().map(<[i32]>::to_vec).collect()
}

fn tables_4_and_5() -> Formula {
    vec![vec![1, -2, 3], vec![-1, -2], vec![2, 3], vec![-1, 2]]
}

/// Merging x1 and x2 into x0 leaves (-x0) and (x0 x3), which propagate.
#[test]
fn abstraction_table_4_merges_equal_variables() {
    assert_eq!(abstracted(&tables_4_and_5(), &[Hint::Equal(1, 2)]), [[-1], [-2], [3]]);
}

/// With x1 = x0 and x2 = -x0, the paper has (x0 x3), (-x0 x3) and (-x0).
#[test]
fn abstraction_table_5_merges_opposite_variables() {
    assert_eq!(abstracted(&tables_4_and_5(), &[Hint::Equal(1, -2)]), [[-1], [2], [3]]);
}

#[test]
fn abstraction_table_6_has_its_model_on_the_last_path() {
    let clauses = [[1, 2, 3], [1, -2, 3], [1, -2, -3], [-1, 2, 3], [-1, -2, -3], [-1, -2, 3], [1, 2, -3]];
    let formula: Formula = clauses.map(Vec::from).into();
    for (second, third, expected) in [
        (2, 3, Answer::Unsatisfiable),
        (2, -3, Answer::Unsatisfiable),
        (-2, 3, Answer::Unsatisfiable),
        (-2, -3, Answer::Satisfiable),
    ] {
        let mut solver = solver_with(&[]);
        load(&mut solver, &formula);
        [Hint::Equal(1, second), Hint::Equal(2, third)]
            .into_iter()
            .for_each(|hint| solver.hint(hint).unwrap());
        assert_eq!(solver.solve().unwrap(), expected);
        if expected == Answer::Satisfiable {
            assert_eq!([1, 2, 3].map(|var| solver.value(var).unwrap()), [true, false, true]);
        }
    }
}

#[test]
fn the_cutset_reports_example_is_solved_by_its_sides() {
    let formula = vec![vec![1, 2], vec![-2, 3], vec![4, 5], vec![-1, -5]];
    let options = [
        ("strategy", "cutset"),
        ("simplify", "false"),
        ("parallel_delay", "0"),
        ("cut_side", "2"),
        ("cut_ratio", "0"),
    ];
    let mut solver = solver_with(&options);
    load(&mut solver, &formula);
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    assert_model(&mut solver, &formula);
    assert_eq!((solver.statistics().sides, solver.statistics().split_answers), (2, 1));
    assert_eq!(solver.solve_assuming(&[-3, 7, -4]).unwrap(), Answer::Unsatisfiable);
    assert_eq!((solver.core(), solver.statistics().split_answers), (vec![-4, -3], 2));
}

/// All clauses over k variables are refuted by r_k, and not by the level below.
#[test]
fn generalised_unit_propagation_has_its_hierarchy() {
    let others =
        ["eliminate", "subsume", "vivify", "substitute", "congruence", "probe", "backbone", "transitive"];
    let more = ["factor", "pure", "autarky", "lucky", "sweep", "neighbourhoods"];
    for (variables, depth) in [(3, 2), (3, 3), (4, 3), (4, 4), (5, 5)] {
        let mut solver = solver_with(&[("propagation_depth", &depth.to_string()), ("effort", "100000")]);
        others.iter().chain(&more).for_each(|name| solver.set_option(name, "false").unwrap());
        let clause = |signs: i32| {
            (1..=variables).map(|var| if signs >> (var - 1) & 1 == 1 { var } else { -var }).collect()
        };
        load(&mut solver, &(0..1 << variables).map(clause).collect());
        let is_refuted = solver.simplify(&[]).unwrap().clauses().any(<[i32]>::is_empty);
        assert_eq!(is_refuted, depth >= variables, "r_{depth} on {variables} variables");
    }
}
