//! Evaluates a circuit on 256 patterns at once, and groups the nodes that have always agreed.

use std::hash::BuildHasher;

use super::Classes;
use super::order::{Circuit, Node};
use super::program::{Block, Program};
use crate::formula::Lit;
use crate::support::{List, Map};

#[derive(Clone)]
pub struct Simulator {
    /// Those of each node, and one more for the program's own use.
    pub values: List<Block>,
    program: Program,
    pub inputs: List<Node>,
}

impl Simulator {
    pub fn new(circuit: &Circuit, classes: &Classes) -> Self {
        let inputs = (1..circuit.len() as Node).filter(|&node| circuit.gate(node).is_none()).collect();
        let values = List::filled(circuit.len() + 1, Block::filled(true));
        let mut simulator = Self { values, program: Program::default(), inputs };
        simulator.compile(circuit, classes);
        simulator
    }

    /// Leaves out the nodes that have been merged.
    pub fn compile(&mut self, circuit: &Circuit, classes: &Classes) {
        let wire =
            |lit: Lit| 2 * circuit.node(classes.root(lit).var()) + u32::from(classes.root(lit).is_negative());
        self.program.clear();
        let gates = (1..circuit.len() as Node).filter_map(|node| circuit.gate(node));
        for gate in gates.filter(|gate| classes.root(gate.output) == gate.output) {
            self.program.push_gate(gate, wire, 2 * circuit.len() as u32);
        }
    }

    pub fn operations(&self) -> usize {
        self.program.len()
    }

    /// Computes every gate from the inputs' values. Gives the ticks that this took.
    pub fn run(&mut self) -> u64 {
        self.program.run::<1>(self.values.as_chunks_mut().0);
        self.program.len() as u64 / 3 + 1
    }
}

/// The nodes that no pattern has told apart, up to negation. Each class is led by its earliest node.
#[derive(Clone)]
pub struct Lookalikes {
    leaders: List<Node>,
    /// The value on the very first pattern, which fixes the sign that nodes are compared with.
    signs: List<bool>,
    /// The nodes that have a leader other than themselves, in order.
    pub followers: List<Node>,
}

impl Lookalikes {
    /// One class of all `nodes`, which the constant leads.
    pub fn new(values: &[Block], nodes: List<Node>) -> Self {
        let mut leaders: List<Node> = (0..values.len() as Node).collect();
        nodes.iter().for_each(|&node| leaders[node as usize] = 0);
        Self { leaders, signs: values.iter().map(|block| block.0[0] & 1 == 1).collect(), followers: nodes }
    }

    #[inline]
    pub fn leader(&self, node: Node) -> Node {
        self.leaders[node as usize]
    }

    pub fn are_opposite(&self, a: Node, b: Node) -> bool {
        self.signs[a as usize] != self.signs[b as usize]
    }

    /// Takes a merged node out of its class.
    pub fn remove(&mut self, node: Node) {
        self.leaders[node as usize] = node;
    }

    /// Splits the classes by new patterns, and gives the number of nodes that changed their class.
    pub fn refine(&mut self, values: &[Block]) -> usize {
        let Self { leaders, signs, followers } = self;
        let normal = |node: Node| values[node as usize].negated_if(signs[node as usize]);
        let mut new_leaders: Map<u64, Node> = Map::default();
        let mut moved = 0;
        followers.retain(|&node| {
            let leader = &mut leaders[node as usize];
            if *leader != node && normal(node) != normal(*leader) {
                moved += 1;
                *leader = *new_leaders
                    .entry(rustc_hash::FxBuildHasher.hash_one((*leader, normal(node))))
                    .or_insert(node);
            }
            *leader != node
        });
        moved
    }
}
