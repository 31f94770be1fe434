//! Fixes literals outright (after Anders, Codel and Heule, "Orbitopal fixing in SAT", 2025).
//!
//! One literal of a clause is true. If symmetries map them all to each other, it may as well be the first.
//! So the first pigeon takes the first hole, and the vertices of a clique take the first colours.

use super::{Breaking, Search, Symmetry};
use crate::cdcl::{Budget, Spent};
use crate::circuit::UnionFind;
use crate::formula::{Lit, VarTable};
use crate::structure::Snapshot;
use crate::support::{Fifo, List, Map};

const MAX_FAILURES: usize = 4;

/// Leaves the fixed literals true in the snapshot, and pinned in the search.
pub fn fix_literals(
    search: &mut Search,
    breaking: &mut Breaking,
    needs_witnesses: bool,
    snapshot: &mut Snapshot,
    budget: &mut Budget,
) -> Result<(), Spent> {
    let (mut known, mut failed) = (List::new(), List::new());
    while failed.len() < MAX_FAILURES && !breaking.is_refuted {
        let before = budget.paid();
        let Some(lits) = best_clause(search, &failed, snapshot, budget)? else { break };
        if !are_interchangeable(&lits, &mut known, search, snapshot, budget)? {
            failed.push(lits[0]);
            continue;
        }
        let witnesses = if needs_witnesses { witnesses(&lits, &known, budget)? } else { List::new() };
        breaking.fix(lits[0], lits.len(), witnesses);
        budget.extend(budget.paid() - before);
        known.retain(|symmetry| symmetry.image(lits[0]) == lits[0]);
        breaking.is_refuted = !snapshot.assume_all(&lits[..1], budget)?;
        search.pin(lits[0], budget)?;
    }
    Ok(())
}

/// The open literals of a clause that has them all in one cell.
///
/// Fixing is only worth what it propagates, and best if that shortens other such clauses: this is how a clique
/// is grown greedily.
fn best_clause(
    search: &Search,
    failed: &[Lit],
    snapshot: &mut Snapshot,
    budget: &mut Budget,
) -> Result<Option<List<Lit>>, Spent> {
    let mut longest: Map<u32, List<Lit>> = Map::default();
    let (mut is_candidate, mut open) = (VarTable::filled(snapshot.variables(), false), List::new());
    budget.pay(snapshot.clauses.items().len() / 4)?;
    for clause in snapshot.clauses.iter().filter(|clause| !clause.iter().any(|&lit| snapshot.is_true(lit))) {
        open.assign(clause);
        open.retain(|&lit| snapshot.is_open(lit));
        let cell = search.left.cell_of(open[0].0);
        if open.iter().all(|lit| search.left.cell_of(lit.0) == cell) && !failed.contains(&open[0]) {
            open.iter().for_each(|lit| is_candidate[lit.var()] |= clause.len() > 2);
            let best = longest.entry(cell).or_default();
            if open.len() > best.len() {
                best.assign(&open);
            }
        }
    }
    let (level, start, mut best) = (snapshot.level(), snapshot.trail().len(), None);
    for lits in longest.into_iter().map(|(_, it)| it) {
        let is_consistent = snapshot.assume_all(&lits[..1], budget)?;
        let implied = &snapshot.trail()[start + 1..];
        let elsewhere =
            implied.iter().filter(|&&lit| is_candidate[lit.var()] && lits.binary_search(&!lit).is_err());
        let score = (!is_consistent, elsewhere.count(), implied.len());
        snapshot.retract(level);
        if score > best.as_ref().map_or((false, 0, 0), |(score, _)| *score) {
            best = Some((score, lits));
        }
    }
    Ok(best.map(|(_, lits)| lits))
}

/// For a proof: a symmetry that maps the first literal to each of the others, which `known` ones relate it to.
fn witnesses(lits: &[Lit], known: &[Symmetry], budget: &mut Budget) -> Result<List<Symmetry>, Spent> {
    let first = lits[0];
    let mut reached: Map<Lit, Symmetry> = [(first, Symmetry(List::new()))].into_iter().collect();
    let (mut queue, mut missing) = (Fifo::from([first]), lits.len() - 1);
    while let Some(lit) = queue.pop_front().filter(|_| missing > 0) {
        budget.pay(known.len())?;
        for step in known {
            let target = step.image(lit);
            if !reached.contains_key(&target) {
                // Conjugating moves no more variables than before, which keeps the proof small.
                let (before, keeps_first) = (&reached[&lit], step.image(first) == first);
                let witness = if keeps_first { before.conjugated_by(step) } else { before.then(step) };
                budget.pay(witness.0.len())?;
                reached.insert(target, witness);
                queue.push_back(target);
                missing -= usize::from(lits.contains(&target));
            }
        }
    }
    Ok(lits[1..].iter().map(|lit| reached.remove(lit).expect("it is in the orbit")).collect())
}

/// Swaps of neighbours are sought, because all but one of them still serve once the first literal is pinned.
fn are_interchangeable(
    lits: &[Lit],
    known: &mut List<Symmetry>,
    search: &mut Search,
    snapshot: &Snapshot,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    let mut orbits = UnionFind::new(search.literals() as usize);
    known.iter().flat_map(Symmetry::moves).for_each(|(lit, image)| orbits.join(lit.0, image.0));
    budget.pay(known.iter().map(|symmetry| symmetry.0.len()).sum())?;
    for pair in lits.windows(2) {
        if !orbits.are_joined(pair[0].0, pair[1].0) {
            let Some(symmetry) = search.find(pair[0], pair[1], snapshot, budget)? else { return Ok(false) };
            symmetry.moves().for_each(|(lit, image)| orbits.join(lit.0, image.0));
            known.push(symmetry);
        }
    }
    Ok(true)
}
