//! Equivalent-literal substitution: rewrites every clause to the roots of the classes.
//!
//! Facts, congruence closure and sweeping all state an equivalence as two binary clauses. So the classes
//! are the strongly connected components of the binary implication graph, whoever found them.

use crate::cdcl::{Budget, Core, Detached, while_detached};
use crate::formula::{ClauseSet, Lit, LitTable, Var, is_invented, literals};
use crate::proof::Step;
use crate::simplify::{Instance, Place, subsume};
use crate::support::{List, checkpoint_at};

/// Substitutes once, and again for the equivalences which that exposes while the budget lasts.
/// Merged gates leave twins of their clauses behind, which `removes_twins` has subsumed.
/// Gives the number of variables that left the search.
pub fn substitute(instance: &mut Instance, removes_twins: bool, budget: &mut Budget) -> usize {
    let mut total = 0;
    while instance.core.propagate_root() {
        let Ok(components) = budget.read(|_| components(&instance.core)) else { break };
        let (replacements, replaced) = choose_roots(instance, &components);
        instance.unsubstituted = 0;
        if replaced.is_empty() || instance.core.is_refuted() {
            break;
        }
        total += replaced.len();
        let core = &mut instance.core;
        let before = core.counts().original();
        let rewritten = while_detached(core, budget, |core, budget| {
            let Some(shortened) = rewrite_clauses(core, &replacements, budget) else {
                // The clauses that made them equal may be gone, while others still hold them.
                for lit in replaced.iter().flat_map(|var| var.both()) {
                    core.justify(&[!lit, replacements[lit]], |why| why.cite(&[!lit, replacements[lit]]));
                    core.derive(Step::Add, &[!lit, replacements[lit]]);
                }
                return None;
            };
            replaced.iter().for_each(|&var| core.retire(var));
            if removes_twins && core.options().subsume && replaced.len() * 100 > core.active_count() {
                subsume(core, &mut budget.for_ticks(core, 10 * core.size()));
            }
            Some((shortened, core.stats().fixed))
        });
        let Some((shortened, fixed)) = rewritten.flatten() else {
            // Like the variables that facts have merged, these wait for the next substitution.
            instance.unsubstituted += replaced.len();
            break;
        };
        core.stats_mut().clauses_merged_away += before.saturating_sub(core.counts().original()) as u64;
        if (!shortened && fixed == core.stats().fixed) || budget.is_spent(core) {
            break;
        }
    }
    total
}

/// Merges each component in the directory. Gives every literal's replacement and the replaced variables.
fn choose_roots(instance: &mut Instance, components: &ClauseSet<Lit>) -> (LitTable<Lit>, List<Var>) {
    let count = instance.core.variables();
    let mut replacements = LitTable::filled(count, Lit::TRUE);
    literals(count).for_each(|lit| replacements[lit] = lit);
    let mut replaced = List::new();
    instance.core.tick_for_pass();
    for component in components.iter() {
        let is_merged =
            |lit: Lit| matches!(instance.directory.place(instance.outer_of(lit).var()), Place::Merged(_));
        let rank = |&lit: &Lit| (is_merged(lit), is_invented(instance.core.log().external(lit)), lit);
        let root = component.iter().copied().min_by_key(rank).expect("components are not empty");
        if component.contains(&!root) {
            instance.core.derive_unit(root);
            instance.core.refute();
            break;
        }
        // Of a component and its mirror image, one is enough.
        for &member in component.iter().filter(|&&member| member != root && !root.is_negative()) {
            (replacements[member], replacements[!member]) = (root, !root);
            replaced.push(member.var());
            // These two stay in the proof for good: the caller may name the member again.
            for tie in [[!member, root], [member, !root]] {
                instance.core.log_mut().add(&tie);
                instance.core.log_mut().offer(&tie, 1);
            }
            let [member, root] =
                [member, root].map(|lit| instance.outer_of(lit)).map(|lit| instance.directory.root(lit));
            if member != root {
                instance.merge_derived(member, root);
            }
        }
    }
    (replacements, replaced)
}

/// Tells whether a clause became shorter, which may expose further equivalences. `None` if the call ends first.
fn rewrite_clauses(
    core: &mut Detached<Core>,
    replacements: &LitTable<Lit>,
    budget: &mut Budget,
) -> Option<bool> {
    /// A millisecond or so. Test builds ask often, so that small formulas are cut short too.
    const CLAUSES_BETWEEN_POLLS: u32 = if cfg!(debug_assertions) { 16 } else { 1 << 13 };
    let mut in_clause = LitTable::filled(core.variables(), false);
    let mut lits = List::new();
    let (mut shortened, mut rewritten) = (false, 0u32);
    let mut walk = core.arena().walk();
    while let Some(reference) = walk.next(core.arena()) {
        let old = &core.arena()[reference].lits;
        if old.iter().all(|&lit| replacements[lit] == lit) {
            continue;
        }
        rewritten += 1;
        if rewritten.is_multiple_of(CLAUSES_BETWEEN_POLLS) && budget.is_interrupted() {
            return None;
        }
        lits.clear();
        lits.extend(
            old.iter()
                .map(|&lit| replacements[lit])
                .filter(|&lit| !std::mem::replace(&mut in_clause[lit], true)),
        );
        let is_tautology = lits.iter().any(|&lit| in_clause[!lit]);
        lits.iter().for_each(|&lit| in_clause[lit] = false);
        if is_tautology {
            core.delete_clause(reference);
        } else {
            shortened |= lits.len() < old.len() && lits.len() <= 2;
            core.justify(&lits, |why| {
                for &lit in why.literals_of(reference).iter().filter(|&&lit| replacements[lit] != lit) {
                    why.cite(&[!lit, replacements[lit]]);
                }
                why.cite_clause(reference);
            });
            core.rewrite(reference, &lits);
        }
    }
    Some(shortened)
}

/// The components of two literals or more, by Tarjan's algorithm with an explicit stack.
fn components(core: &Core) -> ClauseSet<Lit> {
    const DONE: u32 = u32::MAX;
    struct Frame {
        lit: Lit,
        /// The height of `open` with the literal on top, which serves as its index.
        index: u32,
        next_watch: u32,
    }
    let mut components = ClauseSet::default();
    let mut lowest = LitTable::filled(core.variables(), 0);
    let (mut open, mut path): (List<Lit>, List<Frame>) = Default::default();
    for start in core.open_variables().flat_map(Var::both) {
        let mut entering = (lowest[start] == 0).then_some(start);
        loop {
            if let Some(lit) = entering.take() {
                core.watches().prefetch_after(!lit);
                checkpoint_at(lit.0);
                open.push(lit);
                lowest[lit] = open.len() as u32;
                path.push(Frame { lit, index: lowest[lit], next_watch: 0 });
            }
            let Some(frame) = path.last_mut() else { break };
            for watch in &core.watches().of(!frame.lit)[frame.next_watch as usize..] {
                if watch.is_binary() && core.trail().is_open(watch.blocker()) {
                    if lowest[watch.blocker()] == 0 {
                        entering = Some(watch.blocker());
                        break;
                    }
                    lowest[frame.lit] = lowest[frame.lit].min(lowest[watch.blocker()]);
                }
                frame.next_watch += 1;
            }
            if entering.is_none() {
                if lowest[frame.lit] == frame.index {
                    let members = &open[frame.index as usize - 1..];
                    members.iter().for_each(|&lit| lowest[lit] = DONE);
                    if members.len() > 1 {
                        components.push(members.iter().copied());
                    }
                    open.truncate(frame.index as usize - 1);
                }
                path.pop();
            }
        }
    }
    components
}
