//! Solves the sides of a cut apart, and brings them to agree on the variables they share.
//!
//! The sides stand in a row. A shared variable belongs to the first side that holds it, and later sides
//! assume its value. When one cannot, the negated core goes back to the last side that owns a variable
//! of it, which must choose again.
//!
//! In front stand two sides without clauses. The first owns the caller's assumptions and never changes
//! its mind. The second owns the cut's top variables: blocked only by cores, it enumerates their values.

mod job;
mod plan;
mod remote;

use std::sync::Arc;

use job::{SideEngine, SideJob};
pub use plan::{cost, open, plan_sides};
use remote::{LEAST_SHARED_TICKS, RemoteSides};

use super::Seat;
use super::task::{Crew, Ending, Job, Task, TaskStep, own_job};
use crate::engine::Engine;
use crate::exchange::{Exchange, Shipment};
use crate::formula::{ClauseSet, Ext};
use crate::partition::Finding;
use crate::schedule::TaskKind;
use crate::statistics::Statistics;
use crate::support::{List, Map};

pub const CALLER: usize = 0;
pub const ENUMERATOR: usize = 1;
/// For looking up what its owner has chosen.
const TICKS_PER_SHARED_VARIABLE: u64 = 4;

/// Sides may take so many times as long to agree as it took to solve them, and as long again as the call had taken before.
/// After that, the search that sees all clauses at once is the better bet.
const PATIENCE: u64 = 5;

#[derive(Default)]
struct Side {
    idle: List<Box<SideEngine>>,
    solvers: usize,
    exchange: Exchange<Shipment>,
    /// All its variables, in increasing order, and those of them that earlier sides own.
    variables: Arc<List<Ext>>,
    foreign: List<Ext>,
    /// Negated cores that later sides sent back.
    lessons: ClauseSet<Ext>,
    /// The true literals of its last model, in the order of the variables.
    model: Option<List<Ext>>,
    models: u64,
    /// What it is being solved under. A change starts a new round, and cancels the work on the last.
    assumptions: List<Ext>,
    round: u64,
    is_settled: bool,
    has_failed: bool,
    ticks: u64,
    /// The ticks that it had had at its last finding.
    ticks_at_finding: u64,
}

#[derive(Default)]
pub struct Sides {
    sides: List<Side>,
    owners: Map<Ext, usize>,
    failures: u64,
    /// The ticks spent on sides that already had a model of their own, and on the others.
    agreeing_ticks: u64,
    solving_ticks: u64,
    /// The ticks of search that the call had had before the cut.
    ticks_before: u64,
    is_asked_for: bool,
    /// Whether the cuts of earlier calls have answered none, in more ticks than this call has searched.
    has_only_lost: bool,
    /// The side that holds most of the clauses, if one does.
    bulk: Option<usize>,
    remote: RemoteSides,
}

impl Task for Sides {
    fn kind(&self) -> TaskKind {
        TaskKind::Cuts
    }

    fn next_job(&mut self, crew: &mut Crew) -> Option<Box<dyn Job>> {
        Some(self.next_side(crew.cores)?)
    }

    fn take_back(&mut self, job: Box<dyn Job>, ticks: u64, crew: &mut Crew) -> TaskStep {
        let (job, solving_ticks): (Box<SideJob>, _) = (own_job(job), self.solving_ticks);
        let (successes, answer) = (job.finding.is_some().into(), self.finish(*job, ticks));
        crew.counts.side_failures += std::mem::take(&mut self.failures);

        let is_over = self.agreeing_ticks > self.head_start() + PATIENCE * self.solving_ticks
            || (!self.is_asked_for && self.has_split_off_nothing(self.ticks_before / 16));
        let worth =
            if self.has_only_lost { 0 } else { (1 + PATIENCE) * (self.solving_ticks - solving_ticks) };
        TaskStep { successes, worth, answer, is_over }
    }

    /// A side that was decided in that slice is decided again at once.
    fn put_back(&mut self, job: Box<dyn Job>, ticks: u64) {
        self.finish(SideJob { finding: None, ..*own_job(job) }, ticks);
    }

