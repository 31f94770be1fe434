//! Search that is confined to some of the variables, as in GipSAT (Su et al., CAV 2025).

use super::{Conflict, Core, Filter};
use crate::formula::{Lit, Var, VarTable};
use crate::support::List;

/// The variables that a search may assign. Clauses with any other open variable are left out.
#[derive(Clone, Default)]
pub struct Domain {
    contains: VarTable<bool>,
    members: List<Lit>,
}

impl Filter for &Domain {
    #[inline(always)]
    fn hides_literal(self, lit: Lit) -> bool {
        !self.contains[lit.var()]
    }
}

impl Domain {
    /// Empties the domain, and sizes it for `variables`.
    pub fn clear(&mut self, variables: usize) {
        self.truncate(0);
        self.make_room(variables);
    }

    /// Keeps the first `len` members.
    pub fn truncate(&mut self, len: usize) {
        self.members[len..].iter().for_each(|lit| self.contains[lit.var()] = false);
        self.members.truncate(len);
    }

    pub fn make_room(&mut self, variables: usize) {
        if self.contains.variables() < variables {
            self.contains.resize(variables, false);
        }
    }

    #[inline(always)]
    pub fn contains(&self, var: Var) -> bool {
        self.contains[var]
    }

    /// Adds `var`, and tells whether it is new.
    #[inline]
    pub fn insert(&mut self, var: Var) -> bool {
        let is_new = !std::mem::replace(&mut self.contains[var], true);
        if is_new {
            self.members.push(var.positive());
        }
        is_new
    }

    /// The positive literal of each member, in the order of insertion.
    pub fn members(&self) -> &[Lit] {
        &self.members
    }

    pub fn propagate(&self, core: &mut Core) -> Option<Conflict> {
        core.propagate_filtered(self)
    }

    /// The next variable to decide. The members must be at the front of the queue, in focused mode;
    /// conflicts keep them there, as they bump nothing else.
    #[inline]
    pub fn next_variable(&self, core: &mut Core) -> Option<Var> {
        core.decider.queue.first_open(&core.trail).filter(|&var| self.contains[var])
    }

    /// The same wherever the members are, or else the outsider at which `skips_left` ran out.
    /// The queue must be rewound before a search without this domain.
    #[inline]
    pub fn next_member(&self, core: &mut Core, skips_left: &mut usize) -> Option<Var> {
        let trail = &core.trail;
        core.decider.queue.first_where(|var| {
            if self.contains[var] {
                return trail.is_open(var.positive());
            }
            *skips_left = skips_left.saturating_sub(1);
            *skips_left == 0
        })
    }
}
