//! Who gets time beside plain search.
//!
//! Every technique other than search is a bet. Sweeping decides a miter at once, and is a pure loss on most other
//! formulas. If each technique set its own stakes, nobody would own their sum. So each is a *task* with a row in
//! one table, [`policies`], and one [`Ledger`] applies one rule to them all. Work is counted in ticks, which repeat
//! exactly from run to run. Kissat limits its techniques in a similar way (Biere et al., SAT Competition 2020).
//!
//! For example, a call has searched 100,000 clauses for a million ticks. That has earned sweeping its trial. If it
//! proves gates equal, those rewards pay for its next turn, at up to six ticks for each tick of search. If it
//! proves nothing, it is left with half a percent of the time.

mod interval;
mod ledger;
mod policies;

pub use interval::{Interval, n_log_n};
pub use ledger::{Grant, Ledger, TaskProfile, Terms, Turn};
pub use policies::{COUNT_NAMES, TaskKind};
