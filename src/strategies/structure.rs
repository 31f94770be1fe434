//! Opens parity, counting and symmetry, and runs the specialists that come of them.

use super::task::{Crew, Ending, Job, Opened, Setting, Task, TaskStep, measured, own_job};
use crate::cdcl::{Budget, Spent};
use crate::engine::{Engine, Host, Work};
use crate::schedule::TaskKind;
use crate::statistics::Statistics;
use crate::structure::{Discovery, Snapshot, Specialist, can_examine};

/// What it costs one technique, for each literal, to see that a formula has no structure.
const TICKS_PER_LITERAL: u64 = 5;
/// Finding the circuit takes longer.
const TICKS_PER_LITERAL_OF_CIRCUIT: u64 = 12;
/// A look at a small formula gets this much more, or it would end before its first reward.
const HEAD_START: u64 = 100_000;

type Reasoning = fn(&mut Snapshot, &mut Engine, &mut Budget) -> Result<Discovery, Spent>;

pub fn cost(kind: TaskKind, engine: &Engine, setting: &Setting) -> Option<u64> {
    let per_literal =
        if kind == TaskKind::Exhaustion { TICKS_PER_LITERAL_OF_CIRCUIT } else { TICKS_PER_LITERAL };
    (!setting.is_split_forced(engine) && can_examine(kind, engine))
        .then(|| per_literal * engine.original_literals() as u64 * engine.options().effort / 100)
}

pub fn open(reason: Reasoning, engine: &mut Engine, setting: &mut Setting, budget: &mut Budget) -> Opened {
    let start = engine.statistics().ticks;
    let opened = with_snapshot(engine, setting, budget, |snapshot, engine, budget| {
        let task = match reason(snapshot, engine, budget) {
            Ok(Discovery::Answer(finding)) => return Opened::Answer(finding),
            Ok(Discovery::Specialist(specialist)) => {
                Some(Box::new(SpecialistTask::new(specialist)) as Box<dyn Task>)
            }
            Ok(Discovery::Nothing) | Err(Spent) => None,
        };
        if budget.pay(0).is_err() {
            Opened::CutShort(task)
        } else {
            task.map_or(Opened::Nothing, Opened::Task)
        }
    });
    engine.stats_mut().structure_ticks += engine.statistics().ticks - start + budget.paid();
    opened
}

/// Opens a strategy on the caller's clauses as they were given.
pub fn with_snapshot(
    engine: &mut Engine,
    setting: &mut Setting,
    budget: &mut Budget,
    open: impl FnOnce(&mut Snapshot, &mut Engine, &mut Budget) -> Opened,
) -> Opened {
    // A snapshot names each class by its root, so what parity has just merged makes it stale.
    let current = setting.snapshot.take().filter(|(merges, _)| *merges == engine.merges());
    let (merges, mut snapshot) =
        match current.map_or_else(|| take_snapshot(engine, budget), |it| Ok(Some(it))) {
            Ok(Some(snapshot)) => snapshot,
            Ok(None) => return Opened::Nothing,
            Err(Spent) => return Opened::CutShort(None),
        };
    budget.refund(HEAD_START * engine.options().effort / 100);
    let opened = open(&mut snapshot, engine, budget);
    snapshot.retract(snapshot.base_level);
    snapshot.flush();
    setting.snapshot = Some((merges, snapshot));
    opened
}

/// Half a snapshot is of no use, so only the end of the call cuts it short.
fn take_snapshot(engine: &mut Engine, budget: &mut Budget) -> Result<Option<(u64, Snapshot)>, Spent> {
    let start = engine.statistics().ticks;
    let mut own = budget.for_ticks(engine.core(), u64::MAX);
    let snapshot =
        if engine.keep_originals(&mut own) { Snapshot::of(engine, true, &mut own) } else { Err(Spent) };
    let paid = own.paid();
    budget.pay_anyway(paid as usize);
    budget.refund(paid + engine.statistics().ticks - start);
    Ok(snapshot?.map(|snapshot| (engine.merges(), snapshot)))
}

struct SpecialistTask {
    kind: TaskKind,
    merit: f64,
    /// `None` while a worker has it.
    idle: Option<Box<Specialist>>,
}

impl SpecialistTask {
    fn new(specialist: Box<Specialist>) -> Self {
        Self { kind: specialist.kind, merit: specialist.merit, idle: Some(specialist) }
    }
}

impl Job for Specialist {
    fn run(&mut self, host: &mut dyn Host, slice: Work, most_ticks: u64) -> Work {
        measured(
            self,
            |it| &mut it.engine,
            most_ticks,
            |it| it.search(host, slice.plus(Work::of(it.engine.statistics()))),
        )
    }
}

impl Task for SpecialistTask {
    fn kind(&self) -> TaskKind {
        self.kind
    }

    fn next_job(&mut self, _: &mut Crew) -> Option<Box<dyn Job>> {
        Some(self.idle.take()?)
    }

    fn take_back(&mut self, job: Box<dyn Job>, _: u64, crew: &mut Crew) -> TaskStep {
        let mut specialist: Box<Specialist> = own_job(job);
        crew.counts.parity_propagations += specialist.take_parity_propagations();
        let answer = specialist.finding.take();
        *self = Self::new(specialist);
        TaskStep { answer, is_over: self.merit == 0.0, ..TaskStep::default() }
    }

    fn merit(&self, _: &Crew) -> f64 {
        self.merit
    }

    fn put_back(&mut self, job: Box<dyn Job>, _: u64) {
        self.idle = Some(own_job(job));
    }

    fn end_call(&mut self, ending: Ending, _: &mut Statistics) -> bool {
        ending == Ending::Interrupted && self.idle.is_some()
    }
}
