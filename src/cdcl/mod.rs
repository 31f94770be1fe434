//! The steps of conflict-driven search. The loop that takes them is in `engine`.

mod analyze;
mod arena;
mod budget;
mod clauses;
mod collect;
mod core;
mod decide;
mod domain;
mod heap;
mod learn;
mod lists;
mod log;
mod minimize;
mod phases;
mod propagate;
mod queue;
mod reduce;
mod restart;
mod trail;
mod watches;

use analyze::Analyzer;
pub use arena::{Arena, Clause, ClauseRef, JUST_USED, Kind};
pub use budget::{Budget, Stop, TICKS_BETWEEN_POLLS, TickLimit};
use clauses::ClauseCounts;
pub use decide::{Decider, Mode};
pub use domain::Domain;
pub use heap::Heap;
pub use lists::LitLists;
pub use log::Log;
pub use phases::{Phase, Phases, phase_of};
pub use propagate::{Conflict, Filter};
use queue::Queue;
use reduce::Tiers;
pub use restart::Restarts;
pub use trail::{Cause, Reason, Trail};
pub use watches::{Watch, Watches};

pub use self::core::{Core, Todo};
