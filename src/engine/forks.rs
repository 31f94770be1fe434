//! Gives a copy of an engine a theory of its own: a *fork* of the propagator.
//!
//! A helper or a part then searches with the theory, and what it learns holds for all. A case tells its fork that the
//! conditions are true for good. The equalities that the fork states in reply merge variables in that case alone.

use super::theory::Reply;
use super::{Engine, Host};
use crate::formula::{Ext, Lit, is_invented};
use crate::support::List;

/// A true model meets next to no conflict. One that meets more has lost its way, and the search goes on without it.
const MAX_CONFLICTS_ON_THE_WAY: u64 = 200;

/// A model that has passed a fork's theory, while the caller's propagator is shown it decision by decision.
#[derive(Default)]
pub struct Route {
    lits: List<Ext>,
    next: usize,
    /// The conflicts at the start, and when `next` was last right.
    first_conflict: u64,
    last_conflict: u64,
}

impl Route {
    /// The first of its literals that is open.
    pub(super) fn next_decision(&mut self, engine: &mut Engine) -> Option<Lit> {
        let conflicts = engine.statistics().conflicts;
        if std::mem::replace(&mut self.last_conflict, conflicts) != conflicts {
            self.next = 0;
        }
        while let Some(&lit) = self.lits.get(self.next)
            && conflicts - self.first_conflict <= MAX_CONFLICTS_ON_THE_WAY
        {
            self.next += 1;
            if let Some(inner) = engine.find_inner(lit).filter(|&inner| engine.core().trail().is_open(inner))
            {
                return Some(inner);
            }
        }
        None
    }
}

impl Engine {
    /// Whether copies of this engine get a theory of their own.
    #[inline]
    pub fn can_fork_theory(&self) -> bool {
        self.theory.0.as_ref().is_some_and(|attached| attached.theory.can_fork)
    }

    /// An engine without clauses, but with all other constraints: the native ones, and a fork of the theory.
    pub fn sibling_with_constraints(&mut self) -> Self {
        self.settle_theory();
        self.log_mut().flush();
        let mut sibling = self.sibling();
        self.natives(true).iter().for_each(|native| sibling.add_native(native));
        if self.can_fork_theory() {
            for var in self.observed_variables().into_iter().map(Ext::from) {
                match (self.root_value(var), self.representative(var)) {
                    (Some(value), _) => sibling.add_derived(&[if value { var } else { -var }]),
                    (None, root) if root != var => {
                        [[-var, root], [var, -root]].iter().for_each(|tie| sibling.add_derived(tie))
                    }
                    _ => {}
                }
            }
            self.lend_theory(&mut sibling);
        }
        sibling
    }

    /// Takes a propagator that can fork to level 0, with nothing left to tell it and nothing left to do for it.
    pub fn settle_theory(&mut self) {
        while self.can_fork_theory() {
            self.core_mut().backtrack(0);
            let reply = self.with_theory(|theory| {
                theory.notify();
                theory.serve_requests()
            });
            if reply == Reply::Unchanged || self.core().is_refuted() {
                return self.core_mut().backtrack(0);
            }
        }
    }

    /// Attaches a fork to `copy`, which must have all that this engine has fixed. Without one, the copy still refutes.
    pub(super) fn lend_theory(&mut self, copy: &mut Self) {
        // The proof would count what the fork says as input, along with the negated conditions.
        if copy.conditions().iter().any(|&lit| is_invented(lit)) && copy.core().log().proof().is_some() {
            return;
        }
        let Some(own) = self.theory.0.as_mut().filter(|attached| attached.theory.can_fork) else { return };
        let Some(fork) = own.propagator.fork() else { return };
        copy.reset_propagator(Some(fork));
        let forked = &mut copy.theory.0.as_mut().expect("it has just been attached").theory;
        forked.context = own.theory.context.for_fork();
        forked.observers = own.theory.observers.for_fork(&mut copy.instance);
        let ticks = copy.instance.observed.len() as u64;
        self.tick(ticks);
        self.stats_mut().forks += 1;
    }

    /// Lets the theory say all that follows at the root.
    pub(super) fn propagate_theory_at_root(&mut self, host: &mut dyn Host) {
        while self.has_propagator() && !host.should_stop(0) {
            self.core_mut().backtrack(0);
            if !self.core_mut().propagate_root()
                || self.consult(host, |theory| theory.propagate()) == Reply::Unchanged
            {
                return;
            }
        }
    }

    /// How many atoms the theory implies or ties once `lit` is true. `None` if that is false, or has a value already.
    pub fn probe_theory(&mut self, lit: Ext, host: &mut dyn Host) -> Option<u64> {
        self.propagate_theory_at_root(host);
        let inner = self
            .find_inner(lit)
            .filter(|&it| self.core().trail().is_open(it) && !self.core().is_refuted())?;
        let consequences = |engine: &Self| engine.theory.0.as_ref().map_or(0, |it| it.theory.consequences);
        let before = consequences(self);
        self.core_mut().decide(inner);
        let is_consistent = loop {
            if self.core().trail().level() == 0
                || self.core().is_refuted()
                || self.core_mut().propagate().is_some()
            {
                break false;
            } else if self.consult(host, |theory| theory.propagate()) == Reply::Unchanged {
                break true;
            }
        };
        self.core_mut().backtrack(0);
        is_consistent.then(|| consequences(self) - before)
    }

    pub fn observed_variables(&self) -> List<i32> {
        self.theory.0.iter().flat_map(|attached| attached.theory.observers.variables()).collect()
    }

    /// Makes the theory observe the atoms of `lits` that only other workers have known so far.
    pub(super) fn adopt_atoms(&mut self, lits: &[Ext]) {
        let Some(attached) = &mut self.theory.0 else { return };
        for var in lits.iter().filter(|&&lit| !is_invented(lit)).map(|lit| lit.abs() as i32) {
            if self.instance.directory.find(var.into()).is_none()
                && attached.theory.context.key_of(var).is_some()
            {
                attached.theory.observers.set(&mut self.instance, var, true);
                self.instance.core.stats_mut().atoms_adopted += 1;
            }
        }
    }

    /// Makes the next decisions those of `model`, if that has passed a fork.
    pub(super) fn follow_route(&mut self, model: &[Ext]) {
        let conflicts = self.statistics().conflicts;
        if let Some(attached) = self.theory.0.as_mut().filter(|attached| attached.theory.can_fork) {
            attached.theory.route =
                Route { lits: model.into(), next: 0, first_conflict: conflicts, last_conflict: conflicts };
        }
    }

    /// The variable for a key of the theory's. `None` without a propagator, or if no variable is left.
    pub fn atom(&mut self, key: &[u8]) -> Option<i32> {
        self.reserve_variables();
        self.theory.0.as_ref()?.theory.context.atoms()?.variable_for(key)
    }

    pub fn key_of(&self, lit: i32) -> Option<List<u8>> {
        self.theory.0.as_ref()?.theory.context.atoms()?.key_of(lit)
    }

    /// Keeps new atoms and the caller's variables apart: each side hears how far the other has got.
    #[inline]
    pub fn reserve_variables(&mut self) {
        if let Some(atoms) = self.theory.0.as_ref().and_then(|attached| attached.theory.context.atoms()) {
            let directory = &mut self.instance.directory;
            directory.note_caller_variable(atoms.reserve(directory.max_caller_variable()));
        }
    }
}
