//! What the workers of one call share, and how their time is divided.

use super::exchange::Exchange;
use super::sides::{Finding, SideJob, Sides};
use crate::statistics::Statistics;

/// The answer of a call, and where to find its evidence.
pub enum Verdict {
    /// This worker's own engine has a model, or a refutation.
    Worker { number: usize, is_satisfiable: bool },
    Sides(Finding),
}

pub enum Job {
    /// Search the whole formula on the worker's own engine.
    Whole,
    Side(SideJob),
}

#[derive(Default)]
pub struct Board {
    pub exchange: Exchange,
    pub verdict: Option<Verdict>,
    workers: usize,
    pub sides: Option<Sides>,
    /// The ticks spent since the split began, on the whole formula and on the split.
    whole_ticks: u64,
    split_ticks: u64,
    /// Whether the split was asked for, so that plain search only fills idle time.
    is_split_forced: bool,
}

impl Board {
    pub fn new(workers: usize, is_split_forced: bool) -> Self {
        Self { workers, is_split_forced, ..Self::default() }
    }

    pub fn add_statistics(&self, stats: &mut Statistics) {
        stats.parallel_calls += u64::from(self.workers > 1);
        stats.split_ticks += self.split_ticks;
        stats.side_failures += self.sides.as_ref().map_or(0, |sides| sides.failures);
        stats.helper_answers += u64::from(matches!(self.verdict, Some(Verdict::Worker { number: 1.., .. })));
        stats.split_answers += u64::from(matches!(self.verdict, Some(Verdict::Sides(_))));
    }

    pub fn next_job(&mut self) -> Job {
        let is_splits_turn = self.is_split_forced || self.split_ticks as f64 <= self.whole_ticks as f64 * self.split_weight();
        let job = self.sides.as_mut().filter(|_| is_splits_turn).and_then(|sides| sides.next_job(self.workers));
        job.map_or(Job::Whole, Job::Side)
    }

    /// How many ticks the split gets for each tick of plain search. Sides that keep refusing each other's
    /// values are not making progress, and lose their time to the search that sees all clauses at once.
    fn split_weight(&self) -> f64 {
        const FULL_WEIGHT: f64 = 15.0;
        const TOLERATED_FAILURES: f64 = 50.0;
        let Some(sides) = &self.sides else { return 0.0 };
        FULL_WEIGHT / (1.0 + (sides.failures as f64 / TOLERATED_FAILURES).powi(2))
    }

    pub fn finish_whole(&mut self, ticks: u64) {
        if self.sides.is_some() {
            self.whole_ticks += ticks;
        }
    }

    pub fn finish_side(&mut self, job: SideJob) {
        self.split_ticks += job.ticks;
        if let Some(finding) = self.sides.as_mut().and_then(|sides| sides.finish(job)) {
            self.verdict.get_or_insert(Verdict::Sides(finding));
        }
    }
}
