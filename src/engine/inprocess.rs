//! Takes an engine to the root for its passes, books them in the ledger, and takes it back to its call.

use std::ops::ControlFlow;
use std::time::Instant;

use super::confinement::respecting_domains;
use super::pass_steps::{Workbench, detached, substitute_roots};
use super::passes::{Occasion, PASSES, Pass, PassStep};
use super::{Engine, Host, Outcome};
use crate::cdcl::{Budget, Stop, TickLimit, end_if};
use crate::formula::Ext;
use crate::options::Options;
use crate::schedule::{Grant, TaskKind, Turn};
use crate::simplify::{self, Simplified};
use crate::support::{SpareCore, trace};

/// Whom a simplified formula is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recipient {
    /// It adds its own variables, and gains nothing from lucky phases.
    OtherSolver,
    /// They go on from [`Engine::finish_preprocessing`], and wait until then.
    Ranks,
}

/// One stay at the root, during which passes run.
pub(super) struct Stay<'e, 's> {
    pub engine: &'e mut Engine,
    stop: &'e mut Stop<'s>,
    spare_core: Option<SpareCore>,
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
    pub fn with_stop(
        &mut self,
        host: &mut dyn Host,
        work: impl FnOnce(&mut Self, &mut Stop),
    ) -> ControlFlow<Outcome> {
        let mut ask = |ticks| host.should_stop(ticks);
        let mut stop = Stop::new(self.tick_limit, &mut ask);
        let search_ticks = self.core().search_ticks();
        work(self, &mut stop);
        let stopped = stop.poll() && stop.is_asked_to();
        let stats = self.stats_mut();
        stats.simplify_ticks = stats.ticks - search_ticks;
        self.report(host);
        end_if(stopped, Outcome::Stopped)
    }

    /// Gives `work` one turn, and measures it.
    pub fn take_turn<T>(
        &mut self,
        grant: Grant,
        stop: &mut Stop,
        work: impl FnOnce(&mut Self, &mut Budget) -> T,
    ) -> (T, Turn) {
        let (started, start) = (Instant::now(), self.statistics().ticks);
        let mut budget = Budget::granted(self.core(), grant, stop);
        let result = work(self, &mut budget);
        self.tick(budget.paid());
        let ticks = self.statistics().ticks - start;
        (result, Turn { ticks, successes: 0, worth: budget.worth(), time: started.elapsed() })
    }

    /// Runs the passes that are due.
    pub(super) fn inprocess(&mut self, host: &mut dyn Host) -> ControlFlow<Outcome> {
        let now = self.core().search_ticks();
        let flow = self.at_root(host, |stay| {
            while let Some(next) = stay.engine.next_pass().filter(|next| next.due_at <= now)
                && stay.prepare_for_pass()
            {
                let occasion = stay.engine.agenda.occasion_of(next.index).unwrap_or(Occasion::Probing);
                let step = stay.run_earned(&PASSES[next.index], occasion);
                stay.engine.agenda.note_step(next.index, step, stay.stop.poll());
                // The search gets a look at what is left, which may be enough to end the call.
                if occasion == Occasion::Growth || step != PassStep::Done {
                    break;
                }
            }
        });
        self.enforce_memory_limit();
        flow
    }

    /// Simplifies without a search to earn it, and keeps the variables of `kept`.
    pub fn simplify(&mut self, host: &mut dyn Host, kept: &[Ext], recipient: Recipient) -> Simplified {
        /// Another solver is likely to search for long, so more effort pays.
        const EFFORT_FOR_OTHERS: u64 = 4;
        self.write_natives_out();
        self.start(kept, None);
        let options = self.options().clone();
        let own = Options { factor: false, lucky: false, ..options.clone() };
        *self.instance.core.options_mut() = match recipient {
            Recipient::OtherSolver => Options { effort: EFFORT_FOR_OTHERS * own.effort, ..own },
            Recipient::Ranks => Options { eliminate: false, subsume: false, ..own },
        };
        self.run_on_request(host, Occasion::Growth, |_| true);
        if recipient == Recipient::OtherSolver {
            self.run_on_request(host, Occasion::Probing, |_| true);
        }
        *self.instance.core.options_mut() = options;
        self.clean_up(&mut ());
        self.instance.export(kept)
    }

