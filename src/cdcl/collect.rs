//! Garbage collection, and the switch between watched and detached clauses.
//!
//! Passes that rewrite the whole formula work on *detached* clauses: all of them, binary ones too, are in
//! the arena, and none is watched. Units found meanwhile wait on the trail until [`Core::attach`].

use super::{Budget, ClauseRef, Core, Kind, Reason, Trail, Watches};
use crate::formula::{Lit, LitTable, Var, VarTable, literals};
use crate::support::List;

impl Core {
    /// Frees the space of deleted clauses, at any decision level.
    pub fn collect_garbage(&mut self) {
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

    /// Drops all watches and moves the binary clauses into the arena. Only at the root.
    pub fn detach(&mut self) {
        debug_assert_eq!(self.trail.level(), 0);
        self.is_left_detached = false;
        self.analyzer.recent.forget_clauses();
        let watches = std::mem::take(&mut self.watches);
        for binary in watches.binaries() {
            self.arena.push(&binary, Kind::Irredundant);
        }
        self.counts.irredundant += std::mem::take(&mut self.counts.binary);
        self.stats.ticks += self.size();
    }

    /// Frees the space of deleted clauses while the clauses are detached.
    pub fn collect_detached(&mut self) {
        if let Some(start) = self.counts.first_garbage.take() {
            self.arena.compact_from(start, |_, _, _| ());
        }
    }

    /// Undoes [`Core::detach`], without the root values, and propagates.
    pub fn attach(&mut self) {
        self.trail.propagated = self.trail.len();
        self.remove_root_values();
        self.watch_everything();
        self.propagate_root();
    }

    /// The same, unless the caller wants to stop: then that is left to the next propagation, as it takes a while.
    pub fn attach_unless_interrupted(&mut self, budget: &mut Budget) {
        self.is_left_detached = budget.is_interrupted();
        if !self.is_left_detached {
            self.attach();
        }
    }

    /// Propagation calls this first, and clauses can be added either way. So no one else need know.
    #[cold]
    pub(super) fn attach_belatedly(&mut self) {
        self.is_left_detached = false;
        self.attach();
    }

    /// Deletes the detached clauses that are true at the root, and drops false literals from the others.
    pub fn remove_root_values(&mut self) {
        let mut open = List::new();
        let mut walk = self.arena.walk();
        while let Some(reference) = walk.next(&self.arena) {
            let lits = &self.arena[reference].lits;
            if lits.iter().all(|&lit| self.trail.is_open(lit)) {
                continue;
            }
            if lits.iter().any(|&lit| self.trail.is_true(lit)) {
                self.delete_clause(reference);
            } else {
                open.clear();
                open.extend(lits.iter().copied().filter(|&lit| self.trail.is_open(lit)));
                self.rewrite(reference, &open);
            }
        }
        self.stats.ticks += self.size();
    }

    fn watch_everything(&mut self) {
        let mut room = LitTable::filled(self.variables(), 0);
        self.arena.iter().flat_map(|(_, clause)| &clause.lits[..2]).for_each(|&lit| room[lit] += 1);
        self.watches = Watches::with_room(&room);
        drop(room);
        // Binary clauses go first: they propagate without a visit to the arena.
        let mut walk = self.arena.walk();
        while let Some(reference) = walk.next(&self.arena) {
            if let [a, b] = self.arena[reference].lits {
                self.release(reference);
                self.watches.watch_binary(a, b);
                self.counts.binary += 1;
            }
        }
        self.counts.first_learned = self.arena.sort_by_kind();
        self.counts.first_garbage = None;
        for (reference, clause) in self.arena.iter() {
            self.watches.watch_long(&clause.lits, reference);
        }
        self.stats.ticks += 2 * self.size();
    }

    /// Renumbers the open variables densely. Needs a propagated root.
    /// Gives each old variable's new literal, which is a constant for those that had a value.
    pub fn compact(&mut self) -> VarTable<Lit> {
        debug_assert!(self.trail.is_propagated() && !self.is_refuted());
        self.detach();
        self.remove_root_values();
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
        self.watch_everything();
        self.stats.compactions += 1;
        renamed
    }
}

/// The literal that the clause at `reference` is the reason of, if there is one.
pub(super) fn implied_by(trail: &Trail, reference: ClauseRef, lits: &[Lit]) -> Option<Lit> {
    lits[..2]
        .iter()
        .copied()
        .find(|&lit| trail.is_true(lit) && trail.reason_of(lit) == Reason::long(reference))
}
