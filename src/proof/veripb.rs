//! VeriPB 3.0 (Bogaerts et al., JAIR 2023), which can also count and break symmetries.
//!
//! The order that symmetries are broken by must be loaded before the first derived constraint, and is only found
//! later. So all steps wait in a temporary file until the proof is closed.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};

use super::{Line, Output, Step};
use crate::formula::{Ext, LAST_CALLER_VAR, is_invented};
use crate::support::{List, Text, read_record};

const BUFFER_BYTES: usize = 1 << 18;

/// A literal as VeriPB spells it.
pub struct Term(pub Ext);

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}", if self.0 < 0 { "~" } else { "" }, self.0.abs())
    }
}

/// A clause as a constraint.
pub struct Disjunction<'a>(pub &'a [Ext]);

impl Display for Disjunction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|&lit| write!(f, "1 {} ", Term(lit)))?;
        f.write_str(">= 1")
    }
}

/// A constraint by its ID. Inputs have the even ones, and are cited by their number.
struct Citation(i64);

impl Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", if self.0 % 2 == 0 { "" } else { "@c" }, self.0 / 2)
    }
}

pub struct VeriPbFile {
    output: Output,
    /// The rules that define and load the order, if there is one.
    pub order: Text,
    spool: Option<BufWriter<File>>,
    has_invented_inputs: bool,
    is_refuted: bool,
}

impl VeriPbFile {
    pub fn new(output: Output) -> Self {
        Self { output, order: Text::default(), spool: None, has_invented_inputs: false, is_refuted: false }
    }

    fn spool(&mut self) -> io::Result<&mut BufWriter<File>> {
        Ok(match &mut self.spool {
            Some(spool) => spool,
            none => none.insert(BufWriter::with_capacity(BUFFER_BYTES, tempfile::tempfile()?)),
        })
    }

    pub(super) fn take(&mut self, Line { step, id, clause, hints }: Line) -> io::Result<()> {
        let (label, constraint) = (Citation(id), Disjunction(clause));
        match step {
            Step::Input => self.has_invented_inputs |= clause.iter().any(|&lit| is_invented(lit)),
            Step::Define => {
                let (pivot, value) = (Term(clause[0].abs()), u8::from(clause[0] > 0));
                writeln!(self.spool()?, "{label} red {constraint} : {pivot} -> {value};")?;
            }
            Step::Add | Step::Entailed => {
                self.is_refuted |= clause.is_empty();
                let spool = self.spool()?;
                write!(spool, "{label} rup {constraint}{}", if hints.is_empty() { "" } else { " : ~" })?;
                hints.iter().try_for_each(|&hint| write!(spool, " {}", Citation(hint)))?;
                spool.write_all(b";\n")?;
            }
            // Inputs stay, since a symmetry must map all that is left of them to itself.
            Step::Delete if id % 2 == 1 => writeln!(self.spool()?, "del id {label};")?,
            _ => {}
        }
        Ok(())
    }

    /// Takes rules as they stand.
    pub fn take_rules(&mut self, rules: &str) -> io::Result<()> {
        self.spool()?.write_all(rules.as_bytes())
    }

    /// Writes the whole proof.
    pub fn close(&mut self, largest_variable: Ext) -> io::Result<()> {
        let spool = self.spool()?;
        spool.flush()?;
        let mut steps = spool.get_ref().try_clone()?;
        steps.rewind()?;
        let mut output = BufWriter::with_capacity(BUFFER_BYTES, &mut self.output);
        output.write_all(b"pseudo-Boolean proof version 3.0\n")?;
        let mut rules = io::Read::chain(self.order.as_bytes(), BufReader::with_capacity(BUFFER_BYTES, steps));
        if self.has_invented_inputs {
            let shift = Ext::from(LAST_CALLER_VAR) - largest_variable;
            let mut line = List::new();
            while read_record(&mut rules, b'\n', &mut line)? {
                write_renumbered(str::from_utf8(&line).map_err(io::Error::other)?, shift, &mut output)?;
            }
        } else {
            io::copy(&mut rules, &mut output)?;
        }
        let conclusion = if self.is_refuted { "UNSAT" } else { "NONE" };
        writeln!(output, "output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;")?;
        output.flush()
    }
}

/// Gives invented variables the numbers that they have in the formula.
fn write_renumbered(line: &str, shift: Ext, output: &mut impl Write) -> io::Result<()> {
    let mut pieces = line.split('x');
    output.write_all(pieces.next().unwrap_or("").as_bytes())?;
    for piece in pieces {
        let (digits, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()));
        match digits.parse::<Ext>() {
            Ok(var) if is_invented(var) => write!(output, "x{}{rest}", var - shift)?,
            _ => write!(output, "x{piece}")?,
        }
    }
    output.write_all(b"\n")
}
