//! The one ordered stream of steps behind all tracers.
//!
//! Two things cannot be written while the caller may still add clauses: an invented variable, whose
//! number must differ from all of the caller's, and LRAT, whose IDs start after the last input clause.
//! From the first such step on, steps wait in a temporary file until the formula is sealed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::check::Checker;
use super::drat::{self, BinaryDrat, TextDrat};
use super::elaborate::Elaborator;
use super::inputs::Inputs;
use super::lrat::Lrat;
use super::{Format, Line, Output, ProofFormat, Step};
use crate::formula::{Ext, LAST_CALLER_VAR, is_invented};
use crate::support::List;

const WRITE_BYTES: usize = 1 << 16;

/// A handle on a proof that is being written. Clones share it.
#[derive(Clone)]
pub struct Proof(Arc<Shared>);

struct Shared {
    sink: Mutex<Sink>,
    failed: AtomicBool,
    is_checked: AtomicBool,
}

impl Proof {
    pub fn new(output: Output, format: ProofFormat) -> Self {
        let writer: Box<dyn Format> = match format {
            ProofFormat::Drat => Box::new(TextDrat),
            ProofFormat::BinaryDrat => Box::new(BinaryDrat),
            ProofFormat::Lrat => Box::new(Lrat::default()),
            ProofFormat::BinaryLrat => Box::new(Lrat::binary()),
        };
        let has_hints = matches!(format, ProofFormat::Lrat | ProofFormat::BinaryLrat);
        let sink = Sink {
            output,
            writer,
            elaborator: has_hints.then(Box::default),
            needs_all_inputs: has_hints,
            checker: Checker::new(),
            text: Vec::new(),
            spool: None,
            inputs: None,
            sealed: false,
            refuted: false,
            largest_variable: 0,
            renamed: List::new(),
            error: None,
        };
        Self(Arc::new(Shared {
            sink: Mutex::new(sink),
            failed: AtomicBool::new(false),
            is_checked: AtomicBool::new(cfg!(debug_assertions)),
        }))
    }

    /// In debug builds, a proof that is only checked. See [`Checker`].
    pub fn for_checking() -> Option<Self> {
        cfg!(debug_assertions)
            .then(|| Self::new(Box::new(io::sink()), ProofFormat::BinaryDrat))
            .inspect(Self::seal)
    }

    /// Whether each step should come at once, to be checked where it was made.
    #[inline]
    pub(super) fn is_checked(&self) -> bool {
        cfg!(debug_assertions) && self.0.is_checked.load(Ordering::Relaxed)
    }

    pub(super) fn append<'a>(&self, mut steps: impl Iterator<Item = (Step, &'a [Ext])>) {
        self.attempt(|sink| {
            steps.try_for_each(|(step, clause)| sink.accept(step, clause))?;
            self.0.is_checked.store(sink.checker.is_on(), Ordering::Relaxed);
            Ok(())
        });
    }

    pub fn copy_inputs_to(&self, output: Output) {
        self.attempt(|sink| Inputs::new(output).map(|inputs| sink.inputs = Some(inputs)));
    }

    /// Keeps invented variables clear of `var`, which the caller uses outside any clause.
    pub fn reserve_variable(&self, var: u32) {
        let mut sink = self.sink();
        sink.largest_variable = sink.largest_variable.max(Ext::from(var));
    }

    /// Declares that no further clause or variable will come, and writes the steps that were waiting.
    pub fn seal(&self) {
        self.attempt(Sink::seal);
    }

    /// Passes what can be written on to the operating system.
    pub fn flush(&self) {
        self.attempt(|sink| sink.write_text().and_then(|()| sink.output.flush()));
    }

    #[inline]
    pub fn has_failed(&self) -> bool {
        self.0.failed.load(Ordering::Relaxed)
    }

    /// Why writing failed, if it did.
    pub fn error(&self) -> Option<String> {
        self.sink().error.as_ref().map(io::Error::to_string)
    }

    fn sink(&self) -> MutexGuard<'_, Sink> {
        self.0.sink.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// After one failure nothing more is written: a proof with a gap is no proof.
    fn attempt(&self, action: impl FnOnce(&mut Sink) -> io::Result<()>) {
        let mut sink = self.sink();
        if sink.error.is_none() {
            sink.error = match self.0.sink.is_poisoned() {
                true => Some(io::ErrorKind::OutOfMemory.into()),
                false => action(&mut sink).err(),
            };
            self.0.failed.store(sink.error.is_some(), Ordering::Relaxed);
        }
    }
}

