//! Merging variables that are equal: on the caller's word, by the shape of gates, or by proof.
//!
//! Search is bad at seeing that two copies of a circuit agree, since it has no name for "these two are equal".
//! Merging makes them one variable (Huang, Niu and Song, Mathematics 13, 868). For example, once x = y is known,
//! the gates x AND z and y AND z are twins, and merge in turn. That goes on up to the outputs.
//!
//! `facts`, `congruence`, `sweep` and `neighbourhood` each find equalities. `substitute` rewrites the clauses for all.

mod candidates;
mod congruence;
mod facts;
mod matching;
mod neighbourhood;
mod preview;
mod prover;
mod shape;
mod substitute;
mod sweep;
mod ties;
mod windows;

pub use candidates::{CandidateStatus, Candidates};
pub use congruence::congruence;
pub use facts::{GuardedFacts, merge_fact};
pub use neighbourhood::sweep_neighbourhoods;
pub use preview::{Resemblance, Twins};
pub use prover::{Prover, Verdict};
pub use substitute::substitute;
pub use sweep::Sweep;
pub use ties::Ties;
