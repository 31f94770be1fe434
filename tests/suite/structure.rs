//! Symmetry, parity and counting: what they decide, and that they leave all else right.

use cleave::{Answer, ErrorKind, Limit, ProofFormat, Solver};
use fastrand::Rng;

use crate::common::cli::{Scratch, run};
use crate::common::formulas::{pigeonhole, random_3sat, shuffled};
use crate::common::structured::{at_most, ramsey, roomy_pigeonhole, structured, tseitin, xor_clauses};
use crate::common::*;

const AT_ONCE: [(&str, &str); 2] = [("parallel_delay", "0"), ("slice_ticks", "300")];
const PLAIN: [(&str, &str); 3] = [("symmetry", "false"), ("parity", "false"), ("counting", "false")];

/// A board without two opposite corners, to be covered by dominoes.
fn mutilated_board(side: i32) -> Formula {
    let exists = |(row, column): (i32, i32)| {
        (0..side).contains(&row)
            && (0..side).contains(&column)
            && ![0, 2 * side - 2].contains(&(row + column))
    };
    let mut formula = Formula::new();
    for (row, column) in (0..side * side).map(|at| (at / side, at % side)).filter(|&square| exists(square)) {
        let neighbours = [(row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)];
        let domino = |(other_row, other_column)| (row + other_row) * 2 * side + column + other_column;
        let dominoes: Vec<i32> =
            neighbours.into_iter().filter(|&square| exists(square)).map(domino).collect();
        formula.extend(at_most(&dominoes, 1).into_iter().chain([dominoes]));
    }
    formula
}

/// Each is far beyond resolution, and comes with the statistic of the technique that refutes it.
fn hard_formulas() -> Vec<(Formula, &'static str)> {
    vec![
        (pigeonhole(20), "counting_answers"),
        (roomy_pigeonhole(21, 10, 2, false), "counting_answers"),
        (roomy_pigeonhole(25, 8, 3, true), "counting_answers"),
        (mutilated_board(16), "counting_answers"),
        (tseitin(&mut Rng::with_seed(1), 150, true), "parity_answers"),
        (ramsey(18, 4), "symmetry_answers"),
    ]
}

fn statistic(solver: &Solver, name: &str) -> u64 {
    solver.statistics().named().find(|it| it.0 == name).unwrap().1
}

fn solve_within_limit(solver: &mut Solver, assumptions: &[i32]) -> Answer {
    solver.set_limit(Limit::Ticks(150_000_000));
    solver.solve_assuming(assumptions).unwrap()
}

#[test]
fn default_options_refute_each_kind_however_it_is_shuffled() {
    for (formula, technique) in hard_formulas() {
        let mut solver = solver_with(&[]);
        load(&mut solver, &shuffled(&formula, 7));
        assert_eq!(solve_within_limit(&mut solver, &[]), Answer::Unsatisfiable, "{technique}");
        assert_eq!(statistic(&solver, technique), 1);
    }
}

#[test]
fn a_refutation_under_a_guard_holds_only_there() {
    for (formula, technique) in hard_formulas() {
        let (guard, bystander) = (100_000, 100_001);
        let guarded = formula.iter().map(|clause| [&clause[..], &[-guard]].concat()).collect();
        let mut solver = solver_with(&[("parallel_delay", "0"), ("cases", "false"), ("effort", "2000")]);
        load(&mut solver, &guarded);
        assert_eq!(solve_within_limit(&mut solver, &[bystander, guard]), Answer::Unsatisfiable);
        assert_eq!((solver.core(), statistic(&solver, technique)), (vec![guard], 1));
        assert_eq!(solver.solve(), Ok(Answer::Satisfiable));
    }
}

