//! The C examples, as `make examples` built them.

use crate::common::cli::{Ran, Scratch, run};
use crate::common::project_path;

fn example(scratch: &Scratch, name: &str, arguments: &str) -> Ran {
    run(&mut scratch.command(project_path("target/c-examples").join(name), arguments), b"")
}

#[test]
fn the_small_clients_tell_their_stories() {
    let scratch = Scratch::new().with_project_files(&["c-examples/demo.cnf", "c-examples/demo.hints"]);
    assert!(
        example(&scratch, "minimal", "")
            .out
            .ends_with("satisfiable with 2 and 3\nunsatisfiable under -3, which failed\n")
    );
    assert!(example(&scratch, "scopes", "").out.ends_with("no while x = y, yes after the pop\n"));
    assert!(example(&scratch, "algebra", "").out.ends_with("on 64 bits: no\n"));
    let hints = example(&scratch, "hints", "demo.cnf demo.hints").out;
    assert!(
        hints.starts_with("without hints: satisfiable")
            && hints.contains("\nwith hints: unsatisfiable (3 variables")
    );
    assert_eq!(
        example(&scratch, "dpllt", "").out,
        "the chain alone: sat, with equal ends\nwith its ends apart: unsat\n"
    );
}

#[test]
fn the_model_checkers_honour_constraints_and_resets() {
    let scratch = Scratch::new()
        .with_project_files(&["tests/data/counter-unsafe.aag", "tests/data/counter-constrained.aag"])
        // Two latches that hold their values: one resets to 1, the other to anything. Bad: both are set.
        .with("resets.aig", b"aig 3 0 2 0 1 1\n2 1\n4 4\n6\n\x02\x02")
        .with("cyclic.aag", "aag 2 0 0 1 2\n2\n2 4 1\n4 2 1\n");
    for bmc in ["bmc", "bmc-shared"] {
        assert_eq!(example(&scratch, bmc, "counter-unsafe.aag 6").out, "2\nb0\n.\n");
        assert_eq!(
            example(&scratch, bmc, "counter-unsafe.aag 7").out,
            format!("1\nb0\n000\n{}.\n", "1\n".repeat(8))
        );
        assert_eq!(example(&scratch, bmc, "counter-constrained.aag 30").out, "2\nb0\n.\n");
        assert_eq!(example(&scratch, bmc, "resets.aig").out, "1\nb0\n11\n\n.\n");
        example(&scratch, bmc, "cyclic.aag").assert_error("depends on itself");
    }
    for ic3 in ["ic3", "ic3-shared", "ic3-extended"] {
        assert_eq!(example(&scratch, ic3, "counter-unsafe.aag").code, 10);
        assert_eq!(example(&scratch, ic3, "counter-constrained.aag").out, "0\nb0\n.\n");
        assert_eq!(example(&scratch, ic3, "resets.aig").out, "1\nb0\n11\n\n.\n");
    }
}

const UF: &str = "(declare-sort U 0) (declare-fun f (U) U) (declare-fun p (U) Bool) (declare-fun g (Bool) U)
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-const q Bool)";
const IDL: &str = "(declare-const x Int) (declare-const y Int) (declare-const z Int)";

fn smt(flags: &str, script: &str) -> Ran {
    example(&Scratch::new().with("f.smt2", script), "smt", &format!("{flags} f.smt2"))
}

fn smt_statistic(ran: &Ran, name: &str) -> u64 {
    ran.out.split_whitespace().skip_while(|&word| word != name).nth(1).unwrap().parse().unwrap()
}

#[test]
fn smt_decides_both_theories_with_and_without_hints() {
    for (declarations, formula, verdict, merged) in [
        (UF, "(and (= a b) (or (= (f a) c) (p a)) (or (distinct c (f b)) (p b)))", "sat", 2),
        (UF, "(and (= a b) (or (= (f a) c) (p a)) (not (= c (f b))) (not (p b)))", "unsat", 0),
        (UF, "(and (= (f (f (f a))) a) (= (f (f a)) a) (distinct (f a) a))", "unsat", 0),
        (UF, "(and (distinct a b c) (= (ite q a b) (f c)) (distinct (g q) (g (p a))))", "sat", 0),
        (UF, "(and (= q (p a)) (distinct (g q) (g (p a))))", "unsat", 0),
        (IDL, "(and (or (< x y) (< z y)) (>= (- x y) 0) (<= y z))", "unsat", 0),
        (IDL, "(and (distinct x y z) (<= 0 x) (<= 0 y) (<= 0 z) (< x 2) (< y 2) (< z 3))", "sat", 0),
        (IDL, "(and (distinct x y z) (<= 0 x 1) (<= 0 y 1) (<= 0 z 1))", "unsat", 0),
    ] {
        let script = format!("{declarations} (assert {formula}) (check-sat)");
        assert_eq!(smt("--no-hints", &script).out.trim(), verdict, "{formula}");
        let ran = smt("--statistics", &script);
        assert!(
            ran.out.starts_with(verdict) && smt_statistic(&ran, "merged_by_facts") >= merged,
            "{}",
            ran.out
        );
    }
}

