//! A lock that workers take in turns.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct Turns<T> {
    shared: Mutex<T>,
    is_over: AtomicBool,
}

impl<T> Turns<T> {
    pub fn new(shared: T) -> Self {
        Self { shared: Mutex::new(shared), is_over: AtomicBool::new(false) }
    }

    /// `None` once the call is over. A worker that unwinds in its turn ends the call: it may have left
    /// the shared state half changed.
    pub fn take(&self) -> Option<MutexGuard<'_, T>> {
        self.shared.lock().ok().filter(|_| !self.is_over())
    }

    pub fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }

    pub fn into_inner(self) -> T {
        self.shared.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