    fn end_call(&mut self, ending: Ending, _: &mut Statistics) -> bool {
        ending == Ending::Interrupted && self.sides.iter().all(|side| side.idle.len() == side.solvers)
    }
}

impl Sides {
    pub fn new(assumptions: &[Ext]) -> Self {
        let mut sides = Self::default();
        let mut model = List::from(assumptions);
        model.sort_unstable_by_key(|lit| lit.abs());
        sides.add_side(None, model.iter().map(|lit| lit.abs()).collect());
        (sides.sides[CALLER].model, sides.sides[CALLER].is_settled) = (Some(model), true);
        sides
    }

    /// The ticks that the sides have for agreeing, beside those that solving them earns.
    fn head_start(&self) -> u64 {
        if self.is_asked_for { PATIENCE * self.ticks_before } else { self.ticks_before }
    }

    /// Appends a side. `variables` is in increasing order.
    pub fn add_side(&mut self, engine: Option<Engine>, variables: List<Ext>) {
        self.owners.reserve(variables.len());
        let index = self.sides.len();
        let foreign = variables
            .iter()
            .copied()
            .filter(|&var| *self.owners.entry(var).or_insert(index) != index)
            .collect();
        let idle: List<_> = engine
            .into_iter()
            .map(|engine| {
                Box::new(SideEngine { engine, seat: Seat::default(), lessons: 0, round: 0, models: 0 })
            })
            .collect();
        self.sides.push(Side {
            solvers: idle.len(),
            idle,
            variables: variables.into(),
            foreign,
            ..Side::default()
        });
        self.reconsider(index);
    }

    /// Whether all but the bulk of the formula was satisfied within `ticks`. The cut has then split off nothing
    /// that matters, and the search of the whole formula has a head start on the rest.
    pub fn has_split_off_nothing(&self, ticks: u64) -> bool {
        let others = || (ENUMERATOR + 1..self.sides.len()).filter(|&index| Some(index) != self.bulk);
        self.bulk.is_some()
            && others().all(|index| self.sides[index].model.is_some())
            && others().map(|index| self.sides[index].ticks).sum::<u64>() <= ticks
    }

    /// The side that has had the least work, among those that need some and have an engine free.
    fn next_side(&mut self, workers: usize) -> Option<Box<SideJob>> {
        // The enumeration starts from values that the sides came up with themselves.
        let has_models = self.sides[ENUMERATOR + 1..].iter().all(|side| side.model.is_some());
        let is_open = |index: usize, side: &Side| {
            !side.is_settled && !side.has_failed && (index != ENUMERATOR || has_models)
        };
        let open = self.sides.iter().enumerate().filter(|&(index, side)| is_open(index, side));
        let open_count = open.clone().count();
        let (index, _) = open.filter(|(_, side)| !side.idle.is_empty()).min_by_key(|&(index, side)| {
            (side.solvers - side.idle.len(), self.remote.distance(index, self.sides.len()), side.ticks)
        })?;
        let is_first_choice = index == ENUMERATOR && self.sides[index].model.is_none();
        let mut phases = if is_first_choice {
            self.sides.iter().rev().flat_map(|side| &side.model).flatten().copied().collect()
        } else {
            List::new()
        };

        let side = &mut self.sides[index];
        let mut solver = side.idle.pop()?;
        if std::mem::replace(&mut solver.models, side.models) != side.models {
            phases = side.model.clone().unwrap_or_default();
        }
        let wants_twin = (side.solvers * open_count < workers && side.ticks > 0 && index != ENUMERATOR)
            .then_some(side.solvers);
        side.solvers += usize::from(wants_twin.is_some());
        solver.seat.port.has_company = side.solvers > 1 || self.remote.has_company();
        solver.seat.port.visit(&mut side.exchange);
        let mut lessons = ClauseSet::default();
        side.lessons
            .range(solver.lessons..side.lessons.len())
            .for_each(|lesson| lessons.push(lesson.iter().copied()));
        let (round, assumptions, variables) = (side.round, side.assumptions.clone(), side.variables.clone());
        Some(
            SideJob {
                side: index,
                solver,
                round,
                assumptions,
                lessons,
                phases,
                variables,
                wants_twin,
                twin: None,
                finding: None,
            }
            .into(),
        )
    }