#[test]
fn enumeration_finds_as_many_models_as_brute_force() {
    let mut answers = [0; 2];
    for seed in 0..150 {
        let (formula, mut solver) = (structured(seed, 12), solver_with(&AT_ONCE));
        let holds = |values: u32, lit: &i32| (values >> (lit.abs() - 1) & 1 == 1) == (*lit > 0);
        let is_model =
            |&values: &u32| formula.iter().all(|clause| clause.iter().any(|lit| holds(values, lit)));
        let variables = formula.iter().flatten().map(|lit| lit.abs()).max().unwrap();
        load(&mut solver, &formula);
        let mut count = 0;
        while solver.solve() == Ok(Answer::Satisfiable) {
            assert_model(&mut solver, &formula);
            let blocking: Vec<i32> =
                (1..=variables).map(|var| if solver.value(var) == Some(true) { -var } else { var }).collect();
            solver.add_clause(&blocking).unwrap();
            count += 1;
        }
        assert_eq!(count, (0..1 << variables).filter(is_model).count(), "seed {seed}");
        answers = [
            answers[0] + solver.statistics().symmetry_answers,
            answers[1] + solver.statistics().parity_answers,
        ];
    }
    assert!(answers.iter().all(|&count| count > 0));
}

#[test]
fn larger_formulas_get_the_answers_and_cores_of_plain_search() {
    let names = [
        "symmetry_answers",
        "fixed_by_symmetry",
        "parity_propagations",
        "derived_by_parity",
        "counting_answers",
    ];
    let mut totals = names.map(|_| 0);
    for seed in 0..600 {
        let (formula, mut rng) = (structured(seed, 60), Rng::with_seed(seed));
        let [mut solver, mut plain] = [&AT_ONCE[..], &PLAIN].map(solver_with);
        solver.set_option("threads", ["1", "3"][seed as usize % 2]).unwrap();
        [&mut solver, &mut plain].into_iter().for_each(|solver| load(solver, &formula));
        for count in [2, 0, 1, 0] {
            let assumed: Vec<i32> =
                (0..count).map(|_| rng.choice(&formula).unwrap()[0] * rng.choice([1, -1]).unwrap()).collect();
            if solver.solve_assuming(&assumed) == Ok(Answer::Satisfiable) {
                assert_model(&mut solver, &formula);
                assert!(assumed.iter().all(|&lit| solver.value(lit) == Some(true)));
            } else {
                assert_eq!(plain.solve_assuming(&solver.core()), Ok(Answer::Unsatisfiable), "seed {seed}");
            }
        }
        totals.iter_mut().zip(names).for_each(|(total, name)| *total += statistic(&solver, name));
    }
    assert!(totals.iter().all(|&total| total > 0), "{totals:?}");
}

#[test]
fn no_symmetry_is_broken_against_the_phases() {
    let (formula, mut solver) = (roomy_pigeonhole(8, 8, 1, false), solver_with(&[("parallel_delay", "0")]));
    load(&mut solver, &formula);
    let wished = |var: i32| if (var - 1) % 8 == ((var - 1) / 8 + 3) % 8 { var } else { -var };
    (1..=64).for_each(|var| solver.set_phase(wished(var)).unwrap());
    assert_eq!(solver.solve(), Ok(Answer::Satisfiable));
    assert!((1..=64).all(|var| solver.value(wished(var)) == Some(true)));
}

/// Random XORs, and one that contradicts the sum of the first ten.
fn long_xors() -> (Formula, Vec<i32>) {
    let rng = &mut Rng::with_seed(3);
    let xors: Formula = (0..30).map(|_| rng.choose_multiple(1..=60, 21)).collect();
    let sum = xors[..10].concat();
    (xors, sum)
}

#[test]
fn long_xors_are_solved_and_refuted() {
    let ((xors, sum), mut solver) = (long_xors(), solver_with(&[]));
    xors.iter().for_each(|xor| solver.add_xor(xor).unwrap());
    load(&mut solver, &random_3sat(1, 1, 60, 100));
    assert_eq!(solve_within_limit(&mut solver, &[]), Answer::Satisfiable);
    assert!(solver.statistics().parity_propagations > 0);
    assert!(
        xors.iter().all(|xor| xor.iter().filter(|&&lit| solver.value(lit) == Some(true)).count() % 2 == 1)
    );
    solver.add_xor(&sum).unwrap();
    assert_eq!(solve_within_limit(&mut solver, &[]), Answer::Unsatisfiable);
}

