//! Changes a model one variable at a time, for a caller who wants to know which values matter.
//!
//! Watches cannot tell whether a clause has a second true literal. So the first question after a solve counts the
//! true literals of every clause, and each later one only looks at the clauses of its variable.

use super::Engine;
use crate::formula::{ClauseSet, Ext, OuterLit, OuterVar};
use crate::native::Requirement;
use crate::support::{List, Table};

pub struct Flips {
    is_true: Table<OuterLit, bool>,
    /// For each literal, the indices of its clauses. Native constraints follow the clauses.
    occurrences: ClauseSet<u32>,
    true_counts: List<u32>,
    requirements: List<Requirement>,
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
        let removed = &instance.removed;
        let set_aside = removed.latest_first().into_iter().filter_map(|group| removed.xor_of(group));
        let natives = instance.natives.iter().map(|native| (&native.lits[..], native.requirement));
        let mut requirements = List::new();
        for (lits, requirement) in natives.chain(set_aside.map(|xor| (xor, Requirement::Odd))) {
            clauses.push_slice(lits);
            requirements.push(requirement);
        }
        let occurrences = ClauseSet::grouped(2 * is_true.variables(), |add| {
            for (index, clause) in clauses.iter().enumerate() {
                clause.iter().for_each(|lit| add(lit.0 as usize, index as u32));
            }
        });
        let true_counts =
            clauses.iter().map(|clause| clause.iter().filter(|&&lit| is_true[lit]).count() as u32);
        Self { true_counts: true_counts.collect(), is_true, occurrences, requirements }
    }

    /// Takes in the variables that the caller has named since the solve. They are false, and in no clause.
    pub fn cover_new_variables(&mut self, engine: &Engine) {
        for var in self.is_true.variables()..engine.instance.directory.len() {
            self.is_true.resize(var + 1, false);
            self.is_true[!OuterVar(var as u32).positive()] = true;
            (0..2).for_each(|_| self.occurrences.push([]));
        }
    }

    /// `None` for a variable that the model does not have.
    pub fn value(&self, engine: &Engine, lit: Ext) -> Option<bool> {
        self.find(engine, lit).map(|lit| self.is_true[lit])
    }

    pub fn can_flip(&self, engine: &Engine, lit: Ext) -> bool {
        let Some(lit) = self.true_literal(engine, lit) else { return false };
        let [lost, gained] = [lit, !lit].map(|lit| &self.occurrences[lit.0 as usize]);
        let copies =
            |all: &[u32], at: u32| all.partition_point(|&it| it <= at) - all.partition_point(|&it| it < at);
        let clauses = self.true_counts.len() - self.requirements.len();
        lost.iter().chain(gained).all(|&at| {
            let count = self.true_counts[at as usize] as usize + copies(gained, at) - copies(lost, at);
            (at as usize)
                .checked_sub(clauses)
                .map_or(count > 0, |native| self.requirements[native].is_met_by(count))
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
