//! The switch between watched and detached clauses.
//!
//! Passes that rewrite the whole formula work on *detached* clauses: all of them, binary ones too, are in
//! the arena, and none is watched. Units found meanwhile wait on the trail.

use std::ops::{Deref, DerefMut};

use super::{Budget, ClauseRef, Core, Kind, Watches};
use crate::formula::{Lit, LitTable};
use crate::proof::Step;
use crate::support::List;

/// A core, or whatever owns one, while its clauses are detached. Only [`while_detached`] makes one.
pub struct Detached<'a, T>(&'a mut T);

/// Runs `pass` on detached clauses, and watches them again. Only at the root.
///
/// Watching a large formula takes longer than a caller who wants to stop may wait. So it is then left to the
/// next propagation. Clauses can be added meanwhile, and no one else need know.
pub fn while_detached<T: AsMut<Core>, R>(
    owner: &mut T,
    budget: &mut Budget,
    pass: impl FnOnce(&mut Detached<T>, &mut Budget) -> R,
) -> R {
    owner.as_mut().detach();
    let result = pass(&mut Detached(owner), budget);
    let core = owner.as_mut();
    core.is_left_detached = budget.is_interrupted();
    if !core.is_left_detached {
        core.attach();
    }
    result
}

impl<T: AsMut<Core>> Detached<'_, T> {
    pub fn core(&mut self) -> Detached<'_, Core> {
        Detached(self.0.as_mut())
    }

    /// Frees the space of deleted clauses.
    pub fn collect_garbage(&mut self) {
        let core = self.0.as_mut();
        if let Some(start) = core.counts.first_garbage.take() {
            core.arena.compact_from(start, |_, _, _| ());
        }
    }

    /// Deletes the clauses that are true at the root, and drops false literals from the others.
    pub fn remove_root_values(&mut self) {
        self.0.as_mut().remove_root_values();
    }

    /// Replaces a clause by `lits`, which are no more and follow by unit propagation.
    pub fn rewrite(&mut self, reference: ClauseRef, lits: &[Lit]) {
        self.0.as_mut().rewrite(reference, lits);
    }

    /// Adds an irredundant clause that the proof allows here, as such a `step`.
    pub fn derive(&mut self, step: Step, lits: &[Lit]) -> ClauseRef {
        let core = self.0.as_mut();
        core.log.record(step, lits);
        core.store(lits, Kind::Irredundant)
    }
}

impl<T> Deref for Detached<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}

impl<T> DerefMut for Detached<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.0
    }
}

impl AsMut<Self> for Core {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

impl Core {
    /// Drops what the root has decided from all clauses.
    pub fn drop_root_values(&mut self) {
        self.detach();
        self.attach();
    }

    /// Drops all watches and moves the binary clauses into the arena. Only at the root.
    pub(super) fn detach(&mut self) {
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

    /// Undoes [`Core::detach`], without the root values, and propagates.
    #[cold]
    pub(super) fn attach(&mut self) {
        self.is_left_detached = false;
        self.trail.propagated = self.trail.len();
        self.remove_root_values();
        self.watch_everything();
        self.propagate_root();
    }

    pub(super) fn remove_root_values(&mut self) {
        if std::mem::replace(&mut self.fixed_when_cleaned, self.stats.fixed) == self.stats.fixed {
            return;
        }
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
                self.justify(&open, |why| why.cite_clause(reference));
                self.rewrite(reference, &open);
            }
        }
        self.stats.ticks += self.size();
    }

    pub(super) fn watch_everything(&mut self) {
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
}
