//! Writes in VeriPB why two words are equal.
//!
//! Each product of variables gets a variable of its own. A replacement is then a linear equation, which holds in each
//! case of the rule's few leaves. Multiples of those equations add up to the difference of the words, but for terms that
//! the modulus divides. From that the bits follow by parity, from the lowest up.

use std::fmt::{self, Display};

use super::netlist::{Netlist, Wire};
use super::polynomial::{Coefficient, Monomials, lowest_bit};
use super::rewrite::{Derivation, Replacement};
use super::rules::multiply;

use crate::cdcl::{Budget, Core, Spent};
use crate::formula::{ClauseSet, Ext, Var};
use crate::proof::Term;
use crate::support::{List, Text};

pub struct Rules {
    pub derivation: Text,
    /// Takes all of it out again, once the solver has stated the equalities as its own clauses.
    pub deletion: Text,
}

/// A literal of the proof. The certificate's own variables and labels carry its serial number.
#[derive(Clone, Copy)]
enum Name {
    Solvers(Ext),
    Own { kind: char, serial: u64, number: usize, is_negated: bool },
}

impl Name {
    fn negated(self) -> Self {
        match self {
            Self::Solvers(lit) => Self::Solvers(-lit),
            Self::Own { kind, serial, number, is_negated } => {
                Self::Own { kind, serial, number, is_negated: !is_negated }
            }
        }
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Solvers(lit) => Term(lit).fmt(f),
            Self::Own { kind, serial, number, is_negated } => {
                write!(f, "{}{kind}{serial}_{number}", if is_negated { "~" } else { "" })
            }
        }
    }
}

pub struct Certificate<'a> {
    netlist: &'a Netlist,
    core: &'a Core,
    serial: u64,
    /// The negations of what a case takes for granted. Each constraint holds only unless one of them is true.
    unless: &'a [Ext],
    monomials: Monomials,
    labels: usize,
    text: Text,
}

impl<'a> Certificate<'a> {
    pub fn new(netlist: &'a Netlist, core: &'a Core) -> Self {
        let serial = core.log().proof().map_or(0, |proof| proof.next_serial());
        let (unless, (monomials, text)) = (core.log().negated_conditions(), Default::default());
        Self { netlist, core, serial, unless, monomials, labels: 0, text }
    }

    pub fn write(
        mut self,
        bits: &[[Wire; 2]],

        derivation: &Derivation,
        budget: &mut Budget,
    ) -> Result<Rules, Spent> {
        let mut poll = || if budget.is_interrupted() { Err(Spent) } else { Ok(()) };
        self.define_invented_variables();
        for lemma in derivation.lemmas.iter().flat_map(ClauseSet::iter) {
            poll()?;
            self.label();
            self.text += "rup";
            self.clause(lemma);
            self.text += ";\n";
        }
        let mut summands = [List::new(), List::new()];
        for replacement in derivation.replacements.iter().flatten() {
            let terms = replacement.cofactors.iter().zip(&replacement.coefficients);
            for (cofactor, coefficient) in terms.filter(|term| lowest_bit(*term.1) < bits.len()) {
                poll()?;
                let mut halves = self.equation(replacement, cofactor);
                halves.rotate_left(usize::from(coefficient.is_negative()));
                summands.iter_mut().zip(halves).for_each(|(sum, half)| sum.push((half, *coefficient)));
            }
        }
        let mut bounds = summands.map(|summands| {
            let label = self.label();
            self.text += "pol";
            self.add_up(&summands);
            self.text += ";\n";
            label
        });
        for (&bit, place) in bits.iter().zip(0..) {
            bounds = self.derive_bit(bit, place, bounds);
        }
        let mut deletion = Text::default();
        (0..self.labels).for_each(|number| writeln!(deletion, "del id @{};", self.own('k', number)));
        Ok(Rules { derivation: self.text, deletion })
    }

    fn own(&self, kind: char, number: usize) -> Name {
        Name::Own { kind, serial: self.serial, number, is_negated: false }
    }

    fn name(&self, wire: Wire) -> Name {
        if self.netlist.is_invented(wire.var()) {
            let name = self.own('r', wire.var().0 as usize);
            if wire.is_negative() { name.negated() } else { name }
        } else {
            Name::Solvers(self.core.log().external(self.netlist.literal(wire)))
        }
    }

    /// Begins a line with a new label.
    fn label(&mut self) -> Name {
        let label = self.own('k', self.labels);
        self.labels += 1;
        write!(self.text, "@{label} ");
        label
    }

    /// Writes `sum >= least`, weakened by the conditions.
    fn inequality(&mut self, sum: impl Iterator<Item = (i32, Name)>, least: i32) {
        let mut slack = least.max(0);
        for (coefficient, name) in sum {
            write!(self.text, " {coefficient} {name}");
            slack += coefficient.abs();
        }
        self.unless.iter().for_each(|&lit| write!(self.text, " {slack} {}", Term(lit)));
        write!(self.text, " >= {least}");
    }

    fn clause(&mut self, wires: &[Wire]) {
        let names: List<Name> = wires.iter().map(|&wire| self.name(wire)).collect();
        self.inequality(names.iter().map(|&name| (1, name)), 1);
    }

