//! Unit propagation on its own, for a caller who wants to know what some literals imply.

use super::Engine;
use crate::cdcl::Placement;
use crate::formula::{Ext, Lit, OuterVar, is_invented};
use crate::native::Enforced;
use crate::simplify::{Directory, Place};
use crate::support::{List, PublicList};

/// What unit propagation makes of some assumptions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Implications {
    /// The assumed and the implied literals, up to a conflict. Those known to hold in every model are left out.
    pub literals: PublicList<i32>,
    /// Whether the assumptions led to a conflict.
    pub is_conflicting: bool,
}

/// The variables that were merged into each root. The directory only links them the other way.
#[derive(Clone, Default)]
pub struct Members {
    /// A root, and the caller's literal that equals it. Sorted.
    pairs: List<(OuterVar, Ext)>,
    merges: u64,
}

impl Members {
    fn update(&mut self, directory: &mut Directory) {
        if std::mem::replace(&mut self.merges, directory.merges()) == directory.merges() {
            return;
        }
        self.pairs.clear();
        for lit in (0..directory.len() as u32).map(|var| OuterVar(var).positive()) {
            let root = directory.root(lit);
            if root != lit {
                self.pairs.push((root.var(), directory.external(lit.negated_if(root.is_negative()))));
            }
        }
        self.pairs.sort_unstable();
    }

    fn of(&self, root: OuterVar) -> impl Iterator<Item = Ext> {
        let start = self.pairs.partition_point(|pair| pair.0 < root);
        self.pairs[start..].iter().take_while(move |pair| pair.0 == root).map(|pair| pair.1)
    }
}

impl Engine {
    /// Propagates `assumptions` one by one, and takes them back.
    pub fn implications_of(&mut self, assumptions: &[Ext], saves_phases: bool) -> Implications {
        self.leave_model();
        self.core_mut().backtrack(0);
        // Clauses that left with a variable would propagate too.
        if !assumptions.is_empty() {
            self.restore_all();
        }
        self.assumptions.replace(&mut self.instance, assumptions);
        let mut is_conflicting = !self.propagate_all();
        let root_len = self.core().trail().len();
        while !is_conflicting {
            is_conflicting = match self.instance.core.place_assumption(self.assumptions.inner()) {
                Placement::Decided => !self.propagate_all(),
                Placement::Falsified(_) => true,
                Placement::Complete => break,
            };
        }
        let core = &mut self.instance.core;
        let above_root = core.trail().lits().iter().copied().skip(root_len);
        let implied: List<Lit> = above_root.filter(|&lit| core.trail().level_of(lit) > 0).collect();
        if saves_phases {
            core.backtrack(0)
        } else {
            core.retract(0)
        }
        Implications { literals: self.with_merged_literals(&implied).into_public(), is_conflicting }
    }

    /// Propagates clauses and native constraints. False on a conflict.
    fn propagate_all(&mut self) -> bool {
        let level = self.core().trail().level();
        loop {
            let core = self.core_mut();
            let holds = if level == 0 { core.propagate_root() } else { core.propagate().is_none() };
            // A false constraint may undo a level at once.
            if !holds || core.is_refuted() || core.trail().level() < level {
                return false;
            }
            match if self.has_natives() { self.enforce_natives() } else { Enforced::Nothing } {
                Enforced::Nothing => return true,
                Enforced::Changed => {}
                Enforced::Conflict(_) => return false,
            }
        }
    }

    /// The fixed literals, and what the trail holds on the levels of the assumptions.
    pub fn implied(&mut self) -> List<i32> {
        let (trail, levels) = (self.core().trail(), 1..=self.core().assumption_levels());
        let assumed: List<Lit> =
            trail.lits().iter().copied().filter(|&lit| levels.contains(&trail.level_of(lit))).collect();
        let mut implied = self.with_merged_literals(&assumed);
        implied.extend(
            self.instance.fixed_literals().into_iter().filter(|&lit| !is_invented(lit)).map(|lit| lit as i32),
        );
        implied
    }

    /// Brings every removed variable back, with its clauses.
    pub(super) fn restore_all(&mut self) {
        if self.instance.removed.is_empty() {
            return;
        }
        for var in (0..self.instance.directory.len() as u32).map(OuterVar) {
            if let Place::Removed(_) = self.instance.directory.place(var) {
                self.instance.activate(var.positive());
            }
        }
    }

    /// All of the caller's literals that `lits` stand for.
    fn with_merged_literals(&mut self, lits: &[Lit]) -> List<i32> {
        let Self { instance, members, .. } = self;
        members.update(&mut instance.directory);
        let mut named = List::new();
        for &lit in lits {
            let root = instance.directory.root(instance.outer_of(lit));
            // A merged variable that is still in the search is named along with its root.
            if instance.inner_of(root) == Some(lit) {
                let sign = if root.is_negative() { -1 } else { 1 };
                let class = members.of(root.var()).map(|member| sign * member);
                let all = [instance.directory.external(root)].into_iter().chain(class);
                named.extend(all.filter(|&lit| !is_invented(lit)).map(|lit| lit as i32));
            }
        }
        named
    }
}
