//! Cleave is an incremental, parallel and certifying SAT solver that takes equivalence hints.
//!
//! Literals are non-zero `i32`s, as in DIMACS. C and C++ programs use `ipasir.h` and `cleave.h`.
//!
//! ```
//! use cleave::{Answer, Hint, Solver};
//!
//! let mut solver = Solver::new();
//! solver.add_clause(&[1, 2])?;
//! solver.add_clause(&[-2, 3])?;
//! solver.hint(Hint::Equal(1, 2))?;
//! assert_eq!(solver.solve()?, Answer::Satisfiable);
//! assert_eq!(solver.value(3), Some(true));
//!
//! assert_eq!(solver.solve_assuming(&[-3, 4])?, Answer::Unsatisfiable);
//! assert_eq!(solver.core(), [-3]);
//! # Ok::<(), cleave::Error>(())
//! ```

#![warn(missing_docs)]

// Each module uses only those above it.
mod support;

mod options;
mod statistics;

mod formula;

mod proof;

mod cdcl;

mod simplify;

mod abstraction;

mod engine;

mod partition;

mod parallel;

// Serves `cleave --cluster`, and is no part of the stable API.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod cluster;

mod solver;

mod ffi;

pub use abstraction::CandidateStatus;
pub use engine::{Context, Propagator};
pub use formula::{DimacsItem, DimacsReader, Hint, HintReader, ModelMap, ParseError};
pub use options::{OptionInfo, options};
pub use partition::{Constraint, Cubes, Cut, CutMethod, MapCell, Partition};
pub use proof::ProofFormat;
pub use simplify::Simplified;
pub use solver::{Answer, Error, ErrorKind, Interrupter, Limit, Progress, Solver};
pub use solver::{EquivalenceCallback, LearnCallback, ProgressCallback, TerminateCallback};
pub use statistics::Statistics;
