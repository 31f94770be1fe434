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
use crate::cdcl::{Budget, Core, Stop};
use crate::formula::{Lit, VarTable};
use crate::support::{List, Pool};

const FIRST_CONFLICT_LIMIT: u64 = 100;
/// What a proof earns the sweep, times the share of the visited nodes that merged: the more the circuit looks
/// like a miter, the more its last hard pairs are worth. A quick probe is just a sweep that earns nothing.
const TICKS_PER_PROOF: u64 = 300_000;
/// A second thread joins once the proofs have taken so long.
const TICKS_ALONE: u64 = 1_000_000;

#[derive(Clone, Copy)]
pub struct SweepMode {
    /// Look at all nodes, not only at those of the candidates.
    pub discovers: bool,
    pub has_second_thread: bool,
}

#[derive(Default)]
pub struct Swept {
    pub merged: usize,
    /// The budget ended a sweep that was merging a good share of the nodes.
    pub was_cut_short: bool,
}

/// Adds the equivalences and units that it proves, for substitution to use.
pub fn sweep(core: &mut Core, candidates: &mut Candidates, mode: SweepMode, budget: &mut Budget) -> Swept {
    let gates = Gates::extract(core, budget);
    if gates.len() == 0 || budget.is_spent(core) {
        return Swept::default();
    }
    let circuit = Circuit::new(gates, core);
    let mut sweeper = Sweeper::new(core, circuit, candidates, mode);
    sweeper.simulate_randomly(budget);
    loop {
        sweeper.round(budget);
        sweeper.hand_over(core);
        if sweeper.is_finished || !core.propagate_root() || budget.is_spent(core) {
            break;
        }
        // A fresh prover gets the gates as they are now, without the nodes that were merged.
        std::mem::replace(&mut sweeper.windows, Windows::new(core, &sweeper.circuit)).prover.dissolve();
        sweeper.conflicts *= 8;
        // The pairs that are left are related and hard, and gain more from one prover's learned clauses.
        sweeper.second_at = u64::MAX;
    }
    candidates.refute_if(|a, b| sweeper.are_told_apart(a, b));
    sweeper.windows.prover.dissolve();
    core.stats.swept += sweeper.merged as u64;
    core.stats.counterexamples += sweeper.counterexamples;
    Swept {
        merged: sweeper.merged,
        was_cut_short: !sweeper.is_finished && 10 * sweeper.merged > sweeper.visited as usize,
    }
}

struct Sweeper {
    circuit: Circuit,
    classes: Classes,
    simulator: Simulator,
    lookalikes: Lookalikes,
    windows: Windows,
    second: Option<(Pool, Windows)>,
    /// The ticks at which to ask for a second thread.
    second_at: u64,
    conflicts: u64,
    /// Nodes to compare with their leaders, in order. None reads another, so they can be proved at once.
    batch: List<Node>,
    proved: List<[Lit; 2]>,
    visited: Node,
    is_finished: bool,
    merged: usize,
    merged_when_compiled: usize,
    counterexamples: u64,
}

impl Sweeper {
    fn new(core: &mut Core, circuit: Circuit, candidates: &Candidates, mode: SweepMode) -> Self {
        let classes = Classes::new(core.variables());
        let mut simulator = Simulator::new(&circuit, &classes);
        simulator
            .inputs
            .iter()
            .for_each(|&input| simulator.values[input as usize] = Block::random(&mut core.rng));
        core.stats.ticks += simulator.run();
        let mut is_wanted = VarTable::filled(core.variables(), mode.discovers);
        candidates.open_pairs().flatten().for_each(|lit| is_wanted[lit.var()] = true);
        let wanted = (1..circuit.len() as Node).filter(|&node| is_wanted[circuit.var(node)]).collect();
        let mut lookalikes = Lookalikes::new(&simulator.values, wanted);
        lookalikes.refine(&simulator.values);
        let alone =
            if core.options.parallel_delay == 0 { 0 } else { TICKS_ALONE + 10 * circuit.len() as u64 };
        Self {
            windows: Windows::new(core, &circuit),
            second: None,
            second_at: if mode.has_second_thread { core.stats.ticks + alone } else { u64::MAX },
            conflicts: FIRST_CONFLICT_LIMIT,
            circuit,
            classes,
            simulator,
            lookalikes,
            batch: List::new(),
            proved: List::new(),
            visited: 0,
            is_finished: false,
            merged: 0,
            merged_when_compiled: 0,
            counterexamples: 0,
        }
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
            let rng = &mut self.windows.prover.core.rng;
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
        self.windows.prover.core.stats.ticks += self.simulator.run() + others as u64;
        self.lookalikes.refine(&self.simulator.values)
    }

