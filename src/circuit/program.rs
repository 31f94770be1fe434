//! Gates as a list of two-input operations, which run on many patterns at once.

use super::gates::{Function, Gate};
use crate::formula::Lit;
use crate::support::List;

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
        let (a, b) = (self.0, other.0);
        Self([combine(a[0], b[0]), combine(a[1], b[1]), combine(a[2], b[2]), combine(a[3], b[3])])
    }

    pub fn implies(self, other: Self) -> bool {
        self.zip(other, |a, b| a & !b) == Self::default()
    }

    pub fn get(self, pattern: usize) -> bool {
        self.0[pattern / 64] >> (pattern % 64) & 1 == 1
    }

    /// The first pattern on which it is true.
    pub fn first(self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(64 * word + self.0[word].trailing_zeros() as usize)
    }

    #[inline(always)]
    pub fn negated_if(self, negate: bool) -> Self {
        self.zip(Self::filled(negate), |a, b| a ^ b)
    }
}

/// A slot of values, doubled, plus one if it is negated. Slot 0 is all true.
pub type Wire = u32;
pub const TRUE_WIRE: Wire = 0;

#[derive(Clone, Copy)]
struct Operation {
    output: Wire,
    inputs: [Wire; 2],
    is_xor: bool,
}

#[derive(Clone, Default)]
pub struct Program(List<Operation>);

impl Program {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Computes `gate` on the wires of its literals. It may overwrite `scratch`.
    pub fn push_gate(&mut self, gate: Gate, wire: impl Fn(Lit) -> Wire, scratch: Wire) {
        let (output, inputs) = (wire(gate.output), gate.inputs.iter().map(|&input| wire(input)));
        if gate.function == Function::And || gate.is_xor() {
            return self.push_chain(output, inputs, gate.is_xor());
        }
        let mut cubes = gate
            .cover
            .iter()
            .filter(|cube| cube.output)
            .map(|cube| cube.conditions().map(|(at, value)| wire(gate.inputs[at].negated_if(!value))));
        match cubes.next() {
            Some(first) => self.push_and(output, first),
            None => self.push_and(output, [TRUE_WIRE ^ 1]),
        }
        for cube in cubes {
            self.push_and(scratch, cube);
            self.push_and(output ^ 1, [output ^ 1, scratch ^ 1]);
        }
    }

    pub fn push_and(&mut self, output: Wire, inputs: impl IntoIterator<Item = Wire>) {
        self.push_chain(output, inputs.into_iter(), false);
    }

    fn push_chain(&mut self, output: Wire, mut inputs: impl Iterator<Item = Wire>, is_xor: bool) {
        let mut next = || inputs.next().unwrap_or(TRUE_WIRE ^ Wire::from(is_xor));
        self.0.push(Operation { output, inputs: [next(), next()], is_xor });
        self.0.extend(inputs.map(|input| Operation { output, inputs: [output, input], is_xor }));
    }

    /// Runs on slots of `N` blocks each. Every Arm processor has NEON, so there the portable loop is the vector one.
    pub fn run<const N: usize>(&self, slots: &mut [[Block; N]]) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            return unsafe { self.run_with_avx2(slots) };
        }
        self.run_portably(slots)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn run_with_avx2<const N: usize>(&self, slots: &mut [[Block; N]]) {
        self.run_portably(slots)
    }

    #[inline(always)]
    fn run_portably<const N: usize>(&self, slots: &mut [[Block; N]]) {
        for &Operation { output, inputs: [a, b], is_xor } in &self.0 {
            let (left, right) = (&slots[a as usize / 2], &slots[b as usize / 2]);
            // Both kinds in one formula, since no processor could predict a branch on the kind in a large circuit.
            let xor_mask = Block::filled(is_xor);
            let (mut result, mut at) = ([xor_mask; N], 0);
            while at < N {
                let (left, right) = (left[at].negated_if(a & 1 == 1), right[at].negated_if(b & 1 == 1));
                let both = left.zip(right, |a, b| a & b);
                let either = left.zip(right, |a, b| a | b).zip(xor_mask, |a, b| a & b);
                result[at] = both.zip(either, |a, b| a ^ b).negated_if(output & 1 == 1);
                at += 1;
            }
            slots[output as usize / 2] = result;
        }
    }
}
