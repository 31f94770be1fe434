//! Questions beyond values and cores.

use std::ffi::{c_int, c_void};

use super::handle::{command, literals, null_argument, query};
use super::plugin::cleave_literals_callback;

/// After a solve that returned 10: 1 if the model stays one when the variable of `lit` alone changes its value.
/// 0 if not, for assumed and observed variables, and after an error. A domain or sealing makes it one.
/// The first question after a solve takes a pass over the formula.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_is_flippable(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { query(solver, |state| state.solver.is_flippable(lit)) }.map_or(0, c_int::from)
}

/// The same, and if it gives 1 it has changed that value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_flip(solver: *mut c_void, lit: i32) -> c_int {
    // SAFETY: the contract of this module.
    unsafe { query(solver, |state| state.solver.flip(lit)) }.map_or(0, c_int::from)
}

/// Passes `implied`, in one call, the literals that are known to hold wherever the clauses and the last solve's
/// assumptions do. After a solve with a limit of 0 decisions, that is what propagation has found.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_implied(
    solver: *mut c_void,
    data: *mut c_void,
    implied: cleave_literals_callback,
) -> c_int {
    // SAFETY: the contract of this module. The callback gets its own pointer, and a slice.
    unsafe {
        command(solver, |solver| {
            let implied = implied.ok_or_else(|| null_argument("the callback"))?;
            solver.implied().map(|lits| implied(data, lits.as_ptr(), lits.len()))
        })
    }
}

/// Passes `visit` each clause of the formula as it is now, with a witness. All of them together are equivalent to
/// the clauses that were given. Those with an empty witness are the simplified formula. The others extend its
/// models: go through them backwards, and where one is false make its witness true. That never changes a variable
/// of `keep`. Variables that tie the pieces of a long XOR are numbered after your last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_traverse(
    solver: *mut c_void,
    keep: *const i32,
    count: usize,
    data: *mut c_void,
    visit: Option<
        unsafe extern "C" fn(
            data: *mut c_void,
            lits: *const i32,
            count: usize,
            witness: *const i32,
            witness_count: usize,
        ),
    >,
) -> c_int {
    // SAFETY: the contract of this module. The callback gets its own pointer, and two slices.
    unsafe {
        command(solver, |solver| {
            let visit = visit.ok_or_else(|| null_argument("the callback"))?;
            solver.traverse(literals(keep, count)?, |clause, witness| {
                visit(data, clause.as_ptr(), clause.len(), witness.as_ptr(), witness.len())
            })
        })
    }
}
