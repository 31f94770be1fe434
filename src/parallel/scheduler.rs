//! Decides which job a worker does next. It is all that the workers of one call share.

use super::Shipment;
use super::account::Account;
use super::cases::Cases;
use super::exchange::Exchange;
use super::forecast::Forecast;
use super::job::Job;
use super::parts::Parts;
use super::renewal::Replacements;
use super::sides::Sides;
use super::specialists::Specialists;
use crate::engine::{Engine, Outcome};
use crate::partition::Finding;
use crate::statistics::Statistics;
use crate::structure::{Report, Technique};

/// Below this weight, jobs are too rare to plan turns around, and sides are given up.
const NEGLIGIBLE_WEIGHT: f64 = 0.1;
/// A cut that was asked for has this long to converge, as if so much search had come before it.
const GRACE_OF_FORCED_CUT: u64 = 20_000_000;

/// Who answered the call, and where the evidence is.
pub enum Winner {
    /// This worker's own engine has a model, or a refutation.
    Worker {
        number: usize,
        outcome: Outcome,
    },
    Split(Finding),
    Case(Finding),
    Structure(Technique, Finding),
}

pub enum Split {
    Sides(Sides),
    Parts(Parts),
}

#[derive(Default)]
pub struct Scheduler {
    pub exchange: Exchange<Shipment>,
    pub winner: Option<Winner>,
    pub split: Option<Split>,
    pub cases: Cases,
    pub replacements: Replacements,
    specialists: Specialists,
    /// The ports at the exchange that workers have, and the workers that have not retired.
    pub ports: usize,
    workers: usize,
    /// How many of them can run at once.
    cores: usize,
    /// Whether splits were asked for. Parts then take all the time that they can use.
    is_split_forced: bool,
    pub whole_ticks: u64,
    ticks_before_split: u64,
    split_account: Account,
    case_account: Account,
    parts_forecast: Forecast,
    /// The weight of parts, where they are a piece of a tree whose progress is known elsewhere.
    pub weight_of_parts: Option<f64>,
    /// The failures of sides that were given up.
    side_failures: u64,
}

impl Scheduler {
    pub fn new(ports: usize, workers: usize, cores: usize, is_split_forced: bool) -> Self {
        Self { ports, workers, cores: cores.min(workers), is_split_forced, ..Self::default() }
    }

    pub fn begin(&mut self, split: Split) {
        let grace = if self.is_split_forced { GRACE_OF_FORCED_CUT } else { 0 };
        (self.split, self.ticks_before_split) = (Some(split), self.whole_ticks + grace);
        self.split_account.advance(grace);
    }

    pub fn take_report(&mut self, report: Report) {
        report.specialists.into_iter().for_each(|specialist| self.specialists.add(specialist));
        self.note_structure_answer(report.answer);
    }

    fn note_structure_answer(&mut self, answer: Option<(Technique, Finding)>) {
        self.winner =
            self.winner.take().or(answer.map(|(technique, finding)| Winner::Structure(technique, finding)));
    }

    pub fn split_ticks(&self) -> u64 {
        self.split_account.spent
    }

    pub fn add_statistics(&self, stats: &mut Statistics) {
        stats.parallel_calls += u64::from(self.workers > 1);
        stats.split_ticks += self.split_ticks();
        stats.helper_answers += u64::from(matches!(self.winner, Some(Winner::Worker { number: 1.., .. })));
        stats.split_answers += u64::from(matches!(self.winner, Some(Winner::Split(_))));
        stats.side_failures += self.side_failures;
        self.specialists.add_statistics(stats);
        if let Some(Winner::Structure(technique, _)) = self.winner {
            technique.count_answer(stats);
        }
        match &self.split {
            Some(Split::Sides(sides)) => stats.side_failures += sides.failures,
            Some(Split::Parts(parts)) => stats.parts_closed += parts.closed,
            None => {}
        }
    }

    /// `None` if the worker should leave the cores to the others for a moment.
    pub fn next_job(&mut self, worker: usize) -> Option<Job> {
        // Sides have a set amount of work to do, which more threads than cores would only dilute.
        let is_spare = matches!(self.split, Some(Split::Sides(_))) && worker >= self.cores;
        (!is_spare).then(|| {
            let job = self.specialists.next_job().map(Job::Specialist).or_else(|| self.next_case_job());
            job.or_else(|| self.next_split_job()).unwrap_or(Job::Whole)
        })
    }

    fn next_case_job(&mut self) -> Option<Job> {
        (!self.case_account.is_overdrawn()).then(|| self.cases.next_job().map(Job::Case))?
    }

    fn next_split_job(&mut self) -> Option<Job> {
        let (weight, is_overdrawn) = (self.split_weight(), self.split_account.is_overdrawn());
        match self.split.as_mut()? {
            Split::Sides(sides) if !is_overdrawn => sides.next_job(self.cores).map(Job::Side),
            Split::Parts(parts) if self.is_split_forced => {
                parts.next_job(self.workers, &mut self.exchange).map(Job::Part)
            }
            Split::Parts(parts) if !is_overdrawn => {
                let workers = (self.workers as f64 * weight / (1.0 + weight)).ceil() as usize;
                parts.next_job(workers, &mut self.exchange).map(Job::Part)
            }
            _ => None,
        }
    }

