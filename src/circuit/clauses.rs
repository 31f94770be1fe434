//! Copies of the irredundant clauses, for techniques that need more than watches.

use crate::cdcl::Core;
use crate::formula::{ClauseSet, Lit};

/// What is left of the clauses under the trail.
pub fn open_clauses(core: &Core) -> ClauseSet<Lit> {
    open_clauses_noting(core, |_| ())
}

/// The same, and each false literal that was left out of one goes to `dropped`.
pub fn open_clauses_noting(core: &Core, dropped: impl FnMut(Lit)) -> ClauseSet<Lit> {
    left_by(core, |lit| core.trail().value(lit), dropped)
}

/// What is left of them at the root.
pub fn root_clauses(core: &Core) -> ClauseSet<Lit> {
    left_by(core, |lit| core.trail().root_value(lit), |_| ())
}

fn left_by(core: &Core, value: impl Fn(Lit) -> i8, mut dropped: impl FnMut(Lit)) -> ClauseSet<Lit> {
    let mut clauses = ClauseSet::default();
    core.for_each_irredundant(|lits| {
        if lits.iter().all(|&lit| value(lit) == 0) {
            clauses.push_slice(lits);
        } else if !lits.iter().any(|&lit| value(lit) > 0) {
            lits.iter().filter(|&&lit| value(lit) < 0).for_each(|&lit| dropped(lit));
            clauses.push(lits.iter().copied().filter(|&lit| value(lit) == 0));
        }
    });
    clauses
}
