//! Takes an engine to the root for its passes, and back to its call.

use std::ops::ControlFlow;

use super::confinement::respecting_domains;
use super::passes::Passes;
use super::preprocess::Stage;
use super::{Engine, Host, Outcome};
use crate::cdcl::{Stop, TickLimit, end_if};
use crate::formula::Ext;
use crate::options::Options;
use crate::simplify::Simplified;

/// Whom a simplified formula is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recipient {
    /// It adds its own variables, and gains nothing from lucky phases.
    OtherSolver,
    /// They go on from [`Engine::finish_preprocessing`], and wait until then.
    Ranks,
}

impl Engine {
    /// Makes the passes end by `ticks`. A slice's limits only pause the search, but this one binds all work.
    #[inline]
    pub fn limit_passes(&mut self, ticks: u64) {
        if ticks > std::mem::replace(&mut self.tick_limit, TickLimit(ticks)).0 {
            // A pass may have been put off for lack of room.
            self.timetable.invalidate();
        }
    }

    pub fn tick_limit(&self) -> TickLimit {
        self.tick_limit
    }

    /// Runs `work`, which is not search, while polling the host.
    pub(super) fn with_stop(
        &mut self,
        host: &mut dyn Host,
        work: impl FnOnce(&mut Self, &mut Stop),
    ) -> ControlFlow<Outcome> {
        self.inprocessing.spare_core = host.spare_core();
        let mut ask = |ticks| host.should_stop(ticks);
        let mut stop = Stop::new(self.tick_limit, &mut ask);
        let search_ticks = self.core().search_ticks();
        work(self, &mut stop);
        let stopped = stop.poll() && stop.is_asked_to();
        let stats = self.core_mut().stats_mut();
        stats.simplify_ticks = stats.ticks - search_ticks;
        self.report(host);
        end_if(stopped, Outcome::Stopped)
    }

    /// Runs the passes that are due.
    pub(super) fn inprocess(&mut self, stop: &mut Stop) {
        let conflicts = self.statistics().conflicts;
        let is_preprocessing = self.statistics().ticks >= self.inprocessing.preprocessing_at(&self.instance);
        let [is_probing, is_eliminating] = self.inprocessing.rounds_at(self.core()).map(|at| conflicts >= at);
        self.inprocessing.has_simplified = true;
        self.at_root(stop, |passes| {
            if is_preprocessing {
                passes.preprocess_step();
            }
            if passes.plan.is_preprocessing() {
                return;
            }
            if is_probing {
                passes.probe();
                passes.plan.probings.restart(conflicts);
            }
            if is_eliminating && !passes.stop.poll() {
                passes.eliminate();
                passes.plan.eliminations.restart(conflicts);
            }
        });
        self.enforce_memory_limit();
    }

    /// Simplifies without a search to earn it, and keeps the variables of `kept`.
    pub fn simplify(&mut self, host: &mut dyn Host, kept: &[Ext], recipient: Recipient) -> Simplified {
        self.start(kept, None);
        let options = self.options().clone();
        let own = Options { factor: false, lucky: false, ..options.clone() };
        *self.core_mut().options_mut() = match recipient {
            Recipient::OtherSolver => Options { effort: 4 * own.effort, ..own },
            Recipient::Ranks => Options { eliminate: false, ..own },
        };
        if self.options().simplify {
            self.run_on_request(host, |passes| {
                passes.preprocess_fully();
                while recipient == Recipient::Ranks && passes.plan.postponements > 0 && !passes.stop.poll() {
                    passes.preprocess_fully();
                }
                if recipient == Recipient::OtherSolver && !passes.plan.is_preprocessing() {
                    passes.probe();
                }
            });
        }
        *self.core_mut().options_mut() = options;
        self.clean_up();
        self.instance.export(kept)
    }

    /// Runs the end of preprocessing at once, on clauses that another engine has taken through the rest.
    pub fn finish_preprocessing(&mut self, host: &mut dyn Host) {
        if !self.options().simplify {
            return;
        }
        self.run_on_request(host, |passes| {
            passes.plan.begin_preprocessing();
            if passes.is_lucky() {
                return passes.plan.finish_preprocessing();
            }
            passes.plan.stage = Stage::Factor;
            passes.preprocess_fully();
        });
    }

    /// Runs passes that no search has earned.
    pub(super) fn run_on_request(&mut self, host: &mut dyn Host, work: impl FnOnce(&mut Passes)) {
        (self.inprocessing.has_simplified, self.inprocessing.is_requested) = (true, true);
        _ = self.with_stop(host, |engine, stop| engine.at_root(stop, work));
        self.inprocessing.is_requested = false;
    }

    /// Writes no more to the proof. A sweep that waits for its next turn would, so it ends here.
    pub fn stop_tracing(&mut self) {
        self.inprocessing.abandon_sweep();
        self.core_mut().log_mut().trace_to(None);
    }

    /// Merges the literals that the binary clauses make equal.
    pub fn substitute(&mut self) {
        _ = self.with_stop(&mut (), |engine, stop| engine.at_root(stop, |passes| passes.substitute(true)));
    }

    pub(super) fn clean_up(&mut self) {
        _ = self.with_stop(&mut (), |engine, stop| engine.at_root(stop, |passes| passes.substitute(false)));
    }

    fn at_root(&mut self, stop: &mut Stop, work: impl FnOnce(&mut Passes)) {
        let core = &mut self.instance.core;
        self.inprocessing.last_pass = core.search_ticks();
        core.backtrack(0);
        core.propagate_root();
        let options = self.inprocessing.respects_domains.then(|| {
            let restricted = respecting_domains(core.options());
            std::mem::replace(core.options_mut(), restricted)
        });
        let mut passes = Passes {
            instance: &mut self.instance,
            candidates: &mut self.candidates,
            originals: &mut self.originals,
            plan: &mut self.inprocessing,
            stop,
        };
        work(&mut passes);
        passes.drop_inactive();
        options.into_iter().for_each(|options| *self.core_mut().options_mut() = options);
        self.assumptions.refresh(&mut self.instance);
        self.refresh_confinement();
        if let Some(theory) = &mut self.theory.0 {
            theory.observers.refresh(&mut self.instance);
        }
    }
}
