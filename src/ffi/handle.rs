//! What the `void *` of the C API points to.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::codes::{CLEAVE_ERROR_ARGUMENT, CLEAVE_OK, code_of};
use crate::engine::Context;
use crate::solver::{Error, ErrorKind, Interrupter, Solver, check_clause_len, check_literal};
use crate::support::{Exhausted, List};

pub struct State {
    pub solver: Solver,
    /// The clause that `ipasir_add` has not closed yet.
    pub clause: List<i32>,
    /// Backs the string that `cleave_get_option` returned last.
    pub text: CString,
}

pub struct Handle {
    /// Borrowed for the length of a call, which is how a callback's re-entry is noticed.
    /// A fork's handle has none: it only takes requests.
    state: RefCell<Option<State>>,
    /// The one field that other threads may touch.
    pub interrupter: Interrupter,
    last_error: RefCell<Option<(c_int, CString)>>,
    /// An error that dropped a literal of a clause, or of the next solve's assumptions.
    pub lost_clause: RefCell<Option<Error>>,
    pub lost_assumption: RefCell<Option<Error>>,
    /// Present while a propagator's callback runs that may make requests.
    pub context: RefCell<Option<Context>>,
    has_complained: Cell<bool>,
}

impl Handle {
    pub fn into_raw(solver: Solver) -> *mut c_void {
        let handle = Self::around(
            solver.interrupter(),
            Some(State { solver, clause: List::new(), text: CString::default() }),
        );
        Box::into_raw(Box::new(handle)).cast()
    }

    /// The handle through which a fork of this one's propagator makes its requests.
    pub fn for_fork(&self) -> Self {
        Self::around(self.interrupter.clone(), None)
    }

    fn around(interrupter: Interrupter, state: Option<State>) -> Self {
        Self {
            interrupter,
            state: RefCell::new(state),
            last_error: RefCell::new(None),
            lost_clause: RefCell::new(None),
            lost_assumption: RefCell::new(None),
            context: RefCell::new(None),
            has_complained: Cell::new(false),
        }
    }

    /// # Safety
    /// `solver` is NULL, or comes from [`Self::into_raw`] and outlives `'a`.
    #[inline(always)]
    pub unsafe fn from_raw<'a>(solver: *mut c_void) -> Option<&'a Self> {
        // SAFETY: the caller's promise.
        unsafe { solver.cast::<Self>().as_ref() }
    }

    /// Runs one call. Its error, or its panic, becomes the latest error.
    #[inline(always)]
    pub fn enter<T>(&self, call: impl FnOnce(&mut State) -> Result<T, Error>) -> Result<T, Error> {
        let mut borrowed = self.state.try_borrow_mut();
        let Ok(Some(state)) = borrowed.as_deref_mut() else {
            return Err(
                self.fail(Error::new(ErrorKind::InvalidState, "a callback called back into its solver"))
            );
        };
        let result = catch_unwind(AssertUnwindSafe(|| call(state)));
        result.unwrap_or_else(|payload| Err(state.give_up(&*payload))).map_err(|error| self.fail(error))
    }

    /// Appends `lit` to the open clause if nothing can go wrong with that. A model checker does so millions of times.
    #[inline(always)]
    pub fn append_if_simple(&self, lit: i32) -> bool {
        let mut borrowed = self.state.try_borrow_mut();
        let Ok(Some(State { clause, .. })) = borrowed.as_deref_mut() else { return false };
        check_literal(lit).is_ok() && check_clause_len(clause.len() + 1).is_ok() && clause.push_if_room(lit)
    }

    #[cold]
    pub fn fail(&self, error: Error) -> Error {
        let message = CString::new(error.to_string()).unwrap_or_default();
        self.last_error.replace(Some((code_of(&error), message)));
        error
    }

    /// Says on stderr, the first time, why a solve has no answer: plain IPASIR has no other way to tell.
    #[cold]
    pub fn complain_once(&self, error: &Error) {
        if !self.has_complained.replace(true) {
            let _ = writeln!(std::io::stderr(), "cleave: cannot solve: {error}");
        }
    }

    /// Fails if a clause was lost, or is still open.
    pub fn check_formula_is_whole(&self, state: &State) -> Result<(), Error> {
        match self.lost_clause.borrow().clone() {
            Some(error) => Err(error),
            None if state.clause.is_empty() => Ok(()),
            None => Err(Error::new(
                ErrorKind::InvalidState,
                "a clause is still open: ipasir_add has not had its 0",
            )),
        }
    }

    pub fn last_message(&self) -> *const c_char {
        self.last_error.borrow().as_ref().map_or(std::ptr::null(), |(_, message)| message.as_ptr())
    }

