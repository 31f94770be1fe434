//! For each literal, the detached irredundant clauses that hold it.

use crate::cdcl::{ClauseRef, Core, Detached, LitLists};
use crate::formula::{Lit, LitTable};
use crate::proof::Step;

/// Deleted clauses stay in the lists until [`Occurrences::prune`], but leave the counts at once.
pub struct Occurrences {
    lists: LitLists<ClauseRef>,
    counts: LitTable<u32>,
}

impl Occurrences {
    /// Lists the clauses of up to `max_len` literals.
    pub fn new(core: &mut Detached<Core>, max_len: usize) -> Self {
        let clauses = core.arena().irredundant().filter(|(_, clause)| clause.lits.len() <= max_len);
        let mut counts = LitTable::filled(core.variables(), 0);
        clauses.clone().flat_map(|(_, clause)| &clause.lits).for_each(|&lit| counts[lit] += 1);
        let mut lists = LitLists::with_room(&counts);
        for (reference, clause) in clauses {
            clause.lits.iter().for_each(|&lit| lists.push(lit, reference));
        }
        core.tick_for_pass();
        Self { lists, counts }
    }

    pub fn resize(&mut self, variables: usize) {
        self.lists.resize(variables);
        self.counts.resize(variables, 0);
    }

    #[inline(always)]
    pub fn of(&self, lit: Lit) -> &[ClauseRef] {
        self.lists.of(lit)
    }

    #[inline(always)]
    pub fn count(&self, lit: Lit) -> usize {
        self.counts[lit] as usize
    }

    /// Adds an irredundant clause that the proof allows here, as such a `step`.
    pub fn derive(&mut self, core: &mut Detached<Core>, step: Step, lits: &[Lit]) {
        let reference = core.derive(step, lits);
        for &lit in lits {
            self.lists.push(lit, reference);
            self.counts[lit] += 1;
        }
    }

    /// Accounts for a clause that is being deleted.
    pub fn uncount(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|&lit| self.counts[lit] -= 1);
    }

    /// Drops the deleted clauses from the list of `lit`.
    pub fn prune(&mut self, core: &mut Core, lit: Lit) {
        if self.of(lit).len() != self.count(lit) {
            core.tick(self.of(lit).len() as u64);
            self.lists.retain(lit, |clause| !core.arena()[clause].is_garbage());
        }
    }
}