#[test]
fn repeated_literals_of_an_xor_cancel_and_an_empty_one_is_false() {
    let mut solver = solver_with(&[]);
    [&[1, 1, 2][..], &[3, -3, -4], &[5, -5]].iter().for_each(|xor| solver.add_xor(xor).unwrap());
    assert_eq!(solver.solve(), Ok(Answer::Satisfiable));
    assert_eq!([2, 4].map(|var| solver.value(var)), [Some(true); 2]);
    assert!(solver.value(1).is_some());
    assert_eq!(solver.add_xor(&[1, 0]).unwrap_err().kind(), ErrorKind::InvalidArgument);
    solver.add_xor(&[]).unwrap();
    assert_eq!(solver.solve(), Ok(Answer::Unsatisfiable));
}

#[test]
fn lidrup_takes_short_xors_as_their_clauses_and_refuses_long_ones() {
    let (mut solver, proof, lits) = (solver_with(&[]), SharedBytes::default(), (1..=13).collect::<Vec<_>>());
    solver.open_proof(proof.clone(), ProofFormat::Lidrup).unwrap();
    assert_eq!(solver.add_xor(&lits).unwrap_err().kind(), ErrorKind::InvalidState);
    solver.add_xor(&lits[..7]).unwrap();
    solver.close_proof().unwrap();
    assert_eq!(lidrup::check(&proof.text()).unwrap().inputs, xor_clauses(&lits[..7]));
}

fn xor_file() -> Scratch {
    let (xors, sum) = long_xors();
    let line =
        |xor: &Vec<i32>| format!("x{} 0\n", xor.iter().map(i32::to_string).collect::<Vec<_>>().join(" "));
    let lines: String = xors.iter().map(line).collect();
    Scratch::new()
        .with("sat", format!("p cnf 60 30\n{lines}"))
        .with("unsat", format!("p cnf 60 31\n{lines}{}", line(&sum)))
}

fn clauses_of(dimacs: &str) -> Formula {
    let clause =
        |line: &str| line.split(' ').map(|word| word.parse().unwrap()).filter(|&lit| lit != 0).collect();
    dimacs.lines().skip(1).map(clause).collect()
}

#[test]
fn parity_refutations_have_drat_and_lrat_proofs() {
    let scratch = xor_file().with("graph", dimacs(&tseitin(&mut Rng::with_seed(2), 100, true)));
    for file in ["unsat", "graph"] {
        for format in ["binary-drat", "lrat"] {
            let ran =
                scratch.cleave(&format!("{file} -t 60 --proof p --proof-cnf c --proof-format {format}"));
            assert_eq!(ran.code, 20, "{ran:?}");
            let formula = clauses_of(&scratch.read("c"));
            match format {
                "lrat" => assert!(lrat::check(&formula, &scratch.read("p")).unwrap().contains(&vec![])),
                _ => assert_drat(&formula, &std::fs::read(scratch.path("p")).unwrap()),
            }
        }
    }
}

#[test]
fn every_command_reads_xor_lines() {
    let scratch = xor_file();
    assert_eq!(scratch.cleave("simplify sat -o small --map map").code, 0);
    std::fs::write(scratch.path("solution"), scratch.cleave("small").out).unwrap();
    for ran in [scratch.cleave("sat --strict"), scratch.cleave("extend sat --map map solution")] {
        let model = ran.model();
        assert_eq!(model.len(), 60);
        assert!(
            long_xors().0.iter().all(|xor| xor.iter().filter(|lit| model.contains(lit)).count() % 2 == 1)
        );
    }
    let spellings = Scratch::new().with("f", "p cnf 3 3\nx-1 2 0\nx 2 -3 0 c same\n3 0\n");
    assert_eq!(spellings.cleave("f --strict").model(), [1, 2, 3]);
}

