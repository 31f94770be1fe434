//! What can go wrong in a call.

use std::fmt;

use crate::formula::MAX_VARIABLES;
use crate::support::Exhausted;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A literal, name or value that is not allowed.
    InvalidArgument,
    /// A call that is not allowed now.
    InvalidState,
    /// Memory ran out, or a limit of size was passed.
    OutOfMemory,
    /// A file could not be read or written.
    Io,
    /// A panic, in Cleave or in a callback.
    Internal,
}

/// A failed call. If it lost part of the formula, every later solve fails with the same error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: std::borrow::Cow<'static, str>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<std::borrow::Cow<'static, str>>) -> Self {
        Self { kind, message: message.into() }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<Exhausted> for Error {
    fn from(resource: Exhausted) -> Self {
        let kind = ErrorKind::OutOfMemory;
        match resource {
            Exhausted::Memory => Self::new(kind, "out of memory"),
            Exhausted::ClauseArena => Self::new(kind, "the clause arena is full: it holds 2^31 words"),
            Exhausted::Variables => {
                Self::new(kind, format!("more than {MAX_VARIABLES} variables are in use"))
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use crate::{Error, ErrorKind, Solver};

    /// Adds clauses until one is refused, which must break the solver for good.
    fn overfill(clause: impl Fn(i32) -> Vec<i32>) -> Error {
        let mut solver = Solver::new();
        let error = (1..1 << 20).find_map(|count| solver.add_clause(&clause(count)).err()).unwrap();
        assert_eq!((error.kind(), solver.solve()), (ErrorKind::OutOfMemory, Err(error.clone())));
        error
    }

    #[test]
    fn a_full_arena_is_an_error() {
        assert!(overfill(|_| (1..1000).collect()).to_string().contains("arena is full"));
    }

    #[test]
    fn too_many_variables_are_an_error() {
        assert!(overfill(|var| vec![var, var + 1]).to_string().contains("variables are in use"));
    }
}
