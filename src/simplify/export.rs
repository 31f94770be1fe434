//! A simplified formula on its own, for another solver.

use super::{Instance, Place};
use crate::formula::{ClauseSet, Ext, LAST_CALLER_VAR, ModelMap, OuterLit, OuterVar, is_invented};
use crate::support::{List, Map};

/// A formula that has a model just if the original has one.
///
/// Variables keep their numbers. Any that the solver invented come after the original's last, or where
/// there is no room, take numbers that the original does not use.
/// On the variables that were kept, both formulas have the same models.
#[derive(Clone, Debug)]
pub struct Simplified {
    clauses: ClauseSet<i32>,
    map: ModelMap,
    /// The open variables in the order of the search, which heuristics break ties by.
    pub(crate) order: List<i32>,
}

impl Simplified {
    /// The clauses. An unsatisfiable formula may come down to the empty clause.
    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        self.clauses.iter()
    }

    /// The way from its models to those of the original.
    pub fn map(&self) -> &ModelMap {
        &self.map
    }
}

impl Instance {
    /// The formula as it stands, at a root with everything substituted. `kept` must be in the search.
    pub fn export(&mut self, kept: &[Ext]) -> Simplified {
        let all = (0..self.directory.len() as u32).map(|var| OuterVar(var).positive());
        let (last, number) = (self.directory.max_caller_variable(), self.numbering_for_export());
        let mut clauses = ClauseSet::default();
        match self.root_clauses() {
            Some(inner) => inner
                .iter()
                .for_each(|lits| clauses.push(lits.iter().map(|&lit| number(self.core.log().external(lit))))),
            None => clauses.push([]),
        }
        for &name in kept {
            let outer = self.directory.find_or_add(name);
            self.ties(outer).iter().for_each(|tie| clauses.push(tie.iter().map(|&lit| number(lit))));
        }

        let mut steps = ClauseSet::default();
        let mut push = |step: &[Ext]| steps.push(step.iter().map(|&lit| number(lit)));
        let is_merged = |it: &Self, lit: OuterLit| matches!(it.directory.place(lit.var()), Place::Merged(_));
        let (merged, roots): (List<OuterLit>, List<OuterLit>) = all.partition(|&lit| is_merged(self, lit));
        roots.iter().for_each(|&root| self.ties(root).iter().for_each(&mut push));
        for group in self.removed.latest_first() {
            let Self { removed, directory, .. } = self;
            let witnesses = removed.witnesses(group);
            let Some(deciding) = removed.deciding_clauses(group) else {
                witnesses.iter().for_each(|&lit| push(&[directory.external(lit)]));
                continue;
            };
            push(&[directory.external(!witnesses[0])]);
            for clause in deciding {
                let ordered = witnesses.iter().chain(clause.iter().filter(|&&lit| lit != witnesses[0]));
                let roots: List<OuterLit> = ordered.map(|&lit| directory.root(lit)).collect();
                push(&roots.iter().map(|&root| directory.external(root)).collect::<List<_>>());
            }
        }
        merged.iter().for_each(|&member| self.ties(member).iter().for_each(&mut push));
        let order =
            self.core.open_variables().map(|var| number(self.core.log().external(var.positive()))).collect();
        Simplified { clauses, order, map: ModelMap { steps, last_variable: last as i32 } }
    }

    /// Numbers the invented variables after the caller's last, and then in the caller's gaps.
    pub fn numbering_for_export(&self) -> impl Fn(Ext) -> i32 + use<> {
        let last = Ext::from(self.directory.max_caller_variable());
        let unused = (last + 1..=Ext::from(LAST_CALLER_VAR))
            .chain((1..last).filter(|&var| self.directory.find(var).is_none()));
        let invented: List<Ext> = self.directory.names().filter(|&name| is_invented(name)).collect();
        let numbers: Map<Ext, Ext> = invented.into_iter().zip(unused).collect();
        move |lit| (if is_invented(lit) { lit.signum() * numbers[&lit.abs()] } else { lit }) as i32
    }

    /// The clauses that give a fixed or merged variable its value, each with that variable first.
    fn ties(&mut self, lit: OuterLit) -> ClauseSet<Ext> {
        let root = self.directory.root(lit);
        let [own, root] = [lit, root].map(|lit| self.directory.external(lit));
        let mut ties = ClauseSet::default();
        match self.inner_of(lit).map_or(0, |inner| self.core.trail().root_value(inner)) {
            0 if own == root => {}
            0 => [[own, -root], [-own, root]].into_iter().for_each(|tie| ties.push(tie)),
            value => ties.push([own * Ext::from(value)]),
        }
        ties
    }
}
