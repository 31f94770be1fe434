//! Limits on work, counted in ticks, and the way out when the caller asks to stop.

use super::Core;

/// About a third of a millisecond of work.
pub const TICKS_BETWEEN_POLLS: u64 = 1 << 14;

/// Asks now and then whether to stop, and remembers a yes.
pub struct Stop<'a> {
    ask: &'a mut dyn FnMut(u64) -> bool,
    /// The ticks at the last poll.
    polled: u64,
    stopped: bool,
}

impl<'a> Stop<'a> {
    pub fn new(ask: &'a mut dyn FnMut(u64) -> bool) -> Self {
        Self { ask, polled: 0, stopped: false }
    }

    /// Asks if enough work was done since the last time.
    #[inline(always)]
    pub fn is_due(&mut self, ticks: u64) -> bool {
        if ticks >= self.polled + TICKS_BETWEEN_POLLS {
            self.polled = ticks;
            self.poll();
        }
        self.stopped
    }

    #[inline(never)]
    pub fn poll(&mut self) -> bool {
        self.stopped = self.stopped || (self.ask)(self.polled);
        self.stopped
    }
}

/// The ticks that one pass may spend.
pub struct Budget<'s, 'a> {
    stop: &'s mut Stop<'a>,
    limit: u64,
    /// How much progress may still add to the limit.
    rewards: u64,
}

impl<'s, 'a> Budget<'s, 'a> {
    pub fn new(core: &Core, ticks: u64, stop: &'s mut Stop<'a>) -> Self {
        Self { stop, limit: core.stats.ticks.saturating_add(ticks), rewards: u64::MAX }
    }

    pub fn with_rewards_up_to(self, rewards: u64) -> Self {
        Self { rewards, ..self }
    }

    /// Whether the pass must end: it is out of ticks, the caller wants to stop, or the formula is refuted.
    #[inline]
    pub fn is_spent(&mut self, core: &Core) -> bool {
        self.is_spent_at(core.stats.ticks) || core.is_refuted()
    }

    #[inline]
    pub fn is_spent_at(&mut self, ticks: u64) -> bool {
        self.stop.is_due(ticks) || ticks > self.limit
    }

    /// Asks at once whether to stop.
    pub fn is_interrupted(&mut self) -> bool {
        self.stop.poll()
    }

    pub fn left(&self, core: &Core) -> u64 {
        self.limit.saturating_sub(core.stats.ticks)
    }

    /// Rewards progress with more ticks.
    pub fn extend(&mut self, ticks: u64) {
        let granted = ticks.min(self.rewards);
        self.rewards -= granted;
        self.limit = self.limit.saturating_add(granted);
    }

    /// Gives back ticks that another budget has paid for.
    pub fn refund(&mut self, ticks: u64) {
        self.limit = self.limit.saturating_add(ticks);
    }

    /// A budget for one part of the pass: `percent` of what is left, with the same cap on rewards.
    pub fn share(&mut self, core: &Core, percent: u64) -> Budget<'_, 'a> {
        let (ticks, rewards) = (self.left(core) / 100 * percent, self.rewards);
        self.for_ticks(core, ticks).with_rewards_up_to(rewards)
    }

    /// A budget of its own size that stops with this one.
    pub fn for_ticks(&mut self, core: &Core, ticks: u64) -> Budget<'_, 'a> {
        Budget::new(core, ticks, self.stop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;

    #[test]
    fn rewards_end_at_their_cap_in_a_share_too() {
        let core = Core::new(Options::default());
        let mut never = |_| false;
        let mut stop = Stop::new(&mut never);
        let mut budget = Budget::new(&core, 1000, &mut stop).with_rewards_up_to(300);
        budget.extend(200);
        assert_eq!(budget.left(&core), 1200);

        let mut share = budget.share(&core, 50);
        share.extend(5000);
        assert_eq!(share.left(&core), 600 + 100);

        budget.extend(5000);
        assert_eq!(budget.left(&core), 1300);
    }
}