    /// Runs the rest of preprocessing at once, on clauses that another engine has simplified for ranks.
    pub fn finish_preprocessing(&mut self, host: &mut dyn Host) {
        let is_left = |kind| matches!(kind, TaskKind::Lucky | TaskKind::Factor | TaskKind::Eliminate);
        self.run_on_request(host, Occasion::Growth, is_left);
    }

    /// Runs the passes of an occasion to their ends, though no search has earned that.
    fn run_on_request(
        &mut self,
        host: &mut dyn Host,
        occasion: Occasion,
        is_wanted: impl Fn(TaskKind) -> bool,
    ) {
        if !self.options().simplify {
            return;
        }
        self.agenda.look_around(&self.instance.core);
        _ = self.at_root(host, |stay| {
            for (index, pass) in
                PASSES.iter().enumerate().filter(|(_, pass)| pass.occasions.contains(&occasion))
            {
                let is_on = is_wanted(pass.kind) && (pass.is_on)(stay.engine.options());
                let mut step = if is_on { PassStep::Paused } else { PassStep::Done };
                while step == PassStep::Paused && stay.prepare_for_pass() {
                    step = stay.run_unearned(pass, occasion, u64::MAX);
                    while let Some(request) = stay.engine.agenda.notes.request
                        && stay.prepare_for_pass()
                    {
                        stay.run_unearned(Pass::of(request.kind), occasion, 0);
                    }
                }
                stay.engine.agenda.note_step(index, step, stay.stop.poll());
                if step != PassStep::Done {
                    break;
                }
            }
        });
    }

    /// Goes back to the original clauses, which lack the variables that factoring has added.
    pub(super) fn undo_variable_addition(&mut self) {
        self.agenda.notes.sweep.0 = None;
        self.core_mut().backtrack(0);
        self.restore_all();
        _ = self.at_root(&mut (), |stay| {
            if stay.prepare_for_pass() {
                stay.run_chore(TaskKind::Factor, |engine, budget| {
                    let originals = engine.original_clauses(true);
                    let Engine { instance, agenda, .. } = engine;
                    detached(instance, budget, |instance, _| {
                        simplify::unfactor(instance, &originals);
                        agenda.factored_when_undone = instance.core.stats().factored;
                        agenda.notes.edition += 1;
                        agenda.added += originals.len() as u64;
                    });
                });
            }
        });
    }

    /// Writes no more to the proof. A sweep that waits for its next turn would, so it ends here.
    pub fn stop_tracing(&mut self) {
        self.agenda.notes.sweep.0 = None;
        self.log_mut().trace_to(None);
    }

    /// Merges the literals that the binary clauses make equal.
    pub fn substitute(&mut self) {
        _ = self.at_root(&mut (), |stay| stay.substitute());
    }

    /// Drops what is fixed, and rewrites what facts have merged.
    pub(super) fn clean_up(&mut self, host: &mut dyn Host) {
        _ = self.at_root(host, |stay| {
            stay.substitute_facts();
            stay.drop_inactive(true);
        });
    }

    pub(super) fn at_root(
        &mut self,
        host: &mut dyn Host,
        work: impl FnOnce(&mut Stay),
    ) -> ControlFlow<Outcome> {
        let spare_core = host.spare_core();
        self.with_stop(host, |engine, stop| {
            let core = &mut engine.instance.core;
            engine.agenda.last_stay = core.search_ticks();
            core.backtrack(0);
            if !core.attach(&mut || stop.poll() && stop.is_asked_to()) {
                return;
            }
            core.propagate_root();
            let options = engine.agenda.respects_domains.then(|| {
                let restricted = respecting_domains(core.options());
                std::mem::replace(core.options_mut(), restricted)
            });
            let mut stay = Stay { engine, stop, spare_core };
            work(&mut stay);
            stay.drop_inactive(false);
            options.into_iter().for_each(|options| *engine.instance.core.options_mut() = options);
            engine.assumptions.refresh(&mut engine.instance);
            engine.refresh_confinement();
            engine.refresh_natives();
            if let Some(attached) = &mut engine.theory.0 {
                attached.theory.observers.refresh(&mut engine.instance);
            }
        })
    }
}

impl Stay<'_, '_> {
    /// Sets the original clauses aside, and rewrites what facts have merged. False if no pass may run.
    pub fn prepare_for_pass(&mut self) -> bool {
        let is_kept = self.engine.originals.are_safe()
            || (self.stop.allows_pass(self.engine.core())
                && self.run_chore(TaskKind::Copy, |engine, budget| {
                    engine.originals.keep(&mut engine.instance, budget)
                }));
        if !is_kept {
            return false;
        }
        self.engine.agenda.has_simplified = true;
        self.substitute_facts();
        self.stop.allows_pass(self.engine.core())
    }

