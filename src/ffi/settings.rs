//! Options and statistics, by name.

use std::ffi::{CString, c_char, c_int, c_void};

use super::handle::{State, command, null_argument, query, setting, string};
use crate::solver::{Error, ErrorKind};
use crate::statistics::c_names;

/// Sets an option, such as "threads" to "4". `cleave --help` lists them all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_set_option(
    solver: *mut c_void,
    name: *const c_char,
    value: *const c_char,
) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        command(solver, |solver| solver.set_option(&string(name, "the name")?, &string(value, "the value")?))
    }
}

/// The value of an option, or NULL after an error. It stays valid until the next call on this solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_get_option(solver: *mut c_void, name: *const c_char) -> *const c_char {
    let get = |state: &mut State| {
        // SAFETY: the contract of this module.
        let name = unsafe { string(name, "the name") }?;
        let value = state.solver.option(&name).ok_or_else(|| unknown("option", &name))?;
        state.text = CString::new(value).unwrap_or_default();
        Ok(state.text.as_ptr())
    };
    // SAFETY: the contract of this module.
    unsafe { query(solver, get) }.unwrap_or(std::ptr::null())
}

/// Stores the count called `name`, such as "conflicts", in `*count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_get_statistic(
    solver: *mut c_void,
    name: *const c_char,
    count: *mut u64,
) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        command(solver, |solver| {
            let name = string(name, "the name")?;
            let (_, found) = solver
                .statistics()
                .named()
                .find(|(known, _)| *known == name)
                .ok_or_else(|| unknown("statistic", &name))?;
            count.as_mut().map(|count| *count = found).ok_or_else(|| null_argument("the count"))
        })
    }
}

/// Stores how many open variables, irredundant clauses and learned clauses the search has now. Any may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cleave_get_size(
    solver: *mut c_void,
    variables: *mut usize,
    clauses: *mut usize,
    learned: *mut usize,
) -> c_int {
    // SAFETY: the contract of this module.
    unsafe {
        setting(solver, |solver| {
            let now = solver.progress();
            for (place, count) in [(variables, now.variables), (clauses, now.clauses), (learned, now.learned)]
            {
                place.as_mut().into_iter().for_each(|place| *place = count);
            }
        })
    }
}

/// The name of the statistic with this index, from 0 on, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn cleave_statistic_name(index: usize) -> *const c_char {
    c_names().nth(index).map_or(std::ptr::null(), |name| name.as_ptr().cast())
}

fn unknown(kind: &str, name: &str) -> Error {
    Error::new(ErrorKind::InvalidArgument, format!("there is no {kind} '{name}'"))
}
