//! Which passes run when, and on what budget.
//!
//! Search earns every pass. *Preprocessing* follows a formula's first ticks of search, and again whenever
//! the formula has grown by a good part. *Probing* and *elimination* rounds come at growing intervals of
//! conflicts. *Cleaning up* only drops what is fixed and rewrites what facts have merged.

use super::{Engine, Host};
use crate::abstraction::{Candidates, congruence, substitute, sweep, sweep_neighbourhoods};
use crate::cdcl::{Budget, Core, Stop, Todo};
use crate::formula::Ext;
use crate::options::Options;
use crate::simplify::{self, Effort, Instance, Interval, Simplified, n_log_n};

/// The most clauses that eliminating one variable may add, once the smaller bounds are exhausted.
const MAX_ELIMINATION_BOUND: usize = 16;

#[derive(Clone, Copy, Debug)]
enum Technique {
    Congruence,
    Sweep,
    Neighbourhoods,
    Backbone,
    Vivify,
    Probe,
    Generalized,
    Transitive,
    Factor,
    Eliminate,
    Autarky,
    Walk,
}

impl Technique {
    const COUNT: usize = Self::Walk as usize + 1;

    /// Its share of the search in per mille, and the ticks for each clause that it needs to get started.
    fn allowance(self) -> (u64, u64) {
        match self {
            Self::Congruence => (100, 10),
            Self::Sweep => (30, 30),
            Self::Neighbourhoods => (80, 10),
            Self::Backbone => (10, 0),
            Self::Vivify => (200, 0),
            Self::Probe | Self::Generalized => (10, 0),
            Self::Transitive => (10, 0),
            Self::Factor => (50, 5),
            Self::Eliminate => (150, 0),
            Self::Autarky => (10, 5),
            Self::Walk => (50, 3),
        }
    }
}

#[derive(Clone, Default)]
pub struct Inprocessing {
    probings: Interval,
    eliminations: Interval,
    efforts: [Effort; Technique::COUNT],
    elimination_bound: usize,
    /// Clauses that the caller added, in all and up to the last preprocessing.
    added: u64,
    added_when_preprocessed: u64,
    /// The search ticks at the last pass of any kind, and at the last preprocessing.
    last_pass: u64,
    last_preprocessing: u64,
    fixed_when_cleaned: u64,
    has_simplified: bool,
    is_forbidden: bool,
}

impl Inprocessing {
    #[inline]
    pub fn count_new_clause(&mut self) {
        self.added += 1;
    }

    /// Rules simplification out for good, unless it has already happened. Tells whether it is ruled out.
    pub fn forbid(&mut self) -> bool {
        self.is_forbidden = !self.has_simplified;
        self.is_forbidden
    }

    fn is_allowed(&self, core: &Core) -> bool {
        core.options.simplify && !self.is_forbidden
    }

    /// The ticks at which the search since `search_ticks` has paid for a pass.
    fn earned_at(core: &Core, search_ticks: u64) -> u64 {
        (search_ticks + core.stats.simplify_ticks).saturating_add(core.options.simplify_delay.saturating_mul(core.size()))
    }

    #[inline]
    pub fn preprocessing_at(&self, instance: &Instance) -> u64 {
        let core = &instance.core;
        let has_grown = self.added - self.added_when_preprocessed > self.added_when_preprocessed / 4;
        if has_grown && self.is_allowed(core) { Self::earned_at(core, self.last_preprocessing) } else { u64::MAX }
    }

    /// The conflicts at which probing and elimination are due.
    fn rounds_at(&self, core: &Core) -> [u64; 2] {
        if !self.is_allowed(core) {
            return [u64::MAX; 2];
        }
        // Larger formulas wait longer, as a pass costs them more conflicts.
        let stretch = 1.0 + 0.18 * (1.0 + core.counts.original() as f64 / 1e5).log10().powi(2);
        [
            self.probings.due_at(core.options.probe_interval, |n| stretch * n_log_n(3)(n)),
            self.eliminations.due_at(core.options.eliminate_interval, |n| stretch * n_log_n(2)(n)),
        ]
    }

    /// The conflicts or the ticks at which a pass may next be due.
    pub fn next_pass(&self, instance: &Instance) -> (u64, u64) {
        let core = &instance.core;
        let [probing, elimination] = self.rounds_at(core);
        let (round, preprocessing) = (probing.min(elimination), self.preprocessing_at(instance));
        if core.stats.conflicts < round { (round, preprocessing) } else { (u64::MAX, preprocessing.min(Self::earned_at(core, self.last_pass))) }
    }

