//! SAT sweeping of a recovered circuit (Kuehlmann, ICCAD 2004; Mishchenko et al., ICCAD 2006).
//!
//! Simulation suggests which nodes are equal. From the inputs on, each is then merged by the shape of its
//! gate, proved equal in a window of its cone, or told apart by a counterexample that refines every class.
//! Only the gates are used, never the constraints on them: these may well have no model at all.

use super::circuit::{Circuit, Node};
use super::prover::{Prover, Verdict};
use super::shape::{ShapeTable, derive_equivalence};
use super::simulate::{Block, Lookalikes, Simulator};
use super::{Candidates, Classes, Gates};
use crate::cdcl::{Budget, Core};
use crate::formula::{Lit, VarTable};
use crate::support::List;

/// The nodes in the smallest and the largest window that is tried before the whole cone.
const FIRST_WINDOW: usize = 16;
const LAST_WINDOW: usize = 1000;
const FIRST_CONFLICT_LIMIT: u64 = 100;
/// What a proof earns the sweep, times the share of the visited nodes that merged: the more the circuit looks like a
/// miter, the more its last hard pairs are worth. A quick probe is just a sweep that earns nothing.
const TICKS_PER_PROOF: u64 = 300_000;

/// Adds the equivalences and units that it proves, for substitution to use. Gives their number.
/// Unless it may `discover`, it only looks at the variables of the candidates.
pub fn sweep(core: &mut Core, candidates: &mut Candidates, discover: bool, budget: &mut Budget) -> usize {
    let gates = Gates::extract(core, budget);
    if gates.len() == 0 || budget.is_spent(core) {
        return 0;
    }
    let circuit = Circuit::new(gates, core);
    let mut sweeper = Sweeper::new(core, circuit, candidates, discover);
    sweeper.simulate_randomly(budget);
    let mut conflicts = FIRST_CONFLICT_LIMIT;
    loop {
        let is_finished = sweeper.round(conflicts, budget);
        sweeper.prover.hand_over(core, &mut sweeper.proved);
        if is_finished || !core.propagate_root() || budget.is_spent(core) {
            break;
        }
        // A fresh prover gets the gates as they are now, without the nodes that were merged.
        std::mem::replace(&mut sweeper.prover, Prover::beside(core)).dissolve();
        sweeper.is_loaded.fill(false);
        conflicts *= 8;
    }
    candidates.refute_if(|a, b| sweeper.are_told_apart(a, b));
    sweeper.prover.dissolve();
    core.stats.swept += sweeper.merged as u64;
    core.stats.counterexamples += sweeper.counterexamples;
    sweeper.merged
}

struct Sweeper {
    circuit: Circuit,
    classes: Classes,
    simulator: Simulator,
    lookalikes: Lookalikes,
    prover: Prover,
    is_loaded: List<bool>,
    proved: List<[Lit; 2]>,
    merged: usize,
    merged_when_compiled: usize,
    counterexamples: u64,
}

impl Sweeper {
    fn new(core: &mut Core, circuit: Circuit, candidates: &Candidates, discover: bool) -> Self {
        let classes = Classes::new(core.variables());
        let mut simulator = Simulator::new(&circuit, &classes);
        simulator.inputs.iter().for_each(|&input| simulator.values[input as usize] = Block::random(&mut core.rng));
        core.stats.ticks += simulator.run();
        let mut is_wanted = VarTable::filled(core.variables(), discover);
        candidates.open_pairs().flatten().for_each(|lit| is_wanted[lit.var()] = true);
        let wanted = (1..circuit.len() as Node).filter(|&node| is_wanted[circuit.var(node)]).collect();
        let mut lookalikes = Lookalikes::new(&simulator.values, wanted);
        lookalikes.refine(&simulator.values);
        Self {
            is_loaded: List::filled(circuit.len(), false),
            prover: Prover::beside(core),
            circuit,
            classes,
            simulator,
            lookalikes,
            proved: List::new(),
            merged: 0,
            merged_when_compiled: 0,
            counterexamples: 0,
        }
    }

    /// Goes on while patterns still split classes. Biased inputs reach what even ones never do.
    fn simulate_randomly(&mut self, budget: &mut Budget) {
        const PATIENCE: u32 = 12;
        let mut fruitless = 0;
        let mut share = budget.share(&self.prover.core, 50);
        while fruitless < PATIENCE && !self.lookalikes.followers.is_empty() && !share.is_spent(&self.prover.core) {
            let rng = &mut self.prover.core.rng;
            let (thinning, background) = (rng.u32(..6), rng.u32(..3));
            let run_length = 1 << rng.u32(..7);
            let mut base = Block::default();
            for (index, &input) in self.simulator.inputs.iter().enumerate() {
                if index % run_length == 0 {
                    base = if background == 2 { Block::random(rng) } else { Block::filled(background == 1) };
                }
                let noise = (0..thinning).fold(Block::random(rng), |sparse, _| sparse.zip(Block::random(rng), |a, b| a & b));
                self.simulator.values[input as usize] = base.zip(noise, |a, b| a ^ b);
            }
            fruitless = if self.refine() * 1000 > self.lookalikes.followers.len() { 0 } else { fruitless + 1 };
        }
    }

    fn refine(&mut self) -> usize {
        if 8 * (self.merged - self.merged_when_compiled) > self.simulator.gates() {
            self.simulator.compile(&self.circuit, &self.classes);
            self.merged_when_compiled = self.merged;
        }
        let others = self.lookalikes.followers.len() / 3 + self.simulator.inputs.len();
        self.prover.core.stats.ticks += self.simulator.run() + others as u64;
        self.lookalikes.refine(&self.simulator.values)
    }

