//! The external propagator, as a struct of callbacks.

use std::ffi::{c_int, c_void};

use super::handle::{Handle, UserData, ask, command, literals, query, request};
use crate::engine::{Context, Propagator};
use crate::solver::{Error, ErrorKind, check_literal};
use crate::support::{List, PublicList};

/// A theory that takes part in the search. Any callback may be NULL, and each gets `data`.
/// It sees only the observed variables, and has been told of every change before it is asked anything.
///
/// All callbacks but `new_level` and `backtrack` may call cleave_add_clause, cleave_add_lemma, cleave_observe,
/// cleave_unobserve, cleave_backtrack, cleave_set_phase, cleave_clear_phase and cleave_hint_*. Those take effect
/// after the callback, in order. They may also ask cleave_root_value and cleave_is_decision.
#[repr(C)]
#[derive(Clone, Copy)]
#[allow(non_camel_case_types)]
pub struct cleave_propagator {
    /// sizeof(cleave_propagator). Later versions may add callbacks at the end, and will still take this size.
    pub size: usize,
    pub data: *mut c_void,
    /// These literals became true, on the current level. Those of level 0 stay true for good.
    pub assigned: Option<unsafe extern "C" fn(data: *mut c_void, lits: *const i32, count: usize)>,
    /// A level was opened. `decision` is its first literal if that is observed, or else 0.
    pub new_level: Option<unsafe extern "C" fn(data: *mut c_void, decision: i32)>,
    /// The levels above `level` were undone, with their literals.
    pub backtrack: Option<unsafe extern "C" fn(data: *mut c_void, level: usize)>,
    /// An observed literal that the theory implies now, or 0. Asked again until it gives 0.
    pub propagate: Option<unsafe extern "C" fn(data: *mut c_void) -> i32>,
    /// Why `propagate` gave `lit`: a clause of `lit` and literals that were false then, closed by 0.
    /// It must stay valid until the next callback. Only asked when it is needed.
    pub reason: Option<unsafe extern "C" fn(data: *mut c_void, lit: i32) -> *const i32>,
    /// An observed literal to decide, once all assumptions hold and while a variable is open. 0 leaves the choice to the solver.
    pub decide: Option<unsafe extern "C" fn(data: *mut c_void) -> i32>,
    /// Non-zero accepts the model. A refusal must add something that rules the model out.
    pub check_model:
        Option<unsafe extern "C" fn(data: *mut c_void, model: *const i32, count: usize) -> c_int>,
    /// These literals are true for good, whether they are observed or not. Each is reported once, on level 0.
    pub fixed: Option<unsafe extern "C" fn(data: *mut c_void, lits: *const i32, count: usize)>,
    /// Non-zero if it only checks models. Of the other callbacks, only `fixed` is then called.
    pub is_lazy: c_int,
    /// Non-zero if its reasons stay for good, as clauses do. Otherwise the solver may forget them.
    pub keeps_reasons: c_int,
}

impl cleave_propagator {
    /// A copy in which the fields that the caller's version of the struct lacks are zero.
    ///
    /// # Safety
    /// `given` points to as many bytes as its first field says.
    unsafe fn read(given: *const Self) -> Result<Self, Error> {
        // SAFETY: the caller's promise, and zero is a valid value of every field.
        unsafe {
            let (size, mut copy) = (given.cast::<usize>().read(), std::mem::zeroed::<Self>());
            let known =
                if size < size_of::<Self>() { std::mem::offset_of!(Self, fixed) } else { size_of::<Self>() };
            if size < known {
                return Err(Error::new(ErrorKind::InvalidArgument, "the propagator's size is not set"));
            }
            given.cast::<u8>().copy_to_nonoverlapping((&raw mut copy).cast(), known);
            Ok(copy)
        }
    }
}

/// Attaches a copy of `*propagator` in place of the last one, or with NULL none.
/// No variable is observed afterwards. It sees only the search on the calling thread, which every model goes through.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_set_propagator(
    solver: *mut c_void,
    propagator: *const cleave_propagator,
) -> c_int {
    // SAFETY: the contract of this module. Every version of the struct starts with its size.
    unsafe {
        command(solver, |inner| {
            let callbacks =
                (!propagator.is_null()).then(|| cleave_propagator::read(propagator)).transpose()?;
            let adapter = |callbacks| Box::new(Adapter { callbacks, handle: UserData::new(solver) }) as _;
            inner.set_propagator(callbacks.map(adapter))
        })
    }
}

/// Makes the attached propagator see the variable of `lit`, which may be new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_observe(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        request(solver, |context| check_literal(lit).map(|()| context.observe(lit)))
            .unwrap_or_else(|| command(solver, |solver| solver.observe(lit)))
    }
}

/// Hides the variable of `lit` from the attached propagator again, and frees it to be eliminated.
/// If it has a value, the search backtracks to before that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_unobserve(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        request(solver, |context| check_literal(lit).map(|()| context.unobserve(lit)))
            .unwrap_or_else(|| command(solver, |solver| solver.unobserve(lit)))
    }
}

/// 1 if the variable of `lit` is observed, and got its value by a decision or as an assumption, or else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_is_decision(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    let is_decision = unsafe {
        ask(solver, |context| context.is_decision(lit))
            .or_else(|| query(solver, |state| Ok(state.solver.is_decision(lit))))
    };
    is_decision.unwrap_or(false).into()
}

/// From a propagator's callback: adds a clause that the solver may forget, as it can be given again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_add_lemma(solver: *mut c_void, lits: *const i32, count: usize) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        only_in_callback(solver, |context| checked_literals(lits, count).map(|lits| context.add_lemma(lits)))
    }
}

/// From a propagator's callback: undoes the levels above `level`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_backtrack(solver: *mut c_void, level: usize) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        only_in_callback(solver, |context| {
            context.backtrack(level);
            Ok(())
        })
    }
}

/// # Safety
/// As for [`literals`].
pub(super) unsafe fn checked_literals<'a>(lits: *const i32, count: usize) -> Result<&'a [i32], Error> {
    // SAFETY: the caller's promise.
    let lits = unsafe { literals(lits, count) }?;
    lits.iter().try_for_each(|&lit| check_literal(lit)).map(|()| lits)
}

/// # Safety
/// The contract of this module.
unsafe fn only_in_callback(
    solver: *mut c_void,
    call: impl FnOnce(&mut Context) -> Result<(), Error>,
) -> c_int {
    let refusal =
        |_: &mut _| Err(Error::new(ErrorKind::InvalidState, "only a propagator's callback may call this"));
    // SAFETY: the caller's promise.
    unsafe { request(solver, call).unwrap_or_else(|| command(solver, refusal)) }
}

/// Invariant: `handle` is the handle that owns this adapter, and the callbacks accept `callbacks.data`.
struct Adapter {
    callbacks: cleave_propagator,
    handle: UserData,
}

// SAFETY: the callbacks only run on the thread that calls into the solver.
unsafe impl Send for Adapter {}

impl Adapter {
    /// Lends `context` to the C API while `callback` runs.
    fn lending<T>(&self, context: &mut Context, callback: impl FnOnce(*mut c_void) -> T) -> T {
        // SAFETY: the type's invariant.
        let handle = unsafe { Handle::from_raw(self.handle.get()) }.expect("the handle is not NULL");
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
