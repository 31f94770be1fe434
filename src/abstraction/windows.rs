//! Proves two nodes of a circuit equal in growing windows of their cones.

use super::prover::{Prover, Verdict};
use crate::cdcl::{Budget, Core};
use crate::circuit::{Circuit, Classes, Exhaustion, Node};
use crate::formula::{ClauseSet, Lit};
use crate::proof::{Step, Strength};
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
        let (mut opened, mut size, start) = (0, FIRST_WINDOW, self.prover.core.stats().ticks);
        loop {
            opened = self.widen(reduced, opened, size);
            let is_cone = opened == self.prover.domain.members().len();
            match self.prover.prove_equal(a, b, limits.conflicts, budget) {
                Verdict::Proved => return Comparison::Equal,
                Verdict::Refuted if is_cone => {
                    return Comparison::Different(self.input_values(reduced.circuit));
                }
                _ if is_cone => {
                    return self.exhaust(reduced, [a, b], self.prover.core.stats().ticks - start, budget);
                }
                _ if size >= limits.largest_window || budget.is_spent(&self.prover.core) => {
                    return Comparison::Undecided;
                }
                _ => size = if size < LAST_WINDOW { 4 * size } else { usize::MAX },
            }
        }
    }

    /// Runs through all values of the cone's inputs, if that costs little beside the search that has `failed` on it.
    fn exhaust(
        &mut self,
        Reduced { circuit, classes }: Reduced,
        [a, b]: [Lit; 2],
        failed: u64,
        budget: &mut Budget,
    ) -> Comparison {
        /// So many times that search. It is sure to settle the pair, which a longer search is not.
        const PATIENCE: u64 = 16;
        const MAX_INPUTS: usize = 30;
        const PAGES_BETWEEN_POLLS: u64 = 64;
        let Prover { core, domain, .. } = &mut self.prover;
        let may_skip_steps = core.log().proof().is_none_or(|proof| proof.strength() == Strength::Unlimited);
        let inputs = domain.members().iter().filter(|lit| circuit.gate(circuit.node(lit.var())).is_none());
        if !core.options().exhaustion || !may_skip_steps || inputs.count() > MAX_INPUTS {
            return Comparison::Undecided;
        }
        let mut differ = ClauseSet::default();
        [[a, b], [!a, !b]].iter().for_each(|clause| differ.push_slice(clause));
        core.tick(domain.members().len() as u64 + circuit.len() as u64 / 64);
        let exhaustion = Exhaustion::new(circuit, &differ, |lit| classes.root(lit));
        let Some(exhaustion) =
            exhaustion.filter(|it| it.ticks() <= (PATIENCE * failed).min(budget.left(core)))
        else {
            return Comparison::Undecided;
        };
        for first in (0..exhaustion.pages()).step_by(PAGES_BETWEEN_POLLS as usize) {
            let end = exhaustion.pages().min(first + PAGES_BETWEEN_POLLS);
            if budget.is_spent(core) {
                return Comparison::Undecided;
            }
            core.tick((end - first) * exhaustion.ticks_per_page());
            if let Some(inputs) = exhaustion.search(first..end) {
                return Comparison::Different(inputs);
            }
        }
        for tie in [[!a, b], [a, !b]].into_iter().filter(|tie| !tie.contains(&Lit::TRUE)) {
            let tie: List<Lit> = tie.into_iter().filter(|&lit| lit != Lit::FALSE).collect();
            self.prover.core.log_mut().record(Step::Entailed, &tie);
            self.prover.load(tie.into_iter());
        }
        self.prover.core.backtrack(0);
        self.prover.core.propagate_root();
        Comparison::Equal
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
