//! The order of the techniques within each kind of round.

use super::schedule::{Inprocessing, Technique};
use crate::abstraction::{Candidates, SweepMode, Swept, congruence, substitute, sweep, sweep_neighbourhoods};
use crate::cdcl::{Budget, Stop, Todo};
use crate::options::Options;
use crate::simplify::{self, Instance};
use crate::support::usable_cores;

/// The most clauses that eliminating one variable may add, once the smaller bounds are exhausted.
const MAX_ELIMINATION_BOUND: usize = 16;
const MAX_POSTPONEMENTS: u32 = 4;

/// One stay at the root, during which passes run.
pub struct Passes<'e, 's> {
    pub instance: &'e mut Instance,
    pub candidates: &'e mut Candidates,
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
    fn run_linear<T>(
        &mut self,
        is_on: bool,
        ticks_per_clause: u64,
        pass: impl FnOnce(&mut Instance, &mut Budget) -> T,
    ) -> Option<T> {
        let core = &self.instance.core;
        let ticks = (ticks_per_clause * core.size() + 1000) * core.options.effort / 100;
        let mut budget = (is_on && !core.is_refuted() && !self.stop.poll())
            .then(|| Budget::new(core, ticks, self.stop).with_rewards_up_to(self.plan.rewards(core)))?;
        Some(pass(self.instance, &mut budget))
    }

    pub fn substitute(&mut self, has_news: bool) {
        self.run_linear(has_news || self.instance.unsubstituted > 0, 20, |it, budget| {
            substitute(it, false, budget)
        });
    }

    fn substitute_gates(&mut self, has_news: bool) {
        self.run_linear(has_news, 20, |it, budget| substitute(it, true, budget));
    }

    /// Runs one of the two sweeps, if it may discover or has candidates to try, and substitutes.
    fn sweep(&mut self, technique: Technique, discovers: bool, ticks_per_clause: Option<u64>) -> Swept {
        let options = &self.instance.core.options;
        let may_use_threads = self.plan.is_alone && !options.deterministic;
        let mut candidates =
            if options.candidates { std::mem::take(self.candidates) } else { Candidates::default() };
        let is_on = !self.stop.poll() && (candidates.refresh(self.instance) > 0 || discovers);
        let pass = |it: &mut Instance, budget: &mut Budget| match technique {
            Technique::Sweep => {
                let has_second_thread = may_use_threads && it.core.options.threads_on(usable_cores) > 1;
                sweep(&mut it.core, &mut candidates, SweepMode { discovers, has_second_thread }, budget)
            }
            _ => Swept {
                merged: sweep_neighbourhoods(&mut it.core, &mut candidates, discovers, budget),
                was_cut_short: false,
            },
        };
        let swept = match ticks_per_clause {
            Some(ticks) => self.run_linear(is_on, ticks, pass),
            None => self.run(is_on, technique, pass),
        };
        if self.instance.core.options.candidates {
            *self.candidates = candidates;
        }
        swept.iter().for_each(|swept| self.plan.efforts[technique as usize].report(swept.merged > 0));
        let swept = swept.unwrap_or_default();
        self.substitute_gates(swept.merged > 0);
        swept
    }

    /// Tells whether it got to its end. If not, it is worth another try before elimination destroys the gates.
    pub fn preprocess(&mut self) -> bool {
        let options = self.instance.core.options.clone();
        // Gates with constant inputs become equivalences, which must be gone before the others can be read.
        self.drop_inactive();
        self.substitute(options.substitute);
        self.drop_inactive();
        if self.is_lucky() {
            return true;
        }
        // Sweeping comes before anything that could strengthen a gate's clauses out of recognition.
        if self.sweep(Technique::Sweep, options.sweep, Some(25)).was_cut_short
            && self.plan.postponements < MAX_POSTPONEMENTS
        {
            return false;
        }
        let merged = self.run_linear(options.congruence, 100, |it, budget| congruence(&mut it.core, budget));
        self.substitute_gates(merged > Some(0));
        self.sweep(Technique::Neighbourhoods, options.neighbourhoods, Some(5));
        self.run_linear(options.backbone, 5, |it, budget| simplify::backbone(&mut it.core, budget));
        self.reshape();
        true
    }

    pub fn is_lucky(&mut self) -> bool {
        let is_first = self.plan.added_when_preprocessed == 0 && self.instance.pinned.is_empty();
        let is_on = self.instance.core.options.lucky && is_first;
        let is_lucky =
            self.run_linear(is_on, 10, |it, budget| simplify::lucky(&mut it.core, budget)) == Some(true);
        self.instance.core.stats.lucky_models += u64::from(is_lucky);
        is_lucky
    }

    /// Adds variables before it eliminates any, because elimination hides the patterns that they stand for.
    pub fn reshape(&mut self) {
        let Options { factor, eliminate, .. } = self.instance.core.options;
        self.run_linear(factor, 12, |it, budget| {
            detached(it, budget, |it, budget| simplify::factor(it, 0, budget))
        });
        self.run_linear(eliminate, 40, |it, budget| eliminate_rounds(it, 0, budget));
    }

    pub fn probe(&mut self) {
        let options = self.instance.core.options.clone();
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
        self.sweep(Technique::Sweep, options.sweep, None);
        self.sweep(Technique::Neighbourhoods, options.neighbourhoods, None);
        self.substitute(options.substitute);
        self.run(options.transitive, Technique::Transitive, |it, budget| {
            simplify::transitive_reduction(&mut it.core, budget)
        });
        let bound = self.plan.elimination_bound;
        self.run(options.factor, Technique::Factor, |it, budget| {
            detached(it, budget, |it, budget| simplify::factor(it, bound, budget))
        });
    }

    pub fn eliminate(&mut self) {
        let options = self.instance.core.options.clone();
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
            self.instance.core.todo.as_mut_slice().iter_mut().for_each(|todo| todo.set(Todo::ELIMINATE));
        }
    }

    pub fn drop_inactive(&mut self) {
        let core = &mut self.instance.core;
        if self.stop.poll() || !core.propagate_root() {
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
fn detached<T>(
    instance: &mut Instance,
    budget: &mut Budget,
    pass: impl FnOnce(&mut Instance, &mut Budget) -> T,
) -> T {
    instance.core.detach();
    instance.core.remove_root_values();
    let result = pass(instance, budget);
    instance.core.attach_unless_interrupted(budget);
    result
}

/// Lets subsumption and elimination take turns. Tells whether no candidate is left at this bound.
fn eliminate_rounds(instance: &mut Instance, bound: usize, budget: &mut Budget) -> bool {
    const ROUNDS: usize = 3;
    detached(instance, budget, |instance, budget| {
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
            if budget.is_interrupted() {
                return false;
            }
            instance.core.remove_root_values();
            !simplify::has_candidates(instance)
        })
    })
}
