//! Puts the pairs of bits that look equal in order, as two words.
//!
//! The carry of the adder that gives one bit goes into the next column, and the sums above it lead to the next bit.
//! That also tells which sign of each bit counts. A mistake here costs a proof, and never an answer.

use super::adders::{Adder, Adders};
use super::netlist::{Class, Netlist, Wire};
use super::polynomial::MAX_BITS;
use super::ripple::Ripples;
use crate::cdcl::{Budget, Spent};
use crate::formula::Var;
use crate::support::{List, Map};

const LEAST_BITS: usize = 3;
/// Each pair costs a walk through the gates below it, so only the longest are tried.
const MAX_PAIRS: usize = 12;
/// The sums between a carry and the next bit.
const MAX_SUMS: usize = 600;
/// A variable that so few gates lead to a lookalike from is only a step on the way to that one.
const STEPS_TO_LOOKALIKE: usize = 3;
const MAX_LOOKALIKES: usize = 64;

/// Two words, from the lowest bit up.
#[derive(Clone)]
pub struct WordPair {
    pub bits: List<[Wire; 2]>,
}

struct Columns<'a> {
    netlist: &'a Netlist,
    adders: &'a Adders,
    ripples: &'a Ripples,
    /// The variables that may be bits, for each class that has two or more.
    lookalikes: Map<Class, List<Var>>,
    /// What ripple adders add to the circuit: the adders that read a variable, and the bit that an invented one gives.
    readers: Map<Var, List<Adder>>,
    outputs: Map<Var, List<Wire>>,
}

/// The longest first.
pub fn find_pairs(
    netlist: &Netlist,
    adders: &Adders,
    ripples: &Ripples,
    budget: &mut Budget,
) -> Result<List<WordPair>, Spent> {
    let columns = Columns::new(netlist, adders, ripples, budget)?;
    let mut bits: List<Var> = columns.lookalikes.values().flatten().copied().collect();
    bits.sort_unstable();
    let mut next: Map<Var, Wire> = Map::default();
    for &bit in &bits {
        next.extend(columns.next_bit(bit, budget)?.map(|wire| (bit, wire)));
    }
    let mut is_reached: Map<Var, ()> = Map::default();
    is_reached.extend(next.values().map(|wire| (wire.var(), ())));
    let mut words: List<List<Wire>> = List::new();
    for &lowest in bits.iter().filter(|bit| !is_reached.contains_key(*bit)) {
        let above = |wire: &Wire| Some(next.get(&wire.var())?.negated_if(wire.is_negative()));
        words.push(std::iter::successors(Some(lowest.positive()), above).take(MAX_BITS).collect());
        budget.pay(words[words.len() - 1].len())?;
    }
    words.retain(|word| word.len() >= LEAST_BITS);
    words.sort_by_key(|word| std::cmp::Reverse((word.len(), word[0])));
    // Of the paths that end in one bit, the longest is the word.
    let mut tops = Map::default();
    words.retain(|word| tops.insert(word[word.len() - 1].var(), ()).is_none());
    let pairs = words.iter().take(MAX_PAIRS).map(|word| columns.pair_up(word, &next));
    Ok(pairs.filter(|pair| pair.bits.len() >= LEAST_BITS).collect())
}

impl<'a> Columns<'a> {
    fn new(
        netlist: &'a Netlist,
        adders: &'a Adders,
        ripples: &'a Ripples,
        budget: &mut Budget,
    ) -> Result<Self, Spent> {
        let (lookalikes, readers, outputs) = Default::default();
        let mut columns = Self { netlist, adders, ripples, lookalikes, readers, outputs };
        for class in (1..netlist.circuit.len() as u32).map(Var).filter(|&var| netlist.class_of(var) == var) {
            let members = netlist.with_values(netlist.values(class.positive()));
            budget.pay(if members.len() > 1 { 8 * members.len().min(MAX_LOOKALIKES) } else { 1 })?;
            if (2..=MAX_LOOKALIKES).contains(&members.len()) {
                let is_step = |var: Var| {
                    netlist.cell(var).is_some() && leads_to_lookalike(var, var, STEPS_TO_LOOKALIKE, netlist)
                };
                let is_last = |&&var: &&Var| !compares(var, netlist) && !is_step(var);
                let lasts: List<Var> = members.iter().filter(is_last).copied().collect();
                columns.lookalikes.extend((lasts.len() > 1).then_some((class, lasts)));
            }
        }
        for adder in ripples.columns.iter().flatten() {
            adder.operands.iter().for_each(|it| columns.readers.entry(it.var()).or_default().push(*adder));
        }
        let guessed_bits: List<_> = ripples.guesses().filter(|guess| columns.is_bit(guess.0)).collect();
        for (var, guess) in guessed_bits {
            let output = var.with_value(!guess.wire.is_negative());
            columns.outputs.entry(guess.wire.var()).or_default().push(output);
        }
        Ok(columns)
    }

