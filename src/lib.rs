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
// What grows with the input must not abort the host when memory runs out. See clippy.toml.
#![cfg_attr(not(test), deny(clippy::disallowed_types, clippy::disallowed_methods, clippy::disallowed_macros))]

// Each module uses only those above it.
mod support;

mod options;
mod schedule;

mod statistics;

mod formula;

mod proof;

mod cdcl;

mod native;

mod circuit;

mod simplify;

mod abstraction;

mod arithmetic;

mod engine;

mod partition;

mod structure;

mod exchange;

mod strategies;

mod parallel;

// Only the command runs a cluster, and a rank that aborts ends the job just as an error does.
#[allow(missing_docs, clippy::disallowed_types, clippy::disallowed_methods, clippy::disallowed_macros)]
mod cluster;

mod solver;

mod ffi;

#[cfg(feature = "rustsat")]
pub mod rustsat;

pub use abstraction::CandidateStatus;
pub use engine::{Context, Implications, Propagator};
pub use formula::{DimacsItem, DimacsReader, Hint, HintReader, ModelMap, ParseError};
pub use options::{OptionInfo, options};
pub use partition::{Constraint, Cubes, Partition};
pub use proof::{ProofFormat, ProofStep};
pub use schedule::TaskProfile;
pub use simplify::Simplified;
pub use solver::{Answer, Error, ErrorKind, Interrupter, Limit, Progress, Solver};
pub use solver::{EquivalenceCallback, LearnCallback, ProgressCallback, ProofCallback, TerminateCallback};
pub use statistics::Statistics;

/// What the `cleave` command and the Python package need beyond the API. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::formula::{XOR_PIECE_LEN, create_packed, encode_xor, is_named_like_an_archive, unpacked};
    pub use crate::options::cadical_switch;
    pub use crate::partition::{Cut, CutMethod, MapCell};

    pub mod cluster {
        pub use crate::cluster::*;
        use crate::engine::Recipient;
        use crate::{Error, Solver};

        /// The job of solving what `solver` holds, with its options, from where `journal` has got to.
        pub fn problem_of(solver: &mut Solver, journal: Journal) -> Result<Problem, Error> {
            let named =
                |option: crate::OptionInfo| Some((option.name.to_owned(), solver.option(option.name)?));
            let options = crate::options().into_iter().filter_map(named).collect();
            Ok(Problem {
                formula: solver.simplify_for(Recipient::Ranks, &journal.variables())?,
                options,
                journal,
            })
        }
    }
}

#[cfg(doctest)]
#[doc = include_str!("../docs/installation.md")]
struct InstallationPage;
