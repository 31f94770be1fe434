//! Kullmann's generalised unit propagation.
//!
//! r_1 is unit propagation. r_k sets a literal false wherever r_(k-1) refutes the formula with that
//! literal true, until nothing changes.

use crate::cdcl::{Budget, Core, Kind};
use crate::formula::{Lit, LitTable, is_invented};
use crate::support::List;

/// Applies r_k at the root, as far as the budget goes.
pub fn generalized_propagation(core: &mut Core, k: u32, budget: &mut Budget) {
    if refutes(core, k, budget) {
        core.refute();
    }
}

/// Applies r_k under the current decisions, and tells whether it ends in a conflict.
/// Each forced literal gets a clause over those decisions, which is also its step in the proof.
pub fn refutes(core: &mut Core, k: u32, budget: &mut Budget) -> bool {
    if core.propagate().is_some() {
        return true;
    }
    if k < 2 {
        return false;
    }
    let level = core.trail().level();
    let count = 2 * core.variables() as u32;
    // A literal that a surviving trial implied would survive too, until the next literal is forced.
    let mut survived_in = LitTable::filled(core.variables(), u32::MAX);
    let (mut next, mut since_change, mut changes) = (core.rng().u32(..count), 0, 0);
    core.tick(u64::from(count / 16));
    while since_change < count && !budget.is_spent(core) {
        let lit = Lit(next);
        (next, since_change) = ((next + 1) % count, since_change + 1);
        // The variable of a temporary clause must never get into a clause unnegated.
        if !core.trail().is_open(lit)
            || survived_in[lit] == changes
            || (k + level > 2 && is_invented(core.log().external(lit)))
        {
            continue;
        }
        core.decide(lit);
        let fails = refutes(core, k - 1, budget);
        if !fails {
            core.trail().lits()[core.trail().start_of(level + 1)..]
                .iter()
                .for_each(|&implied| survived_in[implied] = changes);
        }
        core.retract(level);
        if fails {
            force(core, !lit);
            (since_change, changes) = (0, changes + 1);
            if core.propagate().is_some() {
                return true;
            }
        }
    }
    false
}

fn force(core: &mut Core, lit: Lit) {
    let level = core.trail().level();
    core.stats_mut().failed_literals += 1;
    if level == 0 {
        return core.derive_unit(lit);
    }
    let clause: List<Lit> =
        [lit].into_iter().chain((1..=level).rev().map(|at| !core.trail().decision(at))).collect();
    core.log_mut().add(&clause);
    let reason = core.add_watched(&clause, Kind::Learned { glue: level });
    core.imply(lit, reason);
}
