//! The steps of a proof on their way to a callback. Any worker may make them, but only the caller's thread delivers.

use super::{Line, Step};
use crate::formula::ClauseSet;
use crate::support::List;

/// What a proof callback is told. IDs count up from 1, over original and derived clauses alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ProofStep<'a> {
    /// A clause as you gave it: directly, as half of a fact, or through a propagator.
    Original { id: u64, clause: &'a [i32] },
    /// With all of `clause` false, each of the `antecedents` in turn becomes unit, and the last false.
    /// Read backwards they resolve, each on one variable, to exactly that clause.
    Derived { id: u64, clause: &'a [i32], antecedents: &'a [u64] },
    /// No later step cites this clause.
    Deleted { id: u64, clause: &'a [i32] },
    /// A clause that was set aside with an eliminated variable is back in the search. It was never deleted.
    Restored { id: u64, clause: &'a [i32] },
    /// A solve starts.
    Query { assumptions: &'a [i32] },
    /// It ends with the true literal of every variable.
    Satisfiable { model: &'a [i32] },
    /// It ends with these failed assumptions. The derived clause `id` is their negation.
    /// If they are a literal and its negation, there is no such clause, and `id` is 0.
    Unsatisfiable { core: &'a [i32], id: u64 },
    /// It ends without an answer.
    Unknown,
}

#[derive(Default)]
pub struct Events {
    steps: List<(Step, u64)>,
    clauses: ClauseSet<i32>,
    hints: ClauseSet<u64>,
}

impl Events {
    /// The solver invents no variable under a callback, so every literal fits.
    pub(super) fn push(&mut self, Line { step, id, clause, hints }: Line) {
        let sign = if step == Step::Refutation { -1 } else { 1 };
        self.clauses.push(clause.iter().map(|&lit| sign * lit as i32));
        self.hints.push(hints.iter().map(|&hint| hint as u64));
        self.steps.push((step, id as u64));
    }

    /// The failed assumptions, if the last step is a refutation.
    pub(super) fn last_core(&self) -> Option<&[i32]> {
        (self.steps.last()?.0 == Step::Refutation).then(|| &self.clauses[self.steps.len() - 1])
    }

    /// Hands each step to `callback`, and forgets them.
    pub fn deliver(&mut self, callback: &mut dyn FnMut(ProofStep)) {
        for (index, &(step, id)) in self.steps.iter().enumerate() {
            let clause = &self.clauses[index];
            callback(match step {
                Step::Input => ProofStep::Original { id, clause },
                Step::Add | Step::Define | Step::Entailed => {
                    ProofStep::Derived { id, clause, antecedents: &self.hints[index] }
                }
                Step::Delete => ProofStep::Deleted { id, clause },
                Step::Restore => ProofStep::Restored { id, clause },
                Step::Query => ProofStep::Query { assumptions: clause },
                Step::Model => ProofStep::Satisfiable { model: clause },
                Step::Refutation => ProofStep::Unsatisfiable { core: clause, id },
                Step::Unknown => ProofStep::Unknown,
            });
        }
        self.steps.clear();
        self.clauses.clear();
        self.hints.clear();
    }
}
