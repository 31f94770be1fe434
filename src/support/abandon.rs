//! Gives up work that cannot be paused, but whose results are disposable.
//!
//! One step of a pass over millions of clauses takes longer than a caller who wants to stop may be kept
//! waiting. So long loops pass checkpoints, where work that is no longer waited for unwinds. That is safe for a helper
//! thread's copies, and for a step that only reads the formula.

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
    static IS_UNWANTED: Cell<Option<*const dyn Fn() -> bool>> = const { Cell::new(None) };
}

struct Abandoned;

/// Runs `work`, unless it `is_unwanted` at a checkpoint. What it has changed is then only fit to be dropped.
pub fn abandon_if<T>(is_unwanted: &dyn Fn() -> bool, work: impl FnOnce() -> T) -> Option<T> {
    // SAFETY: only the lifetime changes, and the pointer is taken back below, whether or not `work` unwinds.
    let pointer = unsafe {
        std::mem::transmute::<*const (dyn Fn() -> bool + '_), *const dyn Fn() -> bool>(is_unwanted)
    };
    let outer = IS_UNWANTED.replace(Some(pointer));
    let result = catch_unwind(AssertUnwindSafe(work));
    IS_UNWANTED.set(outer);
    match result {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<Abandoned>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// For a part of disposable work that others see, such as a step of a proof.
pub fn without_checkpoints<T>(work: impl FnOnce() -> T) -> T {
    abandon_if(&|| false, work).expect("it is never abandoned")
}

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
        let result = catch_unwind(AssertUnwindSafe(|| {
            abandon_if(&|| self.is_abandoned.load(Ordering::Relaxed), work)
        }));
        *self.running() -= 1;
        self.has_ended.notify_one();
        result.unwrap_or_else(|payload| resume_unwind(payload)).is_some()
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

/// Unwinds if the work has been abandoned.
#[cold]
fn checkpoint() {
    // SAFETY: `abandon_if` has set the pointer, is still running, and borrows its target.
    if IS_UNWANTED.get().is_some_and(|is_unwanted| unsafe { (*is_unwanted)() }) && !std::thread::panicking() {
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
