//! SAT sweeping of a recovered circuit (Kuehlmann, ICCAD 2004; Mishchenko et al., ICCAD 2006).
//!
//! Simulation suggests which nodes are equal. From the inputs on, each is then merged by the shape of its
//! gate, proved equal in a window of its cone, or told apart by a counterexample that refines every class.
//! Only the gates are used, never the constraints on them: these may well have no model at all.

mod assistant;
mod patterns;
mod regions;
mod round;

use std::sync::Arc;

use super::Candidates;
use super::shape::ShapeTable;
use super::windows::{WindowLimits, Windows};
use crate::cdcl::{Budget, Core};
use crate::circuit::{Block, Circuit, Classes, Gates, Lookalikes, Node, Simulator};
use crate::formula::{Lit, VarTable};
use crate::simplify::Instance;
use crate::support::{List, SpareCore};

const FIRST_CONFLICT_LIMIT: u64 = 100;

/// How often a sweep that is going well gets half as many ticks again as it has had, when it has run out.
const MAX_PROLONGATIONS: u32 = 3;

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
    circuit: Arc<Circuit>,
    classes: Classes,
    simulator: Simulator,
    lookalikes: Lookalikes,
    shapes: ShapeTable,
    windows: Windows,
    /// The prover of a second thread, between its turns.
    assistant: Option<Windows>,
    /// During those turns, the joins that it has yet to hear of.
    untold_joins: Option<List<[Lit; 2]>>,
    /// Whether the last hard pair stayed undecided. Then the next likely will too, and no region waits for it.
    is_stuck: bool,
    limits: WindowLimits,
    /// The ticks that it may still spend in all its turns. Proofs add to them.
    allowance: u64,
    spent: u64,
    /// What it had spent after the last turn that merged a hundredth of all its merges.
    spent_fruitfully: u64,
    pause_at: u64,
    prolongations: u32,
    /// The next node of this round, and whether the round has left a pair undecided.
    next: Node,
    has_given_up: bool,
    /// Nodes to compare with their leaders, in order. None reads another, so they can be proved in any order.
    batch: List<Node>,
    proved: List<[Lit; 2]>,
    visited: Node,
    is_finished: bool,
    merged: usize,
    merged_when_compiled: usize,
    counterexamples: u64,
    assisted_pairs: u64,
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
        let gates = budget.read(|budget| Gates::extract(core, budget)).ok()?;
        if gates.len() == 0 || budget.is_spent(core) {
            return None;
        }
        let circuit = budget.read(|_| Circuit::of(&gates, core)).ok()?;
        let mut is_wanted = VarTable::filled(core.variables(), discovers);
        candidates.open_pairs().flatten().for_each(|lit| is_wanted[lit.var()] = true);
        let wanted = (1..circuit.len() as Node).filter(|&node| is_wanted[circuit.var(node)]).collect();
        let mut sweep = budget.read(|_| Self::new(core, circuit, wanted)).ok()?;
        sweep.simulate_randomly(budget);
        core.stats_mut().ticks = sweep.ticks();
        sweep.allowance = budget.left(core);
        Some(sweep)
    }

    /// Goes on as far as `turn` lasts, and adds the equivalences and units that it proves, for substitution to use.
    pub fn take_turn(&mut self, instance: &mut Instance, spare_core: Option<&SpareCore>, turn: &mut Budget) {
        let (ticks, allowance) =
            (turn.most_left(&instance.core).max(instance.core.size()), self.allowance + self.spent);
        let (start, merged) = (instance.core.stats().ticks, self.merged);
        self.windows.prover.core.stats_mut().ticks = start;
        // Most sweeps are over before a second prover would pay.
        let assisted_at = start + (instance.core.options().parallel_delay / 8).saturating_sub(self.spent);
        // A proof that is cut off starts again, so the last of a turn may take as long again as the turn.
        self.pause_at = start.saturating_add(ticks);
        let ticks = ticks.saturating_mul(2);
        let assured = self.allowance.min(ticks);
        let mut budget = turn.for_ticks(&instance.core, assured).with_rewards_up_to(ticks - assured);
        let mut finish_round = |sweep: &mut Self| match spare_core {
            Some(core) => sweep.finish_round_assisted(core, assisted_at, &mut budget),
            None => sweep.finish_round(&mut budget),
        };
        while finish_round(self) {
            self.hand_over(instance);
            self.is_finished = !self.has_given_up || !instance.core.propagate_root();
            if self.is_finished {
                break;
            }
            self.begin_round();
        }
        self.hand_over(instance);
        let spent = instance.core.stats().ticks - start;
        self.pay(spent);
        self.unsubstituted.ticks += spent;
        if 100 * (self.merged - merged) > self.merged {
            self.spent_fruitfully = self.spent;
        }
        self.is_finished |= !instance.core.propagate_root();
        if self.is_going_well() && self.allowance == 0 && self.prolongations < MAX_PROLONGATIONS {
            (self.allowance, self.prolongations) = (self.spent / 2, self.prolongations + 1);
        }
        if self.wants_another_turn() {
            turn.extend((self.allowance + self.spent).saturating_sub(allowance));
        } else if self.merged > 0 && self.is_finished {
            turn.extend((self.allowance + self.spent).saturating_sub(allowance).min(spent));
        }
    }

    /// The circuit, and the nodes of it that no pattern has told apart.
    pub fn lookalikes(&self) -> (&Circuit, &Lookalikes) {
        (&self.circuit, &self.lookalikes)
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether it has decided every pair.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    pub fn wants_another_turn(&self) -> bool {
        !self.is_finished && self.allowance > 0
    }

    /// Whether it is going well, and has been in the latter half of its time.
    pub fn is_still_merging(&self) -> bool {
        self.is_going_well() && self.spent <= 2 * self.spent_fruitfully
    }

    /// Whether it has more to do, and has merged a good share of the nodes.
    fn is_going_well(&self) -> bool {
        !self.is_finished && 10 * self.merged > self.visited as usize
    }

    pub fn end(self, instance: &mut Instance, candidates: &mut Candidates) {
        if candidates.open_pairs().next().is_some() {
            let own = self.literals_for(instance);
            let own = |lit: Lit| own[lit.var()].map(|own| own.negated_if(lit.is_negative()));
            candidates.refute_if(|a, b| own(a).zip(own(b)).is_some_and(|(a, b)| self.are_told_apart(a, b)));
        }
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
            assistant: None,
            untold_joins: None,
            is_stuck: false,
            limits: WindowLimits { conflicts: FIRST_CONFLICT_LIMIT, largest_window: usize::MAX },
            allowance: 0,
            spent: 0,
            spent_fruitfully: 0,
            pause_at: 0,
            prolongations: 0,
            next: 1,
            has_given_up: false,
            circuit: Arc::new(circuit),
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
            assisted_pairs: 0,
        }
    }

    fn ticks(&self) -> u64 {
        self.windows.prover.core.stats().ticks
    }

    fn pay(&mut self, ticks: u64) {
        (self.allowance, self.spent) = (self.allowance.saturating_sub(ticks), self.spent + ticks);
    }

    fn is_turn_over(&self, budget: &mut Budget) -> bool {
        budget.is_spent(&self.windows.prover.core) || self.ticks() > self.pause_at
    }

    /// A fresh prover gets the gates as they are now, without the nodes that were merged, and more patience.
    fn begin_round(&mut self) {
        self.windows = Windows::new(&mut self.windows.prover.core, &self.circuit);
        (self.next, self.has_given_up, self.shapes) = (1, false, ShapeTable::default());
        (self.limits.conflicts, self.assistant) = (self.limits.conflicts.saturating_mul(8), None);
    }

    fn hand_over(&mut self, instance: &mut Instance) {
        let stats = instance.core.stats_mut();
        stats.swept += self.proved.len() as u64;
        stats.counterexamples += std::mem::take(&mut self.counterexamples);
        stats.assisted_pairs += std::mem::take(&mut self.assisted_pairs);
        self.windows.prover.hand_over(instance, &std::mem::take(&mut self.proved));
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

    fn are_told_apart(&self, a: Lit, b: Lit) -> bool {
        let [a, b] = [a, b].map(|lit| self.classes.root(lit));
        let [first, second] = [a, b].map(|lit| self.circuit.node(lit.var()));
        self.lookalikes.leader(first) != self.lookalikes.leader(second)
            || self.lookalikes.are_opposite(first, second) != (a.is_negative() != b.is_negative())
    }
}
