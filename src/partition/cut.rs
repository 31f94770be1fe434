//! One cut of a list of clauses, for those who want to see it.
#![allow(clippy::disallowed_types, reason = "only the command shows a cut")]

use super::cutset::{self, CutLimits};
use super::{Hypergraph, som};
use crate::formula::{ClauseSet, VarMap};
use crate::support::List;

/// How a [`Cut`] is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CutMethod {
    /// The better of a greedy cut by degree and a multilevel one.
    Multilevel,
    /// Self-organising maps, then simulated annealing.
    Som,
}

/// A neuron of the last self-organising map that won some clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapCell {
    /// Its row and column.
    pub position: (usize, usize),
    /// The side that its clauses are on, 0 or 1.
    pub side: usize,
    /// How many they are.
    pub clauses: usize,
}

/// Clauses dealt out to two sides that share few variables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cut {
    /// The side of each clause, 0 or 1.
    pub side_of: Vec<usize>,
    /// The variables that both sides hold, in increasing order, each with its occurrences on either side.
    pub shared: Vec<(i32, [usize; 2])>,
    /// For each side, the number of variables that only it holds.
    pub own_variables: [usize; 2],
    /// The rows of the last map, which is square. 0 for other methods.
    pub map_side: usize,
    /// That map's neurons.
    pub map: Vec<MapCell>,
}

impl Cut {
    /// The thinnest cut that `method` finds, however thick. `None` if the clauses are too few to part.
    pub fn find<'a>(clauses: impl IntoIterator<Item = &'a [i32]>, method: CutMethod) -> Option<Self> {
        let (mut numbers, mut names, mut numbered) = (VarMap::default(), List::new(), ClauseSet::default());
        for clause in clauses {
            let mut vars: List<u32> = clause.iter().map(|lit| lit.unsigned_abs()).collect();
            vars.make_set();
            names.extend(vars.iter().filter(|&&var| numbers.get(var).is_none()).map(|&var| var as i32));
            numbered.push(vars.iter().map(|&var| numbers.get_or_insert(var)));
        }
        let graph = Hypergraph::of_clauses(numbered, names.len());
        let limits = CutLimits {
            max_width: usize::MAX,
            least_side: (names.len() / 10).max(1),
            side_per_cut_variable: 0,
        };
        let (is_left, map_side, mut neurons) = match method {
            _ if graph.nodes() < 2 => return None,
            CutMethod::Multilevel => (cutset::bisect(&graph, limits, 1, &mut || false)?, 0, Vec::new()),
            CutMethod::Som => {
                let cut = som::bisect(&graph, limits.least_weight(&graph), &mut || false)?;
                let neurons = cut
                    .neuron_of
                    .iter()
                    .zip(&cut.is_left)
                    .map(|(&neuron, &left)| (neuron as usize, left))
                    .collect();
                (cut.is_left, cut.map_side, neurons)
            }
        };
        neurons.sort_unstable();
        let cell = |run: &[(usize, bool)]| MapCell {
            position: (run[0].0 / map_side, run[0].0 % map_side),
            side: usize::from(!run[0].1),
            clauses: run.len(),
        };
        let side_of: Vec<usize> = is_left.iter().map(|&left| usize::from(!left)).collect();
        let (mut shared, mut own_variables) = (Vec::new(), [0; 2]);
        for (&name, pins) in names.iter().zip(graph.pins.iter()) {
            match [0, 1].map(|side| pins.iter().filter(|&&clause| side_of[clause as usize] == side).count()) {
                [_, 0] => own_variables[0] += 1,
                [0, _] => own_variables[1] += 1,
                occurrences => shared.push((name, occurrences)),
            }
        }
        shared.sort_unstable();
        Some(Self {
            side_of,
            shared,
            own_variables,
            map_side,
            map: neurons.chunk_by(|a, b| a == b).map(cell).collect(),
        })
    }
}
