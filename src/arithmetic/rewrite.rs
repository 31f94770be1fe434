//! Rewrites the difference of two words, from the outputs down, until nothing is left of it.
//!
//! A variable is *ready* once all that read it have been replaced. Ready ones go first in, first out. So the terms that
//! a cell leaves behind cancel before their other factors have been replaced more than once or twice.

use super::datapath::Datapath;
use super::guesses::{Lemmas, prove_false};
use super::netlist::{Cell, Wire};
use super::polynomial::{Coefficient, Polynomial, lowest_bit};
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

/// What remains to be done for one variable, once its turn has come.
enum Chore {
    /// Takes the terms with this variable out, to replace it by its rule, or else by zero.
    Replace(Var, Option<Rule>),
    /// Puts those terms back, from this index on.
    Expand(Replacement, usize),
    /// Notes that the leaves of this rule have one reader less.
    Release(Rule),
}

/// It can pause after any term, and goes on from there in its next run.
pub struct Rewriter {
    polynomial: Polynomial,
    order: Order,
    /// It gives up once fewer bits are left to prove, and gives up top bits once it has more terms.
    least_bits: usize,
    most_terms: usize,
    /// For each variable, a bit for each word that it lies below, and how many that read it are left.
    sides: VarTable<u8>,
    readers_left: VarTable<u32>,
    ready: List<Fifo<Var>>,
    /// The last is the next.
    chores: List<Chore>,
    /// How many more variables that look constant may turn out not to be.
    tries_left: usize,
    derivation: Derivation,
}

impl Rewriter {
    pub fn new(
        pair: &WordPair,
        order: Order,
        least_bits: usize,
        datapath: &Datapath,
        core: &Core,
        budget: &mut Budget,
    ) -> Result<Self, Spent> {
        let (is_written, megabytes) = (super::is_written(core), core.options().memory);
        let variables = datapath.netlist.len();
        let mut rewriter = Self {
            polynomial: difference(pair, variables),
            order,
            least_bits,
            most_terms: if megabytes > 0 {
                ((megabytes << 20) / 4 / BYTES_PER_TERM) as usize
            } else {
                usize::MAX
            },
            sides: VarTable::filled(variables, 0),
            readers_left: VarTable::filled(variables, 0),
            ready: List::filled(URGENCIES, Fifo::default()),
            chores: List::new(),
            tries_left: if let Order::SharedLast = order { MAX_FAILED_CONSTANTS } else { 0 },
            derivation: Derivation {
                replacements: is_written.then(List::new),
                lemmas: is_written.then(ClauseSet::default),
                ..Derivation::default()
            },
        };
        let mut cone = rewriter.mark_cones(pair, datapath, budget)?;
        rewriter.most_terms = rewriter.most_terms.min(LEAST_TERMS + TERMS_PER_VARIABLE * cone.len());
        cone.retain(|&var| rewriter.readers_left[var] == 0);
        cone.iter().for_each(|&var| rewriter.note_ready(var));
        Ok(rewriter)
    }

    pub fn run(&mut self, datapath: &Datapath, budget: &mut Budget) -> Result<Derivation, Spent> {
        loop {
            match self.chores.pop() {
                Some(Chore::Replace(var, rule)) => self.take_terms(var, rule, datapath),
                Some(Chore::Expand(replacement, next)) => self.expand(replacement, next, budget)?,
                Some(Chore::Release(rule)) => self.release(rule),
                None if self.polynomial.len() == 0 || self.ready.iter().all(|it| it.is_empty()) => break,
                None if self.polynomial.bits() < self.least_bits => return Ok(Derivation::default()),
                None => self.plan_next_variable(datapath, budget)?,
            }
        }
        let witness = self.witness();
        self.polynomial.narrow_to(0);
        Ok(Derivation { bits: self.polynomial.bits(), witness, ..std::mem::take(&mut self.derivation) })
    }

    /// Gives the variables below the two words.
    fn mark_cones(
        &mut self,
        pair: &WordPair,
        datapath: &Datapath,
        budget: &mut Budget,
    ) -> Result<List<Var>, Spent> {
        budget.pay(datapath.netlist.len() / 2)?;
        let mut cone = List::new();
        for side in 0..2 {
            let mut unvisited: List<Var> = pair.bits.iter().map(|bit| bit[side].var()).collect();
            while let Some(var) = unvisited.pop() {
                let before = self.sides[var];
                self.sides[var] |= 1 << side;
                if before != self.sides[var] {
                    budget.pay(2)?;
                    cone.extend((before == 0).then_some(var));
                    for leaf in datapath.rule(var).iter().flat_map(Rule::leaves) {
                        self.readers_left[leaf] += u32::from(before == 0);
                        unvisited.push(leaf);
                    }
                }
            }
        }
        Ok(cone)
    }

    fn note_ready(&mut self, var: Var) {
        let is_shared = usize::from(self.sides[var] == BOTH_SIDES);
        let urgency = match (self.polynomial.count(var), self.order) {
            (0, _) => 0,
            (_, Order::SharedLast) => 1 + is_shared,
            (count, Order::LightestFirst) => 1 + count.ilog2() as usize + is_shared * URGENCIES / 2,
        };
        self.ready[urgency].push_back(var);
    }

