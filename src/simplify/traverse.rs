//! Every clause that the formula still has, in the search or set aside.
//!
//! Together they are equivalent to the caller's clauses. A clause that was set aside comes with its *witness*: the
//! literals to make true if a model of the search leaves it false (Fazekas, Biere and Scholl, SAT 2019).

use super::{Instance, Place};
use crate::formula::{ClauseSet, Lit, OuterLit, OuterVar};
use crate::support::List;

/// Takes a clause and its witness, which is empty for a clause of the search.
pub type ClauseVisitor<'v> = &'v mut dyn FnMut(&[OuterLit], &[OuterLit]);

impl Instance {
    /// Visits the clauses in the order in which they left, so a model is extended by going through them backwards.
    /// Must not be sealed, as that forgets clauses. Native constraints are left out.
    pub fn traverse(&mut self, visit: ClauseVisitor) {
        let Some(clauses) = self.root_clauses() else { return visit(&[], &[]) };
        for clause in clauses.iter() {
            visit(&clause.iter().map(|&lit| self.outer_of(lit)).collect::<List<_>>(), &[]);
        }
        let all = (0..self.directory.len() as u32).map(|var| OuterVar(var).positive());
        let mut units = List::new();
        for lit in all {
            let root = self.directory.root(lit);
            match self.inner_of(lit).map_or(0, |inner: Lit| self.core.trail().root_value(inner)) {
                0 if root == lit => {}
                0 => [[lit, !root], [!lit, root]].iter().for_each(|tie| visit(tie, &tie[..1])),
                value => units.push(lit.negated_if(value < 0)),
            }
        }
        for group in self.removed.latest_first().into_iter().rev() {
            if self.removed.xor_of(group).is_none() {
                self.traverse_group(group, visit);
            }
        }
        units.chunks(1).for_each(|unit| visit(unit, unit));
    }

    fn traverse_group(&mut self, group: u32, visit: ClauseVisitor) {
        let mut clauses = ClauseSet::default();
        self.removed
            .clauses(group)
            .for_each(|clause| clauses.push(clause.iter().map(|&lit| self.directory.root(lit))));
        let is_autarky = self.removed.deciding_clauses(group).is_none();
        for clause in clauses.iter() {
            let own = clause.iter().position(|lit| self.directory.place(lit.var()) == Place::Removed(group));
            match own {
                Some(at) if !is_autarky => visit(clause, &clause[at..=at]),
                _ => visit(clause, self.removed.witnesses(group)),
            }
        }
    }
}
