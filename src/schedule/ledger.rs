//! The one rule: search earns, and tasks spend. A task has three sources of ticks.
//!
//! 1. **Its floor.** Every tick of search adds a little to its savings, which last from call to call.
//! 2. **A trial.** A hard call earns it the cost of one turn, much faster. Ticks that bring no reward are *waste*,
//!    and each half-life of waste halves that speed, in later calls too.
//! 3. **Rewards.** What it finds is worth ticks. It spends them at no more than its ceiling, so search never starves.
//!
//! A task may start when the three cover its cost. A call is *hard* once it has searched for a few ticks for each
//! clause. Up to then it earns trials only for the few tasks that make propagation itself cheaper. After
//! earlier calls, the rates of a hard one rise gradually.
//!
//! So that old failures cannot rule a task out, a hard call also lends a twentieth of its search to tasks that have
//! had no turn in it. They pay that back from their floors.

use std::time::Duration;

use super::TaskKind;
use crate::options::Options;

/// The share of a hard call's search that it lends.
const LENDING_RATE: f64 = 0.05;
/// Calls of one length do not each lend to a task that has failed. One that is so many times as long does.
const LONGER_FOR_NEXT_LOAN: f64 = 3.0;
/// How much of a trial, and of the right to spend rewards, outlasts a hard call. So a series of them gets there too.
const CARRIED_OVER: f64 = 0.5;
/// Where search alone has answered earlier calls, it is likely to answer this one too, as in bounded model checking.
/// So a call earns at half the rate until it is so many times as long as all of those together, or has so many ticks
/// for each clause. Trials are cheaper than rewards, and get there sooner.
const WEIGHT_OF_EXPERIENCE: f64 = 64.0;
const MOST_EXPERIENCE: f64 = 4000.0;
const CAUTION_OF_TRIALS: f64 = 0.3;
/// Floors and loans start at this share of their rates in such a call, and rise as its trials do.
const SHARE_IN_A_USUAL_CALL: f64 = 0.3;
/// From this share of that length on, a call is no longer like those before it.
const UNUSUAL_LENGTH: f64 = 0.02;
/// A turn has a fixed cost too, so a smaller formula counts as this size.
const LEAST_SIZE: u64 = 2000;
/// With the default options, no call is hard within its first two milliseconds or so.
const LEAST_SIZE_FOR_HARD_CALLS: u64 = 30_000;

/// What the rates depend on.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    /// The clauses and variables of the formula.
    pub size: u64,
    pub options: &'a Options,
}

/// The ticks for one turn.
#[derive(Clone, Copy)]
pub struct Grant {
    pub ticks: u64,
    /// How many more its successes may add during the turn.
    pub rewards: u64,
}

/// What came of one turn.
#[derive(Clone, Copy, Default)]
pub struct Turn {
    pub ticks: u64,
    pub successes: u64,
    /// In ticks, beside what its policy gives for each success.
    pub worth: u64,
    pub time: Duration,
}

/// What one technique has cost and found, over a solver's life.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TaskProfile {
    /// The technique.
    pub name: &'static str,
    /// How often it ran.
    pub turns: u64,
    /// Its ticks, on all threads.
    pub ticks: u64,
    /// What it found: equalities, units, removed variables or clauses, closed parts, answers.
    pub successes: u64,
    /// Its wall time, on all threads.
    pub time: Duration,
}

#[derive(Clone, Copy, Default)]
struct Account {
    /// From its floor. Negative while it pays back a loan.
    savings: f64,
    /// Negative after a turn that took more than it was granted.
    trial: f64,
    rewards: f64,
    /// How much of the rewards the ceiling lets it spend now.
    pace: f64,
    waste: f64,
    /// What its last turn cost to start. No more than that is saved up for a trial.
    price: f64,
    has_run_in_call: bool,
    has_answered: bool,
    /// While it is in debt, a call must have so much to lend before it gets another loan.
    next_loan_at: f64,
    profile: TaskProfile,
}

impl Account {
    fn balance(&self, cost: f64) -> f64 {
        self.savings.max(0.0) + self.trial.min(cost) + self.rewards.min(self.pace)
    }