    fn define_invented_variables(&mut self) {
        let netlist = self.netlist;
        for var in (netlist.circuit.len()..netlist.len()).map(|number| Var(number as u32)) {
            netlist.for_each_clause(var, |clause| {
                self.label();
                self.text += "red";
                self.clause(clause);
                let (name, value) = (self.name(var.positive()), clause.contains(&var.positive()));
                writeln!(self.text, " : {name} -> {};", u8::from(value));
            });
        }
    }

    /// The variable for a product, which is defined on first use. `None` for the constant 1.
    fn product(&mut self, factors: &[Var]) -> Option<Name> {
        if factors.len() < 2 {
            return factors.first().map(|var| self.name(var.positive()));
        }
        let (number, is_new) = self.monomials.insert(factors);
        let product = self.own('m', number);
        if is_new {
            let (names, count): (List<Name>, _) =
                (factors.iter().map(|it| self.name(it.positive())).collect(), factors.len());
            self.label();
            write!(self.text, "red {count} {}", product.negated());
            names.iter().for_each(|name| write!(self.text, " 1 {name}"));
            writeln!(self.text, " >= {count} : {product} -> 0;");
            self.label();
            write!(self.text, "red 1 {product}");
            names.iter().for_each(|name| write!(self.text, " 1 {}", name.negated()));
            writeln!(self.text, " >= 1 : {product} -> 1;");
        }
        Some(product)
    }

    /// Proves that `cofactor` times the variable is at least its replacement, and at most.
    fn equation(&mut self, Replacement { var, rule, .. }: &Replacement, cofactor: &[Var]) -> [Name; 2] {
        let (leaves, mut factors): (List<Var>, _) = (rule.leaves().collect(), List::new());
        multiply(cofactor, &[*var], (1, 1), &mut factors);
        let (mut sum, mut constant): (List<(i32, Name)>, _) =
            (self.product(&factors).map(|it| (1, it)).into_iter().collect(), 0);
        for term in rule.terms() {
            multiply(cofactor, &leaves, term, &mut factors);
            match self.product(&factors) {
                Some(name) => sum.push((-term.0, name)),
                None => constant += term.0,
            }
        }
        let cases: List<Var> =
            rule.deciding_leaves().into_iter().filter(|it| !cofactor.contains(it)).collect();
        [1, -1].map(|sign| {
            let label = self.label();
            self.text += "pbc";
            self.inequality(
                sum.iter().map(|&(coefficient, name)| (sign * coefficient, name)),
                sign * constant,
            );
            self.text += " : subproof\n";
            // Where a factor is false, so are all products.
            for &factor in cofactor {
                let name = self.name(factor.positive());
                writeln!(self.text, "rup 1 {name} >= 1;");
            }
            self.refute_by_cases(&mut List::new(), &cases);
            self.text += "qed;\n";
            label
        })
    }

    /// Shows that the variables of `assumed` cannot all be true, whatever values the `cases` have.
    fn refute_by_cases(&mut self, assumed: &mut List<Name>, cases: &[Var]) {
        for (index, var) in cases.iter().enumerate() {
            assumed.push(self.name(var.positive()));
            self.refute_by_cases(assumed, &cases[index + 1..]);
            assumed.pop();
        }
        self.text += "rup";
        assumed.iter().for_each(|name| write!(self.text, " 1 {}", name.negated()));
        self.text += " >= 1;\n";
    }

    /// In halves, so that the checker adds no long sum to each short one.
    fn add_up(&mut self, summands: &[(Name, Coefficient)]) {
        if let [(label, coefficient)] = summands {
            write!(self.text, " @{label} {} *", coefficient.unsigned_abs());
        } else if !summands.is_empty() {
            let (left, right) = summands.split_at(summands.len() / 2);
            [left, right].into_iter().for_each(|half| self.add_up(half));
            self.text += " +";
        }
    }

    /// The two `bounds` say that the words' difference from this bit up is a multiple of the modulus. It would be an
    /// odd multiple of this bit's weight if the bits differed. Gives the bounds for the bits above.
    fn derive_bit(&mut self, [x, y]: [Wire; 2], place: u32, bounds: [Name; 2]) -> [Name; 2] {
        let weight = ethnum::U256::ONE << place;
        [0, 1].map(|side| {
            let (true_bit, false_bit) = if side == 0 { (x, y) } else { (y, x) };
            let (one, zero, tie) = (self.name(true_bit), self.name(false_bit), self.label());
            self.text += "pbc";
            self.clause(&[!true_bit, false_bit]);
            writeln!(self.text, " : subproof\nrup 1 {one} 1 {} >= 2;", zero.negated());
            write!(self.text, "pol @{} {} {zero} + {weight} * + {weight} d 2 d", bounds[side], one.negated());
            writeln!(self.text, " @{} -1 {weight} * + {weight} d 2 d +;\nrup >= 1;\nqed;", bounds[1 - side]);
            let rest = self.label();
            writeln!(self.text, "pol @{} @{tie} {weight} * +;", bounds[side]);
            rest
        })
    }
}
