//! The name by which every worker can cite a clause: a hash of its set of literals.

use std::iter::Sum;
use std::ops::{Add, Sub};

use crate::formula::Ext;

/// The sum of a key for each literal, so that literals can be added and taken away. Its lowest bit is always 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub u64);

impl Fingerprint {
    pub const EMPTY: Self = Self(0);

    #[inline(always)]
    pub fn of_literal(lit: Ext) -> Self {
        let mix = |bits: u64, odd: u64| (bits ^ bits >> 32).wrapping_mul(odd);
        let bits = mix((lit as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15), 0xD6E8_FEB8_6659_FD93);
        let bits = mix(bits, 0xC2B2_AE3D_27D4_EB4F);
        Self((bits ^ bits >> 32) & !1)
    }

    #[inline]
    pub fn of(clause: &[Ext]) -> Self {
        clause.iter().map(|&lit| Self::of_literal(lit)).sum()
    }
}

impl Add for Fingerprint {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Fingerprint {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Sum for Fingerprint {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::EMPTY, Add::add)
    }
}
