//! Error codes and messages.

use std::ffi::{c_char, c_int, c_void};

use super::handle::Handle;
use crate::solver::{Error, ErrorKind};

/// The call succeeded.
pub const CLEAVE_OK: c_int = 0;
/// A pointer, literal, name or value is not allowed. Nothing was changed.
pub const CLEAVE_ERROR_ARGUMENT: c_int = -1;
/// The call is not allowed now. Nothing was changed.
pub const CLEAVE_ERROR_STATE: c_int = -2;
/// Memory ran out, or a limit of size was passed. The solver can only be released.
pub const CLEAVE_ERROR_MEMORY: c_int = -3;
/// A file could not be read or written.
pub const CLEAVE_ERROR_IO: c_int = -4;
/// A fault in Cleave. The solver can only be released.
pub const CLEAVE_ERROR_INTERNAL: c_int = -5;

pub(super) fn code_of(error: &Error) -> c_int {
    match error.kind() {
        ErrorKind::InvalidArgument => CLEAVE_ERROR_ARGUMENT,
        ErrorKind::InvalidState => CLEAVE_ERROR_STATE,
        ErrorKind::OutOfMemory => CLEAVE_ERROR_MEMORY,
        ErrorKind::Io => CLEAVE_ERROR_IO,
        ErrorKind::Internal => CLEAVE_ERROR_INTERNAL,
    }
}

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
