//! The ten functions of IPASIR.

use std::ffi::{c_char, c_int, c_void};
use std::io::Write;
use std::panic::catch_unwind;

use super::handle::{Handle, State, UserData, query, setting};
use crate::solver::{Answer, Error, ErrorKind, Solver, check_clause_len, check_literal};
use crate::support::List;
use crate::support::with_stack;

/// The name and version of the library.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_signature() -> *const c_char {
    concat!("cleave-", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Creates a solver for the empty formula. NULL if there is no memory for one.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_init() -> *mut c_void {
    static WARNING: std::sync::Once = std::sync::Once::new();
    let create = || {
        let solver = Solver::new();
        if let Some(complaint) = solver.environment_errors().first() {
            WARNING.call_once(|| drop(writeln!(std::io::stderr(), "cleave: ignoring {complaint}")));
        }
        Handle::into_raw(solver)
    };
    catch_unwind(|| with_stack(create)).unwrap_or(std::ptr::null_mut())
}

/// Frees a solver, in any state. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_release(solver: *mut c_void) {
    // SAFETY: the contract of this module.
    if unsafe { query(solver, |_| Ok(())) }.is_some() {
        // SAFETY: the pointer comes from `Handle::into_raw`, and no call on it is under way.
        let handle = std::panic::AssertUnwindSafe(unsafe { Box::from_raw(solver.cast::<Handle>()) });
        let _ = catch_unwind(move || drop(handle));
    }
}

/// Appends a literal to the current clause, or with 0 adds that clause for good.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_add(solver: *mut c_void, lit_or_zero: i32) {
    // SAFETY: the contract of this module.
    let Some(handle) = (unsafe { Handle::from_raw(solver) }) else { return };
    if !handle.append_if_simple(lit_or_zero) {
        append_or_close(handle, lit_or_zero);
    }
}

/// Out of line, so that a plain literal does not pay for its stack frame.
#[inline(never)]
fn append_or_close(handle: &Handle, lit_or_zero: i32) {
    let added = handle.enter(|State { solver, clause, .. }| {
        if lit_or_zero != 0 {
            check_clause_len(clause.len() + 1)?;
            return check_literal(lit_or_zero).map(|()| clause.push(lit_or_zero));
        }
        let added = solver.add_clause(clause);
        clause.clear();
        added
    });
    if let Err(error) = added {
        handle.lost_clause.borrow_mut().get_or_insert(error);
    }
}

/// Assumes a literal in the next solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_assume(solver: *mut c_void, lit: i32) {
    // SAFETY: the contract of this module.
    let Some(handle) = (unsafe { Handle::from_raw(solver) }) else { return };
    if let Err(error) = handle.enter(|state| state.solver.assume(lit)) {
        handle.lost_assumption.replace(Some(error));
    }
}

/// Solves under the assumptions, and clears them.
/// Returns 10 if satisfiable, 20 if not, and 0 if stopped or after an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_solve(solver: *mut c_void) -> c_int {
    // SAFETY: the contract of this module.
    let Some(handle) = (unsafe { Handle::from_raw(solver) }) else { return 0 };
    let mut has_entered = false;
    let answer = handle.enter(|state| {
        has_entered = true;
        let ready = handle.lost_assumption.take().map_or_else(|| handle.check_formula_is_whole(state), Err);
        ready.inspect_err(|_| state.solver.cancel_request())?;
        let answer = state.solver.solve()?;
        // A callback may have tried to add a clause.
        handle.check_formula_is_whole(state).inspect_err(|_| state.solver.cancel_request()).map(|()| answer)
    });
    match answer {
        Ok(Answer::Satisfiable) => 10,
        Ok(Answer::Unsatisfiable) => 20,
        Ok(Answer::Unknown) => 0,
        Err(error) => {
            if has_entered {
                handle.complain_once(&error);
            }
            0
        }
    }
}

/// After a solve that returned 10: whichever of `lit` and `-lit` is true.
/// 0 for a variable that never appeared, and in any other state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_val(solver: *mut c_void, lit: i32) -> i32 {
    let value = |state: &mut State| {
        require(state, lit, Answer::Satisfiable, "ipasir_val needs a solve that returned 10")?;
        Ok(state.solver.value(lit).map_or(0, |is_true| if is_true { lit } else { -lit }))
    };
    // SAFETY: the contract of this module.
    unsafe { query(solver, value) }.unwrap_or(0)
}

/// After a solve that returned 20: 1 if the assumption `lit` is one of those that contradict the formula.
/// 0 for any other literal, and in any other state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_failed(solver: *mut c_void, lit: i32) -> c_int {
    let failed = |state: &mut State| {
        require(state, lit, Answer::Unsatisfiable, "ipasir_failed needs a solve that returned 20")?;
        Ok(state.solver.failed(lit).into())
    };
    // SAFETY: the contract of this module.
    unsafe { query(solver, failed) }.unwrap_or(0)
}

#[inline]
fn require(state: &State, lit: i32, answer: Answer, message: &'static str) -> Result<(), Error> {
    check_literal(lit)?;
    let is_met = state.solver.answer() == answer && state.clause.is_empty();
    if is_met { Ok(()) } else { Err(Error::new(ErrorKind::InvalidState, message)) }
}

/// Sets a callback that is polled during a solve, which returns 0 once it answers non-zero.
/// NULL clears it. Every callback runs on the thread that called solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(
    solver: *mut c_void,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) {
    let data = UserData::new(data);
    // SAFETY: the callback gets the pointer that was registered with it.
    let callback = terminate.map(|terminate| Box::new(move || unsafe { terminate(data.get()) } != 0) as _);
    // SAFETY: the contract of this module.
    unsafe { setting(solver, |solver| solver.set_terminate(callback)) };
}

/// Sets a callback for the learned clauses of up to `max_length` literals. Each ends with a 0, and is
/// valid during the callback only. NULL clears it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(
    solver: *mut c_void,
    data: *mut c_void,
    max_length: c_int,
    learn: Option<unsafe extern "C" fn(data: *mut c_void, clause: *mut i32)>,
) {
    let (data, mut closed) = (UserData::new(data), List::new());
    let callback = learn.map(|learn| {
        Box::new(move |clause: &[i32]| {
            closed.assign(clause);
            closed.push(0);
            // SAFETY: the callback gets the pointer that was registered with it, and a closed clause.
            unsafe { learn(data.get(), closed.as_mut_ptr()) }
        }) as _
    });
    // SAFETY: the contract of this module.
    unsafe { setting(solver, |solver| solver.set_learn(max_length.max(0) as usize, callback)) };
}
