//! Counting: more pigeons than holes, in any disguise.
//!
//! Some constraints *demand* true literals, and others *supply* room for only so many. A matching of demands to
//! supplies either succeeds, or shows a set of demands that exceeds all that it can reach (Hall's theorem).
//! Adding those constraints up gives a contradiction.

mod bounds;
mod matching;
mod proof;

use bounds::Miner;
use matching::Matching;

use super::{Meter, Snapshot, Spent, Verdict};
use crate::engine::Engine;
use crate::formula::{Lit, LitTable};
use crate::proof::Step;
use crate::support::List;

/// At most `most` of `lits` are true: propagation makes the later ones false once so many earlier ones are.
struct Bound {
    lits: List<Lit>,
    most: usize,
}

pub fn reason(snapshot: &mut Snapshot, engine: &mut Engine, meter: &mut Meter) -> Result<Verdict, Spent> {
    let mut starts: List<u32> = (0..snapshot.clauses.len() as u32).collect();
    // Pigeons are long clauses.
    starts.sort_by_key(|&index| std::cmp::Reverse(snapshot.clauses[index as usize].len()));
    meter.pay(starts.len())?;
    let mut matching = Matching::new(snapshot, Miner::new(snapshot));
    for start in starts {
        let has_failed = matching.find_excess(start, snapshot, meter);
        engine.core_mut().stats_mut().cardinalities += std::mem::take(&mut matching.cardinalities);
        if let Some(bounds) = has_failed?.then(|| matching.excess()).filter(|bounds| is_contradictory(bounds, snapshot.variables())) {
            if snapshot.written_proof().is_some() {
                proof::add_up(&bounds, snapshot);
            }
            return Ok(Verdict::Answer(snapshot.refutation(Step::Entailed)));
        }
    }
    Ok(Verdict::Nothing)
}

/// Whether no values satisfy the sum of `bounds`. The answer rests on this alone, and not on the matching.
fn is_contradictory(bounds: &[&Bound], variables: usize) -> bool {
    let mut counts = LitTable::filled(variables, 0usize);
    bounds.iter().flat_map(|bound| &bound.lits).for_each(|&lit| counts[lit] += 1);
    let least: usize = counts.as_slice().chunks(2).map(|both| both[0].min(both[1])).sum();
    least > bounds.iter().map(|bound| bound.most).sum()
}
