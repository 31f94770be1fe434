//! Runs single techniques on their budgets, and in the order of a probing or an elimination round.

use super::originals::Originals;
use super::schedule::{Inprocessing, Technique};
use crate::abstraction::{Candidates, Sweep, Swept, congruence, substitute, sweep_neighbourhoods};
use crate::cdcl::{Budget, Core, Detached, Stop, Todo, while_detached};
use crate::simplify::{self, Instance};
use crate::support::usable_cores;

/// The most clauses that eliminating one variable may add, once the smaller bounds are exhausted.
const MAX_ELIMINATION_BOUND: usize = 16;

/// One stay at the root, during which passes run.
pub struct Passes<'e, 's> {
    pub instance: &'e mut Instance,
    pub candidates: &'e mut Candidates,
    pub originals: &'e mut Originals,
    pub plan: &'e mut Inprocessing,
    pub stop: &'e mut Stop<'s>,
}

impl Passes<'_, '_> {
    /// Runs a technique that is switched on, if its account allows.
    fn run<T>(
        &mut self,
        is_on: bool,
        technique: Technique,
        pass: impl FnOnce(&mut Instance, &mut Budget) -> T,
    ) -> Option<T> {
        let mut budget =
            is_on.then(|| self.plan.budget(technique, &self.instance.core, self.stop)).flatten()?;
        Some(pass(self.instance, &mut budget))
    }

    /// Runs a pass whose budget is a multiple of the formula's size.
    pub fn run_linear<T>(
        &mut self,
        is_on: bool,
        ticks_per_clause: u64,
        pass: impl FnOnce(&mut Instance, &mut Budget) -> T,
    ) -> Option<T> {
        let core = &self.instance.core;
        let mut budget = (is_on && self.stop.allows_pass(core))
            .then(|| self.plan.budget_of(linear_ticks(core, ticks_per_clause), core, self.stop))?;
        Some(pass(self.instance, &mut budget))
    }

    pub fn substitute(&mut self, has_news: bool) {
        self.run_linear(has_news || self.instance.unsubstituted > 0, 20, |it, budget| {
            substitute(it, false, budget)
        });
    }

    pub fn substitute_gates(&mut self, has_news: bool) {
        self.run_linear(has_news, 20, |it, budget| substitute(it, true, budget));
    }

    /// The budget of a sweep that may discover or has candidates to try: so many ticks for each clause,
    /// or else what its account allows.
    fn sweep_ticks(
        &mut self,
        technique: Technique,
        discovers: bool,
        ticks_per_clause: Option<u64>,
    ) -> Option<u64> {
        let has_candidates = self.candidates.refresh(self.instance) > 0;
        let core = &self.instance.core;
        if !(discovers || has_candidates) || !self.stop.allows_pass(core) {
            return None;
        }
        ticks_per_clause
            .map(|ticks| linear_ticks(core, ticks))
            .or_else(|| self.plan.withdraw(technique, core))
    }

    pub fn begin_sweep(&mut self, ticks_per_clause: Option<u64>) -> Option<Box<Sweep>> {
        let discovers = self.instance.core.options().sweep;
        let ticks = self.sweep_ticks(Technique::Sweep, discovers, ticks_per_clause)?;
        let core = &mut self.instance.core;
        let sweep = Sweep::begin(core, self.candidates, discovers, &mut Budget::new(core, ticks, self.stop));
        if sweep.is_none() {
            self.plan.efforts[Technique::Sweep as usize].report(false);
        }
        sweep.map(Box::new)
    }

    /// Gives a sweep one turn. What it merges waits for its end, unless substituting is cheap beside it.
    pub fn sweep_for(&mut self, sweep: &mut Sweep, ticks: u64) {
        const TICKS_PER_CLAUSE: u64 = 1000;
        let options = self.instance.core.options();
        // A limit of ticks would not bind the second thread.
        let may_borrow =
            !self.stop.has_limit() && !options.deterministic && options.threads_on(usable_cores) > 1;
        sweep.take_turn(
            self.instance,
            ticks,
            self.plan.spare_core.as_ref().filter(|_| may_borrow),
            self.stop,
        );
        if sweep.wants_another_turn()
            && sweep.unsubstituted.ticks > TICKS_PER_CLAUSE * self.instance.core.size()
        {
            self.substitute_gates(std::mem::take(&mut sweep.unsubstituted).merges > 0);
        }
    }

    pub fn end_sweep(&mut self, sweep: Sweep) -> Swept {
        self.candidates.refresh(self.instance);
        let has_news = sweep.unsubstituted.merges > 0;
        let swept = sweep.end(self.instance, self.candidates);
        self.plan.efforts[Technique::Sweep as usize].report(swept.merged > 0);
        self.substitute_gates(has_news);
        swept
    }

    pub fn sweep_neighbourhoods(&mut self, ticks_per_clause: Option<u64>) {
        let discovers = self.instance.core.options().neighbourhoods;
        let Some(ticks) = self.sweep_ticks(Technique::Neighbourhoods, discovers, ticks_per_clause) else {
            return;
        };
        let mut budget = self.plan.budget_of(ticks, &self.instance.core, self.stop);
        let merged = sweep_neighbourhoods(self.instance, self.candidates, discovers, &mut budget);
        self.plan.efforts[Technique::Neighbourhoods as usize].report(merged > 0);
        self.substitute_gates(merged > 0);
    }