    fn half_lives(&self, kind: TaskKind, terms: Terms) -> i32 {
        (self.waste / (kind.policy(terms.options).half_life * terms.size.max(LEAST_SIZE) as f64)) as i32
    }

    /// The factor on its rate of trials.
    fn trust(&self, kind: TaskKind, terms: Terms) -> f64 {
        1.0 / (1u64 << self.half_lives(kind, terms).min(63)) as f64
    }
}

#[derive(Clone, Default)]
pub struct Ledger {
    accounts: [Account; TaskKind::COUNT],
    /// The ticks of search that have been paid out, and those from which the current call is hard.
    paid_until: u64,
    hard_from: u64,
    /// The ticks since then.
    hard_ticks: f64,
    /// The length at which the current call counts as half hard, by how much earlier calls have searched.
    experience: f64,
    lendable: f64,
}

impl Ledger {
    /// Notes that a call begins, after `search_ticks` in all. After a short call, this takes no time.
    #[inline]
    pub fn begin_call(&mut self, search_ticks: u64, terms: Terms) {
        if search_ticks > self.hard_from {
            self.end_hard_call(search_ticks, terms);
        }
        let short_call =
            terms.options.simplify_delay.saturating_mul(terms.size.max(LEAST_SIZE_FOR_HARD_CALLS));
        self.hard_from = search_ticks.saturating_add(short_call);
        self.experience =
            (WEIGHT_OF_EXPERIENCE * search_ticks as f64).min(MOST_EXPERIENCE * terms.size as f64);
        self.hard_ticks = 0.0;
    }

    fn end_hard_call(&mut self, search_ticks: u64, terms: Terms) {
        self.earn_until(search_ticks, terms);
        self.lendable = 0.0;
        for account in &mut self.accounts {
            account.trial = account.trial.min(CARRIED_OVER * account.trial);
            account.pace *= CARRIED_OVER;
            account.has_run_in_call = false;
        }
    }

    /// The ticks of search from which the current call is hard.
    #[inline]
    pub fn hard_from(&self) -> u64 {
        self.hard_from
    }

    /// Whether a call that has searched for `ticks` is no longer like those before it.
    pub fn is_unusually_long(&self, ticks: u64) -> bool {
        ticks as f64 >= UNUSUAL_LENGTH * self.experience
    }

    /// Pays out the search up to `search_ticks` in all.
    pub fn earn_until(&mut self, search_ticks: u64, terms: Terms) {
        let all = search_ticks.saturating_sub(self.paid_until);
        let hard = search_ticks.saturating_sub(self.hard_from).min(all);
        self.paid_until += all;
        self.pay_out(all as f64, hard as f64, terms);
    }

    /// Pays out `ticks` that any worker has searched in a hard call.
    pub fn earn(&mut self, ticks: u64, terms: Terms) {
        self.pay_out(ticks as f64, ticks as f64, terms);
    }

    /// Pays out `ticks` that `searcher` has spent, to the trials of tasks that wait long for theirs.
    pub fn earn_trials_beside(&mut self, searcher: TaskKind, ticks: u64, terms: Terms) {
        for (&kind, account) in TaskKind::ALL.iter().zip(&mut self.accounts).filter(|it| *it.0 != searcher) {
            let rate = kind.policy(terms.options).trial.min(LENDING_RATE);
            account.trial += account.trust(kind, terms) * rate * ticks as f64;
        }
    }

    fn pay_out(&mut self, all: f64, hard: f64, terms: Terms) {
        let length = self.hard_ticks + hard / 2.0;
        self.hard_ticks += hard;
        let paced = hard * length / (length + self.experience).max(1.0);
        let tried = hard * length / (length + self.experience * CAUTION_OF_TRIALS).max(1.0);
        let discounted = |ticks: f64| tried + SHARE_IN_A_USUAL_CALL * (ticks - tried);
        self.lendable += LENDING_RATE * discounted(hard);
        for (&kind, account) in TaskKind::ALL.iter().zip(&mut self.accounts) {
            let policy = kind.policy(terms.options);
            account.savings += policy.floor * discounted(all);
            account.trial +=
                account.trust(kind, terms) * (policy.trial * tried + policy.early * (all - tried));
            account.pace += policy.ceiling * paced;
        }
    }

