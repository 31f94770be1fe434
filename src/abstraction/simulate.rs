//! Evaluates a circuit on 256 patterns at once, and groups the nodes that have always agreed.

use std::hash::BuildHasher;

use super::Classes;
use super::circuit::{Circuit, Node};
use super::gates::Function;
use crate::formula::{ClauseSet, Lit};
use crate::support::{List, Map};

/// One node's values, a bit for each pattern: one AVX2 register.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(align(32))]
pub struct Block(pub [u64; 4]);

impl Block {
    pub const PATTERNS: usize = 256;

    #[inline(always)]
    pub fn filled(value: bool) -> Self {
        Self([u64::from(value).wrapping_neg(); 4])
    }

    pub fn random(rng: &mut fastrand::Rng) -> Self {
        Self(std::array::from_fn(|_| rng.u64(..)))
    }

    #[inline(always)]
    pub fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| combine(self.0[word], other.0[word])))
    }

    #[inline(always)]
    fn negated_if(self, negate: bool) -> Self {
        self.zip(Self::filled(negate), |a, b| a ^ b)
    }
}

/// A node, doubled, plus one if it is negated.
type Wire = u32;

#[derive(Clone, Copy)]
enum Operation {
    And2 {
        output: Wire,
        inputs: [Wire; 2],
    },
    /// Its inputs are the next entry of [`Simulator::wires`].
    Other {
        output: Wire,
        function: Function,
    },
}

#[derive(Clone)]
pub struct Simulator {
    pub values: List<Block>,
    operations: List<Operation>,
    wires: ClauseSet<Wire>,
    pub inputs: List<Node>,
}

impl Simulator {
    pub fn new(circuit: &Circuit, classes: &Classes) -> Self {
        let inputs = (1..circuit.len() as Node).filter(|&node| circuit.gate(node).is_none()).collect();
        let values = List::filled(circuit.len(), Block::filled(true));
        let mut simulator = Self { values, operations: List::new(), wires: ClauseSet::default(), inputs };
        simulator.compile(circuit, classes);
        simulator
    }

    /// Leaves out the nodes that have been merged.
    pub fn compile(&mut self, circuit: &Circuit, classes: &Classes) {
        let wire =
            |lit: Lit| 2 * circuit.node(classes.root(lit).var()) + u32::from(classes.root(lit).is_negative());
        self.operations.clear();
        self.wires.clear();
        for gate in (1..circuit.len() as Node).filter_map(|node| circuit.gate(node)) {
            let output = wire(gate.output);
            match (gate.function, gate.inputs) {
                _ if classes.root(gate.output) != gate.output => {}
                (Function::And, &[a, b]) => {
                    self.operations.push(Operation::And2 { output, inputs: [wire(a), wire(b)] })
                }
                (function, inputs) => {
                    self.operations.push(Operation::Other { output, function });
                    self.wires.push(inputs.iter().map(|&input| wire(input)));
                }
            }
        }
    }

    pub fn gates(&self) -> usize {
        self.operations.len()
    }

    /// Computes every gate from the inputs' values. Gives the ticks that this took.
    pub fn run(&mut self) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            return unsafe { self.run_with_avx2() };
        }
        self.run_portably()
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_with_avx2(&mut self) -> u64 {
        self.run_portably()
    }

    #[inline(always)]
    fn run_portably(&mut self) -> u64 {
        let values = &mut self.values[..];
        let read = |values: &[Block], wire: Wire| values[wire as usize / 2].negated_if(wire & 1 == 1);
        let mut entry = 0;
        for &operation in &self.operations {
            let (output, value) = match operation {
                Operation::And2 { output, inputs: [a, b] } => {
                    (output, read(values, a).zip(read(values, b), |a, b| a & b))
                }
                Operation::Other { output, function } => {
                    entry += 1;
                    let inputs = &self.wires[entry - 1];
                    (output, evaluate(function, inputs.len(), |index| read(values, inputs[index])))
                }
            };
            values[output as usize / 2] = value.negated_if(output & 1 == 1);
        }
        (self.operations.len() + self.wires.items().len()) as u64 / 3 + 1
    }
}

#[inline(always)]
fn evaluate(function: Function, arity: usize, input: impl Fn(usize) -> Block) -> Block {
    match function {
        Function::And => (1..arity).fold(input(0), |all, index| all.zip(input(index), |a, b| a & b)),
        Function::IF_THEN_ELSE if arity == 3 => {
            let difference = input(1).zip(input(2), |then, other| then ^ other);
            difference.zip(input(0), |a, b| a & b).zip(input(2), |a, b| a ^ b)
        }
        Function::Table(_) => (1..arity).fold(input(0), |sum, index| sum.zip(input(index), |a, b| a ^ b)),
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
