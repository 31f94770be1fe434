//! Failed-literal probing on the roots of the binary implication graph, which imply the most.

use crate::cdcl::{Budget, Conflict, Core, Todo};
use crate::formula::{Lit, VarTable};
use crate::support::List;

pub fn probe(core: &mut Core, budget: &mut Budget) {
    let mut seen = VarTable::filled(core.variables(), false);
    for var in super::due_variables(core, Todo::PROBE) {
        if budget.is_spent(core) {
            return;
        }
        core.todo_mut(var).clear(Todo::PROBE);
        core.tick(2);
        let [positive, negative] = var.both().map(|lit| core.watches().partners(!lit).next().is_some());
        let root = var.with_value(positive);
        while positive != negative && core.trail().is_open(root) && !budget.is_spent(core) {
            core.decide(root);
            let failed = core.propagate().map(|conflict| {
                let failed = dominator(core, conflict, &mut seen);
                core.justify(&[!failed], |why| why.cite_conflict(conflict));
                failed
            });
            core.retract(0);
            let Some(failed) = failed else { break };
            core.stats_mut().failed_literals += 1;
            core.derive_unit(!failed);
            core.propagate_root();
        }
    }
}

/// The literal nearest the conflict that leads to it alone. Its failure says more than the probe's.
fn dominator(core: &Core, conflict: Conflict, seen: &mut VarTable<bool>) -> Lit {
    let mut antecedents: List<Lit> = core.conflict_lits(&conflict).into();
    let mut open = 0;
    for &lit in core.trail().lits().iter().rev() {
        while let Some(other) = antecedents.pop() {
            open += usize::from(
                core.trail().level_of(other) > 0 && !std::mem::replace(&mut seen[other.var()], true),
            );
        }
        if std::mem::take(&mut seen[lit.var()]) {
            if open == 1 {
                return lit;
            }
            open -= 1;
            core.for_each_antecedent(lit.var(), |other| antecedents.push(other));
        }
    }
    unreachable!("the probe itself dominates the conflict")
}
