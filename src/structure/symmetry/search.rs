//! Finds a symmetry that maps one literal to another, and moves as little else as it can.
//!
//! Two colourings are refined side by side, and the search ends as soon as they differ only in cells of one vertex
//! (after Darga et al., DAC 2008). Where it has a choice, it swaps literals that share clauses. So it finds the swap
//! of two rows or columns of a matrix at the cost of their edges, and never backtracks. The crate canonaut would
//! find whole groups, but keeps a graph as a dense matrix and cannot be stopped.

use super::colouring::{Colouring, Graph};
use crate::cdcl::{Budget, Spent};
use crate::formula::{Lit, Var, VarTable, variables};
use crate::structure::Snapshot;
use crate::support::List;

/// The images that are tried for one literal.
const MAX_TRIES: usize = 3;

/// The variables that a symmetry moves, in increasing order, each with the image of its positive literal.
#[derive(Clone)]
pub struct Symmetry(pub List<(Var, Lit)>);

impl Symmetry {
    pub fn image(&self, lit: Lit) -> Lit {
        let found = self.0.binary_search_by_key(&lit.var(), |moved| moved.0);
        found.map_or(lit, |at| self.0[at].1.negated_if(lit.is_negative()))
    }

    /// Does to the images under `renaming` what this symmetry does to the literals themselves.
    pub fn conjugated_by(&self, renaming: &Self) -> Self {
        let renamed = self.0.iter().map(|&(var, image)| {
            let from = renaming.image(var.positive());
            (from.var(), renaming.image(image).negated_if(from.is_negative()))
        });
        let mut moved: List<_> = renamed.collect();
        moved.sort_unstable();
        Self(moved)
    }

    /// This symmetry, and then `next`.
    pub fn then(&self, next: &Self) -> Self {
        let vars = self.0.iter().chain(&next.0).map(|moved| moved.0);
        let mut moved: List<_> = vars.map(|var| (var, next.image(self.image(var.positive())))).collect();
        moved.retain(|&(var, image)| image != var.positive());
        moved.make_set();
        Self(moved)
    }

    /// Each literal that it moves, with its image.
    pub fn moves(&self) -> impl Iterator<Item = (Lit, Lit)> {
        self.0.iter().flat_map(|&(var, image)| [(var.positive(), image), (!var.positive(), !image)])
    }
}

pub struct Search {
    graph: Graph,
    /// The two are the same between searches. All symmetries keep the literals that they have singled out.
    pub left: Colouring,
    right: Colouring,
    /// Scratch space: the clauses that each variable shares with the one that needs an image.
    closeness: VarTable<u32>,
    is_moved: VarTable<bool>,
    occurring: usize,
    pub found: u64,
}

impl Search {
    /// `None` if refinement shows that less than this share of the variables can move.
    pub fn new(snapshot: &Snapshot, min_share: f64, budget: &mut Budget) -> Result<Option<Self>, Spent> {
        budget.pay(snapshot.clauses.items().len())?;
        let graph = Graph::of(snapshot);
        let mut left = Colouring::new(&graph);
        left.refine(&graph, budget)?;
        let occurring = variables(snapshot.variables()).filter(|&var| snapshot.occurs(var));
        let movable = occurring.clone().filter(|var| !left.is_alone(var.positive().0)).count();
        let occurring = occurring.count();
        if movable == 0 || (movable as f64) < min_share * occurring as f64 {
            return Ok(None);
        }
        budget.extend(8 * budget.paid());
        let (closeness, is_moved) =
            (VarTable::filled(snapshot.variables(), 0), VarTable::filled(snapshot.variables(), false));
        Ok(Some(Self { graph, right: left.clone(), left, closeness, is_moved, occurring, found: 0 }))
    }

    pub fn literals(&self) -> u32 {
        self.graph.literals
    }

    pub fn share_moved(&self) -> f64 {
        self.is_moved.as_slice().iter().filter(|&&it| it).count() as f64 / self.occurring as f64
    }

    /// Makes all later symmetries keep `lit`.
    pub fn pin(&mut self, lit: Lit, budget: &mut Budget) -> Result<(), Spent> {
        self.left.single_out(lit.0, &self.graph, budget)?;
        self.right.single_out(lit.0, &self.graph, budget).map(drop)
    }

    pub fn depth(&self) -> usize {
        self.left.splits.len()
    }

    pub fn undo(&mut self, depth: usize) {
        self.left.undo(depth);
        self.right.undo(depth);
    }

