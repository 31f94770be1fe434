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

#[test]
#[ignore = "needs Z3: `make test-all` runs it"]
fn smt_decides_both_theories_with_and_without_hints() {
    const UF: &str =
        "(declare-sort U 0) (declare-fun f (U) U) (declare-fun p (U) Bool) (declare-fun g (Bool) U)
        (declare-const a U) (declare-const b U) (declare-const c U) (declare-const q Bool)";
    const IDL: &str = "(declare-const x Int) (declare-const y Int) (declare-const z Int)";
    for (declarations, formula, verdict, merged) in [
        (UF, "(and (= a b) (or (= (f a) c) (p a)) (not (= c (f b))) (not (p b)))", "unsat", 2),
        (UF, "(and (= (f (f (f a))) a) (= (f (f a)) a) (distinct (f a) a))", "unsat", 2),
        (UF, "(and (distinct a b c) (= (ite q a b) (f c)) (distinct (g q) (g (p a))))", "sat", 0),
        (UF, "(and (= q (p a)) (distinct (g q) (g (p a))))", "unsat", 0),
        (IDL, "(and (or (< x y) (< z y)) (>= (- x y) 0) (<= y z))", "unsat", 2),
        (IDL, "(and (distinct x y z) (<= 0 x) (<= 0 y) (<= 0 z) (< x 2) (< y 2) (< z 3))", "sat", 0),
        (IDL, "(and (< (+ x y) z) (< z (* 2 x)) (< x y))", "unsat", 0),
    ] {
        let scratch = Scratch::new().with("f.smt2", format!("{declarations} (assert {formula}) (check-sat)"));
        assert_eq!(example(&scratch, "smt", "--no-hints f.smt2").out.trim(), verdict, "{formula}");
        let out = example(&scratch, "smt", "--statistics f.smt2").out;
        let count: usize = out.split_whitespace().nth(4).unwrap().parse().unwrap();
        assert!(out.starts_with(verdict) && count >= merged, "{formula}: {out}");
    }
}

#[test]
#[ignore = "needs valgrind and Z3: `make test-all` runs it"]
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