    /// Takes a job back. Gives the finding for the whole formula, once there is one.
    fn finish(&mut self, mut job: SideJob, ticks: u64) -> Option<Finding> {
        let side = &mut self.sides[job.side];
        job.solver.seat.port.visit(&mut side.exchange);
        side.ticks += ticks;
        *if side.model.is_some() { &mut self.agreeing_ticks } else { &mut self.solving_ticks } += ticks;
        let finding = job.finding.filter(|_| job.round == side.round && !side.is_settled && !side.has_failed);
        job.solver.models += u64::from(matches!(finding, Some(Finding::Model(_))));
        side.idle.extend(job.twin.into_iter().chain([job.solver]));
        let finding = finding?;
        let is_costly = side.models == 0 || side.ticks - side.ticks_at_finding >= LEAST_SHARED_TICKS;
        if is_costly && self.remote.has_company() {
            self.remote.findings.push((job.side, finding.clone()));
        }
        self.settle(job.side, finding)
    }

    /// Takes what was found for a side under its current assumptions.
    fn settle(&mut self, index: usize, finding: Finding) -> Option<Finding> {
        let side = &mut self.sides[index];
        side.ticks_at_finding = side.ticks;
        let affected = match finding {
            Finding::Model(model) => {
                (side.model, side.is_settled) = (Some(model), true);
                side.models += 1;
                index..self.sides.len()
            }
            Finding::Refutation(clause) => {
                side.has_failed = true;
                self.failures += 1;
                let owner = clause.iter().map(|lit| self.owners[&lit.abs()]).max().unwrap_or(CALLER);
                if owner == CALLER {
                    return Some(Finding::Refutation(clause));
                }
                self.teach(owner, &clause);
                owner..owner + 1
            }
        };
        for index in affected {
            self.reconsider(index);
            self.agreeing_ticks += TICKS_PER_SHARED_VARIABLE * self.sides[index].foreign.len() as u64;
        }
        let models = self.sides.iter().flat_map(|side| &side.model).flatten().copied();
        self.sides.iter().all(|side| side.is_settled).then(|| Finding::Model(models.collect()))
    }

    fn teach(&mut self, owner: usize, clause: &[Ext]) {
        let side = &mut self.sides[owner];
        side.lessons.push(clause.iter().copied());
        let unknown: List<Ext> = clause
            .iter()
            .map(|lit| lit.abs())
            .filter(|var| side.variables.binary_search(var).is_err())
            .collect();
        if !unknown.is_empty() {
            side.foreign.extend_from_slice(&unknown);
            let variables = Arc::make_mut(&mut side.variables);
            variables.extend(unknown);
            variables.make_set();
        }
        (side.is_settled, side.has_failed) = (false, false);
        side.round += 1;
    }

    /// Gives a side the values that its owners now have. It is first solved free of all but the caller's,
    /// which refutes an unsatisfiable side at once and gives any other a model to adapt.
    fn reconsider(&mut self, index: usize) {
        let side = &self.sides[index];
        let chosen = |var: &Ext| {
            let owner = self.owners[var];
            let model =
                self.sides[owner].model.as_ref().filter(|_| owner == CALLER || side.model.is_some())?;
            literal_in(model, *var)
        };
        let wanted: List<Ext> = side.foreign.iter().filter_map(chosen).collect();
        let side = &mut self.sides[index];
        if wanted != side.assumptions || side.round == 0 {
            let agrees =
                |model: &List<Ext>| wanted.iter().all(|&lit| literal_in(model, lit.abs()) == Some(lit));
            side.is_settled = side.is_settled && side.model.as_ref().is_some_and(agrees);
            (side.assumptions, side.has_failed) = (wanted, false);
            side.round += 1;
        }
    }
}

fn literal_in(model: &[Ext], var: Ext) -> Option<Ext> {
    model.binary_search_by_key(&var, |lit| lit.abs()).ok().map(|index| model[index])
}
