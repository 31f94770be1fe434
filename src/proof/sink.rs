//! The one ordered stream of steps behind all tracers.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::check::Checker;
use super::elaborate::{Elaborator, Numbering};
use super::file::ProofFile;
use super::inputs::Inputs;
use super::tracer::Claim;
use super::veripb::VeriPbFile;
use super::{Events, Line, Output, ProofFormat, Step, Strength};
use crate::formula::{Ext, is_invented};
use crate::support::{List, Text};

/// A handle on a proof that is being written. Clones share it.
#[derive(Clone)]
pub struct Proof(Arc<Shared>);

struct Shared {
    sink: Mutex<Sink>,
    numbering: Option<Numbering>,
    strength: Strength,
    failed: AtomicBool,
    is_checked: AtomicBool,
    is_over: AtomicBool,
    serials: AtomicU64,
}

struct Sink {
    destination: Destination,
    elaborator: Option<Box<Elaborator>>,
    checker: Checker,
    inputs: Option<Inputs>,
    largest_variable: Ext,
    error: Option<io::Error>,
}

enum Destination {
    File(ProofFile),
    VeriPb(VeriPbFile),
    Callback(Events),
}

impl Proof {
    pub fn new(output: Output, format: ProofFormat) -> Self {
        let (numbering, strength) = match format {
            ProofFormat::Drat | ProofFormat::BinaryDrat => (None, Strength::ExtendedResolution),
            ProofFormat::Lrat | ProofFormat::BinaryLrat => {
                (Some(Numbering::Apart), Strength::ExtendedResolution)
            }
            ProofFormat::Lidrup => (Some(Numbering::AsTheyCome), Strength::Resolution),
            ProofFormat::VeriPb => (Some(Numbering::Apart), Strength::CuttingPlanes),
        };
        let destination = match format {
            ProofFormat::VeriPb => Destination::VeriPb(VeriPbFile::new(output)),
            _ => Destination::File(ProofFile::new(output, format)),
        };
        Self::leading_to(destination, numbering, strength)
    }

    /// A proof whose steps wait for [`Self::take_events`].
    pub fn for_callback() -> Self {
        Self::leading_to(
            Destination::Callback(Events::default()),
            Some(Numbering::AsTheyCome),
            Strength::Resolution,
        )
    }

    /// In debug builds, a proof that is only checked. See [`Checker`].
    pub fn for_checking() -> Option<Self> {
        let nowhere = || Destination::File(ProofFile::new(Box::new(io::sink()), ProofFormat::BinaryDrat));
        cfg!(debug_assertions)
            .then(|| Self::leading_to(nowhere(), None, Strength::Unlimited))
            .inspect(Self::seal)
    }

    fn leading_to(destination: Destination, numbering: Option<Numbering>, strength: Strength) -> Self {
        let has_chains = matches!(destination, Destination::Callback(_));
        let sink = Sink {
            destination,
            elaborator: numbering.map(|numbering| Box::new(Elaborator::new(numbering, has_chains))),
            checker: Checker::new(),
            inputs: None,
            largest_variable: 0,
            error: None,
        };
        Self(Arc::new(Shared {
            sink: Mutex::new(sink),
            numbering,
            strength,
            failed: AtomicBool::new(false),
            is_checked: AtomicBool::new(cfg!(debug_assertions)),
            is_over: AtomicBool::new(false),
            serials: AtomicU64::new(0),
        }))
    }

    pub fn strength(&self) -> Strength {
        self.0.strength
    }

    pub fn has_hints(&self) -> bool {
        self.0.numbering.is_some()
    }

    /// Whether it records each call as it happens. It then has no room for variables that the solver invents.
    pub fn is_incremental(&self) -> bool {
        self.0.numbering == Some(Numbering::AsTheyCome)
    }

    /// Whether each step should come at once, to be checked where it was made.
    #[inline]
    pub(super) fn is_checked(&self) -> bool {
        cfg!(debug_assertions) && self.0.is_checked.load(Ordering::Relaxed)
    }

    /// Whether nothing more will be derived, so that deleting would be wasted.
    pub fn is_over(&self) -> bool {
        self.0.is_over.load(Ordering::Relaxed) || self.has_failed()
    }

