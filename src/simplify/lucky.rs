//! Lucky phases: some formulas yield to giving every variable one value, in order, with propagation.

use crate::cdcl::{Budget, Core, View};
use crate::formula::Var;
use crate::support::List;

/// Tries both values in both orders, and makes a model the preferred phases. Tells whether it found one.
pub fn lucky(core: &mut Core, budget: &mut Budget) -> bool {
    let mut order: List<Var> = core.open_variables().collect();
    for value in [true, false] {
        for _ in 0..2 {
            let is_model = order.iter().all(|&var| !budget.is_spent(core) && try_value(core, var, value));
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

/// Gives `var` the value, or else the other one. Tells whether one of them propagates without a conflict.
fn try_value(core: &mut Core, var: Var, value: bool) -> bool {
    let level = core.trail().level();
    !core.trail().is_open(var.positive())
        || [value, !value].into_iter().any(|value| {
            core.retract(level);
            core.decide(var.with_value(value));
            core.propagate().is_none()
        })
}
