//! The dilemma rule: what holds where a literal is true, and also where it is false, holds outright
//! (Sheeran and Stålmarck, FMCAD 1998).

use crate::cdcl::Core;
use crate::circuit::Classes;
use crate::engine::{Engine, TRUE_CLASS};
use crate::formula::{Ext, Lit, Var};
use crate::proof::Step;
use crate::support::{List, Map};

/// Equivalences that the proof has under `lit` and under its negation.
pub struct Lifted {
    lit: Ext,
    /// A variable, and an earlier literal or a constant class that it equals.
    pairs: List<[Ext; 2]>,
}

impl Lifted {
    /// What the `classes` of `variables` in the two branches have in common. A refuted branch has none,
    /// and agrees with anything.
    pub fn common(lit: Ext, variables: &[Ext], classes: [Option<&[Ext]>; 2]) -> Self {
        let mut leaders: Map<[Ext; 2], Ext> = Map::default();
        leaders.reserve(variables.len() + 1);
        leaders.insert([TRUE_CLASS; 2], TRUE_CLASS);
        let mut pairs = List::new();
        if let (Some(first), Some(second)) = (classes[0].or(classes[1]), classes[1].or(classes[0])) {
            for ((&var, &a), &b) in variables.iter().zip(first).zip(second) {
                let sign = a.signum();
                let leader = sign * *leaders.entry([sign * a, sign * b]).or_insert(sign * var);
                if leader != var {
                    pairs.push([var, leader]);
                }
            }
        }
        Self { lit, pairs }
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    fn clauses(&self) -> impl Iterator<Item = List<Ext>> {
        let ties = self.pairs.iter().flat_map(|&[a, b]| [[-a, b], [a, -b]]);
        ties.filter(|tie| !tie.contains(&TRUE_CLASS))
            .map(|tie| tie.into_iter().filter(|&lit| lit != -TRUE_CLASS).collect())
    }

    /// Gives the equivalences to the engine of the case that was split.
    pub fn add_to(&self, engine: &mut Engine) {
        for clause in self.clauses() {
            // With one branch's half of the argument as a clause, propagation finds the other.
            let half: List<Ext> = clause.iter().copied().chain([-self.lit]).collect();
            let is_needed = !clause.iter().any(|lit| lit.abs() == self.lit.abs());
            is_needed.then(|| engine.log(Step::Add, &half));
            engine.add_derived(&clause);
            is_needed.then(|| engine.log(Step::Delete, &half));
        }
    }
}

/// The classes that probing ties under the two values of one variable.
pub struct BothValues {
    vars: List<Var>,
    /// Under each value, for each of `vars`: a number for its class, negated for a negated member.
    classes: [List<Ext>; 2],
    is_tied_by_both: List<bool>,
}

impl BothValues {
    pub fn new(core: &mut Core, pairs: &[List<[Lit; 2]>; 2]) -> Self {
        let mut vars: List<Var> =
            pairs.iter().flat_map(|pairs| pairs.iter().flatten()).map(|lit| lit.var()).collect();
        core.tick(vars.len() as u64);
        vars.make_set();
        // Numbered from 1, since the classes keep 0 for the constant.
        let local = |lit: Lit| {
            Var(vars.partition_point(|&var| var <= lit.var()) as u32).with_value(!lit.is_negative())
        };
        let mut is_tied_by_both = List::filled(vars.len(), true);
        let classes = pairs.each_ref().map(|pairs| {
            let mut classes = Classes::new(vars.len() + 1);
            pairs.iter().for_each(|&[a, b]| classes.unite(local(a), local(b)));
            let class_of = |(index, is_tied): (usize, &mut bool)| {
                let var = Var(index as u32 + 1);
                *is_tied &= classes.others(var).next().is_some();
                let root = classes.root(var.positive());
                Ext::from(root.var().0) * if root.is_negative() { -1 } else { 1 }
            };
            is_tied_by_both.iter_mut().enumerate().map(class_of).collect()
        });
        Self { vars, classes, is_tied_by_both }
    }

    /// The variables that each value ties to something else, as it does the outputs of multiplexers.
    pub fn switched(&self) -> u64 {
        let in_both = self.classes[0].iter().zip(&self.is_tied_by_both).filter(|(_, is_tied)| **is_tied);
        let mut classes: List<Ext> = in_both.map(|(class, _)| class.abs()).collect();
        classes.sort_unstable();
        classes.chunk_by(Ext::eq).filter(|members| members.len() == 1).count() as u64
    }

    pub fn common(&self, core: &Core, var: Var) -> Lifted {
        let names: List<Ext> = self.vars.iter().map(|var| core.log().external(var.positive())).collect();
        Lifted::common(
            core.log().external(var.positive()),
            &names,
            self.classes.each_ref().map(|classes| Some(&classes[..])),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const T: Ext = TRUE_CLASS;

    #[test]
    fn only_what_both_branches_share_is_lifted() {
        let (first, second) = ([1, -1, 1, T, T, -T], [3, -3, 7, T, -T, T]);
        let lifted = Lifted::common(5, &[1, 2, 3, 4, 5, 6], [Some(&first), Some(&second)]);
        assert_eq!(lifted.pairs[..], [[2, -1], [4, T], [6, -5]]);
    }

    #[test]
    fn all_of_a_branch_is_lifted_once_the_other_is_refuted() {
        let lifted = Lifted::common(3, &[1, 2, 3], [None, Some(&[1, 1, -T])]);
        let clauses: Vec<Vec<Ext>> = lifted.clauses().map(|clause| clause.to_vec()).collect();
        assert_eq!(clauses, [vec![-2, 1], vec![2, -1], vec![-3]]);
    }
}
