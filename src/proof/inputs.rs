//! The formula that a proof is for, as DIMACS.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use super::{Output, write_numbers};
use crate::formula::Ext;

/// The header needs the counts, so the clauses wait in a temporary file until the last has come.
pub struct Inputs {
    output: Output,
    body: BufWriter<File>,
    line: Vec<u8>,
    clauses: u64,
}

impl Inputs {
    pub fn new(output: Output) -> io::Result<Self> {
        Ok(Self { output, body: BufWriter::new(tempfile::tempfile()?), line: Vec::new(), clauses: 0 })
    }

    pub fn push(&mut self, clause: &[Ext]) -> io::Result<()> {
        self.clauses += 1;
        self.line.clear();
        write_numbers(clause.iter().copied(), &mut self.line);
        self.line.extend_from_slice(b"0\n");
        self.body.write_all(&self.line)
    }

    pub fn finish(mut self, variables: Ext) -> io::Result<()> {
        self.output.write_all(format!("p cnf {variables} {}\n", self.clauses).as_bytes())?;
        let mut body = self.body.into_inner()?;
        body.rewind()?;
        io::copy(&mut body, &mut self.output)?;
        self.output.flush()
    }
}
