//! The external propagator, as a struct of callbacks.

use std::ffi::{c_int, c_void};
use std::mem::offset_of;

use super::adapter::Adapter;
use super::handle::{ask, command, literals, null_argument, query, request};
use crate::engine::Context;
use crate::solver::{Error, ErrorKind, NO_VARIABLE_LEFT, check_literal};
use crate::support::{Exhausted, unless_exhausted};

/// A theory that takes part in the search. Any callback may be NULL, and each gets `data`.
/// It sees only the observed variables, and has been told of every change before it is asked anything.
///
/// All callbacks but `new_level` and `backtrack` may call cleave_add_clause, cleave_add_lemma, cleave_observe,
/// cleave_unobserve, cleave_backtrack, cleave_set_phase, cleave_clear_phase and cleave_hint_*. Those take effect
/// after the callback, in order. They may also ask cleave_root_value, cleave_is_decision, cleave_atom and cleave_atom_key.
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
    /// The `data` of an independent copy of the theory, for another worker. Only asked on level 0, and the copy goes
    /// on from there, with the same callbacks. It makes its requests on `solver`, in place of the original's.
    /// With NULL, that worker goes without a theory.
    ///
    /// A fork runs on any thread, on one at a time, and may be forked again. It may be told of an atom that another has
    /// introduced. In a case it hears the conditions as fixed, and all that it says need only hold where they do.
    pub fork: Option<unsafe extern "C" fn(data: *mut c_void, solver: *mut c_void) -> *mut c_void>,
    /// Frees a fork, on any thread. It comes once for each, before the solve returns.
    pub release: Option<unsafe extern "C" fn(data: *mut c_void)>,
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
            let versions = [size_of::<Self>(), offset_of!(Self, fork), offset_of!(Self, fixed)];
            let Some(known) = versions.into_iter().find(|&known| known <= size) else {
                return Err(Error::new(ErrorKind::InvalidArgument, "the propagator's size is not set"));
            };
            given.cast::<u8>().copy_to_nonoverlapping((&raw mut copy).cast(), known);
            Ok(copy)
        }
    }
}

/// Attaches a copy of `*propagator` in place of the last one, or with NULL none.
/// No variable is observed afterwards. It runs on the calling thread, and sees every model. Other threads only consult its forks.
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
            let adapter = |callbacks| Box::new(Adapter::new(callbacks, solver)) as _;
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

/// The variable that stands for the `size` bytes at `key`, in the propagator and in all its forks. It is observed from
/// now on. 0 on failure. Keys last until the propagator is replaced.
///
/// A new key gets a variable above all that the solver has seen between solves. So a propagator that uses keys must
/// take each new variable of a solve in this way, and between solves those after cleave_max_variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_atom(solver: *mut c_void, key: *const c_void, size: usize) -> i32 {
    let mut atom = 0;
    // SAFETY: the contract of this module.
    unsafe {
        let key = || {
            (!key.is_null())
                .then(|| std::slice::from_raw_parts(key.cast(), size))
                .ok_or_else(|| null_argument("the key"))
        };
        let none_left = || Error::new(ErrorKind::OutOfMemory, NO_VARIABLE_LEFT);
        let in_callback = |context: &mut Context| {
            let key = key()?;
            let variable = unless_exhausted(|| context.atom(key)).ok_or(Exhausted::Memory)?;
            variable.map(|var| atom = var).ok_or_else(none_left)
        };
        if request(solver, in_callback).is_none() {
            return query(solver, |state| state.solver.atom(key()?)).unwrap_or(0);
        }
    }
    atom
}

/// Copies the key that the variable of `lit` stands for to `key`, but at most `size` bytes.
/// Gives the size of the whole key, or 0 if the variable is no atom.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_atom_key(
    solver: *mut c_void,
    lit: i32,
    key: *mut c_void,
    size: usize,
) -> usize {
    // SAFETY: the contract of this module, by which `key` is NULL or has room for `size` bytes.
    unsafe {
        let found = ask(solver, |context| unless_exhausted(|| context.key_of(lit)).flatten())
            .or_else(|| query(solver, |state| Ok(state.solver.key_of(lit))));
        let Some(Some(bytes)) = found else { return 0 };
        if !key.is_null() {
            bytes.as_ptr().copy_to_nonoverlapping(key.cast(), size.min(bytes.len()));
        }
        bytes.len()
    }
}

/// The largest variable that the solver has seen or has given to an atom, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_max_variable(solver: *mut c_void) -> i32 {
    // SAFETY: the contract of this module.
    unsafe { query(solver, |state| Ok(state.solver.max_variable() as i32)) }.unwrap_or(0)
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
