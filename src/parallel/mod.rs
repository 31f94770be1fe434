//! Running a hard call as many jobs, on one thread or several.
//!
//! Nobody knows beforehand which search or strategy will answer, so all take turns. The [`Portfolio`] gives each
//! thread a *worker*, with its own engine for the whole formula. A worker searches that for a slice of a few
//! milliseconds, or runs a job of some strategy. Between two slices it visits the [`Scheduler`], the one thing that
//! workers share. There it hands the job back, swaps learned clauses, and takes its next duty. So no search takes a lock.
//!
//! For example, with two threads and a cut that is going well, each worker searches a side for fifteen slices and
//! then the whole formula for one. With one thread, the calling thread does all of that by itself.

mod lock;
mod openings;
mod portfolio;
mod renewal;
mod scheduler;
mod slice;
mod worker;

pub use portfolio::Portfolio;
pub use scheduler::Scheduler;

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
