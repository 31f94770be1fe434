//! All that is known or guessed about the arithmetic in a circuit.

use super::adders::Adders;
use super::netlist::Netlist;
use super::ripple::Ripples;
use super::rules::Rule;
use super::words::{WordPair, find_pairs};
use crate::cdcl::{Budget, Spent};
use crate::formula::Var;
use crate::support::List;

pub struct Datapath {
    pub netlist: Netlist,
    pub adders: Adders,
    pub ripples: Ripples,
}

impl Datapath {
    /// What replaces `var` in a polynomial. An input has no rule.
    pub fn rule(&self, var: Var) -> Option<Rule> {
        Rule::of(var, &self.netlist, &self.adders, &self.ripples)
    }

    pub fn is_near_inputs(&self, var: Var, depth: u32) -> bool {
        let is_near = |leaf: &Var| self.is_near_inputs(*leaf, depth - 1);
        self.rule(var).is_none_or(|rule| depth > 0 && rule.deciding_leaves().iter().all(is_near))
    }

    /// The words that look equal, the longest first.
    pub fn word_pairs(&self, budget: &mut Budget) -> Result<List<WordPair>, Spent> {
        find_pairs(&self.netlist, &self.adders, &self.ripples, budget)
    }
}