    fn plan_next_variable(&mut self, datapath: &Datapath, budget: &mut Budget) -> Result<(), Spent> {
        budget.pay(2)?;
        let queue = self.ready.iter_mut().find(|it| !it.is_empty()).expect("a variable is ready");
        let (var, netlist) = (queue[0], &datapath.netlist);
        if let Some(rule) = datapath.rule(var) {
            if self.polynomial.count(var) > 0 {
                let may_be_false = self.tries_left > 0 && !netlist.is_invented(var) && netlist.is_rare(var);
                let is_false =
                    may_be_false && prove_false(var, netlist, &mut self.derivation.lemmas, budget)?;
                self.tries_left -= usize::from(may_be_false && !is_false);
                self.chores.push(Chore::Replace(var, (!is_false).then_some(rule)));
                if let Order::LightestFirst = self.order {
                    plan_first_gates(rule, datapath, &mut self.chores);
                }
            }
            self.chores.push(Chore::Release(rule));
            self.chores.reverse();
        }
        queue.pop_front();
        Ok(())
    }

    fn take_terms(&mut self, var: Var, rule: Option<Rule>, datapath: &Datapath) {
        let mut cofactors = ClauseSet::default();
        let coefficients = self.polynomial.take(var, &mut cofactors);
        if rule.is_some() && datapath.ripples.guess_for(var).is_some() {
            self.derivation
                .guessed
                .extend(coefficients.iter().map(|&it| lowest_bit(it)).min().map(|bit| (var, bit)));
        }
        let rule = rule.unwrap_or(Rule::Function(Cell::default()));
        self.chores.push(Chore::Expand(Replacement { var, rule, cofactors, coefficients }, 0));
    }

    fn expand(&mut self, replacement: Replacement, next: usize, budget: &mut Budget) -> Result<(), Spent> {
        let (leaves, terms): (List<Var>, _) = (replacement.rule.leaves().collect(), replacement.rule.terms());
        let mut product = List::new();
        for index in next..replacement.coefficients.len() {
            let cofactor = &replacement.cofactors[index];
            if let Err(spent) = budget.pay((TICKS_PER_TERM + cofactor.len() / 2) * (1 + terms.len())) {
                self.chores.push(Chore::Expand(replacement, index));
                return Err(spent);
            }
            for &term in &terms {
                multiply(cofactor, &leaves, term, &mut product);
                self.polynomial.add(&product, replacement.coefficients[index].wrapping_mul(term.0.into()));
            }
            // What blows up often matters only to the top bits, so the others go on without those.
            if self.polynomial.len() > self.most_terms {
                budget.pay_anyway(self.polynomial.len());
                self.polynomial.narrow_to(self.most_terms / 16);
            }
        }
        self.polynomial.collect_garbage();
        if let Some(replacements) = &mut self.derivation.replacements {
            replacements.push(replacement);
        }
        Ok(())
    }

    fn release(&mut self, rule: Rule) {
        for leaf in rule.leaves() {
            self.readers_left[leaf] -= 1;
            if self.readers_left[leaf] == 0 {
                self.note_ready(leaf);
            }
        }
    }

    /// With the factors of a shortest term true and all other variables false, only that term is left.
    fn witness(&self) -> List<Wire> {
        let shortest = self.polynomial.terms().map(|term| term.0).min_by_key(|it| it.len()).unwrap_or(&[]);
        let mut all: List<Var> = self.polynomial.terms().flat_map(|term| term.0).copied().collect();
        all.make_set();
        all.iter().map(|var| var.with_value(shortest.contains(var))).collect()
    }
}

/// The first word less the second.
fn difference(pair: &WordPair, variables: usize) -> Polynomial {
    let mut polynomial = Polynomial::new(pair.bits.len(), variables);
    for (&[x, y], bit) in pair.bits.iter().zip(0u32..) {
        // Adding the negation of y subtracts it, but for a constant.
        let weight = Coefficient::ONE << bit;
        polynomial.add(&[], weight.wrapping_neg());
        for wire in [x, !y] {
            polynomial.add(&[wire.var()], if wire.is_negative() { weight.wrapping_neg() } else { weight });
            polynomial.add(&[], if wire.is_negative() { weight } else { Coefficient::ZERO });
        }
    }
    polynomial
}

/// The leaves of `rule` that lie just above the inputs are replaced, ready or not. In a divider, the first borrow of a row
/// is not ready before the quotient's bit is replaced, and that bit only cancels once the borrow is gone.
fn plan_first_gates(rule: Rule, datapath: &Datapath, chores: &mut List<Chore>) {
    for leaf in rule.leaves() {
        if let Some(rule) = datapath.rule(leaf).filter(|_| datapath.is_near_inputs(leaf, FIRST_GATES_DEPTH)) {
            chores.push(Chore::Replace(leaf, Some(rule)));
            plan_first_gates(rule, datapath, chores);
        }
    }
}
