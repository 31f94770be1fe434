//! Error codes.

use std::ffi::c_int;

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
