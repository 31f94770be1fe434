//! The search of a call: what is due when.

use std::ops::ControlFlow::{self, Break, Continue};

use super::theory::Reply;
use super::{Engine, Host, Work};
use crate::cdcl::{Conflict, Guide, Placement, TICKS_BETWEEN_POLLS, end_if, search};
use crate::formula::Ext;
use crate::native::Enforced;
use crate::proof::Step;
use crate::schedule::Interval;
use crate::simplify::Instance;
use crate::support::trace;

/// Passes that pay for themselves earn the strategies little: where they go on paying, no strategy is missed.
const SHARE_OF_FRUITFUL_TICKS: f64 = 0.8;

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Satisfiable,
    /// Under the assumptions.
    Unsatisfiable,
    /// A limit was reached. The next search goes on as if nothing had happened.
    Paused,
    /// The host asked to stop.
    Stopped,
}

/// When the loop next has to look up from deciding and propagating.
#[derive(Clone, Default)]
pub struct Timetable {
    reductions: Interval,
    pub(super) rephasings: Interval,
    /// The conflicts and ticks at which some chore may be due.
    chores_at: (u64, u64),
    /// The conflicts at which something other than a restart may be due.
    next_chore: u64,
    poll_at: u64,
}

impl Timetable {
    #[inline(always)]
    fn is_due(&self, conflicts: u64, ticks: u64) -> bool {
        conflicts >= self.chores_at.0 || ticks >= self.chores_at.1
    }

    pub fn invalidate(&mut self) {
        (self.chores_at, self.next_chore) = ((0, 0), 0);
    }
}

struct MainSearch<'a> {
    engine: &'a mut Engine,
    host: &'a mut dyn Host,
    limits: Work,
    /// The ticks before the latest propagation. So a search that has got to its end is not paused just before it.
    ticks: u64,
    /// Whether that propagation has only paused for a poll.
    is_propagating: bool,
    /// The decisions when a conflict last looked for chores.
    decisions: u64,
}

impl Guide for MainSearch<'_> {
    type Outcome = Outcome;

    #[inline(always)]
    fn before_propagation(&mut self) -> ControlFlow<Outcome> {
        let Self { engine, host, ticks, is_propagating, .. } = self;
        let now = engine.statistics().ticks;
        if !std::mem::take(is_propagating) {
            *ticks = now;
        }
        end_if(engine.core().is_refuted(), Outcome::Unsatisfiable)?;
        end_if(now >= engine.timetable.poll_at && engine.poll(*host), Outcome::Stopped)
    }

    #[inline(always)]
    fn propagate(&mut self) -> Option<Conflict> {
        let Engine { instance: Instance { core, .. }, confinement, .. } = &mut *self.engine;
        if confinement.is_active { confinement.domain.propagate(core) } else { core.propagate_briefly() }
    }

    #[inline(always)]
    fn on_conflict(&mut self, conflict: Conflict) -> ControlFlow<Outcome> {
        /// Chores wait for a fixpoint. But with chronological backtracking, thousands of conflicts can come without one.
        const CONFLICTS_BETWEEN_LOOKS: u64 = 64;
        let Self { engine, host, limits, decisions, .. } = self;
        if engine.consult(*host, |theory| theory.explain_conflict(conflict)) == Reply::Unchanged {
            engine.learn_from(conflict);
            engine.report(*host);
        }
        let stats = engine.statistics();
        if stats.conflicts.is_multiple_of(CONFLICTS_BETWEEN_LOOKS)
            && std::mem::replace(decisions, stats.decisions) == stats.decisions
            && !engine.core().is_refuted()
            && engine.timetable.is_due(stats.conflicts, stats.ticks)
        {
            engine.do_chores(*host)?;
        }
        end_if(limits.ends_at_conflict(engine.statistics()) && !engine.core().is_refuted(), Outcome::Paused)
    }

    #[inline(always)]
    fn on_fixpoint(&mut self) -> ControlFlow<Outcome> {
        if !self.engine.core().trail().is_propagated() {
            self.is_propagating = true;
            return Continue(());
        }
        end_if(self.ticks >= self.limits.ticks, Outcome::Paused)?;
        if self.engine.has_natives() {
            match self.engine.enforce_natives() {
                Enforced::Nothing => {}
                Enforced::Changed => return Continue(()),
                Enforced::Conflict(conflict) => return self.on_native_conflict(conflict),
            }
        }
        let Self { engine, host, limits, ticks, .. } = self;
        if engine.has_propagator() {
            return self.on_fixpoint_with_propagator();
        } else if engine.timetable.is_due(engine.statistics().conflicts, *ticks) {
            return engine.do_chores(*host);
        }
        match engine.assumptions.place_next(&mut engine.instance.core) {
            Placement::Decided => Continue(()),
            Placement::Falsified(_) => Break(Outcome::Unsatisfiable),
            Placement::Complete => {
                end_if(engine.is_out_of_steps(*limits), Outcome::Paused)?;
                end_if(!engine.decide(), Outcome::Satisfiable)
            }
        }
    }
}

