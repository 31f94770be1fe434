//! The values that nearby gates would have if two variables were free.
//!
//! Operands are seldom independent, so wires may look alike that an adder's own gates do not make equal. With fresh
//! random values on one column's operands, only the right guess still fits.

use fastrand::Rng;

use super::adders::Adders;
use super::netlist::{Netlist, Wire};
use crate::circuit::Block;
use crate::formula::Var;
use crate::support::Map;

/// No adder has more gates in a row between one column's operands and the next sum, or more beside those.
const MAX_DEPTH: usize = 24;
const MAX_GATES: usize = 5000;

pub struct Disturbance<'n> {
    netlist: &'n Netlist,
    adders: &'n Adders,
    /// No variable before this one changes.
    first: Var,
    /// Nor do the adder's other operands.
    held: &'n Map<Var, ()>,
    values: Map<Var, Block>,
}

impl<'n> Disturbance<'n> {
    /// The second operand may be the constant, which stays.
    pub fn of(operands: [Wire; 2], held: &'n Map<Var, ()>, netlist: &'n Netlist, adders: &'n Adders) -> Self {
        let free = operands.into_iter().map(Wire::var).filter(|&var| var != Var(0));
        let (mut rng, mut values) = (Rng::with_seed(operands[0].0.into()), Map::default());
        values.extend(free.clone().map(|var| (var, Block::random(&mut rng))));
        Self { netlist, adders, first: free.min().unwrap_or(Var(0)), held, values }
    }

    /// Keeps one more variable as it is.
    pub fn hold(&mut self, var: Var) {
        self.values.insert(var, self.netlist.values(var.positive()));
    }

    pub fn values(&mut self, wire: Wire) -> Block {
        self.evaluate(wire.var(), MAX_DEPTH).negated_if(wire.is_negative())
    }

    /// What it has cost so far.
    pub fn ticks(&self) -> usize {
        6 * self.values.len()
    }

    /// Whether it is an output of a full adder that reads none of the operands, and so lies below them.
    fn is_in_tree(&self, var: Var) -> bool {
        let is_no_operand = |leaf: &Var| !self.held.contains_key(leaf) && !self.values.contains_key(leaf);
        match (self.adders.of_sum(var).filter(|adder| adder.is_full()), self.adders.shortcut(var)) {
            (Some(adder), _) => adder.operands.iter().all(|operand| is_no_operand(&operand.var())),
            (None, Some(cut)) => {
                cut.leaves().len() == 3
                    && !cut.is_xor()
                    && !cut.is_multiplexer()
                    && cut.leaves().iter().all(is_no_operand)
            }
            (None, None) => false,
        }
    }

    fn evaluate(&mut self, var: Var, depth: usize) -> Block {
        let netlist = self.netlist;
        if let Some(&values) = self.values.get(&var) {
            return values;
        }
        let is_near =
            var > self.first && depth > 0 && self.values.len() < MAX_GATES && !self.held.contains_key(&var);
        if !is_near || self.is_in_tree(var) {
            return netlist.values(var.positive());
        }
        let values = netlist.evaluate(var, |input| self.evaluate(input, depth - 1));
        self.values.insert(var, values);
        values
    }
}
