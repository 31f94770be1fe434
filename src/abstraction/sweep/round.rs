//! A round of a sweep on one thread, and the steps that it shares with one on two.
//!
//! Each node in turn is merged by its shape, or compared with the leader of its class.

use super::Sweep;
use crate::abstraction::shape::{Premises, derive_equivalence};
use crate::abstraction::windows::{Comparison, Reduced, WindowLimits, Windows};
use crate::cdcl::Budget;
use crate::circuit::Node;
use crate::formula::Lit;
use crate::support::List;

/// What a proof earns the sweep, times the share of the visited nodes that merged: the more the circuit looks
/// like a miter, the more its last hard pairs are worth. A quick probe is just a sweep that earns nothing.
const TICKS_PER_PROOF: u64 = 300_000;
/// Below this share, the reward falls with its square. An unrolled circuit has merges too, but search does without them.
const SHARE_IN_A_MITER: f64 = 0.25;
/// The first nodes of a large circuit say little about the rest, so this share of all counts as visited too.
const UNSEEN_WEIGHT: f64 = 0.02;

impl Sweep {
    /// Visits the nodes that this round has yet to. False if the budget ends first.
    pub(super) fn finish_round(&mut self, budget: &mut Budget) -> bool {
        while (self.next as usize) < self.circuit.len() {
            let node = self.next;
            let is_in_batch = |input: &Lit| {
                self.batch.binary_search(&self.circuit.node(self.classes.root(*input).var())).is_ok()
            };
            if self.circuit.gate(node).is_some_and(|gate| gate.inputs.iter().any(is_in_batch)) {
                self.settle_batch(budget);
            }
            if self.is_turn_over(budget) {
                return false;
            }
            self.next = node + 1;
            if self.visit(node).is_some() {
                self.batch.push(node);
            }
        }
        self.settle_batch(budget);
        self.batch.is_empty()
    }

    /// Merges a node by its shape, or gives the pair that is left to compare.
    pub(super) fn visit(&mut self, node: Node) -> Option<[Lit; 2]> {
        self.visited = self.visited.max(node);
        let own = self.circuit.var(node).positive();
        (self.classes.root(own) == own && !self.merge_by_shape(node)).then(|| self.pair_of(node))?
    }

    fn merge_by_shape(&mut self, node: Node) -> bool {
        let Self { circuit, classes, shapes, windows: Windows { prover, .. }, .. } = self;
        let Some(gate) = circuit.gate(node) else { return false };
        prover.core.tick(4);
        let gate_of = |node: u32| circuit.gate(node).expect("only gates have shapes");
        let Some(([a, b], twin)) = shapes.find_equal(node, gate_of, classes) else { return false };
        prover.core.backtrack(0);
        let premises = Premises::of_twins(&[gate, twin], classes, &prover.core);
        derive_equivalence(&mut prover.core, [a, b], premises, classes);
        prover.core.propagate_root();
        self.merge([a, b]);
        true
    }

    /// Joins two classes. The earlier root stays, so the circuit stays in order.
    fn merge(&mut self, pair: [Lit; 2]) {
        let [a, b] = pair.map(|lit| self.classes.root(lit));
        let (staying, joining) =
            if self.circuit.node(a.var()) < self.circuit.node(b.var()) { (a, b) } else { (b, a) };
        if staying.var() != joining.var() {
            self.classes.join(staying, joining, |_| ());
            self.untold_joins.iter_mut().for_each(|joins| joins.push([staying, joining]));
            self.lookalikes.remove(self.circuit.node(joining.var()));
            self.proved.push([a, b]);
            self.merged += 1;
            self.unsubstituted.merges += 1;
        }
    }

    /// A node and the literal of its leader that it has always agreed with, unless it leads itself.
    pub(super) fn pair_of(&self, node: Node) -> Option<[Lit; 2]> {
        let leader = self.lookalikes.leader(node);
        let own = self.circuit.var(node).positive();
        let other = self
            .classes
            .root(self.circuit.var(leader).with_value(!self.lookalikes.are_opposite(node, leader)));
        (other.var() != own.var()).then_some([own, other])
    }

    /// Tries the nodes of the batch against the leaders of their ever smaller classes.
    /// Those that the budget leaves open stay in it.
    fn settle_batch(&mut self, budget: &mut Budget) {
        let mut nodes = std::mem::take(&mut self.batch);
        while !nodes.is_empty() && !self.is_turn_over(budget) {
            let pairs: List<[Lit; 2]> = nodes.iter().filter_map(|&node| self.pair_of(node)).collect();
            let mut given_up = List::new();
            for (pair, answer) in self.compare_some(&pairs, budget) {
                let node = self.circuit.node(pair[0].var());
                self.note(pair, answer, budget);
                if self.pair_of(node) == Some(pair) {
                    given_up.push(node);
                }
            }
            if budget.is_spent(&self.windows.prover.core) {
                given_up.clear();
            }
            given_up.sort_unstable();
            self.has_given_up |= !given_up.is_empty();
            nodes.retain(|&node| self.pair_of(node).is_some() && given_up.binary_search(&node).is_err());
        }
        self.batch = nodes;
    }

    /// Answers some of `pairs`, at least one. It stops at a counterexample, which may well settle others.
    fn compare_some(&mut self, pairs: &[[Lit; 2]], budget: &mut Budget) -> List<([Lit; 2], Comparison)> {
        let mut answers = List::new();
        for &pair in pairs {
            let answer = self.compare(pair, self.limits, budget);
            let is_last = matches!(answer, Comparison::Different(_)) || self.ticks() > self.pause_at;
            answers.push((pair, answer));
            if is_last {
                break;
            }
        }
        answers
    }

    pub(super) fn compare(
        &mut self,
        pair: [Lit; 2],
        limits: WindowLimits,
        budget: &mut Budget,
    ) -> Comparison {
        let Self { windows, circuit, classes, .. } = self;
        if budget.is_spent(&windows.prover.core) {
            return Comparison::Undecided;
        }
        windows.compare(Reduced { circuit, classes }, pair, limits, budget)
    }

    pub(super) fn note(&mut self, pair: [Lit; 2], answer: Comparison, budget: &mut Budget) {
        match answer {
            Comparison::Equal => {
                self.merge(pair);
                let share = self.merged as f64
                    / (f64::from(self.visited) + 100.0 + self.circuit.len() as f64 * UNSEEN_WEIGHT);
                let reward = (TICKS_PER_PROOF as f64 * share * (share / SHARE_IN_A_MITER).min(1.0)) as u64;
                self.allowance += reward;
                budget.extend(reward);
            }
            Comparison::Different(inputs) => self.simulate_near(&inputs),
            Comparison::Undecided => {}
        }
    }
}
