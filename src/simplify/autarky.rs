//! Autarkies: partial assignments that satisfy every clause they touch (Kullmann, 2000).
//!
//! Their clauses can be set aside, but their literals are not implied, so they never become units.
//! Both passes work on detached clauses that hold no root values.

use super::{Instance, Occurrences};
use crate::cdcl::{Budget, ClauseRef, Detached, phase_of};
use crate::formula::{Lit, LitTable, Var};
use crate::support::List;

/// Removes the literals whose negations occur nowhere, and those that become so in turn.
pub fn remove_pure_literals(instance: &mut Detached<Instance>, budget: &mut Budget) {
    let mut is_kept = instance.protected_variables();
    let mut occurrences = Occurrences::new(&mut instance.core(), usize::MAX);
    let mut candidates: List<Lit> = instance.core.open_variables().flat_map(Var::both).collect();
    let mut removed = List::new();
    while let Some(lit) = candidates.pop() {
        let core = &mut instance.core();
        if occurrences.count(!lit) > 0
            || is_kept[lit.var()]
            || core.decider().phases.forced[lit.var()] == phase_of(!lit)
            || !core.trail().is_open(lit)
            || budget.is_spent(core)
        {
            continue;
        }
        occurrences.prune(core, lit);
        let clauses = List::from(occurrences.of(lit));
        for &clause in &clauses {
            let lits = &core.arena()[clause].lits;
            occurrences.uncount(lits);
            candidates
                .extend(lits.iter().filter(|&&other| occurrences.count(other) == 0).map(|&other| !other));
        }
        core.tick(1 + clauses.len() as u64);
        instance.remove(&[lit], None, &clauses);
        is_kept[lit.var()] = true;
        removed.push(lit.var());
    }
    instance.core.stats_mut().pure_literals += removed.len() as u64;
    instance.retire_removed(&removed);
}

/// Removes the largest autarky inside the saved phases.
pub fn remove_autarky(instance: &mut Detached<Instance>, budget: &mut Budget) {
    let protected = instance.protected_variables();
    let core = &mut instance.core();
    let occurrences = Occurrences::new(core, usize::MAX);
    let mut autarky: List<Lit> = core
        .open_variables()
        .filter(|&var| !protected[var])
        .map(|var| core.decider().phases.choose(var, false, core.options().phase))
        .collect();
    let mut is_in = LitTable::filled(core.variables(), false);
    autarky.iter().for_each(|&lit| is_in[lit] = true);

    // A clause that the assignment does not satisfy must not be touched by it.
    let mut unchecked: List<ClauseRef> = core.arena().irredundant().map(|(reference, _)| reference).collect();
    while let Some(clause) = unchecked.pop() {
        core.tick(1);
        if budget.is_spent(core) {
            return;
        }
        let lits = &core.arena()[clause].lits;
        if !lits.iter().any(|&lit| is_in[lit]) {
            for &lit in lits {
                if std::mem::take(&mut is_in[!lit]) {
                    unchecked.extend_from_slice(occurrences.of(!lit));
                }
            }
        }
    }
    autarky.retain(|&lit| is_in[lit]);
    if autarky.is_empty() {
        return;
    }
    let mut satisfied: List<ClauseRef> =
        autarky.iter().flat_map(|&lit| occurrences.of(lit)).copied().collect();
    satisfied.make_set();
    core.stats_mut().autarky_literals += autarky.len() as u64;
    instance.remove(&autarky, None, &satisfied);
    instance.retire_removed(&autarky.iter().map(|lit| lit.var()).collect::<List<_>>());
}
