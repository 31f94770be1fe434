//! What a running solve shares with Python, which may call in from a callback or from another thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use cleave::{Context, TerminateCallback};
use pyo3::prelude::*;

/// Looking for Ctrl-C needs the GIL, which a busy thread hands over only after 5 ms.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// A panic has been raised in Python already, and the solver knows by itself that it is broken.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
pub struct Session {
    /// Set by `interrupt`, until it is cleared.
    pub is_interrupted: AtomicBool,
    /// Whether the running solve heeds that.
    pub is_limited: AtomicBool,
    /// Whether the propagator is only asked to check models.
    pub is_propagator_passive: AtomicBool,
    pub propagator: Mutex<Option<Py<PyAny>>>,
    /// The first exception from a callback or a signal handler. It ends the solve, which then raises it.
    exception: Mutex<Option<PyErr>>,
    /// The propagator's context, while one of its methods runs on that thread.
    context: Mutex<Option<(ThreadId, Context)>>,
}

impl Session {
    pub fn terminate_callback(self: Arc<Self>) -> TerminateCallback {
        let mut looked = Instant::now();
        Box::new(move || {
            if looked.elapsed() >= SIGNAL_INTERVAL {
                Python::try_attach(|py| self.catch(py.check_signals()));
                looked = Instant::now();
            }
            let heeds_interrupt = self.is_limited.load(Ordering::Relaxed);
            self.has_exception() || heeds_interrupt && self.is_interrupted.load(Ordering::Relaxed)
        })
    }

    /// Keeps an exception for the end of the solve.
    pub fn catch<T>(&self, result: PyResult<T>) -> Option<T> {
        let is_first = !self.has_exception();
        result.map_err(|error| is_first.then(|| *locked(&self.exception) = Some(error))).ok()
    }

    pub fn has_exception(&self) -> bool {
        locked(&self.exception).is_some()
    }

    pub fn take_exception(&self) -> PyResult<()> {
        locked(&self.exception).take().map_or(Ok(()), Err)
    }

    /// Runs `callback`, during which the solver's methods reach `context`.
    pub fn lend<T>(&self, context: &mut Context, callback: impl FnOnce() -> T) -> T {
        *locked(&self.context) = Some((std::thread::current().id(), std::mem::take(context)));
        let result = callback();
        *context = locked(&self.context).take().expect("it was only lent").1;
        result
    }

    /// `None` unless this thread is inside a callback that has a context.
    pub fn with_context<T>(&self, work: impl FnOnce(&mut Context) -> T) -> Option<T> {
        let mut lent = locked(&self.context);
        lent.as_mut()
            .filter(|(thread, _)| *thread == std::thread::current().id())
            .map(|(_, context)| work(context))
    }
}
