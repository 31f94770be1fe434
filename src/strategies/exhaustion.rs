//! Answers a call that depends on few inputs by running through all their values, on every thread.

use std::ops::Range;
use std::sync::Arc;

use super::structure::with_snapshot;
use super::task::{Crew, Ending, Job, Opened, Setting, Task, TaskStep, own_job};
use crate::cdcl::Budget;
use crate::circuit::{Circuit, Exhaustion, Node};
use crate::engine::{Engine, Host, Work};
use crate::formula::{ClauseSet, Ext, Lit, VarTable, variables};
use crate::partition::Finding;
use crate::proof::{Step, Tracer};
use crate::schedule::TaskKind;
use crate::statistics::Statistics;
use crate::structure::Snapshot;
use crate::support::List;

/// It is sure to answer, so it gets all that it can use once what is left costs at most so many times the search so far.
const PATIENCE: u64 = 8;
const FULL_MERIT: f64 = 15.0;
/// A sweep that keeps merging is likely to be faster.
const MERIT_BESIDE_SWEEP: f64 = 0.1;

pub fn open(engine: &mut Engine, setting: &mut Setting, budget: &mut Budget) -> Opened {
    with_snapshot(engine, setting, budget, |snapshot, engine, budget| {
        let Ok(circuit) = snapshot.circuit(engine, budget) else { return Opened::CutShort(None) };
        budget.pay_anyway(2 * snapshot.clauses.len());
        Pages::new(snapshot, circuit).map_or(Opened::Nothing, |pages| Opened::Task(Box::new(pages)))
    })
}

struct Pages {
    exhaustion: Arc<Exhaustion>,
    circuit: Circuit,
    names: VarTable<Ext>,
    /// The pages that no worker has or has had, and how many are done.
    waiting: List<Range<u64>>,
    done: u64,
    running: usize,
    /// The refutation, once all are done, and where it is to be stated.
    negated_conditions: List<Ext>,
    tracer: Option<Tracer>,
}

struct PageJob {
    exhaustion: Arc<Exhaustion>,
    pages: Range<u64>,
    done: u64,
    inputs: Option<List<(Node, bool)>>,
}

impl Pages {
    fn new(snapshot: &mut Snapshot, mut circuit: Circuit) -> Option<Self> {
        snapshot.clauses.items().iter().for_each(|lit| circuit.include(lit.var()));
        // Whatever is not a gate's own clause is a constraint, so that a model is a model.
        let mut constraints = ClauseSet::default();
        for clause in snapshot.clauses.iter() {
            let last = clause.iter().map(|lit| circuit.node(lit.var())).max()?;
            if !circuit.gate(last).is_some_and(|gate| gate.implies(clause)) {
                constraints.push_slice(clause);
            }
        }
        let exhaustion = Arc::new(Exhaustion::new(&circuit, &constraints, |lit| lit)?);
        let mut names = VarTable::filled(snapshot.variables(), 0);
        variables(snapshot.variables()).for_each(|var| names[var] = snapshot.external(var.positive()));
        Some(Self {
            waiting: List::filled(1, 0..exhaustion.pages()),
            exhaustion,
            circuit,
            names,
            done: 0,
            running: 0,
            negated_conditions: snapshot.conditions.iter().map(|lit| -lit).collect(),
            tracer: snapshot.tracer.as_mut().map(|tracer| tracer.branch_off(&[])),
        })
    }

    /// Inputs that no constraint depends on are false.
    fn model(&self, inputs: &[(Node, bool)]) -> Finding {
        let Self { circuit, names, .. } = self;
        let mut values = List::filled(circuit.len(), false);
        inputs.iter().chain(&[(0, true)]).for_each(|&(node, value)| values[node as usize] = value);
        let mut model = List::new();
        for node in 1..circuit.len() as Node {
            if let Some(gate) = circuit.gate(node) {
                let value =
                    |lit: Lit| u64::from(values[circuit.node(lit.var()) as usize] != lit.is_negative());
                values[node as usize] = (gate.evaluate(value) & 1 == 1) != gate.output.is_negative();
            }
            model.push(names[circuit.var(node)] * if values[node as usize] { 1 } else { -1 });
        }
        Finding::Model(model)
    }

    fn take_in(&mut self, job: Box<dyn Job>) -> Box<PageJob> {
        let job: Box<PageJob> = own_job(job);
        // Pages with a model wait again, in case the call has ended without it.
        self.waiting.extend((!job.pages.is_empty()).then(|| job.pages.clone()));
        (self.done, self.running) = (self.done + job.done, self.running - 1);
        job
    }

    fn refutation(&mut self) -> Option<Finding> {
        (self.done == self.exhaustion.pages()).then_some(())?;
        if let Some(tracer) = &mut self.tracer {
            tracer.record(Step::Entailed, []);
            tracer.flush();
        }
        Some(Finding::Refutation(self.negated_conditions.clone()))
    }
}

impl Job for PageJob {
    fn run(&mut self, host: &mut dyn Host, slice: Work, _: u64) -> Work {
        /// About a millisecond.
        const TICKS_BETWEEN_POLLS: u64 = 50_000;
        let per_page = self.exhaustion.ticks_per_page();
        let mut ticks = 0;
        while !self.pages.is_empty() && self.inputs.is_none() && ticks < slice.ticks && !host.should_stop(0) {
            let count = ((slice.ticks - ticks).min(TICKS_BETWEEN_POLLS) / per_page)
                .clamp(1, self.pages.end - self.pages.start);
            self.inputs = self.exhaustion.search(self.pages.start..self.pages.start + count);
            ticks += count * per_page;
            if self.inputs.is_none() {
                (self.pages.start, self.done) = (self.pages.start + count, self.done + count);
            }
        }
        Work::of_ticks(ticks + 1)
    }
}

impl Task for Pages {
    fn kind(&self) -> TaskKind {
        TaskKind::Exhaustion
    }

    fn next_job(&mut self, crew: &mut Crew) -> Option<Box<dyn Job>> {
        let all = self.waiting.pop()?;
        let end =
            all.end.min(all.start + crew.own.options().slice_ticks / self.exhaustion.ticks_per_page() + 1);
        self.waiting.extend((end < all.end).then_some(end..all.end));
        self.running += 1;
        Some(Box::new(PageJob {
            exhaustion: self.exhaustion.clone(),
            pages: all.start..end,
            done: 0,
            inputs: None,
        }))
    }

    fn take_back(&mut self, job: Box<dyn Job>, _: u64, _: &mut Crew) -> TaskStep {
        let answer = self.take_in(job).inputs.map(|inputs| self.model(&inputs)).or_else(|| self.refutation());
        TaskStep { is_over: answer.is_some(), answer, ..TaskStep::default() }
    }

    fn merit(&self, crew: &Crew) -> f64 {
        let left = (self.exhaustion.pages() - self.done).saturating_mul(self.exhaustion.ticks_per_page());
        match left / PATIENCE <= crew.call_ticks {
            true if crew.is_caller_sweeping => MERIT_BESIDE_SWEEP,
            true => FULL_MERIT,
            false => 0.0,
        }
    }

    fn put_back(&mut self, job: Box<dyn Job>, _: u64) {
        self.take_in(job);
    }

    fn last_word(&mut self) -> Option<Finding> {
        self.refutation()
    }

    fn end_call(&mut self, ending: Ending, _: &mut Statistics) -> bool {
        ending == Ending::Interrupted && self.running == 0
    }
}
