//! What a worker does with a side.

use std::sync::Arc;

use crate::engine::{Engine, Host, Role, Work};
use crate::exchange::Port;
use crate::formula::{ClauseSet, Ext};
use crate::partition::Finding;
use crate::strategies::task::{Job, measured};
use crate::strategies::{Seat, finding_of};
use crate::support::List;

/// An engine for one side. It stays with the side across assignments, on whichever thread.
pub(super) struct SideEngine {
    pub(super) engine: Engine,
    pub(super) seat: Seat,
    /// How many of the side's lessons it has, and the round whose call it has started.
    pub(super) lessons: usize,
    pub(super) round: u64,
    /// How many models the side had had when this engine last found one or was shown one.
    pub(super) models: u64,
}

/// A slice of work on one side.
pub struct SideJob {
    pub(super) side: usize,
    pub(super) solver: Box<SideEngine>,
    pub(super) round: u64,
    pub(super) assumptions: List<Ext>,
    pub(super) lessons: ClauseSet<Ext>,
    /// Values to try first.
    pub(super) phases: List<Ext>,
    pub(super) variables: Arc<List<Ext>>,
    pub(super) wants_twin: Option<usize>,
    pub(super) twin: Option<Box<SideEngine>>,
    pub(super) finding: Option<Finding>,
}

impl Job for SideJob {
    fn run(&mut self, host: &mut dyn Host, slice: Work, most_ticks: u64) -> Work {
        measured(self, |job| &mut job.solver.engine, most_ticks, |job| job.work(host, slice))
    }
}

impl SideJob {
    fn work(&mut self, host: &mut dyn Host, slice: Work) {
        let SideEngine { engine, seat, lessons, round, models } = &mut *self.solver;
        for lesson in self.lessons.iter() {
            engine.add_derived(lesson);
            *lessons += 1;
        }
        self.phases.iter().for_each(|&lit| engine.suggest_phase(lit));
        if std::mem::replace(round, self.round) != self.round {
            engine.start(&self.assumptions, None);
        }
        if let Some(number) = self.wants_twin {
            let (engine, seat) = (engine.fork(Role::Rival(number)), Seat::at(Port::new(number, true)));
            self.twin = Some(Box::new(SideEngine {
                engine,
                seat,
                lessons: *lessons,
                round: *round,
                models: *models,
            }));
        }
        let outcome = seat.run(engine, host, slice.plus(Work::of(engine.statistics())));
        self.finding = finding_of(engine, outcome, &self.variables);
        // Sides that agree in many short rounds spend most of their time on handing models over.
        let model_len =
            if matches!(self.finding, Some(Finding::Model(_))) { self.variables.len() } else { 0 };
        engine.tick((2 * model_len + self.phases.len()) as u64);
    }
}
