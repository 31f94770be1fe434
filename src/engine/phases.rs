//! The caller's phases, in this engine, in its helpers, and in the models that others find for it.

use super::Engine;
use crate::cdcl::phase_of;
use crate::circuit::open_clauses;
use crate::formula::{Ext, Lit, LitTable};
use crate::support::List;

impl Engine {
    /// Makes decisions on the variable pick `lit`, or lifts that. The current model stays as it is.
    pub fn force_phase(&mut self, lit: Ext, is_forced: bool) {
        self.instance.set_phase(lit, is_forced);
        self.is_unanswered = false;
    }

    /// Variable addition and phases do not go together. So the first call after a phase is set undoes it.
    /// A copy has no originals to go back to. Its models follow the phases once the caller's engine takes them.
    #[inline]
    pub(super) fn bring_in_phases(&mut self) {
        self.instance.bring_in_wished();
        let is_factored = self.statistics().factored > self.agenda.factored_when_undone;
        if !self.instance.wishes.is_empty() && is_factored && self.originals.len().is_some() {
            self.undo_variable_addition();
        }
    }

    /// Takes the phases that the caller has set or cleared in `original` since this copy was made.
    pub fn copy_phases(&mut self, original: &Self) {
        let (directory, wishes) = (&original.instance.directory, &original.instance.wishes);
        if self.instance.wishes.version != wishes.version {
            for (lit, is_set) in wishes.iter().map(|(lit, is_set)| (directory.external(lit), is_set)) {
                if is_set || self.instance.directory.find(lit).is_some() {
                    self.instance.set_phase(lit, is_set);
                }
            }
            self.instance.wishes.version = wishes.version;
        }
    }

    /// Flips the literals of a `model` that go against their phases, as far as no clause needs them.
    /// Needs the assumptions placed, and leaves what they imply alone.
    pub(super) fn follow_phases(&mut self, model: &mut List<Lit>) {
        let core = &mut self.instance.core;
        let mut is_true = LitTable::filled(core.variables(), false);
        model.iter().filter(|&&lit| core.trail().is_open(lit)).for_each(|&lit| is_true[lit] = true);
        // A model may leave out variables that no clause needs. They take their phases.
        for var in core.open_variables().filter(|&var| core.decider().phases.forced[var] != 0) {
            let wished = var.with_value(core.decider().phases.forced[var] > 0);
            if !is_true[wished] && !is_true[!wished] {
                is_true[wished] = true;
                model.push(wished);
            }
        }
        let clauses = open_clauses(core);
        let occurrences = clauses.occurrences(core.variables());
        let mut true_counts: List<usize> =
            clauses.iter().map(|clause| clause.iter().filter(|&&lit| is_true[lit]).count()).collect();
        let is_unwished = |lit: Lit| core.decider().phases.forced[lit.var()] == -phase_of(lit);
        let mut unwished: List<Lit> = model.iter().copied().filter(|&lit| is_unwished(lit)).collect();
        let mut ticks = 2 * core.size();
        while let Some(lit) = unwished.pop() {
            let [losing, gaining] = [lit, !lit].map(|lit| &occurrences[lit.0 as usize]);
            ticks += 1;
            if !is_true[lit] || losing.iter().any(|&index| true_counts[index as usize] < 2) {
                continue;
            }
            (is_true[lit], is_true[!lit]) = (false, true);
            losing.iter().for_each(|&index| true_counts[index as usize] -= 1);
            for &index in gaining {
                true_counts[index as usize] += 1;
                if true_counts[index as usize] == 2 {
                    unwished.extend(
                        clauses[index as usize]
                            .iter()
                            .copied()
                            .filter(|&lit| is_true[lit] && is_unwished(lit)),
                    );
                }
            }
        }
        model.iter_mut().for_each(|lit| *lit = lit.negated_if(is_true[!*lit]));
        core.tick(ticks);
    }
}