    /// `from` and `to` must share a cell. Finding none does not show that there is none.
    pub fn find(
        &mut self,
        from: Lit,
        to: Lit,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Result<Option<Symmetry>, Spent> {
        let (depth, before) = (self.depth(), budget.paid());
        let candidate = self.descend(from, to, snapshot, budget)?;
        self.undo(depth);

        let Some(symmetry) = candidate else { return Ok(None) };
        if !keeps_clauses(&symmetry, snapshot, budget)? {
            return Ok(None);
        }
        self.found += 1;
        symmetry.0.iter().for_each(|moved| self.is_moved[moved.0] = true);
        // Local symmetries would otherwise pay for the search of ever more of them.
        if 1000 * symmetry.0.len() >= self.occurring {
            budget.extend(3 * (budget.paid() - before));
        }
        Ok(Some(symmetry))
    }

    fn descend(
        &mut self,
        from: Lit,
        to: Lit,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Result<Option<Symmetry>, Spent> {
        // Only a literal that was split off, on either side, can be in different cells on the two.
        let (mut suspects, mut seen) = (List::new(), List::new());
        let (mut lit, mut images, mut is_first) = (from, List::filled(1, to), true);
        loop {
            let depth = self.depth();
            if !self.pair(lit, &images, budget)? {
                return Ok(None);
            }
            for &cell in self.left.splits[depth..].iter().filter(|&&cell| cell < self.graph.literals) {
                suspects.extend(self.left.members(cell).iter().chain(self.right.members(cell)).copied());
            }
            suspects.extend(std::mem::take(&mut is_first).then_some(to.0));
            lit = loop {
                let Some(suspect) = suspects.pop() else { return Ok(self.read_off(seen)) };
                if self.left.cell_of(suspect) != self.right.cell_of(suspect) {
                    seen.push(Lit(suspect).var());
                    if !self.left.is_alone(suspect) {
                        break Lit(suspect);
                    }
                }
            };
            images = self.images_for(lit, snapshot, budget)?;
        }
    }

    /// Singles out `lit` on the left, and on the right the first of `images` that splits the same cells.
    fn pair(&mut self, lit: Lit, images: &[Lit], budget: &mut Budget) -> Result<bool, Spent> {
        let depth = self.depth();
        let trace = self.left.single_out(lit.0, &self.graph, budget)?;
        for image in images {
            if self.right.single_out(image.0, &self.graph, budget)? == trace
                && self.right.splits[depth..] == self.left.splits[depth..]
            {
                return Ok(true);
            }
            self.right.undo(depth);
        }
        Ok(false)
    }

    /// The likeliest first: the literal that is already mapped to `lit`, and then those that are closest to it.
    fn images_for(&mut self, lit: Lit, snapshot: &Snapshot, budget: &mut Budget) -> Result<List<Lit>, Spent> {
        let mut images: List<Lit> =
            self.right.members(self.left.cell_of(lit.0)).iter().map(|&it| Lit(it)).collect();
        let preimage =
            self.right.is_alone(lit.0).then(|| Lit(self.left.members(self.right.cell_of(lit.0))[0]));
        let near = lit.var().both().into_iter().flat_map(|lit| snapshot.clauses_with(lit)).flatten();
        budget.pay(images.len() + near.clone().count() / 4)?;
        near.clone().for_each(|other| self.closeness[other.var()] += 1);
        images.sort_by_key(|&image| {
            let could_stay = self.left.cell_of(image.0) == self.right.cell_of(image.0);
            (Some(image) != preimage, could_stay, std::cmp::Reverse(self.closeness[image.var()]))
        });
        near.for_each(|other| self.closeness[other.var()] = 0);
        images.truncate(MAX_TRIES);
        Ok(images)
    }

    /// `None` unless the map is a permutation of the variables that it moves.
    fn read_off(&self, mut moved: List<Var>) -> Option<Symmetry> {
        moved.make_set();
        let image = |var: Var| Lit(self.right.members(self.left.cell_of(var.positive().0))[0]);
        let mut targets: List<Var> = moved.iter().map(|&var| image(var).var()).collect();
        targets.sort_unstable();
        (targets == moved).then(|| Symmetry(moved.iter().map(|&var| (var, image(var))).collect()))
    }
}

/// The final check, on which alone a symmetry is trusted.
fn keeps_clauses(symmetry: &Symmetry, snapshot: &Snapshot, budget: &mut Budget) -> Result<bool, Spent> {
    let mut image = List::new();
    for (lit, _) in symmetry.moves() {
        for clause in snapshot.clauses_with(lit) {
            budget.pay(1)?;
            // A clause is checked for the first of its literals that moves.
            if clause.iter().find(|&&other| symmetry.image(other) != other) == Some(&lit) {
                budget.pay(clause.len())?;
                image.clear();
                image.extend(clause.iter().map(|&other| symmetry.image(other)));
                image.sort_unstable();
                if !snapshot.contains(&image) {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}