impl MainSearch<'_> {
    /// Keeps a second copy of the analysis out of the main loop.
    #[inline(never)]
    fn on_native_conflict(&mut self, conflict: Conflict) -> ControlFlow<Outcome> {
        self.on_conflict(conflict)
    }

    /// The callbacks come in CaDiCaL's order, since front ends rely on it: `propagate` on every level, then
    /// `check_model` at once if every variable has a value, and else `decide`, which a new level always follows.
    #[inline(never)]
    fn on_fixpoint_with_propagator(&mut self) -> ControlFlow<Outcome> {
        let Self { engine, host, limits, ticks, .. } = self;
        let (level, conflicts) = (engine.core().trail().level(), engine.statistics().conflicts);
        if engine.consult(*host, |theory| theory.propagate()) == Reply::Changed {
            let has_learned = engine.statistics().conflicts > conflicts && !engine.core().is_refuted();
            return end_if(has_learned && limits.ends_at_conflict(engine.statistics()), Outcome::Paused);
        }
        let are_assumptions_placed = level >= engine.core().assumption_levels();
        if are_assumptions_placed && engine.core().trail().is_complete() {
            let reply = engine.consult(*host, |theory| theory.check_model());
            end_if(reply == Reply::Unchanged, Outcome::Satisfiable)?;
            return end_if(
                engine.statistics().conflicts >= limits.conflicts && !engine.core().is_refuted(),
                Outcome::Paused,
            );
        } else if engine.timetable.is_due(conflicts, *ticks) {
            return engine.do_chores(*host);
        }
        if are_assumptions_placed {
            end_if(engine.is_out_of_steps(*limits), Outcome::Paused)?;
            engine.consult(*host, |theory| theory.decide());
        } else if let Placement::Falsified(lit) = engine.assumptions.place_one(&mut engine.instance.core) {
            let reply = engine.consult(*host, |theory| theory.explain([lit].into(), None));
            end_if(reply == Reply::Unchanged, Outcome::Unsatisfiable)?;
        }
        Continue(())
    }
}

impl Engine {
    /// Starts a call, which [`Self::search`] then works on. `domain` confines it to some variables.
    ///
    /// Tells whether it asks again what the last call left unanswered. It then counts as the same call, so that
    /// many small limits get as far as one large one.
    pub fn start(&mut self, assumptions: &[Ext], domain: Option<&[Ext]>) -> bool {
        self.start_for(&mut (), assumptions, domain)
    }

    /// The same for a `host` that may want to stop, since a call can start with a pass over all clauses.
    pub fn start_for(&mut self, host: &mut dyn Host, assumptions: &[Ext], domain: Option<&[Ext]>) -> bool {
        let resumes = self.is_unanswered && self.assumptions() == assumptions;
        self.is_resumed = resumes;
        self.leave_model();
        self.assumptions.replace(&mut self.instance, assumptions);
        self.reserve_variables();
        self.instance.directory.next_call();
        self.instance.removed.new_model();
        trace!("call", "under {assumptions:?}");
        self.restarts.reset();
        self.stats_mut().calls += 1;
        if !resumes {
            self.call_start = (self.core().search_ticks(), self.statistics().simplify_ticks);
            self.agenda.fruitful_ticks = 0;
            self.ledger.begin_call(self.call_start.0, self.instance.core.terms());
        }
        self.modes.start_call(&mut self.instance.core);
        self.bring_in_phases();
        if self.agenda.is_cleanup_due(&self.instance) {
            self.clean_up(host);
        }
        if self.has_natives() {
            self.look_for_free_xors(host);
        }
        if let Some(domain) = domain {
            self.confine(domain);
        }
        self.timetable.chores_at.1 = self.timetable.chores_at.1.min(self.ticks_at(self.ledger.hard_from()));
        self.timetable.poll_at = 0;
        resumes
    }

    pub fn end_call(&mut self, outcome: Outcome) {
        self.is_unanswered = matches!(outcome, Outcome::Paused | Outcome::Stopped);
        if !self.is_unanswered {
            self.modes.expects_refutation = outcome == Outcome::Unsatisfiable;
        }
        self.limit_passes(u64::MAX);
        if self.has_propagator() {
            self.follow_route(&[]);
            self.reserve_variables();
        }
    }

    /// Whether earlier solves have left the current question open.
    pub fn is_resumed(&self) -> bool {
        self.is_resumed
    }

    /// The ticks of search in the current call.
    pub fn call_ticks(&self) -> u64 {
        self.core().search_ticks() - self.call_start.0
    }

    /// Most of the ticks that passes have made good use of since this was last asked.
    pub fn take_fruitful_ticks(&mut self) -> u64 {
        (std::mem::take(&mut self.agenda.fruitful_ticks) as f64 * SHARE_OF_FRUITFUL_TICKS) as u64
    }

    /// The ticks of passes in the current call.
    pub fn call_pass_ticks(&self) -> u64 {
        self.statistics().simplify_ticks - self.call_start.1
    }

