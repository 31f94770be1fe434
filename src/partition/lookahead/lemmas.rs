//! The proof of a look-ahead search: for each failed path, the clause that rules it out.

use super::CountedFormula;
use super::antecedents::Antecedents;
use crate::formula::{ClauseSet, Ext, Lit};
use crate::partition::Residual;
use crate::proof::{Step, Tracer};
use crate::support::List;

/// A stack of the clauses that are in the proof. Empty if there is no proof.
pub struct Lemmas {
    tracer: Option<Tracer>,
    clauses: ClauseSet<Ext>,
    /// Present if the proof has hints.
    antecedents: Option<Antecedents>,
}

impl Lemmas {
    /// The engine may delete its own clauses meanwhile, so the search starts with copies.
    pub fn new(residual: &Residual, tracer: Option<Tracer>) -> Self {
        let antecedents =
            tracer.as_ref().filter(|it| it.proof().has_hints()).map(|it| Antecedents::new(residual, it));
        let mut lemmas = Self { tracer, clauses: ClauseSet::default(), antecedents };
        if let Some(tracer) = &mut lemmas.tracer {
            for clause in residual.clauses.iter() {
                lemmas.clauses.push(
                    clause
                        .iter()
                        .map(|&lit| residual.external(lit))
                        .chain(residual.conditions.iter().copied()),
                );
            }
            lemmas.clauses.iter().for_each(|clause| tracer.record(Step::Add, clause.iter().copied()));
            tracer.flush();
        }
        lemmas
    }

    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    /// Adds the clause that rules out `path`, in place of the lemmas from `start` on, which led to it.
    pub fn replace_from(&mut self, start: usize, path: &[Lit], formula: &CountedFormula) {
        if let Some(tracer) = &mut self.tracer {
            let residual = &formula.residual;
            self.antecedents.iter_mut().for_each(|it| it.justify(path, formula, tracer));
            let clause =
                path.iter().map(|&lit| residual.external(!lit)).chain(residual.conditions.iter().copied());
            tracer.record(Step::Add, clause.clone());
            self.forget_from(start);
            self.clauses.push(clause);
        }
    }

    /// Forgets the lemmas from `start` on, as the trail is cut back to `trail_len`.
    pub fn take_back(&mut self, start: usize, trail_len: usize) {
        self.forget_from(start);
        self.antecedents.iter_mut().for_each(|antecedents| antecedents.undo(trail_len));
    }

    fn forget_from(&mut self, start: usize) {
        if let Some(tracer) = &mut self.tracer {
            self.clauses
                .range(start..self.clauses.len())
                .for_each(|clause| tracer.record(Step::Delete, clause.iter().copied()));
            self.clauses.truncate(start);
        }
    }

    /// Ends a refutation with the clause of the conditions alone.
    pub fn conclude(&mut self, formula: &CountedFormula) -> List<Ext> {
        self.replace_from(0, &[], formula);
        self.clauses.clear();
        self.tracer.iter_mut().for_each(Tracer::flush);
        formula.residual.conditions.clone()
    }
}

/// A search that is given up takes its clauses out of the proof. A conclusion stays.
impl Drop for Lemmas {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.forget_from(0);
            self.tracer.iter_mut().for_each(Tracer::flush);
        }
    }
}
