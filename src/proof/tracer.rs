//! One worker's end of a proof.

use super::{Proof, Step};
use crate::formula::{ClauseSet, Ext};
use crate::support::List;

const BATCH_LITERALS: usize = 1 << 12;

/// Collects steps and hands them to the proof in batches, so that workers seldom meet at its lock.
pub struct Tracer {
    proof: Proof,
    /// Literals that are added to every clause: the negations of what the worker takes for granted.
    suffix: List<Ext>,
    steps: List<Step>,
    clauses: ClauseSet<Ext>,
}

impl Tracer {
    pub fn new(proof: Proof) -> Self {
        Self { proof, suffix: List::new(), steps: List::new(), clauses: ClauseSet::default() }
    }

    /// A tracer for steps that build on all of this one's so far.
    pub fn branch_off(&mut self) -> Self {
        self.flush();
        Self { suffix: self.suffix.clone(), ..Self::new(self.proof.clone()) }
    }

    /// Makes all later steps say that they only hold if `condition` does.
    pub fn assume(&mut self, condition: Ext) {
        self.suffix.push(-condition);
    }

    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    #[inline(never)]
    pub fn record(&mut self, step: Step, clause: impl IntoIterator<Item = Ext>) {
        self.steps.push(step);
        self.clauses.push(clause.into_iter().chain(self.suffix.iter().copied()));
        if self.clauses.items().len() >= BATCH_LITERALS {
            self.flush();
        }
    }

    /// Must come before another worker gets to rely on any step recorded here.
    pub fn flush(&mut self) {
        if !self.steps.is_empty() {
            // By index, as an iterator may abandon this thread, and with it the proof whose lock it holds.
            self.proof
                .append(self.steps.iter().enumerate().map(|(index, &step)| (step, &self.clauses[index])));
            self.steps.clear();
            self.clauses.clear();
        }
    }
}
