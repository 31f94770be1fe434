//! Adding, changing and deleting clauses.
//!
//! `add_*` and `store_*` leave the proof to the caller, who knows how the clause came about.
//! `delete_*`, `derive_*` and the functions that shorten a clause write their own steps.

use super::propagate::extra_ticks;
use super::{Cause, ClauseRef, Conflict, Core, Kind, Reason, Todo};
use crate::formula::Lit;
use crate::proof::Step;

impl Core {
    /// Adds a clause under any assignment, undoing no more of the trail than the clause requires.
    /// Its literals are distinct, and none has a value at the root. Gives what it would be the reason of.
    pub fn add_clause(&mut self, lits: &mut [Lit], kind: Kind) -> Reason {
        match *lits {
            [] => self.refute(),
            [unit] => {
                if !self.trail.is_open(unit) {
                    self.backtrack(self.trail.level_of(unit) - 1);
                }
                self.fix(unit);
            }
            // Binary clauses are never forgotten, so in the arena they count as irredundant.
            [a, b] if !self.is_attached() => {
                self.note_binary(a, b, kind);
                self.store(lits, Kind::Irredundant);
            }
            _ if !self.is_attached() => _ = self.store(lits, kind),
            _ if self.trail.level() == 0 => return self.add_watched(lits, kind),
            _ => return self.add_above_root(lits, kind),
        }
        Reason::NONE
    }

    /// The same, but a clause that is false, with two literals on its highest level, leaves the trail alone and is
    /// given as a conflict. That must be resolved, or its level undone, before anything else.
    pub fn add_or_conflict(&mut self, lits: &mut [Lit], kind: Kind) -> Option<Conflict> {
        if lits.len() > 1 && lits.iter().all(|&lit| self.trail.is_false(lit)) {
            self.move_best_watches_first(lits);
            if self.trail.level_of(lits[0]) == self.trail.level_of(lits[1]) {
                return Some(match self.add_watched(lits, kind).cause() {
                    Cause::Long(clause) => Conflict::Long(clause),
                    _ => Conflict::Binary([lits[0], lits[1]]),
                });
            }
        }
        self.add_clause(lits, kind);
        None
    }

    fn add_above_root(&mut self, lits: &mut [Lit], kind: Kind) -> Reason {
        self.move_best_watches_first(lits);
        let [first, second] = [lits[0], lits[1]];
        let level = self.trail.level_of(second);
        let is_settled = self.trail.is_true(first) && self.trail.level_of(first) <= level;
        if !self.trail.is_false(second) || is_settled {
            return self.add_watched(lits, kind);
        }
        if !self.trail.is_open(first) {
            self.backtrack(self.trail.level_of(first) - 1);
        }
        let reason = self.add_watched(lits, kind);
        if self.trail.is_false(second) {
            self.trail.assign(first, level, reason);
        }
        reason
    }

    /// Puts first the two literals that stay false for the least time: those that are not false at all,
    /// and then those of the highest levels.
    pub fn move_best_watches_first(&self, lits: &mut [Lit]) {
        let rank = |lit: Lit| if self.trail.is_false(lit) { self.trail.level_of(lit) } else { u32::MAX };
        for slot in 0..2 {
            let best = (slot..lits.len()).rev().max_by_key(|&index| rank(lits[index]));
            lits.swap(slot, best.expect("the clause has two literals"));
        }
    }

    /// Adds a clause that watches its first two literals. Gives the reason that it is for the first.
    #[inline]
    pub fn add_watched(&mut self, lits: &[Lit], kind: Kind) -> Reason {
        if let [a, b] = *lits {
            self.watches.watch_binary(a, b);
            self.counts.binary += 1;
            self.note_binary(a, b, kind);
            self.mark(lits, Todo::CLAUSE_ADDED);
            return Reason::binary(b);
        }
        let reference = self.store(lits, kind);
        self.watches.watch_long(lits, reference);
        Reason::long(reference)
    }

    #[inline]
    fn note_binary(&mut self, a: Lit, b: Lit, kind: Kind) {
        if self.spares_irredundant && kind != Kind::Irredundant {
            self.early_binaries.push(self.log.sorted_pair(a, b));
        }
    }

    /// Puts a clause in the arena without watching it.
    #[inline]
    pub(super) fn store(&mut self, lits: &[Lit], kind: Kind) -> ClauseRef {
        self.check_bound(lits);
        let reference = self.arena.push(lits, kind);
        if kind == Kind::Irredundant {
            if self.counts.first_learned == reference {
                self.counts.first_learned = self.arena.end();
            }
            self.counts.irredundant += 1;
            self.mark(lits, Todo::CLAUSE_ADDED);
        } else {
            self.counts.learned += 1;
        }
        reference
    }

    /// Deletes a clause. Its watches go when they are next met, or at the next collection.
    pub fn delete_clause(&mut self, reference: ClauseRef) {
        self.log.delete(&self.arena[reference].lits);
        self.discard(reference);
    }

