//! The three numberings of variables.
//!
//! | Numbering | Who uses it | Shape |
//! |---|---|---|
//! | [`Ext`] | callers, proofs, other workers | sparse, never changes |
//! | [`OuterLit`] | equivalence classes, removed clauses | dense, never changes |
//! | [`Lit`] | search and simplification | dense, renumbered by compaction |

use std::ops::Not;

use crate::support::{Key, Table, checkpoint_at};

/// A DIMACS literal. The caller owns the variables up to `i32::MAX`; invented ones lie above.
pub type Ext = i64;

/// The largest variable that belongs to the caller.
pub const LAST_CALLER_VAR: u32 = i32::MAX as u32;

/// The most variables that one solver holds, so that a literal fits 31 bits. Unit tests get a limit they can reach.
pub const MAX_VARIABLES: usize = if cfg!(test) { 1 << 18 } else { (1 << 30) - 8 };

/// The most literals of one clause, repeats included. It bounds what a clause that is never closed can cost.
pub const MAX_CLAUSE_LEN: usize = 1 << 26;
pub const CLAUSE_TOO_LONG: &str = "a clause may have at most 2^26 literals";

pub fn is_invented(lit: Ext) -> bool {
    lit.unsigned_abs() > u64::from(LAST_CALLER_VAR)
}

macro_rules! dense_numbering {
    ($var:ident, $lit:ident) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $var(pub u32);

        /// Twice the variable, plus one if negated.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $lit(pub u32);

        impl $var {
            #[inline(always)]
            pub fn positive(self) -> $lit {
                $lit(self.0 << 1)
            }
        }

        impl $lit {
            #[inline(always)]
            pub fn var(self) -> $var {
                $var(self.0 >> 1)
            }

            #[inline(always)]
            pub fn is_negative(self) -> bool {
                self.0 & 1 == 1
            }

            #[inline(always)]
            pub fn negated_if(self, negate: bool) -> Self {
                Self(self.0 ^ u32::from(negate))
            }
        }

        impl Not for $lit {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                Self(self.0 ^ 1)
            }
        }

        impl Key for $var {
            const PER_VARIABLE: usize = 1;

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Key for $lit {
            const PER_VARIABLE: usize = 2;

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

dense_numbering!(Var, Lit);
dense_numbering!(OuterVar, OuterLit);

impl Var {
    /// The literal of this variable that is true when the variable has `value`.
    #[inline(always)]
    pub fn with_value(self, value: bool) -> Lit {
        self.positive().negated_if(!value)
    }

    pub fn both(self) -> [Lit; 2] {
        [self.positive(), !self.positive()]
    }
}

impl Lit {
    /// Inner variable 0 is a constant, so a fixed variable can be mapped like any other.
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
}

pub type VarTable<T> = Table<Var, T>;
pub type LitTable<T> = Table<Lit, T>;

/// The variables `0..count`.
pub fn variables(count: usize) -> impl DoubleEndedIterator<Item = Var> + Clone + use<> {
    (0..count as u32).inspect(|&index| checkpoint_at(index)).map(Var)
}

/// Both literals of the variables `0..count`.
pub fn literals(count: usize) -> impl DoubleEndedIterator<Item = Lit> + Clone + use<> {
    (0..2 * count as u32).inspect(|&index| checkpoint_at(index)).map(Lit)
}
