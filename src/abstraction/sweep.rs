//! SAT sweeping of a recovered circuit (Kuehlmann, ICCAD 2004; Mishchenko et al., ICCAD 2006).
//!
//! Simulation suggests which nodes are equal. From the inputs on, each is then merged by the shape of its
//! gate, proved equal in a window of its cone, or told apart by a counterexample that refines every class.
//! Only the gates are used, never the constraints on them: these may well have no model at all.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::circuit::{Circuit, Node};
use super::shape::{ShapeTable, derive_equivalence};
use super::simulate::{Block, Lookalikes, Simulator};
use super::windows::{Comparison, Reduced, Windows};
use super::{Candidates, Classes, Gates};
use crate::cdcl::{Budget, Core, Stop, TickLimit};
use crate::formula::{Lit, VarTable};
use crate::simplify::Instance;
use crate::support::{List, Pool};

const FIRST_CONFLICT_LIMIT: u64 = 100;
/// What a proof earns the sweep, times the share of the visited nodes that merged: the more the circuit looks
/// like a miter, the more its last hard pairs are worth. A quick probe is just a sweep that earns nothing.
const TICKS_PER_PROOF: u64 = 300_000;

#[derive(Default)]
pub struct Swept {
    pub merged: usize,
    /// It ran out of ticks while it was merging a good share of the nodes.
    pub was_cut_short: bool,
}

#[derive(Default)]
pub struct Unsubstituted {
    pub merges: usize,
    pub ticks: u64,
}

/// A sweep in progress. It has the gates and a prover of its own, so search may go on between its turns.
/// Only no variable may be removed meanwhile, because the proof must keep the gates.
pub struct Sweep {
    /// What it has done since its caller last substituted.
    pub unsubstituted: Unsubstituted,
    circuit: Circuit,
    classes: Classes,
    simulator: Simulator,
    lookalikes: Lookalikes,
    shapes: ShapeTable,
    windows: Windows,
    second: Option<(Pool, Windows)>,
    /// The ticks at which to ask for a second thread.
    second_at: u64,
    conflicts: u64,
    /// The ticks that it may still spend in all its turns. Proofs add to them.
    allowance: u64,
    spent: u64,
    prolongations: u32,
    /// The next node of this round, and whether the round has left a pair undecided.
    next: Node,
    has_given_up: bool,
    /// Nodes to compare with their leaders, in order. None reads another, so they can be proved at once.
    batch: List<Node>,
    proved: List<[Lit; 2]>,
    visited: Node,
    is_finished: bool,
    merged: usize,
    merged_when_compiled: usize,
    counterexamples: u64,
}

impl Sweep {
    /// Recovers the circuit and simulates it. What that leaves of `budget` is the sweep's allowance.
    /// Unless it `discovers`, it looks only at the nodes of the candidates.
    pub fn begin(
        core: &mut Core,
        candidates: &Candidates,
        discovers: bool,
        budget: &mut Budget,
    ) -> Option<Self> {
        let gates = Gates::extract(core, budget);
        if gates.len() == 0 || budget.is_spent(core) {
            return None;
        }
        let circuit = Circuit::new(&gates, core);
        let mut is_wanted = VarTable::filled(core.variables(), discovers);
        candidates.open_pairs().flatten().for_each(|lit| is_wanted[lit.var()] = true);
        let wanted = (1..circuit.len() as Node).filter(|&node| is_wanted[circuit.var(node)]).collect();
        let mut sweep = Self::new(core, circuit, wanted);
        sweep.simulate_randomly(budget);
        core.stats_mut().ticks = sweep.ticks();
        sweep.allowance = budget.left(core);
        Some(sweep)
    }

