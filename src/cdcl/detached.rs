//! The switch between watched and detached clauses.
//!
//! Passes that rewrite the whole formula work on *detached* clauses: all of them, binary ones too, are in
//! the arena, and none is watched. Units found meanwhile wait on the trail.

use std::ops::{Deref, DerefMut};

use super::{Budget, ClauseRef, Core, Kind};
use crate::formula::Lit;
use crate::proof::Step;
use crate::support::List;

/// A core, or whatever owns one, while its clauses are detached. Only [`while_detached`] makes one.
pub struct Detached<'a, T>(&'a mut T);

/// Runs `pass` on detached clauses, and watches them again. Only at the root. `None` if the call ends before the pass.
pub fn while_detached<T: AsMut<Core>, R>(
    owner: &mut T,
    budget: &mut Budget,
    pass: impl FnOnce(&mut Detached<T>, &mut Budget) -> R,
) -> Option<R> {
    owner.as_mut().detach(&mut || budget.is_interrupted()).then_some(())?;
    let result = pass(&mut Detached(owner), budget);
    if !budget.is_interrupted() {
        owner.as_mut().attach(&mut || budget.is_interrupted());
    }
    Some(result)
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
    fn remove_root_values(&mut self) {
        if self.begin_dropping_root_values() {
            let (mut open, mut walk) = (List::new(), self.arena.walk());
            while let Some(reference) = walk.next(&self.arena) {
                self.drop_root_values_of(reference, &mut open);
            }
        }
    }

    /// False if no clause has any.
    pub(super) fn begin_dropping_root_values(&mut self) -> bool {
        let has_any = std::mem::replace(&mut self.fixed_when_cleaned, self.stats.fixed) != self.stats.fixed;
        self.stats.ticks += if has_any { self.size() } else { 0 };
        has_any
    }

    /// `open` is scratch space.
    #[inline]
    pub(super) fn drop_root_values_of(&mut self, reference: ClauseRef, open: &mut List<Lit>) {
        let lits = &self.arena[reference].lits;
        if lits.iter().all(|&lit| self.trail.is_open(lit)) {
            return;
        }
        if lits.iter().any(|&lit| self.trail.is_true(lit)) {
            self.delete_clause(reference);
        } else {
            open.clear();
            open.extend(lits.iter().copied().filter(|&lit| self.trail.is_open(lit)));
            self.justify(open, |why| why.cite_clause(reference));
            self.rewrite(reference, open);
        }
    }
}
