//! The phases that the caller has set. They are kept with the caller's variables, which outlast every merge,
//! removal and copy, and the search is told of them whenever one of its variables takes a class over.

use crate::cdcl::{Phase, phase_of};
use crate::formula::{Lit, OuterLit, OuterVar};
use crate::support::Table;

#[derive(Clone, Copy, Default)]
struct Wish {
    own: Phase,
    /// For the root of a class, the sum of its members' phases. The majority decides.
    votes: i32,
}

/// Takes no memory until a phase is set.
#[derive(Clone, Default)]
pub struct Wishes {
    table: Table<OuterVar, Wish>,
    /// Counts the changes, so that a copy can tell whether it is behind.
    pub version: u64,
}

impl Wishes {
    pub fn is_empty(&self) -> bool {
        self.table.variables() == 0
    }

    /// Makes `lit`, whose root is `root`, the phase of its variable, or clears that.
    pub fn set(&mut self, lit: OuterLit, root: OuterLit, is_set: bool) {
        let own = if is_set { sign(lit) } else { 0 };
        let change = own - std::mem::replace(&mut self.entry(lit.var()).own, own);
        self.entry(root.var()).votes += i32::from(change * sign(lit) * sign(root));
        self.version += u64::from(change != 0);
    }

    /// Notes that the root `member` has joined the class of `root`.
    pub fn merge(&mut self, member: OuterLit, root: OuterLit) {
        let votes = self.get(member.var()).votes;
        if votes != 0 {
            self.entry(root.var()).votes += votes * i32::from(sign(member) * sign(root));
        }
    }

    /// The phase of the search variable of `inner`, which stands for `root`.
    pub fn phase_for(&self, root: OuterLit, inner: Lit) -> Phase {
        self.get(root.var()).votes.signum() as Phase * sign(root) * phase_of(inner)
    }

    /// Every variable that may have had a phase, as its wished literal if it has one now.
    pub fn iter(&self) -> impl Iterator<Item = (OuterLit, bool)> {
        let wishes = self.table.as_slice().iter().zip(0..);
        wishes.map(|(wish, var)| (OuterVar(var).positive().negated_if(wish.own < 0), wish.own != 0))
    }

    fn get(&self, var: OuterVar) -> Wish {
        self.table.as_slice().get(var.0 as usize).copied().unwrap_or_default()
    }

    fn entry(&mut self, var: OuterVar) -> &mut Wish {
        self.table.resize(self.table.variables().max(var.0 as usize + 1), Wish::default());
        &mut self.table[var]
    }
}

fn sign(lit: OuterLit) -> Phase {
    if lit.is_negative() { -1 } else { 1 }
}