struct Sink {
    output: Output,
    writer: Box<dyn Format>,
    elaborator: Option<Box<Elaborator>>,
    needs_all_inputs: bool,
    checker: Checker,
    text: Vec<u8>,
    spool: Option<BufWriter<File>>,
    inputs: Option<Inputs>,
    sealed: bool,
    /// The empty clause is written; checkers want nothing after it.
    refuted: bool,
    largest_variable: Ext,
    renamed: List<Ext>,
    error: Option<io::Error>,
}

impl Sink {
    fn accept(&mut self, step: Step, clause: &[Ext]) -> io::Result<()> {
        self.checker.check(step, clause);
        if step == Step::Input {
            self.largest_variable = clause.iter().fold(self.largest_variable, |max, lit| max.max(lit.abs()));
            self.inputs.iter_mut().try_for_each(|inputs| inputs.push(clause))?;
        }
        // Hints are found at once, even for a step that must wait, so that the limits of its call bind that work.
        let Some(mut elaborator) = self.elaborator.take() else {
            return self.pass_on(Line { step, clause, hints: &[] });
        };
        let result =
            if self.refuted { Ok(()) } else { elaborator.take(step, clause, &mut |line| self.pass_on(line)) };
        self.elaborator = Some(elaborator);
        result
    }

    fn pass_on(&mut self, line: Line) -> io::Result<()> {
        let Line { step, clause, .. } = line;
        if self.sealed {
            return self.write(line);
        }
        let must_wait = self.needs_all_inputs || clause.iter().any(|&lit| is_invented(lit));
        match step {
            Step::Add | Step::Delete if must_wait || self.spool.is_some() => self.hold_back(line),
            _ => self.write(line),
        }
    }

    fn hold_back(&mut self, Line { step, clause, hints }: Line) -> io::Result<()> {
        self.write_text()?;
        let spool = match &mut self.spool {
            Some(spool) => spool,
            none => none.insert(BufWriter::with_capacity(WRITE_BYTES, tempfile::tempfile()?)),
        };
        drat::encode(step as u8 + 1, clause, &mut self.text);
        drat::encode_numbers(hints.iter().copied(), &mut self.text);
        let written = spool.write_all(&self.text);
        self.text.clear();
        written
    }

    fn seal(&mut self) -> io::Result<()> {
        self.sealed = true;
        self.inputs.take().into_iter().try_for_each(|inputs| inputs.finish(self.largest_variable))?;
        let Some(spool) = self.spool.take() else { return Ok(()) };
        let mut file = spool.into_inner()?;
        file.rewind()?;
        let mut records = BufReader::with_capacity(WRITE_BYTES, file);
        let (mut record, mut clause, mut hints) = (Vec::new(), List::new(), List::new());
        while records.read_until(0, &mut record)? > 0 {
            clause.extend(drat::decode(&record[1..record.len() - 1]));
            let hints_start = record.len();
            records.read_until(0, &mut record)?;
            hints.extend(drat::decode(&record[hints_start..record.len() - 1]));
            self.write(Line { step: Step::ALL[usize::from(record[0] - 1)], clause: &clause, hints: &hints })?;
            hints.clear();
            record.clear();
            clause.clear();
        }
        Ok(())
    }

    fn write(&mut self, Line { step, clause, hints }: Line) -> io::Result<()> {
        if self.refuted {
            return Ok(());
        }
        self.refuted = step == Step::Add && clause.is_empty();
        let shift = Ext::from(LAST_CALLER_VAR) - self.largest_variable;
        self.renamed.clear();
        self.renamed.extend(
            clause.iter().map(|&lit| if is_invented(lit) { lit - lit.signum() * shift } else { lit }),
        );
        self.writer.write(Line { step, clause: &self.renamed, hints }, &mut self.text);
        if self.text.len() >= WRITE_BYTES { self.write_text() } else { Ok(()) }
    }

    fn write_text(&mut self) -> io::Result<()> {
        self.output.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }
}
