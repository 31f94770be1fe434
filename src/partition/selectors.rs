//! Defines a literal for each constraint or part, so that any of them can be assumed.
//!
//! Every clause starts with its new variable, on which it has the RAT property.

use super::{Constraint, Partition};
use crate::formula::{ClauseSet, Ext};
use crate::support::{List, Map, PublicList};

#[derive(Default)]
pub struct Selectors {
    pub clauses: ClauseSet<Ext>,
    sums: Map<[Ext; 2], Ext>,
}

impl Selectors {
    /// A literal that is true just if an odd number of `lits` is.
    pub fn odd(&mut self, lits: &[Ext], invent: &mut dyn FnMut() -> Ext) -> Ext {
        let mut vars: List<Ext> = lits.iter().map(|lit| lit.abs()).collect();
        vars.sort_unstable();
        let unpaired = vars.chunk_by(Ext::eq).filter(|run| run.len() % 2 == 1).map(|run| run[0]);
        let sum = unpaired
            .reduce(|sum, var| self.sum(sum, var, invent))
            .unwrap_or_else(|| -self.all_of(&[], invent));
        lits.iter().fold(sum, |sum, lit| sum * lit.signum())
    }

    fn sum(&mut self, a: Ext, b: Ext, invent: &mut dyn FnMut() -> Ext) -> Ext {
        *self.sums.entry([a, b]).or_insert_with(|| {
            let sum = invent();
            [[-sum, a, b], [-sum, -a, -b], [sum, -a, b], [sum, a, -b]]
                .into_iter()
                .for_each(|clause| self.clauses.push(clause));
            sum
        })
    }

    /// A new variable that is true just if all of `lits` are.
    pub fn all_of(&mut self, lits: &[Ext], invent: &mut dyn FnMut() -> Ext) -> Ext {
        let all = invent();
        let mut lits = List::from(lits);
        lits.make_set();
        if lits.iter().any(|lit| lits.binary_search(&-lit).is_ok()) {
            self.clauses.push([-all]);
        } else {
            self.clauses.push([all].into_iter().chain(lits.iter().map(|lit| -lit)));
            lits.iter().for_each(|&lit| self.clauses.push([-all, lit]));
        }
        all
    }

    pub fn cube_of(&mut self, part: &[Constraint], invent: &mut dyn FnMut() -> Ext) -> List<Ext> {
        let widened = |constraint: &Constraint| {
            constraint.literals().iter().map(|&lit| Ext::from(lit)).collect::<List<_>>()
        };
        part.iter().map(|constraint| self.odd(&widened(constraint), invent)).collect()
    }

    pub fn parts_of(&mut self, partition: &Partition, invent: &mut dyn FnMut() -> Ext) -> List<Ext> {
        let select = |part: &PublicList<Constraint>| {
            let cube = self.cube_of(part, invent);
            self.all_of(&cube, invent)
        };
        partition.parts().iter().map(select).collect()
    }
}