#[test]
fn smt_forgets_what_a_popped_scope_said() {
    let scopes =
        "(assert (< x y)) (push 1) (declare-const w Int) (assert (< y w x)) (check-sat) (pop 1) (check-sat)
        (declare-const w Bool) (assert (=> w (< y x))) (check-sat-assuming (w)) (check-sat)";
    assert_eq!(smt("", &format!("{IDL} {scopes}")).out, "unsat\nsat\nunsat\nsat\n");
}

#[test]
fn smt_refutes_a_chain_of_diamonds_without_walking_its_paths() {
    const DIAMONDS: usize = 100;
    let mut script = "(declare-sort U 0) (declare-const x0 U)".to_string();
    for (i, next) in (0..DIAMONDS).zip(1..) {
        script += &format!(
            "(declare-const x{next} U) (declare-const y{i} U) (declare-const z{i} U)
            (assert (or (= x{i} y{i} x{next}) (= x{i} z{i} x{next})))"
        );
    }
    let ran = smt("--statistics", &format!("{script} (assert (distinct x0 x{DIAMONDS})) (check-sat)"));
    assert!(ran.out.starts_with("unsat") && smt_statistic(&ran, "conflicts") < 100 * DIAMONDS as u64);
}

#[test]
fn smt_refuses_what_it_does_not_support_with_the_cause() {
    for (command, cause) in [
        ("(assert (< (+ x y) z))", "a sum of two unknowns is outside difference logic"),
        ("(assert (< (* 2 x) z))", "* is neither declared nor supported"),
        ("(assert (< x 1.5))", "1.5 is no whole number"),
        ("(assert (< x 99999999999999999999))", "numbers beyond"),
        ("(assert (forall ((w Int)) (< w x)))", "forall is neither"),
        ("(assert (= x true))", "x has the wrong sort"),
        ("(declare-const r Real)", "the sort Real is not declared"),
        ("(declare-fun f (Int) Int)", "f is a function from or to Int"),
        ("(define-fun f ((w Int)) Int (f w)) (assert (< (f x) y))", "f is neither"),
        ("(pop 1)", "only 0 scopes are open"),
        ("(push 99999999)", "more than 16777216 scopes"),
        ("; ended as on an old Mac\r(reset)", "the command reset is not supported"),
        ("(assert (< x y)", "this ( is never closed"),
    ] {
        let ran = smt("", &format!("{IDL}\n{command}\n(check-sat)"));
        assert!(
            ran.code == 1 && ran.out.is_empty() && ran.err.contains(&format!("line 2: {cause}")),
            "{}",
            ran.err
        );
    }
}

#[test]
#[ignore = "needs valgrind: `make test-all` runs it"]
fn valgrind_finds_no_fault_and_no_leak() {
    let files = [
        "c-examples/demo.cnf",
        "c-examples/demo.hints",
        "tests/data/counter-unsafe.aag",
        "tests/data/counter-constrained.aag",
    ];
    let smt =
        "(declare-const x Int) (declare-const y Int) (assert (and (< x y) (or (< y x) (= x y)))) (check-sat)";
    let scratch = Scratch::new().with_project_files(&files).with("f.smt2", smt);
    for (name, arguments, code) in [
        ("minimal", "", 0),
        ("scopes", "", 0),
        ("hints", "demo.cnf demo.hints", 0),
        ("dpllt", "", 0),
        ("bmc", "counter-unsafe.aag 7", 10),
        ("ic3-shared", "counter-unsafe.aag", 10),
        ("ic3-extended", "counter-constrained.aag", 20),
        ("smt", "f.smt2", 0),
    ] {
        let mut valgrind = scratch
            .command("valgrind", "-q --error-exitcode=99 --leak-check=full --errors-for-leak-kinds=definite");
        valgrind.arg(project_path("target/c-examples").join(name)).args(arguments.split_whitespace());
        // Even these tiny formulas then start threads and run every pass.
        valgrind.envs([
            ("CLEAVE_THREADS", "2"),
            ("CLEAVE_PARALLEL_DELAY", "0"),
            ("CLEAVE_SIMPLIFY_DELAY", "0"),
        ]);
        let ran = run(&mut valgrind, b"");
        assert_eq!(ran.code, code, "{name}: {}", ran.err);
    }
}
