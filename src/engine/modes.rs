//! Lets focused and stable mode take turns of equal work, each pair of turns longer than the last.

use super::detours::Detours;
use crate::cdcl::{Core, Mode};
use crate::schedule::n_log_n;

/// One refutation mostly follows another, as in bounded model checking, and stable mode adds little to those. So its
/// turns then get this share of the work of a focused one.
const STABLE_SHARE_AFTER_REFUTATION: f64 = 0.15;

#[derive(Clone, Default)]
pub struct Modes {
    /// Stable turns so far in this call.
    rounds: u64,
    /// The conflicts and search ticks at the start of this turn.
    started: (u64, u64),
    /// The search ticks that a stable turn gets.
    stable_ticks: u64,
    is_held: bool,
    /// Whether the last answer was a refutation.
    pub expects_refutation: bool,
    pub detours: Detours,
}

impl Modes {
    /// Every call starts focused, so a short one never pays for the heap.
    #[inline]
    pub fn start_call(&mut self, core: &mut Core) {
        let (started, detours) = ((core.stats().conflicts, core.search_ticks()), Detours::new(core));
        *self = Self { started, detours, expects_refutation: self.expects_refutation, ..Self::default() };
        let first =
            if core.options().focused || !core.options().stable { Mode::Focused } else { Mode::Stable };
        if core.decider().mode() != first {
            core.decider_mut().set_mode(first);
        }
    }

    /// Puts a copy out of step with the engine that it was made from.
    pub fn diverge(&mut self, core: &mut Core, number: usize) {
        let is_forced = !(core.options().focused && core.options().stable);
        if is_forced {
            self.start_call(core);
        } else if number % 2 == 1 {
            self.switch(core);
        }
    }

    /// Stays in focused mode for the rest of the call.
    pub fn hold_focused(&mut self, core: &mut Core) {
        self.is_held = true;
        self.detours.begin_turn(None, core);
        if core.decider().mode() != Mode::Focused {
            core.decider_mut().set_mode(Mode::Focused);
        }
    }

    /// The conflicts or the ticks at which this turn ends.
    pub fn next_switch(&self, core: &Core) -> (u64, u64) {
        match core.decider().mode() {
            _ if self.is_held || !(core.options().focused && core.options().stable) => (u64::MAX, u64::MAX),
            Mode::Focused => {
                let conflicts = core.options().mode_interval as f64 * n_log_n(4)(self.rounds as f64 + 1.0);
                (self.started.0.saturating_add(conflicts as u64), u64::MAX)
            }
            Mode::Stable => (u64::MAX, self.started.1 + self.stable_ticks + core.stats().simplify_ticks),
        }
    }

    pub fn is_switch_due(&self, core: &Core) -> bool {
        let (conflicts, ticks) = self.next_switch(core);
        core.stats().conflicts >= conflicts || core.stats().ticks >= ticks
    }

    pub fn switch(&mut self, core: &mut Core) {
        core.stats_mut().mode_switches += 1;
        core.backtrack(core.assumption_levels());
        if core.decider().mode() == Mode::Focused {
            let share = if self.expects_refutation { STABLE_SHARE_AFTER_REFUTATION } else { 1.0 };
            self.stable_ticks = (share * (core.search_ticks() - self.started.1) as f64) as u64;
            core.decider_mut().set_mode(Mode::Stable);
        } else {
            self.rounds += 1;
            core.decider_mut().set_mode(Mode::Focused);
        }
        self.started = (core.stats().conflicts, core.search_ticks());
        self.detours.begin_turn((core.decider().mode() == Mode::Focused).then_some(self.rounds), core);
    }
}
