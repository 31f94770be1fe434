//! Solves the parts of a partition. A worker stays with its part, and takes one from the others when it is done.
//!
//! Most parts are assumptions to an engine that goes from part to part, and all that it learns holds for the
//! whole formula. A part of a pair split has an engine to itself, in which the pair is really merged.

mod job;
mod remote;
mod tree;

use std::sync::Arc;
use std::time::Duration;

use job::{CubeEngine, Halves, PartJob, PartProgress};
use remote::RemoteParts;
pub use remote::{Fate, Record};

pub use tree::{CubeTree, NodeId, ROOT};

use super::Seat;
use super::task::{Crew, Ending, Job, Opened, Setting, Task, TaskStep, own_job};
use crate::cdcl::Budget;
use crate::engine::{Engine, Role};
use crate::exchange::{Exchange, Port, Shipment};
use crate::formula::{ClauseSet, Ext};
use crate::options::Strategy;
use crate::partition::{Constraint, Finding, Partition, Selectors, Splitter};
use crate::proof::Step;
use crate::schedule::TaskKind;
use crate::statistics::Statistics;
use crate::support::{List, PublicList};

/// Engines with merged pairs are whole copies of the formula, so only so many wait for each worker.
const MERGED_PARTS_PER_WORKER: usize = 2;

/// Covering the whole space is worth so many times the plain search that has failed to.
const WORTH_OF_ALL_PARTS: f64 = 2.0;

/// The ticks that it takes to set up parts.
pub fn parts_cost(engine: &Engine) -> u64 {
    const LEAST_TICKS: u64 = 1_000_000;
    const TICKS_PER_LITERAL: u64 = 10;
    LEAST_TICKS + TICKS_PER_LITERAL * engine.core().irredundant_literals() as u64
}

/// One worker does not split into parts of its own accord.
fn splitter_for(engine: &Engine, setting: &Setting) -> Option<Splitter> {
    let asked = Splitter::of(engine.options().strategy);
    if setting.given.is_some() {
        // The caller's parts are split again by assumptions, which go with any constraint.
        return Some(asked.filter(|&it| it != Splitter::Pairs).unwrap_or(Splitter::Best));
    }
    let is_auto = engine.options().strategy == Strategy::Auto && setting.ports > 1;
    // A pair or a parity needs a variable to name it.
    asked
        .or(is_auto.then_some(Splitter::Best))
        .map(|it| if engine.options().invent { it } else { Splitter::Lookahead })
}

pub fn cost(engine: &Engine, setting: &Setting) -> Option<u64> {
    splitter_for(engine, setting).map(|_| parts_cost(engine))
}

pub fn open(engine: &mut Engine, setting: &mut Setting, _: &mut Budget) -> Opened {
    let Some(splitter) = splitter_for(engine, setting) else { return Opened::Nothing };
    Opened::Task(Box::new(Parts::new(engine, splitter, setting.given, setting.ports)))
}

struct Leaf {
    node: NodeId,
    /// The constraints that splits have added on the way to it.
    part: PublicList<Constraint>,
    /// Its engine, from its first slice on, and whether that has started the part's call.
    solver: Option<Box<CubeEngine>>,
    is_started: bool,
    /// Since it was made, or last failed to split.
    ticks: u64,
    time: Duration,
}

pub struct Parts {
    tree: CubeTree,
    /// The open parts that no one is working on. A worker takes the newest, which is its own or near it.
    waiting: List<Leaf>,
    /// Engines between parts.
    idle: List<Box<CubeEngine>>,
    running: usize,
    /// The clauses that define the selectors. They are in the proof for good.
    definitions: ClauseSet<Ext>,
    assumptions: List<Ext>,
    variables: Arc<List<Ext>>,
    splitter: Splitter,
    /// The ticks after which a part counts as hard. It grows, so that the tree does not outgrow the search.
    patience: u64,
    ports: usize,
    is_forced: bool,
    remote: Option<RemoteParts>,
}

impl Task for Parts {
    fn kind(&self) -> TaskKind {
        TaskKind::Parts
    }

    /// Parts that are getting somewhere may keep three workers in four busy.
    fn next_job(&mut self, crew: &mut Crew) -> Option<Box<dyn Job>> {
        let workers = match (self.is_forced, crew.has_rewards) {
            (true, _) => crew.workers,
            (false, true) => (3 * crew.workers).div_ceil(4),
            (false, false) => 1,
        };
        Some(self.next_part(workers, crew.exchange)?)
    }

