//! Equivalence hints, and what became of them.

use std::ffi::{c_int, c_void};

use super::handle::{UserData, command, query, request, setting};
use crate::abstraction::CandidateStatus;
use crate::engine::Context;
use crate::formula::Hint;
use crate::solver::check_literal;

/// # Safety
/// The contract of this module.
unsafe fn give(solver: *mut c_void, hint: Hint) -> c_int {
    let from_callback = |context: &mut Context| {
        hint.literals().into_iter().try_for_each(check_literal).map(|()| context.hint(hint))
    };
    // SAFETY: the caller's promise.
    unsafe { request(solver, from_callback).unwrap_or_else(|| command(solver, |solver| solver.hint(hint))) }
}

/// A fact: `a` and `b` are equal. It means exactly the clauses (-a b) and (a -b).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_hint_equal(solver: *mut c_void, a: i32, b: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { give(solver, Hint::Equal(a, b)) }
}

/// A guarded fact: if `guard` is true, `a` and `b` are equal.
/// It means exactly the clauses (-guard -a b) and (-guard a -b).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_hint_equal_if(solver: *mut c_void, guard: i32, a: i32, b: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { give(solver, Hint::EqualIf(guard, a, b)) }
}

/// A guess that `a` and `b` are equal. It never changes an answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_hint_candidate(solver: *mut c_void, a: i32, b: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { give(solver, Hint::Candidate(a, b)) }
}

/// The guess is not settled, or was never made.
pub const CLEAVE_CANDIDATE_OPEN: c_int = 0;
/// The two literals are equal in every model.
pub const CLEAVE_CANDIDATE_PROVED: c_int = 1;
/// Values that satisfy the gates or clauses around the two literals tell them apart.
pub const CLEAVE_CANDIDATE_REFUTED: c_int = 2;

/// What became of the guess that `a` and `b` are equal: a CLEAVE_CANDIDATE_* value, or an error code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_candidate_status(solver: *mut c_void, a: i32, b: i32) -> c_int {
    let mut status = CandidateStatus::Open;
    // SAFETY: the contract of this module.
    let code = unsafe {
        command(solver, |solver| {
            check_literal(a).and(check_literal(b)).map(|()| status = solver.candidate_status(a, b))
        })
    };
    match status {
        _ if code < 0 => code,
        CandidateStatus::Open => CLEAVE_CANDIDATE_OPEN,
        CandidateStatus::Proved => CLEAVE_CANDIDATE_PROVED,
        CandidateStatus::Refuted => CLEAVE_CANDIDATE_REFUTED,
    }
}

/// A literal that is the same for all literals known to be equivalent to `lit`, and is negated with it.
/// 0 after an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_representative(solver: *mut c_void, lit: i32) -> i32 {
    // SAFETY: the contract of this module.
    unsafe { query(solver, |state| check_literal(lit).map(|()| state.solver.representative(lit))) }
        .unwrap_or(0)
}

/// Sets a callback for each pair of literals that the solver finds equivalent and merges. NULL clears it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_set_equivalence(
    solver: *mut c_void,
    data: *mut c_void,
    equivalent: Option<unsafe extern "C" fn(data: *mut c_void, a: i32, b: i32)>,
) -> c_int {
    let data = UserData::new(data);
    // SAFETY: the callback gets the pointer that was registered with it.
    let callback =
        equivalent.map(|equivalent| Box::new(move |a, b| unsafe { equivalent(data.get(), a, b) }) as _);
    // SAFETY: the contract of this module.
    unsafe { setting(solver, |solver| solver.set_equivalence(callback)) }
}
