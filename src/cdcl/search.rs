//! The one search loop. The engine, the prover of sweeping, and the check of another's model each guide it.

use std::ops::ControlFlow;

use super::{Conflict, Core, Domain, Restarts};
use crate::formula::Lit;
use crate::support::List;

/// What tells one search from another. Each step either goes on or ends the search with an outcome.
pub trait Guide {
    type Outcome;

    /// Comes before each propagation. It must end the search if the formula is refuted.
    fn before_propagation(&mut self) -> ControlFlow<Self::Outcome>;

    fn propagate(&mut self) -> Option<Conflict>;

    fn on_conflict(&mut self, conflict: Conflict) -> ControlFlow<Self::Outcome>;

    /// All is propagated without a conflict. This is the time for chores, assumptions and decisions.
    fn on_fixpoint(&mut self) -> ControlFlow<Self::Outcome>;
}

#[inline(always)]
pub fn search<G: Guide>(guide: &mut G) -> G::Outcome {
    let mut step = || {
        guide.before_propagation()?;
        match guide.propagate() {
            Some(conflict) => guide.on_conflict(conflict),
            None => guide.on_fixpoint(),
        }
    };
    loop {
        if let ControlFlow::Break(outcome) = step() {
            return outcome;
        }
    }
}

/// Ends a search with `outcome`, if `is_over`.
#[inline(always)]
pub fn end_if<T>(is_over: bool, outcome: T) -> ControlFlow<T> {
    if is_over { ControlFlow::Break(outcome) } else { ControlFlow::Continue(()) }
}

/// What came of the next assumption's turn.
pub enum Placement {
    Decided,
    Falsified(Lit),
    /// There is none left: they all hold.
    Complete,
}

impl Core {
    /// Decides the next of `assumptions` that is not true yet. Each has a level to itself.
    #[inline]
    pub fn place_assumption(&mut self, assumptions: &[Lit]) -> Placement {
        while let Some(&lit) = assumptions.get(self.trail.level() as usize) {
            if self.trail.is_false(lit) {
                return Placement::Falsified(lit);
            } else if self.trail.is_open(lit) {
                self.decide(lit);
                return Placement::Decided;
            }
            self.trail.open_level();
        }
        Placement::Complete
    }

    /// Says why `assumptions` cannot all hold, after the `falsified` one has had its turn.
    pub fn justify_falsified(&mut self, assumptions: &[Lit], falsified: Lit) {
        if self.log.wants_hints() {
            let open = assumptions.iter().filter(|&&lit| self.trail.root_value(lit) <= 0);
            let negated: List<Lit> = open.map(|&lit| !lit).collect();
            self.justify(&negated, |why| why.cite_reason(!falsified));
        }
    }

    /// Learns from a conflict, and counts it towards the next restart.
    #[inline]
    pub fn learn_from(&mut self, conflict: Conflict, restarts: &mut Restarts, domain: Option<&Domain>) {
        const REVISITS_PER_VARIABLE: usize = 4;
        let fixed = self.stats.fixed;
        if let Some(glue) = self.resolve_conflict(conflict) {
            restarts.count_conflict(self.decider.mode(), glue);
        }
        // Root units propagate past a domain, which is only safe with nothing decided.
        let has_left_domain = domain.is_some() && self.stats.fixed > fixed;
        // Chronological backtracking saves work only while it costs less than building the trail anew.
        if has_left_domain || self.trail.revisits > REVISITS_PER_VARIABLE * self.variables() {
            self.backtrack(0);
            self.trail.revisits = 0;
        }
    }
}
