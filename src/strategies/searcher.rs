//! An engine's slices of search, and how its answer gets to another engine.

use super::lookahead::LookaheadTurns;
use crate::engine::{Engine, Host, Outcome, Work};
use crate::exchange::Port;
use crate::formula::Ext;
use crate::partition::Finding;

/// What an engine needs beside itself to search in slices.
#[derive(Default)]
pub struct Seat {
    pub port: Port,
    lookahead: LookaheadTurns,
}

impl Seat {
    pub fn at(port: Port) -> Self {
        Self { port, ..Self::default() }
    }

    /// Runs look-ahead if it is due, and else CDCL, up to `limits`.
    pub fn run(&mut self, engine: &mut Engine, host: &mut dyn Host, limits: Work) -> Outcome {
        self.port.sharing(engine, host, |engine, host| {
            self.lookahead.take_turn(engine, host, limits).unwrap_or_else(|| engine.search(host, limits))
        })
    }
}

/// The evidence for an engine's answer. A model gives the values of `variables`.
pub fn finding_of(engine: &mut Engine, outcome: Outcome, variables: &[Ext]) -> Option<Finding> {
    match outcome {
        Outcome::Satisfiable => Some(Finding::Model(engine.model_of(variables))),
        Outcome::Unsatisfiable => {
            let mut clause = engine.negated_core();
            clause.extend(engine.conditions().iter().map(|lit| -lit));
            Some(Finding::Refutation(clause))
        }
        Outcome::Paused | Outcome::Stopped => None,
    }
}

/// Makes a finding the answer of the engine's call, if the engine can confirm it.
pub fn adopt(engine: &mut Engine, host: &mut dyn Host, finding: Finding) -> Option<Outcome> {
    match finding {
        Finding::Model(model) => engine.conclude(host, &model),
        Finding::Refutation(clause) => {
            engine.add_learned(&clause, 1);
            engine.conclude(host, &[])
        }
    }
}
