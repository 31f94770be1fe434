//! Sides that several processes work on. Each has all of them, and takes what the others find.

use super::{ENUMERATOR, Sides, literal_in};
use crate::exchange::{Exchange, Shipment};
use crate::formula::{Ext, is_invented};
use crate::partition::Finding;
use crate::support::List;

/// Once a side has a model, a finding that took fewer ticks is found again sooner than it would arrive.
pub const LEAST_SHARED_TICKS: u64 = 400_000;

#[derive(Default)]
pub struct RemoteSides {
    rank: usize,
    /// 0 for sides that this process has to itself.
    ranks: usize,
    pub findings: List<(usize, Finding)>,
}

impl RemoteSides {
    pub fn has_company(&self) -> bool {
        self.ranks > 1
    }

    /// 0 for this process's own sides. The others follow in an order that differs between processes.
    pub fn distance(&self, side: usize, sides: usize) -> usize {
        let turn = self.ranks.min(sides - ENUMERATOR - 1).max(1);
        side.checked_sub(ENUMERATOR + 1).map_or(0, |side| (side + turn - self.rank % turn) % turn)
    }
}

impl Sides {
    /// Deals the sides out among `ranks` processes. The engines for those of others search differently.
    pub fn share(&mut self, rank: usize, ranks: usize) {
        self.remote = RemoteSides { rank, ranks, findings: List::new() };
        for (number, side) in self.sides[ENUMERATOR + 1..].iter_mut().enumerate() {
            if number % ranks != rank {
                side.idle.iter_mut().for_each(|solver| solver.engine.diverge(2 * rank + 1));
            }
        }
    }

    pub fn exchanges(&mut self) -> impl Iterator<Item = &mut Exchange<Shipment>> {
        self.sides.iter_mut().map(|side| &mut side.exchange)
    }

    pub fn take_findings(&mut self) -> List<(usize, Finding)> {
        std::mem::take(&mut self.remote.findings)
    }

    /// Takes another process's finding, if it answers what the side is being asked here.
    /// Gives the finding for the whole formula, once there is one.
    pub fn accept(&mut self, index: usize, finding: Finding) -> Option<Finding> {
        let side = self.sides.get(index).filter(|side| !side.is_settled && !side.has_failed)?;
        let is_answer = match &finding {
            Finding::Model(model) => {
                let is_true = |lit: &Ext| literal_in(model, lit.abs()) == Some(*lit);
                model.iter().map(|lit| lit.abs()).eq(side.variables.iter().copied())
                    && side.assumptions.iter().all(is_true)
                    && side.lessons.iter().all(|lesson| lesson.iter().any(is_true))
            }
            // A model is checked again in the end. This is not, and an invented variable may mean something else here.
            Finding::Refutation(clause) => {
                clause.iter().all(|&lit| !is_invented(lit) && side.assumptions.contains(&-lit))
            }
        };
        is_answer.then(|| self.settle(index, finding))?
    }
}
