//! A formula held in memory, to be written out as DIMACS.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use cleave::Hint;

use crate::input::Source;
use crate::{Failure, output};

#[derive(Default)]
pub struct Formula {
    /// Each clause ends with a 0.
    lits: Vec<i32>,
    clauses: usize,
    pub variables: u32,
}

impl Formula {
    pub fn push(&mut self, clause: &[i32]) {
        self.variables = clause.iter().fold(self.variables, |largest, lit| largest.max(lit.unsigned_abs()));
        self.lits.extend_from_slice(clause);
        self.lits.push(0);
        self.clauses += 1;
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables, self.clauses)?;
        let mut digits = itoa::Buffer::new();
        self.lits.iter().try_for_each(|&lit| {
            out.write_all(digits.format(lit).as_bytes())?;
            out.write_all(if lit == 0 { b"\n" } else { b" " })
        })
    }

    pub fn save(&self, path: &Path, inputs: &[&Source]) -> Result<(), Failure> {
        let mut out = BufWriter::new(output::create(path, inputs)?);
        self.write(&mut out).and_then(|()| out.flush()).map_err(|cause| Failure(format!("{}: {cause}", path.display())))
    }
}

pub fn largest_variable(hint: Hint) -> u32 {
    hint.clauses().iter().flatten().map(|lit| lit.unsigned_abs()).max().unwrap_or(0)
}
