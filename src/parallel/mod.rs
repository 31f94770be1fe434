//! Running a hard call on several threads.
//!
//! Each thread is a worker with its own engine for the whole formula. It works in slices of a few
//! milliseconds, and between two slices visits the board: the one place that workers share. There it
//! reports, swaps learned clauses, and takes its next job. So the search loop itself takes no lock.

mod board;
mod duplicates;
mod exchange;
mod hybrid;
mod pace;
mod parts;
mod planner;
mod seat;
mod sides;
mod team;
mod tree;
mod turns;
mod worker;

pub use board::{Board, Split, Verdict};
pub use exchange::Exchange;
pub use pace::Pace;
pub use parts::{Fate, Parts, Record};
pub use planner::{Planner, parts_cost, plan_sides};
pub use team::Team;
pub use tree::{NodeId, ROOT, Tree};

use crate::engine::{Engine, Host};

/// Whoever a team works for.
pub trait Client: Host {
    /// Whether it passes clauses to and from other teams.
    fn has_other_teams(&self) -> bool {
        false
    }

    /// Runs on the calling thread, at each of its turns at the board. `own` is that thread's engine.
    fn visit(&mut self, _board: &mut Board, _own: &mut Engine) {}
}

impl Client for () {}

/// What `turns` is built on. Its test puts loom's types here.
mod sync {
    pub use std::sync::atomic::{AtomicBool, Ordering};
    pub use std::sync::{Condvar, Mutex, MutexGuard};
}