    pub fn last_code(&self) -> c_int {
        self.last_error.borrow().as_ref().map_or(CLEAVE_OK, |(code, _)| *code)
    }

    pub fn clear_error(&self) {
        self.last_error.replace(None);
    }
}

impl State {
    #[cold]
    fn give_up(&mut self, panic: &(dyn std::any::Any + Send)) -> Error {
        self.clause = List::new();
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let error = match panic.downcast_ref::<Exhausted>() {
            Some(&resource) => resource.into(),
            None => Error::new(ErrorKind::Internal, format!("internal error: {}", text.unwrap_or("a panic"))),
        };
        self.solver.break_down(error.clone());
        error
    }
}

/// Runs a call that has a result; `None` is a failure.
///
/// # Safety
/// As for [`Handle::from_raw`].
#[inline(always)]
pub unsafe fn query<T>(solver: *mut c_void, call: impl FnOnce(&mut State) -> Result<T, Error>) -> Option<T> {
    // SAFETY: the caller's promise.
    unsafe { Handle::from_raw(solver) }?.enter(call).ok()
}

/// Runs a call that reports a status code.
///
/// # Safety
/// As for [`Handle::from_raw`].
#[inline(always)]
pub unsafe fn command(solver: *mut c_void, call: impl FnOnce(&mut Solver) -> Result<(), Error>) -> c_int {
    // SAFETY: the caller's promise.
    let Some(handle) = (unsafe { Handle::from_raw(solver) }) else { return CLEAVE_ERROR_ARGUMENT };
    handle.enter(|state| call(&mut state.solver)).map_or_else(|error| code_of(&error), |()| CLEAVE_OK)
}

/// Runs a call that cannot fail by itself.
///
/// # Safety
/// As for [`Handle::from_raw`].
pub unsafe fn setting(solver: *mut c_void, call: impl FnOnce(&mut Solver)) -> c_int {
    let infallible = |solver: &mut Solver| {
        call(solver);
        Ok(())
    };
    // SAFETY: the caller's promise.
    unsafe { command(solver, infallible) }
}

/// Makes a request of a propagator's callback, and gives its status code. `None` outside such a callback.
///
/// # Safety
/// As for [`Handle::from_raw`].
#[inline]
pub unsafe fn request(
    solver: *mut c_void,
    call: impl FnOnce(&mut Context) -> Result<(), Error>,
) -> Option<c_int> {
    // SAFETY: the caller's promise.
    let handle = unsafe { Handle::from_raw(solver) }?;
    let result = call(handle.context.borrow_mut().as_mut()?);
    Some(result.map_or_else(|error| code_of(&handle.fail(error)), |()| CLEAVE_OK))
}

/// Asks the context of a propagator's callback. `None` outside such a callback.
///
/// # Safety
/// As for [`Handle::from_raw`].
#[inline]
pub unsafe fn ask<T>(solver: *mut c_void, question: impl FnOnce(&Context) -> T) -> Option<T> {
    // SAFETY: the caller's promise.
    unsafe { Handle::from_raw(solver) }?.context.borrow().as_ref().map(question)
}

pub fn null_argument(name: &str) -> Error {
    Error::new(ErrorKind::InvalidArgument, format!("{name} is NULL"))
}

/// # Safety
/// `text` is NULL or a C string that outlives `'a`.
pub unsafe fn string<'a>(text: *const c_char, name: &str) -> Result<std::borrow::Cow<'a, str>, Error> {
    // SAFETY: the caller's promise, and the pointer is not NULL.
    (!text.is_null())
        .then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy())
        .ok_or_else(|| null_argument(name))
}

/// # Safety
/// `lits` is NULL or points to `count` literals that outlive `'a`.
#[inline]
pub unsafe fn literals<'a>(lits: *const i32, count: usize) -> Result<&'a [i32], Error> {
    match count {
        0 => Ok(&[]),
        _ if lits.is_null() => Err(null_argument("the array of literals")),
        // SAFETY: the caller's promise, and the pointer is not NULL.
        _ => Ok(unsafe { std::slice::from_raw_parts(lits, count) }),
    }
}

/// The `data` pointer of a callback.
#[derive(Clone, Copy)]
pub struct UserData(*mut c_void);

// SAFETY: it is only handed back to the callback, on the thread that calls into the solver.
unsafe impl Send for UserData {}

impl UserData {
    pub fn new(data: *mut c_void) -> Self {
        Self(data)
    }

    pub fn get(self) -> *mut c_void {
        self.0
    }
}
