//! Cuts a formula again and again, into sides that share few variables.

use super::cutset::{self, CutLimits};
use super::refine::Bisection;
use super::{Hypergraph, som};
use crate::formula::{ClauseSet, Lit};
use crate::support::{Fifo, List};

#[derive(Clone, Copy)]
pub enum Cutter {
    Multilevel,
    Som,
}

/// A formula with one thin cut is likely to have more, and two modules in one side take the product of their times.
const TRIES_AFTER_A_CUT: u64 = 3;

impl Cutter {
    /// The maps cut once, as in their paper.
    fn max_sides(self) -> usize {
        match self {
            Self::Multilevel => 64,
            Self::Som => 2,
        }
    }

    fn bisect(
        self,
        graph: &Hypergraph,
        limits: CutLimits,
        tries: u64,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<List<bool>> {
        let Self::Som = self else { return cutset::bisect(graph, limits, tries, is_cancelled) };
        let least_weight = limits.least_weight(graph);
        let cut = (graph.total_weight() >= 2.0 * least_weight)
            .then(|| som::bisect(graph, least_weight, is_cancelled))??;
        Some(Bisection::new(graph, cut.is_left, least_weight))
            .filter(|cut| limits.admit(cut))
            .map(|cut| cut.is_left)
    }
}

/// The clauses of a formula, dealt out to sides. Larger sides come first.
pub struct Decomposition {
    pub side_of: List<u32>,
    pub sides: usize,
}

/// `None` if there is no cut within the limits, or if `is_cancelled` says so on the way.
pub fn decompose(
    clauses: &ClauseSet<Lit>,
    variables: usize,
    cutter: Cutter,
    limits: CutLimits,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Decomposition> {
    let mut numbers = List::filled(variables, u32::MAX);
    let mut uncut = Fifo::from([(0..clauses.len() as u32).collect::<List<u32>>()]);
    let mut sides: List<(usize, List<u32>)> = List::new();
    while let Some(piece) = uncut.pop_front() {
        if is_cancelled() {
            return None;
        }
        let graph = hypergraph(piece.iter().map(|&clause| &clauses[clause as usize]), &mut numbers);
        let has_room = sides.len() + uncut.len() + 1 < cutter.max_sides() && !is_cancelled();
        let tries = if piece.len() < clauses.len() { TRIES_AFTER_A_CUT } else { 1 };
        match has_room.then(|| cutter.bisect(&graph, limits, tries, is_cancelled)).flatten() {
            Some(is_left) => uncut.extend([true, false].map(|side| {
                piece
                    .iter()
                    .zip(&is_left)
                    .filter(|&(_, &left)| left == side)
                    .map(|(&clause, _)| clause)
                    .collect()
            })),
            None => sides.push((graph.pins.len(), piece)),
        }
    }
    sides.sort_by_key(|&(variables, _)| std::cmp::Reverse(variables));
    let mut decomposition = Decomposition { side_of: List::filled(clauses.len(), 0), sides: sides.len() };
    for (side, (_, piece)) in sides.iter().enumerate() {
        piece.iter().for_each(|&clause| decomposition.side_of[clause as usize] = side as u32);
    }
    (sides.len() > 1 && !is_cancelled()).then(|| decomposition.with_ties_last(clauses, variables))
}

/// `numbers` is scratch space, one `u32::MAX` for each variable.
fn hypergraph<'a>(clauses: impl Iterator<Item = &'a [Lit]>, numbers: &mut [u32]) -> Hypergraph {
    let (mut numbered, mut known) = (ClauseSet::default(), List::new());
    for clause in clauses {
        numbered.push(clause.iter().map(|lit| {
            let number = &mut numbers[lit.var().0 as usize];
            if *number == u32::MAX {
                *number = known.len() as u32;
                known.push(lit.var());
            }
            *number
        }));
    }
    known.iter().for_each(|var| numbers[var.0 as usize] = u32::MAX);
    Hypergraph::of_clauses(numbered, known.len())
}

impl Decomposition {
    /// For each variable, the sides that hold it in increasing order, each once for each occurrence.
    pub fn holders(&self, clauses: &ClauseSet<Lit>, variables: usize) -> ClauseSet<u8> {
        let by_side = self.clauses_by_side();
        ClauseSet::grouped(variables, |add| {
            for (side, indices) in by_side.iter().enumerate() {
                indices
                    .iter()
                    .flat_map(|&index| &clauses[index as usize])
                    .for_each(|lit| add(lit.var().0 as usize, side as u8));
            }
        })
    }