    pub fn probe(&mut self) {
        self.keep_originals();
        let options = self.instance.core.options().clone();
        let merged = self
            .run(options.congruence, Technique::Congruence, |it, budget| congruence(&mut it.core, budget));
        merged
            .into_iter()
            .for_each(|merged| self.plan.efforts[Technique::Congruence as usize].report(merged > 0));
        self.substitute_gates(options.substitute || merged > Some(0));
        self.run(options.backbone, Technique::Backbone, |it, budget| {
            simplify::backbone(&mut it.core, budget)
        });
        self.run(options.probe, Technique::Probe, |it, budget| simplify::probe(&mut it.core, budget));
        self.run(options.propagation_depth > 1, Technique::Generalized, |it, budget| {
            simplify::generalized_propagation(&mut it.core, options.propagation_depth as u32, budget);
        });
        self.run(options.vivify, Technique::Vivify, |it, budget| simplify::vivify(&mut it.core, budget));
        if !self.plan.is_helper {
            self.sweep();
        }
        self.substitute(options.substitute);
        self.run(options.transitive, Technique::Transitive, |it, budget| {
            simplify::transitive_reduction(&mut it.core, budget)
        });
        if options.factor && !self.plan.is_helper {
            self.factor();
        }
    }

    fn sweep(&mut self) {
        if let Some(mut sweep) = self.begin_sweep(None) {
            self.sweep_for(&mut sweep, self.plan.balance(&self.instance.core));
            self.end_sweep(*sweep);
        }
        self.sweep_neighbourhoods(None);
    }

    fn factor(&mut self) {
        /// With so many new variables, helpers are better off with fresh copies than without the clauses on them.
        const RENEWING_PERCENT: u64 = 1;
        let (bound, before) = (self.plan.elimination_bound, self.instance.core.stats().factored);
        self.run(true, Technique::Factor, |it, budget| {
            detached(it, budget, |it, budget| simplify::factor(it, bound, budget))
        });
        let core = &self.instance.core;
        self.plan.edition +=
            u64::from(100 * (core.stats().factored - before) > RENEWING_PERCENT * core.active_count() as u64);
    }

    pub fn eliminate(&mut self) {
        self.keep_originals();
        let options = self.instance.core.options().clone();
        self.substitute(false);
        self.run(options.pure || options.autarky, Technique::Autarky, |it, budget| {
            detached(it, budget, |it, budget| {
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
            self.instance.core.set_todo_for_all(Todo::ELIMINATE);
        }
    }

    pub fn undo_variable_addition(&mut self) {
        const TICKS_PER_CLAUSE: u64 = 1000;
        self.plan.abandon_sweep();
        self.substitute(false);
        let undo =
            |it: &mut Instance, budget: &mut Budget| detached(it, budget, simplify::eliminate_invented);
        if self.run_linear(true, TICKS_PER_CLAUSE, undo).is_some() {
            self.plan.factored_when_undone = self.instance.core.stats().factored;
        }
    }

    /// Must come before any pass that changes gates beyond recognition.
    pub fn keep_originals(&mut self) {
        self.originals.keep(self.instance);
    }

    pub fn drop_inactive(&mut self) {
        let core = &mut self.instance.core;
        if !self.stop.allows_pass(core) || !core.propagate_root() {
            return;
        }
        if core.options().compact && core.active_count() * 10 <= core.variables() * 9 {
            self.instance.compact();
        } else if core.stats().fixed > self.plan.fixed_when_cleaned {
            core.drop_root_values();
        } else {
            core.collect_garbage();
        }
        self.plan.note_cleanup(&self.instance.core);
    }
}

fn linear_ticks(core: &Core, ticks_per_clause: u64) -> u64 {
    (ticks_per_clause * core.size() + 1000) * core.options().effort / 100
}

/// Runs `pass` on detached clauses that hold no root values.
pub fn detached<T>(
    instance: &mut Instance,
    budget: &mut Budget,
    pass: impl FnOnce(&mut Detached<Instance>, &mut Budget) -> T,
) -> T {
    while_detached(instance, budget, |instance, budget| {
        instance.remove_root_values();
        pass(instance, budget)
    })
}

/// Lets subsumption and elimination take turns. Tells whether no candidate is left at this bound.
pub fn eliminate_rounds(instance: &mut Instance, bound: usize, budget: &mut Budget) -> bool {
    const ROUNDS: usize = 3;
    detached(instance, budget, |instance, budget| {
        (0..ROUNDS).any(|_| {
            if instance.core.options().subsume {
                let mut share = budget.share(&instance.core, 50);
                simplify::subsume(&mut instance.core(), &mut share);
            }
            if !instance.core.options().eliminate || budget.is_spent(&instance.core) {
                return false;
            }
            instance.collect_garbage();
            simplify::eliminate(instance, bound, budget);
            if budget.is_interrupted() {
                return false;
            }
            instance.remove_root_values();
            !simplify::has_candidates(instance)
        })
    })
}
