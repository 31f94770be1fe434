//! Adders, multipliers and dividers of many architectures, which can be evaluated and given a fault.

use super::formulas::Circuit;

pub type Word = Vec<i32>;
pub const TRUE: i32 = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Adder {
    Ripple,
    KoggeStone,
    Sklansky,
    CarrySelect,
    CarrySkip,
}

pub const ADDERS: [Adder; 5] =
    [Adder::Ripple, Adder::KoggeStone, Adder::Sklansky, Adder::CarrySelect, Adder::CarrySkip];
const BLOCK: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Multiplier {
    pub is_booth: bool,
    /// A tree, or else an array.
    pub is_tree: bool,
    pub adder: Adder,
}

pub struct Datapath {
    pub circuit: Circuit,
    /// Whether XORs are written with ANDs.
    pub has_only_ands: bool,
    /// The output, whether it is an XOR, and the inputs.
    pub gates: Vec<(i32, bool, [i32; 2])>,
    /// The number of a gate, and the literal under which its output is flipped.
    pub fault: Option<(usize, i32)>,
}

impl Datapath {
    pub fn new(has_only_ands: bool) -> Self {
        let circuit = Circuit { clauses: vec![vec![TRUE]], variables: TRUE };
        Self { circuit, has_only_ands, gates: Vec::new(), fault: None }
    }

    fn gate(&mut self, is_xor: bool, a: i32, b: i32) -> i32 {
        let output = if is_xor { self.circuit.xor(a, b) } else { self.circuit.and(a, b) };
        self.gates.push((output, is_xor, [a, b]));
        match self.fault.take_if(|fault| fault.0 < self.gates.len()) {
            Some((_, trigger)) => self.xor(output, trigger),
            None => output,
        }
    }

    pub fn and(&mut self, a: i32, b: i32) -> i32 {
        match (a, b) {
            (TRUE, other) | (other, TRUE) => other,
            _ if a == -TRUE || b == -TRUE || a == -b => -TRUE,
            _ if a == b => a,
            _ => self.gate(false, a, b),
        }
    }

    pub fn or(&mut self, a: i32, b: i32) -> i32 {
        -self.and(-a, -b)
    }

    pub fn xor(&mut self, a: i32, b: i32) -> i32 {
        if self.has_only_ands || a.abs() == TRUE || b.abs() == TRUE || a.abs() == b.abs() {
            self.select(a, -b, b)
        } else {
            self.gate(true, a, b)
        }
    }

    pub fn select(&mut self, condition: i32, then: i32, other: i32) -> i32 {
        let (then, other) = (self.and(condition, then), self.and(-condition, other));
        self.or(then, other)
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = i32>) -> i32 {
        lits.into_iter().fold(TRUE, |all, lit| self.and(all, lit))
    }

