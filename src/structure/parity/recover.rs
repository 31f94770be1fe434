//! Finds the XOR constraints that are written out as clauses.

use super::Xor;
use crate::cdcl::{Budget, Spent};
use crate::formula::{Lit, Var, VarTable};
use crate::structure::Snapshot;
use crate::support::{List, unordered_hash};

const MAX_LEN: usize = 10;

pub struct Recovered {
    pub xors: List<Xor>,
    /// How many of the clauses say no more than these.
    pub clauses: usize,
    /// Whether a variable occurs in any of the others.
    pub is_shared: VarTable<bool>,
}

pub fn xors(snapshot: &mut Snapshot, budget: &mut Budget) -> Result<Recovered, Spent> {
    let (mut xors, mut is_covered) = (List::new(), List::filled(snapshot.clauses.len(), false));
    let mut keyed: List<(u32, u32)> = List::new();
    for (clause, index) in
        snapshot.clauses.iter().zip(0..).filter(|(clause, _)| may_be_part(snapshot, clause))
    {
        let hash = unordered_hash(clause.iter().map(|lit| u64::from(lit.var().0)));
        keyed.push(((hash >> 32) as u32, index));
    }
    budget.pay(snapshot.clauses.len() / 2 + 2 * keyed.len())?;
    keyed.sort_unstable();
    for group in keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        let vars: List<Var> = snapshot.clauses[group[0].1 as usize].iter().map(|lit| lit.var()).collect();
        for is_odd in [false, true] {
            // A clause rules out the values that make its negated variables true, and no others.
            let mut members: List<(u32, u32)> = List::new();
            for &(_, index) in group {
                let clause = &snapshot.clauses[index as usize];
                let values = clause.iter().rfold(0, |values, lit| 2 * values + u32::from(lit.is_negative()));
                if (values.count_ones() % 2 == 1) != is_odd
                    && clause.iter().map(|lit| lit.var()).eq(vars.iter().copied())
                {
                    members.push((values, index));
                }
            }
            budget.pay(group.len())?;
            members.sort_unstable();
            let xor = Xor { vars: vars.clone(), is_odd };
            if 8 * members.len() >= 3 << vars.len() && rest_is_implied(&xor, &members, snapshot, budget)? {
                members.iter().for_each(|&(_, index)| is_covered[index as usize] = true);
                budget.extend((20 * members.len()) as u64);
                xors.push(xor);
            }
        }
    }
    let mut is_shared = VarTable::filled(snapshot.variables(), false);
    for (clause, _) in snapshot.clauses.iter().zip(&is_covered).filter(|&(_, &is_covered)| !is_covered) {
        clause.iter().for_each(|lit| is_shared[lit.var()] = true);
    }
    Ok(Recovered { xors, clauses: is_covered.iter().filter(|&&it| it).count(), is_shared })
}

fn may_be_part(snapshot: &Snapshot, clause: &[Lit]) -> bool {
    clause.len() <= MAX_LEN && clause.iter().all(|&lit| !snapshot.occurrences(!lit).is_empty())
}

/// Whether propagation refutes the wrong values that none of `members` rules out. A shorter clause often
/// stands in for one of an XOR's.
fn rest_is_implied(
    xor: &Xor,
    members: &[(u32, u32)],
    snapshot: &mut Snapshot,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    for values in (0..1u32 << xor.vars.len()).filter(|values| (values.count_ones() % 2 == 1) != xor.is_odd) {
        if members.binary_search_by_key(&values, |member| member.0).is_err() {
            let lits: List<Lit> =
                xor.vars.iter().zip(0..).map(|(var, at)| var.with_value(values >> at & 1 == 1)).collect();
            let is_consistent = snapshot.assume_all(&lits, budget)?;
            snapshot.retract(snapshot.base_level);
            if is_consistent {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
