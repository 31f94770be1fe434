//! Garbage collection of clauses, and of variables.

use super::rewatch::Rewatching;
use super::{ClauseRef, Core, Reason, Trail};
use crate::formula::{Lit, Var, VarTable, literals};
use crate::support::List;

impl Core {
    /// Frees the space of deleted clauses, at any decision level.
    pub fn collect_garbage(&mut self) {
        self.keeping_causes(Self::compact_arena);
    }

    fn compact_arena(&mut self) {
        let Some(start) = self.counts.first_garbage.take() else { return };
        self.analyzer.recent.forget_clauses();
        let Self { trail, watches, arena, counts, .. } = self;
        for lit in literals(trail.variables()) {
            watches.retain(lit, |watch| watch.clause().is_none_or(|clause| clause < start));
        }
        let mut first_learned = (counts.first_learned < start).then_some(counts.first_learned);
        arena.compact_from(start, |old, new, clause| {
            watches.watch_long(&clause.lits, new);
            if let Some(implied) = implied_by(trail, old, &clause.lits) {
                trail.set_reason(implied, Reason::long(new));
            }
            if clause.is_learned() {
                first_learned.get_or_insert(new);
            }
        });
        counts.first_learned = first_learned.unwrap_or(arena.end());
        watches.defragment_if_sparse();
        self.stats.ticks += self.size() / 4;
    }

    /// Renumbers the open variables densely. Needs a propagated root.
    /// Gives each old variable's new literal, which is a constant for those that had a value, or `None` if it
    /// `must_stop` first.
    pub fn compact(&mut self, must_stop: &mut dyn FnMut() -> bool) -> Option<VarTable<Lit>> {
        debug_assert!(self.trail.is_propagated() && !self.is_refuted());
        (self.detach(must_stop) && self.clean_detached(must_stop) && !must_stop()).then_some(())?;
        let survivors: List<Var> = [Lit::TRUE.var()].into_iter().chain(self.open_variables()).collect();
        let mut renamed = VarTable::filled(self.variables(), Lit::TRUE);
        for &lit in self.trail.lits() {
            renamed[lit.var()] = Lit::TRUE.negated_if(lit.is_negative());
        }
        for (new, &old) in survivors.iter().enumerate() {
            renamed[old] = Var(new as u32).positive();
        }
        let mut walk = self.arena.walk();
        while let Some(reference) = walk.next(&self.arena) {
            for lit in &mut self.arena[reference].lits {
                *lit = renamed[lit.var()].negated_if(lit.is_negative());
            }
        }
        self.trail = Trail::default();
        self.trail.resize(survivors.len());
        self.trail.assign(Lit::TRUE, 0, Reason::NONE);
        self.inactive = 1;
        self.analyzer.resize(survivors.len());
        self.todo = self.todo.select(&survivors);
        self.log.compact(&survivors);
        self.decider.compact(&survivors, &renamed);
        self.rewatching = Rewatching::Detached;
        self.attach(must_stop);
        self.stats.compactions += 1;
        Some(renamed)
    }
}

/// The literal that the clause at `reference` is the reason of, if there is one.
pub(super) fn implied_by(trail: &Trail, reference: ClauseRef, lits: &[Lit]) -> Option<Lit> {
    lits[..2]
        .iter()
        .copied()
        .find(|&lit| trail.is_true(lit) && trail.reason_of(lit) == Reason::long(reference))
}
