//! Orders gates into a circuit: each variable gets at most one gate, whose inputs come before it.

use super::gates::{Function, Gate, Gates};
use super::orient::misread_gates;
use crate::cdcl::Core;
use crate::formula::{Lit, Var, VarTable};
use crate::support::List;

const NONE: u32 = u32::MAX;

/// A node is a place in the order. Node 0 is the constant.
pub type Node = u32;

#[derive(Clone)]
pub struct Circuit {
    gates: Gates,
    /// The variable of each node, and the index of its gate unless it is an input.
    nodes: List<(Var, u32)>,
    node_of: VarTable<Node>,
}

impl Circuit {
    /// Goes from the inputs to the outputs. Where no gate is ready, one more variable becomes an input.
    pub fn new(gates: &Gates, core: &mut Core) -> Self {
        let gates = gates.without(&misread_gates(gates, core));
        let is_xor = |gate: Gate| gate.function == Function::xor(gate.inputs.len().min(4));
        // An XOR reads the same in every direction, so it only defines what no other gate does.
        let mut has_direction = VarTable::filled(core.variables(), false);
        let (mut has_gate, mut has_one_way_gate) = (has_direction.clone(), has_direction.clone());
        for (index, gate) in gates.iter().enumerate() {
            has_gate[gate.output.var()] = true;
            has_direction[gate.output.var()] |= !is_xor(gate);
            has_one_way_gate[gate.output.var()] |= !gates.has_reverse(index);
        }
        let readers = gates.readers(core.variables());
        let mut missing: List<u32> = gates.iter().map(|gate| gate.inputs.len() as u32).collect();
        let mut circuit =
            Self { gates, nodes: List::new(), node_of: VarTable::filled(core.variables(), NONE) };
        circuit.append(Lit::TRUE.var(), NONE);
        let is_read = |var: &Var| !readers[var.0 as usize].is_empty();
        core.open_variables()
            .filter(|&var| !has_gate[var])
            .filter(is_read)
            .for_each(|var| circuit.append(var, NONE));

        // Where gates could not be oriented, a real input may seem to be an output. Encoders number inputs first.
        let mut fallback: List<Var> =
            core.open_variables().filter(|&var| has_gate[var]).filter(is_read).collect();
        fallback.sort_unstable_by_key(|&var| (has_one_way_gate[var], core.log().name(var)));
        let mut fallback = fallback.into_iter();
        let mut next = 1;
        loop {
            while let Some(&(var, _)) = circuit.nodes.get(next) {
                next += 1;
                for &reader in &readers[var.0 as usize] {
                    missing[reader as usize] -= 1;
                    let gate = circuit.gates.get(reader as usize);
                    let output = gate.output.var();
                    if missing[reader as usize] == 0
                        && !circuit.contains(output)
                        && has_direction[output] != is_xor(gate)
                    {
                        circuit.append(output, reader);
                    }
                }
            }
            let Some(input) = fallback.find(|&var| !circuit.contains(var)) else { break };
            circuit.append(input, NONE);
        }
        core.tick(4 * circuit.gates.len() as u64);
        circuit
    }

    fn append(&mut self, var: Var, gate: u32) {
        self.node_of[var] = self.nodes.len() as Node;
        self.nodes.push((var, gate));
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn contains(&self, var: Var) -> bool {
        self.node_of[var] != NONE
    }

    #[inline(always)]
    pub fn node(&self, var: Var) -> Node {
        self.node_of[var]
    }

    #[inline(always)]
    pub fn var(&self, node: Node) -> Var {
        self.nodes[node as usize].0
    }

    /// `None` for an input.
    #[inline(always)]
    pub fn gate(&self, node: Node) -> Option<Gate<'_>> {
        let index = self.nodes[node as usize].1;
        (index != NONE).then(|| self.gates.get(index as usize))
    }
}