    pub fn is_due(&self, instance: &Instance) -> bool {
        instance.core.stats.ticks >= self.next_pass(instance).1
    }

    /// Whether dropping fixed variables and rewriting merged ones has been paid for, by search or by their number.
    #[inline]
    pub fn is_cleanup_due(&self, instance: &Instance) -> bool {
        const TICKS_PER_CLAUSE: u64 = 100;
        const CLAUSES_PER_LEFTOVER: u64 = 16;
        let core = &instance.core;
        let leftovers = core.stats.fixed - self.fixed_when_cleaned + instance.unsubstituted as u64;
        let is_new = core.stats.calls == 1 && instance.unsubstituted > 0;
        let is_earned = core.search_ticks() - self.last_pass >= TICKS_PER_CLAUSE * core.size();
        is_new || (leftovers > 0 && is_earned) || leftovers * CLAUSES_PER_LEFTOVER > core.size() + 1000
    }

    fn budget<'s, 'a>(&mut self, technique: Technique, core: &Core, stop: &'s mut Stop<'a>) -> Option<Budget<'s, 'a>> {
        let (per_mille, start) = technique.allowance();
        let least = if core.options.simplify_delay == 0 { 0 } else { start * core.size() };
        let earned = self.efforts[technique as usize].withdraw(self.last_pass, per_mille * core.options.effort / 100, least)?;
        (!core.is_refuted() && !stop.poll()).then(|| Budget::new(core, earned + least + 10 * core.options.effort, stop))
    }

    pub fn walk_budget<'s, 'a>(&mut self, core: &Core, stop: &'s mut Stop<'a>) -> Option<Budget<'s, 'a>> {
        self.last_pass = core.search_ticks();
        self.budget(Technique::Walk, core, stop).filter(|_| core.options.walk)
    }
}

/// One stay at the root, during which passes run.
struct Passes<'e, 's> {
    instance: &'e mut Instance,
    candidates: &'e mut Candidates,
    plan: &'e mut Inprocessing,
    stop: &'e mut Stop<'s>,
}

impl Passes<'_, '_> {
    /// Runs a technique that is switched on, if its account allows.
    fn run<T>(&mut self, is_on: bool, technique: Technique, pass: impl FnOnce(&mut Instance, &mut Budget) -> T) -> Option<T> {
        let mut budget = is_on.then(|| self.plan.budget(technique, &self.instance.core, self.stop)).flatten()?;
        let t = (std::time::Instant::now(), self.instance.core.stats.ticks, self.instance.core.active_count(), self.instance.core.counts.original());
        let r = Some(pass(self.instance, &mut budget));
        let c = &self.instance.core;
        if c.options.x6 > 0 { eprintln!("P {technique:?} {} us {} ticks vars {} -> {} cls {} -> {}", t.0.elapsed().as_micros(), c.stats.ticks - t.1, t.2, c.active_count(), t.3, c.counts.original()); } // TRACE
        r
    }

    /// Runs a pass whose budget is a multiple of the formula's size.
    #[track_caller]
    fn run_linear<T>(&mut self, is_on: bool, ticks_per_clause: u64, pass: impl FnOnce(&mut Instance, &mut Budget) -> T) -> Option<T> {
        let core = &self.instance.core;
        let ticks = (ticks_per_clause * core.size() + 1000) * core.options.effort / 100;
        let mut budget = (is_on && !core.is_refuted() && !self.stop.poll()).then(|| Budget::new(core, ticks, self.stop))?;
        let t = (std::time::Instant::now(), self.instance.core.stats.ticks, self.instance.core.active_count(), self.instance.core.counts.original());
        let r = Some(pass(self.instance, &mut budget));
        let c = &self.instance.core;
        if c.options.x6 > 0 { eprintln!("P L{} {} us {} ticks vars {} -> {} cls {} -> {}", std::panic::Location::caller().line(), t.0.elapsed().as_micros(), c.stats.ticks - t.1, t.2, c.active_count(), t.3, c.counts.original()); } // TRACE
        r
    }

    fn substitute(&mut self, has_news: bool) {
        self.run_linear(has_news || self.instance.unsubstituted > 0, 20, |it, budget| substitute(it, false, budget));
    }

    fn substitute_gates(&mut self, has_news: bool) {
        self.run_linear(has_news, 20, |it, budget| substitute(it, true, budget));
    }

