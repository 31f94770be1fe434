//! When to restart, and how much of the trail to keep.

use super::{Core, Mode};

/// An exponential moving average, corrected for its start at zero (Kingma and Ba, ICLR 2015).
#[derive(Clone, Copy)]
struct Average {
    rate: f64,
    biased: f64,
    weight: f64,
}

impl Average {
    fn over(window: f64) -> Self {
        Self { rate: 1.0 / window, biased: 0.0, weight: 0.0 }
    }

    fn add(&mut self, sample: f64) {
        self.biased += self.rate * (sample - self.biased);
        self.weight += self.rate * (1.0 - self.weight);
    }

    fn exceeds(&self, other: &Self, factor: f64) -> bool {
        self.biased * other.weight > factor * other.biased * self.weight
    }
}

/// Focused mode restarts when recent glues are above the long-term average (Audemard and Simon,
/// CP 2012). Stable mode follows the Luby sequence, computed by Knuth's reluctant doubling.
#[derive(Clone)]
pub struct Restarts {
    recent_glue: Average,
    usual_glue: Average,
    conflicts_since: u64,
    least_gap: u64,
    luby: (u64, u64),
}

impl Default for Restarts {
    fn default() -> Self {
        Self {
            recent_glue: Average::over(33.0),
            usual_glue: Average::over(1e5),
            conflicts_since: 0,
            least_gap: 1,
            luby: (1, 1),
        }
    }
}

impl Restarts {
    #[inline]
    pub fn count_conflict(&mut self, mode: Mode, glue: u32) {
        self.conflicts_since += 1;
        if mode == Mode::Focused {
            self.recent_glue.add(glue.into());
            self.usual_glue.add(glue.into());
        }
    }

    #[inline]
    pub fn is_due(&self, core: &Core) -> bool {
        match core.decider.mode() {
            _ if !core.options.restart => false,
            Mode::Focused => {
                let margin = 1.0 + core.options.restart_margin as f64 / 100.0;
                self.conflicts_since >= self.least_gap && self.recent_glue.exceeds(&self.usual_glue, margin)
            }
            Mode::Stable => self.conflicts_since >= self.luby.1 * core.options.restart_period,
        }
    }

    pub fn restart(&mut self, core: &mut Core) {
        const LONGEST_LUBY_TERM: u64 = 1024;
        core.stats.restarts += 1;
        self.conflicts_since = 0;
        self.least_gap = u64::from((core.stats.restarts + 9).ilog10());
        if core.decider.mode() == Mode::Stable {
            let (count, term) = self.luby;
            self.luby = if count & count.wrapping_neg() == term { (count + 1, 1) } else { (count, 2 * term) };
            if self.luby.1 > LONGEST_LUBY_TERM {
                self.luby = (1, 1);
            }
        }
        let level = reusable_levels(core);
        core.backtrack(level);
    }

    /// Starts afresh, as a new mode or a new call should.
    pub fn reset(&mut self) {
        self.conflicts_since = 0;
        self.luby = (1, 1);
    }
}

/// The assumptions, and the decisions that would be made again at once (van der Tak et al., JSAT 2011).
fn reusable_levels(core: &mut Core) -> u32 {
    let mut level = core.assumption_levels.min(core.trail.level());
    if let Some(next) = core.decider.next_variable(&core.trail) {
        while level < core.trail.level() && core.decider.prefers(core.trail.decision(level + 1).var(), next) {
            level += 1;
        }
    }
    level
}
