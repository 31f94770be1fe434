//! The current assignment, in the order it was made.
//!
//! With chronological backtracking (Nadel and Ryvchin, SAT 2018) a literal may stand behind literals of
//! higher levels. It then survives their removal, and is propagated again.

use super::ClauseRef;
use super::bounded::{Bounded, LitKey};
use crate::formula::{Lit, LitTable, Var, VarTable};
use crate::support::List;

/// Why a literal is true, packed in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason(u32);

pub enum Cause {
    /// A decision, a root unit, or a propagator's literal that is not yet explained.
    None,
    /// A binary clause with this other literal.
    Binary(Lit),
    Long(ClauseRef),
}

impl Reason {
    pub const NONE: Self = Self(u32::MAX);
    /// An external propagator implied the literal, and will give the clause when asked.
    pub const LAZY: Self = Self(u32::MAX - 1);
    const BINARY_TAG: u32 = 1 << 31;

    #[inline(always)]
    pub fn binary(other: Lit) -> Self {
        Self(other.0 | Self::BINARY_TAG)
    }

    #[inline(always)]
    pub fn long(clause: ClauseRef) -> Self {
        Self(clause.0)
    }

    #[inline(always)]
    pub fn cause(self) -> Cause {
        match self.0 {
            word if word < Self::BINARY_TAG => Cause::Long(ClauseRef(word)),
            word if word < Self::LAZY.0 => Cause::Binary(Lit(word ^ Self::BINARY_TAG)),
            _ => Cause::None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Assignment {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

#[derive(Clone, Default)]
pub struct Trail {
    /// 1 for true, -1 for false, 0 for open.
    pub(super) values: LitTable<i8>,
    assignments: VarTable<Assignment>,
    /// The first `len` entries count. A variable is assigned once, so one slot for each is enough.
    lits: VarTable<Lit>,
    len: usize,
    /// Where each level above the root starts.
    starts: List<u32>,
    pub(super) propagated: usize,
    /// The literals that backtracks in a row have each kept, and so handed to propagation again.
    pub(super) revisits: usize,
    /// How far back the trail has been cut since a propagator last looked.
    pub(super) shortest: usize,
    pub(super) lowest_level: u32,
    /// The same since the native constraints did.
    pub(super) shortest_for_natives: usize,
}

impl Trail {
    #[inline]
    pub(super) fn resize(&mut self, variables: usize) {
        self.values.resize(variables, 0);
        self.assignments.resize(variables, Assignment { level: 0, position: 0, reason: Reason::NONE });
        self.lits.resize(variables, Lit::TRUE);
    }

    #[inline(always)]
    pub fn variables(&self) -> usize {
        self.assignments.variables()
    }

    #[inline(always)]
    pub fn value(&self, lit: impl LitKey) -> i8 {
        *lit.entry(&self.values)
    }

    #[inline(always)]
    pub fn is_true(&self, lit: impl LitKey) -> bool {
        self.value(lit) > 0
    }

    #[inline(always)]
    pub fn is_false(&self, lit: impl LitKey) -> bool {
        self.value(lit) < 0
    }

    #[inline(always)]
    pub fn is_open(&self, lit: impl LitKey) -> bool {
        self.value(lit) == 0
    }

    /// The value that `lit` has at the root, or 0.
    #[inline(always)]
    pub fn root_value(&self, lit: Lit) -> i8 {
        if self.values[lit] != 0 && self.level_of(lit) == 0 { self.values[lit] } else { 0 }
    }

    #[inline(always)]
    pub fn assignment(&self, var: Var) -> &Assignment {
        &self.assignments[var]
    }

    #[inline(always)]
    pub(super) fn assignment_of(&self, lit: impl LitKey) -> &Assignment {
        lit.var_entry(&self.assignments)
    }

    #[inline(always)]
    pub fn level_of(&self, lit: impl LitKey) -> u32 {
        self.assignment_of(lit).level
    }

    #[inline(always)]
    pub fn reason_of(&self, lit: Lit) -> Reason {
        self.assignments[lit.var()].reason
    }

    pub(super) fn set_reason(&mut self, lit: Lit, reason: Reason) {
        self.assignments[lit.var()].reason = reason;
    }

    #[inline(always)]
    pub fn level(&self) -> u32 {
        self.starts.len() as u32
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn lits(&self) -> &[Lit] {
        // SAFETY: `len` never passes the number of variables, which is the table's length.
        unsafe { self.lits.as_slice().get_unchecked(..self.len) }
    }

    #[inline(always)]
    pub(super) fn bounded_from(&self, position: usize) -> impl Iterator<Item = Bounded> {
        // SAFETY: they are read from the trail.
        self.lits()[position..].iter().map(|&lit| unsafe { Bounded::new(lit) })
    }

    #[inline(always)]
    pub fn is_complete(&self) -> bool {
        self.len == self.variables()
    }

    pub fn is_propagated(&self) -> bool {
        self.propagated == self.len
    }

    /// The length that the trail had before `level` was opened.
    #[inline(always)]
    pub fn start_of(&self, level: u32) -> usize {
        self.starts[level as usize - 1] as usize
    }

    /// The decision of `level`, which must not be an empty level.
    pub fn decision(&self, level: u32) -> Lit {
        self.lits()[self.start_of(level)]
    }

    #[inline(always)]
    pub(super) fn open_level(&mut self) {
        self.starts.push(self.len as u32);
    }

    #[inline(always)]
    pub(super) fn decide(&mut self, lit: Lit) {
        self.open_level();
        self.assign(lit, self.level(), Reason::NONE);
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, lit: impl LitKey, level: u32, reason: Reason) {
        debug_assert!(self.is_open(lit) && level <= self.level());
        *lit.entry_mut(&mut self.values) = 1;
        *(!lit).entry_mut(&mut self.values) = -1;
        *lit.var_entry_mut(&mut self.assignments) = Assignment { level, position: self.len as u32, reason };
        self.lits[Var(self.len as u32)] = lit.lit();
        self.len += 1;
    }

    /// Undoes the levels above `level`, reporting each literal that becomes open.
    #[inline(always)]
    pub(super) fn retract_with(&mut self, level: u32, mut opened: impl FnMut(Bounded)) {
        if level >= self.level() {
            return;
        }
        let start = self.start_of(level + 1);
        let mut kept = start as u32;
        for position in start..self.len {
            let lit = self.lits[Var(position as u32)];
            // SAFETY: it was read from the trail.
            let bounded = unsafe { Bounded::new(lit) };
            if self.level_of(bounded) > level {
                *bounded.entry_mut(&mut self.values) = 0;
                *(!bounded).entry_mut(&mut self.values) = 0;
                opened(bounded);
            } else {
                self.assignments[lit.var()].position = kept;
                self.lits[Var(kept)] = lit;
                kept += 1;
            }
        }
        self.len = kept as usize;
        self.revisits = if self.len == start { 0 } else { self.revisits + self.len - start };
        self.starts.truncate(level as usize);
        self.propagated = self.propagated.min(start);
        self.shortest = self.shortest.min(start);
        self.shortest_for_natives = self.shortest_for_natives.min(start);
        self.lowest_level = self.lowest_level.min(level);
    }
}
