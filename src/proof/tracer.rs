//! One worker's end of a proof.

use super::{Proof, Step};
use crate::formula::{ClauseSet, Ext};
use crate::support::List;

const BATCH_LITERALS: usize = 1 << 12;

/// Collects steps and hands them to the proof in batches, so that workers seldom meet at its lock.
pub struct Tracer {
    proof: Proof,
    /// Literals that are added to every clause, in order: the negations of what the worker takes for granted.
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
        self.suffix.make_set();
    }

    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    #[inline(never)]
    pub fn record(&mut self, step: Step, clause: impl IntoIterator<Item = Ext>) {
        if self.suffix.is_empty() {
            self.clauses.push(clause);
        } else {
            let (suffix, mut is_tautology) = (&self.suffix, false);
            let clause =
                clause.into_iter().inspect(|lit| is_tautology |= suffix.binary_search(&-lit).is_ok());
            self.clauses
                .push(clause.filter(|lit| suffix.binary_search(lit).is_err()).chain(suffix.iter().copied()));
            if is_tautology {
                return self.clauses.truncate(self.steps.len());
            }
        }
        self.steps.push(step);
        if self.clauses.items().len() >= BATCH_LITERALS || self.proof.is_checked() {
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
