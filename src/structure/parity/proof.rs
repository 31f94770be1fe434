//! Proves a sum of XORs by extended resolution, in n log n steps (after Chew and Heule, SAT 2020).
//!
//! An XOR becomes a *chain*: one invented variable for the parity of each of its prefixes. All chains list their
//! variables in the same order. So one walk along two of them shows that their prefixes add up to those of the sum.

use super::Xor;
use crate::cdcl::{Budget, Spent};
use crate::engine::Engine;
use crate::formula::{ClauseSet, Ext, for_each_parity_clause, normal_parity};
use crate::proof::{Fingerprint, Step};
use crate::structure::Snapshot;
use crate::support::List;

const TICKS_PER_STEP: usize = 2;

pub struct SumProver<'p, 's, 'a> {
    pub snapshot: &'p mut Snapshot,
    pub engine: &'p mut Engine,
    pub budget: &'p mut Budget<'s, 'a>,
    /// The few clauses that the next steps follow from.
    pub premises: ClauseSet<Ext>,
}

/// An XOR whose last prefix the proof has as a unit.
struct XorChain {
    xor: Xor,
    prefixes: List<Ext>,
    definitions: ClauseSet<Ext>,
}

impl XorChain {
    /// That unit. It has none if the XOR has no variable.
    fn unit(&self) -> Option<Ext> {
        self.prefixes.last().map(|&last| if self.xor.is_odd { last } else { -last })
    }

    /// The clauses that define the prefix of `len` variables. That of one variable needs none.
    fn definition_of(&self, len: usize) -> impl Iterator<Item = &[Ext]> {
        const CLAUSES: usize = 4;
        self.definitions.range(CLAUSES * len.saturating_sub(2)..CLAUSES * len.saturating_sub(1))
    }
}

