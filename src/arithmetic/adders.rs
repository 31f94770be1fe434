//! Half and full adders: an XOR and a majority of the same two or three wires.

use super::cuts::{self, Cut};
use super::netlist::{Netlist, Wire, majority};
use crate::cdcl::{Budget, Spent};
use crate::circuit::{COLUMNS, Table, negated_if};
use crate::formula::{ClauseSet, Lit, Var, VarTable, variables};
use crate::support::{List, Map};

/// The operands add up to the sum and twice the carry. The last operand of a half adder is a constant.
#[derive(Clone, Copy)]
pub struct Adder {
    pub operands: [Wire; 3],
    pub sum: Wire,
    pub carry: Wire,
}

impl Adder {
    pub fn is_full(&self) -> bool {
        self.operands.iter().all(|operand| operand.var() != Lit::TRUE.var())
    }
}

/// A wire, the operands that it is the majority of, and the cut that shows it.
type Carry = (Wire, [Wire; 3], Cut);

pub struct Adders {
    /// For each variable, the adder that it is the sum of.
    of_sum: VarTable<Option<Adder>>,
    /// The shortest cut that makes it an XOR, or else one that makes it a carry or a multiplexer.
    shortcuts: VarTable<Option<Cut>>,
    /// The XORs that it is a leaf of.
    xors_of: ClauseSet<(Var, Cut)>,
}

impl Adders {
    pub fn find(netlist: &Netlist, budget: &mut Budget) -> Result<Self, Spent> {
        let (cuts, count) = (cuts::enumerate(netlist, budget)?, netlist.len());
        let all = || variables(count).flat_map(|var| cuts[var.0 as usize].iter().map(move |&cut| (var, cut)));
        let xors: List<(Var, Cut)> = all().filter(|(_, cut)| cut.is_xor()).collect();
        let mut carries: Map<[Var; 3], List<Carry>> = Map::default();
        carries.extend(xors.iter().map(|(_, cut)| (cut.key(), List::new())));
        let mut shortcuts = VarTable::filled(count, None);
        for (var, cut) in all() {
            budget.pay(1)?;
            if let Some((is_positive, operands)) = as_carry(cut) {
                shortcuts[var] = shortcuts[var].or((cut.leaves().len() == 3).then_some(cut));
                if carries.contains_key(&cut.key()) {
                    carries.entry(cut.key()).or_default().push((var.with_value(is_positive), operands, cut));
                }
            } else if shortcuts[var].is_none() && cut.is_multiplexer() {
                shortcuts[var] = Some(cut);
            }
        }
        let mut of_sum: VarTable<Option<Adder>> = VarTable::filled(count, None);
        for &(var, cut) in xors.iter().rev() {
            budget.pay(2)?;
            shortcuts[var] = Some(cut);
            // An AND that only serves to build the XOR is no carry.
            let is_used = |carry: Wire| netlist.readers(carry.var()) != [var];
            let Some(&(carry, operands, carry_cut)) = carries[&cut.key()].iter().find(|it| is_used(it.0))
            else {
                continue;
            };
            let is_flipped =
                operands.iter().filter(|it| it.is_negative() != (it.var() == Var(0))).count() % 2;
            let sum = var.with_value(cut.table() & 1 == is_flipped as u64);
            if of_sum[var].is_none() {
                // Its gate may read the sum, which is replaced by way of the carry.
                (of_sum[var], shortcuts[carry.var()]) =
                    (Some(Adder { operands, sum, carry }), Some(carry_cut));
            }
        }
        let xors_of = ClauseSet::grouped(count, |add| {
            xors.iter().for_each(|&xor| xor.1.leaves().iter().for_each(|leaf| add(leaf.0 as usize, xor)));
        });
        Ok(Self { of_sum, shortcuts, xors_of })
    }

    /// Notes an adder of invented variables.
    pub fn add(&mut self, adder: Adder, netlist: &Netlist) {
        self.of_sum.resize(netlist.len(), None);
        self.shortcuts.resize(netlist.len(), None);
        self.of_sum[adder.sum.var()] = Some(adder);
    }

    pub fn of_sum(&self, var: Var) -> Option<&Adder> {
        self.of_sum[var].as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Adder> {
        self.of_sum.as_slice().iter().flatten()
    }

    pub fn shortcut(&self, var: Var) -> Option<Cut> {
        self.shortcuts[var]
    }

    pub fn xors_of(&self, leaf: Var) -> &[(Var, Cut)] {
        if (leaf.0 as usize) < self.xors_of.len() { &self.xors_of[leaf.0 as usize] } else { &[] }
    }

    /// The adders of the circuit that `var` is an operand of.
    pub fn reading(&self, var: Var) -> impl Iterator<Item = &Adder> {
        self.xors_of(var).iter().filter_map(move |(sum, cut)| {
            let is_this_cut =
                |adder: &&Adder| cut.leaves().iter().zip(adder.operands).all(|it| *it.0 == it.1.var());
            self.of_sum(*sum).filter(is_this_cut).filter(|adder| adder.is_full() == (cut.leaves().len() == 3))
        })
    }
}

/// The operands of which a cut is the carry, and whether it is that as it stands or negated.
fn as_carry(cut: Cut) -> Option<(bool, [Wire; 3])> {
    let (leaves, ones) = (cut.leaves(), cut.table().count_ones());
    let is_positive = match leaves.len() {
        2 if ones.abs_diff(Table::BITS / 2) == Table::BITS / 4 => ones < Table::BITS / 2,
        3 if ones == Table::BITS / 2 => true,
        _ => return None,
    };
    let table = negated_if(cut.table(), !is_positive);
    // An operand's sign is the one that is true in most of the rows where the carry is.
    let signs = [0, 1, 2].map(|at| 2 * (table & COLUMNS[at]).count_ones() > table.count_ones());
    let [a, b, c] =
        [0, 1, 2].map(|at| if at < leaves.len() { negated_if(COLUMNS[at], !signs[at]) } else { 0 });
    let operands = [0, 1, 2].map(|at| leaves.get(at).map_or(Lit::FALSE, |leaf| leaf.with_value(signs[at])));
    (majority(a, b, c) == table).then_some((is_positive, operands))
}