    /// Takes a clause out of the formula, but not out of the proof.
    pub fn set_aside(&mut self, reference: ClauseRef) {
        self.log.note_set_aside(&self.arena[reference].lits);
        self.discard(reference);
    }

    fn discard(&mut self, reference: ClauseRef) {
        self.mark_removal(reference);
        self.release(reference);
    }

    /// Frees the space of a clause that lives on in another form.
    pub(super) fn release(&mut self, reference: ClauseRef) {
        let clause = &mut self.arena[reference];
        debug_assert!(!clause.is_garbage());
        clause.set_garbage();
        *if clause.is_learned() { &mut self.counts.learned } else { &mut self.counts.irredundant } -= 1;
        self.counts.first_garbage =
            Some(self.counts.first_garbage.map_or(reference, |first| first.min(reference)));
    }

    pub fn delete_binary(&mut self, a: Lit, b: Lit) {
        self.stats.ticks += extra_ticks(self.watches.of(a).len() + self.watches.of(b).len());
        self.watches.remove_binary(a, b);
        self.watches.remove_binary(b, a);
        self.counts.binary -= 1;
        self.mark(&[a, b], Todo::ELIMINATE);
        self.log.delete(&[a, b]);
    }

    /// Keeps a learned clause for good, because it now stands in for an irredundant one.
    pub fn make_irredundant(&mut self, reference: ClauseRef) {
        if self.arena[reference].is_learned() {
            self.arena[reference].set_irredundant();
            self.counts.learned -= 1;
            self.counts.irredundant += 1;
        }
    }

    /// Replaces an unwatched clause by `lits`, which are no more and follow by unit propagation.
    pub(super) fn rewrite(&mut self, reference: ClauseRef, lits: &[Lit]) {
        match *lits {
            [] => return self.refute(),
            [unit] => {
                self.derive_unit(unit);
                return self.delete_clause(reference);
            }
            [_, _] => self.make_irredundant(reference),
            _ => {}
        }
        self.check_bound(lits);
        self.log.add(lits);
        self.log.delete(&self.arena[reference].lits);
        self.mark_removal(reference);
        self.arena.overwrite(reference, lits);
        if !self.arena[reference].is_learned() {
            self.mark(lits, Todo::CLAUSE_ADDED);
        }
    }

    /// Replaces a clause by one of its literals, or by none. Only at the root.
    pub fn shorten_to_unit(&mut self, reference: ClauseRef, unit: Option<Lit>) {
        self.rewrite(reference, unit.as_slice());
    }

    /// Replaces a watched clause by two or more of its literals, and watches the first two of those.
    /// Gives the reason that the new clause is for its first literal.
    pub fn strengthen(&mut self, reference: ClauseRef, lits: &[Lit]) -> Reason {
        let kind =
            if self.arena[reference].is_learned() { Kind::Learned { glue: 1 } } else { Kind::Irredundant };
        self.unwatch(reference);
        self.rewrite(reference, lits);
        if lits.len() == 2 {
            self.release(reference);
            return self.add_watched(lits, kind);
        }
        self.watches.watch_long(lits, reference);
        Reason::long(reference)
    }

    pub(super) fn unwatch(&mut self, reference: ClauseRef) {
        for &lit in &self.arena[reference].lits[..2] {
            self.stats.ticks += 1 + self.watches.of(lit).len() as u64 / 16;
            self.watches.remove_long(lit, reference);
        }
    }

    /// Writes one step for every clause: to give a copy of the core its own, or to take them back.
    pub fn log_all_clauses(&mut self, step: Step) {
        if self.log.proof().is_some() {
            self.watches.binaries().for_each(|binary| self.log.record(step, &binary));
            self.arena.iter().for_each(|(_, clause)| self.log.record(step, &clause.lits));
            self.log.flush();
        }
    }

    /// Roughly how many literals the irredundant clauses have.
    pub fn irredundant_literals(&self) -> usize {
        let Self { counts, .. } = self;
        2 * counts.binary
            + (counts.first_learned.0 as usize)
                .saturating_sub(2 * counts.irredundant)
                .max(3 * counts.irredundant)
    }

    /// Calls `visit` with each irredundant clause, binary ones first.
    pub fn for_each_irredundant(&self, mut visit: impl FnMut(&[Lit])) {
        self.watches.binaries().for_each(|binary| visit(&binary));
        self.arena.irredundant().for_each(|(_, clause)| visit(&clause.lits));
    }

    /// What lets the literals of clauses index unchecked from now on. A binary clause's are checked as it is watched.
    #[inline]
    pub(super) fn check_bound(&self, lits: &[Lit]) {
        assert!(lits.iter().fold(0, |largest, lit| largest.max(lit.var().0 as usize)) < self.variables());
    }

    fn mark_removal(&mut self, reference: ClauseRef) {
        if !self.arena[reference].is_learned() {
            self.arena[reference].lits.iter().for_each(|lit| self.todo[lit.var()].set(Todo::ELIMINATE));
        }
    }

    #[inline]
    fn mark(&mut self, lits: &[Lit], task: Todo) {
        lits.iter().for_each(|lit| self.todo[lit.var()].set(task));
    }
}
