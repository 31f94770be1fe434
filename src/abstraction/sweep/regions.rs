//! A round on two threads. A hard pair holds up only the region that reads it, so the round goes on elsewhere.
//!
//! This thread merges by shape and tries each pair in small windows. It sets aside those that need more, and both
//! threads prove them. No proof assumes what another has yet to show.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Sweep;
use super::assistant::{Connection, PairRequest, Retired, connect};
use crate::abstraction::windows::{Comparison, WindowLimits, Windows};
use crate::cdcl::Budget;
use crate::circuit::Node;
use crate::formula::Lit;
use crate::support::{Fifo, List, Pool, SpareCore, unless_exhausted};

/// A pair that this does not settle is hard.
const QUICK: WindowLimits = WindowLimits { conflicts: 20, largest_window: 64 };
/// How many hard pairs may wait for a prover. While the sweep is stuck they may depend on each other, so few do.
const MOST_HARD: usize = 16;
const MOST_HARD_WHILE_STUCK: usize = 3;
/// Each answer to a hard pair has these nodes looked at again.
const MOST_PASSED_OVER: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum NodeStatus {
    Open,
    /// It waits for a prover, or one has it.
    SetAside,
    Settled,
}

struct Regions<'a> {
    sweep: &'a mut Sweep,
    line: Connection<'a>,
    /// The assistant's clock, which started at this thread's ticks. The turn is as long for both.
    assistant_ticks: u64,
    statuses: List<NodeStatus>,
    /// The next node to look at, and how many before it were passed over because they have to wait.
    ahead: Node,
    passed_over: usize,
    /// The pairs that wait for a prover, by their later nodes.
    hard: Fifo<Node>,
}

/// Why a round on two threads has ended early.
enum Interruption {
    TurnIsOver,
    NoAssistant,
}

impl From<Retired> for Interruption {
    fn from(_: Retired) -> Self {
        Self::NoAssistant
    }
}

impl Sweep {
    /// Like [`Self::finish_round`], but from the ticks `assisted_at` on with an assistant on `core`.
    pub(super) fn finish_round_assisted(
        &mut self,
        core: &SpareCore,
        assisted_at: u64,
        budget: &mut Budget,
    ) -> bool {
        let pause_at = self.pause_at;
        self.pause_at = pause_at.min(assisted_at);
        let is_finished = self.finish_round(budget);
        self.pause_at = pause_at;
        if is_finished || self.is_turn_over(budget) {
            return is_finished;
        }
        match self.finish_round_in_regions(core, budget) {
            Ok(()) => true,
            Err(Interruption::TurnIsOver) => false,
            Err(Interruption::NoAssistant) => self.finish_round(budget),
        }
    }

    fn finish_round_in_regions(&mut self, core: &SpareCore, budget: &mut Budget) -> Result<(), Interruption> {
        let pool = Pool::new(1).ok_or(Retired)?;
        let (circuit, is_closed) = (Arc::clone(&self.circuit), AtomicBool::new(false));
        let equip = || {
            let windows = self.assistant.take();
            (
                windows.unwrap_or_else(|| Windows::new(&mut self.windows.prover.core, &circuit)),
                self.classes.clone(),
            )
        };
        let (windows, classes) = unless_exhausted(equip).ok_or(Retired)?;
        let (line, assistant) = connect(classes, &is_closed);
        let (limits, mut returned) = (self.limits, None);
        let serve = || returned = assistant.serve(windows, &circuit, limits, core);
        let result = pool.alongside([serve], || Regions::new(self, line).finish_round(budget));
        (self.assistant, self.untold_joins) = (returned, None);
        result
    }
}

impl<'a> Regions<'a> {
    fn new(sweep: &'a mut Sweep, line: Connection<'a>) -> Self {
        sweep.next = std::mem::take(&mut sweep.batch).first().copied().unwrap_or(sweep.next);
        sweep.untold_joins = Some(List::new());
        let mut statuses = List::filled(sweep.next as usize, NodeStatus::Settled);
        statuses.resize(sweep.circuit.len(), NodeStatus::Open);
        let (ahead, assistant_ticks) = (sweep.next, sweep.ticks());
        Self { sweep, line, assistant_ticks, statuses, ahead, passed_over: 0, hard: Fifo::default() }
    }

    fn finish_round(mut self, budget: &mut Budget) -> Result<(), Interruption> {
        while (self.sweep.next as usize) < self.statuses.len() {
            if self.sweep.is_turn_over(budget) || self.assistant_ticks > self.sweep.pause_at {
                return Err(Interruption::TurnIsOver);
            }
            if let Some(node) = self.next_ready() {
                self.visit(node, budget);
            } else if let Some(pair) = self.take_hard() {
                self.prove_hard(pair, budget)?;
            } else {
                // No ticks pass while this thread waits, so the budget would not ask the caller by itself.
                budget.is_interrupted();
                std::thread::yield_now();
            }
            self.collect(budget)?;
        }
        Ok(())
    }

