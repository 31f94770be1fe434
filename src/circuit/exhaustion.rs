//! Runs through all values of a circuit's inputs, to see whether any satisfies some clauses.
//!
//! A processor computes a gate on a thousand patterns in a few nanoseconds. So 24 inputs take a fraction of a second,
//! however hard the circuit is for search. The work is known beforehand, and comes in equal *pages* of patterns.

use super::order::{Circuit, Node};
use super::program::{Block, Program, TRUE_WIRE, Wire};
use super::table::{COLUMNS, TABLE_INPUTS};
use crate::formula::{ClauseSet, Lit};
use crate::support::List;

/// The blocks of a page, and the inputs that vary within one. So many hide the cost of decoding an operation.
const BLOCKS: usize = 4;
const PAGE_INPUTS: usize = 10;
/// More would take days on any circuit.
const MAX_INPUTS: usize = 48;
const OPERATIONS_PER_TICK: u64 = 5;

/// After slot 0: the patterns that have satisfied every clause so far, and room for one gate's terms.
const SATISFYING: Wire = 2;
const SCRATCH: Wire = 4;
const FIRST_INPUT_SLOT: usize = 3;

pub struct Exhaustion {
    program: Program,
    inputs: List<Node>,
    slots: usize,
}

impl Exhaustion {
    /// For the `clauses`, whose variables are nodes. Gates read the `root` of each input, which must not come later.
    /// `None` if they depend on too many inputs.
    pub fn new(circuit: &Circuit, clauses: &ClauseSet<Lit>, root: impl Fn(Lit) -> Lit) -> Option<Self> {
        let node_of = |lit: Lit| circuit.node(root(lit).var());
        let (mut cone, mut is_in_cone) = (List::new(), List::filled(circuit.len(), false));
        let mut enter = |node: Node, cone: &mut List<Node>| {
            cone.extend(
                (node != 0 && !std::mem::replace(&mut is_in_cone[node as usize], true)).then_some(node),
            );
        };
        clauses.items().iter().for_each(|&lit| enter(node_of(lit), &mut cone));
        let (mut next, mut inputs) = (0, List::new());
        while let Some(&node) = cone.get(next) {
            next += 1;
            match circuit.gate(node) {
                Some(gate) => gate.inputs.iter().for_each(|&input| enter(node_of(input), &mut cone)),
                None if inputs.len() == MAX_INPUTS => return None,
                None => inputs.push(node),
            }
        }
        cone.sort_unstable();
        // Each clause is checked as soon as it can be, and a slot is used again after its last reader.
        let mut checks: List<(Node, usize)> = clauses
            .iter()
            .enumerate()
            .map(|(at, lits)| (lits.iter().map(|&lit| node_of(lit)).max().unwrap_or(0), at))
            .collect();
        checks.sort_unstable();
        let mut readers = List::filled(circuit.len(), 0u32);
        let read = cone
            .iter()
            .filter_map(|&node| circuit.gate(node))
            .flat_map(|gate| gate.inputs)
            .chain(clauses.items());
        read.for_each(|&lit| readers[node_of(lit) as usize] += 1);

        let mut slots = SlotPool {
            of_node: List::filled(circuit.len(), 0),
            readers,
            free: List::new(),
            count: FIRST_INPUT_SLOT as u32,
        };
        for &input in [0].iter().chain(&inputs) {
            // These must last from page to page.
            slots.readers[input as usize] = u32::MAX;
        }
        inputs.iter().for_each(|&input| slots.allocate(input));
        let (mut program, mut checks) = (Program::default(), checks.into_iter().peekable());
        program.push_and(SATISFYING, [TRUE_WIRE]);
        for node in [0].into_iter().chain(cone) {
            let wire = |slots: &SlotPool, lit: Lit| {
                2 * slots.of_node[node_of(lit) as usize] + Wire::from(root(lit).is_negative())
            };
            if let Some(gate) = circuit.gate(node) {
                slots.allocate(node);
                program.push_gate(gate, |lit| wire(&slots, lit), SCRATCH);
                gate.inputs.iter().for_each(|&input| slots.release(node_of(input)));
            }
            while let Some((_, at)) = checks.next_if(|check| check.0 == node) {
                program.push_and(SCRATCH, clauses[at].iter().map(|&lit| wire(&slots, !lit)));
                program.push_and(SATISFYING, [SATISFYING, SCRATCH ^ 1]);
                clauses[at].iter().for_each(|&lit| slots.release(node_of(lit)));
            }
        }
        Some(Self { program, inputs, slots: slots.count as usize })
    }

    pub fn pages(&self) -> u64 {
        1 << self.inputs.len().saturating_sub(PAGE_INPUTS)
    }

    pub fn ticks_per_page(&self) -> u64 {
        1 + self.program.len() as u64 / OPERATIONS_PER_TICK
    }

    pub fn ticks(&self) -> u64 {
        self.pages().saturating_mul(self.ticks_per_page())
    }

    /// The values of the inputs in a pattern of these pages that satisfies the clauses, if there is one.
    pub fn search(&self, pages: std::ops::Range<u64>) -> Option<List<(Node, bool)>> {
        /// Any odd factor visits each page once. This one spreads the first few over the whole space.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        let mut slots = List::filled(self.slots, [Block::filled(true); BLOCKS]);
        let inputs = FIRST_INPUT_SLOT..FIRST_INPUT_SLOT + self.inputs.len();
        for (at, slot) in slots[inputs.clone()].iter_mut().enumerate().take(PAGE_INPUTS) {
            for (word, bits) in slot.iter_mut().flat_map(|block| &mut block.0).enumerate() {
                *bits = COLUMNS
                    .get(at)
                    .copied()
                    .unwrap_or_else(|| ((word >> (at - TABLE_INPUTS)) as u64 & 1).wrapping_neg());
            }
        }
        for page in pages.map(|page| page.wrapping_mul(SPREAD)) {
            for (at, slot) in slots[inputs.clone()].iter_mut().skip(PAGE_INPUTS).enumerate() {
                *slot = [Block::filled(page >> at & 1 == 1); BLOCKS];
            }
            self.program.run(&mut slots);
            let words = |slot: usize| slots[slot].iter().flat_map(|block| block.0);
            if let Some((word, bits)) =
                words(SATISFYING as usize / 2).enumerate().find(|&(_, bits)| bits != 0)
            {
                let value =
                    |slot| words(slot).nth(word).is_some_and(|own| own >> bits.trailing_zeros() & 1 == 1);
                return Some(self.inputs.iter().copied().zip(inputs.map(value)).collect());
            }
        }
        None
    }
}

/// Few slots stay in the processor's first cache.
struct SlotPool {
    of_node: List<u32>,
    /// For each node, how many operations have yet to read it.
    readers: List<u32>,
    free: List<u32>,
    count: u32,
}

impl SlotPool {
    fn allocate(&mut self, node: Node) {
        self.of_node[node as usize] = self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        });
    }

    fn release(&mut self, node: Node) {
        self.readers[node as usize] -= 1;
        self.free.extend((self.readers[node as usize] == 0).then(|| self.of_node[node as usize]));
    }
}
