//! Copies of the irredundant clauses, for techniques that need more than watches.

use crate::cdcl::Core;
use crate::formula::{ClauseSet, Lit};

/// What is left of the clauses under the trail.
pub fn open_clauses(core: &Core) -> ClauseSet<Lit> {
    left_by(core, |lit| core.trail().value(lit))
}

/// What is left of them at the root.
pub fn root_clauses(core: &Core) -> ClauseSet<Lit> {
    left_by(core, |lit| core.trail().root_value(lit))
}

fn left_by(core: &Core, value: impl Fn(Lit) -> i8) -> ClauseSet<Lit> {
    let mut clauses = ClauseSet::default();
    core.for_each_irredundant(|lits| {
        if lits.iter().all(|&lit| value(lit) == 0) {
            clauses.push_slice(lits);
        } else if !lits.iter().any(|&lit| value(lit) > 0) {
            clauses.push(lits.iter().copied().filter(|&lit| value(lit) == 0));
        }
    });
    clauses
}