    /// Goes on for up to `ticks`, and adds the equivalences and units that it proves, for substitution to use.
    pub fn take_turn(
        &mut self,
        instance: &mut Instance,
        ticks: u64,
        has_second_thread: bool,
        stop: &mut Stop,
    ) {
        const TICKS_ALONE: u64 = 1_000_000;
        let start = instance.core.stats().ticks;
        self.windows.prover.core.stats_mut().ticks = start;
        // In later rounds the pairs are related and hard, and gain more from one prover's learned clauses.
        self.second_at = match instance.core.options().parallel_delay {
            _ if !has_second_thread || self.conflicts > FIRST_CONFLICT_LIMIT => u64::MAX,
            0 => 0,
            _ => start + TICKS_ALONE,
        };
        let assured = self.allowance.min(ticks);
        let mut budget = Budget::new(&instance.core, assured, stop).with_rewards_up_to(ticks - assured);
        while self.finish_round(&mut budget) {
            self.hand_over(instance);
            self.is_finished = !self.has_given_up || !instance.core.propagate_root();
            if self.is_finished {
                break;
            }
            self.begin_round();
        }
        self.hand_over(instance);
        let spent = instance.core.stats().ticks - start;
        (self.allowance, self.spent) = (self.allowance.saturating_sub(spent), self.spent + spent);
        self.unsubstituted.ticks += spent;
        self.is_finished |= !instance.core.propagate_root();
    }

    pub fn wants_another_turn(&self) -> bool {
        !self.is_finished && self.allowance > 0
    }

    /// Gives a sweep that was cut short half as many ticks again as it has had, up to three times.
    pub fn prolong(&mut self) {
        if self.is_going_well() && self.allowance == 0 && self.prolongations < 3 {
            (self.allowance, self.prolongations) = (self.spent / 2, self.prolongations + 1);
        }
    }

    /// Whether it has more to do, and is merging a good share of the nodes.
    pub fn is_going_well(&self) -> bool {
        !self.is_finished && 10 * self.merged > self.visited as usize
    }

    pub fn end(self, instance: &mut Instance, candidates: &mut Candidates) -> Swept {
        if candidates.open_pairs().next().is_some() {
            let own = self.literals_for(instance);
            let own = |lit: Lit| own[lit.var()].map(|own| own.negated_if(lit.is_negative()));
            candidates.refute_if(|a, b| own(a).zip(own(b)).is_some_and(|(a, b)| self.are_told_apart(a, b)));
        }
        let was_cut_short = self.is_going_well();
        self.windows.prover.dissolve();
        Swept { merged: self.merged, was_cut_short }
    }

    /// Takes its clauses out of the proof.
    pub fn dissolve(self) {
        self.windows.prover.dissolve();
    }

    fn new(core: &mut Core, circuit: Circuit, wanted: List<Node>) -> Self {
        let classes = Classes::new(core.variables());
        let mut simulator = Simulator::new(&circuit, &classes);
        simulator
            .inputs
            .iter()
            .for_each(|&input| simulator.values[input as usize] = Block::random(core.rng()));
        core.tick(simulator.run());
        let mut lookalikes = Lookalikes::new(&simulator.values, wanted);
        lookalikes.refine(&simulator.values);
        Self {
            windows: Windows::new(core, &circuit),
            unsubstituted: Unsubstituted::default(),
            second: None,
            second_at: u64::MAX,
            conflicts: FIRST_CONFLICT_LIMIT,
            allowance: 0,
            spent: 0,
            prolongations: 0,
            next: 1,
            has_given_up: false,
            circuit,
            classes,
            simulator,
            lookalikes,
            shapes: ShapeTable::default(),
            batch: List::new(),
            proved: List::new(),
            visited: 0,
            is_finished: false,
            merged: 0,
            merged_when_compiled: 0,
            counterexamples: 0,
        }
    }

    fn ticks(&self) -> u64 {
        self.windows.prover.core.stats().ticks
    }

    /// Goes on while patterns still split classes. Biased inputs reach what even ones never do.
    fn simulate_randomly(&mut self, budget: &mut Budget) {
        const PATIENCE: u32 = 12;
        let mut fruitless = 0;
        let mut share = budget.share(&self.windows.prover.core, 50);
        while fruitless < PATIENCE
            && !self.lookalikes.followers.is_empty()
            && !share.is_spent(&self.windows.prover.core)
        {
            let rng = self.windows.prover.core.rng();
            let (thinning, background) = (rng.u32(..6), rng.u32(..3));
            let run_length = 1 << rng.u32(..7);
            let mut base = Block::default();
            for (index, &input) in self.simulator.inputs.iter().enumerate() {
                if index % run_length == 0 {
                    base = if background == 2 { Block::random(rng) } else { Block::filled(background == 1) };
                }
                let noise = (0..thinning)
                    .fold(Block::random(rng), |sparse, _| sparse.zip(Block::random(rng), |a, b| a & b));
                self.simulator.values[input as usize] = base.zip(noise, |a, b| a ^ b);
            }
            fruitless =
                if self.refine() * 1000 > self.lookalikes.followers.len() { 0 } else { fruitless + 1 };
        }
    }

