//! Which passes run when, and on what budget.
//!
//! Search earns every pass. *Preprocessing* follows a formula's first ticks of search, and again whenever
//! the formula has grown by a good part. *Probing* and *elimination* rounds come at growing intervals of
//! conflicts. *Cleaning up* only drops what is fixed and rewrites what facts have merged.
//! No rule here looks at a call's number: a hard call may do the same whenever it comes.

use super::credit::Credit;
use super::preprocess::Stage;
use crate::cdcl::{Budget, Core, Stop};
use crate::options::Options;
use crate::simplify::{Effort, Instance, Interval, n_log_n};
use crate::support::{SpareCore, trace};

#[derive(Clone, Copy, Debug)]
pub enum Technique {
    Congruence,
    Sweep,
    Neighbourhoods,
    Backbone,
    Vivify,
    Probe,
    Generalized,
    Transitive,
    Factor,
    Eliminate,
    Autarky,
    Walk,
}

impl Technique {
    const COUNT: usize = Self::Walk as usize + 1;

    /// Its share of the search in per mille, and the ticks for each clause that it needs to get started.
    fn allowance(self, options: &Options) -> (u64, u64) {
        match self {
            Self::Congruence => (100, 10),
            Self::Sweep => (30, 30),
            Self::Neighbourhoods => (80, 10),
            Self::Backbone => (10, 0),
            Self::Vivify => (200, 0),
            Self::Probe | Self::Generalized => (10, 0),
            Self::Transitive => (10, 0),
            Self::Factor => (50, 5),
            Self::Eliminate => (150, 0),
            Self::Autarky => (10, 5),
            Self::Walk => (options.walk_effort, 3),
        }
    }
}

#[derive(Clone, Default)]
pub struct Inprocessing {
    pub(super) probings: Interval,
    pub(super) eliminations: Interval,
    pub(super) efforts: [Effort; Technique::COUNT],
    pub(super) elimination_bound: usize,
    /// Clauses that the caller added: in all, when the last preprocessing began, and when the last that ended did.
    added: u64,
    added_when_begun: u64,
    pub(super) added_when_preprocessed: u64,
    /// The search ticks at the last pass of any kind, and at the last preprocessing.
    pub(super) last_pass: u64,
    last_preprocessing: u64,
    pub(super) postponements: u32,
    pub(super) stage: Stage,
    /// How often the end of a call has cut this stage short.
    pub(super) interruptions: u32,
    pub(super) credit: Credit,
    /// Whether the passes run on request, and so need no credit.
    pub(super) is_requested: bool,
    added_when_cleaned: u64,
    pub(super) factored_when_undone: u64,
    pub(super) fixed_when_cleaned: u64,
    /// What the host of the current passes lends them.
    pub(super) spare_core: Option<SpareCore>,
    pub(super) has_simplified: bool,
    /// Counts the changes that learned clauses cannot pass on: each preprocessing, and many new variables.
    pub(super) edition: u64,
    /// Whether it leaves those changes, and sweeping, to the engine that it helps.
    pub(super) is_helper: bool,
    /// Whether every pass so far has kept what a decision domain relies on, and every later one must.
    pub(super) respects_domains: bool,
}

impl Inprocessing {
    #[inline]
    pub fn count_new_clause(&mut self) {
        self.added += 1;
    }

    /// Rules out the passes that blur domains for good. False if it is too late for that.
    pub fn respect_domains(&mut self) -> bool {
        self.respects_domains |= !self.has_simplified;
        self.respects_domains
    }

    /// The search ticks at which the search since `search_ticks` has paid for a pass.
    /// The price rises with the search that has answered earlier calls, since such a caller seldom needs one.
    fn earned_at(&self, core: &Core, search_ticks: u64) -> u64 {
        const MARKUP: u64 = 7;
        let price = core.options().simplify_delay.saturating_mul(core.size()).min(u64::MAX / 16);
        search_ticks + price + (MARKUP - 1) * self.credit.search_before.min(price)
    }

    pub(super) fn is_preprocessing(&self) -> bool {
        !matches!(self.stage, Stage::Start)
    }

    /// The ticks at which the next step of preprocessing is due.
    #[inline]
    pub fn preprocessing_at(&self, instance: &Instance) -> u64 {
        let core = &instance.core;
        let has_grown = self.added - self.added_when_preprocessed > self.added_when_preprocessed / 4;
        if !(has_grown || self.is_preprocessing()) || !core.options().simplify || self.is_helper {
            return u64::MAX;
        }
        let earned_at = match self.is_preprocessing() {
            // The search gets a look at what the last step has left, which may be enough to end the call.
            true => self.last_pass + core.options().simplify_delay.min(1) * core.size() / 4,
            false => self.earned_at(core, self.last_preprocessing),
        };
        let cost = self.stage.cost(core, self.credit.spent(core, core.search_ticks()));
        let covered_at =
            if core.options().simplify_delay == 0 { 0 } else { self.credit.covers_at(core, cost) };
        earned_at.max(covered_at) + core.stats().simplify_ticks
    }

    /// What the running passes may still spend.
    pub(super) fn balance(&self, core: &Core) -> u64 {
        if self.is_requested { u64::MAX } else { self.credit.balance(core, self.last_pass) }
    }

