//! The evidence for an answer: how one engine gives it, and how another checks it and makes it its own.

use super::{Engine, Host, Outcome};
use crate::formula::{Ext, Lit, is_invented, variables};
use crate::support::List;

/// A true model meets a few conflicts, on invented variables. One that meets more is of no use.
const MAX_CONFLICTS_TO_CONCLUDE: u64 = 1000;

impl Engine {
    /// The caller's variables that are in the search and not fixed.
    pub fn open_caller_variables(&self) -> List<Ext> {
        let mut names = self.open_variables();
        names.retain(|&name| !is_invented(name));
        names
    }

    /// The same with the solver's own.
    pub fn open_variables(&self) -> List<Ext> {
        let core = self.core();
        let open = variables(core.variables()).filter(|var| core.trail.root_value(var.positive()) == 0);
        open.map(|var| core.log.external(var.positive())).collect()
    }

    /// The true literal of each of `variables` in the model just found.
    pub fn model_of(&mut self, variables: &[Ext]) -> List<Ext> {
        variables
            .iter()
            .map(|&var| if self.instance.peek_value(var) == Some(true) { var } else { -var })
            .collect()
    }

    pub fn negated_core(&mut self) -> List<Ext> {
        self.failed().iter().map(|lit| -lit).collect()
    }

    /// Reaches the answer that another worker found: its model is decided literal by literal, and its
    /// refutation has been added as a clause. So the answer is checked, and is read as any other.
    /// `None` if the search must go on: the evidence leads nowhere, or a propagator has yet to see it.
    pub fn conclude(&mut self, host: &mut dyn Host, model: &[Ext]) -> Option<Outcome> {
        self.follow(host, model).filter(|_| !self.has_propagator())
    }

    fn follow(&mut self, host: &mut dyn Host, model: &[Ext]) -> Option<Outcome> {
        let mut guide: List<Lit> = model.iter().filter_map(|&lit| self.instance.find_inner(lit)).collect();
        if !self.instance.wishes.is_empty() && !guide.is_empty() && self.place_assumptions() {
            self.follow_phases(&mut guide);
        }
        for conflicts in 0..MAX_CONFLICTS_TO_CONCLUDE {
            if !self.place_assumptions() {
                return Some(Outcome::Unsatisfiable);
            } else if conflicts > 0 && host.should_stop(0) {
                return Some(Outcome::Stopped);
            }
            let mut guide = guide.iter();
            let conflict = loop {
                let core = &mut self.instance.core;
                if let Some(conflict) = core.propagate() {
                    break conflict;
                } else if let Some(&lit) = guide.find(|&&lit| core.trail.is_open(lit)) {
                    core.trail.decide(lit);
                } else if !self.decide() {
                    return Some(Outcome::Satisfiable);
                }
            };
            self.core_mut().resolve_conflict(conflict);
        }
        None
    }
}
