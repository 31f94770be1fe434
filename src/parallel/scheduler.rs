//! Decides which job a worker does next. It is all that the workers of one call share.

use std::any::Any;

use super::renewal::Replacements;
use crate::engine::{Engine, Outcome};
use crate::exchange::{Exchange, Shipment};
use crate::partition::Finding;
use crate::schedule::{Ledger, TaskKind, Turn};
use crate::statistics::Statistics;
use crate::strategies::{Crew, Job, Opened, Task, counts_of};
use crate::support::List;

/// Who answered the call, and where the evidence is.
pub enum Winner {
    /// This worker's own engine has a model, or a refutation.
    Worker {
        number: usize,
        outcome: Outcome,
    },
    Task(TaskKind, Finding),
}

/// What a worker is to do for one slice.
pub enum Duty {
    /// Search the whole formula on its own engine.
    Search,
    /// A job, and the number of its task.
    Job(u64, TaskKind, Box<dyn Job>),
    /// Leave the cores to the others for a moment.
    Rest,
}

#[derive(Default)]
pub struct Scheduler {
    pub exchange: Exchange<Shipment>,
    pub winner: Option<Winner>,
    pub replacements: Replacements,
    /// A copy of the caller's, in which the search of all workers earns.
    pub ledger: Ledger,
    /// At most one of each kind. Its number tells it from one that it has replaced.
    pub tasks: List<(u64, Box<dyn Task>)>,
    spawned: u64,
    /// What the tasks have counted.
    pub counts: Statistics,
    /// The ports at the exchange that workers have, and the workers that have not retired.
    pub ports: usize,
    pub workers: usize,
    /// How many of them can run at once.
    cores: usize,
    /// The ticks of plain search in this call, on all threads.
    pub call_ticks: u64,
    pub is_caller_sweeping: bool,
}

impl Scheduler {
    pub fn new(ports: usize, workers: usize, cores: usize, engine: &mut Engine) -> Self {
        let (call_ticks, mut ledger) =
            (engine.call_ticks() + engine.call_pass_ticks(), engine.current_ledger().0.clone());
        // A long sweep must not keep the strategies waiting. So to them, passes count as search, unless they
        // are fruitful, and so may well end the call by themselves.
        ledger.earn(
            engine.call_pass_ticks().saturating_sub(engine.take_fruitful_ticks()),
            engine.core().terms(),
        );
        Self { ports, workers, cores: cores.min(workers), call_ticks, ledger, ..Self::default() }
    }

    pub fn spawn(&mut self, task: Box<dyn Task>) {
        // A cut takes the place of parts.
        let is_replaced =
            |kind| kind == task.kind() || (kind, task.kind()) == (TaskKind::Parts, TaskKind::Cuts);
        self.tasks.retain(|(_, other)| !is_replaced(other.kind()));
        self.spawned += 1;
        self.tasks.push((self.spawned, task));
    }

    /// The task of this type, if one is running.
    pub fn task<T: Task>(&mut self) -> Option<&mut T> {
        self.task_and_exchange().0
    }

    pub fn task_and_exchange<T: Task>(&mut self) -> (Option<&mut T>, &mut Exchange<Shipment>) {
        let task = self.tasks.iter_mut().find_map(|(_, task)| (&mut **task as &mut dyn Any).downcast_mut());
        (task, &mut self.exchange)
    }

    pub fn note_opening(&mut self, kind: TaskKind, opened: Opened, turn: Turn, own: &Engine) {
        // Rewards that kept a look going are no promise beyond it, unless they come with a task.
        let is_promise =
            matches!(opened, Opened::Task(_)) && matches!(kind, TaskKind::Cuts | TaskKind::Cases);
        let worth = if is_promise { turn.worth } else { turn.worth.min(turn.ticks) };
        self.ledger.settle(kind, Turn { worth, ..turn }, own.options());
        match opened {
            Opened::Answer(finding) => self.declare_winner(kind, Some(finding)),
            Opened::Task(task) | Opened::CutShort(Some(task)) => self.spawn(task),
            Opened::Nothing | Opened::CutShort(None) => {}
        }
    }

    pub fn declare_winner(&mut self, kind: TaskKind, answer: Option<Finding>) {
        self.winner = self.winner.take().or(answer.map(|finding| Winner::Task(kind, finding)));
    }

    fn settle(&mut self, kind: TaskKind, turn: Turn, own: &Engine) {
        self.ledger.settle(kind, turn, own.options());
        if matches!(kind, TaskKind::Cuts | TaskKind::Parts) {
            // They are search too, and leave little for the whole formula. Counting must not wait for that.
            self.ledger.earn_trials_beside(kind, turn.ticks, own.core().terms());
        }
        *counts_of(kind, &mut self.counts)[0] += turn.ticks;
    }

