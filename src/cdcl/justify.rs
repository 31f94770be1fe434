//! The one place that turns antecedents into a step of the proof.
//!
//! A technique names the clauses that lead to its conclusion, in order. Whatever else they need, the trail knows:
//! the reasons of their false literals, and unit clauses for those that are false at the root.

use super::{Arena, Cause, ClauseRef, Conflict, Core, Trail};
use crate::formula::{ClauseSet, Lit, LitTable};
use crate::proof::Fingerprint;
use crate::support::List;

/// In a key: the literal is false at this point of the argument. On the stack: a literal, not a fingerprint.
const TAG: u64 = 1;

/// Scratch space, which only a core whose proof has hints fills.
#[derive(Default)]
pub struct Citations {
    /// The fingerprint of each literal. One that every clause of this proof holds anyway has none, and is false.
    keys: LitTable<u64>,
    falsified: List<Lit>,
    /// False literals that are still to be explained, and under them the clauses that wait for that.
    stack: List<u64>,
    chain: List<Fingerprint>,
}

impl Citations {
    /// Makes keys for the literals that lack one. `key` gives `None` for those that the proof takes as false.
    pub(super) fn extend(&mut self, variables: usize, key: impl Fn(Lit) -> Option<Fingerprint>) {
        let known = 2 * self.keys.variables() as u32;
        self.keys.resize(variables, 0);
        (known..2 * variables as u32)
            .map(Lit)
            .for_each(|lit| self.keys[lit] = key(lit).map_or(TAG, |key| key.0));
    }

    #[inline(always)]
    fn key(&self, lit: Lit) -> Fingerprint {
        Fingerprint(self.keys[lit] & !TAG)
    }

    #[inline(always)]
    fn is_false(&self, lit: Lit) -> bool {
        self.keys[lit] & TAG != 0
    }

    #[inline(always)]
    fn falsify(&mut self, lit: Lit) {
        self.keys[lit] |= TAG;
        self.falsified.push(lit);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Open,
    /// A cited clause is false.
    Complete,
    /// A cited clause does not propagate, so the proof must find the hints itself.
    Broken,
}

/// An argument by unit propagation, from the negation of a conclusion to a conflict.
pub struct Argument<'c> {
    trail: &'c Trail,
    arena: &'c Arena,
    citations: &'c mut Citations,
    standing: Standing,
}

impl Core {
    /// Says why `conclusion` holds, before it is added. `cite` only runs if the proof has hints.
    #[inline(always)]
    pub fn justify(&mut self, conclusion: &[Lit], cite: impl FnOnce(&mut Argument)) {
        self.justify_if(true, || conclusion.iter().copied(), cite);
    }

    /// The same from `premises` in any order, which need not suffice. Tells whether they do.
    pub fn justify_from(&mut self, conclusion: &[Lit], premises: &ClauseSet<Lit>) -> bool {
        self.log.wants_hints() && self.argue(conclusion.iter().copied(), |why| why.cite_units_among(premises))
    }

    /// The same for a conclusion that is not at hand, and may not be drawn.
    #[inline(always)]
    pub fn justify_if<I: Iterator<Item = Lit>>(
        &mut self,
        is_drawn: bool,
        conclusion: impl FnOnce() -> I,
        cite: impl FnOnce(&mut Argument),
    ) {
        if self.log.wants_hints() && is_drawn {
            self.argue(conclusion(), cite);
        }
    }

    #[inline(never)]
    fn argue(&mut self, conclusion: impl Iterator<Item = Lit>, cite: impl FnOnce(&mut Argument)) -> bool {
        let (citations, tracer) = self.log.citations();
        let mut fingerprint = Fingerprint::EMPTY;
        for lit in conclusion {
            if !citations.is_false(lit) {
                fingerprint = fingerprint + citations.key(lit);
                citations.falsify(lit);
            }
        }
        citations.chain.clear();
        let mut argument =
            Argument { trail: &self.trail, arena: &self.arena, citations, standing: Standing::Open };
        cite(&mut argument);
        let is_complete = argument.standing == Standing::Complete;
        if is_complete {
            tracer.justify(fingerprint, &mut citations.chain);
        }
        citations.falsified.iter().for_each(|&lit| citations.keys[lit] &= !TAG);
        citations.falsified.clear();
        is_complete
    }
}