    fn run_earned(&mut self, pass: &Pass, occasion: Occasion) -> PassStep {
        let Engine { agenda, ledger, originals, instance, .. } = &mut *self.engine;
        if pass.kind == TaskKind::Eliminate
            && agenda.awaits_sweep()
            && ledger.is_trusted(TaskKind::Sweep, instance.core.terms())
        {
            // If a hard call comes, its cases can still sweep the gates as they were.
            originals.note_missed_merges();
        }
        let cost = self.engine.cost_of(pass);
        if self.engine.options().simplify_delay == 0 && self.engine.agenda.notes.sweep.0.is_none() {
            self.engine.ledger.hasten(pass.kind);
        }
        let grant = self.engine.ledger.grant(pass.kind, cost);
        let (step, turn) = self.run(pass, occasion, grant);
        self.engine.agenda.fruitful_ticks +=
            self.engine.ledger.settle(pass.kind, turn, self.engine.instance.core.options());
        step
    }

    /// A turn that the caller or a case has asked for. Successes may add up to `rewards` ticks.
    pub fn run_unearned(&mut self, pass: &Pass, occasion: Occasion, rewards: u64) -> PassStep {
        let (step, turn) = self.run(pass, occasion, Grant { ticks: self.engine.cost_of(pass), rewards });
        self.engine.ledger.record(pass.kind, turn);
        step
    }

    fn run(&mut self, pass: &Pass, occasion: Occasion, grant: Grant) -> (PassStep, Turn) {
        trace!(
            "pass",
            "{:?} gets {} ticks for {} clauses",
            pass.kind,
            grant.ticks,
            self.engine.core().size()
        );
        if pass.reads_gates && self.engine.core().fixed_in_clauses() > 0 {
            self.drop_inactive(true);
        }
        if !self.engine.core().is_attached() {
            // The end of the call has cut that cleanup short.
            return (PassStep::Done, Turn::default());
        }
        let (before, spare_core) = ((pass.successes)(self.engine.statistics()), self.spare_core.clone());
        let (step, turn) = self.engine.take_turn(grant, self.stop, |engine, budget| {
            let Engine { instance, candidates, agenda, .. } = engine;
            let notes = &mut agenda.notes;
            (pass.run)(&mut Workbench { instance, candidates, notes, occasion, spare_core }, budget)
        });
        (step, Turn { successes: (pass.successes)(self.engine.statistics()) - before, ..turn })
    }

    /// Work that has to be done. Only the end of the call bounds it.
    fn run_chore<T>(&mut self, kind: TaskKind, chore: impl FnOnce(&mut Engine, &mut Budget) -> T) -> T {
        let gone = |engine: &Engine| {
            engine.statistics().substituted + engine.statistics().fixed - engine.core().fixed_in_clauses()
        };
        let before = gone(self.engine);
        let (result, turn) = self.engine.take_turn(Grant { ticks: u64::MAX, rewards: 0 }, self.stop, chore);
        self.engine.ledger.record(kind, Turn { successes: gone(self.engine) - before, ..turn });
        result
    }

    pub fn substitute(&mut self) {
        self.run_chore(TaskKind::Cleanup, |engine, budget| {
            substitute_roots(&mut engine.instance, false, budget)
        });
    }

    pub fn substitute_facts(&mut self) {
        if self.engine.instance.unsubstituted > 0 {
            self.substitute();
        }
    }

    /// Unless it is to be `thorough`, a few fixed variables stay in the clauses.
    pub fn drop_inactive(&mut self, thorough: bool) {
        if !self.stop.allows_pass(self.engine.core()) || !self.engine.instance.core.propagate_root() {
            return;
        }
        self.run_chore(TaskKind::Cleanup, |Engine { instance, agenda, .. }, budget| {
            let core = &mut instance.core;
            if core.options().compact && core.active_count() * 5 <= core.variables() * 4 {
                instance.compact(&mut || budget.is_interrupted());
            } else if core.fixed_in_clauses() > if thorough { 0 } else { core.size() / 1000 } {
                core.drop_root_values(&mut || budget.is_interrupted());
            } else {
                core.collect_garbage();
            }
            agenda.note_cleanup();
        });
    }
}
