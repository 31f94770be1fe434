//! Running a hard call on several threads.
//!
//! Each thread is a worker with its own engine for the whole formula. It works in slices of a few
//! milliseconds, and between two slices visits the board: the one place that workers share. There it
//! reports, swaps learned clauses, and takes its next job. So the search loop itself takes no lock.

mod board;
mod duplicates;
mod exchange;
mod hybrid;
mod parts;
mod planner;
mod seat;
mod sides;
mod team;
mod tree;
mod turns;
mod worker;

pub use team::Team;

/// What `turns` is built on. Its test puts loom's types here.
mod sync {
    pub use std::sync::atomic::{AtomicBool, Ordering};
    pub use std::sync::{Condvar, Mutex, MutexGuard};
}
