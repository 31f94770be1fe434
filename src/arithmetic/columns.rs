//! Follows a carry through the columns of an adder of any architecture, by random values alone.
//!
//! Whatever the architecture, some XOR joins a column's operands to a *part* of the carry: a wire that is the carry out
//! of the column before, wherever that passes no carry on. And some wire has the values of the column's true sum.

use super::adders::Adders;
use super::disturbance::Disturbance;
use super::netlist::{Netlist, Wire, add, normal};
use crate::cdcl::{Budget, Spent};
use crate::circuit::Block;
use crate::formula::{Lit, Var};
use crate::support::{List, Map};

/// How many variables may lie between a column's operands and the XORs of the next.
const CARRY_REACH: usize = 96;
const MAX_TWINS: usize = 24;

/// Two operands, of which the second may be a constant.
pub type Operands = [Wire; 2];

/// The operands of the columns that a carry may go into, without their signs.
type Leads = List<[Var; 2]>;

pub struct Column {
    pub operands: Operands,
    /// The values of the carries into it and out of it, and the parts of the second.
    carry_in: Block,
    pub carry: Block,
    parts: List<Var>,
}

pub struct ColumnOutputs {
    pub sure_sums: List<Wire>,
    pub likely_sums: List<Wire>,
    pub carries: List<Wire>,
}

impl Column {
    /// The wires of the circuit that seem to be its sum or its carry.
    pub fn outputs(
        &self,
        operands: &Map<Var, ()>,
        netlist: &Netlist,
        adders: &Adders,
        budget: &mut Budget,
    ) -> Result<ColumnOutputs, Spent> {
        let mut disturbance = Disturbance::of(self.operands, operands, netlist, adders);
        let [[sum, carry], disturbed] =
            [self.operands.map(|it| netlist.values(it)), self.operands.map(|it| disturbance.values(it))]
                .map(|[a, b]| add([a, b, self.carry_in]));
        let sums: List<Var> = twins(sum, netlist).collect();
        let mut those = |vars: &[Var], usual: Block, fits: &dyn Fn(Block) -> bool| -> List<Wire> {
            let wires = vars.iter().filter_map(|&var| netlist.wire_with(var, usual));
            wires.filter(|&wire| fits(disturbance.values(wire))).collect()
        };
        let sure_sums = those(&sums, sum, &|it| it == disturbed[0]);
        let carries = those(&self.parts, carry, &|it| it == disturbed[1]);
        // Synthesis may have led some paths past an operand. The sum must at least depend on it.
        let likely_sums = if sure_sums.is_empty() { those(&sums, sum, &|it| it != sum) } else { List::new() };
        let outputs = ColumnOutputs { sure_sums, likely_sums, carries };
        budget.pay(disturbance.ticks()).map(|()| outputs)
    }
}

pub struct ColumnWalk<'a> {
    netlist: &'a Netlist,
    adders: &'a Adders,
    carry: Block,
    leads: Leads,
    /// The operands so far.
    taken: Map<Var, ()>,
}

impl<'a> ColumnWalk<'a> {
    pub fn from(
        start: Wire,
        netlist: &'a Netlist,
        adders: &'a Adders,
        budget: &mut Budget,
    ) -> Result<Self, Spent> {
        let carry = netlist.values(start);
        let mut walk = Self { netlist, adders, carry, leads: List::new(), taken: Map::default() };
        // An adder that skips blocks computes a carry twice, and only goes on with the second.
        let twins: List<Var> =
            twins(carry, netlist).filter(|&var| !netlist.is_rare(var)).chain([start.var()]).collect();
        walk.leads = walk.leads_for(carry, &twins, [Lit::FALSE; 2], budget)?;
        Ok(walk)
    }

    /// Chooses the operands and signs that give a further column its carry. Failing that, the column is the last.
    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Column>, Spent> {
        let mut options = List::new();
        for [a, b] in std::mem::take(&mut self.leads) {
            for operands in a.both().into_iter().flat_map(|a| b.both().map(|b| [a, b])) {
                let column = self.column(operands, budget)?;
                let mut onward = self.leads_for(column.carry, &column.parts, operands, budget)?;
                let mut confirmed = onward.clone();
                self.confirm(&column, &mut confirmed, budget)?;
                if !confirmed.is_empty() {
                    return Ok(Some(self.go_on(column, confirmed)));
                }
                onward.retain(|_| self.has_own_carry(&column));
                options.push((column, onward));
            }
        }
        // What speaks for an option now is a carry that the circuit has, and after that a lead.
        let mut best: Option<((bool, bool), Column, Leads)> = None;
        for (column, onward) in options.into_iter().filter(|it| !it.1.is_empty() || !self.taken.is_empty()) {
            let outputs = column.outputs(&self.taken, self.netlist, self.adders, budget)?;
            let serves_sum = |carry: &Wire| {
                outputs.sure_sums.iter().any(|sum| self.netlist.readers(carry.var()) == [sum.var()])
            };
            let rank = (!outputs.carries.iter().all(serves_sum), !onward.is_empty());
            if best.as_ref().is_none_or(|best| rank > best.0) {
                best = Some((rank, column, onward));
            }
        }
        Ok(best.map(|(_, column, onward)| self.go_on(column, onward)))
    }

