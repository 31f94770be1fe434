//! Solves the parts of a partition. A worker stays with its part, and takes one from the others when it is done.
//!
//! Most parts are assumptions to an engine that goes from part to part, and all that it learns holds for the
//! whole formula. A part of a pair split has an engine to itself, in which the pair is really merged.

mod remote;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use remote::Remote;
pub use remote::{Fate, Record};

use super::exchange::Exchange;
use super::seat::{Seat, Seated, finding_of};
use super::tree::{NodeId, ROOT, Tree};
use crate::engine::{Engine, Host, Limits};
use crate::formula::{Batch, ClauseSet, Ext};
use crate::partition::{Constraint, Finding, Partition, Selectors, Splitter, choose_split};
use crate::proof::Step;
use crate::support::List;

/// Engines with merged pairs are whole copies of the formula, so only so many wait for each worker.
const MERGED_PARTS_PER_WORKER: usize = 2;

struct Leaf {
    node: NodeId,
    /// The constraints that splits have added on the way to it.
    part: Vec<Constraint>,
    /// Its engine, from its first slice on, and whether that has started the part's call.
    solver: Option<Box<Solver>>,
    is_started: bool,
    /// Since it was made, or last failed to split.
    ticks: u64,
    time: Duration,
}

struct Solver {
    seated: Seated,
    definitions: usize,
}

pub struct Parts {
    tree: Tree,
    /// The open parts that no one is working on. A worker takes the newest, which is its own or near it.
    waiting: VecDeque<Leaf>,
    /// Engines between parts.
    idle: Vec<Box<Solver>>,
    running: usize,
    /// The clauses that define the selectors. They are in the proof for good.
    definitions: ClauseSet<Ext>,
    assumptions: List<Ext>,
    variables: Arc<List<Ext>>,
    splitter: Splitter,
    /// The ticks after which a part counts as hard. It grows, so that the tree does not outgrow the search.
    patience: u64,
    seats: usize,
    pub closed: u64,
    remote: Option<Remote>,
}

pub struct PartJob {
    leaf: Leaf,
    solver: Box<Solver>,
    assumptions: List<Ext>,
    definitions: ClauseSet<Ext>,
    variables: Arc<List<Ext>>,
    splitter: Option<Splitter>,
    /// The first of two seat numbers for the engines that the job may make.
    free_seat: usize,
    wants_spare: bool,
    spare: Option<Box<Solver>>,
    result: Option<Result<Finding, Split>>,
    ticks: u64,
}

/// A part's two halves: where the selector is true, and where it is false.
struct Split {
    constraint: Constraint,
    selector: Ext,
    definitions: ClauseSet<Ext>,
    merged: Option<[Box<Solver>; 2]>,
}

impl Parts {
    /// Starts from a copy of `engine`, with the parts of `given` or with one part.
    pub fn new(
        engine: &mut Engine,
        splitter: Splitter,
        given: Option<&Partition>,
        first_seat: usize,
    ) -> Self {
        let (mut tree, mut selectors) = (Tree::default(), Selectors::default());
        let seated = Seated { engine: engine.fork(0), seat: Seat::new(first_seat, true) };
        let nodes = given.map_or(ROOT..ROOT + 1, |partition| {
            let parts = selectors.parts_of(partition, &mut || engine.instance.directory.invent());
            define(engine, &selectors.clauses);
            tree.split(ROOT, &parts)
        });
        Self {
            tree,
            waiting: nodes.rev().map(Leaf::new).collect(),
            idle: vec![Box::new(Solver { seated, definitions: 0 })],
            running: 0,
            definitions: selectors.clauses,
            assumptions: engine.assumptions().into(),
            variables: engine.open_caller_variables().into(),
            splitter,
            patience: engine.options().part_ticks,
            seats: first_seat + 1,
            closed: 0,
            remote: None,
        }
    }

    pub fn covered(&self) -> f64 {
        self.tree.covered()
    }

    /// `workers` is how many may work on the parts at once.
    pub fn next_job(&mut self, workers: usize, exchange: &mut Exchange<Batch>) -> Option<Box<PartJob>> {
        self.drop_withdrawn();
        while self.waiting.back().is_some_and(|leaf| !self.tree.is_open(leaf.node)) {
            let pruned = self.waiting.pop_back().and_then(|leaf| leaf.solver);
            self.release(pruned);
        }
        let index = self.waiting.iter().rposition(|leaf| leaf.solver.is_some() || !self.idle.is_empty())?;
        let mut leaf = self.waiting.remove(index)?;
        let mut solver = leaf.solver.take().or_else(|| self.idle.pop())?;
        self.running += 1;
        self.seats += 2;
        solver.seated.seat.visit(exchange);

        let engine = &solver.seated.engine;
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
            free_seat: self.seats - 2,
            spare: None,
            result: None,
            ticks: 0,
        }))
    }

    /// Takes a job back. Gives the finding for the whole formula, once there is one.
    /// `own` is the worker's engine, which writes the steps of the tree.
    pub fn finish(
        &mut self,
        mut job: PartJob,
        exchange: &mut Exchange<Batch>,
        own: &mut Engine,
    ) -> Option<Finding> {
        self.running -= 1;
        self.idle.extend(job.spare);
        job.solver.seated.seat.visit(exchange);
        let node = job.leaf.node;
        match job.result {
            Some(Ok(Finding::Model(model))) => return Some(Finding::Model(model)),
            _ if !self.tree.is_open(node) => self.release(Some(job.solver)),
            Some(Ok(Finding::Refutation(clause))) => {
                self.closed += 1;
                self.record_closure(&job.leaf, &clause);
                self.release(Some(job.solver));
                let mut derived = ClauseSet::default();
                let last = self.tree.close(node, clause, &mut derived);
                define(own, &derived);
                return last.map(Finding::Refutation);
            }
            Some(Err(Split { constraint, selector, definitions, merged })) => {
                self.record_split(&job.leaf, &constraint);
                definitions.iter().for_each(|clause| self.definitions.push(clause.iter().copied()));
                self.patience += self.patience / 64 + 1;
                let solvers = match merged {
                    Some(solvers) => {
                        job.solver.dissolve();
                        solvers.map(Some)
                    }
                    None => [Some(job.solver), None],
                };
                let halves = Partition::halves(&job.leaf.part, constraint);
                let children = self.tree.split(node, &[selector]).zip(solvers).zip(halves);
                let leaves = children.map(|((node, solver), part)| Leaf { solver, part, ..Leaf::new(node) });
                self.waiting.extend(leaves.rev());
            }
            None => self.waiting.push_back(Leaf {
                solver: Some(job.solver),
                ticks: job.leaf.ticks + job.ticks,
                ..job.leaf
            }),
        }
        None
    }

    fn release(&mut self, solver: Option<Box<Solver>>) {
        match solver {
            Some(solver) if solver.seated.engine.conditions().is_empty() => self.idle.push(solver),
            merged => merged.into_iter().for_each(|solver| solver.dissolve()),
        }
    }
}