    /// When a worker that starts on the whole formula at `clock` is due back, if turns are taken in order.
    ///
    /// A worker waits least when its turns lie midway between the others', and far apart. So they do in a long
    /// call, unless other jobs have use for the time.
    pub fn next_turn(&self, worker: usize, clock: u64, slice: u64) -> u64 {
        const MOST_SLICES: u64 = 16;
        const PERIODS_SO_FAR: u64 = 16;
        let soonest = clock + slice;
        let slices = (clock / slice / PERIODS_SO_FAR).min(MOST_SLICES);
        let is_busy =
            self.split.is_some() && (self.is_split_forced || self.split_weight() > NEGLIGIBLE_WEIGHT);
        if is_busy || self.case_weight() + self.specialists.weight() > NEGLIGIBLE_WEIGHT || slices < 2 {
            return soonest;
        }
        let period = slice << slices.ilog2();
        let offset = period * worker as u64 / self.ports as u64;
        (soonest - offset).next_multiple_of(period) + offset
    }

    fn case_weight(&self) -> f64 {
        self.cases.weight(self.whole_ticks, self.workers - 1)
    }

    /// How many ticks the split gets for each tick on the whole formula, by its progress.
    fn split_weight(&self) -> f64 {
        match &self.split {
            // Sides that are slow to agree lose their time to the search that sees all clauses at once.
            Some(Split::Sides(sides)) => {
                const FULL_WEIGHT: f64 = 15.0;
                const DECLINE: f64 = 1.5;
                let before =
                    self.ticks_before_split + self.split_ticks().saturating_sub(sides.agreeing_ticks);
                FULL_WEIGHT / (1.0 + (DECLINE * sides.agreeing_ticks as f64 / (before + 1) as f64).powi(2))
            }
            Some(Split::Parts(_)) => {
                self.weight_of_parts.unwrap_or_else(|| self.parts_forecast.weight_of_parts(self.whole_ticks))
            }
            None => 0.0,
        }
    }

    pub fn note_whole_search(&mut self, worker: usize, outcome: Outcome, ticks: u64) {
        self.whole_ticks += ticks;
        self.split_account.earn(ticks, self.split_weight());
        self.case_account.earn(ticks, self.case_weight());
        self.specialists.earn(ticks);
        if let Outcome::Satisfiable | Outcome::Unsatisfiable = outcome {
            self.winner.get_or_insert(Winner::Worker { number: worker, outcome });
        }
    }

    /// Takes back a job that had a slice of `ticks`. `own` is the worker's engine.
    pub fn take_back(&mut self, job: Job, ticks: u64, own: &mut Engine) {
        if let Job::Specialist(specialist) = job {
            let answer = self.specialists.finish(specialist, ticks);
            return self.note_structure_answer(answer);
        } else if let Job::Case(job) = job {
            self.case_account.spend(ticks);
            let finding = self.cases.finish(*job, ticks);
            self.case_account.limit_to(self.case_weight());
            return self.winner = self.winner.take().or(finding.map(Winner::Case));
        }
        self.split_account.spend(ticks);
        let finding = match (&mut self.split, job) {
            (Some(Split::Sides(sides)), Job::Side(job)) => sides.finish(*job),
            (Some(Split::Parts(parts)), Job::Part(job)) => {
                let finding = parts.finish(*job, &mut self.exchange, own);
                self.parts_forecast.note(self.split_account.spent, parts.covered());
                finding
            }
            _ => None,
        };
        self.winner = self.winner.take().or(finding.map(Winner::Split));
        self.give_up_useless_sides();
    }

    /// Takes back a job after the call has ended. Only cases outlive that.
    pub fn put_back(&mut self, job: Job, ticks: u64) {
        if let Job::Case(job) = job {
            self.cases.put_back(*job, ticks);
        }
    }

    fn give_up_useless_sides(&mut self) {
        if let Some(Split::Sides(sides)) = &self.split
            && (self.split_weight() < NEGLIGIBLE_WEIGHT
                || !self.is_split_forced && sides.has_split_off_nothing(self.ticks_before_split / 16))
        {
            self.side_failures += sides.failures;
            self.split = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_move_apart_and_alternate_as_a_call_grows_long() {
        let scheduler = Scheduler::new(2, 2, 2, false);
        assert_eq!([0, 1].map(|worker| scheduler.next_turn(worker, 50, 10)), [60, 60]);
        assert_eq!([0, 1].map(|worker| scheduler.next_turn(worker, 16_000, 10)), [16_160, 16_080]);
        assert_eq!(scheduler.next_turn(1, 16_085, 10), 16_240);
    }
}
