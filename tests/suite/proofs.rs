//! Refutations, checked by `rate` and by the LRAT checker of these tests.

use cleave::{Answer, Hint, ProofFormat, Solver};

use crate::common::cli::Scratch;
use crate::common::formulas::{commuted_products, modular, multiplier_miter, pigeonhole, random_3sat};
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

#[test]
fn a_sweep_on_two_threads_certifies() {
    let formula = commuted_products(20);
    certify(&FORMATS, &[("threads", "2"), ("parallel_delay", "0"), ("strategy", "portfolio")], |solver| {
        load(solver, &formula);
        solver.simplify(&[]).unwrap();
        assert!(solver.statistics().assisted_pairs > 0, "{:?}", solver.statistics());
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
        formula.clone()
    });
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

#[test]
fn a_guarded_fact_merges_after_its_clauses_were_simplified_away() {
    const COPIES: i32 = 30;
    certify(&FORMATS, &EAGER, |solver| {
        let (mut formula, mut rng) = (Formula::new(), fastrand::Rng::with_seed(1));
        let mut gadgets = Vec::new();
        for copy in 0..COPIES {
            let mut vars: [i32; 6] = std::array::from_fn(|at| 100 + 10 * copy + at as i32);
            rng.shuffle(&mut vars);
            let [guard, a, b, c, d, e] = vars;
            vars.iter().for_each(|&var| solver.freeze(var).unwrap());
            solver.hint(Hint::EqualIf(guard, a, b)).unwrap();
            // These imply one clause of the fact, and one of them follows from the rest in turn.
            let rest =
                [[-guard, -a, c], [-c, b, e], [-guard, -c, -e], [-guard, c, d], [-a, c, -d]].map(Vec::from);
            load(solver, &rest.to_vec());
            formula.extend(Hint::EqualIf(guard, a, b).clauses().into_iter().chain(rest));
            gadgets.push([guard, a, b]);
        }
        let search: Formula = pigeonhole(6).into_iter().map(|clause| [clause, vec![-99]].concat()).collect();
        load(solver, &search);
        assert_eq!(solver.solve_assuming(&[99]).unwrap(), Answer::Unsatisfiable);
        let denials = gadgets
            .iter()
            .zip(1000..)
            .flat_map(|(&[guard, a, b], flag)| [vec![guard], vec![-flag, a], vec![-flag, -b]]);
        let last: Formula = denials.chain([(1000..1000 + COPIES).collect()]).collect();
        load(solver, &last);
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
        [formula, search, last].concat()
    });
}

#[test]
fn repeated_literals_and_tautologies_certify() {
    certify(&FORMATS, &[], |solver| {
        let formula = vec![
            vec![3, -3, 3],
            vec![1, 1, 2],
            vec![1, -2, -2],
            vec![-1, 2, 2, -1],
            vec![4, 4],
            vec![-1, -2, -4, -1],
        ];
        load(solver, &formula);
        assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
        formula
    });
}

fn lrat_of(formula: &Formula, format: ProofFormat) -> Vec<u8> {
    let (mut solver, proof) = (solver_with(&[]), SharedBytes::default());
    solver.open_proof(proof.clone(), format).unwrap();
    load(&mut solver, formula);
    assert_eq!(solver.solve().unwrap(), Answer::Unsatisfiable);
    solver.close_proof().unwrap();
    proof.bytes()
}

#[test]
fn lrat_grows_no_faster_than_a_chain_of_implications() {
    let [short, long] = [400, 4000].map(|len| {
        let chain = (101..100 + len).map(|var| vec![-var, var + 1]);
        let core = pigeonhole(3).into_iter().map(|clause| [clause, vec![-100 - len]].concat());
        lrat_of(&chain.chain(core).chain([vec![101]]).collect(), ProofFormat::Lrat).len()
    });
    assert!(long < 15 * short, "{short} and {long} bytes");
}

#[test]
fn binary_lrat_says_what_the_text_does() {
    let formula = pigeonhole(7);
    let [text, binary] = [ProofFormat::Lrat, ProofFormat::BinaryLrat].map(|format| lrat_of(&formula, format));
    assert!(2 * binary.len() < text.len());
    assert_eq!(lrat::to_text(&binary, formula.len()), String::from_utf8(text).unwrap());
}

#[test]
fn the_command_takes_the_lines_that_tools_write_for_cadical() {
    let formula = pigeonhole(7);
    let scratch = Scratch::new().with("f.cnf", dimacs(&formula));
    let proof_of = |arguments: &str| {
        let ran = scratch.cleave(&format!("f.cnf proof {arguments}"));
        assert!(ran.code == 20 && ran.out.contains("s UNSATISFIABLE"), "{ran:?}");
        std::fs::read(scratch.path("proof")).unwrap()
    };
    let lean = lrat::to_text(&proof_of("--lrat --binary=true --quiet --shrink=0 --unsat"), formula.len());
    let derived = lrat::check(&formula, &lean).unwrap();
    assert!(derived.contains(&Vec::new()) && derived.iter().flatten().all(|lit| lit.abs() <= 8 * 7));
    lrat::check_refutation(&formula, &String::from_utf8(proof_of("--lrat --no-binary --sat")).unwrap())
        .unwrap();
    for (arguments, is_binary) in
        [("-t 100", true), ("--binary=false", false), ("--no-binary --binary", true)]
    {
        let proof = proof_of(arguments);
        assert_eq!(proof.contains(&0), is_binary);
        assert_drat(&formula, &proof);
    }
    let text = scratch.cleave("f.cnf - -q").out;
    assert_drat(&formula, text.strip_suffix("s UNSATISFIABLE\n").unwrap().as_bytes());
}

#[test]
fn no_proof_is_written_over_a_formula() {
    let scratch = Scratch::new().with("a.cnf", "p cnf 1 1\n1 0\n");
    for (name, text, arguments) in [
        ("b", "c note\r\n\r\np cnf 1 1\r\n1 0\r\n", "a.cnf b"),
        ("b", "\u{FEFF}p inccnf\n", "a.cnf --proof b"),
        ("b.CNF.gz", "1 0\n", "a.cnf b.CNF.gz"),
    ] {
        std::fs::write(scratch.path(name), text).unwrap();
        scratch.cleave(arguments).assert_error("this is a formula");
        assert_eq!(scratch.read(name), text);
    }
}
