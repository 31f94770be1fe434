//! Rewrites the difference of two words, from the outputs down, until nothing is left of it.
//!
//! A variable is *ready* once all that read it have been replaced. Ready ones go first in, first out. So the terms that
//! a cell leaves behind cancel before their other factors have been replaced more than once or twice.

use super::adders::Adders;
use super::guesses::{Lemmas, prove_false};
use super::netlist::{Cell, Netlist, Wire};
use super::polynomial::{Coefficient, Polynomial, lowest_bit};
use super::ripple::Ripples;
use super::rules::{Rule, multiply};
use super::words::WordPair;
use crate::cdcl::{Budget, Core, Spent};
use crate::formula::{ClauseSet, Var, VarTable};
use crate::support::{Fifo, List};

/// A polynomial has blown up if it has more terms than this, and so many for each variable below the words.
const LEAST_TERMS: usize = 20_000;
const TERMS_PER_VARIABLE: usize = 4;
const BYTES_PER_TERM: u64 = 400;
const TICKS_PER_TERM: usize = 3;
const MAX_FAILED_CONSTANTS: usize = 16;
const FIRST_GATES_DEPTH: u32 = 2;
const BOTH_SIDES: u8 = 3;
const URGENCIES: usize = 2 * usize::BITS as usize;

/// Which ready variables wait for others.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// Those below both words, which seldom need to be replaced at all. Carries that are never true are dropped.
    SharedLast,
    /// Also those that are in many terms, such as a select line or a bit of a quotient.
    LightestFirst,
}

/// What a rewriting has shown.
#[derive(Default)]
pub struct Derivation {
    /// So many of the lowest bits are equal, if the guesses are right.
    pub bits: usize,
    /// The variables that were replaced on a guess, each with the lowest bit that depends on it.
    pub guessed: List<(Var, usize)>,
    /// These two are only kept for a proof.
    pub replacements: Option<List<Replacement>>,
    pub lemmas: Lemmas,
    /// If a remainder is left, values of inputs under which it is not zero.
    pub witness: List<Wire>,
}

/// That a variable was replaced in some terms.
pub struct Replacement {
    pub var: Var,
    pub rule: Rule,
    pub cofactors: ClauseSet<Var>,
    pub coefficients: List<Coefficient>,
}

pub struct Rewriter<'a> {
    pair: &'a WordPair,
    netlist: &'a Netlist,
    adders: &'a Adders,
    ripples: &'a Ripples,
    polynomial: Polynomial,
    /// For each variable, a bit for each word that it lies below, and how many that read it are left.
    sides: VarTable<u8>,
    readers_left: VarTable<u32>,
    ready: List<Fifo<Var>>,
    megabytes: u64,
    derivation: Derivation,
}

impl<'a> Rewriter<'a> {
    pub fn new(
        pair: &'a WordPair,
        netlist: &'a Netlist,
        adders: &'a Adders,
        ripples: &'a Ripples,
        core: &Core,
    ) -> Self {
        let (is_written, megabytes) = (super::is_written(core), core.options().memory);
        let mut polynomial = Polynomial::new(pair.bits.len(), netlist.len());
        for (&[x, y], bit) in pair.bits.iter().zip(0u32..) {
            // Adding the negation of y subtracts it, but for a constant.
            let weight = Coefficient::ONE << bit;
            polynomial.add(&[], weight.wrapping_neg());
            for wire in [x, !y] {
                polynomial
                    .add(&[wire.var()], if wire.is_negative() { weight.wrapping_neg() } else { weight });
                polynomial.add(&[], if wire.is_negative() { weight } else { Coefficient::ZERO });
            }
        }
        Self {
            pair,
            netlist,
            adders,
            ripples,
            polynomial,
            sides: VarTable::filled(netlist.len(), 0),
            readers_left: VarTable::filled(netlist.len(), 0),
            ready: List::filled(URGENCIES, Fifo::default()),
            megabytes,
            derivation: Derivation {
                replacements: is_written.then(List::new),
                lemmas: is_written.then(ClauseSet::default),
                ..Derivation::default()
            },
        }
    }

    /// Gives up once fewer than `least_bits` are left to prove.
    pub fn run(mut self, order: Order, least_bits: usize, budget: &mut Budget) -> Result<Derivation, Spent> {
        let cone = self.mark_cones(budget)?;
        let mut most_terms = LEAST_TERMS + TERMS_PER_VARIABLE * cone.len();
        if self.megabytes > 0 {
            most_terms = most_terms.min(((self.megabytes << 20) / 4 / BYTES_PER_TERM) as usize);
        }
        for &var in cone.iter().filter(|&&var| self.readers_left[var] == 0).collect::<List<_>>() {
            self.note_ready(var, order);
        }
        let mut tries_left = if let Order::SharedLast = order { MAX_FAILED_CONSTANTS } else { 0 };
        while self.polynomial.len() > 0
            && let Some(var) = self.ready.iter_mut().find_map(Fifo::pop_front)
        {
            budget.pay(2)?;
            if self.polynomial.bits() < least_bits {
                return Ok(Derivation::default());
            }
            let Some(rule) = self.rule(var) else { continue };
            if self.polynomial.count(var) > 0 {
                let may_be_false =
                    tries_left > 0 && !self.netlist.is_invented(var) && self.netlist.is_rare(var);
                let is_false =
                    may_be_false && prove_false(var, self.netlist, &mut self.derivation.lemmas, budget)?;
                tries_left -= usize::from(may_be_false && !is_false);
                self.replace(var, (!is_false).then_some(rule), most_terms, budget)?;
                if let Order::LightestFirst = order {
                    self.replace_first_gates(rule, most_terms, budget)?;
                }
            }
            for leaf in rule.leaves() {
                self.readers_left[leaf] -= 1;
                if self.readers_left[leaf] == 0 {
                    self.note_ready(leaf, order);
                }
            }
        }
        let witness = self.witness();
        self.polynomial.narrow_to(0);
        Ok(Derivation { bits: self.polynomial.bits(), witness, ..self.derivation })
    }