    /// The first open node that waits for no other, unless there is enough to prove or it lies far ahead.
    fn next_ready(&mut self) -> Option<Node> {
        let most_hard = if self.sweep.is_stuck { MOST_HARD_WHILE_STUCK } else { MOST_HARD };
        while self.hard.len() < most_hard && self.passed_over < MOST_PASSED_OVER {
            let node = self.ahead;
            let status = *self.statuses.get(node as usize)?;
            self.ahead += 1;
            if status == NodeStatus::Open {
                if self.is_ready(node) {
                    return Some(node);
                }
                self.passed_over += 1;
            }
        }
        None
    }

    fn is_ready(&self, node: Node) -> bool {
        let Sweep { circuit, lookalikes, .. } = &*self.sweep;
        let inputs = circuit.gate(node).into_iter().flat_map(|gate| gate.inputs);
        let earlier = inputs.map(|input| circuit.node(input.var())).chain([lookalikes.leader(node)]);
        earlier.filter(|&other| other != node).all(|other| match self.statuses[other as usize] {
            NodeStatus::Open => false,
            NodeStatus::SetAside => self.sweep.is_stuck,
            NodeStatus::Settled => true,
        })
    }

    fn visit(&mut self, node: Node, budget: &mut Budget) {
        let Some(pair) = self.sweep.visit(node) else { return self.settle(node) };
        self.delegate(budget);
        match self.sweep.compare(pair, QUICK, budget) {
            Comparison::Undecided => {
                self.statuses[node as usize] = NodeStatus::SetAside;
                self.hard.push_back(node);
            }
            answer => self.note(pair, answer, budget),
        }
    }

    fn prove_hard(&mut self, pair: [Lit; 2], budget: &mut Budget) -> Result<(), Interruption> {
        self.delegate(budget);
        let answer = self.sweep.compare(pair, self.sweep.limits, budget);
        let answer = answer.unless_cut_short(&self.sweep.windows.prover.core, budget);
        self.note_hard(pair, answer.ok_or(Interruption::TurnIsOver)?, budget);
        Ok(())
    }

    /// The first pair that waits for a prover. Counterexamples may have left some nodes without one.
    fn take_hard(&mut self) -> Option<[Lit; 2]> {
        while let Some(node) = self.hard.pop_front() {
            if let Some(pair) = self.sweep.pair_of(node) {
                return Some(pair);
            }
            self.settle(node);
            self.look_back();
        }
        None
    }

    /// Comes before each proof of this thread, so that a lone hard pair stays here.
    fn delegate(&mut self, budget: &Budget) {
        if !self.line.awaits_reply
            && let Some(pair) = self.take_hard()
        {
            let core = &mut self.sweep.windows.prover.core;
            core.log_mut().flush();
            let joins = self.sweep.untold_joins.replace(List::new()).unwrap_or_default();
            self.line.ask(PairRequest { joins, pair, most_ticks: budget.left(core) });
        }
    }

    /// Takes in the assistant's reply, if there is one.
    fn collect(&mut self, budget: &mut Budget) -> Result<(), Interruption> {
        if self.line.awaits_reply
            && let Some(reply) = self.line.reply()?
        {
            // These are not the calling thread's ticks, but they come out of the sweep's allowance.
            self.assistant_ticks += reply.ticks;
            self.sweep.pay(reply.ticks);
            self.note_hard(reply.pair, reply.answer.ok_or(Interruption::TurnIsOver)?, budget);
            self.sweep.assisted_pairs += 1;
        }
        Ok(())
    }

    fn note_hard(&mut self, pair: [Lit; 2], answer: Comparison, budget: &mut Budget) {
        self.sweep.is_stuck = matches!(answer, Comparison::Undecided);
        self.note(pair, answer, budget);
        self.look_back();
    }

    /// A node stays open if a counterexample has given it another leader.
    fn note(&mut self, pair: [Lit; 2], answer: Comparison, budget: &mut Budget) {
        let node = self.sweep.circuit.node(pair[0].var());
        if self.sweep.pair_of(node) == Some(pair) || matches!(answer, Comparison::Equal) {
            self.sweep.note(pair, answer, budget);
        }
        match self.sweep.pair_of(node) {
            Some(other) if other != pair => {
                (self.statuses[node as usize], self.ahead) = (NodeStatus::Open, self.ahead.min(node));
            }
            left => {
                self.sweep.has_given_up |= left.is_some();
                self.settle(node);
            }
        }
    }

    fn settle(&mut self, node: Node) {
        self.statuses[node as usize] = NodeStatus::Settled;
        while self.statuses.get(self.sweep.next as usize) == Some(&NodeStatus::Settled) {
            self.sweep.next += 1;
        }
    }

    /// Nodes that were passed over may be ready now.
    fn look_back(&mut self) {
        (self.ahead, self.passed_over) = (self.sweep.next, 0);
    }
}
