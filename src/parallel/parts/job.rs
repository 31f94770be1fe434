//! What a worker does with a part: search it, or split it.

use std::sync::Arc;
use std::time::Instant;

use super::{Leaf, define};
use crate::engine::{Engine, Host};
use crate::formula::{ClauseSet, Ext};
use crate::parallel::job::Spent;
use crate::parallel::port::{Searcher, finding_of};
use crate::partition::{Constraint, Finding, Selectors, Splitter, choose_split};
use crate::support::List;

/// An engine that takes parts as assumptions, and how many of the selectors' clauses it has.
pub(super) struct CubeEngine {
    pub(super) searcher: Searcher,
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
    pub(super) ticks: u64,
}

/// A part's two halves: where the selector is true, and where it is false.
pub(super) struct Halves {
    pub(super) constraint: Constraint,
    pub(super) selector: Ext,
    pub(super) definitions: ClauseSet<Ext>,
    pub(super) merged: Option<[Box<CubeEngine>; 2]>,
}

impl PartJob {
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.solver.searcher.engine
    }

    pub fn run(&mut self, host: &mut dyn Host, slice: Spent) -> Spent {
        let (engine, started) = (&mut self.solver.searcher.engine, Instant::now());
        let before = Spent::of(engine);
        for clause in self.definitions.iter() {
            engine.add_derived(clause);
            self.solver.definitions += 1;
        }
        if self.wants_spare {
            self.spare = Some(self.solver.copy(self.free_port, |engine| engine.fork(0)));
        }
        let engine = &mut self.solver.searcher.engine;
        if !std::mem::replace(&mut self.leaf.is_started, true) || self.definitions.iter().next().is_some() {
            engine.start(&self.assumptions, None);
        }
        let halves = self.splitter.and_then(|splitter| self.split(splitter));
        let Searcher { engine, port } = &mut self.solver.searcher;
        self.progress = halves.map(PartProgress::Split).unwrap_or_else(|| {
            let outcome = port.run(engine, host, slice.limits_for(engine));
            finding_of(engine, outcome, &self.variables).map_or(PartProgress::Open, PartProgress::Decided)
        });
        self.leaf.time += started.elapsed();
        let work = Spent::of(engine).since(before);
        self.ticks = work.ticks;
        work
    }

    fn split(&mut self, splitter: Splitter) -> Option<Halves> {
        let engine = &mut self.solver.searcher.engine;
        self.leaf.ticks = 0;
        let vars = choose_split(engine, splitter)?;
        let mut selectors = Selectors::default();
        let selector = selectors.odd(&vars, &mut || engine.instance.directory.invent());
        define(engine, &selectors.clauses);
        let merged = (splitter == Splitter::Pairs).then(|| {
            let branch = |(port, sign): (usize, Ext)| {
                self.solver
                    .copy(port, |engine| engine.fork_merging(sign * selector, vars[0], -sign * vars[1]))
            };
            [(self.free_port, 1), (self.free_port + 1, -1)].map(branch)
        });
        let definitions = if merged.is_some() { ClauseSet::default() } else { selectors.clauses };
        Some(Halves { constraint: Constraint::on_variables(&vars), selector, definitions, merged })
    }
}

impl CubeEngine {
    fn copy(&mut self, port: usize, fork: impl FnOnce(&mut Engine) -> Engine) -> Box<Self> {
        let searcher =
            Searcher { engine: fork(&mut self.searcher.engine), port: self.searcher.port.beside(port) };
        Box::new(Self { searcher, definitions: self.definitions })
    }
}