    fn take_back(&mut self, job: Box<dyn Job>, ticks: u64, crew: &mut Crew) -> TaskStep {
        let (job, covered): (Box<PartJob>, _) = (own_job(job), self.tree.covered());
        let is_refuted = matches!(job.progress, PartProgress::Decided(Finding::Refutation(_)));
        let successes = u64::from(is_refuted && self.tree.is_open(job.leaf.node));
        crew.counts.parts_closed += successes;
        let answer = self.finish(*job, ticks, crew.exchange, crew.own);
        let worth = (self.tree.covered() - covered) * WORTH_OF_ALL_PARTS * crew.call_ticks as f64;
        TaskStep { successes, worth: worth as u64, answer, is_over: false }
    }

    fn merit(&self, _: &Crew) -> f64 {
        self.remote.as_ref().map_or(0.0, |remote| remote.merit)
    }

    fn is_forced(&self) -> bool {
        self.is_forced
    }

    /// A part that was decided in that slice is decided again at once.
    fn put_back(&mut self, job: Box<dyn Job>, ticks: u64) {
        let job: PartJob = *own_job(job);
        self.running -= 1;
        self.idle.extend(job.spare);
        self.waiting.push(Leaf { solver: Some(job.solver), ticks: job.leaf.ticks + ticks, ..job.leaf });
    }

    fn end_call(&mut self, ending: Ending, _: &mut Statistics) -> bool {
        let solvers = self.waiting.iter_mut().flat_map(|leaf| &mut leaf.solver).chain(self.idle.iter_mut());
        solvers.for_each(|solver| solver.seat.port.leave_exchange());
        ending == Ending::Interrupted && self.running == 0
    }
}

impl Parts {
    /// Starts from a copy of `engine`, with the parts of `given` or with one part.
    pub fn new(
        engine: &mut Engine,
        splitter: Splitter,
        given: Option<&Partition>,
        first_port: usize,
    ) -> Self {
        let (mut tree, mut selectors) = (CubeTree::default(), Selectors::default());
        let (copy, seat) = (engine.fork(Role::Rival(0)), Seat::at(Port::new(first_port, true)));
        let nodes = given.map_or(ROOT..ROOT + 1, |partition| {
            let parts = selectors.parts_of(partition, &mut || engine.invent());
            define(engine, &selectors.clauses);
            tree.split(ROOT, &parts)
        });
        Self {
            tree,
            waiting: nodes.rev().map(Leaf::new).collect(),
            idle: List::from([Box::new(CubeEngine { engine: copy, seat, definitions: 0 })]),
            running: 0,
            definitions: selectors.clauses,
            assumptions: engine.assumptions().into(),
            variables: engine.open_caller_variables().into(),
            splitter,
            patience: engine.options().part_ticks,
            ports: first_port + 1,
            is_forced: given.is_some() || engine.options().strategy != Strategy::Auto,
            remote: None,
        }
    }

    /// `workers` is how many may work on the parts at once.
    fn next_part(&mut self, workers: usize, exchange: &mut Exchange<Shipment>) -> Option<Box<PartJob>> {
        self.drop_withdrawn();
        while self.waiting.last().is_some_and(|leaf| !self.tree.is_open(leaf.node)) {
            let pruned = self.waiting.pop().and_then(|leaf| leaf.solver);
            self.release(pruned);
        }
        let index = self.waiting.iter().rposition(|leaf| leaf.solver.is_some() || !self.idle.is_empty())?;
        let mut leaf = self.waiting.remove(index);
        let mut solver = leaf.solver.take().or_else(|| self.idle.pop())?;
        self.running += 1;
        self.ports += 2;
        solver.seat.port.visit(exchange);

        let engine = &solver.engine;
        // A part gets some search before it is split for others, or easy ones would be split for ever.
        let is_asked = self.remote.as_ref().is_some_and(|remote| remote.is_asked);
        let is_short_of_parts = self.waiting.len() + self.running < workers.max(1 + usize::from(is_asked))
            && (leaf.node == ROOT || leaf.ticks > self.patience / 16);
        let has_room =
            self.splitter != Splitter::Pairs || self.waiting.len() < MERGED_PARTS_PER_WORKER * workers;
        let only_merges = self.splitter == Splitter::Pairs && engine.options().pairs_only;
        let path = self.tree.path(leaf.node);
        // With more constraints than variables, parities only repeat what others imply.
        let can_shrink = path.len() <= self.variables.len();
        let is_hard = is_short_of_parts || (has_room && leaf.ticks > self.patience);
        let merged = engine.conditions();
        let assumptions = self
            .assumptions
            .iter()
            .chain(path.iter().filter(|&&lit| !merged.contains(&lit)))
            .copied()
            .collect();
        let mut definitions = ClauseSet::default();
        if merged.is_empty() {
            self.definitions
                .range(solver.definitions..self.definitions.len())
                .for_each(|clause| definitions.push(clause.iter().copied()));
        }
        let without_engine = self.waiting.iter().any(|leaf| leaf.solver.is_none());
        Some(Box::new(PartJob {
            wants_spare: self.idle.is_empty()
                && without_engine
                && self.running < workers
                && merged.is_empty(),
            splitter: (only_merges || (is_hard && can_shrink)).then_some(self.splitter),
            leaf,
            solver,
            assumptions,
            definitions,
            variables: self.variables.clone(),
            free_port: self.ports - 2,
            spare: None,
            progress: PartProgress::Open,
        }))
    }