    pub fn clauses_by_side(&self) -> ClauseSet<u32> {
        ClauseSet::grouped(self.sides, |add| {
            self.side_of.iter().enumerate().for_each(|(clause, &side)| add(side as usize, clause as u32));
        })
    }

    /// The first side that holds a shared variable chooses its value, and later ones adapt. So a clause
    /// that merely ties in a variable of a later side moves there, where that variable is constrained.
    fn with_ties_last(mut self, clauses: &ClauseSet<Lit>, variables: usize) -> Self {
        const GUEST_SHARE: usize = 3;
        let holders = self.holders(clauses, variables);
        let main_holder = |sides: &[u8]| {
            sides.chunk_by(u8::eq).max_by_key(|run| run.len()).map_or((0, 0), |run| (run[0], run.len()))
        };
        let homes: List<(u8, usize)> = holders.iter().map(main_holder).collect();
        for (clause, side) in clauses.iter().zip(self.side_of.iter_mut()) {
            let here = *side as u8;
            for var in clause.iter().map(|lit| lit.var().0 as usize).filter(|&var| homes[var].0 > here) {
                let visits = holders[var].partition_point(|&other| other <= here)
                    - holders[var].partition_point(|&other| other < here);
                if visits * GUEST_SHARE <= homes[var].1 {
                    *side = (*side).max(homes[var].0.into());
                }
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Var;

    fn cut_variables(
        clauses: &ClauseSet<Lit>,
        variables: usize,
        limits: CutLimits,
    ) -> Option<(usize, Vec<usize>)> {
        let decomposition = decompose(clauses, variables, Cutter::Multilevel, limits, &mut || false)?;
        let holders = decomposition.holders(clauses, variables);
        Some((
            decomposition.sides,
            (0..variables).filter(|&var| holders[var].first() != holders[var].last()).collect(),
        ))
    }

    fn random_blocks(blocks: u32, size: u32) -> ClauseSet<Lit> {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut clauses = ClauseSet::default();
        for index in 0..blocks * size * 4 {
            let first = index % blocks * size;
            let mut vars: Vec<u32> = (first..first + size).collect();
            rng.shuffle(&mut vars);
            clauses.push(vars[..3].iter().map(|&var| Var(var).positive()));
        }
        clauses
    }

    const LIMITS: CutLimits = CutLimits { max_width: 20, least_side: 50, side_per_cut_variable: 8 };

    #[test]
    fn a_chain_of_blocks_is_cut_at_its_ties() {
        let mut clauses = random_blocks(6, 200);
        (0..5).for_each(|block| {
            clauses.push([block * 200 + 7, block * 200 + 209].map(|var| Var(var).positive()))
        });
        let (sides, cut) = cut_variables(&clauses, 1200, LIMITS).unwrap();
        assert_eq!((sides, cut.len()), (6, 5));
    }

    #[test]
    fn components_need_no_cut() {
        assert_eq!(cut_variables(&random_blocks(3, 100), 300, LIMITS), Some((3, vec![])));
    }

    #[test]
    fn a_hub_is_found_by_its_degree() {
        let mut clauses = random_blocks(2, 100);
        (0..200).for_each(|var| clauses.push([Var(var).positive(), Var(200).positive()]));
        assert_eq!(cut_variables(&clauses, 201, LIMITS), Some((2, vec![200])));
    }

    #[test]
    fn a_random_formula_has_no_thin_cut() {
        assert_eq!(cut_variables(&random_blocks(1, 400), 400, LIMITS), None);
    }

    /// The report cuts its example at x2 and x5. The variable graph is a path, so one variable is enough.
    #[test]
    fn the_cutset_reports_example_is_cut_in_the_middle() {
        let mut clauses = ClauseSet::default();
        for clause in [[1, 2], [-2, 3], [4, 5], [-1, -5i32]] {
            clauses.push(clause.map(|lit| Var(lit.unsigned_abs()).with_value(lit > 0)));
        }
        let limits = CutLimits { max_width: 2, least_side: 2, side_per_cut_variable: 0 };
        assert_eq!(cut_variables(&clauses, 6, limits), Some((2, vec![1])));
    }
}