    fn refine(&mut self) -> usize {
        if 8 * (self.merged - self.merged_when_compiled) > self.simulator.gates() {
            self.simulator.compile(&self.circuit, &self.classes);
            self.merged_when_compiled = self.merged;
        }
        let others = self.lookalikes.followers.len() / 3 + self.simulator.inputs.len();
        self.windows.prover.core.tick(self.simulator.run() + others as u64);
        self.lookalikes.refine(&self.simulator.values)
    }

    /// Visits the nodes that this round has yet to. False if the budget ends first.
    fn finish_round(&mut self, budget: &mut Budget) -> bool {
        while (self.next as usize) < self.circuit.len() {
            let node = self.next;
            let is_in_batch = |input: &Lit| {
                self.batch.binary_search(&self.circuit.node(self.classes.root(*input).var())).is_ok()
            };
            if self.circuit.gate(node).is_some_and(|gate| gate.inputs.iter().any(is_in_batch)) {
                self.settle_batch(budget);
            }
            if budget.is_spent(&self.windows.prover.core) {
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

    /// A fresh prover gets the gates as they are now, without the nodes that were merged, and more patience.
    fn begin_round(&mut self) {
        let fresh = Windows::new(&mut self.windows.prover.core, &self.circuit);
        std::mem::replace(&mut self.windows, fresh).prover.dissolve();
        (self.next, self.has_given_up, self.shapes) = (1, false, ShapeTable::default());
        (self.conflicts, self.second_at) = (self.conflicts.saturating_mul(8), u64::MAX);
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
        while !nodes.is_empty() && !budget.is_spent(&self.windows.prover.core) {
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
        let Self { windows, second, circuit, classes, conflicts, .. } = self;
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
                is_over.fetch_or(matches!(answer, Comparison::Different(_)), Ordering::Relaxed);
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

    fn hand_over(&mut self, instance: &mut Instance) {
        let stats = instance.core.stats_mut();
        stats.swept += self.proved.len() as u64;
        stats.counterexamples += std::mem::take(&mut self.counterexamples);
        self.windows.prover.hand_over(instance, &std::mem::take(&mut self.proved));
        if let Some((_, mut other)) = self.second.take() {
            other.prover.hand_over(instance, &[]);
            other.prover.dissolve();
        }
    }

    /// For each variable of the search, which may have been renumbered since, its literal in the circuit.
    fn literals_for(&self, instance: &mut Instance) -> VarTable<Option<Lit>> {
        let mut literals = VarTable::filled(instance.core.variables(), None);
        for own in (0..self.circuit.len() as Node).rev().map(|node| self.circuit.var(node).positive()) {
            if let Some(lit) = self.windows.prover.literal_in(instance, own) {
                literals[lit.var()] = Some(own.negated_if(lit.is_negative()));
            }
        }
        literals
    }

    /// Simulates a counterexample, and 255 patterns near it, which often split further classes.
    fn simulate_near(&mut self, inputs: &[(Node, bool)]) {
        self.counterexamples += 1;
        let (rng, Simulator { values, inputs: all, .. }) =
            (self.windows.prover.core.rng(), &mut self.simulator);
        all.iter().for_each(|&input| values[input as usize] = Block::random(rng));
        inputs.iter().for_each(|&(input, value)| values[input as usize] = Block::filled(value));
        for pattern in (1..Block::PATTERNS).filter(|_| !inputs.is_empty()) {
            for _ in 0..=pattern / 128 {
                values[inputs[rng.usize(..inputs.len())].0 as usize].0[pattern / 64] ^= 1 << (pattern % 64);
            }
        }
        self.refine();
    }

    fn are_told_apart(&self, a: Lit, b: Lit) -> bool {
        let [a, b] = [a, b].map(|lit| self.classes.root(lit));
        let [first, second] = [a, b].map(|lit| self.circuit.node(lit.var()));
        self.lookalikes.leader(first) != self.lookalikes.leader(second)
            || self.lookalikes.are_opposite(first, second) != (a.is_negative() != b.is_negative())
    }
}
