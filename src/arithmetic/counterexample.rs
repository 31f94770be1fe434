//! Looks for inputs on which two words differ, where random ones have shown no difference.
//!
//! The cause is often a condition that is nearly never true, which would also blow the polynomial up. So before the
//! algebra, the widest of those are made true, one at a time. After it, a remainder that is not zero names such inputs.

use fastrand::Rng;

use super::netlist::{Netlist, Wire};
use super::words::WordPair;
use crate::cdcl::{Budget, Core, Spent};
use crate::circuit::{Block, Function, Simulator};
use crate::formula::{Lit, Var, VarTable, variables};
use crate::simplify::Instance;
use crate::support::List;

const MAX_CONDITIONS: usize = 8;
const MAX_GATES_OF_CONDITION: usize = 1000;

pub struct Hunt {
    conditions: List<Wire>,
    assumptions: List<Lit>,
    /// Whether the phases are a counterexample that satisfies the clauses and the assumptions.
    pub has_model: bool,
}

impl Hunt {
    pub fn new(netlist: &Netlist, instance: &mut Instance, budget: &mut Budget) -> Result<Self, Spent> {
        let assumptions =
            instance.pinned.clone().into_iter().filter_map(|lit| instance.inner_of(lit)).collect();
        Ok(Self { conditions: rare_conditions(netlist, budget)?, assumptions, has_model: false })
    }

    pub fn try_rare_conditions(
        &mut self,
        pair: &mut WordPair,
        netlist: &Netlist,
        core: &mut Core,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        self.conditions
            .clone()
            .into_iter()
            .try_for_each(|wire| self.try_inputs(pair, &[wire], netlist, core, budget))
    }

    /// Simulates random inputs that make the `wanted` wires true. If the words differ on one, search tries its values
    /// first, and the pair keeps only the bits below the difference.
    pub fn try_inputs(
        &mut self,
        pair: &mut WordPair,
        wanted: &[Wire],
        netlist: &Netlist,
        core: &mut Core,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let mut simulator = netlist.simulator.clone();
        budget.pay(simulate_with(wanted.into(), &mut simulator, netlist, core.rng()) as usize)?;
        let values = |wire: Wire| netlist.simulated(wire, &simulator);
        let differences = pair.bits.iter().map(|&[x, y]| values(x).zip(values(y), |x, y| x ^ y));
        let Some((bit, pattern)) = differences.enumerate().find_map(|(bit, it)| Some((bit, it.first()?)))
        else {
            return Ok(());
        };
        pair.bits.truncate(bit);
        core.stats_mut().words_told_apart += 1;
        if !self.has_model && !core.is_refuted() {
            let true_literal =
                |var: Var| netlist.literal(var.with_value(values(var.positive()).get(pattern)));
            let lits: List<Lit> = variables(netlist.circuit.len()).skip(1).map(true_literal).collect();
            lits.iter().for_each(|&lit| core.view().phases.prefer(lit));
            self.has_model =
                core.decide_all(&self.assumptions) && core.decide_all(&lits) && core.trail().is_complete();
            core.retract(0);
        }
        Ok(())
    }
}

/// The conditions that no random pattern has met, the widest first.
fn rare_conditions(netlist: &Netlist, budget: &mut Budget) -> Result<List<Wire>, Spent> {
    let count = netlist.circuit.len();
    budget.pay(2 * count)?;
    let mut widths = VarTable::filled(count, 1u32);
    for var in variables(count).skip(1).filter(|&var| netlist.circuit.gate(var.0).is_some()) {
        let is_forced = |wire: &Wire| {
            netlist.circuit.gate(wire.var().0).is_none() || !conjuncts(*wire, netlist).is_empty()
        };
        let parts = var.both().into_iter().flat_map(|wire| conjuncts(wire, netlist)).filter(is_forced);
        widths[var] = parts.fold(0, |sum, part| sum.saturating_add(widths[part.var()]));
    }
    let mut rare: List<Var> = variables(count).skip(1).filter(|&var| netlist.is_rare(var)).collect();
    rare.sort_unstable_by_key(|&var| (std::cmp::Reverse(widths[var]), var));
    Ok(rare.iter().take(MAX_CONDITIONS).map(|var| var.positive()).collect())
}

/// The wires that `wire` is the AND of, if it is one.
fn conjuncts(wire: Wire, netlist: &Netlist) -> List<Wire> {
    let gate = netlist.circuit.gate(wire.var().0);
    let and = gate.filter(|gate| gate.function == Function::And && netlist.wire(gate.output) == wire);
    and.iter().flat_map(|gate| gate.inputs).map(|&input| netlist.wire(input)).collect()
}

/// Simulates random inputs, but for those that the `wanted` wires force. Gives the ticks.
fn simulate_with(mut wanted: List<Wire>, simulator: &mut Simulator, netlist: &Netlist, rng: &mut Rng) -> u64 {
    simulator.inputs.iter().for_each(|&input| simulator.values[input as usize] = Block::random(rng));
    let (mut next, most) = (0, wanted.len() + MAX_GATES_OF_CONDITION);
    while let Some(&wire) = wanted.get(next).filter(|_| next < most) {
        next += 1;
        if !netlist.is_invented(wire.var()) {
            let lit = netlist.literal(wire);
            simulator.values[netlist.circuit.node(lit.var()) as usize] = Block::filled(!lit.is_negative());
            wanted.extend(conjuncts(wire, netlist));
        }
    }
    simulator.run() + next as u64
}