    /// The ticks in all when those of search have reached `search_ticks`, if no pass comes between.
    #[inline]
    fn ticks_at(&self, search_ticks: u64) -> u64 {
        search_ticks.saturating_add(self.statistics().simplify_ticks)
    }

    /// The ticks at which the next pass may be due.
    fn next_pass_at(&mut self) -> u64 {
        self.current_ledger();
        self.agenda.look_around(&self.instance.core);
        // The search gets a look at what the last pass has left.
        let pause = self.options().simplify_delay.min(1) * self.core().size() / 4;
        let due_at = self.next_pass().map_or(u64::MAX, |next| next.due_at.max(self.agenda.last_stay + pause));
        self.ticks_at(due_at)
    }

    pub fn search(&mut self, host: &mut dyn Host, limits: Work) -> Outcome {
        if self.theory_mut().is_some_and(|theory| std::mem::take(&mut theory.has_missed_levels)) {
            self.core_mut().backtrack(0);
        }
        let outcome = search(&mut MainSearch {
            engine: self,
            host,
            limits,
            ticks: 0,
            is_propagating: false,
            decisions: u64::MAX,
        });
        self.notify_propagator(host);
        self.report(host);
        trace!("search", "{outcome:?} at {} ticks", self.statistics().ticks);
        outcome
    }

    /// The failed assumptions, in increasing order, after an unsatisfiable search.
    pub fn failed(&mut self) -> &[Ext] {
        self.assumptions.core(&mut self.instance.core)
    }

    /// Ends the proof of an unsatisfiable search with the negated core.
    pub fn log_core(&mut self) {
        if self.core().log().proof().is_some() && !self.core().is_refuted() {
            let negated = self.negated_core();
            // Assuming a literal and its negation needs no proof.
            if !matches!(negated[..], [a, b] if a == -b) {
                self.assumptions.justify_core(&mut self.instance);
                self.log(Step::Add, &negated);
            }
        }
    }

    /// False if every variable has a value.
    #[inline]
    pub(super) fn decide(&mut self) -> bool {
        let core = &mut self.instance.core;
        let next = match self.confinement.is_active {
            true => self.confinement.next_variable(core),
            false if core.trail().is_complete() => None,
            false => self.modes.detours.next_variable(core),
        };
        debug_assert!(next.is_some() || self.confinement.is_active || core.trail().is_complete());
        let Some(var) = next else { return false };
        let lit = self.modes.detours.choose_phase(var, core);
        core.stats_mut().decisions += 1;
        core.decide(lit);
        true
    }

    #[inline(always)]
    fn is_out_of_steps(&self, limits: Work) -> bool {
        limits.ends_at_decision(self.statistics()) && !self.core().trail().is_complete()
    }

    pub(super) fn learn_from(&mut self, conflict: Conflict) {
        let core = &mut self.instance.core;
        core.learn_from(
            conflict,
            &mut self.restarts,
            self.confinement.is_active.then_some(&self.confinement.domain),
        );
        if self.is_restart_due() {
            self.timetable.chores_at.0 = 0;
        }
    }

    fn poll(&mut self, host: &mut dyn Host) -> bool {
        self.timetable.poll_at = self.statistics().ticks + TICKS_BETWEEN_POLLS;
        let ticks = self.statistics().ticks;
        !self.core_mut().attach(&mut || host.should_stop(ticks)) || host.should_stop(ticks)
    }

    /// Does the first thing that is due, or else notes when something will be.
    fn do_chores(&mut self, host: &mut dyn Host) -> ControlFlow<Outcome> {
        let conflicts = self.statistics().conflicts;
        if self.is_restart_due() {
            trace!("restart", "after {conflicts} conflicts");
            self.restart();
            self.timetable.chores_at.0 = self.timetable.next_chore;
            return Continue(());
        }
        self.timetable.invalidate();
        let core = &mut self.instance.core;
        let has_room = self.tick_limit.has_room_for_pass(core);
        let reduce_at = self.timetable.reductions.due_at(core.options().reduce_interval, f64::sqrt);
        if conflicts >= reduce_at {
            trace!("reduce", "{} learned clauses", core.counts().learned);
            core.reduce();
            self.timetable.reductions.restart(conflicts);
            self.enforce_memory_limit();
            host.progress(self.core());
        } else if self.modes.is_switch_due(core) {
            self.modes.switch(core);
            self.restarts.reset();
        } else if conflicts >= self.rephasing_at() {
            self.current_ledger();
            return self.with_stop(host, Self::rephase);
        } else {
            let pass_at = if has_room { self.next_pass_at() } else { u64::MAX };
            if self.statistics().ticks >= pass_at {
                return self.inprocess(host);
            }
            let [probing, elimination] =
                if has_room { self.agenda.rounds_at(self.core()) } else { [u64::MAX; 2] };
            let modes = self.modes.next_switch(self.core());
            self.timetable.next_chore =
                reduce_at.min(self.rephasing_at()).min(modes.0).min(probing).min(elimination);
            self.timetable.chores_at = (self.timetable.next_chore, modes.1.min(pass_at));
        }
        Continue(())
    }
}