    fn go_on(&mut self, column: Column, leads: Leads) -> Column {
        self.taken.extend(column.operands.map(|operand| (operand.var(), ())));
        (self.carry, self.leads) = (column.carry, leads);
        column
    }

    /// A carry that looks constant, or like the column's sum or the carry into it, has leads by chance.
    fn has_own_carry(&self, column: &Column) -> bool {
        let [a, b] = column.operands.map(|wire| self.netlist.values(wire));
        let [sum, _] = add([a, b, column.carry_in]);
        [Block::default(), sum, column.carry_in].iter().all(|&other| normal(other) != normal(column.carry))
    }

    /// Keeps the leads whose sums follow the carry out of `column`, whatever its operands are.
    fn confirm(&self, column: &Column, leads: &mut Leads, budget: &mut Budget) -> Result<(), Spent> {
        if leads.is_empty() {
            return Ok(());
        }
        let (netlist, mut ticks) = (self.netlist, 0);
        leads.retain(|next| {
            let mut disturbance = Disturbance::of(column.operands, &self.taken, netlist, self.adders);
            next.iter().for_each(|&operand| disturbance.hold(operand));
            let [a, b] = column.operands.map(|operand| disturbance.values(operand));
            let [_, carry] = add([a, b, column.carry_in]);
            let [a, b] = next.map(|var| netlist.values(var.positive()));
            let [usual, _] = add([a, b, column.carry]);
            let [disturbed, _] = add([a, b, carry]);
            let mut sums = twins(usual, netlist).filter_map(|var| netlist.wire_with(var, usual));
            let follows = sums.any(|sum| disturbance.values(sum) == disturbed);
            ticks += disturbance.ticks();
            follows
        });
        budget.pay(ticks)
    }

    /// A part of the carry has one value wherever both operands are false, and the other wherever both are true.
    fn column(&self, operands: Operands, budget: &mut Budget) -> Result<Column, Spent> {
        let Self { netlist, adders, .. } = *self;
        let [a, b] = operands.map(|wire| netlist.values(wire));
        let [_, carry] = add([a, b, self.carry]);
        let (generates, kills) = (a.zip(b, |a, b| a & b), a.zip(b, |a, b| !(a | b)));
        let halves = |var: Var| {
            var.both().map(|it| [generates.implies(netlist.values(it)), kills.implies(netlist.values(!it))])
        };
        let is_part = |var: Var| halves(var).contains(&[true; 2]);
        let is_half = |var: Var| halves(var).as_flattened().contains(&true);
        // If all paths led through the operands' XOR, that would be the only operand.
        let mut own_xors: List<Var> = List::new();
        let with_first = adders.xors_of(operands[0].var()).iter();
        own_xors.extend(
            with_first
                .filter(|it| it.1.leaves().len() == 2 && it.1.leaves().contains(&operands[1].var()))
                .map(|it| it.0),
        );
        let sources: List<Var> = operands.into_iter().map(Lit::var).filter(|&var| var != Var(0)).collect();
        // A multiplexer of ANDs has one step between two parts.
        let mut parts = netlist.flood(&sources, CARRY_REACH, |from, to| {
            (is_part(to) || (is_half(to) && is_part(from))) && !own_xors.contains(&to)
        });
        budget.pay(4 + 3 * parts.len())?;
        // In a flat look-ahead adder, each column's operands go to all carries above.
        let is_cut_off = parts.len() >= CARRY_REACH;
        parts.retain(|&var| is_part(var));
        parts.extend(twins(carry, netlist).filter(|&var| is_cut_off && !netlist.is_rare(var)));
        Ok(Column { operands, carry_in: self.carry, carry, parts })
    }

    /// The columns that the circuit adds a carry with these values to, after the column of `operands`.
    fn leads_for(
        &self,
        carry: Block,
        parts: &[Var],
        operands: Operands,
        budget: &mut Budget,
    ) -> Result<Leads, Spent> {
        let (netlist, mut leads) = (self.netlist, List::new());
        let is_used = |var: &Var| self.taken.contains_key(var) || operands.iter().any(|it| it.var() == *var);
        let is_carry = |var: Var| {
            !netlist.is_rare(var)
                && [carry, self.carry].iter().any(|&it| netlist.wire_with(var, it).is_some())
        };
        let is_unfit = |var: &Var| *var != Var(0) && (is_used(var) || is_carry(*var));
        for &part in parts {
            budget.pay(1 + self.adders.xors_of(part).len())?;
            for &(xor, cut) in self.adders.xors_of(part) {
                let mut others = cut.leaves().iter().copied().filter(|&leaf| leaf != part);
                let next = [(); 2].map(|()| others.next().unwrap_or(Var(0)));
                let sum =
                    next.iter().fold(carry, |sum, var| sum.zip(netlist.values(var.positive()), |a, b| a ^ b));
                let has_sum = netlist
                    .with_values(sum)
                    .last()
                    .is_some_and(|&last| last >= xor && !netlist.is_rare(last));
                if has_sum && !next.iter().any(is_unfit) && !leads.contains(&next) {
                    leads.push(next);
                }
            }
        }
        // A single operand is often the XOR of the real two.
        leads.sort_by_key(|lead| lead[1] == Var(0));
        Ok(leads)
    }
}

/// The last variables that have these values.
fn twins(values: Block, netlist: &Netlist) -> impl Iterator<Item = Var> {
    netlist.with_values(values).iter().rev().take(MAX_TWINS).copied()
}
