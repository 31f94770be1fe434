//! The preprocessor on its own, for callers who keep their solver.

use std::ffi::{c_int, c_void};
use std::panic::catch_unwind;

use super::codes::{CLEAVE_ERROR_ARGUMENT, CLEAVE_ERROR_MEMORY, CLEAVE_OK};
use super::handle::{Handle, State, literals, query};
use crate::simplify::Simplified;

/// A simplified formula, and the way from its models to those of the original. It outlives its solver.
#[allow(non_camel_case_types)]
pub struct cleave_simplified(Simplified);

/// Gets an array of `count` literals, which is valid during the call only.
#[allow(non_camel_case_types)]
pub type cleave_literals_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, lits: *const i32, count: usize)>;

/// Simplifies the clauses under the hints, and gives a copy of the result, or NULL after an error.
/// Variables keep their numbers. On those of `keep`, both formulas have the same models.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_simplify(
    solver: *mut c_void,
    keep: *const i32,
    count: usize,
) -> *mut cleave_simplified {
    // SAFETY: the contract of this module.
    let handle = unsafe { Handle::from_raw(solver) };
    let simplify = |state: &mut State| {
        handle.map_or(Ok(()), |handle| handle.check_formula_is_whole(state))?;
        // SAFETY: the contract of this module.
        state.solver.simplify(unsafe { literals(keep, count) }?)
    };
    // SAFETY: the contract of this module.
    unsafe { query(solver, simplify) }
        .map_or(std::ptr::null_mut(), |result| Box::into_raw(Box::new(cleave_simplified(result))))
}

/// Passes each clause of the simplified formula to `clause`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_simplified_clauses(
    simplified: *const cleave_simplified,
    data: *mut c_void,
    clause: cleave_literals_callback,
) -> c_int {
    // SAFETY: the contract of this module.
    let Some((simplified, clause)) = unsafe { simplified.as_ref() }.zip(clause) else {
        return CLEAVE_ERROR_ARGUMENT;
    };
    // SAFETY: the callback gets its own pointer, and a slice.
    simplified.0.clauses().for_each(|lits| unsafe { clause(data, lits.as_ptr(), lits.len()) });
    CLEAVE_OK
}

/// Extends a model of the simplified formula, given by its true literals, and passes the true literals of
/// the original's variables to `extended`, in one call. Variables that neither list holds count as false.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_simplified_extend(
    simplified: *const cleave_simplified,
    model: *const i32,
    count: usize,
    data: *mut c_void,
    extended: cleave_literals_callback,
) -> c_int {
    // SAFETY: the contract of this module.
    let arguments = unsafe { (simplified.as_ref(), literals(model, count), extended) };
    let (Some(simplified), Ok(model), Some(extended)) = arguments else { return CLEAVE_ERROR_ARGUMENT };
    let Ok(lits) = catch_unwind(|| simplified.0.map().extend(model)) else { return CLEAVE_ERROR_MEMORY };
    // SAFETY: the callback gets its own pointer, and a slice.
    unsafe { extended(data, lits.as_ptr(), lits.len()) };
    CLEAVE_OK
}

/// Frees a simplified formula. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_simplified_release(simplified: *mut cleave_simplified) {
    if !simplified.is_null() {
        // SAFETY: the pointer comes from `cleave_simplify`, and is not used again.
        drop(unsafe { Box::from_raw(simplified) });
    }
}
