//! Constraints that the search enforces as they are: XORs, and "at most k of these".
//!
//! As clauses, both lose what makes them easy. Search needs exponential time to add up XORs that were cut into pieces,
//! and an at-most constraint needs many clauses and variables. So they stay whole, and are consulted whenever the
//! clauses have nothing more to imply (Soos, Nohl and Castelluccia, SAT 2009; Liffiton and Maglalang, SAT 2012).
//!
//! For example, a + b + c = 1 and b + c + d = 0 add up to a + d = 1. With a true, no clause of either XOR is unit, and
//! yet [`gauss`] makes d false. It names a as the cause, so the search learns from it as it would from a clause.

mod counters;
mod enforcer;
mod gauss;
mod matrix;

pub use enforcer::{Admission, Enforced, Enforcer};
pub use matrix::{Matrix, flip, has, ones};

use crate::support::List;

/// A constraint on literals of any numbering. A literal may come more than once, and then counts as often.
#[derive(Clone)]
pub struct Native<L> {
    pub lits: List<L>,
    pub requirement: Requirement,
}

/// How many of the literals must be true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Requirement {
    Odd,
    /// The same for an XOR that the clauses imply. It only helps, so it may be dropped.
    ImpliedOdd,
    AtMost(usize),
}

impl<L: Copy> Native<L> {
    /// The same constraint in another numbering.
    pub fn renamed<M>(&self, rename: impl FnMut(L) -> M) -> Native<M> {
        Native { lits: self.lits.iter().copied().map(rename).collect(), requirement: self.requirement }
    }
}

impl Requirement {
    pub fn is_met_by(self, true_literals: usize) -> bool {
        match self {
            Self::Odd | Self::ImpliedOdd => true_literals % 2 == 1,
            Self::AtMost(most) => true_literals <= most,
        }
    }
}
