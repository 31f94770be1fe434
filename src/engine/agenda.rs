//! Which passes have something to look at, and which of them is next.
//!
//! An [`Occasion`] makes a pass *pending*. The ledger says when it can pay for its turn.

use super::Engine;
use super::confinement::respecting_domains;
use super::pass_steps::{PassNotes, linear_ticks};
use super::passes::{Occasion, PASSES, Pass, PassStep};
use crate::cdcl::Core;
use crate::schedule::{Interval, TaskKind, n_log_n};
use crate::simplify::Instance;

/// How often a pass starts again that the end of a call has cut short. Calls with small limits might never see its end.
const MAX_INTERRUPTIONS: u32 = 8;
/// The formula counts as new once it has grown by a quarter. So all passes over it cost five times the last.
const GROWTH_DIVISOR: u64 = 4;
/// A helper leaves these to the engine that it helps, whose merges it hears of and whose variables it must share.
const NOT_FOR_HELPERS: [TaskKind; 3] = [TaskKind::Sweep, TaskKind::Neighbourhoods, TaskKind::Factor];

#[derive(Clone, Default)]
pub struct Agenda {
    /// For each of [`PASSES`], why it is pending.
    pending: [Option<Occasion>; PASSES.len()],
    interruptions: u32,
    probings: Interval,
    eliminations: Interval,
    pub notes: PassNotes,
    /// The clauses that the caller has added: in all, at the last growth, and at the last cleanup.
    pub added: u64,
    added_at_growth: u64,
    added_when_cleaned: u64,
    pub factored_when_undone: u64,
    /// The ticks of search at the last stay at the root.
    pub last_stay: u64,
    /// The ticks of passes in this call that what they found has paid for.
    pub fruitful_ticks: u64,
    pub has_simplified: bool,
    pub is_helper: bool,
    /// Whether every pass so far has kept what a decision domain relies on, and every later one must.
    pub respects_domains: bool,
}

/// The next pass, and the ticks of search at which it may be due.
#[derive(Clone, Copy)]
pub struct NextPass {
    pub index: usize,
    pub due_at: u64,
}

impl Agenda {
    /// Rules out the passes that blur domains for good. False if it is too late for that.
    pub fn respect_domains(&mut self) -> bool {
        self.respects_domains |= !self.has_simplified;
        self.respects_domains
    }

    /// For a copy that is to search: what its original has merged in need not be swept again.
    pub fn after_merging() -> Self {
        let mut agenda = Self::default();
        agenda.announce(Occasion::Growth);
        let merging = PASSES.iter().take_while(|pass| pass.kind != TaskKind::Neighbourhoods).count();
        agenda.pending[..merging].fill(None);
        agenda
    }

    pub fn become_helper(&mut self) {
        (self.pending, self.notes.request, self.is_helper) = (Default::default(), None, true);
    }

    fn announce(&mut self, occasion: Occasion) {
        for (pass, pending) in PASSES.iter().zip(&mut self.pending) {
            let is_left_out = self.is_helper && NOT_FOR_HELPERS.contains(&pass.kind);
            if pass.occasions.contains(&occasion) && !is_left_out && *pending != Some(Occasion::Growth) {
                *pending = Some(occasion);
            }
        }
    }

    /// Announces the occasions that have come.
    pub fn look_around(&mut self, core: &Core) {
        if self.added - self.added_at_growth > self.added_at_growth / GROWTH_DIVISOR && !self.is_helper {
            self.added_at_growth = self.added;
            self.announce(Occasion::Growth);
        }
        let (conflicts, [probing, elimination]) = (core.stats().conflicts, self.rounds_at(core));
        if conflicts >= probing {
            self.probings.restart(conflicts);
            self.announce(Occasion::Probing);
        }
        if conflicts >= elimination {
            self.eliminations.restart(conflicts);
            self.announce(Occasion::Elimination);
        }
    }

    /// The conflicts at which probing and elimination are due.
    pub fn rounds_at(&self, core: &Core) -> [u64; 2] {
        // Larger formulas wait longer, as a pass costs them more conflicts.
        let stretch = 1.0 + 0.18 * libm::log10(1.0 + core.counts().original() as f64 / 1e5).powi(2);
        [
            self.probings.due_at(core.options().probe_interval, |n| stretch * n_log_n(3)(n)),
            self.eliminations.due_at(core.options().eliminate_interval, |n| stretch * n_log_n(2)(n)),
        ]
    }

    /// Whether a sweep that has yet to look at new clauses is still to come.
    pub fn awaits_sweep(&self) -> bool {
        PASSES
            .iter()
            .zip(self.pending)
            .any(|(pass, why)| pass.kind == TaskKind::Sweep && why == Some(Occasion::Growth))
    }

