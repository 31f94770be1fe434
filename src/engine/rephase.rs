//! Resets the saved phases now and then, so that stable mode explores more than one region.

use super::Engine;
use crate::cdcl::{Core, Mode, Phase, Stop};
use crate::formula::variables;
use crate::simplify::{n_log_n, walk};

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
            Reset::Walk => {
                if let Some(mut budget) = self.inprocessing.walk_budget(core, stop) {
                    warm_up(core);
                    walk(core, &mut budget);
                }
            }
        }
        let phases = &mut core.decider_mut().phases;
        phases.target = phases.saved.clone();
        phases.target_len = 0;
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
