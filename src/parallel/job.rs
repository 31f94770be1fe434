//! What the scheduler hands to a worker for one slice.

use super::cases::CaseJob;
use super::parts::PartJob;
use super::sides::SideJob;
use crate::engine::Engine;

/// Any but the first brings its own engine, which goes back to the scheduler with it.
pub enum Job {
    /// Search the whole formula on the worker's own engine.
    Whole,
    Side(Box<SideJob>),
    Part(Box<PartJob>),
    Case(Box<CaseJob>),
}

/// The counts that a call's limits are set in.
#[derive(Clone, Copy)]
pub struct Spent {
    pub ticks: u64,
    pub conflicts: u64,
}

impl Spent {
    /// All that `engine` has done.
    pub fn of(engine: &Engine) -> Self {
        Self { ticks: engine.statistics().ticks, conflicts: engine.statistics().conflicts }
    }

    /// What a slice took. It is never free, so that no job can keep the others waiting for ever.
    pub fn since(self, before: Self) -> Self {
        Self { ticks: self.ticks - before.ticks + 1, conflicts: self.conflicts - before.conflicts }
    }
}
