//! Equalities that the caller vouches for.

use crate::cdcl::Kind;
use crate::formula::{Ext, is_invented};
use crate::proof::Step;
use crate::simplify::{Instance, Place};
use crate::support::{List, Map};

/// Joins the classes of `a` and `b`, whose two clauses are in the proof.
///
/// Later clauses and assumptions use the root at once. The clauses that are already there keep their
/// literals, tied by two binary clauses, until one substitution rewrites them for all facts together.
pub fn merge_fact(instance: &mut Instance, a: Ext, b: Ext) {
    let mut roots = [a, b].map(|lit| instance.mention(lit));
    if roots[0] == roots[1] {
        return;
    }
    let is_unused = roots.map(|root| instance.directory.place(root.var()) == Place::Unused);
    let is_own = roots.map(|root| is_invented(instance.directory.external(root)));
    if (is_unused[0], is_own[0], roots[0]) > (is_unused[1], is_own[1], roots[1]) {
        roots.swap(0, 1);
    }
    let [root, member] = roots;
    let is_contradiction = root == !member;
    if is_contradiction || !is_unused.contains(&true) {
        let [root, member] = roots.map(|lit| instance.activate(lit));
        let mut clause = List::new();
        for tie in [[!root, member], [root, !member]] {
            clause.assign(&tie);
            instance.add_implied(&mut clause, Kind::Irredundant);
        }
        instance.unsubstituted += 1;
    }
    if !is_contradiction {
        // Until substitution the member is still decided in its own right, so it follows the class's phase too.
        let own = instance.inner_of(member);
        instance.merge(member, root);
        own.into_iter().for_each(|own| {
            instance.core.decider_mut().phases.forced[own.var()] = instance.wishes.phase_for(root, own)
        });
        instance.core.stats_mut().merged_by_facts += 1;
    }
}

/// Guarded facts whose guards are open. Their clauses are in the formula; this is only to merge them promptly.
#[derive(Clone, Default)]
pub struct GuardedFacts {
    by_guard: Map<u32, List<[Ext; 3]>>,
}

impl GuardedFacts {
    pub fn is_empty(&self) -> bool {
        self.by_guard.is_empty()
    }

    pub fn add(&mut self, instance: &mut Instance, [guard, a, b]: [Ext; 3]) {
        // Simplification may delete the formula's own copies, and a merge must still follow from the proof.
        log_clauses(instance, Step::Add, [guard, a, b]);
        self.by_guard.entry(guard.unsigned_abs() as u32).or_default().push([guard, a, b]);
        self.settle(instance, guard);
    }

    /// If the variable of `lit` is fixed, merges the facts whose guard is true and forgets the others.
    /// A guard that the search fixes leaves two binary clauses, which substitution finds.
    #[inline]
    pub fn settle(&mut self, instance: &mut Instance, lit: Ext) {
        if self.by_guard.is_empty() || instance.root_value(lit).is_none() {
            return;
        }
        for [guard, a, b] in self.by_guard.remove(&(lit.unsigned_abs() as u32)).unwrap_or_default() {
            if instance.root_value(guard) == Some(true) {
                merge_fact(instance, a, b);
            } else {
                log_clauses(instance, Step::Delete, [guard, a, b]);
            }
        }
    }
}

fn log_clauses(instance: &mut Instance, step: Step, [guard, a, b]: [Ext; 3]) {
    [[-guard, -a, b], [-guard, a, -b]]
        .iter()
        .for_each(|clause| instance.core.log_mut().record_external(step, clause));
}