    /// Lets the task at `index` do something with the crew.
    fn ask<T>(
        &mut self,
        index: usize,
        own: &mut Engine,
        step: impl FnOnce(&mut dyn Task, &mut Crew) -> T,
    ) -> T {
        let task = &mut *self.tasks[index].1;
        let mut crew = Crew {
            exchange: &mut self.exchange,
            own,
            counts: &mut self.counts,
            workers: self.workers,
            cores: self.cores,
            call_ticks: self.call_ticks,
            has_rewards: self.ledger.has_rewards(task.kind()),
            is_caller_sweeping: self.is_caller_sweeping,
        };
        step(task, &mut crew)
    }

    pub fn next_duty(&mut self, worker: usize, own: &mut Engine) -> Duty {
        // Sides have a set amount of work to do, which more threads than cores would only dilute.
        if worker >= self.cores && self.tasks.iter().any(|(_, task)| task.kind() == TaskKind::Cuts) {
            return Duty::Rest;
        }
        for index in 0..self.tasks.len() {
            let (number, task) = &self.tasks[index];
            let (number, kind) = (*number, task.kind());
            if (task.is_forced() || self.ledger.is_in_credit(kind))
                && let Some(job) = self.ask(index, own, |task, crew| task.next_job(crew))
            {
                return Duty::Job(number, kind, job);
            }
        }
        Duty::Search
    }

    /// When a worker that starts on the whole formula at `clock` is due back, if turns are taken in order.
    ///
    /// A worker waits least when its turns lie midway between the others', and far apart. So they do in a long
    /// call, unless a task has use for the time.
    pub fn next_turn(&self, worker: usize, clock: u64, slice: u64) -> u64 {
        const MOST_SLICES: u64 = 16;
        const PERIODS_SO_FAR: u64 = 16;
        let soonest = clock + slice;
        let slices = (clock / slice / PERIODS_SO_FAR).min(MOST_SLICES);
        let is_busy =
            self.tasks.iter().any(|(_, task)| task.is_forced() || self.ledger.has_rewards(task.kind()));
        if is_busy || slices < 2 {
            return soonest;
        }
        let period = slice << slices.ilog2();
        let offset = period * worker as u64 / self.ports as u64;
        (soonest - offset).next_multiple_of(period) + offset
    }

    /// Notes `ticks` of search on a worker's own engine.
    pub fn note_search(&mut self, worker: usize, outcome: Outcome, ticks: u64, own: &mut Engine) {
        self.call_ticks += ticks;
        self.ledger.earn(ticks.saturating_sub(own.take_fruitful_ticks()), own.core().terms());
        for index in 0..self.tasks.len() {
            let (kind, merit) = self.ask(index, own, |task, crew| (task.kind(), task.merit(crew)));
            self.ledger.reward(kind, merit * ticks as f64);
        }
        if let Outcome::Satisfiable | Outcome::Unsatisfiable = outcome {
            self.winner.get_or_insert(Winner::Worker { number: worker, outcome });
        }
    }

    /// Takes back a job of the task `number`. `own` is the worker's engine.
    pub fn take_back(
        &mut self,
        number: u64,
        kind: TaskKind,
        job: Box<dyn Job>,
        mut turn: Turn,
        own: &mut Engine,
    ) {
        if let Some(index) = self.tasks.iter().position(|task| task.0 == number) {
            let step = self.ask(index, own, |task, crew| task.take_back(job, turn.ticks, crew));
            (turn.successes, turn.worth) = (step.successes, step.worth);
            self.declare_winner(kind, step.answer);
            if step.is_over {
                self.tasks.remove(index);
                self.ledger.note_defeat(kind, 0);
            }
        }
        self.settle(kind, turn, own);
    }

    /// The same after the call has ended.
    pub fn put_back(&mut self, number: u64, kind: TaskKind, job: Box<dyn Job>, turn: Turn, own: &Engine) {
        self.settle(kind, turn, own);
        if let Some((_, task)) = self.tasks.iter_mut().find(|task| task.0 == number) {
            task.put_back(job, turn.ticks);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_move_apart_and_alternate_as_a_call_grows_long() {
        let scheduler = Scheduler { ports: 2, ..Scheduler::default() };
        assert_eq!([0, 1].map(|worker| scheduler.next_turn(worker, 50, 10)), [60, 60]);
        assert_eq!([0, 1].map(|worker| scheduler.next_turn(worker, 16_000, 10)), [16_160, 16_080]);
        assert_eq!(scheduler.next_turn(1, 16_085, 10), 16_240);
    }
}
