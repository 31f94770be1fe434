//! Running a hard call as many jobs, on one thread or several.
//!
//! The [`Portfolio`] gives each thread a *worker*, with its own engine for the whole formula. A worker does a
//! *job* for a slice of a few milliseconds: it searches the whole formula, a side of a cut, a part of a
//! partition, a case, or a specialist's copy. Between two slices it visits the [`Scheduler`], the one thing that workers share. There it hands
//! the job back, swaps learned clauses at the *exchange*, and takes its next job. So no search takes a lock.

mod account;
mod cases;
mod cube_tree;
mod duplicates;
mod exchange;
mod forecast;
mod hybrid;
mod job;
mod lock;
mod parts;
mod planner;
mod port;
mod portfolio;
mod renewal;
mod scheduler;
mod shipment;
mod sides;
mod slice;
mod specialists;
mod worker;

pub use cube_tree::{CubeTree, NodeId, ROOT};
pub use exchange::Exchange;
pub use forecast::Forecast;
pub use parts::{Fate, Parts, Record};
pub use planner::{Planner, parts_cost};
pub use portfolio::Portfolio;
pub use scheduler::{Scheduler, Split, Winner};
pub use shipment::Shipment;
pub use sides::plan_sides;

use crate::engine::{Engine, Host};

/// Whoever a portfolio works for.
pub trait Client: Host {
    /// Whether it passes clauses to and from the portfolios of other processes.
    fn has_peers(&self) -> bool {
        false
    }

    /// Runs on the calling thread, at each of its visits to the scheduler. `own` is that thread's engine.
    fn visit(&mut self, _scheduler: &mut Scheduler, _own: &mut Engine) {}
}

impl Client for () {}

/// What `lock` is built on. Its test puts loom's types here.
mod sync {
    pub use std::sync::atomic::{AtomicBool, Ordering};
    pub use std::sync::{Condvar, Mutex, MutexGuard};
}
