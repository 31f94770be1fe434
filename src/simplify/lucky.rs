//! Lucky phases: some formulas yield to giving every variable one value, in order, with propagation.
//!
//! While no decision has stood, a value that fails is a failed literal. Encoders number their gates in order, so one
//! such unit often makes the next variable fail too, and a whole chain is fixed without any search.

use crate::cdcl::{Budget, Core, View};
use crate::formula::{Lit, Var};
use crate::support::List;

/// Enough to propagate the next failed literal of a chain.
const WORTH_OF_FIXED_VARIABLE: u64 = 200;

/// Tries both values in both orders, and makes a model the preferred phases. Tells whether it found one.
pub fn lucky(core: &mut Core, budget: &mut Budget) -> bool {
    let mut order: List<Var> = core.open_variables().collect();
    order.sort_unstable_by_key(|&var| core.log().name(var));
    for value in [true, false] {
        for _ in 0..2 {
            let is_model = order
                .iter()
                .all(|var| !budget.is_spent(core) && try_value(core, var.with_value(value), budget));
            if is_model {
                let View { trail, phases, .. } = core.view();
                trail.lits().iter().for_each(|&lit| phases.prefer(lit));
            }
            core.retract(0);
            if is_model {
                return true;
            }
            order.reverse();
        }
    }
    false
}

/// Makes `lit` true, or else false. Tells whether one of the two propagates without a conflict.
fn try_value(core: &mut Core, lit: Lit, budget: &mut Budget) -> bool {
    let level = core.trail().level();
    if !core.trail().is_open(lit) {
        return true;
    }
    core.decide(lit);
    let Some(conflict) = core.propagate() else { return true };
    if level > 0 {
        core.retract(level);
        return core.decide_all(&[!lit]);
    }
    core.justify(&[!lit], |why| why.cite_conflict(conflict));
    core.retract(0);
    let fixed = core.stats().fixed;
    core.stats_mut().failed_literals += 1;
    core.derive_unit(!lit);
    let is_consistent = core.propagate_root();
    budget.extend(WORTH_OF_FIXED_VARIABLE * (core.stats().fixed - fixed));
    is_consistent
}
