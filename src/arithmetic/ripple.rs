//! Guesses a ripple adder for each fast adder.
//!
//! A fast adder computes its carries from whole groups of columns, and their polynomials are exponential. So this
//! invents a ripple adder on the same operands, column by column, as long as the circuit has wires with the values of
//! its sums. That works for any architecture. Only random values speak for it, so `guesses` proves what is used.

use super::adders::{Adder, Adders};
use super::columns::{Column, ColumnOutputs, ColumnWalk, Operands};
use super::netlist::{Cell, Netlist, Wire, majority, normal};
use super::polynomial::MAX_BITS;
use crate::cdcl::{Budget, Spent};
use crate::circuit::Block;
use crate::formula::Var;
use crate::support::{List, Map, trace};

/// The polynomials of fewer carries that no adder of the circuit gives stay small. Chance also makes such columns.
const LEAST_FAST_CARRIES: usize = 6;

/// Fast adders are found within this. In control logic, chance keeps the search for them going for much longer.
const TICKS_PER_VARIABLE: u64 = 200;
const LEAST_VARIABLES: usize = 10_000;
/// A long adder may have few of them, each of which skips a long block.
const COLUMNS_OF_LONG_ADDER: usize = 16;

/// That a variable of the circuit equals an invented wire.
#[derive(Clone, Copy)]
pub struct Guess {
    pub wire: Wire,
    /// The index of the ripple adder, and of its column.
    pub place: (usize, usize),
    /// Whether it holds whatever the column's operands are.
    is_sure: bool,
}

impl Guess {
    /// A later column of one adder only looks like an earlier one by chance. Of two adders, the longer is the whole.
    fn is_better_than(self, old: Self) -> bool {
        let is_longer = self.place.0 != old.place.0 && self.place.1 >= old.place.1;
        if self.is_sure == old.is_sure { is_longer } else { self.is_sure }
    }
}

#[derive(Default)]
pub struct Ripples {
    pub columns: List<List<Adder>>,
    guesses: Map<Var, Guess>,
    /// For the values of each carry that was followed, the operands of its column, and the most columns that lead to it.
    depths: Map<Block, (Operands, usize)>,
    /// The ticks at which the search for them ends.
    end: u64,
}

impl Ripples {
    /// `None` if the circuit is large, and too irregular to be a datapath.
    pub fn guess(
        netlist: &mut Netlist,
        adders: &mut Adders,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Spent> {
        let is_part = |half: &Adder| {
            let has_both = |full: &Adder| full.operands.iter().any(|it| it.var() == half.operands[1].var());
            !half.is_full() && adders.reading(half.operands[0].var()).any(|it| it.is_full() && has_both(it))
        };
        let mut starts: List<Wire> = adders.iter().filter(|it| !is_part(it)).map(|it| it.carry).collect();
        // Where the circuit itself goes on with an adder, there is nothing to guess.
        let goes_on = |adder: &Adder| adder.is_full() || !adders.xors_of(adder.carry.var()).is_empty();
        starts.retain(|carry| !adders.reading(carry.var()).any(goes_on));
        starts.make_set();
        let end = budget.now() + TICKS_PER_VARIABLE * netlist.len().max(LEAST_VARIABLES) as u64;
        let mut ripples = Self { end, ..Self::default() };
        for start in starts {
            if budget.now() > ripples.end {
                // In a small circuit, it costs little to try the algebra without any guess.
                return Ok((netlist.circuit.len() <= LEAST_VARIABLES).then(Self::default));
            }
            let columns = ripples.follow(start, netlist, adders, budget)?;
            let fast = fast_carries(start, &columns, netlist, adders);
            if fast >= LEAST_FAST_CARRIES || (fast > 1 && columns.len() >= COLUMNS_OF_LONG_ADDER) {
                trace!("arithmetic", "a ripple adder of {} columns", columns.len());
                ripples.build(start, &columns, netlist, adders, budget)?;
            }
        }
        Ok(Some(ripples))
    }

    pub fn guess_for(&self, var: Var) -> Option<Guess> {
        self.guesses.get(&var).copied()
    }

    pub fn guesses(&self) -> impl Iterator<Item = (Var, Guess)> {
        self.guesses.iter().map(|(&var, &guess)| (var, guess))
    }

    /// The columns above the carry `start`. There are none if it leads into an adder that is known.
    fn follow(
        &mut self,
        start: Wire,
        netlist: &Netlist,
        adders: &Adders,
        budget: &mut Budget,
    ) -> Result<List<Column>, Spent> {
        let mut columns = List::new();
        if !netlist.is_rare(start.var()) && self.depths.contains_key(&normal(netlist.values(start))) {
            return Ok(columns);
        }
        let mut walk = ColumnWalk::from(start, netlist, adders, budget)?;
        while columns.len() < MAX_BITS
            && budget.now() <= self.end
            && let Some(column) = walk.next(budget)?
        {
            // A part of an adder looks like the whole after some columns. The one that starts lower is the whole, or
            // else the one whose first carry comes later: the other has taken an operand for its carry.
            let (key, operands) = (normal(column.carry), column.operands);
            let is_known =
                |&(known, depth): &(Operands, usize)| known == operands && depth > columns.len() + 1;
            if self.depths.get(&key).is_some_and(is_known) && key != Block::default() {
                return Ok(List::new());
            }
            columns.push(column);
            self.depths.insert(key, (operands, columns.len()));
        }
        Ok(columns)
    }

    fn build(
        &mut self,
        mut carry: Wire,
        columns: &[Column],
        netlist: &mut Netlist,
        adders: &mut Adders,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (mut built, mut all_operands) = (List::new(), Map::default());
        all_operands.extend(columns.iter().flat_map(|it| it.operands).map(|operand| (operand.var(), ())));
        for column in columns {
            let operands = [carry, column.operands[0], column.operands[1]];
            let sum = netlist.invent(Cell::new(&operands, |it| it[0] ^ it[1] ^ it[2])).positive();
            carry = netlist.invent(Cell::new(&operands, |it| majority(it[0], it[1], it[2]))).positive();
            let place = (self.columns.len(), built.len());
            let ColumnOutputs { sure_sums, likely_sums, carries } =
                column.outputs(&all_operands, netlist, adders, budget)?;
            for (invented, outputs, is_sure) in
                [(sum, sure_sums, true), (sum, likely_sums, false), (carry, carries, true)]
            {
                for output in
                    outputs.into_iter().filter(|it| operands.iter().all(|operand| operand.var() != it.var()))
                {
                    let guess = Guess { wire: invented.negated_if(output.is_negative()), place, is_sure };
                    if self.guess_for(output.var()).is_none_or(|old| guess.is_better_than(old)) {
                        self.guesses.insert(output.var(), guess);
                    }
                }
            }
            built.push(Adder { operands, sum, carry });
            adders.add(built[built.len() - 1], netlist);
        }
        self.columns.push(built);
        Ok(())
    }
}

/// The columns whose carry goes into no adder of the circuit as it came out of one.
fn fast_carries(start: Wire, columns: &[Column], netlist: &Netlist, adders: &Adders) -> usize {
    let mut carry = Some(start.var());
    let is_fast = |column: &&Column| {
        let has_carry = |adder: &&Adder| netlist.wire_with(adder.carry.var(), column.carry).is_some();
        let own =
            carry.and_then(|carry| adders.reading(carry).find(has_carry)).map(|adder| adder.carry.var());
        carry = own.or(netlist.with_values(column.carry).last().copied());
        own.is_none()
    };
    columns.iter().filter(is_fast).count()
}
