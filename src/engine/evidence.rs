//! The evidence for an answer: how one engine gives it, and how another checks it and makes it its own.

use std::ops::ControlFlow;

use super::{Engine, Host, Outcome};
use crate::cdcl::{Conflict, Guide, Placement, View, end_if, search};
use crate::formula::{Ext, Lit, is_invented, variables};
use crate::native::Enforced;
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
        let open = variables(core.variables()).filter(|var| core.trail().root_value(var.positive()) == 0);
        open.map(|var| core.log().external(var.positive())).collect()
    }

    /// The true literal of each of `variables` in the model just found, as far as this engine knows them.
    pub fn model_of(&mut self, variables: &[Ext]) -> List<Ext> {
        variables
            .iter()
            .filter_map(|&var| Some(if self.instance.peek_value(var)? { var } else { -var }))
            .collect()
    }

    pub fn negated_core(&mut self) -> List<Ext> {
        self.failed().iter().map(|lit| -lit).collect()
    }

    /// Reaches the answer that another worker found: its model is decided literal by literal, and its
    /// refutation has been added as a clause. So the answer is checked, and is read as any other.
    /// `None` if the search must go on: the evidence leads nowhere, or a propagator has yet to see it.
    pub fn conclude(&mut self, host: &mut dyn Host, model: &[Ext]) -> Option<Outcome> {
        let outcome = self.follow(host, model);
        if !self.has_propagator() {
            return outcome;
        }
        // A propagator must be asked before each decision. So the model only shows the search its way.
        let View { trail, phases, .. } = self.core_mut().view();
        trail.lits().iter().for_each(|&lit| phases.prefer(lit));
        self.core_mut().backtrack(0);
        self.follow_route(model);
        None
    }

    fn follow(&mut self, host: &mut dyn Host, model: &[Ext]) -> Option<Outcome> {
        let mut lits: List<Lit> = model.iter().filter_map(|&lit| self.instance.find_inner(lit)).collect();
        if !self.instance.wishes.is_empty() && !lits.is_empty() && self.place_assumptions() {
            self.follow_phases(&mut lits);
        }
        self.return_to_assumptions();
        search(&mut Follower { engine: self, host, model: Some(&lits), next: 0, conflicts: 0 })
    }

    /// Brings the trail to just the assumptions, propagated. False if they fail.
    pub fn place_assumptions(&mut self) -> bool {
        self.return_to_assumptions();
        search(&mut Follower { engine: self, host: &mut (), model: None, next: 0, conflicts: 0 }).is_none()
    }

    fn return_to_assumptions(&mut self) {
        // Without the propagator, nothing can explain what that has put on the trail.
        let kept_levels = if self.has_propagator() { 0 } else { self.core().assumption_levels() };
        self.core_mut().backtrack(kept_levels);
        self.theory_mut().into_iter().for_each(|theory| theory.has_missed_levels = true);
    }
}

/// A search without chores or a propagator. It places the assumptions, and then decides the literals of a model.
struct Follower<'a> {
    engine: &'a mut Engine,
    host: &'a mut dyn Host,
    /// Without one, the search ends after the assumptions.
    model: Option<&'a [Lit]>,
    next: usize,
    /// Those that the model has met.
    conflicts: u64,
}

impl Guide for Follower<'_> {
    type Outcome = Option<Outcome>;

    fn before_propagation(&mut self) -> ControlFlow<Option<Outcome>> {
        end_if(self.engine.core().is_refuted(), Some(Outcome::Unsatisfiable))
    }

    fn propagate(&mut self) -> Option<Conflict> {
        self.engine.core_mut().propagate()
    }

    fn on_conflict(&mut self, conflict: Conflict) -> ControlFlow<Option<Outcome>> {
        let core = self.engine.core_mut();
        let is_in_model = core.trail().level() > core.assumption_levels();
        core.resolve_conflict(conflict);
        if is_in_model {
            self.engine.return_to_assumptions();
            (self.next, self.conflicts) = (0, self.conflicts + 1);
            end_if(self.conflicts >= MAX_CONFLICTS_TO_CONCLUDE, None)?;
            end_if(self.host.should_stop(0), Some(Outcome::Stopped))?;
        }
        ControlFlow::Continue(())
    }

    fn on_fixpoint(&mut self) -> ControlFlow<Option<Outcome>> {
        match if self.engine.has_natives() { self.engine.enforce_natives() } else { Enforced::Nothing } {
            Enforced::Nothing => {}
            Enforced::Changed => return ControlFlow::Continue(()),
            Enforced::Conflict(conflict) => return self.on_conflict(conflict),
        }
        let core = &mut self.engine.instance.core;
        let model = match (self.engine.assumptions.place_next(core), self.model) {
            (Placement::Decided, _) => return ControlFlow::Continue(()),
            (Placement::Falsified(_), _) => return ControlFlow::Break(Some(Outcome::Unsatisfiable)),
            (Placement::Complete, None) => return ControlFlow::Break(None),
            (Placement::Complete, Some(model)) => model,
        };
        self.next += model[self.next..].iter().take_while(|&&lit| !core.trail().is_open(lit)).count();
        match model.get(self.next) {
            Some(&lit) => core.decide(lit),
            None => end_if(!self.engine.decide(), Some(Outcome::Satisfiable))?,
        }
        ControlFlow::Continue(())
    }
}