/// Puts clauses in the proof for good, whatever conditions the engine's own steps have.
fn define(engine: &mut Engine, clauses: &ClauseSet<Ext>) {
    engine.core_mut().log.add_unconditionally(clauses);
}

impl Leaf {
    fn new(node: NodeId) -> Self {
        Self { node, part: Vec::new(), solver: None, is_started: false, ticks: 0, time: Duration::ZERO }
    }
}

impl PartJob {
    /// Gives the ticks and conflicts that the slice took.
    pub fn run(&mut self, host: &mut dyn Host, slice: u64) -> (u64, u64) {
        let (engine, started) = (&mut self.solver.seated.engine, Instant::now());
        let before = (engine.statistics().ticks, engine.statistics().conflicts);
        for clause in self.definitions.iter() {
            engine.add_derived(clause);
            self.solver.definitions += 1;
        }
        if self.wants_spare {
            self.spare = Some(self.solver.copy(self.free_seat, |engine| engine.fork(0)));
        }
        let engine = &mut self.solver.seated.engine;
        if !std::mem::replace(&mut self.leaf.is_started, true) || self.definitions.iter().next().is_some() {
            engine.start(&self.assumptions, None);
        }
        self.result = self.splitter.and_then(|splitter| self.split(splitter)).map(Err);
        let Seated { engine, seat } = &mut self.solver.seated;
        if self.result.is_none() {
            let outcome = seat.run(engine, host, Limits::NONE.within(engine, slice));
            self.result = finding_of(engine, outcome, &self.variables).map(Ok);
        }
        self.leaf.time += started.elapsed();
        self.ticks = engine.statistics().ticks - before.0 + 1;
        (self.ticks, engine.statistics().conflicts - before.1)
    }

    fn split(&mut self, splitter: Splitter) -> Option<Split> {
        let engine = &mut self.solver.seated.engine;
        self.leaf.ticks = 0;
        let vars = choose_split(engine, splitter)?;
        let mut selectors = Selectors::default();
        let selector = selectors.odd(&vars, &mut || engine.instance.directory.invent());
        define(engine, &selectors.clauses);
        let merged = (splitter == Splitter::Pairs).then(|| {
            let branch = |(seat, sign): (usize, Ext)| {
                self.solver
                    .copy(seat, |engine| engine.fork_merging(sign * selector, vars[0], -sign * vars[1]))
            };
            [(self.free_seat, 1), (self.free_seat + 1, -1)].map(branch)
        });
        let definitions = if merged.is_some() { ClauseSet::default() } else { selectors.clauses };
        Some(Split { constraint: Constraint::on_variables(&vars), selector, definitions, merged })
    }
}

impl Solver {
    fn dissolve(mut self) {
        self.seated.engine.core_mut().log_all_clauses(Step::Delete);
    }

    fn copy(&mut self, seat: usize, fork: impl FnOnce(&mut Engine) -> Engine) -> Box<Self> {
        let seated = Seated { engine: fork(&mut self.seated.engine), seat: self.seated.seat.beside(seat) };
        Box::new(Self { seated, definitions: self.definitions })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::{Options, Strategy};

    #[test]
    fn a_hard_part_is_split_only_until_it_has_more_constraints_than_variables() {
        let (mut engine, mut exchange) = (Engine::new(Options::default()), Exchange::default());
        engine.add_clause(&[1, 2, 3]);
        engine.start(&[], None);
        let mut parts = Parts::new(&mut engine, Splitter::of(Strategy::Xor).unwrap(), None, 1);
        for depth in 0..=4 {
            parts.waiting.back_mut().unwrap().ticks = u64::MAX;
            let mut job = parts.next_job(1, &mut exchange).unwrap();
            assert_eq!(job.splitter.is_some(), depth <= 3, "at depth {depth}");
            job.result = Some(Err(Split {
                constraint: Constraint::on_variables(&[1, 2]),
                selector: engine.instance.directory.invent(),
                definitions: ClauseSet::default(),
                merged: None,
            }));
            parts.finish(*job, &mut exchange, &mut engine);
        }
    }
}