    /// For each bit, that the two words differ there.
    pub fn differences(&mut self, a: &[i32], b: &[i32]) -> Word {
        a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)).collect()
    }

    /// The carry out of a group that generates or propagates one.
    fn carry(&mut self, (generate, propagate): (i32, i32), carry: i32) -> i32 {
        let passed = self.and(propagate, carry);
        self.or(generate, passed)
    }

    /// Gives the carry out as one more bit.
    fn ripple(&mut self, columns: &[(i32, i32)], mut carry: i32) -> Word {
        let mut sum = Word::new();
        for &column in columns {
            sum.push(self.xor(column.1, carry));
            carry = self.carry(column, carry);
        }
        sum.push(carry);
        sum
    }

    fn columns(&mut self, a: &[i32], b: &[i32]) -> Vec<(i32, i32)> {
        a.iter().zip(b).map(|(&a, &b)| (self.and(a, b), self.xor(a, b))).collect()
    }

    /// As wide as `a`.
    pub fn add(&mut self, a: &[i32], b: &[i32], adder: Adder) -> Word {
        let columns = self.columns(a, b);
        if let Adder::KoggeStone | Adder::Sklansky = adder {
            let mut groups = columns.clone();
            for span in (0..).map(|level| 1 << level).take_while(|&span| span < columns.len()) {
                for at in
                    (span..columns.len()).rev().filter(|at| adder == Adder::KoggeStone || at & span != 0)
                {
                    let lower =
                        groups[if adder == Adder::KoggeStone { at - span } else { at / span * span - 1 }];
                    groups[at] = (self.carry(groups[at], lower.0), self.and(groups[at].1, lower.1));
                }
            }
            let carries = [-TRUE].into_iter().chain(groups.into_iter().map(|group| group.0));
            return columns.iter().zip(carries).map(|(column, carry)| self.xor(column.1, carry)).collect();
        }
        let mut sum = vec![-TRUE];
        for block in columns.chunks(BLOCK) {
            let carry = sum.pop().unwrap();
            if adder == Adder::CarrySelect && carry != -TRUE {
                let [with, without] = [TRUE, -TRUE].map(|carry| self.ripple(block, carry));
                sum.extend(
                    with.into_iter().zip(without).map(|(with, without)| self.select(carry, with, without)),
                );
            } else {
                sum.extend(self.ripple(block, carry));
            }
            if adder == Adder::CarrySkip {
                let group = (sum.pop().unwrap(), self.all(block.iter().map(|column| column.1)));
                sum.push(self.carry(group, carry));
            }
        }
        sum[..a.len()].to_vec()
    }

    /// The lowest `bits` of the unsigned product.
    pub fn multiply(&mut self, a: &[i32], b: &[i32], bits: usize, multiplier: Multiplier) -> Word {
        let bit = |word: &[i32], at: Option<usize>| at.and_then(|at| word.get(at).copied()).unwrap_or(-TRUE);
        let mut rows: Vec<Word> = Vec::new();
        if multiplier.is_booth {
            let mut signs = vec![-TRUE; bits];
            for row in (0..=b.len().min(bits - 1)).step_by(2) {
                let [low, middle, sign] = [row.checked_sub(1), Some(row), Some(row + 1)].map(|at| bit(b, at));
                let (once, changes) = (self.xor(low, middle), self.xor(middle, sign));
                let twice = self.and(-once, changes);
                let product = |column: usize| {
                    let Some(at) = column.checked_sub(row) else { return -TRUE };
                    let (single, double) =
                        (self.and(once, bit(a, Some(at))), self.and(twice, bit(a, at.checked_sub(1))));
                    let either = self.or(single, double);
                    self.xor(either, sign)
                };
                rows.push((0..bits).map(product).collect());
                signs[row] = sign;
            }
            rows.push(signs);
        } else {
            for (row, &factor) in b.iter().enumerate() {
                rows.push(
                    (0..bits).map(|column| self.and(factor, bit(a, column.checked_sub(row)))).collect(),
                );
            }
        }
        while rows.len() > 2 {
            let [a, b, c] = [(); 3].map(|()| rows.remove(0));
            let (mut sums, mut carries) = (Word::new(), vec![-TRUE]);
            for (column, c) in self.columns(&a, &b).into_iter().zip(c) {
                let [sum, carry] = self.ripple(&[column], c)[..] else { unreachable!() };
                sums.push(sum);
                carries.push(carry);
            }
            carries.pop();
            let at = if multiplier.is_tree { rows.len() } else { 0 };
            rows.splice(at..at, [sums, carries]);
        }
        self.add(&rows[0], &rows[1], multiplier.adder)
    }

    /// The quotient and the remainder, by restoring division.
    pub fn divide(&mut self, dividend: &[i32], divisor: &[i32]) -> [Word; 2] {
        let (mut quotient, mut rest) = (Word::new(), vec![-TRUE; divisor.len()]);
        let negated: Word = divisor.iter().map(|lit| -lit).collect();
        for &next in dividend.iter().rev() {
            rest.insert(0, next);
            let overflow = rest.pop().unwrap();
            let columns = self.columns(&rest, &negated);
            let difference = self.ripple(&columns, TRUE);
            let fits = self.or(overflow, difference[rest.len()]);
            rest = rest.iter().zip(difference).map(|(&old, new)| self.select(fits, new, old)).collect();
            quotient.insert(0, fits);
        }
        [quotient, rest]
    }

    /// For each of `lits`, whether any values of `inputs` make it true.
    pub fn can_be_true(&self, inputs: &[i32], lits: &[i32]) -> Vec<bool> {
        let (mut can, mut values) =
            (vec![false; lits.len()], vec![u64::MAX; self.circuit.variables as usize + 1]);
        let value = |values: &[u64], lit: i32| {
            values[lit.unsigned_abs() as usize] ^ u64::from(lit < 0).wrapping_neg()
        };
        for first in (0..1u64 << inputs.len()).step_by(64) {
            for (at, &input) in inputs.iter().enumerate() {
                values[input as usize] = (0..64).map(|row| ((first + row) >> at & 1) << row).sum();
            }
            for &(output, is_xor, inputs) in &self.gates {
                let [a, b] = inputs.map(|input| value(&values, input));
                values[output as usize] = if is_xor { a ^ b } else { a & b };
            }
            can.iter_mut().zip(lits).for_each(|(can, &lit)| *can |= value(&values, lit) != 0);
        }
        can
    }
}
