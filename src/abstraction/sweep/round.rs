//! One round of a sweep: each node in turn is merged by its shape, or compared with the leader of its class.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::Sweep;
use crate::abstraction::circuit::Node;
use crate::abstraction::shape::derive_equivalence;
use crate::abstraction::windows::{Comparison, Reduced, Windows};
use crate::cdcl::{Budget, Stop, TickLimit};
use crate::formula::Lit;
use crate::support::{List, Pool};

/// What a proof earns the sweep, times the share of the visited nodes that merged: the more the circuit looks
/// like a miter, the more its last hard pairs are worth. A quick probe is just a sweep that earns nothing.
const TICKS_PER_PROOF: u64 = 300_000;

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
            (self.next, self.visited) = (node + 1, self.visited.max(node));
            let own = self.circuit.var(node).positive();
            if self.classes.root(own) == own && !self.merge_by_shape(node) && self.pair_of(node).is_some() {
                self.batch.push(node);
            }
        }
        self.settle_batch(budget);
        self.batch.is_empty()
    }

    fn merge_by_shape(&mut self, node: Node) -> bool {
        let Self { circuit, classes, shapes, windows: Windows { prover, .. }, .. } = self;
        let Some(gate) = circuit.gate(node) else { return false };
        prover.core.tick(4);
        let gate_of = |node: u32| circuit.gate(node).expect("only gates have shapes");
        let Some(([a, b], twin)) = shapes.find_equal(node, gate_of, classes) else { return false };
        prover.core.backtrack(0);
        derive_equivalence(&mut prover.core, a, b, &[gate, twin], classes);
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
            self.lookalikes.remove(self.circuit.node(joining.var()));
            self.proved.push([a, b]);
            self.merged += 1;
            self.unsubstituted.merges += 1;
        }
    }

    /// A node and the literal of its leader that it has always agreed with, unless it leads itself.
    fn pair_of(&self, node: Node) -> Option<[Lit; 2]> {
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
            for (pair, answer) in self.compare(&pairs, budget) {
                let node = self.circuit.node(pair[0].var());
                match answer {
                    Comparison::Equal => {
                        self.merge(pair);
                        let reward = TICKS_PER_PROOF * self.merged as u64 / (u64::from(self.visited) + 100);
                        self.allowance += reward;
                        budget.extend(reward);
                    }
                    Comparison::Different(inputs) => self.simulate_near(&inputs),
                    Comparison::Undecided => {}
                }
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

    /// Answers some of `pairs`, at least one. A counterexample ends the turn, as it may well settle others.
    fn compare(&mut self, pairs: &[[Lit; 2]], budget: &mut Budget) -> List<([Lit; 2], Comparison)> {
        let Self { windows, second, circuit, classes, conflicts, pause_at, .. } = self;
        let core = &mut windows.prover.core;
        if second.is_none() && pairs.len() > 1 && core.stats().ticks >= self.second_at {
            *second = Pool::new(1).map(|pool| (pool, Windows::new(core, circuit)));
            self.second_at = if second.is_some() { 0 } else { u64::MAX };
        }
        let (next, is_over, is_stopped) =
            (AtomicUsize::new(0), AtomicBool::new(false), AtomicBool::new(false));
        let work = |windows: &mut Windows, budget: &mut Budget| {
            let mut answers = List::new();
            while !is_over.load(Ordering::Relaxed)
                && let Some(&pair) = pairs.get(next.fetch_add(1, Ordering::Relaxed))
            {
                let is_spent = budget.is_spent(&windows.prover.core);
                let answer = if is_spent {
                    Comparison::Undecided
                } else {
                    windows.compare(Reduced { circuit, classes }, pair, *conflicts, budget)
                };
                let is_late = windows.prover.core.stats().ticks > *pause_at;
                is_over.fetch_or(is_late || matches!(answer, Comparison::Different(_)), Ordering::Relaxed);
                answers.push((pair, answer));
            }
            answers
        };
        let Some((pool, other)) = second.as_mut().filter(|_| pairs.len() > 1) else {
            return work(windows, budget);
        };

        core.log_mut().flush();
        let (start, allowance, mut more) = (other.prover.core.stats().ticks, budget.left(core), List::new());
        let (alive, ending) = std::sync::mpsc::channel::<()>();
        let help = || {
            let _alive = alive;
            let mut ask = |_| is_stopped.load(Ordering::Relaxed);
            let mut stop = Stop::new(TickLimit::NONE, &mut ask);
            let mut budget = Budget::new(&other.prover.core, allowance, &mut stop);
            more = work(other, &mut budget);
            other.prover.core.log_mut().flush();
        };
        let mut answers = pool.alongside([help], || {
            let answers = work(windows, budget);
            // Only this thread may ask the caller, so it keeps doing so while the other finishes its proof.
            while ending.try_recv() == Err(std::sync::mpsc::TryRecvError::Empty) && !budget.is_interrupted() {
                std::thread::yield_now();
            }
            is_stopped.store(true, Ordering::Relaxed);
            answers
        });
        windows.prover.core.tick(other.prover.core.stats().ticks - start);
        answers.extend(more);
        answers
    }
}