    /// Runs one of the two sweeps, if it may `discover` or has candidates to try, and substitutes.
    fn sweep(&mut self, technique: Technique, discover: bool, ticks_per_clause: Option<u64>) {
        let mut candidates = if self.instance.core.options.candidates { std::mem::take(self.candidates) } else { Candidates::default() };
        let is_on = candidates.refresh(self.instance) > 0 || discover;
        let pass = |it: &mut Instance, budget: &mut Budget| match technique {
            Technique::Sweep => sweep(&mut it.core, &mut candidates, discover, budget),
            _ => sweep_neighbourhoods(&mut it.core, &mut candidates, discover, budget),
        };
        let found = match ticks_per_clause {
            Some(ticks) => self.run_linear(is_on, ticks, pass),
            None => self.run(is_on, technique, pass),
        };
        if self.instance.core.options.candidates {
            *self.candidates = candidates;
        }
        found.into_iter().for_each(|found| self.plan.efforts[technique as usize].report(found > 0));
        self.substitute_gates(found > Some(0));
    }

    fn preprocess(&mut self) {
        let options = self.instance.core.options.clone();
        self.substitute(options.substitute);
        self.drop_inactive();
        let is_first = self.plan.added_when_preprocessed == 0 && self.instance.pinned.is_empty();
        if self.run_linear(options.lucky && is_first, 10, |it, budget| simplify::lucky(&mut it.core, budget)) == Some(true) {
            self.instance.core.stats.lucky_models += 1;
            return;
        }
        // Sweeping comes before anything that could strengthen a gate's clauses out of recognition.
        self.sweep(Technique::Sweep, options.sweep, Some(25));
        let merged = self.run_linear(options.congruence, 100, |it, budget| congruence(&mut it.core, budget));
        self.substitute_gates(merged > Some(0));
        self.sweep(Technique::Neighbourhoods, options.neighbourhoods, Some(5));
        self.run_linear(options.backbone, 5, |it, budget| simplify::backbone(&mut it.core, budget));
        self.run_linear(options.factor, 12, |it, budget| detached(it, |it| simplify::factor(it, 0, budget)));
        if options.x2 == 0 {
            self.run_linear(options.eliminate, 40, |it, budget| eliminate_rounds(it, 0, budget));
        }
    }

    fn probe(&mut self) {
        let options = self.instance.core.options.clone();
        let merged = self.run(options.congruence, Technique::Congruence, |it, budget| congruence(&mut it.core, budget));
        merged.into_iter().for_each(|merged| self.plan.efforts[Technique::Congruence as usize].report(merged > 0));
        self.substitute_gates(options.substitute || merged > Some(0));
        self.run(options.backbone, Technique::Backbone, |it, budget| simplify::backbone(&mut it.core, budget));
        self.run(options.probe, Technique::Probe, |it, budget| simplify::probe(&mut it.core, budget));
        self.run(options.propagation_depth > 1, Technique::Generalized, |it, budget| {
            simplify::generalized_propagation(&mut it.core, options.propagation_depth as u32, budget);
        });
        self.run(options.vivify, Technique::Vivify, |it, budget| simplify::vivify(&mut it.core, budget));
        self.sweep(Technique::Sweep, options.sweep, None);
        self.sweep(Technique::Neighbourhoods, options.neighbourhoods, None);
        self.substitute(options.substitute);
        self.run(options.transitive, Technique::Transitive, |it, budget| simplify::transitive_reduction(&mut it.core, budget));
        let bound = self.plan.elimination_bound;
        self.run(options.factor, Technique::Factor, |it, budget| detached(it, |it| simplify::factor(it, bound, budget)));
    }

    fn eliminate(&mut self) {
        let options = self.instance.core.options.clone();
        self.substitute(false);
        self.run(options.pure || options.autarky, Technique::Autarky, |it, budget| {
            detached(it, |it| {
                if options.pure {
                    simplify::remove_pure_literals(it, budget);
                }
                if options.autarky {
                    simplify::remove_autarky(it, budget);
                }
            });
        });
        let bound = self.plan.elimination_bound;
        let is_on = options.eliminate || options.subsume;
        let is_exhausted = self.run(is_on, Technique::Eliminate, |it, budget| {
            budget.extend(20 * it.core.size());
            eliminate_rounds(it, bound, budget)
        });
        if is_exhausted == Some(true) && bound < MAX_ELIMINATION_BOUND {
            self.plan.elimination_bound = (2 * bound).max(1);
            self.instance.core.todo.as_mut_slice().iter_mut().for_each(|todo| todo.set(Todo::ELIMINATE));
        }
    }

