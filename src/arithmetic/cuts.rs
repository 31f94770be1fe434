//! The functions that each variable is of two or three others, however many gates lie between.

use super::netlist::{Cell, Netlist};
use crate::cdcl::{Budget, Spent};
use crate::circuit::{COLUMNS, Table, compose};
use crate::formula::{ClauseSet, Lit, Var, variables};
use crate::support::List;

const MAX_LEAVES: usize = 3;
/// A full adder of ANDs has about eight.
const MAX_CUTS: usize = 14;
const NO_LEAF: Var = Var(u32::MAX);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Cut {
    /// In increasing order, and then [`NO_LEAF`].
    leaves: [Var; MAX_LEAVES],
    rows: u8,
}

impl Cut {
    fn of(var: Var) -> Self {
        Self { leaves: [var, NO_LEAF, NO_LEAF], rows: COLUMNS[0] as u8 }
    }

    pub fn leaves(&self) -> &[Var] {
        &self.leaves[..self.leaves.iter().take_while(|&&leaf| leaf != NO_LEAF).count()]
    }

    /// The same for all cuts with the same leaves.
    pub fn key(self) -> [Var; MAX_LEAVES] {
        self.leaves
    }

    pub fn table(self) -> Table {
        Table::from_ne_bytes([self.rows; 8])
    }

    pub fn is_xor(self) -> bool {
        let odd = COLUMNS[..self.leaves().len()].iter().fold(0, |sum, column| sum ^ column);
        self.leaves().len() > 1 && (self.table() == odd || self.table() == !odd)
    }

    /// Whether one leaf chooses between the two others.
    pub fn is_multiplexer(self) -> bool {
        let chooses = |[select, a, b]: [Table; 3]| {
            [a, !a].iter().any(|a| [b, !b].iter().any(|b| self.table() == select & a | !select & b))
        };
        let [x, y, z] = [0, 1, 2].map(|at| COLUMNS[at]);
        [[x, y, z], [x, z, y], [y, x, z], [y, z, x], [z, x, y], [z, y, x]].into_iter().any(chooses)
    }

    pub fn cell(self) -> Cell {
        let wires = self.leaves.map(|leaf| if leaf == NO_LEAF { Lit::TRUE } else { leaf.positive() });
        Cell::new(&wires, |_| self.table())
    }

    /// Adds the leaves of `other`, if there is room. The table is then out of date.
    fn widened(mut self, other: Self) -> Option<Self> {
        for &leaf in other.leaves() {
            if !self.leaves.contains(&leaf) {
                (self.leaves[MAX_LEAVES - 1] == NO_LEAF).then_some(())?;
                self.leaves[MAX_LEAVES - 1] = leaf;
                self.leaves.sort_unstable();
            }
        }
        Some(self)
    }

    fn table_over(self, wider: Self) -> Table {
        let column = |leaf| COLUMNS[wider.leaves.iter().position(|&it| it == leaf).unwrap_or(0)];
        compose(self.table(), &self.leaves.map(column)[..self.leaves().len()])
    }
}

/// For each variable its cuts, of which the first is the variable itself.
pub fn enumerate(netlist: &Netlist, budget: &mut Budget) -> Result<ClauseSet<Cut>, Spent> {
    let (mut cuts, mut own) = (ClauseSet::default(), List::new());
    for var in variables(netlist.len()) {
        own.assign(&[Cut::of(var)]);
        if let Some(cell) = netlist.cell(var).filter(|cell| (1..=MAX_LEAVES).contains(&cell.inputs().len())) {
            let none = Cut { leaves: [NO_LEAF; MAX_LEAVES], rows: 0 };
            combine(cell, &cuts, &mut [none; MAX_LEAVES], 0, none, &mut own);
            // Those with few leaves are the likeliest to fit into a reader's.
            own[1..].sort_unstable_by_key(|cut| (cut.leaves().len(), std::cmp::Reverse(cut.leaves)));
        }
        budget.pay(1 + own.len())?;
        cuts.push_slice(&own[..own.len().min(MAX_CUTS)]);
    }
    Ok(cuts)
}

/// Tries each cut for each input from `next` on. Those `chosen` before have the leaves of `union`.
fn combine(
    cell: &Cell,
    cuts: &ClauseSet<Cut>,
    chosen: &mut [Cut; MAX_LEAVES],
    next: usize,
    union: Cut,
    found: &mut List<Cut>,
) {
    if let Some(input) = cell.inputs().get(next) {
        for &cut in &cuts[input.0 as usize] {
            if let Some(union) = union.widened(cut) {
                chosen[next] = cut;
                combine(cell, cuts, chosen, next + 1, union, found);
            }
        }
    } else if !found.iter().any(|cut| cut.leaves == union.leaves) {
        let columns = chosen.map(|cut| cut.table_over(union));
        found.push(Cut { rows: compose(cell.table, &columns[..next]) as u8, ..union });
    }
}
