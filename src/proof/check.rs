//! In debug builds, checks each derived clause at once, so that a wrong one fails where it is made.

use super::elaborate::Elaborator;
use super::tracer::Claim;
use super::{Fingerprint, Step};
use crate::formula::Ext;

/// Checking is slow, and faults show in small runs too. So it ends after this many literals.
const MAX_LITERALS: usize = 50_000;

pub struct Checker {
    elaborator: Option<Box<Elaborator>>,
    literals: usize,
}

impl Checker {
    pub fn new() -> Self {
        Self { elaborator: cfg!(debug_assertions).then(Box::default), literals: 0 }
    }

    pub fn is_on(&self) -> bool {
        self.elaborator.is_some()
    }

    #[inline]
    pub fn check(&mut self, step: Step, clause: &[Ext]) {
        let Some(elaborator) = self.elaborator.as_mut().filter(|_| cfg!(debug_assertions)) else { return };
        let is_tautology = || clause.len() < 100 && clause.iter().any(|lit| clause.contains(&-lit));
        assert!(step != Step::Add || !is_tautology(), "{clause:?} is a tautology, which checkers refuse");
        let claim = Claim { step, clause, antecedents: &[], scopes: &[Fingerprint::EMPTY] };
        assert!(elaborator.take(claim, &mut |_| Ok(())).is_ok(), "{clause:?} does not follow");
        self.literals += clause.len();
        self.elaborator.take_if(|_| self.literals > MAX_LITERALS);
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "[1] does not follow")]
    fn a_clause_that_does_not_follow_is_caught() {
        let mut checker = Checker::new();
        checker.check(Step::Input, &[-1, 2]);
        checker.check(Step::Add, &[1]);
    }
}
