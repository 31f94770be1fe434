//! What the workers of one call share, and how their time is divided.

use super::exchange::Exchange;
use super::pace::Pace;
use super::parts::{PartJob, Parts};
use super::sides::{SideJob, Sides};
use crate::engine::Engine;
use crate::formula::Batch;
use crate::partition::Finding;
use crate::statistics::Statistics;

/// The answer of a call, and where to find its evidence.
pub enum Verdict {
    /// This worker's own engine has a model, or a refutation.
    Worker {
        number: usize,
        is_satisfiable: bool,
    },
    Split(Finding),
}

pub enum Job {
    /// Search the whole formula on the worker's own engine.
    Whole,
    Side(Box<SideJob>),
    Part(Box<PartJob>),
    /// Leave the cores to the others for a moment.
    Rest,
}

pub enum Split {
    Sides(Sides),
    Parts(Parts),
}

#[derive(Default)]
pub struct Board {
    pub exchange: Exchange<Batch>,
    pub verdict: Option<Verdict>,
    pub split: Option<Split>,
    /// The seats at the exchange that workers have, and the workers that have not retired.
    pub seats: usize,
    workers: usize,
    /// How many of them can run at once.
    cores: usize,
    /// Whether splits were asked for, so that plain search only fills idle time.
    is_split_forced: bool,
    /// The ticks spent on the whole formula and on the split, and what the split is owed.
    pub whole_ticks: u64,
    pub split_ticks: u64,
    credit: f64,
    ticks_before_split: u64,
    pace: Pace,
    /// The weight of parts, where they are a piece of a tree whose pace is known elsewhere.
    pub weight_of_parts: Option<f64>,
}

impl Board {
    pub fn new(seats: usize, workers: usize, cores: usize, is_split_forced: bool) -> Self {
        Self { seats, workers, cores: cores.min(workers), is_split_forced, ..Self::default() }
    }

    pub fn begin(&mut self, split: Split) {
        (self.split, self.ticks_before_split) = (Some(split), self.whole_ticks);
    }

    pub fn add_statistics(&self, stats: &mut Statistics) {
        stats.parallel_calls += u64::from(self.workers > 1);
        stats.split_ticks += self.split_ticks;
        stats.helper_answers += u64::from(matches!(self.verdict, Some(Verdict::Worker { number: 1.., .. })));
        stats.split_answers += u64::from(matches!(self.verdict, Some(Verdict::Split(_))));
        match &self.split {
            Some(Split::Sides(sides)) => stats.side_failures += sides.failures,
            Some(Split::Parts(parts)) => stats.parts_closed += parts.closed,
            None => {}
        }
    }

    pub fn next_job(&mut self, worker: usize) -> Job {
        let weight = self.split_weight();
        let job = match &mut self.split {
            // Sides have a set amount of work to do, which more threads than cores would only dilute.
            Some(Split::Sides(_)) if worker >= self.cores => Some(Job::Rest),
            _ if self.credit < 0.0 && !self.is_split_forced => None,
            Some(Split::Sides(sides)) => sides.next_job(self.cores).map(Job::Side),
            Some(Split::Parts(parts)) => {
                let workers = if self.is_split_forced {
                    self.workers
                } else {
                    (self.workers as f64 * weight / (1.0 + weight)).ceil() as usize
                };
                parts.next_job(workers, &mut self.exchange).map(Job::Part)
            }
            None => None,
        };
        job.unwrap_or(Job::Whole)
    }

    /// When a worker that starts plain search at `clock` is due back, if turns are taken in order.
    ///
    /// A worker waits least when its turns lie midway between the others', and far apart. So they do in a long
    /// call, unless a split has use for the time.
    pub fn next_turn(&self, worker: usize, clock: u64, slice: u64) -> u64 {
        const MOST_SLICES: u64 = 16;
        const PERIODS_SO_FAR: u64 = 16;
        const NEGLIGIBLE_WEIGHT: f64 = 0.1;
        let soonest = clock + slice;
        let slices = (clock / slice / PERIODS_SO_FAR).min(MOST_SLICES);
        let is_busy = match self.split {
            Some(Split::Parts(_)) => self.is_split_forced || self.split_weight() > NEGLIGIBLE_WEIGHT,
            _ => self.split.is_some(),
        };
        if is_busy || slices < 2 {
            return soonest;
        }
        let period = slice << slices.ilog2();
        let offset = period * worker as u64 / self.seats as u64;
        (soonest - offset).next_multiple_of(period) + offset
    }

    /// How many ticks the split gets for each tick of plain search, by its progress.
    fn split_weight(&self) -> f64 {
        match &self.split {
            // Sides that take longer to agree than everything before took lose their time to the search
            // that sees all clauses at once.
            Some(Split::Sides(sides)) => {
                const FULL_WEIGHT: f64 = 15.0;
                const DECLINE: f64 = 1.5;
                let before =
                    self.ticks_before_split + self.split_ticks.saturating_sub(sides.agreeing_ticks) + 1;
                FULL_WEIGHT / (1.0 + (DECLINE * sides.agreeing_ticks as f64 / before as f64).powi(2))
            }
            Some(Split::Parts(_)) => {
                self.weight_of_parts.unwrap_or_else(|| self.pace.weight_of_parts(self.whole_ticks))
            }
            None => 0.0,
        }
    }

    pub fn finish_whole(&mut self, ticks: u64) {
        // Time that the split had no use for is not saved up for long.
        const SLICES_SAVED: f64 = 32.0;
        self.whole_ticks += ticks;
        self.credit = (self.credit + ticks as f64 * self.split_weight())
            .min(SLICES_SAVED * ticks as f64)
            .max(self.credit);
    }

    pub fn finish_split(&mut self, job: Job, ticks: u64, own: &mut Engine) {
        self.split_ticks += ticks;
        self.credit -= ticks as f64;
        let finding = match (&mut self.split, job) {
            (Some(Split::Sides(sides)), Job::Side(job)) => sides.finish(*job),
            (Some(Split::Parts(parts)), Job::Part(job)) => {
                let finding = parts.finish(*job, &mut self.exchange, own);
                self.pace.note(self.split_ticks, parts.covered());
                finding
            }
            _ => None,
        };
        self.verdict = self.verdict.take().or(finding.map(Verdict::Split));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_move_apart_and_alternate_as_a_call_grows_long() {
        let board = Board::new(2, 2, 2, false);
        assert_eq!([0, 1].map(|worker| board.next_turn(worker, 50, 10)), [60, 60]);
        assert_eq!([0, 1].map(|worker| board.next_turn(worker, 16_000, 10)), [16_160, 16_080]);
        assert_eq!(board.next_turn(1, 16_085, 10), 16_240);
    }
}