impl SumProver<'_, '_, '_> {
    /// Adds the clauses of the sum, which must be short, to the proof.
    pub fn derive_sum(&mut self, summands: &[&Xor]) -> Result<(), Spent> {
        let chain = self.chain_of_sum(summands)?;
        self.rely_on(&chain.definitions, chain.unit());
        for clause in clauses_of(&chain.xor.names(self.snapshot), chain.xor.is_odd).iter() {
            self.record(Step::Add, clause);
        }
        self.delete(&chain.definitions);
        Ok(())
    }

    fn chain_of_sum(&mut self, summands: &[&Xor]) -> Result<XorChain, Spent> {
        if let [xor] = *summands {
            let chain = self.define(xor.clone())?;
            let names = xor.names(self.snapshot);
            self.rely_on(&clauses_of(&names, xor.is_odd), None);
            chain.definitions.iter().for_each(|clause| self.premises.push_slice(clause));
            self.state_parity(&chain, &names[1..]);
            return Ok(chain);
        }
        let (left, right) = summands.split_at(summands.len() / 2);
        let (left, right) = (self.chain_of_sum(left)?, self.chain_of_sum(right)?);
        let sum = self.define(left.xor.plus(&right.xor))?;
        let chains = [&left, &right, &sum];
        let (mut passed, mut invariant) = ([0; 3], ClauseSet::default());
        while let Some(&var) = (0..2).filter_map(|at| chains[at].xor.vars.get(passed[at])).min() {
            self.budget.pay(1)?;
            (0..3)
                .for_each(|at| passed[at] += usize::from(chains[at].xor.vars.get(passed[at]) == Some(&var)));
            let prefixes: List<Ext> =
                (0..3).filter_map(|at| chains[at].prefixes[..passed[at]].last().copied()).collect();
            let next = clauses_of(&normal_parity(&prefixes).0, false);
            self.rely_on(&invariant, None);
            let definitions = (0..3).flat_map(|at| chains[at].definition_of(passed[at]));
            definitions.for_each(|clause| self.premises.push_slice(clause));
            next.iter().for_each(|clause| {
                self.derive(&mut clause.into(), &[self.snapshot.external(var.positive())])
            });
            self.delete(&std::mem::replace(&mut invariant, next));
        }
        self.rely_on(&invariant, left.unit().into_iter().chain(right.unit()));
        self.state_parity(&sum, &[]);
        [&invariant, &left.definitions, &right.definitions]
            .into_iter()
            .for_each(|clauses| self.delete(clauses));
        Ok(sum)
    }

    fn define(&mut self, xor: Xor) -> Result<XorChain, Spent> {
        let (mut prefixes, mut definitions) = (List::<Ext>::new(), ClauseSet::default());
        for name in xor.names(self.snapshot) {
            self.budget.pay(1)?;
            let Some(&shorter) = prefixes.last() else {
                prefixes.push(name);
                continue;
            };
            let prefix = self.engine.invent();
            for_each_parity_clause(&[prefix, shorter, name], false, |clause| {
                self.record(Step::Define, clause);
                definitions.push_slice(clause);
            });
            prefixes.push(prefix);
        }
        Ok(XorChain { xor, prefixes, definitions })
    }

    fn state_parity(&mut self, chain: &XorChain, splits: &[Ext]) {
        match chain.unit() {
            Some(unit) => self.derive(&mut List::filled(1, unit), splits),
            None if chain.xor.is_odd => self.record(Step::Add, &[]),
            None => {}
        }
    }

    fn rely_on(&mut self, clauses: &ClauseSet<Ext>, units: impl IntoIterator<Item = Ext>) {
        self.premises.clear();
        units.into_iter().for_each(|unit| self.premises.push([unit]));
        clauses.iter().for_each(|clause| self.premises.push_slice(clause));
    }

    /// Adds a clause that follows by unit propagation for any values of `splits`.
    fn derive(&mut self, clause: &mut List<Ext>, splits: &[Ext]) {
        let Some((&split, rest)) = splits.split_first() else { return self.record(Step::Add, clause) };
        if clause.iter().any(|lit| lit.abs() == split) {
            return self.derive(clause, rest);
        }
        // After the last split, one case implies the other's value.
        let (mut cases, premises) = (ClauseSet::default(), self.premises.len());
        for lit in [split, -split].into_iter().take(if rest.is_empty() { 1 } else { 2 }) {
            clause.push(lit);
            self.derive(clause, rest);
            cases.push_slice(clause);
            self.premises.push_slice(clause);
            clause.pop();
        }
        self.record(Step::Add, clause);
        self.premises.truncate(premises);
        self.delete(&cases);
    }

    fn delete(&mut self, clauses: &ClauseSet<Ext>) {
        clauses.iter().for_each(|clause| self.record(Step::Delete, clause));
    }

    fn record(&mut self, step: Step, clause: &[Ext]) {
        self.budget.pay_anyway(TICKS_PER_STEP);
        let Some(tracer) = &mut self.snapshot.tracer else { return };
        if step == Step::Add
            && tracer.proof().has_hints()
            && let Some(mut chain) = antecedents_of(clause, &self.premises)
        {
            tracer.justify(Fingerprint::of(clause), &mut chain);
        }
        tracer.record(step, clause.iter().copied());
    }
}

/// The `premises` that become unit one after the other if `clause` is false, and then the one that is false too.
fn antecedents_of(clause: &[Ext], premises: &ClauseSet<Ext>) -> Option<List<Fingerprint>> {
    let (mut falsified, mut chain) = (List::from(clause), List::new());
    loop {
        let known = falsified.len();
        for premise in premises.iter() {
            let mut left = premise.iter().filter(|lit| !falsified.contains(lit));
            match (left.next(), left.next()) {
                (None, _) => return Some(chain.into_iter().chain([Fingerprint::of(premise)]).collect()),
                (Some(&unit), None) if !falsified.contains(&-unit) => {
                    falsified.push(-unit);
                    chain.push(Fingerprint::of(premise));
                }
                _ => {}
            }
        }
        (falsified.len() > known).then_some(())?;
    }
}

fn clauses_of(vars: &[Ext], is_odd: bool) -> ClauseSet<Ext> {
    let mut clauses = ClauseSet::default();
    for_each_parity_clause(vars, is_odd, |clause| clauses.push_slice(clause));
    clauses
}
