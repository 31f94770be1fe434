//! An engine that searches a snapshot with the help of one kind, for the length of one call.

use super::Snapshot;
use crate::engine::{Engine, Host, Outcome, Work};
use crate::formula::{Ext, variables};
use crate::partition::Finding;
use crate::proof::{Step, Strength, Tracer};
use crate::schedule::TaskKind;
use crate::support::List;

const MAX_MERIT_OF_PARITY: f64 = 3.0;

pub struct Specialist {
    pub engine: Engine,
    pub kind: TaskKind,
    /// The ticks that it should get for each tick of the main search. With 0 it has nothing more to offer.
    pub merit: f64,
    pub finding: Option<Finding>,
    /// The literals that elimination had implied when that was last asked.
    parity_propagations: u64,
    variables: List<Ext>,
    conditions: List<Ext>,
    /// Where a refutation has yet to be stated, if the engine's own steps go nowhere.
    tracer: Option<Tracer>,
    /// Clauses that lose models may rule out just the model that the caller's phases ask for.
    only_refutes: bool,
}

impl Specialist {
    /// An engine with the clauses of `snapshot`. Its steps are part of the proof if it `is_logged`.
    pub(super) fn new(
        kind: TaskKind,
        snapshot: &mut Snapshot,
        caller: &Engine,
        merit: f64,
        is_logged: bool,
    ) -> Self {
        let mut engine = caller.sibling();
        engine.set_memory_limit(0);
        let tracer = snapshot.tracer.as_mut().map(|tracer| tracer.branch_off(&[]));
        let (own, tracer) = if is_logged { (tracer, None) } else { (None, tracer) };
        engine.log_mut().trace_to(own);
        let occurring = variables(snapshot.variables()).filter(|&var| snapshot.occurs(var));
        let mut variables: List<Ext> = occurring.map(|var| snapshot.external(var.positive())).collect();
        // The first decisions follow the caller's numbering, as in the main search.
        variables.sort_unstable();
        variables.iter().for_each(|&var| engine.bring_in(var));
        snapshot.clauses.iter().for_each(|clause| engine.add_derived(&snapshot.externals(clause)));
        engine.copy_phases(caller);
        let only_refutes = kind != TaskKind::Parity && caller.has_phases();
        let conditions = snapshot.conditions.clone();
        Self {
            engine,
            kind,
            merit,
            finding: None,
            parity_propagations: 0,
            variables,
            conditions,
            tracer,
            only_refutes,
        }
    }

    pub fn take_parity_propagations(&mut self) -> u64 {
        let all = self.engine.statistics().parity_propagations;
        all - std::mem::replace(&mut self.parity_propagations, all)
    }

    /// Searches on up to `limits`.
    pub fn search(&mut self, host: &mut dyn Host, limits: Work) {
        let engine = &mut self.engine;
        if engine.statistics().calls == 0 {
            engine.start(&[], None);
        }
        let outcome = engine.search(&mut Supervisor(host), limits);
        engine.log_mut().flush();
        if self.kind == TaskKind::Parity {
            // The engine drops rows that do not pay.
            let merit = engine.propagations_per_conflict().map_or(1.0, |it| it.min(MAX_MERIT_OF_PARITY));
            self.merit = if engine.has_natives() { merit } else { 0.0 };
        }
        if self.kind == TaskKind::Completion {
            self.merit = super::completion::merit(engine);
        }
        self.finding = match outcome {
            Outcome::Satisfiable if self.only_refutes => None,
            Outcome::Satisfiable => Some(Finding::Model(engine.model_of(&self.variables))),
            Outcome::Unsatisfiable => self.refutation(),
            Outcome::Paused | Outcome::Stopped => return,
        };
        self.merit = 0.0;
    }

    /// `None` if a proof is being written that lacks the engine's steps.
    fn refutation(&mut self) -> Option<Finding> {
        if let Some(tracer) = &mut self.tracer {
            (tracer.proof().strength() == Strength::Unlimited).then(|| tracer.record(Step::Entailed, []))?;
            tracer.flush();
        }
        Some(Finding::Refutation(self.conditions.iter().map(|lit| -lit).collect()))
    }
}

/// Lets the call stop the engine, and keeps all that the engine derives from the caller.
struct Supervisor<'a>(&'a mut dyn Host);

impl Host for Supervisor<'_> {
    fn should_stop(&mut self, ticks: u64) -> bool {
        self.0.should_stop(ticks)
    }
}
