//! Limits on work, counted in ticks, and the way out when the caller asks to stop.

use std::cell::RefCell;

use super::Core;
use crate::schedule::Grant;
use crate::support::abandon_if;

/// About a third of a millisecond of work.
pub const TICKS_BETWEEN_POLLS: u64 = 1 << 14;

/// What a pass costs for each clause before it can first look at its budget, or after it last has.
const FIXED_TICKS: u64 = 12;

/// Ends all work of a call: at its limit of ticks, or once the host says so, which is asked now and then.
/// Every [`Budget`] is made from one, so no pass can go on past it.
pub struct Stop<'a> {
    ask: &'a mut dyn FnMut(u64) -> bool,
    limit: TickLimit,
    /// The ticks at the last poll, and those at which the next is due.
    polled: u64,
    next_poll: u64,
    is_asked_to: bool,
}

/// The ticks at which a call ends.
#[derive(Clone, Copy)]
pub struct TickLimit(pub u64);

impl TickLimit {
    pub const NONE: Self = Self(u64::MAX);

    /// Whether a pass over the formula could get started, and wind up, in time.
    pub fn has_room_for_pass(self, core: &Core) -> bool {
        self.has_room_for(core, FIXED_TICKS * core.size())
    }

    pub fn has_room_for(self, core: &Core, ticks: u64) -> bool {
        core.stats.ticks.saturating_add(ticks) <= self.0
    }
}

impl<'a> Stop<'a> {
    pub fn new(limit: TickLimit, ask: &'a mut dyn FnMut(u64) -> bool) -> Self {
        Self { ask, limit, polled: 0, next_poll: 0, is_asked_to: false }
    }

    /// Asks if enough work was done since the last time.
    #[inline(always)]
    pub fn is_due(&mut self, ticks: u64) -> bool {
        if ticks >= self.next_poll {
            (self.polled, self.next_poll) = (ticks, (ticks + TICKS_BETWEEN_POLLS).min(self.limit.0));
            self.poll();
        }
        self.is_asked_to || self.polled >= self.limit.0
    }

    /// Asks at once.
    #[inline(never)]
    pub fn poll(&mut self) -> bool {
        self.is_asked_to = self.is_asked_to || (self.ask)(self.polled);
        self.is_asked_to || self.polled >= self.limit.0
    }

    pub fn has_limit(&self) -> bool {
        self.limit.0 != TickLimit::NONE.0
    }

    /// Whether it is the host that wants to stop, and not the limit.
    pub fn is_asked_to(&self) -> bool {
        self.is_asked_to
    }

    /// Whether another pass may begin. If not, none may for the rest of this stay at the root.
    pub fn allows_pass(&mut self, core: &Core) -> bool {
        if !self.limit.has_room_for_pass(core) {
            self.limit = TickLimit(0);
        }
        !self.poll() && !core.is_refuted()
    }
}

/// A task must end its turn: it is out of ticks, or the call is.
#[derive(Debug)]
pub struct Spent;

/// The ticks that one turn of a task may spend.
///
/// Work on a core is counted by that core, and is checked with [`Self::is_spent`]. Other work [pays](Self::pay).
pub struct Budget<'s, 'a> {
    stop: &'s mut Stop<'a>,
    limit: u64,
    /// How much progress may still add to the limit.
    rewards: u64,
    /// What progress was worth, whether or not the limit could grow by that.
    worth: u64,
    /// The core's ticks at the start, and what has been paid since.
    start: u64,
    paid: u64,
}

impl<'s, 'a> Budget<'s, 'a> {
    pub fn new(core: &Core, ticks: u64, stop: &'s mut Stop<'a>) -> Self {
        let start = core.stats.ticks;
        Self { stop, limit: start.saturating_add(ticks), rewards: u64::MAX, worth: 0, start, paid: 0 }
    }

    pub fn granted(core: &Core, grant: Grant, stop: &'s mut Stop<'a>) -> Self {
        Self::new(core, grant.ticks, stop).with_rewards_up_to(grant.rewards)
    }

    #[inline]
    pub fn pay(&mut self, ticks: usize) -> Result<(), Spent> {
        self.paid += ticks as u64;
        if self.is_spent_at(self.start + self.paid) { Err(Spent) } else { Ok(()) }
    }

    /// For work that has to be finished once it is begun.
    pub fn pay_anyway(&mut self, ticks: usize) {
        self.paid += ticks as u64;
    }

    pub fn paid(&self) -> u64 {
        self.paid
    }

    /// The ticks at its start, and what has been paid since. A core that it is to bind counts on from there.
    pub fn now(&self) -> u64 {
        self.start + self.paid
    }

    pub fn worth(&self) -> u64 {
        self.worth
    }

    /// The ticks that are left, and those that rewards may still add.
    pub fn most_left(&self, core: &Core) -> u64 {
        self.left(core).saturating_add(self.rewards)
    }

    /// The end of the call, which binds every budget.
    pub fn stop(&mut self) -> &mut Stop<'a> {
        self.stop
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

    /// Runs a step that changes no clause and writes no proof. If the host asks to stop, it is given up at once.
    pub fn read<T>(&mut self, step: impl FnOnce(&mut Budget) -> T) -> Result<T, Spent> {
        let Self { limit, rewards, worth, start, paid, .. } = *self;
        let Stop { limit: end, polled, next_poll, is_asked_to, .. } = *self.stop;
        let host = RefCell::new(&mut *self.stop);
        // A callback may run another solver, whose checkpoints must not ask again.
        let ask_at = |ticks: u64| {
            host.try_borrow_mut().is_ok_and(|mut host| {
                host.polled = host.polled.max(ticks);
                host.poll() && host.is_asked_to
            })
        };
        let mut ask = ask_at;
        let mut stop = Stop { ask: &mut ask, limit: end, polled, next_poll, is_asked_to };
        let mut own = Budget { stop: &mut stop, limit, rewards, worth, start, paid };
        let result = abandon_if(&|| ask_at(0), || step(&mut own));
        (self.limit, self.rewards, self.worth, self.paid) = (own.limit, own.rewards, own.worth, own.paid);
        result.ok_or(Spent)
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
        self.worth = self.worth.saturating_add(ticks);
        self.limit = self.limit.saturating_add(granted);
    }

    /// Adds ticks that are no reward, such as those that another budget has paid for.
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
        let mut stop = Stop::new(TickLimit::NONE, &mut never);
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
