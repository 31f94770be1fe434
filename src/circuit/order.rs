//! Orders gates into a circuit: each variable gets at most one gate, whose inputs come before it.

use super::gates::{Gate, Gates};
use super::orient::{misread_gates, readings_of_the_same_clauses};
use crate::cdcl::{Core, Log};
use crate::formula::{ClauseSet, Lit, Var, VarTable, variables};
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
    pub fn new(gates: &Gates, names: &Log, ticks: &mut u64) -> Self {
        let count = gates.variables();
        let gates = gates.without(&misread_gates(gates, names, ticks));
        // An XOR reads the same in every direction, so it only defines what no other gate does.
        let mut has_direction = VarTable::filled(count, false);
        let (mut has_gate, mut has_one_way_gate) = (has_direction.clone(), has_direction.clone());
        for (index, gate) in gates.iter().enumerate() {
            has_gate[gate.output.var()] = true;
            has_direction[gate.output.var()] |= !gate.is_xor();
            has_one_way_gate[gate.output.var()] |= !gates.has_reverse(index);
        }
        let readers = gates.readers(count);
        let mut missing = gates.arities();
        let mut circuit = Self { gates, nodes: List::new(), node_of: VarTable::filled(count, NONE) };
        circuit.append(Lit::TRUE.var(), NONE);
        let is_read = |var: &Var| !readers[var.0 as usize].is_empty();
        variables(count)
            .filter(|&var| !has_gate[var])
            .filter(is_read)
            .for_each(|var| circuit.append(var, NONE));

        // Where gates could not be oriented, a real input may seem to be an output. Much reads an input, and encoders
        // number inputs first.
        let mut fallback: List<Var> = variables(count).filter(|&var| has_gate[var]).filter(is_read).collect();
        fallback.sort_long_by_key(|&var| {
            (has_one_way_gate[var], !readers[var.0 as usize].len(), names.name(var))
        });
        let mut fallback = fallback.into_iter();
        let mut next = 1;
        loop {
            circuit.append_ready(next, &readers, &mut missing, |gate| {
                has_direction[gate.output.var()] != gate.is_xor()
            });
            next = circuit.len();
            let Some(input) = fallback.find(|&var| !circuit.contains(var)) else { break };
            circuit.append(input, NONE);
        }
        *ticks += 6 * circuit.gates.len() as u64;
        circuit
    }

    /// The same with as few inputs as it finds. Any reading of a gate will do for that, and a variable that seemed
    /// to be an input may follow from the others.
    pub fn with_few_inputs(gates: Gates, names: &Log, ticks: &mut u64) -> Self {
        /// With more, no choice would make them few.
        const MAX_INPUTS: usize = 128;
        let first = Self::new(&gates, names, ticks);
        let mut inputs: List<Var> =
            first.nodes[1..].iter().filter(|node| node.1 == NONE).map(|node| node.0).collect();
        if inputs.len() > MAX_INPUTS {
            return first;
        }
        let readers = gates.readers(gates.variables());
        let mut circuit = Self { gates, ..first };
        for index in (0..inputs.len()).rev() {
            let input = inputs.remove(index);
            if !circuit.gates.iter().any(|gate| gate.output.var() == input)
                || !circuit.start_from(&inputs, &readers).contains(input)
            {
                inputs.push(input);
            }
            *ticks += circuit.gates.len() as u64 / 2;
        }
        circuit.start_from(&inputs, &readers);
        circuit
    }

    /// Makes it all that `inputs` determine.
    fn start_from(&mut self, inputs: &[Var], readers: &ClauseSet<u32>) -> &Self {
        self.nodes.iter().skip(1).for_each(|&(var, _)| self.node_of[var] = NONE);
        self.nodes.truncate(1);
        inputs.iter().for_each(|&input| self.append(input, NONE));
        let mut missing = self.gates.arities();
        self.append_ready(1, readers, &mut missing, |_| true);
        self
    }

    /// Appends the gates that are `wanted` and have all their inputs, once the nodes from `next` on are counted.
    fn append_ready(
        &mut self,
        mut next: usize,
        readers: &ClauseSet<u32>,
        missing: &mut [u32],
        wanted: impl Fn(Gate) -> bool,
    ) {
        while let Some(&(var, _)) = self.nodes.get(next) {
            next += 1;
            for &reader in &readers[var.0 as usize] {
                missing[reader as usize] -= 1;
                if missing[reader as usize] == 0 {
                    let gate = self.gates.get(reader as usize);
                    if !self.contains(gate.output.var()) && wanted(gate) {
                        self.append(gate.output.var(), reader);
                    }
                }
            }
        }
    }

    /// The circuit of a core's `gates`.
    pub fn of(gates: &Gates, core: &mut Core) -> Self {
        let mut ticks = 0;
        let circuit = Self::new(gates, core.log(), &mut ticks);
        core.tick(ticks);
        circuit
    }

    /// Where two outputs have merged, one variable has the gates of both. This gives each further gate a node of its
    /// own, which nothing reads. A [`Simulator`](super::Simulator) must be made before.
    pub fn add_second_gates(&mut self) {
        let mut readers = VarTable::filled(self.node_of.variables(), 0u32);
        let chosen = (1..self.len() as Node).filter_map(|node| self.gate(node));
        chosen.flat_map(|gate| gate.inputs).for_each(|input| readers[input.var()] += 1);
        for readings in readings_of_the_same_clauses(&self.gates) {
            let output = |index: usize| self.gates.get(index).output.var();
            let is_chosen = |index: usize| self.nodes[self.node(output(index)) as usize].1 == index as u32;
            if self.gates.get(readings.start).variables().all(|var| self.contains(var))
                && !readings.clone().any(is_chosen)
                && let Some(index) = readings.min_by_key(|&index| readers[output(index)])
            {
                self.nodes.push((output(index), index as u32));
            }
        }
    }

    /// Makes a variable that no gate has to do with an input.
    pub fn include(&mut self, var: Var) {
        if !self.contains(var) {
            self.append(var, NONE);
        }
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
