//! Completes gates that are encoded in one direction only (Plaisted and Greenbaum, 1986).
//!
//! An encoder may write just "o implies a and b", if o is only ever wanted true. Two such outputs need not be equal,
//! so they cannot merge. But making o true wherever its clauses allow spoils no model. The clauses that say so are
//! *blocked* (Kullmann, 1999): they keep a formula satisfiable, though not all of its models.

use super::table::{COLUMNS, TABLE_INPUTS, Table, negated_if};
use crate::formula::{ClauseSet, Lit, Var, VarTable, variables};
use crate::support::List;

/// Any formula has a few literals that look like this by chance. Their clauses would only be in the way.
const LEAST_PERCENT: usize = 10;
const MAX_CLAUSES: usize = 32;

/// The other halves, in an order in which each is blocked on its first literal.
pub fn missing_halves(clauses: &ClauseSet<Lit>, count: usize) -> ClauseSet<Lit> {
    let occurrences = clauses.occurrences(count);
    let clauses_with = |lit: Lit| occurrences[lit.0 as usize].iter().map(|&index| &clauses[index as usize]);
    // Peels the circuit from its outputs. A literal is ready once all clauses that want it true belong to gates above.
    let mut wanted_by: List<u32> = (0..2 * count).map(|lit| occurrences[lit].len() as u32).collect();
    let (mut is_taken, mut is_done) = (List::filled(clauses.len(), false), VarTable::filled(count, false));
    let mut outputs = List::new();
    let mut ready: List<Lit> =
        variables(count).flat_map(Var::both).filter(|lit| wanted_by[lit.0 as usize] == 0).collect();
    let mut take = |index: u32, ready: &mut List<Lit>| {
        if !std::mem::replace(&mut is_taken[index as usize], true) {
            for &lit in &clauses[index as usize] {
                wanted_by[lit.0 as usize] -= 1;
                ready.extend((wanted_by[lit.0 as usize] == 0).then_some(lit));
            }
        }
    };
    // The top is not known. It is the clauses whose literals no other clause wants true.
    let is_top = |lits: &[Lit]| lits.iter().all(|lit| occurrences[lit.0 as usize].len() == 1);
    (0..clauses.len() as u32)
        .filter(|&index| is_top(&clauses[index as usize]))
        .for_each(|index| take(index, &mut ready));
    let mut owned = List::filled(clauses.len(), false);
    // Breadth first. Otherwise the inputs of one twin would look like outputs that own the clauses of the other.
    let mut next = 0;
    while let Some(&output) = ready.get(next) {
        next += 1;
        let own = &occurrences[(!output).0 as usize];
        if !is_done[output.var()] && !own.is_empty() && own.iter().all(|&index| !owned[index as usize]) {
            is_done[output.var()] = true;
            own.iter().for_each(|&index| (owned[index as usize], _) = (true, take(index, &mut ready)));
            outputs.push(output);
        }
    }
    let (mut halves, mut completed) = (ClauseSet::default(), 0);
    // From the inputs up, so that the new clauses on a gate's inputs come after the inputs' own.
    let mut is_constrained = VarTable::filled(count, false);
    for &output in outputs.iter().rev() {
        let before = halves.items().len();
        if !is_constrained[output.var()] && complete(output, clauses_with(!output), &mut halves) {
            halves.items()[before..].iter().for_each(|lit| is_constrained[lit.var()] = true);
            completed += 1;
        }
    }
    let occurring =
        variables(count).filter(|var| var.both().iter().any(|&lit| clauses_with(lit).next().is_some()));
    if 100 * completed >= LEAST_PERCENT * occurring.count() { halves } else { ClauseSet::default() }
}

/// Adds the clauses that make `output` true wherever `own`, which are all that have its negation, hold without that.
fn complete<'c>(
    output: Lit,
    own: impl Iterator<Item = &'c [Lit]> + Clone,
    halves: &mut ClauseSet<Lit>,
) -> bool {
    let rest = |clause: &'c [Lit]| clause.iter().copied().filter(move |&lit| lit != !output);
    if own.clone().all(|clause| clause.len() == 2) {
        let mut half: List<Lit> = own.flat_map(rest).map(|lit| !lit).collect();
        half.make_set();
        if half.windows(2).any(|pair| pair[0] == !pair[1]) {
            return false;
        }
        halves.push([output].into_iter().chain(half));
    } else if let (Some(clause), 1) = (own.clone().next(), own.clone().count()) {
        rest(clause).for_each(|lit| halves.push([output, !lit]));
    } else {
        let mut inputs: List<Var> = own.clone().take(MAX_CLAUSES + 1).flat_map(rest).map(Lit::var).collect();
        inputs.make_set();
        if inputs.len() > TABLE_INPUTS || own.clone().count() > MAX_CLAUSES {
            return false;
        }
        let column =
            |lit: Lit| negated_if(COLUMNS[inputs.partition_point(|&var| var < lit.var())], lit.is_negative());
        let allowed =
            own.fold(Table::MAX, |all, clause| all & rest(clause).fold(0, |any, lit| any | column(lit)));
        let mut left = allowed;
        while left != 0 {
            // The first row that is left, widened as far as the output may be true.
            let row = left.trailing_zeros();
            let mut cube: List<Lit> =
                inputs.iter().zip(0..).map(|(var, at)| var.with_value(row >> at & 1 == 1)).collect();
            let rows = |cube: &[Lit], without: Option<Lit>| {
                cube.iter()
                    .filter(|&&lit| Some(lit) != without)
                    .fold(Table::MAX, |rows, &lit| rows & column(lit))
            };
            for lit in cube.clone() {
                if cube.len() > 1 && rows(&cube, Some(lit)) & !allowed == 0 {
                    cube.retain(|&other| other != lit);
                }
            }
            left &= !rows(&cube, None);
            halves.push([output].into_iter().chain(cube.iter().map(|&lit| !lit)));
        }
    }
    true
}
