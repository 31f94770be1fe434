//! What a variable is replaced by: a polynomial that equals it in every model.

use super::adders::{Adder, Adders};
use super::netlist::{Cell, Netlist, Wire};
use super::ripple::Ripples;
use crate::circuit::TABLE_INPUTS;
use crate::formula::{Lit, Var};
use crate::support::List;

#[derive(Clone, Copy)]
pub enum Rule {
    Function(Cell),
    /// The sum is the operands less twice the carry. The next column has that carry too, so it cancels.
    Sum(Adder),
}

/// A small coefficient, and a bit for each of the rule's leaves that is a factor.
pub type RuleTerm = (i32, u8);

impl Rule {
    /// `None` for an input.
    pub fn of(var: Var, netlist: &Netlist, adders: &Adders, ripples: &Ripples) -> Option<Self> {
        if let Some(guess) = ripples.guess_for(var) {
            Some(Self::Function(Cell::new(&[guess.wire], |columns| columns[0])))
        } else if let Some(&adder) = adders.of_sum(var) {
            Some(Self::Sum(adder))
        } else {
            adders.shortcut(var).map(|cut| cut.cell()).or(netlist.cell(var).copied()).map(Self::Function)
        }
    }

    /// The variables of its polynomial.
    pub fn leaves(&self) -> impl Iterator<Item = Var> + use<> {
        let mut leaves = [Lit::TRUE.var(); TABLE_INPUTS];
        match self {
            Self::Function(cell) => leaves[..cell.inputs().len()].copy_from_slice(cell.inputs()),
            Self::Sum(adder) => {
                leaves.iter_mut().zip(summands(adder)).for_each(|(leaf, it)| *leaf = it.0.var())
            }
        }
        leaves.into_iter().filter(|&leaf| leaf != Lit::TRUE.var())
    }

    /// The leaves that decide all others, and the variable itself, by unit propagation.
    pub fn deciding_leaves(&self) -> List<Var> {
        let is_carry = |leaf: Var| matches!(self, Self::Sum(adder) if adder.carry.var() == leaf);
        self.leaves().filter(|&leaf| !is_carry(leaf)).collect()
    }

    pub fn terms(&self) -> List<RuleTerm> {
        let mut coefficients = [0; 1 << TABLE_INPUTS];
        match self {
            // From the values to the coefficients, one variable at a time: the Moebius transform.
            Self::Function(cell) => {
                let rows = 1 << cell.inputs().len();
                (0..rows).for_each(|row| coefficients[row] = (cell.table >> row & 1) as i32);
                for bit in (0..cell.inputs().len()).map(|at| 1 << at) {
                    (0..rows)
                        .filter(|row| row & bit != 0)
                        .for_each(|row| coefficients[row] -= coefficients[row ^ bit]);
                }
            }
            Self::Sum(adder) => {
                // A negated wire is one less its variable.
                let sign = |wire: Wire| if wire.is_negative() { -1 } else { 1 };
                let mut place = 0;
                coefficients[0] = i32::from(adder.sum.is_negative());
                for (wire, weight) in summands(adder).map(|(wire, weight)| (wire, weight * sign(adder.sum))) {
                    let is_constant = wire.var() == Lit::TRUE.var();
                    coefficients[0] += weight * i32::from(wire.is_negative());
                    coefficients[if is_constant { 0 } else { 1 << place }] += weight * sign(wire);
                    place += u32::from(!is_constant);
                }
            }
        }
        coefficients.into_iter().zip(0..).filter(|term| term.0 != 0).collect()
    }
}

fn summands(adder: &Adder) -> [(Wire, i32); 4] {
    let [a, b, c] = adder.operands;
    [(a, 1), (b, 1), (c, 1), (adder.carry, -2)]
}

/// Makes `product` the monomial of `cofactor` and the `leaves` that a term has.
pub fn multiply(cofactor: &[Var], leaves: &[Var], term: RuleTerm, product: &mut List<Var>) {
    product.assign(cofactor);
    product.extend(leaves.iter().zip(0..).filter(|(_, at)| term.1 >> at & 1 == 1).map(|(&leaf, _)| leaf));
    product.make_set();
}