    pub(super) fn begin_preprocessing(&mut self) {
        self.added_when_begun = self.added;
    }

    pub(super) fn finish_preprocessing(&mut self) {
        (self.added_when_preprocessed, self.last_preprocessing) = (self.added_when_begun, self.last_pass);
        (self.stage, self.postponements, self.interruptions) = (Stage::Start, 0, 0);
        self.edition += 1;
    }

    /// Ends a sweep that waits for its next turn. Preprocessing then starts again.
    pub(super) fn abandon_sweep(&mut self) {
        if let Stage::Sweep(_) = self.stage {
            self.stage = Stage::default();
        }
    }

    /// It starts again once the search has doubled.
    pub(super) fn postpone_preprocessing(&mut self) {
        (self.last_preprocessing, self.postponements) = (2 * self.last_pass, self.postponements + 1);
    }

    pub(super) fn note_cleanup(&mut self, core: &Core) {
        (self.fixed_when_cleaned, self.added_when_cleaned) = (core.stats().fixed, self.added);
    }

    /// The conflicts at which probing and elimination are due.
    pub(super) fn rounds_at(&self, core: &Core) -> [u64; 2] {
        // They would destroy the gates that preprocessing is still working on.
        if !core.options().simplify || self.is_preprocessing() {
            return [u64::MAX; 2];
        }
        // Larger formulas wait longer, as a pass costs them more conflicts.
        let stretch = 1.0 + 0.18 * (1.0 + core.counts().original() as f64 / 1e5).log10().powi(2);
        [
            self.probings.due_at(core.options().probe_interval, |n| stretch * n_log_n(3)(n)),
            self.eliminations.due_at(core.options().eliminate_interval, |n| stretch * n_log_n(2)(n)),
        ]
    }

    /// The conflicts or the ticks at which a pass may next be due.
    pub fn next_pass(&self, instance: &Instance) -> (u64, u64) {
        let core = &instance.core;
        let [probing, elimination] = self.rounds_at(core);
        let (round, preprocessing) = (probing.min(elimination), self.preprocessing_at(instance));
        if core.stats().conflicts < round {
            (round, preprocessing)
        } else {
            (u64::MAX, preprocessing.min(self.earned_at(core, self.last_pass) + core.stats().simplify_ticks))
        }
    }

    pub fn is_due(&self, instance: &Instance) -> bool {
        instance.core.stats().ticks >= self.next_pass(instance).1
    }

    /// Whether dropping fixed variables and rewriting merged ones has been paid for, by search or by their number.
    #[inline]
    pub fn is_cleanup_due(&self, instance: &Instance) -> bool {
        const TICKS_PER_CLAUSE: u64 = 100;
        const CLAUSES_PER_LEFTOVER: u64 = 16;
        let core = &instance.core;
        let leftovers = core.stats().fixed - self.fixed_when_cleaned + instance.unsubstituted as u64;
        // Adding the better part of the formula has cost more than one pass over it does.
        let fresh = (self.added - self.added_when_cleaned) as usize + 2 * instance.unsubstituted;
        let is_new = instance.unsubstituted > 0 && 2 * fresh >= core.counts().original();
        let is_earned = core.search_ticks() - self.last_pass >= TICKS_PER_CLAUSE * core.size();
        is_new || (leftovers > 0 && is_earned) || leftovers * CLAUSES_PER_LEFTOVER > core.size() + 1000
    }

    /// The ticks that a technique has earned since it last ran, if they are enough to get started.
    pub(super) fn withdraw(&mut self, technique: Technique, core: &Core) -> Option<u64> {
        trace!("pass", "{technique:?} is due");
        let (per_mille, start) = technique.allowance(core.options());
        let least = if core.options().simplify_delay == 0 { 0 } else { start * core.size() };
        let per_mille = per_mille * core.options().effort / 100;
        let earned = self.efforts[technique as usize].withdraw(self.last_pass, per_mille, least)?;
        Some(earned + least + 10 * core.options().effort)
    }

    /// A pass that keeps succeeding may outgrow its `ticks`, as far as the credit goes.
    pub(super) fn budget_of<'s, 'a>(
        &self,
        ticks: u64,
        core: &Core,
        stop: &'s mut Stop<'a>,
    ) -> Budget<'s, 'a> {
        trace!("pass", "gets {ticks} ticks for {} clauses and variables", core.size());
        Budget::new(core, ticks, stop).with_rewards_up_to(self.balance(core))
    }

    pub(super) fn budget<'s, 'a>(
        &mut self,
        technique: Technique,
        core: &Core,
        stop: &'s mut Stop<'a>,
    ) -> Option<Budget<'s, 'a>> {
        let ticks = stop.allows_pass(core).then(|| self.withdraw(technique, core))??;
        Some(self.budget_of(ticks, core, stop))
    }

    pub fn walk_budget<'s, 'a>(&mut self, core: &Core, stop: &'s mut Stop<'a>) -> Option<Budget<'s, 'a>> {
        self.last_pass = core.search_ticks();
        self.budget(Technique::Walk, core, stop).filter(|_| core.options().walk)
    }
}
