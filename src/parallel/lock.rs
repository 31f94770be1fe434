//! The lock that workers take between slices.
//!
//! In deterministic mode they take it in the order of their clocks, which count ticks and so do not depend on
//! the machine (as in Kendo: Olszewski, Ansel and Amarasinghe, ASPLOS 2009). Each says early when it will
//! be back at the soonest, so the others seldom wait for it.
#![allow(clippy::disallowed_types, clippy::disallowed_macros, reason = "there is one clock for each thread")]

use std::sync::PoisonError;
use std::time::Duration;

use super::sync::{AtomicBool, Condvar, Mutex, MutexGuard, Ordering};

const WAIT_BETWEEN_POLLS: Duration = Duration::from_millis(5);

struct Guarded<T> {
    shared: T,
    /// For each worker, a time before which it will not ask for a turn. Empty unless turns are in order.
    clocks: Vec<u64>,
    is_over: bool,
}

pub struct TurnLock<T> {
    state: Mutex<Guarded<T>>,
    clock_moved: Condvar,
    pub is_ordered: bool,
    /// How often a waiting worker yields before it sleeps.
    pub yields: u64,
    is_cancelled: AtomicBool,
}

pub struct LockTurn<'a, T> {
    lock: &'a TurnLock<T>,
    state: MutexGuard<'a, Guarded<T>>,
}

impl<T> TurnLock<T> {
    /// `in_order` gives the number of workers, if turns are to be deterministic.
    pub fn new(shared: T, in_order: Option<usize>) -> Self {
        let state = Mutex::new(Guarded { shared, clocks: vec![0; in_order.unwrap_or(0)], is_over: false });
        Self {
            state,
            clock_moved: Condvar::new(),
            is_ordered: in_order.is_some(),
            yields: 0,
            is_cancelled: AtomicBool::new(false),
        }
    }

    /// `None` once the call is over, or if `gives_up` while waiting. A worker that unwinds in its turn ends
    /// the call: it may have left the shared state half changed.
    pub fn take(
        &self,
        worker: usize,
        clock: u64,
        gives_up: &mut dyn FnMut() -> bool,
    ) -> Option<LockTurn<'_, T>> {
        self.promise(worker, clock);
        let mut tries = 0;
        loop {
            tries += 1;
            let state = self.state.lock().ok().filter(|state| !state.is_over)?;
            if state.clocks.iter().enumerate().all(|(other, &time)| (time, other) >= (clock, worker)) {
                return Some(LockTurn { lock: self, state });
            }
            // Most waits are shorter than falling asleep and waking up.
            if tries < self.yields {
                drop(state);
                std::thread::yield_now();
            } else {
                drop(self.clock_moved.wait_timeout(state, WAIT_BETWEEN_POLLS));
            }
            if gives_up() {
                return None;
            }
        }
    }

    /// Waits until no other worker can take a turn before the one that `worker` has promised.
    pub fn wait_for_earlier_workers(&self, worker: usize) {
        let is_behind = |state: &mut Guarded<T>| {
            let mut times = state.clocks.iter().zip(0..);
            !self.is_cancelled() && times.any(|other| other < (&state.clocks[worker], worker))
        };
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        while is_behind(&mut state) {
            state = self.clock_moved.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
    }

    /// Says that a worker's next turn is not before `clock`.
    pub fn promise(&self, worker: usize, clock: u64) {
        if self.is_ordered {
            let time = &mut self.state.lock().unwrap_or_else(PoisonError::into_inner).clocks[worker];
            *time = clock.max(*time);
            self.clock_moved.notify_all();
        }
    }

    /// Ends the call at once, whatever the order. It does nothing to one that has ended in its turn.
    pub fn cancel(&self) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if !std::mem::replace(&mut state.is_over, true) {
            self.is_cancelled.store(true, Ordering::Relaxed);
        }
        self.clock_moved.notify_all();
    }

    /// Whether to drop the slice in hand.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// For a worker that was refused its turn, to hand in what must not be lost.
    pub fn out_of_turn(&self, change: impl FnOnce(&mut T)) {
        if let Ok(mut state) = self.state.lock() {
            change(&mut state.shared);
        }
    }

    pub fn into_inner(self) -> T {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).shared
    }
}

impl<T> LockTurn<'_, T> {
    pub fn shared(&mut self) -> &mut T {
        &mut self.state.shared
    }

    /// Ends the call. In deterministic mode the others finish their slices, so they stop at the same point.
    pub fn end(mut self) {
        self.state.is_over = true;
        self.lock.is_cancelled.store(!self.lock.is_ordered, Ordering::Relaxed);
        self.lock.clock_moved.notify_all();
    }
}
