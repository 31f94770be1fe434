//! What the rest of the crate may see of a core, and may change.
//!
//! Clauses, watches and the trail can be read by all, but change only through steps that keep them in line with
//! each other. The rest holds no such invariant.

use super::core::ClauseCounts;
use super::{Arena, ClauseRef, Core, Decider, Log, Phases, Reason, Tiers, Todo, Trail, Watches};
use crate::formula::{Ext, Lit, Var};
use crate::options::Options;
use crate::statistics::Statistics;
use crate::support::{List, trace};

/// For a loop that reads the formula while it counts its work or notes phases.
pub struct View<'c> {
    pub trail: &'c Trail,
    pub arena: &'c Arena,
    pub ticks: &'c mut u64,
    pub phases: &'c mut Phases,
}

impl Core {
    #[inline(always)]
    pub fn view(&mut self) -> View<'_> {
        let Self { trail, arena, stats, decider, .. } = self;
        View { trail, arena, ticks: &mut stats.ticks, phases: &mut decider.phases }
    }

    #[inline(always)]
    pub fn trail(&self) -> &Trail {
        &self.trail
    }

    #[inline(always)]
    pub fn arena(&self) -> &Arena {
        &self.arena
    }

    #[inline(always)]
    pub fn watches(&self) -> &Watches {
        &self.watches
    }

    pub fn counts(&self) -> &ClauseCounts {
        &self.counts
    }

    pub fn tiers(&self) -> &Tiers {
        &self.tiers
    }

    #[inline(always)]
    pub fn decider(&self) -> &Decider {
        &self.decider
    }

    pub fn decider_mut(&mut self) -> &mut Decider {
        &mut self.decider
    }

    #[inline(always)]
    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    #[inline(always)]
    pub fn stats(&self) -> &Statistics {
        &self.stats
    }

    #[inline(always)]
    pub fn stats_mut(&mut self) -> &mut Statistics {
        &mut self.stats
    }

    /// Counts work.
    #[inline(always)]
    pub fn tick(&mut self, ticks: u64) {
        self.stats.ticks += ticks;
    }

    /// Counts one pass over the formula.
    pub fn tick_for_pass(&mut self) {
        self.stats.ticks += self.size();
    }

    #[inline(always)]
    pub fn log(&self) -> &Log {
        &self.log
    }

    #[inline(always)]
    pub fn log_mut(&mut self) -> &mut Log {
        &mut self.log
    }

    pub fn rng(&mut self) -> &mut fastrand::Rng {
        &mut self.rng
    }

    pub fn todo(&self, var: Var) -> Todo {
        self.todo[var]
    }

    pub fn todo_mut(&mut self, var: Var) -> &mut Todo {
        &mut self.todo[var]
    }

    /// Gives every variable the `task`.
    pub fn set_todo_for_all(&mut self, task: Todo) {
        self.todo.as_mut_slice().iter_mut().for_each(|todo| todo.set(task));
    }

    #[inline(always)]
    pub fn assumption_levels(&self) -> u32 {
        self.assumption_levels
    }

    pub fn set_assumption_levels(&mut self, levels: u32) {
        self.assumption_levels = levels;
    }

    pub fn spare_irredundant(&mut self, is_spared: bool) {
        self.spares_irredundant = is_spared;
        self.early_binaries = List::new();
    }

    /// The binary clauses that were learned while the irredundant ones were spared, each in increasing order.
    pub fn early_binaries(&self) -> &[[Ext; 2]] {
        &self.early_binaries
    }

    pub fn set_awaits_vivification(&mut self, clause: ClauseRef, awaits: bool) {
        self.arena[clause].set_awaits_vivification(awaits);
    }

    /// The most active open variable.
    #[inline(always)]
    pub fn next_variable(&mut self) -> Option<Var> {
        self.decider.next_variable(&self.trail)
    }

    pub fn shuffle_scores(&mut self) {
        self.decider.shuffle_scores(&mut self.rng);
    }

    /// Moves variables to the front of the queue, keeping their order among themselves.
    pub fn move_to_front(&mut self, lits: &[Lit]) {
        self.decider.move_to_front(lits, &self.trail);
    }

    /// The same, so that they will be decided in the order given.
    pub fn queue_in_order(&mut self, lits: &[Lit]) {
        for lit in lits.iter().rev().filter(|lit| lit.var() != Lit::TRUE.var()) {
            self.decider.queue.move_to_front(lit.var(), &self.trail);
        }
    }

    /// Opens a level with the open literal `lit`.
    #[inline(always)]
    pub fn decide(&mut self, lit: Lit) {
        trace!("decide", "{}", self.log.external(lit));
        assert!(self.trail.is_open(lit));
        self.trail.decide(lit);
    }

    /// Decides and propagates each of `lits` in turn. False after a conflict, which only [`Self::retract`] may follow.
    pub fn decide_all(&mut self, lits: &[Lit]) -> bool {
        lits.iter().all(|&lit| {
            if !self.trail.is_open(lit) {
                return self.trail.is_true(lit);
            }
            self.decide(lit);
            self.propagate().is_none()
        })
    }

    /// Makes the open literal `lit` true on the current level.
    #[inline(always)]
    pub fn imply(&mut self, lit: Lit, reason: Reason) {
        assert!(self.trail.is_open(lit));
        self.trail.assign(lit, self.trail.level(), reason);
    }

    pub fn set_reason(&mut self, lit: Lit, reason: Reason) {
        self.trail.set_reason(lit, reason);
    }

    /// Undoes the levels above `level` behind the back of the decision heuristics: for probing only.
    #[inline(always)]
    pub fn retract(&mut self, level: u32) {
        self.trail.retract_with(level, |_| ());
    }

    /// Lets propagation go on past a conflict. Only a return to the root repairs the watches.
    pub fn ignore_conflict(&mut self) {
        self.trail.propagated += 1;
    }

    /// The least length that the trail has had since this was last asked.
    pub fn take_low_mark_of_natives(&mut self) -> usize {
        std::mem::replace(&mut self.trail.shortest_for_natives, usize::MAX)
    }

    /// The least length and level that the trail has had since this was last asked.
    pub fn take_low_marks(&mut self) -> (usize, u32) {
        let Trail { shortest, lowest_level, .. } = &mut self.trail;
        (std::mem::replace(shortest, usize::MAX), std::mem::replace(lowest_level, u32::MAX))
    }
}