    fn is_bit(&self, var: Var) -> bool {
        !self.netlist.is_invented(var)
            && self.lookalikes.get(&self.netlist.class_of(var)).is_some_and(|it| it.contains(&var))
    }

    /// Gives each bit of `word` a lookalike, as far as there are any. The top bits of a signed sum may all look alike.
    fn pair_up(&self, word: &[Wire], next: &Map<Var, Wire>) -> WordPair {
        let mut bits: List<[Wire; 2]> = List::new();
        for &bit in word {
            let is_free =
                |var: &Var| !word.iter().chain(bits.iter().map(|bit| &bit[1])).any(|it| it.var() == *var);
            let free: List<Var> =
                self.lookalikes[&self.netlist.class_of(bit.var())].iter().copied().filter(is_free).collect();
            let input = free.iter().copied().find(|var| self.netlist.circuit.gate(var.0).is_none());
            let linked = bits.last().and_then(|below| next.get(&below[1].var())).map(|wire| wire.var());
            let Some(partner) = linked.filter(|it| free.contains(it)).or(input).or(free.last().copied())
            else {
                break;
            };
            bits.push([
                bit,
                self.netlist.wire_with(partner, self.netlist.values(bit)).expect("it looks alike"),
            ]);
        }
        WordPair { bits }
    }

    /// The wire of the next bit that counts as the positive one of `bit` does.
    fn next_bit(&self, bit: Var, budget: &mut Budget) -> Result<Option<Wire>, Spent> {
        let sum = self.ripples.guess_for(bit).map_or(bit.positive(), |guess| guess.wire);
        let Some(adder) = self.adders.of_sum(sum.var()) else { return Ok(None) };
        // With each wire, whether only adders have led to it.
        let mut column = List::from([(adder.carry.negated_if(adder.sum != sum), true)]);
        let (mut best, mut next) = (None, 0);
        while let Some(&(wire, is_signed)) = column.get(next).filter(|_| next < MAX_SUMS) {
            next += 1;
            budget.pay(2 + column.len() / 8)?;
            let var = wire.var();
            let is_own_bit = self.is_bit(var) && self.ripples.guess_for(var).is_none();
            let guessed =
                self.outputs.get(&var).into_iter().flatten().map(|it| it.negated_if(wire.is_negative()));
            for bit in guessed.chain(is_own_bit.then_some(wire)) {
                // The last sum is the bit. If signs lead to it, it can go on, and is a better choice than any other way.
                best = best.max(Some((bit.var(), is_signed, bit)));
            }
            let invented = self.readers.get(&var).into_iter().flatten();
            let sums = self
                .adders
                .reading(var)
                .chain(invented)
                .map(|adder| (adder.sum.negated_if(!adder.operands.contains(&wire)), is_signed));
            let xors = self.adders.xors_of(var).iter().filter(|xor| self.adders.of_sum(xor.0).is_none());
            for step in sums.chain(xors.map(|xor| (xor.0.positive(), false))) {
                let is_rare = !self.netlist.is_invented(step.0.var()) && self.netlist.is_rare(step.0.var());
                if !is_rare && !column.iter().any(|it| it.0.var() == step.0.var() && it.1 >= step.1) {
                    column.push(step);
                }
            }
        }
        // The sign of the top bit does not matter.
        let has_next = |bit: Wire| {
            self.adders.of_sum(bit.var()).is_some() || self.ripples.guess_for(bit.var()).is_some()
        };
        Ok(best.filter(|&(_, is_signed, bit)| is_signed || !has_next(bit)).map(|(_, _, bit)| bit))
    }
}

/// Whether it only looks like its inputs because they look like each other, as inside the XOR that compares them.
fn compares(var: Var, netlist: &Netlist) -> bool {
    let inputs = netlist.cell(var).map_or(&[][..], |cell| cell.inputs());
    !inputs.is_empty() && inputs.iter().all(|&input| netlist.class_of(input) == netlist.class_of(var))
}

fn leads_to_lookalike(start: Var, var: Var, steps: usize, netlist: &Netlist) -> bool {
    const MAX_READERS: usize = 6;
    netlist.readers(var).iter().take(MAX_READERS).any(|&reader| {
        (netlist.class_of(reader) == netlist.class_of(start) && !compares(reader, netlist))
            || (steps > 1 && leads_to_lookalike(start, reader, steps - 1, netlist))
    })
}
