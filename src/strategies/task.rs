//! What every strategy offers to the workers.

use std::any::Any;

use crate::engine::{Engine, Host, Work};
use crate::exchange::{Exchange, Shipment};
use crate::formula::Ext;
use crate::options::Strategy;
use crate::partition::{Finding, Partition};
use crate::schedule::TaskKind;
use crate::statistics::Statistics;
use crate::structure::Snapshot;
use crate::support::List;

/// A strategy at work. Its methods run under the workers' lock, so whatever takes time is left to its jobs.
#[allow(unused_variables)]
pub trait Task: Any + Send {
    fn kind(&self) -> TaskKind;

    /// `None` if it has nothing for a further worker now.
    fn next_job(&mut self, crew: &mut Crew) -> Option<Box<dyn Job>>;

    /// Takes back one of its jobs after a slice of `ticks`.
    fn take_back(&mut self, job: Box<dyn Job>, ticks: u64, crew: &mut Crew) -> TaskStep;

    /// The reward for each tick of plain search, while it has a copy that is a better place to search.
    fn merit(&self, crew: &Crew) -> f64 {
        0.0
    }

    /// Whether the caller has asked for it, so that it takes all the time that it can use.
    fn is_forced(&self) -> bool {
        false
    }

    /// Takes back a job after the call has ended.
    fn put_back(&mut self, job: Box<dyn Job>, ticks: u64) {}

    /// An answer that it was still improving when the call ended.
    fn last_word(&mut self) -> Option<Finding> {
        None
    }

    /// Tells whether to keep it for the next call.
    fn end_call(&mut self, ending: Ending, stats: &mut Statistics) -> bool {
        false
    }

    /// Tells a task that was kept of the next call, which `resumes` the last or not. Tells whether to keep it still.
    fn begin_call(&mut self, engine: &mut Engine, resumes: bool) -> bool {
        resumes
    }

    /// Tells a task that was kept of a new clause. Tells whether to keep it still.
    fn note_clause(&mut self, lits: &[Ext]) -> bool {
        false
    }
}

/// One slice of a task's work. It brings its own engine, so it runs without the lock.
pub trait Job: Any + Send {
    /// Pauses after `slice`. A step that cannot be paused may take up to `most_ticks`.
    fn run(&mut self, host: &mut dyn Host, slice: Work, most_ticks: u64) -> Work;
}

/// Gives a task its own job back as what it is.
pub fn own_job<J: Job>(job: Box<dyn Job>) -> Box<J> {
    (job as Box<dyn Any>).downcast().expect("a job goes back to the task that made it")
}

/// Runs `step` of a job, and measures it on the job's engine.
pub fn measured<J>(
    job: &mut J,
    engine: fn(&mut J) -> &mut Engine,
    most_ticks: u64,
    step: impl FnOnce(&mut J),
) -> Work {
    let before = Work::of(engine(job).statistics());
    engine(job).limit_passes(before.ticks.saturating_add(most_ticks));
    step(job);
    // A slice is never free, so that no job can keep the others waiting for ever.
    Work::of(engine(job).statistics()).minus(before).plus(Work::of_ticks(1))
}

/// What came of a job.
#[derive(Default)]
pub struct TaskStep {
    pub successes: u64,
    /// What its progress is worth, in ticks.
    pub worth: u64,
    pub answer: Option<Finding>,
    /// The task has nothing more to offer.
    pub is_over: bool,
}

/// What a task sees of the call.
pub struct Crew<'a> {
    pub exchange: &'a mut Exchange<Shipment>,
    /// The engine of the worker who is asking.
    pub own: &'a mut Engine,
    /// They join the caller's statistics when the call ends.
    pub counts: &'a mut Statistics,
    pub workers: usize,
    /// How many of them can run at once.
    pub cores: usize,
    /// The ticks of plain search in this call, on all threads.
    pub call_ticks: u64,
    pub has_rewards: bool,
    /// Whether the caller's engine is in a sweep that keeps merging.
    pub is_caller_sweeping: bool,
}

/// How a call ended for a task.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Won,
    Lost,
    Interrupted,
}

/// What an opener knows of the call.
#[derive(Default)]
pub struct Setting<'a> {
    /// The caller's own parts.
    pub given: Option<&'a Partition>,
    /// The ports at the exchange that workers have.
    pub ports: usize,
    pub call_ticks: u64,
    /// Tasks that earlier calls have left, and that wait to be opened again.
    pub dormant: List<Box<dyn Task>>,
    /// The snapshot that one opener leaves for the next, and the merges that it reflects.
    pub snapshot: Option<(u64, Snapshot)>,
}

impl Setting<'_> {
    /// Whether the caller has said how to split the call.
    pub fn is_split_forced(&self, engine: &Engine) -> bool {
        self.given.is_some() || engine.options().strategy != Strategy::Auto
    }
}

/// What came of opening a strategy.
pub enum Opened {
    Nothing,
    /// It ran out of ticks, and may get further with more. Meanwhile there may be a task from what it has found.
    CutShort(Option<Box<dyn Task>>),
    Answer(Finding),
    Task(Box<dyn Task>),
}
