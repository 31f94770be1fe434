//! Simplify, solve elsewhere, extend, check.

use cleave::Hint;

use crate::common::cli::{Scratch, run};
use crate::common::formulas::{multiplier_miter, pigeonhole, random_3sat};
use crate::common::{Formula, assert_extended_model, dimacs, load, solver_with};

/// Plain backtracking: the other solver, which shares nothing with Cleave.
fn backtrack(formula: &[Vec<i32>]) -> Option<Vec<i32>> {
    let Some(shortest) = formula.iter().min_by_key(|clause| clause.len()) else { return Some(Vec::new()) };
    let lit = *shortest.first()?;
    [lit, -lit].into_iter().find_map(|lit| {
        let open = formula.iter().filter(|clause| !clause.contains(&lit));
        let rest: Formula =
            open.map(|clause| clause.iter().copied().filter(|&other| other != -lit).collect()).collect();
        backtrack(&rest).map(|model| [model, vec![lit]].concat())
    })
}

#[test]
fn kept_variables_have_the_same_models_and_every_model_extends() {
    let mut outcomes = [0; 2];
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut formula = random_3sat(seed, 1, 24, rng.usize(20..90));
        // Some solvers have been searching, so that autarkies and invented variables come out too.
        let mut solver = solver_with(if seed % 2 == 0 { &[] } else { &crate::common::EAGER });
        formula.extend(pigeonhole(5).into_iter().skip(if seed % 10 == 1 { 1 } else { 1000 }));
        load(&mut solver, &formula);
        solver.solve().unwrap();
        for _ in 0..rng.usize(..4) {
            let hint = Hint::Equal(rng.i32(1..=26), -rng.i32(1..=26));
            solver.hint(hint).unwrap();
            formula.extend(hint.clauses());
        }
        let keep: Vec<i32> = (0..4).map(|_| rng.i32(1..=26) * if rng.bool() { 1 } else { -1 }).collect();
        let simplified = solver.simplify(&keep).unwrap();
        let units = || keep.iter().map(|&lit| vec![lit]);
        formula.extend(units());
        let model = backtrack(&simplified.clauses().map(<[i32]>::to_vec).chain(units()).collect::<Formula>());
        assert_eq!(model.is_some(), backtrack(&formula).is_some(), "seed {seed}");
        outcomes[usize::from(model.is_some())] += 1;
        if let Some(extended) = model.map(|model| simplified.map().extend(&model)) {
            assert_extended_model(&extended, &formula);
        }
    }
    assert!(outcomes.iter().all(|&count| count > 30), "{outcomes:?}");
}

#[test]
fn invented_variables_find_room_below_the_largest_index() {
    let mut solver = solver_with(&[]);
    solver.add_clause(&[1, i32::MAX]).unwrap();
    solver.add_temporary_clause(&[-1]).unwrap();
    solver.solve().unwrap();
    let simplified = solver.simplify(&[1, i32::MAX]).unwrap();
    assert_eq!(simplified.clauses().map(<[i32]>::len).collect::<Vec<_>>(), [2]);
    let extended = simplified.map().extend(&[1, -i32::MAX]);
    assert!(extended.contains(&1) && extended.contains(&-i32::MAX));
}

#[test]
fn the_commands_work_through_a_map_that_is_tied_to_its_formula() {
    let (mut formula, outputs) = multiplier_miter(6, true);
    formula.pop();
    formula.extend([vec![outputs[11].0], vec![-outputs[3].1], vec![outputs[0].1]]);
    let scratch =
        Scratch::new().with("f", dimacs(&formula)).with("h", "= 2 8 0\n").with("other", "p cnf 1 1\n1 0\n");
    assert_eq!(scratch.cleave("simplify f --gates --hints h --keep 3,4 -o small --map map").code, 0);
    assert!(scratch.read("small").len() * 2 < scratch.read("f").len());
    let solution = scratch.cleave("small --strict").out;
    let extended = run(&mut scratch.cleave_command("extend f --map map"), solution.as_bytes());
    extended.assert_model_of(&[formula, Hint::Equal(2, 8).clauses()].concat());

    let map = scratch.read("map");
    let scratch =
        scratch.with("model", solution).with("wrong", "SAT\n-2 0\n").with("unsat", "s UNSATISFIABLE\n");
    assert_eq!(scratch.cleave("extend f unsat --map map").code, 20);
    scratch.cleave("extend f wrong --map map").assert_error("not a model");
    scratch.cleave("extend other model --map map").assert_error("made for another formula");
    let scratch =
        scratch.with("cut", &map[..map.len() / 2]).with("newer", map.replace("cleave-map 1", "cleave-map 2"));
    scratch.cleave("extend f model --map cut").assert_error("cut:");
    scratch.cleave("extend f model --map newer").assert_error("needs a newer Cleave");
}
