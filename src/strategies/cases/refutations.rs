//! What follows a refutation: a branch ends its split, and a scope has its core tried for what it can do without.

use super::Cases;
use super::shrink::{CaseTicks, Shrinking};
use super::tree::{Below, CaseId, Errand};
use crate::formula::Ext;
use crate::partition::Finding;
use crate::support::List;

impl Cases {
    /// `clause` negates the conditions of the case, and the assumptions that it needed beside them.
    pub(super) fn note_refutation(&mut self, id: CaseId, clause: List<Ext>) -> Option<Finding> {
        let refuted = self.tree[id].parent.filter(|_| self.tree[id].errand == Errand::Search).unwrap_or(id);
        if self.tree[refuted].is_branch() {
            self.note_refuted_branch(refuted, clause, refuted == id);
            return None;
        }
        let scopes: List<CaseId> = self.tree.scopes().skip(1).collect();
        let mut conditions: List<Ext> =
            scopes.iter().flat_map(|&id| self.tree[id].conditions.iter().copied()).collect();
        conditions.make_set();
        let call = &mut self.call;
        match &mut call.shrinking {
            Some(shrinking) => shrinking.note_refutation(clause, &conditions),
            None if scopes.iter().all(|&id| self.tree[id].is_needed) => {
                return Some(Finding::Refutation(clause));
            }
            none => {
                let merging = call.ticks.merging.max(scopes.iter().map(|&id| self.tree[id].ticks).sum());
                *none = Some(Shrinking::new(
                    clause,
                    conditions,
                    call.has_split,
                    CaseTicks { merging, ..call.ticks },
                ));
            }
        }
        call.shelved.take().into_iter().for_each(|longer| self.tree.close(longer));
        let root = self.tree.root?;
        if let Below::Scope(scope) = self.tree[root].below {
            (call.shelved, self.tree[root].below) = (Some(scope), Below::Nothing);
        }
        self.begin_trial()
    }

    /// Begins the next trial of the core, or gives that if none is left.
    fn begin_trial(&mut self) -> Option<Finding> {
        self.tree.close_below(self.tree.root?);
        match self.call.shrinking.as_mut()?.next_trial() {
            Some(assumptions) => self.assume(assumptions),
            None => return self.take_core(true),
        }
        None
    }

    pub(super) fn end_trial(&mut self) -> Option<Finding> {
        self.call.shrinking.as_mut()?.note_failure();
        self.begin_trial()
    }

    pub(super) fn end_spent_trial(&mut self) -> Option<Finding> {
        let is_spent =
            self.call.shrinking.is_some() && !self.tree.active().into_iter().any(|id| self.has_work(id));
        is_spent.then(|| self.end_trial())?
    }

    /// Ends the trials, and puts the scopes of the shortest refutation back. Gives that, if there is one.
    pub(super) fn take_core(&mut self, is_minimal: bool) -> Option<Finding> {
        let (clause, root) = (self.call.shrinking.take()?.clause, self.tree.root?);
        self.tree.close_below(root);
        self.tree[root].below = self.call.shelved.take().map_or(Below::Nothing, Below::Scope);
        self.tree
            .scopes()
            .collect::<List<_>>()
            .into_iter()
            .for_each(|id| self.tree[id].is_needed = is_minimal);
        self.call.is_open = false;
        Some(Finding::Refutation(clause))
    }
}
