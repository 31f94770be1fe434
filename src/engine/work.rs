//! The counts that limits are set in.

use crate::statistics::Statistics;

/// An amount of work, or the counts at which a search pauses.
#[derive(Clone, Copy)]
pub struct Work {
    pub ticks: u64,
    pub conflicts: u64,
    pub decisions: u64,
    pub propagations: u64,
}

impl Work {
    pub const UNLIMITED: Self =
        Self { ticks: u64::MAX, conflicts: u64::MAX, decisions: u64::MAX, propagations: u64::MAX };

    /// All that has been counted.
    #[inline]
    pub fn of(stats: &Statistics) -> Self {
        let Statistics { ticks, conflicts, decisions, propagations, .. } = *stats;
        Self { ticks, conflicts, decisions, propagations }
    }

    /// For work that is not search.
    pub fn of_ticks(ticks: u64) -> Self {
        Self { ticks, conflicts: 0, decisions: 0, propagations: 0 }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        self.zip(other, u64::saturating_add)
    }

    /// No limit stays no limit.
    pub fn minus(self, other: Self) -> Self {
        self.zip(other, |own, other| if own == u64::MAX { own } else { own.saturating_sub(other) })
    }

    #[inline]
    fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            ticks: combine(self.ticks, other.ticks),
            conflicts: combine(self.conflicts, other.conflicts),
            decisions: combine(self.decisions, other.decisions),
            propagations: combine(self.propagations, other.propagations),
        }
    }

    /// These limits, but no further than `ticks` from what has been counted.
    #[inline]
    pub fn within(self, stats: &Statistics, ticks: u64) -> Self {
        Self { ticks: self.ticks.min(stats.ticks.saturating_add(ticks)), ..self }
    }

    /// The ticks at which work that cannot count its propagations must end. A propagation costs a tick at least.
    #[inline]
    pub fn tick_limit(self, stats: &Statistics) -> u64 {
        self.ticks.min(stats.ticks.saturating_add(self.minus(Self::of(stats)).propagations))
    }

    pub fn is_reached(self, stats: &Statistics) -> bool {
        self.ends_at_conflict(stats) || self.ends_at_decision(stats)
    }

    #[inline(always)]
    pub(super) fn ends_at_conflict(self, stats: &Statistics) -> bool {
        stats.conflicts >= self.conflicts || stats.ticks >= self.ticks
    }

    /// These limits wait for a decision, so that a call with none left still propagates its assumptions.
    #[inline(always)]
    pub(super) fn ends_at_decision(self, stats: &Statistics) -> bool {
        stats.decisions >= self.decisions || stats.propagations >= self.propagations
    }
}
