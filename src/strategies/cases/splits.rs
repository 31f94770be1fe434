//! The life of a split: it opens, and ends by a refuted branch, by lifting, or for lack of success.

use std::sync::Arc;

use super::tree::{Below, Case, CaseEngine, CaseId, CaseSplit, Errand};
use super::{Cases, FIRST_ERRAND, Success};
use crate::engine::MergeStep;
use crate::formula::{ClauseSet, Ext};
use crate::partition::{Lifted, SplitAdvice, SplitLiteral};
use crate::support::List;

/// The ticks for each clause that a split has at first, enough to merge in a few cases below it.
const FIRST_PATIENCE: u64 = 600;

impl Cases {
    pub(super) fn open_split(
        &mut self,
        id: CaseId,
        literal: SplitLiteral,
        variables: List<Ext>,
        engines: [CaseEngine; 2],
    ) {
        let SplitLiteral { lit, is_promising, has_alternative, tied } = literal;
        let patience = match has_alternative || !self.tree[id].advice.tried.is_empty() {
            true => (FIRST_PATIENCE * engines[0].core().size())
                .saturating_mul(4u64.saturating_pow(self.tree[id].rounds)),
            false => u64::MAX,
        };
        let (variables, mut lits) = (Arc::new(variables), [lit, -lit].into_iter());
        let branches = engines.map(|engine| {
            self.tree.insert(Case {
                parents_variables: Some(variables.clone()),
                is_promising,
                advice: SplitAdvice { focus: tied.clone(), ..SplitAdvice::default() },
                ..Case::new(Some(id), lits.next().into_iter().collect(), engine, FIRST_ERRAND)
            })
        });
        self.tree[id].below = Below::Split(CaseSplit { lit, is_promising, branches, patience, fruitless: 0 });
        self.call.counts.opened += 2;
        if is_promising {
            self.call.note(Success::Lead);
        }
    }

    /// A case has found no literal to split on. Those that it has tried get another, longer turn.
    pub(super) fn note_lack_of_splits(&mut self, id: CaseId) {
        let case = &mut self.tree[id];
        if !std::mem::take(&mut case.advice.tried).is_empty() {
            (case.rounds, case.errand) = (case.rounds + 1, Errand::Choose);
        }
    }

    /// Ends the split below `id` if a branch is refuted, or if enough can be lifted.
    /// A branch in the middle of a good sweep gets to finish it, as its parent would have to start again.
    pub(super) fn compare_branches(&mut self, id: CaseId) {
        let Below::Split(split) = &self.tree[id].below else { return };
        let (branches, least) =
            (split.branches.map(|branch| &self.tree[branch]), self.call.thresholds.merges);
        let Some(variables) = &branches[0].parents_variables else { return };
        let is_busy =
            branches.iter().any(|it| it.errand == Errand::Merge(MergeStep::Sweep) && it.merges >= least);
        let refutations: List<&List<Ext>> = branches.iter().flat_map(|branch| &branch.refutation).collect();
        let classes =
            branches.map(|branch| branch.classes.as_deref().filter(|_| branch.refutation.is_none()));
        if refutations.is_empty() && classes.iter().all(Option::is_some) {
            let lifted = Lifted::common(split.lit, variables, classes);
            // While they still merge, only a good part of what they have tied and merged is worth ending them for.
            let is_most = branches.iter().all(|it| {
                it.errand >= Errand::Choose
                    || 4 * lifted.len() >= it.advice.focus.len().max(2 * it.merges as usize)
            });
            if is_most && lifted.len() >= self.call.thresholds.lifted {
                if split.is_promising {
                    self.call.note(Success::Merge { gates: lifted.len() as u64, depth: self.tree.depth(id) });
                }
                self.lift(id, List::from([lifted]));
            }
        } else if !refutations.is_empty() && !is_busy {
            // What the other branch has merged holds outright, unless the refutation needed an assumption.
            let conditions: usize =
                self.tree.ancestors(split.branches[0]).map(|id| self.tree[id].conditions.len()).sum();
            let is_outright = refutations.iter().all(|clause| clause.len() == conditions + 1);
            let lifted = Lifted::common(split.lit, variables, if is_outright { classes } else { [None; 2] });
            let mut clauses = ClauseSet::default();
            refutations.iter().for_each(|clause| clauses.push(clause.iter().copied()));
            let clauses = Arc::new(clauses);
            for case in self.tree[id].searcher.into_iter().chain([id]) {
                self.tree[case].inbox.clauses.push(clauses.clone());
            }
            self.lift(id, List::from([lifted]));
        }
    }

    /// Any split refutes some branches by search. One that merging refutes shows that this split pays.
    pub(super) fn note_refuted_branch(&mut self, branch: CaseId, clause: List<Ext>, was_merged: bool) {
        if was_merged && self.tree[branch].merges >= self.call.thresholds.merges {
            self.call
                .note(Success::Merge { gates: self.tree[branch].merges, depth: self.tree.depth(branch) - 1 });
        }
        self.tree.close_below(branch);
        self.tree[branch].searcher.take().into_iter().for_each(|searcher| self.tree.close(searcher));
        (self.tree[branch].refutation, self.tree[branch].errand) = (Some(clause), Errand::Wait);
        self.tree[branch].parent.into_iter().for_each(|parent| self.compare_branches(parent));
    }

    /// Ends any split below a case, which takes in what was `lifted` and merges again.
    pub(super) fn lift(&mut self, id: CaseId, lifted: List<Lifted>) {
        self.call.counts.lifted += lifted.iter().map(|lifted| lifted.len() as u64).sum::<u64>();
        (self.call.has_split, self.call.is_root_ahead) =
            (true, self.call.is_root_ahead || self.tree.root == Some(id));
        self.tree.close_below(id);
        self.tree[id].inbox.lifted.extend(lifted);
        (self.tree[id].errand, self.tree[id].is_promising) = (FIRST_ERRAND, true);
        for above in self.tree.ancestors(id).collect::<List<_>>() {
            if let Below::Split(split) = &mut self.tree[above].below {
                split.fruitless = 0;
            }
        }
    }

    /// A split is not charged for merging in its own two branches: that is what it was opened for.
    pub(super) fn charge_splits_above(&mut self, id: CaseId, errand: Errand, ticks: u64) {
        let is_merging = matches!(errand, Errand::Merge(_));
        for above in self.tree.ancestors(id).skip(usize::from(is_merging)).collect::<List<_>>() {
            if let Below::Split(split) = &mut self.tree[above].below {
                split.fruitless += ticks;
            }
        }
    }

    /// Ends the splits that have used up their patience, or under which next to nothing has merged.
    pub(super) fn abandon_fruitless_splits(&mut self) {
        for id in self.tree.active() {
            let Some(Below::Split(split)) = self.tree.contains(id).then(|| &self.tree[id].below) else {
                continue;
            };
            let is_barren = split.branches.iter().map(|&branch| &self.tree[branch]).all(|branch| {
                branch.errand >= Errand::Choose
                    && branch.merges < self.call.thresholds.merges
                    && branch.searcher.is_none()
            });
            let has_refuted = split.branches.iter().any(|&branch| self.tree[branch].refutation.is_some());
            if !has_refuted && (is_barren || split.fruitless > split.patience) {
                let lit = split.lit;
                self.tree[id].advice.tried.push(lit);
                self.tree.close_below(id);
            }
        }
    }
}