#[test]
fn bad_xor_lines_get_the_file_the_line_and_the_cause() {
    for (text, message) in [
        ("x1 2\n1 0\n", "f:2: the XOR line has no closing 0"),
        ("1 0\nx1 2", "f:3: the XOR line has no closing 0"),
        ("x1 b 0\n", "f:2: expected a literal, found 'b'"),
        ("x1.5 2 0\n", "f:2: expected a literal after 'x', found '1.5'"),
        ("x99999999999 0\n", "f:2: expected a literal after 'x'"),
        ("1 x2 0\n", "f:2: expected a literal, found 'x2'"),
    ] {
        Scratch::new().with("f", format!("p cnf 2 2\n{text}")).cleave("f").assert_error(message);
    }
    let mut unasked = cleave::DimacsReader::new("x1 2 0\n".as_bytes()).unwrap();
    assert!(unasked.next_item().unwrap_err().to_string().contains("XOR line"));
}

#[test]
fn what_a_format_cannot_express_is_off() {
    let mut solver = solver_with(&AT_ONCE);
    let (formula, proof) = (pigeonhole(6), SharedBytes::default());
    solver.open_proof(proof.clone(), ProofFormat::Lrat).unwrap();
    load(&mut solver, &formula);
    assert_eq!(solver.solve(), Ok(Answer::Unsatisfiable));
    solver.close_proof().unwrap();
    assert_eq!((solver.statistics().symmetries, solver.statistics().cardinalities), (0, 0));
    assert!(lrat::check(&formula, &proof.text()).unwrap().contains(&vec![]));
}

#[track_caller]
fn assert_veripb(scratch: &Scratch, conclusion: &str) {
    let ran = run(&mut scratch.command(project_path("target/tools/bin/veripb"), "c.cnf p"), b"");
    assert!(ran.code == 0 && ran.out.contains(conclusion), "{ran:?}");
}

#[test]
#[ignore = "needs VeriPB: `make test-all` runs it"]
fn veripb_accepts_the_refutation_of_each_kind() {
    let files = hard_formulas().into_iter().map(|(formula, _)| dimacs(&shuffled(&formula, 1)));
    for text in files.chain([xor_file().read("unsat")]) {
        let scratch = Scratch::new().with("f", text);
        assert_eq!(scratch.cleave("f -t 200 --proof p --proof-cnf c.cnf --proof-format veripb").code, 20);
        assert_veripb(&scratch, "VERIFIED UNSATISFIABLE");
    }
}

#[test]
#[ignore = "needs VeriPB: `make test-all` runs it"]
fn veripb_accepts_random_runs() {
    let mut answers = [0; 2];
    for seed in 0..400 {
        let (formula, proof) = (structured(seed, 60), SharedBytes::default());
        let mut solver = solver_with(if seed % 4 == 0 { &EAGER } else { &AT_ONCE });
        solver.set_option("counting", ["true", "false"][seed as usize / 4 % 2]).unwrap();
        solver.set_option("threads", ["1", "1", "4"][seed as usize % 3]).unwrap();
        solver.open_proof(proof.clone(), ProofFormat::VeriPb).unwrap();
        load(&mut solver, &formula);
        (0..seed % 3).for_each(|at| _ = solver.solve_assuming(&[-formula[at as usize][0]]).unwrap());
        solver.seal().unwrap();
        let is_refuted = solver.solve() == Ok(Answer::Unsatisfiable);
        solver.close_proof().unwrap();
        let scratch = Scratch::new().with("c.cnf", dimacs(&formula)).with("p", proof.bytes());
        assert_veripb(&scratch, if is_refuted { "VERIFIED UNSATISFIABLE" } else { "VERIFIED" });
        answers = [
            answers[0] + solver.statistics().symmetry_answers,
            answers[1] + solver.statistics().counting_answers,
        ];
    }
    assert!(answers.iter().all(|&count| count > 0));
}
