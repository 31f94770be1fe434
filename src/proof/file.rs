//! A proof on its way to a file.
//!
//! Two things cannot be written while the caller may still add clauses: an invented variable, whose
//! number must differ from all of the caller's, and LRAT, whose IDs start after the last input clause.
//! From the first such step on, steps wait in a temporary file until the formula is sealed.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, Write};

use super::drat::{self, BinaryDrat, TextDrat};
use super::lidrup::{self, Lidrup};
use super::lrat::Lrat;
use super::{Format, Line, Output, ProofFormat, Step};
use crate::formula::{Ext, LAST_CALLER_VAR, is_invented};
use crate::support::{List, read_record};

const WRITE_BYTES: usize = 1 << 18;

pub struct ProofFile {
    output: Output,
    writer: Box<dyn Format>,
    format: ProofFormat,
    text: List<u8>,
    spool: Option<BufWriter<File>>,
    /// Once the formula is sealed, how far invented variables move down to follow the caller's largest.
    shift: Option<Ext>,
    /// The empty clause has come; checkers of one refutation want nothing after it.
    is_refuted: bool,
    renamed: List<Ext>,
}

impl ProofFile {
    pub fn new(output: Output, format: ProofFormat) -> Self {
        let (writer, header): (Box<dyn Format>, &[u8]) = match format {
            ProofFormat::Drat => (Box::new(TextDrat), b""),
            ProofFormat::BinaryDrat => (Box::new(BinaryDrat), b""),
            ProofFormat::Lrat => (Box::new(Lrat::default()), b""),
            ProofFormat::BinaryLrat => (Box::new(Lrat::binary()), b""),
            ProofFormat::VeriPb => unreachable!("VeriPB has a file of its own"),
            ProofFormat::Lidrup => (Box::new(Lidrup), lidrup::HEADER),
        };
        let text = header.into();
        Self {
            output,
            writer,
            format,
            text,
            spool: None,
            shift: None,
            is_refuted: false,
            renamed: List::new(),
        }
    }

    pub(super) fn take(&mut self, line: Line) -> io::Result<()> {
        match line.step {
            _ if self.format == ProofFormat::Lidrup => self.write(line),
            Step::Input => self.write(line),
            Step::Add | Step::Define | Step::Delete if !self.is_refuted => {
                self.is_refuted = line.step != Step::Delete && line.clause.is_empty();
                if self.shift.is_none() && self.must_wait(line.clause) {
                    self.hold_back(line)
                } else {
                    self.write(line)
                }
            }
            _ => Ok(()),
        }
    }

    fn must_wait(&self, clause: &[Ext]) -> bool {
        matches!(self.format, ProofFormat::Lrat | ProofFormat::BinaryLrat)
            || self.spool.is_some()
            || clause.iter().any(|&lit| is_invented(lit))
    }

    fn hold_back(&mut self, Line { step, id, clause, hints }: Line) -> io::Result<()> {
        self.write_text()?;
        let spool = match &mut self.spool {
            Some(spool) => spool,
            none => none.insert(BufWriter::with_capacity(WRITE_BYTES, tempfile::tempfile()?)),
        };
        drat::encode(if step == Step::Delete { b'd' } else { b'a' }, clause, &mut self.text);
        // Without hints there is no ID either, and a zero would end the list.
        drat::encode_numbers([id + 1].into_iter().chain(hints.iter().copied()), &mut self.text);
        let written = spool.write_all(&self.text);
        self.text.clear();
        written
    }

    /// Writes the steps that were waiting.
    pub fn seal(&mut self, largest_variable: Ext) -> io::Result<()> {
        self.shift.get_or_insert(Ext::from(LAST_CALLER_VAR) - largest_variable);
        let Some(spool) = self.spool.take() else { return Ok(()) };
        let mut file = spool.into_inner()?;
        file.rewind()?;
        let mut records = BufReader::with_capacity(WRITE_BYTES, file);
        let (mut record, mut clause, mut ids) = (List::new(), List::new(), List::new());
        while read_record(&mut records, 0, &mut record)? {
            let step = if record[0] == b'd' { Step::Delete } else { Step::Add };
            clause.extend(drat::decode(&record[1..]));
            read_record(&mut records, 0, &mut record)?;
            ids.extend(drat::decode(&record));
            self.write(Line { step, id: ids[0] - 1, clause: &clause, hints: &ids[1..] })?;
            ids.clear();

            clause.clear();
        }
        Ok(())
    }

    fn write(&mut self, line: Line) -> io::Result<()> {
        let mut clause = line.clause;
        if let Some(shift) = self.shift.filter(|_| line.clause.iter().any(|&lit| is_invented(lit))) {
            self.renamed.assign(line.clause);
            self.renamed
                .iter_mut()
                .filter(|lit| is_invented(**lit))
                .for_each(|lit| *lit -= lit.signum() * shift);
            clause = &self.renamed;
        }
        self.writer.write(Line { clause, ..line }, &mut self.text);
        if self.text.len() >= WRITE_BYTES { self.write_text() } else { Ok(()) }
    }

    fn write_text(&mut self) -> io::Result<()> {
        self.output.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.write_text().and_then(|()| self.output.flush())
    }
}
