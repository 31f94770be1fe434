//! Equalities that the caller vouches for.

use crate::cdcl::Kind;
use crate::formula::{Ext, is_invented};
use crate::simplify::{Instance, Place};
use crate::support::List;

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
        instance.directory.merge(member, root);
        instance.core.stats.merged_by_facts += 1;
    }
}