    fn drop_inactive(&mut self) {
        let core = &mut self.instance.core;
        if !core.propagate_root() {
            return;
        }
        if core.options.compact && core.active_count() * 10 <= core.variables() * 9 {
            self.instance.compact();
        } else if core.stats.fixed > self.plan.fixed_when_cleaned {
            core.detach();
            core.attach();
        } else {
            core.collect_garbage();
        }
        self.plan.fixed_when_cleaned = self.instance.core.stats.fixed;
    }
}

/// Runs `pass` on detached clauses that hold no root values.
fn detached<T>(instance: &mut Instance, pass: impl FnOnce(&mut Instance) -> T) -> T {
    instance.core.detach();
    instance.core.remove_root_values();
    let result = pass(instance);
    instance.core.attach();
    result
}

/// Lets subsumption and elimination take turns. Tells whether no candidate is left at this bound.
fn eliminate_rounds(instance: &mut Instance, bound: usize, budget: &mut Budget) -> bool {
    const ROUNDS: usize = 3;
    detached(instance, |instance| {
        (0..ROUNDS).any(|_| {
            if instance.core.options.subsume {
                let mut share = budget.share(&instance.core, 50);
                simplify::subsume(&mut instance.core, &mut share);
            }
            if !instance.core.options.eliminate || budget.is_spent(&instance.core) {
                return false;
            }
            instance.core.collect_detached();
            simplify::eliminate(instance, bound, budget);
            instance.core.remove_root_values();
            !simplify::has_candidates(instance)
        })
    })
}

impl Engine {
    /// Runs `work`, which is not search, while polling the host. Tells whether the host asked to stop.
    pub(super) fn with_stop(&mut self, host: &mut dyn Host, work: impl FnOnce(&mut Self, &mut Stop)) -> bool {
        let mut ask = || host.should_stop();
        let mut stop = Stop::new(&mut ask);
        let search_ticks = self.core().search_ticks();
        work(self, &mut stop);
        let stopped = stop.poll();
        let stats = &mut self.core_mut().stats;
        stats.simplify_ticks = stats.ticks - search_ticks;
        self.report(host);
        stopped
    }

    /// Runs the passes that are due.
    pub(super) fn inprocess(&mut self, stop: &mut Stop) {
        let conflicts = self.statistics().conflicts;
        let is_preprocessing = self.statistics().ticks >= self.inprocessing.preprocessing_at(&self.instance);
        let [is_probing, is_eliminating] = self.inprocessing.rounds_at(self.core()).map(|at| conflicts >= at);
        self.inprocessing.has_simplified = true;
        self.at_root(stop, |passes| {
            if is_preprocessing {
                passes.preprocess();
                passes.plan.added_when_preprocessed = passes.plan.added;
                passes.plan.last_preprocessing = passes.plan.last_pass;
            }
            if is_probing {
                passes.probe();
                passes.plan.probings.restart(conflicts);
            }
            if is_eliminating {
                passes.eliminate();
                passes.plan.eliminations.restart(conflicts);
            }
        });
        self.enforce_memory_limit();
    }

    /// Simplifies without a search to earn it, and keeps the variables of `kept`.
    pub fn simplify(&mut self, host: &mut dyn Host, kept: &[Ext]) -> Simplified {
        self.start(kept, None);
        let options = self.options().clone();
        // The other solver adds its own variables, and gains nothing from lucky phases.
        self.core_mut().options = Options { factor: false, lucky: false, effort: 4 * options.effort, ..options.clone() };
        if self.inprocessing.is_allowed(self.core()) {
            self.inprocessing.has_simplified = true;
            self.with_stop(host, |engine, stop| engine.at_root(stop, |passes| {
                passes.preprocess();
                passes.probe();
            }));
        }
        self.core_mut().options = options;
        self.clean_up();
        self.instance.export(kept)
    }

    pub(super) fn clean_up(&mut self) {
        self.with_stop(&mut (), |engine, stop| engine.at_root(stop, |passes| passes.substitute(false)));
    }

    fn at_root(&mut self, stop: &mut Stop, work: impl FnOnce(&mut Passes)) {
        let core = &mut self.instance.core;
        self.inprocessing.last_pass = core.search_ticks();
        core.backtrack(0);
        core.propagate_root();
        let mut passes = Passes { instance: &mut self.instance, candidates: &mut self.candidates, plan: &mut self.inprocessing, stop };
        work(&mut passes);
        if !passes.stop.poll() {
            passes.drop_inactive();
        }
        self.assumptions.refresh(&mut self.instance);
        if let Some(theory) = &mut self.theory.0 {
            theory.observers.refresh(&mut self.instance);
        }
    }
}