    pub fn end(&self) {
        self.0.is_over.store(true, Ordering::Relaxed);
    }

    pub(super) fn append<'a>(&self, claims: impl Iterator<Item = Claim<'a>> + Clone) {
        const PREFETCHED_STEPS: usize = 4;
        let mut ahead = claims.clone().skip(PREFETCHED_STEPS);
        self.attempt(|sink| {
            for claim in claims {
                if let Some((elaborator, later)) = sink.elaborator.as_ref().zip(ahead.next()) {
                    elaborator.prefetch(later);
                }
                sink.accept(claim)?;
                if matches!(claim.step, Step::Add | Step::Entailed) && claim.clause.is_empty() {
                    self.end();
                }
            }
            self.0.is_checked.store(sink.checker.is_on(), Ordering::Relaxed);
            Ok(())
        });
    }

    /// A new number, which keeps the names in one worker's rules apart from those in another's.
    pub fn next_serial(&self) -> u64 {
        self.0.serials.fetch_add(1, Ordering::Relaxed)
    }

    /// Adds rules to a VeriPB proof. The steps that they rest on must have been flushed.
    pub fn append_rules(&self, rules: &str) {
        self.attempt(|sink| sink.veripb().map_or(Ok(()), |file| file.take_rules(rules)));
    }

    /// Puts the rules that load an order at the head of a VeriPB proof. False if that has an order already.
    pub fn load_order(&self, rules: Text) -> bool {
        self.sink().veripb().filter(|file| file.order.is_empty()).map(|file| file.order = rules).is_some()
    }

    /// Swaps the steps that wait for the callback with the empty `events`.
    pub fn take_events(&self, events: &mut Events) {
        if let Sink { destination: Destination::Callback(waiting), error: None, .. } = &mut *self.sink() {
            std::mem::swap(waiting, events);
        }
    }

    /// The failed assumptions that the callback is about to be told. They may be fewer than the search found.
    pub fn last_core(&self) -> Option<List<Ext>> {
        let Destination::Callback(events) = &self.sink().destination else { return None };
        Some(events.last_core()?.iter().map(|&lit| lit.into()).collect())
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
        self.attempt(|sink| {
            let largest = sink.largest_variable;
            sink.inputs.take().into_iter().try_for_each(|inputs| inputs.finish(largest))?;
            sink.file().map_or(Ok(()), |file| file.seal(largest))
        });
    }

    /// Writes all that is left.
    pub fn close(&self) {
        self.seal();
        self.flush();
        self.attempt(|sink| {
            let largest = sink.largest_variable;
            sink.veripb().map_or(Ok(()), |file| file.close(largest))
        });
    }

    /// Passes what can be written on to the operating system.
    pub fn flush(&self) {
        self.attempt(|sink| sink.file().map_or(Ok(()), ProofFile::flush));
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

impl Sink {
    fn accept(&mut self, claim: Claim) -> io::Result<()> {
        let Claim { step, clause, .. } = claim;
        self.checker.check(step, clause);
        if step == Step::Input {
            let given = clause.iter().filter(|&&lit| !is_invented(lit));
            self.largest_variable = given.fold(self.largest_variable, |max, lit| max.max(lit.abs()));
            self.inputs.iter_mut().try_for_each(|inputs| inputs.push(clause))?;
        }
        let mut emit = |line: Line| match &mut self.destination {
            Destination::File(file) => file.take(line),
            Destination::VeriPb(file) => file.take(line),
            Destination::Callback(events) => {
                events.push(line);
                Ok(())
            }
        };
        // Hints are found at once, even for a step that must wait, so that the limits of its call bind that work.
        match &mut self.elaborator {
            Some(elaborator) => elaborator.take(claim, &mut emit),
            None => emit(Line::new(step, 0, clause)),
        }
    }

    fn veripb(&mut self) -> Option<&mut VeriPbFile> {
        if let Destination::VeriPb(file) = &mut self.destination { Some(file) } else { None }
    }

    fn file(&mut self) -> Option<&mut ProofFile> {
        if let Destination::File(file) = &mut self.destination { Some(file) } else { None }
    }
}
