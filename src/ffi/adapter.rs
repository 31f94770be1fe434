//! Makes a propagator of a C struct of callbacks, and of each of its forks.

use std::ffi::c_void;

use super::handle::Handle;
use super::propagators::cleave_propagator;
use crate::engine::{Context, Propagator};
use crate::support::{List, PublicList};

/// Invariant: `handle` outlives the adapter, and the callbacks accept `callbacks.data`.
pub struct Adapter {
    callbacks: cleave_propagator,
    handle: *mut Handle,
    /// A fork owns its data and its handle. The caller's propagator is itself owned by the handle.
    is_fork: bool,
}

// SAFETY: the caller's callbacks only run on the thread that calls into the solver. A fork's may run on any, as the
// header says, and only this adapter reaches its handle.
unsafe impl Send for Adapter {}

impl Drop for Adapter {
    fn drop(&mut self) {
        if self.is_fork {
            // SAFETY: the type's invariant, and a fork's handle comes from a box.
            unsafe {
                let release = self.callbacks.release.filter(|_| !self.callbacks.data.is_null());
                release.into_iter().for_each(|release| release(self.callbacks.data));
                drop(Box::from_raw(self.handle));
            }
        }
    }
}

impl Adapter {
    /// `solver` is the handle that is to own it.
    pub fn new(callbacks: cleave_propagator, solver: *mut c_void) -> Self {
        Self { callbacks, handle: solver.cast(), is_fork: false }
    }

    fn handle(&self) -> &Handle {
        // SAFETY: the type's invariant.
        unsafe { &*self.handle }
    }

    /// Lends `context` to the C API while `callback` runs.
    fn lending<T>(&self, context: &mut Context, callback: impl FnOnce(*mut c_void) -> T) -> T {
        let handle = self.handle();
        handle.context.replace(Some(std::mem::take(context)));
        let result = callback(self.callbacks.data);
        *context = handle.context.take().unwrap_or_default();
        result
    }
}

impl Propagator for Adapter {
    fn assigned(&mut self, lits: &[i32], context: &mut Context) {
        if let Some(assigned) = self.callbacks.assigned {
            // SAFETY: the type's invariant, and the pointer and length are those of a slice.
            self.lending(context, |data| unsafe { assigned(data, lits.as_ptr(), lits.len()) });
        }
    }

    fn fixed(&mut self, lits: &[i32], context: &mut Context) {
        if let Some(fixed) = self.callbacks.fixed {
            // SAFETY: the type's invariant, and the pointer and length are those of a slice.
            self.lending(context, |data| unsafe { fixed(data, lits.as_ptr(), lits.len()) });
        }
    }

    fn is_lazy(&self) -> bool {
        self.callbacks.is_lazy != 0
    }

    fn keeps_reasons(&self) -> bool {
        self.callbacks.keeps_reasons != 0
    }

    fn can_fork(&self) -> bool {
        self.callbacks.fork.is_some()
    }

    fn fork(&mut self) -> Option<Box<dyn Propagator>> {
        let (make, handle) = (self.callbacks.fork?, Box::into_raw(Box::new(self.handle().for_fork())));
        // SAFETY: the type's invariant.
        let data = unsafe { make(self.callbacks.data, handle.cast()) };
        let fork = Self { callbacks: cleave_propagator { data, ..self.callbacks }, handle, is_fork: true };
        (!data.is_null()).then(|| Box::new(fork) as _)
    }

    fn new_level(&mut self, decision: Option<i32>) {
        if let Some(new_level) = self.callbacks.new_level {
            // SAFETY: the type's invariant.
            unsafe { new_level(self.callbacks.data, decision.unwrap_or(0)) }
        }
    }

    fn backtrack(&mut self, level: usize) {
        if let Some(backtrack) = self.callbacks.backtrack {
            // SAFETY: the type's invariant.
            unsafe { backtrack(self.callbacks.data, level) }
        }
    }

    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        let propagate = self.callbacks.propagate?;
        // SAFETY: the type's invariant.
        Some(self.lending(context, |data| unsafe { propagate(data) })).filter(|&lit| lit != 0)
    }

    fn reason(&mut self, lit: i32, context: &mut Context) -> PublicList<i32> {
        // SAFETY: the type's invariant.
        let clause =
            self.callbacks.reason.map(|reason| self.lending(context, |data| unsafe { reason(data, lit) }));
        let Some(clause) = clause.filter(|clause| !clause.is_null()) else { return PublicList::new() };
        // SAFETY: the header asks for a clause that a 0 closes, and reading stops there.
        (0..)
            .map(|index| unsafe { clause.add(index).read() })
            .take_while(|&lit| lit != 0)
            .collect::<List<i32>>()
            .into_public()
    }

    fn decide(&mut self, context: &mut Context) -> Option<i32> {
        let decide = self.callbacks.decide?;
        // SAFETY: the type's invariant.
        Some(self.lending(context, |data| unsafe { decide(data) })).filter(|&lit| lit != 0)
    }

    fn check_model(&mut self, model: &[i32], context: &mut Context) -> bool {
        let Some(check) = self.callbacks.check_model else { return true };
        // SAFETY: the type's invariant, and the pointer and length are those of a slice.
        self.lending(context, |data| unsafe { check(data, model.as_ptr(), model.len()) }) != 0
    }
}
