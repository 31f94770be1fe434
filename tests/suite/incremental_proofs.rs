//! LIDRUP and the proof callback.

use cleave::{Answer, ErrorKind, Limit, ProofFormat, Solver};

use crate::common::cli::Scratch;
use crate::common::formulas::{modular, pigeonhole, random_3sat};
use crate::common::lidrup::{self, Ending};
use crate::common::{EAGER, SharedBytes, load, solver_with};

fn with_lidrup(options: &[(&str, &str)]) -> (Solver, SharedBytes) {
    let (mut solver, proof) = (solver_with(options), SharedBytes::default());
    solver.open_proof(proof.clone(), ProofFormat::Lidrup).unwrap();
    (solver, proof)
}

#[test]
fn each_call_can_be_checked_as_soon_as_it_returns() {
    let (mut solver, proof) = with_lidrup(&[]);
    let formula = pigeonhole(6).into_iter().map(|clause| [clause, vec![-100]].concat()).collect();
    load(&mut solver, &formula);
    solver.set_limit(Limit::Conflicts(1));
    let calls =
        [(vec![100], Ending::Unknown), (vec![], Ending::Model), (vec![101, 100], Ending::Core(vec![100]))];
    for count in 1..=calls.len() {
        solver.solve_assuming(&calls[count - 1].0).unwrap();
        let seen = lidrup::check(&proof.text()).unwrap();
        assert_eq!((&seen.inputs, &seen.calls[..]), (&formula, &calls[..count]));
    }
}

#[test]
fn what_needs_an_invented_variable_is_refused_and_harms_nothing() {
    let (mut solver, proof) = with_lidrup(&[]);
    let partition = solver.propose_partition(1).unwrap();
    for refusal in [
        solver.add_temporary_clause(&[1]),
        solver.set_partition(partition),
        solver.set_option("invent", "true"),
    ] {
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::InvalidState);
    }
    assert_eq!(solver.solve_assuming(&[-1]), Ok(Answer::Satisfiable));
    assert_eq!(lidrup::check(&proof.text()).unwrap().calls, [(vec![-1], Ending::Model)]);
}

#[test]
fn the_callback_hears_of_a_clause_as_it_is_added_and_as_it_is_restored() {
    let (mut solver, proof, restored) = (solver_with(&EAGER), SharedBytes::default(), SharedBytes::default());
    solver.set_proof_callback(lidrup::transcriber(proof.clone(), restored.clone())).unwrap();
    solver.add_clause(&[200, 1]).unwrap();
    assert_eq!(proof.text(), "p lidrup\ni 1 200 1 0\n");
    load(&mut solver, &random_3sat(1, 1, 60, 230));
    solver.simplify(&[1]).unwrap();
    assert_eq!(solver.solve_assuming(&[-200, -1]), Ok(Answer::Unsatisfiable));
    assert!(restored.text().lines().any(|id| id == "1"));
    assert_eq!(lidrup::check(&proof.text()).unwrap().calls.len(), 1);
}

#[test]
fn engines_that_are_dropped_take_their_clauses_out_of_the_proof() {
    for strategy in ["portfolio", "cutset", "lookahead"] {
        let options = [
            ("threads", "4"),
            ("strategy", strategy),
            ("parallel_delay", "0"),
            ("slice_ticks", "2000"),
            ("deterministic", "true"),
            ("simplify", "false"),
            ("cases", "false"),
        ];
        let (mut solver, proof) = with_lidrup(&options);
        load(&mut solver, &modular(3, 3, 200, 850));
        solver.set_limit(Limit::Conflicts(1000));
        solver.solve().unwrap();
        // Detaching a propagator sends the helpers away.
        solver.set_propagator(None).unwrap();
        solver.set_limit(Limit::Conflicts(0));
        solver.solve().unwrap();
        let (live, own) = (lidrup::check(&proof.text()).unwrap().live, solver.progress());
        assert!(live.1 < live.0 && live.1 < own.clauses + own.learned + 600, "{strategy}: {live:?}, {own:?}");
    }
}

#[test]
fn the_command_writes_lidrup_for_an_incremental_file() {
    let scratch = Scratch::new().with("calls.icnf", "p inccnf\n1 2 0\na -1 0\n-2 0\na -1 0\n");
    for flags in ["proof --lidrup", "--proof proof --proof-format lidrup"] {
        assert_eq!(scratch.cleave(&format!("calls.icnf {flags}")).code, 20);
        let calls = lidrup::check(&scratch.read("proof")).unwrap().calls;
        assert_eq!(calls, [(vec![-1], Ending::Model), (vec![-1], Ending::Core(vec![-1]))]);
    }
}
