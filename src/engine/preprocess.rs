//! Preprocessing, in steps that take turns with the search.

use super::passes::{Passes, detached, eliminate_rounds};
use crate::abstraction::{Sweep, congruence};
use crate::cdcl::Core;
use crate::simplify;

/// How often a promising sweep may start again before elimination destroys the gates.
const MAX_POSTPONEMENTS: u32 = 4;
/// How often a step starts again. Calls with small limits might never see its end.
const MAX_INTERRUPTIONS: u32 = 8;

/// What preprocessing does next.
#[derive(Default)]
pub enum Stage {
    /// Substitution, lucky phases, and the start of a sweep. That comes before anything that could
    /// strengthen a gate's clauses out of recognition.
    #[default]
    Start,
    Sweep(Box<Sweep>),
    Congruence,
    Neighbourhoods,
    /// Variables are added before any is eliminated, because elimination hides the patterns that they stand for.
    Factor,
    Eliminate,
}

/// A copy of an engine leaves the rest of a sweep to the original.
impl Clone for Stage {
    fn clone(&self) -> Self {
        match self {
            Self::Start => Self::Start,
            Self::Sweep(_) | Self::Congruence => Self::Congruence,
            Self::Neighbourhoods => Self::Neighbourhoods,
            Self::Factor => Self::Factor,
            Self::Eliminate => Self::Eliminate,
        }
    }
}

impl Stage {
    /// The credit that it waits for, when passes have `spent` so much in this call.
    /// A sweep's turns grow with that, so there are few of them.
    pub fn cost(&self, core: &Core, spent: u64) -> u64 {
        match self {
            Self::Start => 40 * core.size(),
            Self::Sweep(_) => (10 * core.size()).max(spent / 10),
            Self::Congruence => 30 * core.size(),
            Self::Neighbourhoods | Self::Factor => 15 * core.size(),
            Self::Eliminate => 50 * core.size(),
        }
    }
}

impl Passes<'_, '_> {
    /// Takes every step, whatever it costs.
    pub fn preprocess_fully(&mut self) {
        while self.preprocess_step() {}
    }

    /// Tells whether another step follows.
    pub fn preprocess_step(&mut self) -> bool {
        let options = self.instance.core.options().clone();
        // The caller may have added facts since the last step.
        if self.plan.is_preprocessing() {
            self.substitute(false);
        }
        let again = self.plan.stage.clone();
        let next = match std::mem::take(&mut self.plan.stage) {
            Stage::Start => self.start(),
            Stage::Sweep(sweep) => self.continue_sweep(sweep),
            Stage::Congruence => {
                self.close_congruences();
                Some(Stage::Neighbourhoods)
            }
            Stage::Neighbourhoods => {
                // A first look must see some hundred neighbourhoods, which cost the same in any formula.
                let is_first = self.plan.added_when_preprocessed == 0;
                let more = if is_first { (1_500_000 / self.instance.core.size()).min(150) } else { 0 };
                self.sweep_neighbourhoods(Some(5 + more));
                self.run_linear(options.backbone, 5, |it, budget| simplify::backbone(&mut it.core, budget));
                Some(Stage::Factor)
            }
            Stage::Factor => {
                self.run_linear(options.factor, 12, |it, budget| {
                    detached(it, budget, |it, budget| simplify::factor(it, 0, budget))
                });
                Some(Stage::Eliminate)
            }
            Stage::Eliminate => {
                self.run_linear(options.eliminate, 40, |it, budget| eliminate_rounds(it, 0, budget));
                Some(Stage::Start)
            }
        };
        let is_stopped = self.stop.poll();
        match next {
            None => return false,
            Some(Stage::Sweep(sweep)) => self.plan.stage = Stage::Sweep(sweep),
            // The next call goes on with a step that the end of this one has cut short.
            Some(_) if is_stopped && self.plan.interruptions < MAX_INTERRUPTIONS => {
                (self.plan.stage, self.plan.interruptions) = (again, self.plan.interruptions + 1);
            }
            Some(Stage::Start) => self.plan.finish_preprocessing(),
            Some(stage) => (self.plan.stage, self.plan.interruptions) = (stage, 0),
        }
        self.plan.is_preprocessing() && !is_stopped
    }

    fn start(&mut self) -> Option<Stage> {
        self.keep_originals();
        // Gates with constant inputs become equivalences, which must be gone before the others can be read.
        self.drop_inactive();
        self.substitute(self.instance.core.options().substitute);
        self.drop_inactive();
        self.plan.begin_preprocessing();
        if self.is_lucky() {
            self.plan.finish_preprocessing();
            return None;
        }
        match self.begin_sweep(Some(25)) {
            Some(sweep) => self.continue_sweep(sweep),
            None => Some(Stage::Congruence),
        }
    }

    fn continue_sweep(&mut self, mut sweep: Box<Sweep>) -> Option<Stage> {
        let core = &self.instance.core;
        self.sweep_for(&mut sweep, self.plan.balance(core).max(core.size()));
        if sweep.wants_another_turn() {
            return Some(Stage::Sweep(sweep));
        }
        if self.end_sweep(*sweep).was_cut_short && self.plan.postponements < MAX_POSTPONEMENTS {
            self.plan.postpone_preprocessing();
            return None;
        }
        Some(Stage::Congruence)
    }

    /// Gives the number of equivalences and units.
    pub fn close_congruences(&mut self) -> u64 {
        let is_on = self.instance.core.options().congruence;
        let merged = self.run_linear(is_on, 100, |it, budget| congruence(&mut it.core, budget));
        self.substitute_gates(merged > Some(0));
        merged.unwrap_or(0)
    }

    pub fn is_lucky(&mut self) -> bool {
        let is_first = self.plan.added_when_preprocessed == 0 && self.instance.pinned.is_empty();
        let is_on = self.instance.core.options().lucky && is_first;
        let is_lucky =
            self.run_linear(is_on, 10, |it, budget| simplify::lucky(&mut it.core, budget)) == Some(true);
        self.instance.core.stats_mut().lucky_models += u64::from(is_lucky);
        is_lucky
    }
}
