//! Counting: more pigeons than holes, in any disguise.
//!
//! Some constraints *demand* true literals, and others *supply* room for only so many. A matching of demands to
//! supplies either succeeds, or shows a set of demands that exceeds all that it can reach (Hall's theorem).
//! Adding those constraints up gives a contradiction.

mod bounds;
mod guards;
mod matching;
mod proof;

use bounds::Miner;
use matching::{Demand, Matching};

use super::snapshot::Bound;
use super::{Discovery, Snapshot};
use crate::cdcl::{Budget, Spent};
use crate::engine::Engine;
use crate::formula::LitTable;
use crate::proof::Step;
use crate::support::List;

const MAX_LITERALS_READ_AGAIN: usize = 200_000;

/// How supplies are recovered. Propagation sees through encodings, but may also lead astray.
#[derive(Clone, Copy)]
enum SupplySource {
    BinaryClauses,
    Propagation,
}

pub fn reason(merged: &mut Snapshot, engine: &mut Engine, budget: &mut Budget) -> Result<Discovery, Spent> {
    // "Exactly one of two" is an equivalence, so merging hides both its bounds. A small formula is read again.
    let is_read_again =
        engine.statistics().substituted > 0 && merged.clauses.items().len() <= MAX_LITERALS_READ_AGAIN;
    let mut unmerged = if is_read_again { Snapshot::of(engine, false, budget)? } else { None };
    let snapshot = unmerged.as_mut().unwrap_or(merged);
    // No proof states the steps that drop guards, and a given bound may need a literal that they make false.
    let unguarded = if snapshot.written_proof().is_none() && snapshot.bounds.is_empty() {
        guards::without_guards(snapshot, budget)?
    } else {
        None
    };
    match unguarded {
        Some(clauses) => find_excess(&mut snapshot.with_clauses(&clauses, budget)?, engine, budget),
        None => find_excess(snapshot, engine, budget),
    }
}

fn find_excess(
    snapshot: &mut Snapshot,
    engine: &mut Engine,
    budget: &mut Budget,
) -> Result<Discovery, Spent> {
    let mut clauses: List<u32> = (0..snapshot.clauses.len() as u32).collect();
    // Pigeons are long clauses.
    clauses.sort_by_key(|&index| std::cmp::Reverse(snapshot.clauses[index as usize].len()));
    budget.pay(clauses.len())?;
    let miner = Miner::new(snapshot);
    let mut matchings = [SupplySource::BinaryClauses, SupplySource::Propagation]
        .map(|reach| Matching::new(snapshot, &miner, reach));
    for start in
        (0..snapshot.bounds.len() as u32).map(Demand::Given).chain(clauses.into_iter().map(Demand::Clause))
    {
        for matching in &mut matchings {
            let has_failed = matching.find_excess(start, snapshot, budget);
            engine.stats_mut().cardinalities += std::mem::take(&mut matching.cardinalities);
            if has_failed? && is_contradictory(&matching.excess(), snapshot.variables()) {
                if snapshot.written_proof().is_some() {
                    proof::add_up(&matching.excess(), snapshot);
                }
                return Ok(Discovery::Answer(snapshot.refutation(Step::Entailed)));
            }
        }
    }
    Ok(Discovery::Nothing)
}

/// Whether no values satisfy the sum of `bounds`. The answer rests on this alone, and not on the matching.
fn is_contradictory(bounds: &[&Bound], variables: usize) -> bool {
    let mut counts = LitTable::filled(variables, 0usize);
    bounds.iter().flat_map(|bound| &bound.lits).for_each(|&lit| counts[lit] += 1);
    let least: usize = counts.as_slice().chunks(2).map(|both| both[0].min(both[1])).sum();
    least > bounds.iter().map(|bound| bound.most).sum()
}
