//! One worker's end of a proof.

use super::{Proof, Step};
use crate::formula::{ClauseSet, Ext};
use crate::support::List;

const BATCH_LITERALS: usize = 1 << 12;

/// Collects steps and hands them to the proof in batches, so that workers seldom meet at its lock.
pub struct Tracer {
    proof: Proof,
    steps: List<Step>,
    clauses: ClauseSet<Ext>,
}

impl Tracer {
    pub fn new(proof: Proof) -> Self {
        Self { proof, steps: List::new(), clauses: ClauseSet::default() }
    }

    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    #[inline(never)]
    pub fn record(&mut self, step: Step, clause: impl IntoIterator<Item = Ext>) {
        self.steps.push(step);
        self.clauses.push(clause);
        if self.clauses.items().len() >= BATCH_LITERALS {
            self.flush();
        }
    }

    /// Must come before another worker gets to rely on any step recorded here.
    pub fn flush(&mut self) {
        if !self.steps.is_empty() {
            self.proof.append(self.steps.iter().copied().zip(self.clauses.iter()));
            self.steps.clear();
            self.clauses.clear();
        }
    }
}
