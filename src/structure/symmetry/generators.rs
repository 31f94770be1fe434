//! Finds generators for the symmetries that fixing has left, and an order of the variables that suits them.
//!
//! Literals are pinned one after another until nothing can move. On the way back, each is mapped to the next.
//! For interchangeable rows, that gives the swaps of neighbours, which are all that it takes to sort them.

use super::{Breaking, Search};
use crate::cdcl::{Budget, Spent};
use crate::circuit::UnionFind;
use crate::formula::Lit;
use crate::structure::Snapshot;
use crate::support::List;

/// For each pinned literal. Refinement cannot tell some literals apart that no symmetry relates.
const MAX_FAILURES: usize = 3;

pub fn add_generators(
    search: &mut Search,
    breaking: &mut Breaking,
    snapshot: &Snapshot,
    budget: &mut Budget,
) -> Result<(), Spent> {
    if breaking.is_refuted {
        return Ok(());
    }
    let base = pin_all(search, breaking, snapshot, budget)?;
    let mut orbits = UnionFind::new(search.literals() as usize);
    for (index, &(lit, depth)) in base.iter().enumerate().rev() {
        search.undo(depth);
        let cell = search.left.cell_of(lit.0);
        let members = List::from(search.left.members(cell));
        budget.pay(members.len())?;
        let next =
            base[index + 1..].iter().map(|next| next.0.0).find(|&next| search.left.cell_of(next) == cell);
        let mut failures = 0;
        for other in next.into_iter().chain(members.iter().copied()) {
            if failures < MAX_FAILURES && !orbits.are_joined(lit.0, other) {
                let found = search.find(lit, Lit(other), snapshot, budget)?;
                failures += usize::from(found.is_none());
                found.iter().flat_map(|it| it.moves()).for_each(|(lit, image)| orbits.join(lit.0, image.0));
                breaking.generators.extend(found);
            }
        }
        breaking.log_group_size +=
            libm::log2(members.iter().filter(|&&it| orbits.are_joined(lit.0, it)).count() as f64);
    }
    Ok(())
}

/// Gives the pinned literals, each with the depth before it. Orders them first, and the others as they get alone.
fn pin_all(
    search: &mut Search,
    breaking: &mut Breaking,
    snapshot: &Snapshot,
    budget: &mut Budget,
) -> Result<List<(Lit, usize)>, Spent> {
    let is_free = |&lit: &Lit| snapshot.is_open(lit) && snapshot.occurs(lit.var());
    let mut movable: List<Lit> = (0..search.literals()).map(Lit).filter(is_free).collect();
    let (mut base, mut others, mut last_cell) = (List::new(), List::new(), None);
    loop {
        budget.pay(movable.len() / 2)?;
        let (colouring, settled) = (&search.left, others.len());
        others.extend(movable.iter().copied().filter(|lit| colouring.is_alone(lit.0)));
        others[settled..].sort_unstable_by_key(|lit| colouring.cell_of(lit.0));
        movable.retain(|lit| !colouring.is_alone(lit.0));
        // The smallest piece of the last cell lies along the same row. Without one, the largest cell is next.
        let size = |&cell: &u32| colouring.members(cell).len();
        let pieces = last_cell.into_iter().flat_map(|(start, end)| colouring.cells_in(start, end));
        let largest = || movable.iter().map(|lit| colouring.cell_of(lit.0)).max_by_key(size);
        let Some(cell) = pieces.filter(|cell| size(cell) > 1).min_by_key(size).or_else(largest) else {
            break;
        };
        let lit = Lit(*colouring.members(cell).iter().min().expect("no cell is empty"));
        last_cell = Some((cell, cell + size(&cell) as u32));
        base.push((lit, search.depth()));
        search.pin(lit, budget)?;
    }
    base.iter().map(|pinned| pinned.0).chain(others).for_each(|lit| breaking.append_to_order(lit));
    Ok(base)
}
