//! Proves two nodes of a circuit equal in growing windows of their cones.

use super::Classes;
use super::circuit::{Circuit, Node};
use super::prover::{Prover, Verdict};
use crate::cdcl::{Budget, Core};
use crate::formula::Lit;
use crate::support::List;

/// The nodes in the smallest and the largest window that is tried before the whole cone.
const FIRST_WINDOW: usize = 16;
const LAST_WINDOW: usize = 1000;

/// Where a comparison gives up.
#[derive(Clone, Copy)]
pub struct WindowLimits {
    /// For each window.
    pub conflicts: u64,
    pub largest_window: usize,
}

pub enum Comparison {
    Equal,
    /// The values of the inputs in the cones that tell them apart.
    Different(List<(Node, bool)>),
    Undecided,
}

impl Comparison {
    /// `None` if it was the budget that left the pair undecided, and not the limit of conflicts.
    pub fn unless_cut_short(self, core: &Core, budget: &mut Budget) -> Option<Self> {
        (!matches!(self, Self::Undecided) || !budget.is_spent(core)).then_some(self)
    }
}

/// The circuit as it stands: its gates read the roots of their inputs.
#[derive(Clone, Copy)]
pub struct Reduced<'a> {
    pub circuit: &'a Circuit,
    pub classes: &'a Classes,
}

pub struct Windows {
    pub prover: Prover,
    /// For each node whose gate the prover has, an odd hash of the roots that it reads there.
    loaded: List<u32>,
}

impl Windows {
    pub fn new(core: &mut Core, circuit: &Circuit) -> Self {
        Self { prover: Prover::beside(core), loaded: List::filled(circuit.len(), 0) }
    }

    /// A proof in a window holds for the circuit. A counterexample only counts once the window is the cone.
    pub fn compare(
        &mut self,
        reduced: Reduced,
        [a, b]: [Lit; 2],
        limits: WindowLimits,
        budget: &mut Budget,
    ) -> Comparison {
        self.prover.clear_domain();
        [a, b].into_iter().for_each(|lit| _ = self.prover.domain.insert(lit.var()));
        let (mut opened, mut size) = (0, FIRST_WINDOW);
        loop {
            opened = self.widen(reduced, opened, size);
            let is_cone = opened == self.prover.domain.members().len();
            match self.prover.prove_equal(a, b, limits.conflicts, budget) {
                Verdict::Proved => return Comparison::Equal,
                Verdict::Refuted if is_cone => {
                    return Comparison::Different(self.input_values(reduced.circuit));
                }
                _ if is_cone || size >= limits.largest_window || budget.is_spent(&self.prover.core) => {
                    return Comparison::Undecided;
                }
                _ => size = if size < LAST_WINDOW { 4 * size } else { usize::MAX },
            }
        }
    }

    /// Takes in the gates of the window's nodes, nearest to the pair first, from `opened` up to `size`.
    /// Gives how many are opened then.
    fn widen(&mut self, Reduced { circuit, classes }: Reduced, mut opened: usize, size: usize) -> usize {
        while let Some(member) = self.prover.domain.members().get(opened).filter(|_| opened < size) {
            opened += 1;
            let node = circuit.node(member.var());
            let Some(gate) = circuit.gate(node) else { continue };
            let mut roots = 1;
            for root in gate.inputs.iter().map(|&input| classes.root(input).var()) {
                self.prover.domain.insert(root);
                roots = (2 * root.0).wrapping_add(roots);
            }
            // On two threads, an input may be merged after its reader was loaded.
            if std::mem::replace(&mut self.loaded[node as usize], roots) != roots {
                gate.for_each_clause(|clause| self.prover.load_as_roots(clause, classes));
            }
            self.prover.core.tick(1);
        }
        self.prover.enter_domain();
        opened
    }

    fn input_values(&self, circuit: &Circuit) -> List<(Node, bool)> {
        let nodes = self
            .prover
            .domain
            .members()
            .iter()
            .map(|lit| (circuit.node(lit.var()), self.prover.value(lit.var())));
        nodes.filter(|&(node, _)| node != 0 && circuit.gate(node).is_none()).collect()
    }
}
