//! What a worker does with a side.

use std::sync::Arc;

use crate::engine::{Engine, Host};
use crate::formula::{ClauseSet, Ext};
use crate::parallel::job::Spent;
use crate::parallel::port::{Port, finding_of};
use crate::partition::Finding;
use crate::support::List;

/// An engine for one side. It stays with the side across assignments, on whichever thread.
pub(super) struct SideEngine {
    pub(super) engine: Engine,
    pub(super) port: Port,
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
    pub(super) ticks: u64,
}

impl SideJob {
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.solver.engine
    }

    pub fn run(&mut self, host: &mut dyn Host, slice: Spent) -> Spent {
        let SideEngine { engine, port, lessons, round, models } = &mut *self.solver;
        let before = Spent::of(engine);
        for lesson in self.lessons.iter() {
            engine.add_derived(lesson);
            *lessons += 1;
        }
        self.phases.iter().for_each(|&lit| engine.suggest_phase(lit));
        if std::mem::replace(round, self.round) != self.round {
            engine.start(&self.assumptions, None);
        }
        if let Some(number) = self.wants_twin {
            let (engine, port) = (engine.fork(number), Port::new(number, true));
            self.twin = Some(Box::new(SideEngine {
                engine,
                port,
                lessons: *lessons,
                round: *round,
                models: *models,
            }));
        }
        let outcome = port.run(engine, host, slice.limits_for(engine));
        self.finding = finding_of(engine, outcome, &self.variables);
        // Sides that agree in many short rounds spend most of their time on handing models over.
        let model_len =
            if matches!(self.finding, Some(Finding::Model(_))) { self.variables.len() } else { 0 };
        engine.core_mut().tick((2 * model_len + self.phases.len()) as u64);
        let work = Spent::of(engine).since(before);
        self.ticks = work.ticks;
        work
    }
}
