//! The formula that a proof is for, as DIMACS.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};

use super::{Output, write_numbers};
use crate::formula::{Ext, LAST_CALLER_VAR, is_invented};
use crate::support::{List, read_record};

/// The header needs the counts, so the clauses wait in a temporary file until the last has come.
pub struct Inputs {
    output: Output,
    body: BufWriter<File>,
    line: List<u8>,
    clauses: u64,
    /// How far the variables that tie the pieces of long XORs go beyond the caller's range.
    invented: Ext,
}

impl Inputs {
    pub fn new(output: Output) -> io::Result<Self> {
        Ok(Self {
            output,
            body: BufWriter::new(tempfile::tempfile()?),
            line: List::new(),
            clauses: 0,
            invented: 0,
        })
    }

    pub fn push(&mut self, clause: &[Ext]) -> io::Result<()> {
        self.clauses += 1;
        self.invented =
            clause.iter().map(|lit| lit.abs() - Ext::from(LAST_CALLER_VAR)).fold(self.invented, Ext::max);
        self.line.clear();
        write_numbers(clause.iter().copied(), &mut self.line);
        self.line.extend_from_slice(b"0\n");
        self.body.write_all(&self.line)
    }

    pub fn finish(mut self, largest: Ext) -> io::Result<()> {
        let variables = largest + self.invented;
        self.output.write_all(format!("p cnf {variables} {}\n", self.clauses).as_bytes())?;
        let mut body = self.body.into_inner()?;
        body.rewind()?;
        if self.invented == 0 {
            return io::copy(&mut body, &mut self.output).and_then(|_| self.output.flush());
        }
        let shift = Ext::from(LAST_CALLER_VAR) - largest;
        let renumbered = |lit: Ext| if is_invented(lit) { lit - lit.signum() * shift } else { lit };
        let mut output = BufWriter::new(self.output);
        let (mut lines, mut line) = (BufReader::new(body), List::new());
        while read_record(&mut lines, b'\n', &mut line)? {
            self.line.clear();
            let words = line.split(|&byte| byte == b' ').flat_map(str::from_utf8);
            let lits = words.filter_map(|word| word.parse().ok()).filter(|&lit| lit != 0);
            write_numbers(lits.map(renumbered), &mut self.line);
            self.line.extend_from_slice(b"0\n");
            output.write_all(&self.line)?;
        }
        output.flush()
    }
}
