//! Looks for inputs on which two words differ, where random ones have shown no difference.
//!
//! A remainder that is not zero names such inputs. If the polynomial has blown up, the cause is often a condition that
//! is nearly never true. So the widest of those are made true, one at a time.

use fastrand::Rng;

use super::netlist::{Netlist, Wire};
use super::words::WordPair;
use crate::cdcl::{Budget, Spent};
use crate::circuit::{Block, Function, Simulator};
use crate::formula::{Lit, Var, VarTable, variables};
use crate::support::List;

const MAX_CONDITIONS: usize = 8;
const MAX_GATES_OF_CONDITION: usize = 1000;

/// The solver's literals that are true on such inputs. `lead` is what a remainder suggests, if there is one.
pub fn find(
    pair: &WordPair,
    lead: &[Wire],
    netlist: &Netlist,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Option<List<Lit>>, Spent> {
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
    let conditions = rare.iter().take(MAX_CONDITIONS).map(|var| List::from([var.positive()]));
    let mut simulator = netlist.simulator.clone();
    for wanted in [lead.into()].into_iter().chain(conditions).filter(|wanted| !wanted.is_empty()) {
        budget.pay(simulate_with(wanted, &mut simulator, netlist, rng) as usize)?;
        let values = |wire: Wire| netlist.simulated(wire, &simulator);
        let differences = pair.bits.iter().map(|&[x, y]| values(x).zip(values(y), |x, y| x ^ y));
        if let Some(pattern) = differences.filter_map(Block::first).next() {
            let true_wire = |var: Var| var.with_value(values(var.positive()).get(pattern));
            return Ok(Some(variables(count).skip(1).map(|var| netlist.literal(true_wire(var))).collect()));
        }
    }
    Ok(None)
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
