//! Finds the XOR constraints that are written out as clauses.

use super::Xor;
use crate::cdcl::{Budget, Spent};
use crate::circuit::{XorClauses, XorFinder};
use crate::formula::{Lit, VarTable};
use crate::structure::Snapshot;
use crate::support::List;

const MAX_LEN: usize = 10;
/// With fewer of an XOR's clauses, it is not worth asking whether the rest are implied.
const LEAST_EIGHTHS: usize = 6;

pub struct Recovered {
    pub xors: List<Xor>,
    /// How many of the clauses say no more than these.
    pub clauses: usize,
    /// Whether a variable occurs in any of the others.
    pub is_shared: VarTable<bool>,
}

pub fn xors(snapshot: &mut Snapshot, budget: &mut Budget) -> Result<Recovered, Spent> {
    let (mut xors, mut is_covered) = (List::new(), List::filled(snapshot.clauses.len(), false));
    let mut finder = XorFinder::among(&snapshot.clauses, |clause| may_be_part(snapshot, clause));
    budget.pay(snapshot.clauses.len() / 2 + 3 * finder.candidates())?;
    while let Some(found) = finder.next(&snapshot.clauses, LEAST_EIGHTHS) {
        if rest_is_implied(found, snapshot, budget)? {
            found.members.iter().for_each(|&(_, index)| is_covered[index as usize] = true);
            budget.extend((20 * found.members.len()) as u64);
            xors.push(Xor { vars: found.vars.clone(), is_odd: found.is_odd });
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

/// Whether propagation refutes the wrong values that no clause rules out. A shorter clause often stands in for one
/// of an XOR's.
fn rest_is_implied(found: &XorClauses, snapshot: &mut Snapshot, budget: &mut Budget) -> Result<bool, Spent> {
    for values in found.missing() {
        let lits: List<Lit> =
            found.vars.iter().zip(0..).map(|(var, at)| var.with_value(values >> at & 1 == 1)).collect();
        let is_consistent = snapshot.assume_all(&lits, budget)?;
        snapshot.retract(snapshot.base_level);
        if is_consistent {
            return Ok(false);
        }
    }
    Ok(true)
}
