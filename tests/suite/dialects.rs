//! The flags that scripts write for CaDiCaL and Kissat.

use crate::common::cli::Scratch;
use crate::common::{assert_drat, dimacs};

fn square() -> Vec<Vec<i32>> {
    vec![vec![1, 2], vec![-1, 2], vec![1, -2], vec![-1, -2]]
}

fn scratch() -> Scratch {
    Scratch::new().with("unsat.cnf", dimacs(&square())).with("sat.cnf", "p cnf 3 2\n1 2 0\n-1 3 0\n")
}

#[test]
fn flags_that_only_tune_another_solver_are_taken() {
    for flags in [
        "--default --quiet --shrink=0",
        "--plain -O2 -P1 -L3 --no-colors -v",
        "--elimboundmax=1e3 --no-lucky --chrono=2 --stabilizeonly --frat=0 --quiet=true",
        "--basic --relaxed --partial --time=100 --stable=2 --vivifytier1=3 --no-tumble -s --seed=1e3",
        "-c -1 -d 1000 -f",
    ] {
        assert_eq!(scratch().cleave(&format!("{flags} unsat.cnf")).code, 20, "{flags}");
    }
}

#[test]
fn a_flag_that_nobody_has_or_that_promises_another_output_is_refused() {
    scratch().cleave("--elimboundless=1 sat.cnf").assert_error("--elimboundless");
    scratch().cleave("--frat=1 unsat.cnf proof").assert_error("--frat is not supported: use --lrat");
    scratch().cleave("-o small.cnf sat.cnf").assert_error("cleave simplify");
}

#[test]
fn switches_and_limits_reach_the_solver() {
    let scratch = scratch();
    let mut command = scratch.cleave_command("--no-elim --decompose=0 --stable=2 sat.cnf");
    crate::common::cli::run(command.env("CLEAVE_RECORD", "calls"), b"");
    assert!(
        ["eliminate", "substitute", "focused"]
            .iter()
            .all(|name| scratch.read("calls").contains(&format!("{name} false")))
    );
    for limit in ["-d 0", "--decisions=0"] {
        assert_eq!(scratch.cleave(&format!("-q {limit} sat.cnf")).out, "s UNKNOWN\n");
    }
}

#[test]
fn the_result_can_go_to_a_file_or_leave_standard_output_to_the_proof() {
    let scratch = scratch();
    assert_eq!(scratch.cleave("-q -w result sat.cnf").out, "");
    assert!(scratch.read("result").starts_with("s SATISFIABLE\nv "));
    scratch.cleave("-w sat.cnf sat.cnf").assert_error("would overwrite the input");
    assert_drat(
        &square(),
        scratch.cleave("-q --no-witness --no-status --no-binary unsat.cnf -").out.as_bytes(),
    );
}

#[test]
fn a_proof_is_compressed_by_its_name() {
    let scratch = scratch();
    for ending in ["gz", "xz", "bz2", "zst"] {
        for (formula, code) in [("sat.cnf", 10), ("unsat.cnf", 20)] {
            assert_eq!(scratch.cleave(&format!("{formula} proof.{ending}")).code, code);
            let (packed, mut proof) =
                (std::fs::read(scratch.path(&format!("proof.{ending}"))).unwrap(), Vec::new());
            let mut reader =
                cleave::internal::unpacked(Box::new(std::io::Cursor::new(packed.clone()))).unwrap();
            reader.read_to_end(&mut proof).unwrap();
            assert_ne!(proof, packed);
            if code == 20 {
                assert_drat(&square(), &proof);
            }
        }
    }
    scratch.cleave("unsat.cnf proof.7z").assert_error("use .gz, .xz, .bz2 or .zst");
    if cfg!(target_os = "linux") {
        std::os::unix::fs::symlink("/dev/full", scratch.path("full.gz")).unwrap();
        scratch.cleave("unsat.cnf full.gz").assert_error("No space left");
    }
}
