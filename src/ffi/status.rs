//! The latest error of a solver.

use std::ffi::{c_char, c_int, c_void};

use super::codes::CLEAVE_ERROR_ARGUMENT;
use super::handle::Handle;

/// The message of the latest error, or NULL if there was none.
/// It stays valid until the next call on this solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_last_error(solver: *mut c_void) -> *const c_char {
    // SAFETY: the contract of this module.
    unsafe { Handle::from_raw(solver) }.map_or(c"the solver is NULL".as_ptr(), Handle::last_message)
}

/// The code of the latest error, or CLEAVE_OK. This is how the IPASIR functions report theirs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_last_error_code(solver: *mut c_void) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { Handle::from_raw(solver) }.map_or(CLEAVE_ERROR_ARGUMENT, Handle::last_code)
}

/// Forgets the latest error. A solver that lost part of its formula stays unable to solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_clear_error(solver: *mut c_void) {
    // SAFETY: the contract of this module.
    if let Some(handle) = unsafe { Handle::from_raw(solver) } {
        handle.clear_error();
    }
}
