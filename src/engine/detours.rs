//! Takes focused mode out of a part of the search space that it has been stuck in.
//!
//! Its decisions follow the latest conflicts and the saved phases, so it can circle for ever, though a model lies
//! elsewhere. Short bursts of random decisions lead it to other variables. Turns that ignore the saved phases lead it
//! to other values. Both are ideas from Kissat. Both count from the start of a call, so a short call meets neither.

use crate::cdcl::{Core, Mode};
use crate::formula::{Lit, Var};
use crate::schedule::{Interval, n_log_n};

/// The first focused turn has so many bursts. They get rarer, so that a refutation loses little.
const BURSTS_IN_FIRST_TURN: u64 = 2;
/// The conflicts in the first burst.
const BURST_LENGTH: f64 = 10.0;
/// If so many random variables all have values, few are left, and the usual choice is as good.
const RANDOM_TRIES: usize = 100;
/// For each focused turn, counting round: whether it gives every decision the initial phase, or the opposite one.
const USES_INITIAL_PHASE: [Option<bool>; 8] = [None, Some(true), None, Some(false), None, None, None, None];

#[derive(Clone, Default)]
pub struct Detours {
    /// The conflicts at the start of the call, and at the end of the latest burst.
    start: u64,
    burst_end: u64,
    bursts: Interval,
    /// The value of every decision in this turn, unless the caller has set a phase.
    value: Option<bool>,
}

impl Detours {
    #[inline]
    pub fn new(core: &Core) -> Self {
        Self { start: core.stats().conflicts, ..Self::default() }
    }

    /// `round` counts the focused turns. It is `None` for a turn that keeps to its phases.
    pub fn begin_turn(&mut self, round: Option<u64>, core: &Core) {
        let is_initial =
            round.and_then(|round| USES_INITIAL_PHASE[round as usize % USES_INITIAL_PHASE.len()]);
        self.value = is_initial
            .filter(|_| core.options().rephase)
            .map(|is_initial| is_initial == core.options().phase);
        self.burst_end = 0;
    }

    /// Starts a burst if one is due. It is called after each restart.
    pub fn consider_burst(&mut self, core: &mut Core) {
        let (conflicts, interval) =
            (core.stats().conflicts, core.options().mode_interval.div_ceil(BURSTS_IN_FIRST_TURN));
        if conflicts - self.start >= interval
            && core.options().random_decisions
            && core.decider().mode() == Mode::Focused
            && conflicts - self.start >= self.bursts.due_at(interval, n_log_n(1))
        {
            self.bursts.restart(conflicts - self.start);
            self.burst_end =
                conflicts + (BURST_LENGTH * libm::log10(self.bursts.times() as f64 + 9.0)) as u64;
            core.backtrack(core.assumption_levels());
        }
    }

    /// A random open variable during a burst, and else the most active one.
    #[inline(always)]
    pub fn next_variable(&self, core: &mut Core) -> Option<Var> {
        if core.stats().conflicts < self.burst_end { random_variable(core) } else { core.next_variable() }
    }

    #[inline(always)]
    pub fn choose_phase(&self, var: Var, core: &Core) -> Lit {
        let phases = &core.decider().phases;
        match self.value {
            Some(value) if phases.forced[var] == 0 => var.with_value(value),
            _ => phases.choose(var, core.decider().mode() == Mode::Stable, core.options().phase),
        }
    }
}

#[cold]
fn random_variable(core: &mut Core) -> Option<Var> {
    let count = core.variables() as u32;
    for _ in 0..RANDOM_TRIES {
        let var = Var(core.rng().u32(..count));
        if core.trail().is_open(var.positive()) {
            core.stats_mut().random_decisions += 1;
            return Some(var);
        }
    }
    core.next_variable()
}