    /// Visits every node once, and notes whether that settled all.
    fn round(&mut self, budget: &mut Budget) {
        let mut shapes = ShapeTable::default();
        self.is_finished = true;
        for node in 1..self.circuit.len() as Node {
            let is_in_batch = |input: &Lit| {
                self.batch.binary_search(&self.circuit.node(self.classes.root(*input).var())).is_ok()
            };
            if self.circuit.gate(node).is_some_and(|gate| gate.inputs.iter().any(is_in_batch)) {
                self.settle_batch(budget);
            }
            if budget.is_spent(&self.windows.prover.core) {
                self.is_finished = false;
                return;
            }
            self.visited = self.visited.max(node);
            let own = self.circuit.var(node).positive();
            if self.classes.root(own) == own
                && !self.merge_by_shape(node, &mut shapes)
                && self.pair_of(node).is_some()
            {
                self.batch.push(node);
            }
        }
        self.settle_batch(budget);
    }

    fn merge_by_shape(&mut self, node: Node, shapes: &mut ShapeTable) -> bool {
        let Self { circuit, classes, windows: Windows { prover, .. }, .. } = self;
        let Some(gate) = circuit.gate(node) else { return false };
        prover.core.stats.ticks += 4;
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
    fn settle_batch(&mut self, budget: &mut Budget) {
        let mut nodes = std::mem::take(&mut self.batch);
        while !nodes.is_empty() {
            let pairs: List<[Lit; 2]> = nodes.iter().filter_map(|&node| self.pair_of(node)).collect();
            let mut given_up = List::new();
            for (pair, answer) in self.compare(&pairs, budget) {
                let node = self.circuit.node(pair[0].var());
                match answer {
                    Comparison::Equal => {
                        self.merge(pair);
                        budget.extend(TICKS_PER_PROOF * self.merged as u64 / (u64::from(self.visited) + 100));
                    }
                    Comparison::Different(inputs) => self.simulate_near(&inputs),
                    Comparison::Undecided => {}
                }
                if self.pair_of(node) == Some(pair) {
                    given_up.push(node);
                }
            }
            given_up.sort_unstable();
            self.is_finished &= given_up.is_empty();
            nodes.retain(|&node| self.pair_of(node).is_some() && given_up.binary_search(&node).is_err());
        }
    }

    /// Answers some of `pairs`, at least one. A counterexample ends the turn, as it may well settle others.
    fn compare(&mut self, pairs: &[[Lit; 2]], budget: &mut Budget) -> List<([Lit; 2], Comparison)> {
        let Self { windows, second, circuit, classes, conflicts, .. } = self;
        let core = &mut windows.prover.core;
        if second.is_none() && pairs.len() > 1 && core.stats.ticks >= self.second_at {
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

        core.log.flush();
        let (start, allowance, mut more) = (other.prover.core.stats.ticks, budget.left(core), List::new());
        let (alive, ending) = std::sync::mpsc::channel::<()>();
        let help = || {
            let _alive = alive;
            let mut ask = |_| is_stopped.load(Ordering::Relaxed);
            let mut stop = Stop::new(&mut ask);
            let mut budget = Budget::new(&other.prover.core, allowance, &mut stop);
            more = work(other, &mut budget);
            other.prover.core.log.flush();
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
        windows.prover.core.stats.ticks += other.prover.core.stats.ticks - start;
        answers.extend(more);
        answers
    }

    fn hand_over(&mut self, core: &mut Core) {
        self.windows.prover.hand_over(core, &std::mem::take(&mut self.proved));
        if let Some((_, mut other)) = self.second.take() {
            other.prover.hand_over(core, &[]);
            other.prover.dissolve();
        }
    }

    /// Simulates a counterexample, and 255 patterns near it, which often split further classes.
    fn simulate_near(&mut self, inputs: &[(Node, bool)]) {
        self.counterexamples += 1;
        let (rng, Simulator { values, inputs: all, .. }) =
            (&mut self.windows.prover.core.rng, &mut self.simulator);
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
        if !self.circuit.contains(a.var()) || !self.circuit.contains(b.var()) {
            return false;
        }
        let [first, second] = [a, b].map(|lit| self.circuit.node(lit.var()));
        self.lookalikes.leader(first) != self.lookalikes.leader(second)
            || self.lookalikes.are_opposite(first, second) != (a.is_negative() != b.is_negative())
    }
}
