//! Watch lists. Binary clauses live here and nowhere else.

use super::bounded::Bounded;
use super::{ClauseRef, LitLists};
use crate::formula::{Lit, literals};

const BINARY: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(8))]
pub struct Watch {
    /// Another literal of the clause: while it is true, the clause need not be looked at.
    blocker: Lit,
    clause: u32,
}

impl Watch {
    #[inline(always)]
    pub fn blocker(self) -> Lit {
        self.blocker
    }

    #[inline(always)]
    pub(super) fn binary(other: Lit) -> Self {
        Self { blocker: other, clause: BINARY }
    }

    #[inline(always)]
    pub(super) fn long(blocker: Lit, clause: ClauseRef) -> Self {
        Self { blocker, clause: clause.0 }
    }

    #[inline(always)]
    pub(super) fn bounded_blocker(self) -> Bounded {
        // SAFETY: it is read from a watch, which only the core makes.
        unsafe { Bounded::new(self.blocker) }
    }

    #[inline(always)]
    pub fn is_binary(self) -> bool {
        self.clause == BINARY
    }

    #[inline(always)]
    pub fn clause(self) -> Option<ClauseRef> {
        (!self.is_binary()).then_some(ClauseRef(self.clause))
    }

    /// The watch's clause, or if `is_unwanted` the arena's first, without a branch: an address to prefetch.
    #[inline(always)]
    pub(super) fn clause_or_first(self, is_unwanted: bool) -> ClauseRef {
        ClauseRef(std::hint::select_unpredictable(is_unwanted, 0, self.clause))
    }
}

/// A watch that its blocker does not excuse.
#[derive(Clone, Copy, Default)]
pub(super) struct Visit {
    pub watch: Watch,
    pub falsified: Bounded,
}

/// For each literal, the clauses in which it is watched.
pub type Watches = LitLists<Watch>;

impl Watches {
    /// The other literal of each binary clause that holds `lit`.
    #[inline]
    pub fn partners(&self, lit: Lit) -> impl Iterator<Item = Lit> + Clone {
        self.of(lit).iter().filter(|watch| watch.is_binary()).map(|watch| watch.blocker)
    }

    /// Every binary clause, once.
    pub fn binaries(&self) -> impl Iterator<Item = [Lit; 2]> + Clone {
        literals(self.variables()).flat_map(|lit| {
            self.prefetch_after(lit);
            self.partners(lit).filter(move |&other| lit < other).map(move |other| [lit, other])
        })
    }

    #[inline]
    pub(super) fn watch_long(&mut self, lits: &[Lit], clause: ClauseRef) {
        self.push(lits[0], Watch::long(lits[1], clause));
        self.push(lits[1], Watch::long(lits[0], clause));
    }

    #[inline]
    pub(super) fn watch_binary(&mut self, a: Lit, b: Lit) {
        self.push(a, Watch::binary(b));
        self.push(b, Watch::binary(a));
    }

    pub(super) fn remove_long(&mut self, lit: Lit, clause: ClauseRef) {
        self.remove(lit, |watch| watch.clause() == Some(clause));
    }

    pub(super) fn remove_binary(&mut self, lit: Lit, other: Lit) {
        self.remove(lit, |watch| *watch == Watch::binary(other));
    }
}
