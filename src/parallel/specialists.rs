//! When a call looks for structure, and how the specialists that come of it get their time.

use super::account::Account;
use crate::cdcl::Stop;
use crate::engine::Engine;
use crate::partition::Finding;
use crate::statistics::Statistics;
use crate::structure::{Report, Specialist, Technique, cost_of_examining, examine};
use crate::support::List;

/// A call looks for structure once it has taken so many times what that costs.
const EARNED_TIMES: u64 = 40;

/// The calling thread's plan to look for structure.
#[derive(Default)]
pub struct Examiner {
    /// Those that have yet to run to their end.
    techniques: List<Technique>,
    /// The ticks of the call before which it does not look again.
    not_before: u64,
}

impl Examiner {
    pub fn of_all_techniques() -> Self {
        Self { techniques: Technique::ALL.into(), not_before: 0 }
    }

    /// The ticks that a look will take at least, if one is due.
    pub fn cost_if_due(&self, engine: &Engine, call_ticks: u64) -> Option<u64> {
        let (cost, stats) = (
            cost_of_examining(engine)
                .filter(|_| call_ticks >= self.not_before && !self.techniques.is_empty())?,
            engine.statistics(),
        );
        // Many hard calls on a formula without structure should not each pay for learning that.
        let has_answered = stats.parity_answers + stats.counting_answers + stats.symmetry_answers > 0;
        let is_in_debt = !has_answered && self.not_before == 0 && 200 * stats.structure_ticks > stats.ticks;
        let is_earned = call_ticks >= EARNED_TIMES * cost && !is_in_debt;
        (is_earned || engine.options().parallel_delay == 0).then_some(cost)
    }

    pub fn examine(
        &mut self,
        engine: &mut Engine,
        call_ticks: u64,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Report {
        let (start, mut ask) = (engine.statistics().ticks, |_| is_cancelled());
        let report =
            examine(engine, &self.techniques, call_ticks, &mut Stop::new(engine.tick_limit(), &mut ask));
        self.not_before = 8 * (call_ticks + engine.statistics().ticks - start);
        self.techniques = report.cut_short.clone();
        report
    }
}

/// The specialists of a call, each with an account of its own.
#[derive(Default)]
pub struct Specialists {
    entries: List<Entry>,
    ticks: u64,
    parity_propagations: u64,
}

struct Entry {
    technique: Technique,
    weight: f64,
    account: Account,
    /// `None` while a worker has it.
    idle: Option<Box<Specialist>>,
}

impl Specialists {
    pub fn add(&mut self, specialist: Specialist) {
        let Specialist { technique, weight, .. } = specialist;
        // A later look has found more.
        self.entries.retain(|entry| entry.technique != technique);
        self.entries.push(Entry {
            technique,
            weight,
            account: Account::default(),
            idle: Some(Box::new(specialist)),
        });
    }

    pub fn weight(&self) -> f64 {
        self.entries.iter().map(|entry| entry.weight).sum()
    }

    /// Notes ticks of search on the whole formula.
    pub fn earn(&mut self, ticks: u64) {
        self.entries.iter_mut().for_each(|entry| entry.account.earn(ticks, entry.weight));
    }

    pub fn next_job(&mut self) -> Option<Box<Specialist>> {
        self.entries
            .iter_mut()
            .filter(|entry| !entry.account.is_overdrawn())
            .find_map(|entry| entry.idle.take())
    }

    /// Takes back a specialist that had a slice of `ticks`, and gives its answer if it has one.
    pub fn finish(&mut self, mut specialist: Box<Specialist>, ticks: u64) -> Option<(Technique, Finding)> {
        let (technique, finding) = (specialist.technique, specialist.finding.take());
        self.ticks += ticks;
        self.parity_propagations = self.parity_propagations.max(specialist.parity_propagations());
        if let Some(entry) = self.entries.iter_mut().find(|it| it.technique == technique && it.idle.is_none())
        {
            entry.account.spend(ticks);
            (entry.weight, entry.idle) = (specialist.weight, Some(specialist));
        }
        self.entries.retain(|entry| entry.weight > 0.0);
        Some((technique, finding?))
    }

    pub fn add_statistics(&self, stats: &mut Statistics) {
        stats.structure_ticks += self.ticks;
        stats.parity_propagations += self.parity_propagations;
    }
}
