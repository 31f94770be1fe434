//! Resets the saved phases now and then, so that stable mode explores more than one region.
//!
//! Where it starts from scratch, it also forgets the order of decisions, which would lead it back.

use super::Engine;
use super::pass_steps::linear_ticks;
use crate::cdcl::{Core, Mode, Phase, Stop};
use crate::formula::variables;
use crate::schedule::{TaskKind, Turn, n_log_n};
use crate::simplify::walk;

enum Reset {
    Best,
    Walk,
    Inverted,
    Initial,
}

const CYCLE: [Reset; 6] =
    [Reset::Best, Reset::Walk, Reset::Inverted, Reset::Best, Reset::Walk, Reset::Initial];

impl Engine {
    pub(super) fn rephasing_at(&self) -> u64 {
        match self.core().decider().mode() {
            Mode::Stable if self.options().rephase => {
                self.timetable.rephasings.due_at(self.options().rephase_interval, n_log_n(3))
            }
            _ => u64::MAX,
        }
    }

    pub(super) fn rephase(&mut self, stop: &mut Stop) {
        let reset = &CYCLE[self.timetable.rephasings.times() as usize % CYCLE.len()];
        let core = &mut self.instance.core;
        self.timetable.rephasings.restart(core.stats().conflicts);
        core.stats_mut().rephasings += 1;
        core.backtrack(core.assumption_levels());
        if matches!(reset, Reset::Initial | Reset::Inverted) {
            core.shuffle_scores();
        }
        let initial: Phase = if core.options().phase { 1 } else { -1 };
        let count = core.variables();
        let phases = &mut core.decider_mut().phases;
        match reset {
            Reset::Initial => phases.saved.as_mut_slice().fill(initial),
            Reset::Inverted => phases.saved.as_mut_slice().fill(-initial),
            Reset::Best => {
                variables(count)
                    .filter(|&var| phases.best[var] != 0)
                    .for_each(|var| phases.saved[var] = phases.best[var]);
                phases.best_len = 0;
            }
            Reset::Walk => self.walk(stop),
        }
        let phases = &mut self.instance.core.decider_mut().phases;
        phases.target = phases.saved.clone();
        phases.target_len = 0;
    }

    fn walk(&mut self, stop: &mut Stop) {
        /// Setting a walk up takes about this.
        const TICKS_PER_CLAUSE: u64 = 3;
        let (options, cost) = (self.options(), linear_ticks(self.core(), TICKS_PER_CLAUSE));
        let is_due = options.simplify_delay == 0 || self.ledger.affords(TaskKind::Walk, cost);
        if options.walk && is_due && stop.allows_pass(self.core()) {
            let grant = self.ledger.grant(TaskKind::Walk, cost);
            let (is_model, turn) = self.take_turn(grant, stop, |engine, budget| {
                warm_up(&mut engine.instance.core);
                walk(&mut engine.instance.core, budget)
            });
            self.ledger.settle(
                TaskKind::Walk,
                Turn { successes: is_model.into(), ..turn },
                self.instance.core.options(),
            );
        }
    }
}

/// Decides and propagates past all conflicts, so that the phases respect the long chains of implications
/// that local search is bad at finding (Cai and Zhang, SAT 2021).
fn warm_up(core: &mut Core) {
    if core.propagate().is_some() {
        return core.backtrack(0);
    }
    let level = core.trail().level();
    while let Some(var) = core.next_variable() {
        core.decide(core.decider().phases.choose(var, true, core.options().phase));
        while core.propagate().is_some() {
            core.ignore_conflict();
        }
    }
    core.backtrack(level);
}