    /// Takes a job back. Gives the finding for the whole formula, once there is one.
    /// `own` is the worker's engine, which writes the steps of the tree.
    fn finish(
        &mut self,
        mut job: PartJob,
        ticks: u64,
        exchange: &mut Exchange<Shipment>,
        own: &mut Engine,
    ) -> Option<Finding> {
        self.running -= 1;
        self.idle.extend(job.spare);
        job.solver.seat.port.visit(exchange);
        let node = job.leaf.node;
        // Also after a split that was only tried. That took the trail away, which the search needs time to rebuild.
        if job.splitter.is_some() {
            self.patience = self.patience.saturating_add(self.patience / 64 + 1);
        }
        match job.progress {
            PartProgress::Decided(Finding::Model(model)) => return Some(Finding::Model(model)),
            _ if !self.tree.is_open(node) => self.release(Some(job.solver)),
            PartProgress::Decided(Finding::Refutation(clause)) => {
                self.record_closure(&job.leaf, &clause);
                self.release(Some(job.solver));
                let mut derived = ClauseSet::default();
                let last = self.tree.close(node, clause, &mut derived);
                own.log_mut().record_unconditionally(Step::Add, &derived);
                return last.map(Finding::Refutation);
            }
            PartProgress::Split(Halves { constraint, selector, definitions, merged }) => {
                self.record_split(&job.leaf, &constraint);
                definitions.iter().for_each(|clause| self.definitions.push(clause.iter().copied()));
                let solvers = match merged {
                    Some(solvers) => solvers.map(Some),
                    None => [Some(job.solver), None],
                };
                let halves = Partition::halves(&job.leaf.part, constraint);
                let children = self.tree.split(node, &[selector]).zip(solvers).zip(halves);
                let leaves = children.map(|((node, solver), part)| Leaf { solver, part, ..Leaf::new(node) });
                self.waiting.extend(leaves.rev());
            }
            PartProgress::Open => self.waiting.push(Leaf {
                solver: Some(job.solver),
                ticks: job.leaf.ticks + ticks,
                ..job.leaf
            }),
        }
        None
    }

    fn release(&mut self, solver: Option<Box<CubeEngine>>) {
        self.idle.extend(solver.filter(|solver| solver.engine.conditions().is_empty()));
    }
}

/// Puts definitions in the proof for good, whatever conditions the engine's own steps have.
fn define(engine: &mut Engine, clauses: &ClauseSet<Ext>) {
    engine.log_mut().record_unconditionally(Step::Define, clauses);
}

impl Leaf {
    fn new(node: NodeId) -> Self {
        Self {
            node,
            part: PublicList::new(),
            solver: None,
            is_started: false,
            ticks: 0,
            time: Duration::ZERO,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;

    #[test]
    fn a_hard_part_is_split_only_until_it_has_more_constraints_than_variables() {
        let (mut engine, mut exchange) = (Engine::new(Options::default()), Exchange::default());
        engine.add_clause(&[1, 2, 3]);
        engine.start(&[], None);
        let mut parts = Parts::new(&mut engine, Splitter::of(Strategy::Xor).unwrap(), None, 1);
        for depth in 0..=4 {
            parts.waiting.last_mut().unwrap().ticks = u64::MAX;
            let mut job = parts.next_part(1, &mut exchange).unwrap();
            assert_eq!(job.splitter.is_some(), depth <= 3, "at depth {depth}");
            job.progress = PartProgress::Split(Halves {
                constraint: Constraint::on_variables(&[1, 2]),
                selector: engine.invent(),
                definitions: ClauseSet::default(),
                merged: None,
            });
            parts.finish(*job, 1, &mut exchange, &mut engine);
        }
    }
}
