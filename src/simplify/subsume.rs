//! Forward subsumption and strengthening, with one list entry for each clause (Zhang, SAT 2005).

use crate::cdcl::{Budget, ClauseRef, Core, Detached, LitLists, Todo};
use crate::formula::{Lit, LitTable, Var, VarTable, variables};
use crate::support::List;

const MAX_LEN: usize = 1000;
const MAX_LIST_LEN: usize = 1000;

/// A clause that may subsume later ones, with a bit for each of its variables.
#[derive(Clone, Copy, Default)]
struct Subsumer {
    signature: u32,
    clause: ClauseRef,
}

enum Relation {
    Subsumed,
    /// The clause without this literal is a resolvent with that clause.
    Strengthened(Lit, ClauseRef),
}

/// Checks the irredundant clauses, shortest first, against those added since the last pass.
pub fn subsume(core: &mut Detached<Core>, budget: &mut Budget) {
    let mut is_fresh = VarTable::filled(core.variables(), false);
    for var in variables(core.variables()) {
        is_fresh[var] = core.todo(var).has(Todo::SUBSUME);
        core.todo_mut(var).clear(Todo::SUBSUME);
    }
    let fresh_count = |lits: &[Lit]| lits.iter().filter(|lit| is_fresh[lit.var()]).count();
    let mut occurrences = VarTable::filled(core.variables(), 0u32);
    let mut schedule: List<(u32, ClauseRef)> = List::new();
    let is_scheduled = budget.read(|_| {
        for (reference, clause) in core.arena().irredundant() {
            if clause.lits.len() <= MAX_LEN && fresh_count(&clause.lits) >= 2 {
                schedule.push((clause.lits.len() as u32, reference));
                clause.lits.iter().for_each(|lit| occurrences[lit.var()] += 1);
            }
        }
        schedule.sort_long_by_key(|&key| key);
    });
    let leave_for_later = |core: &mut Core| {
        variables(core.variables())
            .filter(|&var| is_fresh[var])
            .for_each(|var| core.todo_mut(var).set(Todo::SUBSUME));
    };
    if is_scheduled.is_err() {
        return leave_for_later(core);
    }
    core.tick_for_pass();

    let mut lists = LitLists::<Subsumer>::default();
    lists.resize(core.variables());
    let mut in_clause = LitTable::filled(core.variables(), false);
    let mut lits = List::new();
    for &(_, reference) in &schedule {
        if budget.is_spent(core) {
            return leave_for_later(core);
        }
        lits.assign(&core.arena()[reference].lits);
        lits.iter().for_each(|&lit| in_clause[lit] = true);
        let relation = find_relation(core, &lists, &lits, &in_clause);
        lits.iter().for_each(|&lit| in_clause[lit] = false);
        match relation {
            Some(Relation::Subsumed) => {
                core.stats_mut().subsumed += 1;
                core.delete_clause(reference);
            }
            Some(Relation::Strengthened(removed, partner)) => {
                core.stats_mut().strengthened += 1;
                lits.retain(|&lit| lit != removed);
                core.justify(&lits, |why| {
                    [partner, reference].into_iter().for_each(|it| why.cite_clause(it))
                });
                core.rewrite(reference, &lits);
            }
            None => {}
        }
        if !core.arena()[reference].is_garbage() && fresh_count(&lits) == lits.len() {
            let rarest: Var =
                lits.iter().map(|lit| lit.var()).min_by_key(|&var| occurrences[var]).expect("not empty");
            if lists.of(rarest.positive()).len() < MAX_LIST_LEN {
                lists.push(rarest.positive(), Subsumer { signature: signature(&lits), clause: reference });
            }
        }
    }
}

fn find_relation(
    core: &mut Core,
    lists: &LitLists<Subsumer>,
    lits: &[Lit],
    in_clause: &LitTable<bool>,
) -> Option<Relation> {
    let absent = !signature(lits);
    let mut relation = None;
    for lit in lits {
        let entries = lists.of(lit.var().positive());
        core.tick(1 + entries.len() as u64 / 16);
        for entry in entries.iter().filter(|entry| entry.signature & absent == 0) {
            core.tick(1);
            let mut missing = core.arena()[entry.clause].lits.iter().filter(|&&lit| !in_clause[lit]);
            match missing.next() {
                None => return Some(Relation::Subsumed),
                Some(&pivot) if in_clause[!pivot] && missing.next().is_none() => {
                    relation = Some(Relation::Strengthened(!pivot, entry.clause));
                }
                Some(_) => {}
            }
        }
    }
    relation
}

fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().0.wrapping_mul(0x9E37_79B9) >> 27))
}
