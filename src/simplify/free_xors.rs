//! Sets aside the XORs that have a *free* variable: one that nothing else constrains, so that it can always make the sum odd.
//!
//! That is how counters and samplers take an XOR back. They give each a variable of its own, and stop assuming it.

use super::{Instance, Place};
use crate::formula::{Lit, OuterLit, VarTable};
use crate::native::{Native, Requirement};
use crate::support::List;

/// Each one that goes has the matrices built anew. So they wait until they are one in so many.
const NATIVES_PER_FREE_XOR: usize = 8;

/// Tells whether any has gone. Needs a propagated root, and no merged variable left in the clauses.
pub fn remove_free_xors(instance: &mut Instance) -> bool {
    let natives = std::mem::take(&mut instance.natives);
    let inner: List<Native<Lit>> =
        natives.iter().map(|it| it.renamed(|lit| instance.activate(lit))).collect();
    let mut uses = uses_outside_natives(instance);
    inner.iter().flat_map(|native| &native.lits).for_each(|lit| uses[lit.var()] += 1);
    let core = &mut instance.core;
    core.tick(core.size() + inner.iter().map(|native| native.lits.len() as u64).sum::<u64>());
    // The latest go first, since they may be all that holds a variable of an earlier one.
    let mut witnesses: List<Option<Lit>> = List::filled(inner.len(), None);
    for (xor, witness) in
        inner.iter().zip(witnesses.iter_mut()).rev().filter(|it| it.0.requirement == Requirement::Odd)
    {
        let is_free = |lit: &Lit| {
            uses[lit.var()] == 1 && core.trail().is_open(*lit) && core.decider().phases.forced[lit.var()] == 0
        };
        *witness = xor.lits.iter().copied().rfind(is_free);
        xor.lits.iter().filter(|_| witness.is_some()).for_each(|lit| uses[lit.var()] -= 1);
    }
    let free: List<_> = witnesses.iter().flatten().map(|lit| lit.var()).collect();
    if free.len() * NATIVES_PER_FREE_XOR < natives.len() {
        instance.natives = natives;
        return false;
    }
    for (native, witness) in natives.iter().zip(&witnesses).rev() {
        if let Some(witness) = witness.map(|lit| instance.outer_of(lit)) {
            let lits: List<OuterLit> = native.lits.iter().map(|&lit| instance.directory.root(lit)).collect();
            let group = instance.removed.push_xor(witness, &lits);
            instance.directory.set_place(witness.var(), Place::Removed(group));
        }
    }
    instance.natives.extend(natives.into_iter().zip(witnesses).filter(|it| it.1.is_none()).map(|it| it.0));
    instance.retire_removed(&free);
    instance.core.collect_garbage();
    instance.core.stats_mut().xors_set_aside += free.len() as u64;
    !free.is_empty()
}

/// 1 for each variable that a clause, an assumption or a propagator holds.
fn uses_outside_natives(instance: &mut Instance) -> VarTable<usize> {
    let mut uses = VarTable::filled(instance.core.variables(), 0);
    instance.core.for_each_irredundant(|lits| lits.iter().for_each(|lit| uses[lit.var()] = 1));
    for lit in instance.pinned.iter().chain(&instance.observed).copied().collect::<List<_>>() {
        uses[instance.activate(lit).var()] = 1;
    }
    uses
}