    fn rule(&self, var: Var) -> Option<Rule> {
        Rule::of(var, self.netlist, self.adders, self.ripples)
    }

    /// Gives the variables below the two words.
    fn mark_cones(&mut self, budget: &mut Budget) -> Result<List<Var>, Spent> {
        budget.pay(self.netlist.len() / 2)?;
        let mut cone = List::new();
        for side in 0..2 {
            let mut unvisited: List<Var> = self.pair.bits.iter().map(|bit| bit[side].var()).collect();
            while let Some(var) = unvisited.pop() {
                let before = self.sides[var];
                self.sides[var] |= 1 << side;
                if before != self.sides[var] {
                    budget.pay(2)?;
                    cone.extend((before == 0).then_some(var));
                    for leaf in self.rule(var).iter().flat_map(Rule::leaves) {
                        self.readers_left[leaf] += u32::from(before == 0);
                        unvisited.push(leaf);
                    }
                }
            }
        }
        Ok(cone)
    }

    fn note_ready(&mut self, var: Var, order: Order) {
        let is_shared = usize::from(self.sides[var] == BOTH_SIDES);
        let urgency = match (self.polynomial.count(var), order) {
            (0, _) => 0,
            (_, Order::SharedLast) => 1 + is_shared,
            (count, Order::LightestFirst) => 1 + count.ilog2() as usize + is_shared * URGENCIES / 2,
        };
        self.ready[urgency].push_back(var);
    }

    /// Replaces those leaves of `rule` that lie just above the inputs, ready or not. In a divider, the first borrow of a row
    /// is not ready before the quotient's bit is replaced, and that bit only cancels once the borrow is gone.
    fn replace_first_gates(
        &mut self,
        rule: Rule,
        most_terms: usize,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        for leaf in rule.leaves() {
            if let Some(rule) = self.rule(leaf).filter(|_| self.is_near_inputs(leaf, FIRST_GATES_DEPTH)) {
                self.replace(leaf, Some(rule), most_terms, budget)?;
                self.replace_first_gates(rule, most_terms, budget)?;
            }
        }
        Ok(())
    }

    fn is_near_inputs(&self, var: Var, depth: u32) -> bool {
        let is_near = |leaf: &Var| self.is_near_inputs(*leaf, depth - 1);
        self.rule(var).is_none_or(|rule| depth > 0 && rule.deciding_leaves().iter().all(is_near))
    }

    /// Replaces `var` by its `rule`, or else by zero.
    fn replace(
        &mut self,
        var: Var,
        rule: Option<Rule>,
        most_terms: usize,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (mut cofactors, mut product) = (ClauseSet::default(), List::new());
        let coefficients = self.polynomial.take(var, &mut cofactors);
        if rule.is_some() && self.ripples.guess_for(var).is_some() {
            self.derivation
                .guessed
                .extend(coefficients.iter().map(|&it| lowest_bit(it)).min().map(|bit| (var, bit)));
        }
        let rule = rule.unwrap_or(Rule::Function(Cell::default()));
        let (leaves, terms): (List<Var>, _) = (rule.leaves().collect(), rule.terms());
        for (cofactor, coefficient) in cofactors.iter().zip(&coefficients) {
            budget.pay((TICKS_PER_TERM + cofactor.len() / 2) * (1 + terms.len()))?;
            for &term in &terms {
                multiply(cofactor, &leaves, term, &mut product);
                self.polynomial.add(&product, coefficient.wrapping_mul(term.0.into()));
            }
            // What blows up often matters only to the top bits, so the others go on without those.
            if self.polynomial.len() > most_terms {
                budget.pay(self.polynomial.len())?;
                self.polynomial.narrow_to(most_terms / 16);
            }
        }
        self.polynomial.collect_garbage();
        if let Some(replacements) = &mut self.derivation.replacements {
            replacements.push(Replacement { var, rule, cofactors, coefficients });
        }
        Ok(())
    }

    /// With the factors of a shortest term true and all other variables false, only that term is left.
    fn witness(&self) -> List<Wire> {
        let shortest = self.polynomial.terms().map(|term| term.0).min_by_key(|it| it.len()).unwrap_or(&[]);
        let mut all: List<Var> = self.polynomial.terms().flat_map(|term| term.0).copied().collect();
        all.make_set();
        all.iter().map(|var| var.with_value(shortest.contains(var))).collect()
    }
}
