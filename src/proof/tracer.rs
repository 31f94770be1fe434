//! One worker's end of a proof.

use super::{Fingerprint, Proof, Step};
use crate::formula::{ClauseSet, Ext};
use crate::support::List;

/// Literals and antecedents together.
const BATCH_ITEMS: usize = 1 << 13;

/// Collects steps and hands them to the proof in batches, so that workers seldom meet at its lock.
pub struct Tracer {
    proof: Proof,
    /// Literals that are added to every clause, in order: the negations of what the worker takes for granted.
    suffix: List<Ext>,
    /// The fingerprint of the suffix, and then those of the tracers that this one stems from.
    scopes: List<Fingerprint>,
    steps: List<Step>,
    clauses: ClauseSet<Ext>,
    antecedents: ClauseSet<Fingerprint>,
    /// The clause that the latest antecedents lead to, until it is added.
    justified: Option<Fingerprint>,
    chain: List<Fingerprint>,
    is_branch: bool,
}

/// A step as a tracer hands it in.
#[derive(Clone, Copy)]
pub(super) struct Claim<'a> {
    pub step: Step,
    pub clause: &'a [Ext],
    /// In the order in which they propagate, and without the suffix. Empty if the technique named none.
    pub antecedents: &'a [Fingerprint],
    /// The suffixes that an antecedent may have in the proof, the likeliest first.
    pub scopes: &'a [Fingerprint],
}

impl Tracer {
    pub fn new(proof: Proof) -> Self {
        Self {
            proof,
            suffix: List::new(),
            scopes: List::filled(1, Fingerprint::EMPTY),
            steps: List::new(),
            clauses: ClauseSet::default(),
            antecedents: ClauseSet::default(),
            justified: None,
            chain: List::new(),
            is_branch: false,
        }
    }

    /// A tracer for another engine, without this one's conditions.
    pub fn sibling(&self) -> Self {
        Self { is_branch: true, ..Self::new(self.proof.clone()) }
    }

    /// A tracer for steps that build on all of this one's so far, and only hold if `conditions` do.
    pub fn branch_off(&mut self, conditions: &[Ext]) -> Self {
        self.flush();
        let mut suffix: List<Ext> =
            conditions.iter().map(|lit| -lit).chain(self.suffix.iter().copied()).collect();
        suffix.make_set();
        let own = (suffix.len() > self.suffix.len()).then(|| Fingerprint::of(&suffix));
        Self {
            suffix,
            scopes: own.into_iter().chain(self.scopes.iter().copied()).collect(),
            ..self.sibling()
        }
    }

    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    pub fn suffix(&self) -> &[Ext] {
        &self.suffix
    }

    /// Whether every clause of this tracer holds `lit` anyway.
    pub fn is_in_suffix(&self, lit: Ext) -> bool {
        self.suffix.binary_search(&lit).is_ok()
    }

    /// Takes `chain` as the antecedents of `clause`, should that be the next one added. Leaves a spare list.
    pub fn justify(&mut self, clause: Fingerprint, chain: &mut List<Fingerprint>) {
        self.justified = Some(clause + self.scopes[0]);
        std::mem::swap(&mut self.chain, chain);
    }

    #[inline(never)]
    pub fn record(&mut self, step: Step, clause: impl IntoIterator<Item = Ext>) {
        if step == Step::Restore && self.is_branch {
            return;
        } else if self.suffix.is_empty() {
            self.clauses.push(clause);
        } else {
            let (suffix, mut is_tautology) = (&self.suffix, false);
            let clause =
                clause.into_iter().inspect(|lit| is_tautology |= suffix.binary_search(&-lit).is_ok());
            self.clauses
                .push(clause.filter(|lit| suffix.binary_search(lit).is_err()).chain(suffix.iter().copied()));
            if is_tautology {
                return self.clauses.truncate(self.steps.len());
            }
        }
        let is_justified = step == Step::Add
            && self.justified.take().is_some_and(|it| it == Fingerprint::of(&self.clauses[self.steps.len()]));
        self.antecedents.push_slice(if is_justified { &self.chain } else { &[] });
        self.steps.push(step);
        if self.clauses.items().len() + self.antecedents.items().len() >= BATCH_ITEMS
            || self.proof.is_checked()
        {
            self.flush();
        }
    }

    /// Must come before another worker gets to rely on any step recorded here.
    pub fn flush(&mut self) {
        if !self.steps.is_empty() {
            // By index, as an iterator may abandon this thread, and with it the proof whose lock it holds.
            self.proof.append(self.steps.iter().enumerate().map(|(index, &step)| Claim {
                step,
                clause: &self.clauses[index],
                antecedents: &self.antecedents[index],
                scopes: &self.scopes,
            }));
            self.steps.clear();
            self.clauses.clear();
            self.antecedents.clear();
        }
    }
}