impl<'c> Argument<'c> {
    pub fn literals_of(&self, clause: ClauseRef) -> &'c [Lit] {
        &self.arena[clause].lits
    }

    /// Cites a clause of the proof, which is now false or has one literal left. One that is true is passed over.
    pub fn cite(&mut self, clause: &[Lit]) {
        let citations = &mut *self.citations;
        if self.standing != Standing::Open || clause.iter().any(|&lit| citations.is_false(!lit)) {
            return;
        }
        let mut implied = None;
        citations.stack.assign(&[clause.iter().map(|&lit| citations.key(lit)).sum::<Fingerprint>().0]);
        for &lit in clause {
            if citations.is_false(lit) {
                continue;
            } else if self.trail.is_false(lit) {
                citations.stack.push(u64::from(lit.0) << 1 | TAG);
            } else if implied.replace(lit).is_some() {
                self.standing = Standing::Broken;
            }
        }
        match (self.standing == Standing::Open && self.follow_reasons(), implied) {
            (false, _) => self.standing = Standing::Broken,
            (true, None) => self.standing = Standing::Complete,
            (true, Some(implied)) => self.citations.falsify(!implied),
        }
    }

    pub fn cite_clause(&mut self, clause: ClauseRef) {
        self.cite(self.literals_of(clause));
    }

    pub fn cite_conflict(&mut self, conflict: Conflict) {
        match conflict {
            Conflict::Binary(lits) => self.cite(&lits),
            Conflict::Long(clause) => self.cite_clause(clause),
        }
    }

    /// Cites the clause that made `lit` true on the trail.
    pub fn cite_reason(&mut self, lit: Lit) {
        match self.trail.reason_of(lit).cause() {
            Cause::Binary(other) => self.cite(&[lit, other]),
            Cause::Long(clause) => self.cite_clause(clause),
            Cause::None if self.trail.level_of(lit) == 0 => self.cite(&[lit]),
            Cause::None => {}
        }
    }

    /// Cites whichever of `premises` has at most one literal left, for as long as there is one.
    fn cite_units_among(&mut self, premises: &ClauseSet<Lit>) {
        let mut cited = usize::MAX;
        while self.standing == Standing::Open
            && std::mem::replace(&mut cited, self.citations.chain.len()) != cited
        {
            for premise in premises.iter() {
                let is_left = |&&lit: &&Lit| !self.citations.is_false(lit) && !self.trail.is_false(lit);
                if premise.iter().filter(is_left).nth(1).is_none() {
                    self.cite(premise);
                }
            }
        }
    }

    /// Works off the stack, depth first, so that each clause comes after those it depends on.
    /// False if that leads to a decision that the conclusion lacks.
    fn follow_reasons(&mut self) -> bool {
        let Self { trail, arena, citations, .. } = self;
        while let Some(item) = citations.stack.pop() {
            let lit = Lit((item >> 1) as u32);
            if item & TAG == 0 {
                citations.chain.push(Fingerprint(item));
                continue;
            } else if citations.is_false(lit) {
                continue;
            } else if citations.is_false(!lit) {
                return false;
            }
            citations.falsify(lit);
            let (assignment, implied) = (trail.assignment(lit.var()), citations.key(!lit));
            match assignment.reason.cause() {
                _ if assignment.level == 0 => citations.chain.push(implied),
                Cause::None => return false,
                Cause::Binary(other) => {
                    citations.stack.push((implied + citations.key(other)).0);
                    citations.stack.push(u64::from(other.0) << 1 | TAG);
                }
                Cause::Long(reason) => {
                    let (lits, start) = (&arena[reason].lits, citations.stack.len());
                    citations.stack.resize(start + 1 + lits.len(), 0);
                    let (stack, mut pushed, mut sum) = (&mut citations.stack[start..], 1, Fingerprint::EMPTY);
                    // Without a branch, since no one can predict which literals are known already.
                    for &other in lits {
                        let key = citations.keys[other];
                        sum = sum + Fingerprint(key & !TAG);
                        stack[pushed] = u64::from(other.0) << 1 | TAG;
                        pushed += usize::from((key & TAG == 0) & (other != !lit));
                    }
                    stack[0] = sum.0;
                    citations.stack.truncate(start + pushed);
                }
            }
        }
        true
    }
}
