//! Polynomials in variables that are 0 or 1, modulo a power of two.

use std::hash::BuildHasher;

use ethnum::I256;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::formula::{ClauseSet, Var, VarTable};
use crate::support::{Exhausted, List};

/// Coefficients wrap round at 2^256. The modulus divides that, so wrapping changes nothing.
pub type Coefficient = I256;
pub const MAX_BITS: usize = 256;

/// The lowest bit of a word that a term with this coefficient has a part in.
pub fn lowest_bit(coefficient: Coefficient) -> usize {
    coefficient.trailing_zeros() as usize
}

/// Numbers the products of variables, each of which is a sorted list.
#[derive(Default)]
pub struct Monomials {
    factors: ClauseSet<Var>,
    index: HashTable<u32>,
}

impl Monomials {
    /// Gives its number, and whether it is new.
    pub fn insert(&mut self, monomial: &[Var]) -> (usize, bool) {
        let Self { factors, index } = self;
        let hash = FxBuildHasher.hash_one(monomial);
        if let Some(&number) = index.find(hash, |&number| factors[number as usize] == *monomial) {
            return (number as usize, false);
        }
        factors.push_slice(monomial);
        let rehash = |&number: &u32| FxBuildHasher.hash_one(&factors[number as usize]);
        index.try_reserve(1, rehash).unwrap_or_else(|_| Exhausted::Memory.raise());
        index.insert_unique(hash, factors.len() as u32 - 1, rehash);
        (factors.len() - 1, true)
    }
}

pub struct Polynomial {
    bits: u32,
    monomials: Monomials,
    /// For each monomial. It is the one of least magnitude that the modulus allows.
    coefficients: List<Coefficient>,
    /// For each variable, the monomials that it is in. Some of those may have the coefficient 0.
    occurrences: VarTable<List<u32>>,
    terms: usize,
}

impl Polynomial {
    /// Zero, modulo 2^`bits`.
    pub fn new(bits: usize, variables: usize) -> Self {
        assert!((1..=MAX_BITS).contains(&bits));
        let (monomials, coefficients) = Default::default();
        Self {
            bits: bits as u32,
            monomials,
            coefficients,
            occurrences: VarTable::filled(variables, List::new()),
            terms: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.terms
    }

    pub fn terms(&self) -> impl Iterator<Item = (&[Var], Coefficient)> {
        self.monomials.factors.iter().zip(self.coefficients.iter().copied()).filter(|term| term.1 != 0)
    }

    /// The modulus is two to the power of this.
    pub fn bits(&self) -> usize {
        self.bits as usize
    }

    /// Lowers the modulus until no more than `most` terms are left.
    pub fn narrow_to(&mut self, most: usize) {
        let mut counts = [0; MAX_BITS];
        self.terms().for_each(|(_, coefficient)| counts[lowest_bit(coefficient)] += 1);
        while self.terms > most {
            self.bits -= 1;
            self.terms -= counts[self.bits as usize];
        }
        for index in 0..self.coefficients.len() {
            self.coefficients[index] = self.reduced(self.coefficients[index]);
        }
    }

    fn reduced(&self, number: Coefficient) -> Coefficient {
        let spare = Coefficient::BITS - self.bits;
        if self.bits == 0 { Coefficient::ZERO } else { (number << spare) >> spare }
    }

    pub fn add(&mut self, monomial: &[Var], coefficient: Coefficient) {
        if self.reduced(coefficient) == 0 {
            return;
        }
        let (number, is_new) = self.monomials.insert(monomial);
        if is_new {
            self.coefficients.push(Coefficient::ZERO);
            monomial.iter().for_each(|&var| self.occurrences[var].push(number as u32));
        }
        let (old, new) =
            (self.coefficients[number], self.reduced(self.coefficients[number].wrapping_add(coefficient)));
        self.terms = self.terms + usize::from(new != 0) - usize::from(old != 0);
        self.coefficients[number] = new;
    }

    /// The number of terms that have `var`.
    pub fn count(&self, var: Var) -> usize {
        self.occurrences[var].iter().filter(|&&number| self.coefficients[number as usize] != 0).count()
    }

    /// Takes out the terms that have `var`. Gives their coefficients, and puts their other factors in `cofactors`.
    pub fn take(&mut self, var: Var, cofactors: &mut ClauseSet<Var>) -> List<Coefficient> {
        let mut taken = List::new();
        cofactors.clear();
        for &number in &self.occurrences[var] {
            let coefficient = std::mem::take(&mut self.coefficients[number as usize]);
            if coefficient != 0 {
                taken.push(coefficient);
                cofactors
                    .push(self.monomials.factors[number as usize].iter().copied().filter(|&it| it != var));
            }
        }
        self.terms -= taken.len();
        taken
    }

    /// Forgets the monomials that have gone, once they are most.
    pub fn collect_garbage(&mut self) {
        const LEAST_GARBAGE: usize = 1 << 14;
        if self.coefficients.len() > 4 * self.terms + LEAST_GARBAGE {
            let (monomials, coefficients) =
                (std::mem::take(&mut self.monomials), std::mem::take(&mut self.coefficients));
            monomials.factors.items().iter().for_each(|&var| self.occurrences[var] = List::new());
            self.terms = 0;
            monomials.factors.iter().zip(coefficients).for_each(|(monomial, it)| self.add(monomial, it));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_vanish_exactly_at_the_modulus() {
        for bits in [1, 63, 64, 129, MAX_BITS] {
            let (mut polynomial, half) = (Polynomial::new(bits, 3), Coefficient::ONE << (bits as u32 - 1));
            polynomial.add(&[Var(1), Var(2)], half);
            assert_eq!((polynomial.len(), polynomial.count(Var(2))), (1, 1));
            polynomial.add(&[Var(1), Var(2)], half);
            assert_eq!((polynomial.len(), polynomial.count(Var(2))), (0, 0));
        }
    }
}