    /// Visits every node once. Tells whether all are settled.
    fn round(&mut self, conflicts: u64, budget: &mut Budget) -> bool {
        let mut shapes = ShapeTable::default();
        let mut is_finished = true;
        for node in 1..self.circuit.len() as Node {
            if budget.is_spent(&self.prover.core) {
                return false;
            }
            let own = self.circuit.var(node).positive();
            if self.classes.root(own) == own && !self.merge_by_shape(node, &mut shapes) {
                is_finished &= self.settle(node, conflicts, budget);
            }
        }
        if self.prover.core.options.x6 > 0 { eprintln!("round {conflicts}: nodes {} merged {} cex {} left {} ticks {} confl {}", self.circuit.len(), self.merged, self.counterexamples, self.lookalikes.followers.iter().filter(|&&n| self.lookalikes.leader(n) != n).count(), self.prover.core.stats.ticks, self.prover.core.stats.conflicts); }
        is_finished
    }

    fn merge_by_shape(&mut self, node: Node, shapes: &mut ShapeTable) -> bool {
        let Self { circuit, classes, prover, .. } = self;
        let Some(gate) = circuit.gate(node) else { return false };
        prover.core.stats.ticks += 4;
        let gate_of = |node: u32| circuit.gate(node).expect("only gates have shapes");
        let Some(([a, b], twin)) = shapes.find_equal(node, gate_of, classes) else { return false };
        prover.core.backtrack(0);
        derive_equivalence(&mut prover.core, a, b, &[gate, twin], classes);
        self.merge(a, b);
        true
    }

    /// Joins two roots. The earlier node stays, so the circuit stays in order.
    fn merge(&mut self, a: Lit, b: Lit) {
        let (staying, joining) = if self.circuit.node(a.var()) < self.circuit.node(b.var()) { (a, b) } else { (b, a) };
        if staying.var() != joining.var() {
            self.classes.join(staying, joining, |_| ());
            self.lookalikes.remove(self.circuit.node(joining.var()));
            self.proved.push([a, b]);
            self.merged += 1;
        }
    }

    /// Tries a node against the leaders of its ever smaller classes. Tells whether it got to the end.
    fn settle(&mut self, node: Node, conflicts: u64, budget: &mut Budget) -> bool {
        loop {
            let leader = self.lookalikes.leader(node);
            let own = self.circuit.var(node).positive();
            let other = self.classes.root(self.circuit.var(leader).with_value(!self.lookalikes.are_opposite(node, leader)));
            if other.var() == own.var() {
                return true;
            }
            match self.prove(own, other, conflicts, budget) {
                Verdict::Proved => {
                    self.merge(own, other);
                    budget.extend(TICKS_PER_PROOF * self.merged as u64 / (u64::from(node).max(2 * self.merged as u64) + 100));
                    return true;
                }
                Verdict::Refuted => self.simulate_counterexample(),
                Verdict::Undecided => return false,
            }
            if self.lookalikes.leader(node) == leader {
                return false;
            }
        }
    }

    /// A proof in a window holds for the circuit. A counterexample only counts once the window is the cone.
    fn prove(&mut self, a: Lit, b: Lit, conflicts: u64, budget: &mut Budget) -> Verdict {
        self.prover.clear_domain();
        [a, b].into_iter().for_each(|lit| _ = self.prover.domain.insert(lit.var()));
        let (mut opened, mut size) = (0, FIRST_WINDOW + self.prover.core.options.x3 as usize);
        loop {
            opened = self.widen(opened, size);
            let verdict = self.prover.prove_equal(a, b, conflicts, budget);
            if verdict == Verdict::Proved || opened == self.prover.domain.members().len() {
                return verdict;
            }
            size = if size < LAST_WINDOW { (4 + self.prover.core.options.x4 as usize) * size } else { usize::MAX };
        }
    }

    /// Takes in the gates of the window's nodes, nearest to the pair first, from `opened` up to `size`.
    /// Gives how many are opened then.
    fn widen(&mut self, mut opened: usize, size: usize) -> usize {
        while let Some(member) = self.prover.domain.members().get(opened).filter(|_| opened < size) {
            opened += 1;
            let node = self.circuit.node(member.var());
            self.load(node);
            self.prover.core.stats.ticks += 1;
            for &input in self.circuit.gate(node).map_or(&[][..], |gate| gate.inputs) {
                self.prover.domain.insert(self.classes.root(input).var());
            }
        }
        self.prover.enter_domain();
        opened
    }

    #[inline]
    fn load(&mut self, node: Node) {
        if !std::mem::replace(&mut self.is_loaded[node as usize], true)
            && let Some(gate) = self.circuit.gate(node)
        {
            gate.for_each_clause(|clause| self.prover.load(clause.iter().map(|&lit| self.classes.root(lit))));
        }
    }

    /// Simulates the prover's counterexample, and 255 patterns near it, which often split further classes.
    fn simulate_counterexample(&mut self) {
        self.counterexamples += 1;
        let Self { prover, simulator, circuit, .. } = self;
        let mut in_cone = List::new();
        for &input in &simulator.inputs {
            let var = circuit.var(input);
            simulator.values[input as usize] = if prover.core.trail.is_open(var.positive()) {
                Block::random(&mut prover.core.rng)
            } else {
                in_cone.push(input);
                Block::filled(prover.value(var))
            };
        }
        for pattern in (1..Block::PATTERNS).filter(|_| !in_cone.is_empty()) {
            for _ in 0..=pattern / 128 {
                let input = in_cone[prover.core.rng.usize(..in_cone.len())];
                simulator.values[input as usize].0[pattern / 64] ^= 1 << (pattern % 64);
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
