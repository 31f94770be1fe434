//! An engine that searches a snapshot with the help of one technique, for the length of one call.

use super::Snapshot;
use super::parity::Gauss;
use crate::engine::{Engine, Host, Limits, Outcome, Propagator};
use crate::formula::{Ext, variables};
use crate::partition::Finding;
use crate::proof::{Step, Strength, Tracer};
use crate::statistics::Statistics;
use crate::support::List;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    Parity,
    Counting,
    Symmetry,
}

impl Technique {
    /// The cheapest first.
    pub const ALL: [Self; 3] = [Self::Parity, Self::Counting, Self::Symmetry];

    pub fn count_answer(self, stats: &mut Statistics) {
        *match self {
            Self::Parity => &mut stats.parity_answers,
            Self::Counting => &mut stats.counting_answers,
            Self::Symmetry => &mut stats.symmetry_answers,
        } += 1;
    }
}

pub struct Specialist {
    pub engine: Engine,
    pub technique: Technique,
    /// The ticks that it should get for each tick of the main search. With 0 it has nothing more to offer.
    pub weight: f64,
    pub finding: Option<Finding>,
    gauss: Option<Box<Gauss>>,
    variables: List<Ext>,
    conditions: List<Ext>,
    /// Where a refutation has yet to be stated, if the engine's own steps go nowhere.
    tracer: Option<Tracer>,
    /// Breaking a symmetry may rule out just the model that the caller's phases ask for.
    only_refutes: bool,
}

impl Specialist {
    /// An engine with the clauses of `snapshot`. Its steps are part of the proof if it `is_logged`.
    pub(super) fn new(
        technique: Technique,
        snapshot: &mut Snapshot,
        caller: &Engine,
        weight: f64,
        is_logged: bool,
    ) -> Self {
        let mut engine = caller.sibling_for_cases();
        let tracer = snapshot.tracer.as_mut().map(|tracer| tracer.branch_off(&[]));
        let (own, tracer) = if is_logged { (tracer, None) } else { (None, tracer) };
        engine.core_mut().log_mut().trace_to(own);
        let occurring = variables(snapshot.variables()).filter(|&var| snapshot.occurs(var));
        let mut variables: List<Ext> = occurring.map(|var| snapshot.external(var.positive())).collect();
        // The first decisions follow the caller's numbering, as in the main search.
        variables.sort_unstable();
        variables.iter().for_each(|&var| engine.instance.bring_in(var));
        snapshot.clauses.iter().for_each(|clause| engine.add_derived(&snapshot.externals(clause)));
        engine.copy_phases(caller);
        let only_refutes = technique == Technique::Symmetry && !caller.instance.wishes.is_empty();
        let conditions = snapshot.conditions.clone();
        Self {
            engine,
            technique,
            weight,
            finding: None,
            gauss: None,
            variables,
            conditions,
            tracer,
            only_refutes,
        }
    }

    pub(super) fn attach(&mut self, gauss: Gauss) {
        self.engine.reset_propagator(true);
        gauss.variables().iter().for_each(|&var| self.engine.set_observed(var, true));
        self.gauss = Some(Box::new(gauss));
    }

    pub fn parity_propagations(&self) -> u64 {
        self.gauss.as_ref().map_or(0, |gauss| gauss.propagations)
    }

    /// Searches on up to `limits`.
    pub fn run(&mut self, host: &mut dyn Host, limits: Limits) {
        let Self { engine, gauss, .. } = self;
        if engine.statistics().calls == 0 {
            engine.start(&[], None);
        }
        let outcome = engine.search(&mut Supervisor { host, gauss: gauss.as_deref_mut() }, limits);
        engine.core_mut().log_mut().flush();
        if let Some(gauss) = gauss {
            engine.core_mut().tick(std::mem::take(&mut gauss.ticks));
            self.weight = gauss.weight(engine.statistics());
        }
        self.finding = match outcome {
            Outcome::Satisfiable if self.only_refutes => None,
            Outcome::Satisfiable => Some(Finding::Model(engine.model_of(&self.variables))),
            Outcome::Unsatisfiable => self.refutation(),
            Outcome::Paused | Outcome::Stopped => return,
        };
        self.weight = 0.0;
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
struct Supervisor<'a> {
    host: &'a mut dyn Host,
    gauss: Option<&'a mut Gauss>,
}

impl Host for Supervisor<'_> {
    fn should_stop(&mut self, ticks: u64) -> bool {
        self.host.should_stop(ticks)
    }

    fn propagator(&mut self) -> Option<&mut dyn Propagator> {
        self.gauss.as_deref_mut().map(|gauss| gauss as _)
    }
}