    /// Whether a task may start a turn that costs `cost`.
    pub fn affords(&self, kind: TaskKind, cost: u64) -> bool {
        self.shortfall(kind, cost) <= 0.0
    }

    fn shortfall(&self, kind: TaskKind, cost: u64) -> f64 {
        let (account, cost) = (&self.accounts[kind as usize], cost as f64);
        let may_borrow =
            !account.has_run_in_call && (account.savings >= 0.0 || self.lendable >= account.next_loan_at);
        cost - account.balance(cost) - if may_borrow { self.lendable } else { 0.0 }
    }

    /// Whether a task that has started may go on.
    pub fn is_in_credit(&self, kind: TaskKind) -> bool {
        let account = &self.accounts[kind as usize];
        account.balance(account.price) >= 0.0
    }

    /// The ticks of search in all before which the task cannot afford `cost`.
    pub fn due_at(&self, kind: TaskKind, cost: u64, terms: Terms) -> u64 {
        /// Looking again sooner would cost more than the wait.
        const LEAST_WAIT: u64 = 2000;
        let (account, policy) = (&self.accounts[kind as usize], kind.policy(terms.options));
        let shortfall = self.shortfall(kind, cost);
        let after = |rate: f64| self.paid_until.saturating_add(((shortfall / rate) as u64).max(LEAST_WAIT));
        if shortfall <= 0.0 {
            self.paid_until
        } else if self.paid_until < self.hard_from {
            after(policy.floor + account.trust(kind, terms) * policy.early).min(self.hard_from)
        } else {
            let rewards = if account.rewards > account.pace { policy.ceiling } else { 0.0 };
            let loan = if account.has_run_in_call { 0.0 } else { LENDING_RATE };
            after(policy.floor + account.trust(kind, terms) * policy.trial + rewards + loan)
        }
    }

    /// Whether the task has yet to fail, so that it is worth waiting for.
    pub fn is_trusted(&self, kind: TaskKind, terms: Terms) -> bool {
        self.accounts[kind as usize].half_lives(kind, terms) == 0
    }

    pub fn has_rewards(&self, kind: TaskKind) -> bool {
        self.accounts[kind as usize].rewards > 0.0
    }

    /// Starts a turn that costs `cost`. What the task lacks for that is a loan.
    pub fn grant(&mut self, kind: TaskKind, cost: u64) -> Grant {
        let (account, cost) = (&mut self.accounts[kind as usize], cost as f64);
        let loan = (cost - account.balance(cost)).max(0.0);
        let ticks = (account.balance(cost) + loan) as u64;
        if loan > 0.0 {
            account.next_loan_at = LONGER_FOR_NEXT_LOAN * self.lendable;
        }
        self.lendable = (self.lendable - loan).max(0.0);
        // The loan and the savings are spent like a trial, so that the debt does not stop this turn.
        account.trial = account.trial.min(cost) + loan + account.savings.max(0.0);
        account.savings = account.savings.min(0.0) - loan;
        (account.price, account.has_run_in_call) = (cost.max(account.trial), true);
        Grant { ticks, rewards: (account.pace - account.rewards) as u64 }
    }

    /// Lets a task that the options ask for at once spend its rewards before any search, up to a second or so.
    pub fn hasten(&mut self, kind: TaskKind) {
        const TICKS: f64 = 30e6;
        let account = &mut self.accounts[kind as usize];
        account.pace = account.pace.max(TICKS);
    }

    pub fn reward(&mut self, kind: TaskKind, ticks: f64) {
        self.accounts[kind as usize].rewards += ticks;
    }

    /// Charges a turn, and credits what it found. Gives the ticks that were no waste.
    pub fn settle(&mut self, kind: TaskKind, turn: Turn, options: &Options) -> u64 {
        self.record(kind, turn);
        self.reward(kind, turn.worth as f64 + kind.policy(options).worth * turn.successes as f64);
        let (account, ticks) = (&mut self.accounts[kind as usize], turn.ticks as f64);
        let from_rewards = ticks.min(account.rewards).min(account.pace);
        let fruitful = ticks.min(account.rewards);
        account.waste += ticks - fruitful;
        account.rewards -= from_rewards;
        account.pace -= from_rewards;
        account.trial = account.trial.min(account.price) - (ticks - from_rewards);
        fruitful as u64
    }

