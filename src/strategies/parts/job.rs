//! What a worker does with a part: search it, or split it.

use std::sync::Arc;
use std::time::Instant;

use super::{Leaf, define};
use crate::engine::{Engine, Host, Role, Work};
use crate::formula::{ClauseSet, Ext};
use crate::partition::{Constraint, Finding, Selectors, Splitter, choose_split};
use crate::strategies::task::{Job, measured};
use crate::strategies::{Seat, finding_of};
use crate::support::List;

/// An engine that takes parts as assumptions, and how many of the selectors' clauses it has.
pub(super) struct CubeEngine {
    pub(super) engine: Engine,
    pub(super) seat: Seat,
    pub(super) definitions: usize,
}

pub(super) enum PartProgress {
    Open,
    Decided(Finding),
    Split(Halves),
}

/// A slice of work on one part.
pub struct PartJob {
    pub(super) leaf: Leaf,
    pub(super) solver: Box<CubeEngine>,
    pub(super) assumptions: List<Ext>,
    pub(super) definitions: ClauseSet<Ext>,
    pub(super) variables: Arc<List<Ext>>,
    pub(super) splitter: Option<Splitter>,
    /// The first of two port numbers for the engines that the job may make.
    pub(super) free_port: usize,
    pub(super) wants_spare: bool,
    pub(super) spare: Option<Box<CubeEngine>>,
    pub(super) progress: PartProgress,
}

/// A part's two halves: where the selector is true, and where it is false.
pub(super) struct Halves {
    pub(super) constraint: Constraint,
    pub(super) selector: Ext,
    pub(super) definitions: ClauseSet<Ext>,
    pub(super) merged: Option<[Box<CubeEngine>; 2]>,
}

impl Job for PartJob {
    fn run(&mut self, host: &mut dyn Host, slice: Work, most_ticks: u64) -> Work {
        measured(self, |job| &mut job.solver.engine, most_ticks, |job| job.work(host, slice))
    }
}

impl PartJob {
    fn work(&mut self, host: &mut dyn Host, slice: Work) {
        let (engine, started) = (&mut self.solver.engine, Instant::now());
        for clause in self.definitions.iter() {
            engine.add_derived(clause);
            self.solver.definitions += 1;
        }
        if self.wants_spare {
            self.spare = Some(self.solver.copy(self.free_port, Role::Rival(0)));
        }
        let engine = &mut self.solver.engine;
        if !std::mem::replace(&mut self.leaf.is_started, true) || self.definitions.iter().next().is_some() {
            engine.start(&self.assumptions, None);
        }
        let halves = self.splitter.and_then(|splitter| self.split(splitter));
        let CubeEngine { engine, seat, .. } = &mut *self.solver;
        self.progress = halves.map(PartProgress::Split).unwrap_or_else(|| {
            let outcome = seat.run(engine, host, slice.plus(Work::of(engine.statistics())));
            finding_of(engine, outcome, &self.variables).map_or(PartProgress::Open, PartProgress::Decided)
        });
        self.leaf.time += started.elapsed();
    }

    fn split(&mut self, splitter: Splitter) -> Option<Halves> {
        let engine = &mut self.solver.engine;
        self.leaf.ticks = 0;
        let vars = choose_split(engine, splitter)?;
        let mut selectors = Selectors::default();
        let selector = selectors.odd(&vars, &mut || engine.invent());
        define(engine, &selectors.clauses);
        let merged = (splitter == Splitter::Pairs).then(|| {
            let branch = |(port, sign): (usize, Ext)| {
                self.solver.copy(
                    port,
                    Role::Merging { condition: sign * selector, pair: [vars[0], -sign * vars[1]] },
                )
            };
            [(self.free_port, 1), (self.free_port + 1, -1)].map(branch)
        });
        let definitions = if merged.is_some() { ClauseSet::default() } else { selectors.clauses };
        Some(Halves { constraint: Constraint::on_variables(&vars), selector, definitions, merged })
    }
}

impl CubeEngine {
    fn copy(&mut self, port: usize, role: Role) -> Box<Self> {
        let seat = Seat::at(self.seat.port.beside(port));
        Box::new(Self { engine: self.engine.fork(role), seat, definitions: self.definitions })
    }
}
