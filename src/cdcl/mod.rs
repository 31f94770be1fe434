//! The steps of conflict-driven search. `search` has the loop that takes them.
//!
//! The search decides a variable, and *propagates* the clauses that have one literal left. When a clause is false, it
//! *learns* a new one that rules out the cause, so that it never makes the same mistake (Marques-Silva and Sakallah,
//! ICCAD 1996; Moskewicz et al., DAC 2001). For example, with (-a x) and (-a -x), deciding a implies x and then
//! fails. The search learns (-a), and takes the decision back.
//!
//! The parts that a [`Core`] is made of know nothing of it. The steps, one to a file, each use several of them.

mod access;
mod analyze;
mod analyzer;
mod arena;
mod bounded;
mod budget;
mod causes;
mod clauses;
mod collect;
mod core;
mod decide;
mod detached;
mod domain;
mod heap;
mod justify;
mod learn;
mod lists;
mod log;
mod minimize;
mod phases;
mod propagate;
mod queue;
mod reduce;
mod restart;
mod rewatch;
mod search;
mod tiers;
mod trail;
mod watches;

pub use access::View;
use analyzer::Analyzer;
pub use arena::{Arena, Clause, ClauseRef, JUST_USED, Kind};
pub use budget::{Budget, Spent, Stop, TICKS_BETWEEN_POLLS, TickLimit};
pub use decide::{Decider, Mode};
pub use detached::{Detached, while_detached};
pub use domain::Domain;
pub use heap::Heap;
pub use lists::LitLists;
pub use log::Log;
pub use phases::{Phase, Phases, phase_of};
pub use propagate::{Conflict, Filter};
use queue::Queue;
pub use restart::Restarts;
pub use search::{Guide, Placement, end_if, search};
use tiers::Tiers;
pub use trail::{Cause, Reason, Trail};
pub use watches::{Watch, Watches};

pub use self::core::{Core, Todo};
