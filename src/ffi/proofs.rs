//! Proof output, to a path, a C stream or a callback.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::Path;

use libc::FILE;

use super::handle::{UserData, command, null_argument};
use super::stream::Stream;
use crate::formula::create_packed;
use crate::proof::{Output, ProofFormat, ProofStep};
use crate::solver::{Error, ErrorKind};

/// DRAT as text.
pub const CLEAVE_PROOF_DRAT: c_int = 0;
/// DRAT in its binary encoding.
pub const CLEAVE_PROOF_BINARY_DRAT: c_int = 1;
/// LRAT as text.
pub const CLEAVE_PROOF_LRAT: c_int = 2;
/// LRAT in its binary encoding.
pub const CLEAVE_PROOF_BINARY_LRAT: c_int = 3;
/// LIDRUP: the inputs, queries, models and cores of an incremental run, written as they happen.
pub const CLEAVE_PROOF_LIDRUP: c_int = 4;
/// VeriPB 3.0: the only format that leaves counting and symmetry breaking on. It is written when it is closed.
pub const CLEAVE_PROOF_VERIPB: c_int = 5;

/// The clause `id` is `lits`, as you gave it: directly, as half of a fact, or through a propagator.
pub const CLEAVE_STEP_ORIGINAL: c_int = 0;
/// The clause `id` is `lits`. With those false, each of the `antecedents` in turn becomes unit, and the last false.
/// Read backwards they resolve, each on one variable, to exactly that clause.
pub const CLEAVE_STEP_DERIVED: c_int = 1;
/// No later step cites the clause `id`, which is `lits`.
pub const CLEAVE_STEP_DELETED: c_int = 2;
/// The clause `id` was set aside with an eliminated variable, and is back in the search. It was never deleted.
pub const CLEAVE_STEP_RESTORED: c_int = 3;
/// A solve starts, and assumes `lits`.
pub const CLEAVE_STEP_QUERY: c_int = 4;
/// It ends with the model `lits`.
pub const CLEAVE_STEP_SATISFIABLE: c_int = 5;
/// It ends with the failed assumptions `lits`. The derived clause `id` is their negation.
/// If they are a literal and its negation, there is no such clause, and `id` is 0.
pub const CLEAVE_STEP_UNSATISFIABLE: c_int = 6;
/// It ends without an answer.
pub const CLEAVE_STEP_UNKNOWN: c_int = 7;

/// One step of a proof. It and its arrays are only valid during the callback.
#[repr(C)]
#[allow(non_camel_case_types)]
pub struct cleave_proof_step {
    /// sizeof(cleave_proof_step) in the library. Later versions may add fields at the end.
    pub size: usize,
    /// One of CLEAVE_STEP_*. Later versions may add kinds, which can be ignored.
    pub kind: c_int,
    /// IDs count up from 1, over original and derived clauses alike. 0 if the step has none.
    pub id: u64,
    pub lits: *const i32,
    pub count: usize,
    pub antecedents: *const u64,
    pub antecedent_count: usize,
}

impl From<ProofStep<'_>> for cleave_proof_step {
    fn from(step: ProofStep) -> Self {
        let (kind, id, lits, antecedents): (_, _, &[i32], &[u64]) = match step {
            ProofStep::Original { id, clause } => (CLEAVE_STEP_ORIGINAL, id, clause, &[]),
            ProofStep::Derived { id, clause, antecedents } => (CLEAVE_STEP_DERIVED, id, clause, antecedents),
            ProofStep::Deleted { id, clause } => (CLEAVE_STEP_DELETED, id, clause, &[]),
            ProofStep::Restored { id, clause } => (CLEAVE_STEP_RESTORED, id, clause, &[]),
            ProofStep::Query { assumptions } => (CLEAVE_STEP_QUERY, 0, assumptions, &[]),
            ProofStep::Satisfiable { model } => (CLEAVE_STEP_SATISFIABLE, 0, model, &[]),
            ProofStep::Unsatisfiable { core, id } => (CLEAVE_STEP_UNSATISFIABLE, id, core, &[]),
            ProofStep::Unknown => (CLEAVE_STEP_UNKNOWN, 0, &[], &[]),
        };
        Self {
            size: size_of::<Self>(),
            kind,
            id,
            lits: lits.as_ptr(),
            count: lits.len(),
            antecedents: antecedents.as_ptr(),
            antecedent_count: antecedents.len(),
        }
    }
}

/// Starts a proof that goes to `callback`, step by step, in place of a file. Must come before the first clause or hint.
/// The callback runs on the calling thread, and has had all steps of a call when that returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_set_proof_callback(
    solver: *mut c_void,
    data: *mut c_void,
    callback: Option<unsafe extern "C" fn(data: *mut c_void, step: *const cleave_proof_step)>,
) -> c_int {
    let data = UserData::new(data);
    // SAFETY: the contract of this module. The step outlives the callback.
    unsafe {
        command(solver, |solver| {
            let callback = callback.ok_or_else(|| null_argument("the callback"))?;
            solver.set_proof_callback(Box::new(move |step| callback(data.get(), &step.into())))
        })
    }
}

/// Starts writing a proof to the file at `path`. Must come before the first clause or hint.
/// The proof is only complete after cleave_close_proof or ipasir_release.
/// It is compressed if the name ends in .gz, .xz, .bz2 or .zst.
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
    // SAFETY: the contract of this module, and the header's word on how long the stream stays open.
    let stream = unsafe { Stream::new(stream) }.ok_or_else(|| null_argument("the stream"));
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
        CLEAVE_PROOF_LIDRUP => Ok(ProofFormat::Lidrup),
        CLEAVE_PROOF_VERIPB => Ok(ProofFormat::VeriPb),
        _ => Err(Error::new(ErrorKind::InvalidArgument, format!("{format} is not a proof format"))),
    }
}

/// # Safety
/// `path` is NULL or a C string.
unsafe fn create(path: *const c_char) -> Result<Output, Error> {
    if path.is_null() {
        return Err(null_argument("the path"));
    }
    // SAFETY: the caller's promise, and the pointer is not NULL.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    let file = create_packed(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(
        path.to_bytes(),
    )));
    #[cfg(not(unix))]
    let file = create_packed(Path::new(&*path.to_string_lossy()));
    file.map_err(|cause| Error::new(ErrorKind::Io, format!("{}: {cause}", path.to_string_lossy())))
}
