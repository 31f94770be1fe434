//! Gives up work that cannot be paused, on threads whose results are disposable.
//!
//! One step of a pass over millions of clauses takes longer than a caller who wants to stop may be kept
//! waiting. So long loops pass checkpoints, where a thread that is no longer waited for unwinds.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long a thread has to end in good order, and the steps of a loop between checkpoints.
/// Test builds abandon at once and anywhere, so that small formulas take this path too.
const GRACE: Duration = Duration::from_micros(if cfg!(debug_assertions) { 1 } else { 10_000 });
const SPACING: u32 = if cfg!(debug_assertions) { 4 } else { 1 << 13 };

thread_local! {
    // No destructor, which would keep the library from being unloaded.
    static IS_ABANDONED: Cell<*const AtomicBool> = const { Cell::new(std::ptr::null()) };
}

struct Abandoned;

/// Threads that are waited for only while their owner has the time.
pub struct Abandonable {
    running: Mutex<usize>,
    has_ended: Condvar,
    is_abandoned: AtomicBool,
}

impl Abandonable {
    /// Each of the `threads` must call [`Self::run`] once.
    pub fn new(threads: usize) -> Self {
        Self { running: Mutex::new(threads), has_ended: Condvar::new(), is_abandoned: AtomicBool::new(false) }
    }

    /// Tells whether `work` got to its end. If not, what it has changed is only fit to be dropped.
    pub fn run(&self, work: impl FnOnce()) -> bool {
        let outer = IS_ABANDONED.replace(&self.is_abandoned);
        let result = catch_unwind(AssertUnwindSafe(work));
        IS_ABANDONED.set(outer);
        *self.running() -= 1;
        self.has_ended.notify_one();
        match result {
            Ok(()) => true,
            Err(payload) if payload.is::<Abandoned>() => false,
            Err(payload) => resume_unwind(payload),
        }
    }

    /// Waits until all have ended, or abandons them once `is_in_a_hurry`. Tells whether it waited.
    pub fn wait_unless(&self, mut is_in_a_hurry: impl FnMut() -> bool) -> bool {
        while !self.ends_within(GRACE) {
            if is_in_a_hurry() {
                self.is_abandoned.store(true, Ordering::Relaxed);
                return false;
            }
        }
        true
    }

    fn ends_within(&self, time: Duration) -> bool {
        let waited = self.has_ended.wait_timeout_while(self.running(), time, |running| *running > 0);
        *waited.unwrap_or_else(PoisonError::into_inner).0 == 0
    }

    fn running(&self) -> MutexGuard<'_, usize> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Unwinds if this thread has been abandoned.
#[cold]
fn checkpoint() {
    // SAFETY: the pointer is null, or `Abandonable::run` has set it, is still running, and borrows its target.
    if unsafe { IS_ABANDONED.get().as_ref() }.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
        resume_unwind(Box::new(Abandoned));
    }
}

/// A checkpoint at one `index` in [`SPACING`].
#[inline(always)]
pub fn checkpoint_at(index: u32) {
    if index % SPACING == SPACING - 1 {
        checkpoint();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_work_is_abandoned_by_an_owner_in_a_hurry() {
        let threads = Abandonable::new(1);
        std::thread::scope(|scope| {
            let member = scope.spawn(|| {
                threads.run(|| {
                    loop {
                        (0..SPACING).for_each(checkpoint_at);
                    }
                })
            });
            assert!(!threads.wait_unless(|| true));
            checkpoint();
            assert!(!member.join().unwrap());
        });
    }

    #[test]
    fn slow_work_is_waited_for_by_an_owner_who_has_time() {
        let (threads, was_asked) = (Abandonable::new(1), AtomicBool::new(false));
        std::thread::scope(|scope| {
            let member = scope.spawn(|| {
                threads.run(|| {
                    while !was_asked.load(Ordering::Relaxed) {
                        checkpoint();
                    }
                })
            });
            assert!(threads.wait_unless(|| {
                was_asked.store(true, Ordering::Relaxed);
                false
            }));
            assert!(member.join().unwrap());
        });
    }
}
