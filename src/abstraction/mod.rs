//! Merging variables that are equal: on the caller's word, by the shape of gates, or by proof.

mod candidates;
mod circuit;
mod classes;
mod congruence;
mod facts;
mod gates;
mod neighbourhood;
mod orient;
mod preview;
mod prover;
mod shape;
mod simulate;
mod substitute;
mod sweep;
mod ties;
mod windows;

pub use candidates::{CandidateStatus, Candidates};
pub use classes::Classes;
pub use congruence::congruence;
pub use facts::{GuardedFacts, merge_fact};
pub use gates::Gates;
pub use neighbourhood::sweep_neighbourhoods;
pub use preview::{Resemblance, Twins};
pub use substitute::substitute;
pub use sweep::Sweep;
pub use ties::Ties;
