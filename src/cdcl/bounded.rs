//! The only literals that index a table unchecked.

use std::ops::Not;

use crate::formula::{Lit, LitTable, VarTable};

/// A literal that the core itself has stored, in a clause, a watch or the trail.
///
/// Invariant: it is below the bound of that core's tables. The core checks each literal on its way in, sizes all
/// its tables together, and renames what it has stored when it shrinks them. The type never leaves `cdcl`, where
/// no step works on two cores.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Bounded(Lit);

impl Bounded {
    /// # Safety
    /// `lit` was read from a clause, a watch or the trail of the core whose tables it will index.
    #[inline(always)]
    pub unsafe fn new(lit: Lit) -> Self {
        Self(lit)
    }
}

impl Not for Bounded {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// A literal as a key to a core's tables: checked, unless it is [`Bounded`].
pub trait LitKey: Copy + Not<Output = Self> {
    fn lit(self) -> Lit;

    #[inline(always)]
    fn entry<T>(self, table: &LitTable<T>) -> &T {
        &table[self.lit()]
    }

    #[inline(always)]
    fn entry_mut<T>(self, table: &mut LitTable<T>) -> &mut T {
        &mut table[self.lit()]
    }

    #[inline(always)]
    fn var_entry<T>(self, table: &VarTable<T>) -> &T {
        &table[self.lit().var()]
    }

    #[inline(always)]
    fn var_entry_mut<T>(self, table: &mut VarTable<T>) -> &mut T {
        &mut table[self.lit().var()]
    }
}

impl LitKey for Lit {
    #[inline(always)]
    fn lit(self) -> Lit {
        self
    }
}

impl LitKey for Bounded {
    #[inline(always)]
    fn lit(self) -> Lit {
        self.0
    }

    #[inline(always)]
    fn entry<T>(self, table: &LitTable<T>) -> &T {
        // SAFETY: the literal is below the table's bound (type invariant).
        unsafe { table.as_slice().get_unchecked(self.0.0 as usize) }
    }

    #[inline(always)]
    fn entry_mut<T>(self, table: &mut LitTable<T>) -> &mut T {
        // SAFETY: the literal is below the table's bound (type invariant).
        unsafe { table.as_mut_slice().get_unchecked_mut(self.0.0 as usize) }
    }

    #[inline(always)]
    fn var_entry<T>(self, table: &VarTable<T>) -> &T {
        // SAFETY: the literal is below the table's bound (type invariant).
        unsafe { table.as_slice().get_unchecked(self.0.var().0 as usize) }
    }

    #[inline(always)]
    fn var_entry_mut<T>(self, table: &mut VarTable<T>) -> &mut T {
        // SAFETY: the literal is below the table's bound (type invariant).
        unsafe { table.as_mut_slice().get_unchecked_mut(self.0.var().0 as usize) }
    }
}
