//! Changes a model one variable at a time, for a caller who wants to know which values matter.
//!
//! Watches cannot tell whether a clause has a second true literal. So the first question after a solve counts the
//! true literals of every clause, and each later one only looks at the clauses of its variable.

use super::Engine;
use crate::formula::{ClauseSet, Ext, OuterLit, OuterVar};
use crate::support::{List, Table};

pub struct Flips {
    is_true: Table<OuterLit, bool>,
    /// For each literal, the indices of its clauses.
    occurrences: ClauseSet<u32>,
    true_counts: List<u32>,
}

impl Flips {
    /// For the whole model that `engine` has just found. Its assumptions and observed variables stay as they are.
    pub fn new(engine: &mut Engine) -> Self {
        let instance = &mut engine.instance;
        let mut is_true = Table::filled(instance.directory.len(), false);
        for lit in (0..instance.directory.len() as u32).map(|var| OuterVar(var).positive()) {
            let value = instance.removed.value(lit, &mut instance.directory, instance.core.trail());
            is_true[lit.negated_if(!value)] = true;
        }
        let (mut clauses, mut distinct) = (ClauseSet::default(), List::new());
        instance.traverse(&mut |clause, _| {
            distinct.assign(clause);
            distinct.make_set();
            if !distinct.windows(2).any(|pair| pair[0] == !pair[1]) {
                clauses.push_slice(&distinct);
            }
        });
        let held = instance.pinned.iter().chain(&instance.observed);
        held.for_each(|&lit| clauses.push([lit.negated_if(!is_true[lit])]));
        let occurrences = ClauseSet::grouped(2 * is_true.variables(), |add| {
            for (index, clause) in clauses.iter().enumerate() {
                clause.iter().for_each(|lit| add(lit.0 as usize, index as u32));
            }
        });
        let true_counts =
            clauses.iter().map(|clause| clause.iter().filter(|&&lit| is_true[lit]).count() as u32);
        Self { true_counts: true_counts.collect(), is_true, occurrences }
    }

    /// `None` for a variable that the model does not have.
    pub fn value(&self, engine: &Engine, lit: Ext) -> Option<bool> {
        self.find(engine, lit).map(|lit| self.is_true[lit])
    }

    pub fn can_flip(&self, engine: &Engine, lit: Ext) -> bool {
        self.true_literal(engine, lit).is_some_and(|lit| {
            self.occurrences[lit.0 as usize].iter().all(|&at| self.true_counts[at as usize] > 1)
        })
    }

    /// Tells whether it could.
    pub fn flip(&mut self, engine: &Engine, lit: Ext) -> bool {
        let Some(lit) = self.true_literal(engine, lit).filter(|_| self.can_flip(engine, lit)) else {
            return false;
        };
        (self.is_true[lit], self.is_true[!lit]) = (false, true);
        self.occurrences[lit.0 as usize].iter().for_each(|&at| self.true_counts[at as usize] -= 1);
        self.occurrences[(!lit).0 as usize].iter().for_each(|&at| self.true_counts[at as usize] += 1);
        true
    }

    fn find(&self, engine: &Engine, lit: Ext) -> Option<OuterLit> {
        engine.instance.directory.find(lit).filter(|lit| (lit.var().0 as usize) < self.is_true.variables())
    }

    fn true_literal(&self, engine: &Engine, lit: Ext) -> Option<OuterLit> {
        self.find(engine, lit).map(|lit| lit.negated_if(!self.is_true[lit]))
    }
}
