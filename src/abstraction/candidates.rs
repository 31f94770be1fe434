//! The caller's guesses, and what became of them.

use super::prover::Verdict;
use crate::formula::{Ext, Lit, OuterLit};
use crate::simplify::Instance;
use crate::support::{List, Map};

/// How often a candidate is tried on its neighbourhood before it is left for good.
const ATTEMPTS: u8 = 3;

/// What the solver has made of the guess that two literals are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CandidateStatus {
    /// Not settled, or never guessed.
    Open,
    /// They are equal in every model.
    Proved,
    /// Values that satisfy the gates or clauses around them tell them apart. The rest of the formula may
    /// still make them equal, so this never changes an answer either.
    Refuted,
}

#[derive(Clone, Copy)]
struct Candidate {
    pair: [OuterLit; 2],
    /// The pair in the search, during a pass in which both are there and open.
    inner: Option<[Lit; 2]>,
    attempts: u8,
}

#[derive(Clone, Default)]
pub struct Candidates {
    pending: List<Candidate>,
    refuted: Map<[OuterLit; 2], ()>,
}

impl Candidates {
    pub fn add(&mut self, instance: &mut Instance, a: Ext, b: Ext) {
        let pair = [a, b].map(|lit| instance.directory.find_or_add(lit));
        self.pending.push(Candidate { pair: canonical(pair), inner: None, attempts: 0 });
    }

    pub fn bytes(&self) -> usize {
        self.pending.bytes() + self.refuted.allocation_size()
    }

    pub fn status(&self, instance: &mut Instance, a: Ext, b: Ext) -> CandidateStatus {
        let (Some(a), Some(b)) = (instance.directory.find(a), instance.directory.find(b)) else {
            return if a == b { CandidateStatus::Proved } else { CandidateStatus::Open };
        };
        match known_relation(instance, [a, b]) {
            Some(true) => CandidateStatus::Proved,
            Some(false) => CandidateStatus::Refuted,
            None if self.refuted.contains_key(&canonical([a, b])) => CandidateStatus::Refuted,
            None => CandidateStatus::Open,
        }
    }

    /// Drops those that are settled, and looks the others up in the search. Must come before each pass.
    /// Gives the number that the pass can work on, which is none if candidates are switched off.
    pub fn refresh(&mut self, instance: &mut Instance) -> usize {
        if !instance.core.options().candidates {
            self.pending.iter_mut().for_each(|candidate| candidate.inner = None);
            return 0;
        }
        self.pending.retain(|candidate| {
            candidate.attempts < ATTEMPTS && known_relation(instance, candidate.pair).is_none()
        });
        for candidate in self.pending.iter_mut() {
            let [a, b] = candidate.pair.map(|lit| instance.inner_of(lit));
            // A fixed literal takes part as the constant.
            let settle =
                |lit: Lit| [Lit::FALSE, lit, Lit::TRUE][(instance.core.trail().root_value(lit) + 1) as usize];
            candidate.inner = a.zip(b).map(|(a, b)| [settle(a), settle(b)]);
        }
        instance.core.tick(self.pending.len() as u64);
        self.open_pairs().count()
    }

    pub fn open_pairs(&self) -> impl Iterator<Item = [Lit; 2]> {
        self.pending.iter().filter_map(|candidate| candidate.inner)
    }

    /// Marks those that the gates tell apart. They still get one try on the clauses around them.
    pub fn refute_if(&mut self, are_told_apart: impl Fn(Lit, Lit) -> bool) {
        for candidate in
            self.pending.iter_mut().filter(|it| it.inner.is_some_and(|[a, b]| are_told_apart(a, b)))
        {
            self.refuted.insert(candidate.pair, ());
            candidate.attempts = ATTEMPTS - 1;
        }
    }

    /// Passes the open pairs to `prove`, the least tried first, until it gives `None`.
    pub fn attempt(&mut self, mut prove: impl FnMut(Lit, Lit) -> Option<Verdict>) {
        for attempts in 0..ATTEMPTS {
            for candidate in self.pending.iter_mut().filter(|candidate| candidate.attempts == attempts) {
                let Some([a, b]) = candidate.inner.take() else { continue };
                let Some(verdict) = prove(a, b) else { return };
                candidate.attempts += 1;
                if verdict == Verdict::Refuted {
                    candidate.attempts = ATTEMPTS;
                    self.refuted.insert(candidate.pair, ());
                }
            }
        }
    }
}

fn canonical([a, b]: [OuterLit; 2]) -> [OuterLit; 2] {
    let first = a.min(b);
    [first, a.max(b)].map(|lit| lit.negated_if(first.is_negative()))
}

/// Whether two literals are known to be equal, or known to be opposite.
fn known_relation(instance: &mut Instance, pair: [OuterLit; 2]) -> Option<bool> {
    let [a, b] = pair.map(|lit| instance.directory.root(lit));
    if a.var() == b.var() {
        return Some(a == b);
    }
    let [a, b] =
        [a, b].map(|lit| instance.inner_of(lit).map_or(0, |inner| instance.core.trail().root_value(inner)));
    (a != 0 && b != 0).then_some(a == b)
}
