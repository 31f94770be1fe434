//! Counts the work of a technique against its budget.

use crate::cdcl::{Budget, Core};

/// The technique must end: it is out of ticks, or the call is.
#[derive(Debug)]
pub struct Spent;

pub struct Meter<'s, 'a> {
    budget: Budget<'s, 'a>,
    start: u64,
    ticks: u64,
}

impl<'s, 'a> Meter<'s, 'a> {
    pub fn new(core: &Core, budget: Budget<'s, 'a>) -> Self {
        Self { budget, start: core.stats().ticks, ticks: core.stats().ticks }
    }

    #[inline]
    pub fn pay(&mut self, ticks: usize) -> Result<(), Spent> {
        self.ticks += ticks as u64;
        if self.budget.is_spent_at(self.ticks) { Err(Spent) } else { Ok(()) }
    }

    /// For work that has to be finished once it is begun.
    pub fn pay_anyway(&mut self, ticks: usize) {
        self.ticks += ticks as u64;
    }

    pub fn reward(&mut self, ticks: usize) {
        self.budget.extend(ticks as u64);
    }

    pub fn used(&self) -> usize {
        (self.ticks - self.start) as usize
    }

    /// Books the work to the engine whose call it was for.
    pub fn charge(self, core: &mut Core) {
        core.tick(self.ticks - self.start);
        core.stats_mut().simplify_ticks += self.ticks - self.start;
    }
}
