//! Takes out the guards that hide a bound, as in "if u and v are both used, they do not share a hole".
//!
//! Say that q is in one clause only, (g q ...). Wherever the *guard* g is true, q may as well be false. So a clause that
//! has both g and -q says as much without g. That loses models, but never all of them, which is enough for a refutation.

use crate::cdcl::{Budget, Spent};
use crate::formula::{ClauseSet, Lit, LitTable, VarTable};
use crate::structure::Snapshot;
use crate::support::List;

/// `None` if no clause has a guard to lose.
pub fn without_guards(snapshot: &Snapshot, budget: &mut Budget) -> Result<Option<ClauseSet<Lit>>, Spent> {
    budget.pay(snapshot.clauses.items().len() / 4)?;
    let is_private = |lit: Lit| snapshot.occurrences(lit).len() == 1;
    // The guard is the literal that most clauses have. It must keep its value while the others are made false.
    let mut is_guard = VarTable::filled(snapshot.variables(), false);
    let guard_of = |clause: &[Lit]| clause.iter().copied().max_by_key(|&lit| snapshot.occurrences(lit).len());
    let guarded = snapshot.clauses.iter().filter(|clause| clause.iter().any(|&lit| is_private(lit)));
    let guarded =
        guarded.filter_map(|clause| Some((clause, guard_of(clause).filter(|&lit| !is_private(lit))?)));
    guarded.clone().for_each(|(_, guard)| is_guard[guard.var()] = true);
    let mut guards: LitTable<Option<Lit>> = LitTable::filled(snapshot.variables(), None);
    for (clause, guard) in guarded {
        let is_free = |lit: &&Lit| is_private(**lit) && !is_private(!**lit) && !is_guard[lit.var()];
        clause.iter().filter(is_free).for_each(|&lit| guards[lit] = Some(guard));
    }
    let (mut clauses, mut needless) = (ClauseSet::default(), List::new());
    for clause in snapshot.clauses.iter() {
        needless.clear();
        needless.extend(clause.iter().filter_map(|&lit| guards[!lit]));
        needless.make_set();
        let kept = clause.iter().copied().filter(|lit| needless.binary_search(lit).is_err());
        if kept.clone().count() > 1 { clauses.push(kept) } else { clauses.push_slice(clause) }
    }
    Ok((clauses.items().len() < snapshot.clauses.items().len()).then_some(clauses))
}