    /// Notes a turn that no search has to pay for.
    pub fn record(&mut self, kind: TaskKind, turn: Turn) {
        let profile = &mut self.accounts[kind as usize].profile;
        profile.turns += 1;
        profile.ticks += turn.ticks;
        profile.successes += turn.successes;
        profile.time += turn.time;
    }

    /// A task has answered a call, which makes up for all its waste.
    pub fn note_victory(&mut self, kind: TaskKind) {
        let account = &mut self.accounts[kind as usize];
        (account.waste, account.has_answered) = (0.0, true);
        account.profile.successes += 1;
    }

    /// Another has answered the call on which a task spent `ticks`. Whatever that found then was of no use.
    pub fn note_defeat(&mut self, kind: TaskKind, ticks: u64) {
        let account = &mut self.accounts[kind as usize];
        (account.rewards, account.waste) = (0.0, account.waste.max(ticks as f64));
    }

    /// All ticks of a task that has yet to answer a call.
    pub fn lost_ticks(&self, kind: TaskKind) -> u64 {
        let account = &self.accounts[kind as usize];
        if account.has_answered { 0 } else { account.profile.ticks }
    }

    /// Takes over one task's account from the copy that workers have kept during a call.
    pub fn take_account(&mut self, kind: TaskKind, from: &Self) {
        self.accounts[kind as usize] = from.accounts[kind as usize];
    }

    pub fn profile(&self, kind: TaskKind) -> TaskProfile {
        TaskProfile { name: kind.name(), ..self.accounts[kind as usize].profile }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: u64 = 100_000;
    const COST: u64 = 30 * SIZE;
    const SWEEP: TaskKind = TaskKind::Sweep;

    /// Sweeps whenever that is due, in `calls` of `length` ticks. Each turn is worth `gain` times its ticks.
    fn sweep_during(ledger: &mut Ledger, calls: u64, length: u64, gain: u64) -> u64 {
        let options = Options::default();
        let (terms, before) = (Terms { size: SIZE, options: &options }, ledger.profile(SWEEP).ticks);
        for _ in 0..calls {
            let end = ledger.paid_until + length;
            ledger.begin_call(ledger.paid_until, terms);
            while ledger.paid_until < end {
                ledger.earn_until(ledger.due_at(SWEEP, COST, terms).min(end), terms);
                if ledger.affords(SWEEP, COST) {
                    let ticks = ledger.grant(SWEEP, COST).ticks;
                    ledger.settle(SWEEP, Turn { ticks, worth: gain * ticks, ..Turn::default() }, &options);
                }
            }
        }
        ledger.profile(SWEEP).ticks - before
    }

    #[test]
    fn short_calls_earn_only_the_floor() {
        assert_eq!(sweep_during(&mut Ledger::default(), 15_000, SIZE, 2), 0);
        assert!(sweep_during(&mut Ledger::default(), 25_000, SIZE, 2) >= COST);
    }

    #[test]
    fn a_hard_call_earns_a_trial_after_short_calls_too() {
        let mut ledger = Ledger::default();
        sweep_during(&mut ledger, 100, SIZE, 0);
        assert!(sweep_during(&mut ledger, 1, 5 * COST, 0) >= COST);
    }

    #[test]
    fn failure_is_remembered_from_call_to_call() {
        let spent = sweep_during(&mut Ledger::default(), 1000, 50 * SIZE, 0);
        assert!(spent < 1000 * 50 * SIZE / 100, "{spent}");
    }

    #[test]
    fn a_long_call_gets_a_turn_after_any_failures() {
        let mut ledger = Ledger::default();
        sweep_during(&mut ledger, 1000, 50 * SIZE, 0);
        assert!(sweep_during(&mut ledger, 1, 21 * COST, 0) >= COST);
    }

    #[test]
    fn success_earns_most_of_the_time_but_never_all() {
        let share = sweep_during(&mut Ledger::default(), 1, 1000 * SIZE, 100) / (1000 * SIZE);
        assert!((5..=12).contains(&share), "{share}");
    }
}
