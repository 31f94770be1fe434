//! Refutations, checked by `rate` and by the LRAT checker of these tests.

use cleave::{Answer, Hint, ProofFormat, Solver};

use crate::common::cli::Scratch;
use crate::common::formulas::{modular, multiplier_miter, pigeonhole, random_3sat};
use crate::common::{EAGER, Formula, SharedBytes, assert_drat, dimacs, load, lrat, solver_with};

const FORMATS: [ProofFormat; 3] = [ProofFormat::Drat, ProofFormat::BinaryDrat, ProofFormat::Lrat];

/// Threads, strategy, and whether the formula is sealed.
const SETUPS: [(&str, &str, bool); 8] = [
    ("1", "portfolio", true),
    ("1", "cutset", false),
    ("3", "auto", true),
    ("2", "portfolio", false),
    ("2", "som", true),
    ("2", "pairs", true),
    ("3", "xor", false),
    ("8", "lookahead", true),
];

/// Runs `calls`, which give the formula that they refuted, and checks the proof in each format.
fn certify(formats: &[ProofFormat], options: &[(&str, &str)], calls: impl Fn(&mut Solver) -> Formula) {
    for &format in formats {
        let (mut solver, proof) = (solver_with(options), SharedBytes::default());
        solver.open_proof(proof.clone(), format).unwrap();
        let formula = calls(&mut solver);
        solver.close_proof().unwrap();
        match format {
            ProofFormat::Lrat => lrat::check_refutation(&formula, &proof.text()).unwrap(),
            _ => assert_drat(&formula, &proof.bytes()),
        }
    }
}

fn refutable() -> [Formula; 6] {
    let with_units =
        [random_3sat(4, 1, 90, 400), vec![vec![1], vec![-1, 2, 2], vec![3, -3], vec![-2, 5], vec![1]]]
            .concat();
    [
        pigeonhole(5),
        multiplier_miter(3, true).0,
        multiplier_miter(5, false).0,
        with_units,
        modular(3, 3, 50, 260),
        vec![vec![1], vec![-1]],
    ]
}

#[test]
fn every_technique_and_thread_count_certifies() {
    for (row, formula) in refutable().into_iter().enumerate() {
        for (column, (threads, strategy, is_sealed)) in SETUPS.into_iter().enumerate() {
            let eager = [
                ("threads", threads),
                ("strategy", strategy),
                ("slice_ticks", "2000"),
                ("part_ticks", "5000"),
            ];
            certify(&[FORMATS[(row + column) % 3]], &[&EAGER[..], &eager].concat(), |solver| {
                load(solver, &formula);
                if is_sealed {
                    solver.seal().unwrap();
                }
                assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
                formula.clone()
            });
        }
    }
}

#[test]
fn the_default_schedule_certifies() {
    for formula in [pigeonhole(8), multiplier_miter(16, true).0] {
        certify(&FORMATS, &[("threads", "2")], |solver| {
            load(solver, &formula);
            assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
            formula.clone()
        });
    }
}

/// The second half of the formula takes the very numbers that the invented variables would have had.
#[test]
fn invented_variables_stay_clear_of_later_ones() {
    certify(&FORMATS, &[("simplify_delay", "0"), ("lucky", "false")], |solver| {
        let mut formula = pigeonhole(7);
        let first = formula.remove(0);
        load(solver, &formula);
        assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
        assert!(solver.statistics().factored > 0);
        let later: Formula = (57..120)
            .map(|var| vec![var, -(var + 1)])
            .chain([vec![120], [first, vec![-57]].concat()])
            .collect();
        load(solver, &later);
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
        [formula, later].concat()
    });
}

#[test]
fn under_assumptions_the_proof_derives_the_negated_core() {
    let formula: Formula =
        pigeonhole(5).into_iter().map(|clause| [clause, vec![-40, -41]].concat()).collect();
    let (mut solver, proof) = (solver_with(&EAGER), SharedBytes::default());
    solver.open_proof(proof.clone(), ProofFormat::Drat).unwrap();
    load(&mut solver, &formula);
    solver.hint(Hint::Equal(41, -42)).unwrap();
    assert_eq!(solver.solve_assuming(&[43, -42, 40]).unwrap(), Answer::Unsatisfiable);
    assert_eq!(solver.core(), [-42, 40]);
    solver.close_proof().unwrap();
    assert!(proof.text().ends_with("\n42 -40 0\n"));
    assert_drat(
        &[formula, Hint::Equal(41, -42).clauses(), vec![vec![-42], vec![40]]].concat(),
        (proof.text() + "0\n").as_bytes(),
    );
}

#[test]
fn the_command_writes_the_formula_that_its_proof_is_for() {
    let formula = vec![vec![1, 2], vec![-3, -2], vec![4]];
    let hints = [Hint::Equal(1, 2), Hint::Candidate(1, -3), Hint::EqualIf(4, 2, 3)];
    let scratch =
        Scratch::new().with("f", dimacs(&formula)).with("h", hints.map(|hint| format!("{hint}\n")).concat());
    let whole: Formula = formula.into_iter().chain(hints.into_iter().flat_map(Hint::clauses)).collect();
    assert_eq!(scratch.cleave("f --hints h --proof p --proof-cnf whole").code, 20);
    assert_eq!(scratch.read("whole"), dimacs(&whole));
    assert_drat(&whole, scratch.read("p").as_bytes());
    assert_eq!(scratch.cleave("f --hints h --proof p --proof-format lrat").code, 20);
    lrat::check_refutation(&whole, &scratch.read("p")).unwrap();
}
