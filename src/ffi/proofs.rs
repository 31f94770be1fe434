//! Proof output, to a path or to a C stream.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::fs::File;
use std::io::{self, Write};

use libc::FILE;

use super::handle::{command, null_argument};
use crate::proof::ProofFormat;
use crate::solver::{Error, ErrorKind};

/// DRAT as text.
pub const CLEAVE_PROOF_DRAT: c_int = 0;
/// DRAT in its binary encoding.
pub const CLEAVE_PROOF_BINARY_DRAT: c_int = 1;
/// LRAT as text.
pub const CLEAVE_PROOF_LRAT: c_int = 2;
/// LRAT in its binary encoding.
pub const CLEAVE_PROOF_BINARY_LRAT: c_int = 3;

/// Starts writing a proof to the file at `path`. Must come before the first clause or hint.
/// The proof is only complete after cleave_close_proof or ipasir_release.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_open_proof(solver: *mut c_void, path: *const c_char, format: c_int) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        command(solver, |solver| {
            let format = proof_format(format)?;
            solver.check_proof_can_open()?;
            solver.open_proof(create(path)?, format)
        })
    }
}

/// The same for a stream, which must stay open until the proof is closed. Closing it is up to the caller.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_open_proof_stream(
    solver: *mut c_void,
    stream: *mut FILE,
    format: c_int,
) -> c_int {
    let stream = (!stream.is_null()).then_some(Stream(stream)).ok_or_else(|| null_argument("the stream"));
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.open_proof(stream?, proof_format(format)?)) }
}

/// Also writes the formula that the open proof is for, clauses and facts, to `path` as DIMACS.
/// Must come before the first clause or hint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_write_proof_formula(solver: *mut c_void, path: *const c_char) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        command(solver, |solver| {
            solver.check_proof_is_empty().and_then(|()| solver.write_proof_formula(create(path)?))
        })
    }
}

/// Writes the rest of the proof and closes its file. The solver goes on without one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_close_proof(solver: *mut c_void) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.close_proof()) }
}

/// Promises that no further clause, hint or assumption will come; from now on they are errors.
/// The solver then keeps less about what it removes, and writes its proof without holding steps back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_seal(solver: *mut c_void) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.seal()) }
}

fn proof_format(format: c_int) -> Result<ProofFormat, Error> {
    match format {
        CLEAVE_PROOF_DRAT => Ok(ProofFormat::Drat),
        CLEAVE_PROOF_BINARY_DRAT => Ok(ProofFormat::BinaryDrat),
        CLEAVE_PROOF_LRAT => Ok(ProofFormat::Lrat),
        CLEAVE_PROOF_BINARY_LRAT => Ok(ProofFormat::BinaryLrat),
        _ => Err(Error::new(ErrorKind::InvalidArgument, format!("{format} is not a proof format"))),
    }
}

/// # Safety
/// `path` is NULL or a C string.
unsafe fn create(path: *const c_char) -> Result<File, Error> {
    if path.is_null() {
        return Err(null_argument("the path"));
    }
    // SAFETY: the caller's promise, and the pointer is not NULL.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    let file = File::create(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes()));
    #[cfg(not(unix))]
    let file = File::create(&*path.to_string_lossy());
    file.map_err(|cause| Error::new(ErrorKind::Io, format!("{}: {cause}", path.to_string_lossy())))
}

/// Invariant: an open C stream.
struct Stream(*mut FILE);

// SAFETY: C streams lock themselves, and belong to no thread.
unsafe impl Send for Stream {}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the stream is open, and the pointer and length are those of a slice.
        let written = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.0) };
        if written < bytes.len() { Err(io::Error::last_os_error()) } else { Ok(written) }
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: the stream is open.
        if unsafe { libc::fflush(self.0) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }
}
