//! Formulas, checkers and plumbing that several tests use.

pub mod cli;
pub mod datapath;
pub mod formulas;
pub mod lidrup;
pub mod lrat;
pub mod ranks;
pub mod structured;
pub mod tables;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex};

use cleave::Solver;

pub type Formula = Vec<Vec<i32>>;

/// Thresholds so low that tiny formulas take every path.
pub const EAGER: [(&str, &str); 20] = [
    ("restart_margin", "0"),
    ("case_merges", "1"),
    ("pure", "true"),
    ("autarky", "true"),
    ("gates", "true"),
    ("part_ticks", "500"),
    ("freeze_after", "100000"),
    ("simplify_delay", "0"),
    ("probe_interval", "1"),
    ("eliminate_interval", "1"),
    ("reduce_interval", "3"),
    ("rephase_interval", "2"),
    ("mode_interval", "2"),
    ("restart_period", "2"),
    ("chrono_levels", "0"),
    ("effort", "1000"),
    ("parallel_delay", "0"),
    ("slice_ticks", "100"),
    ("cut_side", "2"),
    ("cut_ratio", "0"),
];

pub fn solver_with(options: &[(&str, &str)]) -> Solver {
    let mut solver = Solver::new();
    for (name, value) in [("threads", "1")].iter().chain(options) {
        solver.set_option(name, value).unwrap();
    }
    solver
}

pub fn load(solver: &mut Solver, formula: &Formula) {
    formula.iter().for_each(|clause| solver.add_clause(clause).unwrap());
}

pub fn assert_model(solver: &mut Solver, formula: &Formula) {
    for clause in formula {
        assert!(clause.iter().any(|&lit| solver.value(lit) == Some(true)), "{clause:?} is false");
    }
}

/// Variables that `model` leaves out are false.
pub fn assert_extended_model(model: &[i32], formula: &Formula) {
    for clause in formula {
        assert!(
            clause.iter().any(|&lit| model.contains(&lit.abs()) == (lit > 0)),
            "{clause:?} is false in {model:?}"
        );
    }
}

pub fn assert_only_needed_variables_are_true(solver: &mut Solver, formula: &Formula, variables: i32) {
    let mut is_needed = vec![false; variables as usize + 1];
    for clause in formula {
        let mut true_lits: Vec<i32> =
            clause.iter().copied().filter(|&lit| solver.value(lit) == Some(true)).collect();
        true_lits.dedup();
        if let [lit] = true_lits[..] {
            is_needed[lit.unsigned_abs() as usize] |= lit > 0;
        }
    }
    let needless: Vec<i32> =
        (1..=variables).filter(|&var| solver.value(var) == Some(true) && !is_needed[var as usize]).collect();
    assert!(needless.is_empty(), "{needless:?} are true for no reason");
}

pub fn dimacs(formula: &Formula) -> String {
    let variables = formula.iter().flatten().map(|lit| lit.abs()).max().unwrap_or(0);
    let line = |clause: &Vec<i32>| clause.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\n";
    format!("p cnf {variables} {}\n", formula.len()) + &formula.iter().map(line).collect::<String>()
}

/// An output that the test can read while a solver owns it.
#[derive(Clone, Default)]
pub struct SharedBytes(Arc<Mutex<Vec<u8>>>);

impl SharedBytes {
    pub fn bytes(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }
}

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// Checks a DRAT refutation with `rate`, both honouring and ignoring deletions of unit clauses.
pub fn assert_drat(formula: &Formula, proof: &[u8]) {
    let rate = project_path("target/tools/bin/rate");
    assert!(rate.exists(), "`make test` installs the proof checker");
    let folder = tempfile::tempdir().unwrap();
    let [formula_path, proof_path] = ["formula.cnf", "proof.drat"].map(|name| folder.path().join(name));
    std::fs::write(&formula_path, dimacs(formula)).unwrap();
    std::fs::write(&proof_path, proof).unwrap();
    for flags in [&[][..], &["-d"]] {
        let output = Command::new(&rate).args(flags).args([&formula_path, &proof_path]).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(
            report.contains("s VERIFIED"),
            "rate {flags:?}: {report}{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
