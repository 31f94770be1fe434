//! What incremental clients use beyond IPASIR.

use std::ffi::{c_int, c_void};
use std::time::Duration;

use super::codes::{CLEAVE_ERROR_ARGUMENT, CLEAVE_OK};
use super::handle::{Handle, ask, command, literals, query, request, setting};
use super::propagators::checked_literals;
use crate::solver::{Error, ErrorKind, Limit, check_literal};
use crate::support::with_stack;

/// Adds the clause of `count` literals at `lits`, which has no closing 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_add_clause(solver: *mut c_void, lits: *const i32, count: usize) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        request(solver, |context| checked_literals(lits, count).map(|lits| context.add_clause(lits)))
            .unwrap_or_else(|| command(solver, |solver| solver.add_clause(literals(lits, count)?)))
    }
}

/// Adds for good that an odd number of `lits` is true. Negate one of them to ask for an even number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_add_xor(solver: *mut c_void, lits: *const i32, count: usize) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.add_xor(literals(lits, count)?)) }
}

/// Adds for good that at most `most` of `lits` are true. A literal counts as often as it is listed.
/// A negative bound is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_add_at_most(
    solver: *mut c_void,
    lits: *const i32,
    count: usize,
    most: i64,
) -> c_int {
    let negative = |_| Error::new(ErrorKind::InvalidArgument, format!("the bound {most} is negative"));
    // SAFETY: the contract of this module.
    unsafe {
        command(solver, |solver| {
            solver.add_at_most(literals(lits, count)?, usize::try_from(most).map_err(negative)?)
        })
    }
}

/// Adds a clause for the next solve only. It counts as given: it is never part of the failed assumptions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_add_temporary_clause(
    solver: *mut c_void,
    lits: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.add_temporary_clause(literals(lits, count)?)) }
}

/// After a solve that returned 20: 1 if its temporary clauses took part in that. 0 if not, and in any other state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_temporary_clauses_failed(solver: *mut c_void) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { query(solver, |state| Ok(state.solver.temporary_clauses_failed().into())) }.unwrap_or(0)
}

/// Confines the next solve to the variables of `lits`, of its assumptions and of its temporary clauses.
/// 20 keeps its meaning. 10 then says only that those variables have values that satisfy every constraint
/// which lies wholly among them; ipasir_val may give 0 for the others.
/// A solver that has used a domain simplifies less. One that has simplified before its first ignores domains.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_set_domain(solver: *mut c_void, lits: *const i32, count: usize) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.set_domain(literals(lits, count)?)) }
}

/// Makes the next solve return 0 after this many conflicts of the calling thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_limit_conflicts(solver: *mut c_void, conflicts: u64) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { setting(solver, |solver| solver.set_limit(Limit::Conflicts(conflicts))) }
}

/// Makes the next solve return 0 after this many ticks: a measure of work that is the same on every run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_limit_ticks(solver: *mut c_void, ticks: u64) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { setting(solver, |solver| solver.set_limit(Limit::Ticks(ticks))) }
}

/// Makes the next solve return 0 where it would need more decisions than these, not counting assumptions.
/// Such a solve runs on the calling thread alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_limit_decisions(solver: *mut c_void, decisions: u64) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { setting(solver, |solver| solver.set_limit(Limit::Decisions(decisions))) }
}

/// Makes the next solve return 0 after this much wall time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_limit_seconds(solver: *mut c_void, seconds: f64) -> c_int {
    let time = match seconds >= 0.0 {
        true => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        false => Err(Error::new(ErrorKind::InvalidArgument, format!("{seconds} is not a number of seconds"))),
    };
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| time.map(|time| solver.set_limit(Limit::Time(time)))) }
}

/// Makes the running solve return 0, or the next one if none runs.
/// Unlike any other function, it may be called from any thread, callback or signal handler.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_interrupt(solver: *mut c_void) -> c_int {
    if solver.is_null() {
        return CLEAVE_ERROR_ARGUMENT;
    }
    // SAFETY: the handle is alive, and this field is atomic and never replaced.
    unsafe { &(*solver.cast::<Handle>()).interrupter }.interrupt();
    CLEAVE_OK
}

/// Makes decisions on the variable of `lit` pick `lit`, until cleave_clear_phase.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_set_phase(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        request(solver, |context| check_literal(lit).map(|()| context.set_phase(lit)))
            .unwrap_or_else(|| command(solver, |solver| solver.set_phase(lit)))
    }
}

/// Leaves the phase of a variable to the solver again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_clear_phase(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        request(solver, |context| check_literal(lit).map(|()| context.clear_phase(lit)))
            .unwrap_or_else(|| command(solver, |solver| solver.clear_phase(lit)))
    }
}

/// Advises that a variable will be used again, so removing it would be wasted. Never needed. Calls nest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_freeze(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.freeze(lit)) }
}

/// Takes back one cleave_freeze.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_melt(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { command(solver, |solver| solver.melt(lit)) }
}

/// Whichever of `lit` and `-lit` is known to be true in every model, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_root_value(solver: *mut c_void, lit: i32) -> i32 {
    // SAFETY: the contract of this module.
    let value = unsafe {
        ask(solver, |context| context.root_value(lit))
            .or_else(|| query(solver, |state| check_literal(lit).map(|()| state.solver.root_value(lit))))
    };
    value.flatten().map_or(0, |is_true| if is_true { lit } else { -lit })
}

/// 1 if the clauses are known to contradict each other, whatever is assumed, or else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_is_refuted(solver: *mut c_void) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { query(solver, |state| Ok(state.solver.is_refuted().into())) }.unwrap_or(0)
}

/// An independent solver with the same formula, options and learned state, or NULL after an error.
/// Callbacks, the proof, the last answer and the requests for the next solve stay behind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_clone(solver: *mut c_void) -> *mut c_void {
    // SAFETY: the contract of this module.
    let Some(handle) = (unsafe { Handle::from_raw(solver) }) else { return std::ptr::null_mut() };
    let copy = handle.enter(|state| {
        handle
            .check_formula_is_whole(state)
            .and_then(|()| with_stack(|| state.solver.try_clone().map(Handle::into_raw)))
    });
    copy.unwrap_or(std::ptr::null_mut())
}