    pub fn occasion_of(&self, index: usize) -> Option<Occasion> {
        self.pending[index]
    }

    /// Notes how a pass has ended. The next call goes on with one that the end of this one has cut short.
    pub fn note_step(&mut self, index: usize, step: PassStep, was_stopped: bool) {
        match step {
            PassStep::Paused => {}
            PassStep::Lucky => self.pending = Default::default(),
            PassStep::Done if was_stopped && self.interruptions < MAX_INTERRUPTIONS => {
                self.interruptions += 1
            }
            PassStep::Done => (self.pending[index], self.interruptions) = (None, 0),
        }
    }

    pub fn note_cleanup(&mut self) {
        self.added_when_cleaned = self.added;
    }

    /// Whether dropping fixed variables and rewriting merged ones has been paid for, by search or by their number.
    #[inline]
    pub fn is_cleanup_due(&self, instance: &Instance) -> bool {
        /// A cleanup takes about so many ticks for each clause.
        const COST: u64 = 8;
        /// What a fixed variable and its clauses cost the search, against a live clause. They are not in the cache.
        const WEIGHT_OF_LEFTOVER: u64 = 2;
        /// Even the fewest are dropped after so many ticks for each clause. The most are without any search.
        const PATIENCE: u64 = 300;
        const CLAUSES_PER_LEFTOVER: u64 = 3;
        let core = &instance.core;
        let leftovers = core.fixed_in_clauses() + instance.unsubstituted as u64;
        // Adding the better part of the formula has cost more than one pass over it does.
        let fresh = (self.added - self.added_when_cleaned) as usize + 2 * instance.unsubstituted;
        let is_new = instance.unsubstituted > 0 && 2 * fresh >= core.counts().original();
        let (searched, size) = (core.search_ticks().saturating_sub(self.last_stay), core.size());
        let is_earned =
            searched >= PATIENCE * size || WEIGHT_OF_LEFTOVER * leftovers * (searched / size) >= COST * size;
        is_new || (leftovers > 0 && is_earned) || leftovers * CLAUSES_PER_LEFTOVER > core.size() + 1000
    }
}

impl Engine {
    /// The pending pass that is due first. In an unusually long call, one that has yet to fail on new clauses holds back those
    /// after it, because they might destroy what it looks for.
    pub(super) fn next_pass(&self) -> Option<NextPass> {
        let (agenda, terms) = (&self.agenda, self.core().terms());
        let restricted = agenda.respects_domains.then(|| respecting_domains(terms.options));
        let options = restricted.as_ref().unwrap_or(terms.options);
        let is_unusual = self.ledger.is_unusually_long(self.call_ticks()) || options.simplify_delay == 0;
        let mut next: Option<NextPass> = None;
        for (index, (pass, occasion)) in PASSES.iter().zip(agenda.pending).enumerate() {
            let is_paused = pass.kind == TaskKind::Sweep && agenda.notes.sweep.0.is_some();
            let is_asked_for = agenda.notes.requested(pass.kind).is_some();
            let occasion = if is_asked_for { Some(Occasion::Growth) } else { occasion };
            if !options.simplify || !(is_paused || occasion.is_some() && (pass.is_on)(options)) {
                continue;
            }
            let due_at = match options.simplify_delay {
                0 if !is_paused => 0,
                _ => self.ledger.due_at(pass.kind, self.cost_of(pass), terms),
            };
            next = next.filter(|next| next.due_at <= due_at).or(Some(NextPass { index, due_at }));
            let is_worth_waiting = (is_unusual || is_asked_for)
                && occasion == Some(Occasion::Growth)
                && self.ledger.is_trusted(pass.kind, terms);
            if is_paused || is_worth_waiting {
                break;
            }
        }
        next
    }

    pub(super) fn cost_of(&self, pass: &Pass) -> u64 {
        /// A sweep's turns grow with its time, so that there are few of them and a long proof fits into one.
        const TURNS_SO_FAR: u64 = 10;
        const TICKS_PER_CLAUSE_TO_GO_ON: u64 = 10;
        match &self.agenda.notes.sweep.0 {
            Some(sweep) if pass.kind == TaskKind::Sweep => {
                linear_ticks(self.core(), TICKS_PER_CLAUSE_TO_GO_ON).max(sweep.spent() / TURNS_SO_FAR)
            }
            _ => linear_ticks(self.core(), pass.cost) * self.agenda.notes.requested(pass.kind).unwrap_or(1),
        }
    }
}
