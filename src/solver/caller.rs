//! The caller's side of a search: its callbacks, its limits and its wish to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::cdcl::Core;
use crate::engine::Host;
use crate::formula::{Ext, is_invented};
use crate::parallel::Client;
use crate::proof::{Events, Proof, ProofStep};
use crate::statistics::Statistics;
use crate::support::{List, SpareCore};

/// A bound on one solve, after which it answers [`Unknown`](crate::Answer::Unknown).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// Conflicts of the calling thread.
    Conflicts(u64),
    /// Ticks of the calling thread: a measure of work that is the same on every run.
    Ticks(u64),
    /// Wall time.
    Time(Duration),
    /// Decisions, not counting assumptions. Such a solve runs on the calling thread alone.
    Decisions(u64),
    /// Propagated literals. The propagation that passes it is finished. Such a solve runs alone too.
    Propagations(u64),
}

/// Stops a solve from another thread or a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the running solve answer [`Unknown`](crate::Answer::Unknown), or the next one if none runs.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A glimpse of a running search, from the calling thread.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Variables that are neither fixed nor removed.
    pub variables: usize,
    /// Irredundant clauses.
    pub clauses: usize,
    /// Learned clauses that are kept.
    pub learned: usize,
    /// The counts so far.
    pub statistics: &'a Statistics,
}

impl<'a> Progress<'a> {
    pub(super) fn of(core: &'a Core) -> Self {
        let (variables, clauses) = (core.active_count(), core.counts().original());
        Self { variables, clauses, learned: core.counts().learned, statistics: core.stats() }
    }
}

/// Tells whether to stop the solve.
pub type TerminateCallback = Box<dyn FnMut() -> bool + Send>;
/// Takes a learned clause.
pub type LearnCallback = Box<dyn FnMut(&[i32]) + Send>;
/// Takes two literals that were found equivalent.
pub type EquivalenceCallback = Box<dyn FnMut(i32, i32) + Send>;
/// Takes a step of the proof.
pub type ProofCallback = Box<dyn FnMut(ProofStep) + Send>;
/// Takes a glimpse of the search.
pub type ProgressCallback = Box<dyn FnMut(Progress) + Send>;

#[derive(Default)]
pub(super) struct Caller {
    pub terminate: Option<TerminateCallback>,
    pub learn: Option<LearnCallback>,
    pub learn_max_len: usize,
    pub equivalence: Option<EquivalenceCallback>,
    pub progress: Option<ProgressCallback>,
    pub interrupter: Interrupter,
    pub deadline: Option<Instant>,
    pub proof: Option<Proof>,
    pub proof_callback: Option<ProofCallback>,
    events: Events,
    /// A stop holds for the rest of the call, whatever the callback says later.
    pub is_stopping: bool,
    clause: List<i32>,
}

impl Caller {
    /// Hands the proof callback the steps that have reached the proof.
    pub fn deliver_proof(&mut self) {
        if let Some((proof, callback)) = self.proof.as_ref().zip(self.proof_callback.as_mut()) {
            proof.take_events(&mut self.events);
            self.events.deliver(callback);
        }
    }

    pub fn end_call(&mut self) {
        self.deadline = None;
        if std::mem::take(&mut self.is_stopping) {
            self.interrupter.0.store(false, Ordering::Relaxed);
        }
    }
}

/// Whether a learned clause is short enough for a callback, and has only variables that the caller knows.
pub fn is_for_caller(clause: &[Ext], max_len: usize) -> bool {
    clause.len() <= max_len && !clause.iter().any(|&lit| is_invented(lit))
}

impl Client for Caller {}

impl Host for Caller {
    fn should_stop(&mut self, _ticks: u64) -> bool {
        self.deliver_proof();
        self.is_stopping = self.is_stopping
            || self.interrupter.0.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.proof.as_ref().is_some_and(Proof::has_failed)
            || self.terminate.as_mut().is_some_and(|terminate| terminate());
        self.is_stopping
    }

    fn learned(&mut self, clause: &[Ext], _glue: u32) {
        if let Some(learn) = self.learn.as_mut().filter(|_| is_for_caller(clause, self.learn_max_len)) {
            self.clause.clear();
            self.clause.extend(clause.iter().map(|&lit| lit as i32));
            learn(&self.clause);
        }
    }

    fn found_equal(&mut self, a: Ext, b: Ext) {
        if let Some(equivalence) = self.equivalence.as_mut().filter(|_| !is_invented(a) && !is_invented(b)) {
            equivalence(a as i32, b as i32);
        }
    }

    fn spare_core(&self) -> Option<SpareCore> {
        Some(SpareCore::default())
    }

    fn progress(&mut self, core: &Core) {
        if let Some(progress) = &mut self.progress {
            progress(Progress::of(core));
        }
    }
}
