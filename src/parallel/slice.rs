//! What an engine sees of the world during a slice.

use super::Client;
use super::lock::{LockTurn, TurnLock};
use super::scheduler::Scheduler;
use crate::cdcl::Core;
use crate::engine::Host;
use crate::formula::Ext;
use crate::support::SpareCore;

/// Stops the engine when the call is over, and keeps the worker's clock current.
pub struct SliceHost<'a> {
    pub worker: usize,
    pub lock: &'a TurnLock<Scheduler>,
    /// The caller, for the worker on the calling thread.
    pub client: &'a mut dyn Client,
    /// The first helper's core, which it leaves to the calling thread's passes when they have work for it.
    spare_core: Option<&'a SpareCore>,
    /// The ticks of all slices before this one.
    pub clock: u64,
    /// The latest time that a poll has promised.
    promised: u64,
    /// The running engine's ticks when this slice began, once they are known.
    start: u64,
    /// The clauses and counts of a job's engine are not the caller's.
    is_own_engine: bool,
}

impl<'a> SliceHost<'a> {
    pub fn new(
        worker: usize,
        lock: &'a TurnLock<Scheduler>,
        client: &'a mut dyn Client,
        spare_core: Option<&'a SpareCore>,
    ) -> Self {
        Self { worker, lock, client, spare_core, clock: 0, promised: 0, start: 0, is_own_engine: true }
    }

    pub fn begin_slice(&mut self, is_own_engine: bool) {
        (self.start, self.is_own_engine) = (u64::MAX, is_own_engine);
    }

    /// Says that the worker will not be back at the scheduler before `clock`.
    pub fn promise(&self, clock: u64) {
        self.lock.promise(self.worker, clock);
    }

    /// `None` once the call is over.
    pub fn take_turn(&mut self) -> Option<LockTurn<'a, Scheduler>> {
        // A pass may have polled with more ticks than it has kept. Others rely on that promise.
        self.clock = self.clock.max(self.promised);
        self.lock.take(self.worker, self.clock, &mut || self.client.should_stop(0))
    }
}

impl Host for SliceHost<'_> {
    fn should_stop(&mut self, ticks: u64) -> bool {
        // A pass may outlast the slice, but the others need not wait for its end.
        if ticks > 0 {
            self.start = self.start.min(ticks);
            self.promised = self.promised.max(self.clock + (ticks - self.start));
            self.promise(self.promised);
        }
        if let (1, Some(core)) = (self.worker, self.spare_core) {
            core.give_way();
        }
        self.lock.is_cancelled() || self.client.should_stop(ticks)
    }

    fn learned(&mut self, clause: &[Ext], glue: u32) {
        if self.is_own_engine {
            self.client.learned(clause, glue);
        }
    }

    fn found_equal(&mut self, a: Ext, b: Ext) {
        self.client.found_equal(a, b);
    }

    fn spare_core(&self) -> Option<SpareCore> {
        self.spare_core.filter(|_| self.worker == 0).cloned()
    }

    fn progress(&mut self, core: &Core) {
        if self.is_own_engine {
            self.client.progress(core);
        }
    }
}
