//! What the scheduler hands to a worker for one slice.

use super::cases::CaseJob;
use super::parts::PartJob;
use super::sides::SideJob;
use crate::engine::{Engine, Limits};
use crate::structure::Specialist;

/// Any but the first brings its own engine, which goes back to the scheduler with it.
pub enum Job {
    /// Search the whole formula on the worker's own engine.
    Whole,
    Side(Box<SideJob>),
    Part(Box<PartJob>),
    Case(Box<CaseJob>),
    Specialist(Box<Specialist>),
}

impl Job {
    /// Lets the job's passes take no more than `ticks`.
    pub fn limit(&mut self, ticks: u64) {
        let engine = match self {
            Self::Whole => return,
            Self::Side(side) => side.engine(),
            Self::Part(part) => part.engine(),
            Self::Case(case) => case.engine(),
            Self::Specialist(specialist) => &mut specialist.engine,
        };
        engine.limit_passes(engine.statistics().ticks.saturating_add(ticks));
    }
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

    /// The limits at which `engine` has done this much more.
    pub fn limits_for(self, engine: &Engine) -> Limits {
        let done = Self::of(engine);
        Limits { ticks: done.ticks + self.ticks, conflicts: done.conflicts.saturating_add(self.conflicts) }
    }

    /// What a slice took. It is never free, so that no job can keep the others waiting for ever.
    pub fn since(self, before: Self) -> Self {
        Self { ticks: self.ticks - before.ticks + 1, conflicts: self.conflicts - before.conflicts }
    }
}
