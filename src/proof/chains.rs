//! Turns hints into exact resolution chains, for a proof callback.
//!
//! Hints only have to reach a conflict. They may hold a clause that the conflict does not need, and they may prove
//! a stronger clause than was claimed. Tools that replay a step as resolution, such as cvc5 or an interpolation
//! procedure, accept neither. So each step keeps only the antecedents that it needs, and states the clause that
//! they really resolve to. Later steps then cite that stronger clause.

use crate::formula::{Ext, Lit, LitTable, Var, VarMap};
use crate::support::{List, Map};

#[derive(Default)]
pub struct Chains {
    /// Each live clause as the callback was told it.
    clauses: Map<i64, List<Ext>>,
    numbers: VarMap,
    is_false: LitTable<bool>,
    in_resolvent: LitTable<bool>,
}

impl Chains {
    pub fn insert(&mut self, id: i64, clause: &[Ext]) {
        self.clauses.insert(id, clause.into());
    }

    pub fn remove(&mut self, id: i64) {
        self.clauses.remove(&id);
    }

    pub fn clause(&self, id: i64) -> Option<&[Ext]> {
        self.clauses.get(&id).map(|clause| &clause[..])
    }

    /// Cuts `hints` down to a chain, and gives its resolvent: some or all of the literals of `claimed`.
    pub fn resolve(&mut self, claimed: &[Ext], hints: &mut List<i64>) -> List<Ext> {
        let Self { clauses, numbers, is_false, in_resolvent } = self;
        let mut number = |lit: Ext| Var(numbers.get_or_insert(lit.unsigned_abs() as u32)).with_value(lit > 0);
        let mut falsified: List<Lit> = claimed.iter().map(|&lit| number(lit)).collect();
        let cited: List<List<Lit>> =
            hints.iter().map(|id| clauses[id].iter().map(|&lit| number(lit)).collect()).collect();
        is_false.resize(numbers.len(), false);
        in_resolvent.resize(numbers.len(), false);
        falsified.iter().for_each(|&lit| is_false[lit] = true);

        // Forwards: which literal each hint implies, up to the first that is false.
        let mut steps: List<(usize, Option<Lit>)> = List::new();
        for (index, clause) in cited.iter().enumerate() {
            if clause.iter().any(|&lit| is_false[!lit]) {
                continue;
            }
            let implied = clause.iter().copied().find(|&lit| !is_false[lit]);
            steps.push((index, implied));
            let Some(implied) = implied else { break };
            is_false[!implied] = true;
            falsified.push(!implied);
        }

        // Backwards: resolve on the implied literals that the conflict depends on.
        let mut chain = List::new();
        for &(index, implied) in steps.iter().rev() {
            if implied.is_none_or(|pivot| std::mem::take(&mut in_resolvent[!pivot])) {
                cited[index]
                    .iter()
                    .filter(|&&lit| Some(lit) != implied)
                    .for_each(|&lit| in_resolvent[lit] = true);
                chain.push(hints[index]);
            }
        }
        chain.reverse();
        *hints = chain;
        let is_kept = |lit: Lit| std::mem::take(&mut in_resolvent[lit]);
        let kept = falsified.iter().copied().map(is_kept).zip(claimed);
        let resolvent = kept.filter_map(|(is_kept, &lit)| is_kept.then_some(lit)).collect();
        falsified.iter().for_each(|&lit| is_false[lit] = false);
        resolvent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spare_antecedents_and_spare_literals_go() {
        let mut chains = Chains::default();
        let clauses: [&[Ext]; 4] = [&[1, 2], &[1, 5], &[-2, 3], &[-3, -2]];
        clauses.iter().zip(1..).for_each(|(clause, id)| chains.insert(id, clause));
        for _ in 0..2 {
            let mut hints = List::from([1, 2, 3, 4]);
            assert_eq!((&chains.resolve(&[7, 1], &mut hints)[..], &hints[..]), (&[1][..], &[1, 3, 4][..]));
        }
    }
}
