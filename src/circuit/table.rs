//! Truth tables of up to six variables, in one word each.

/// Bit `row` is the value when variable `i` has the value of bit `i` of `row`.
pub type Table = u64;

pub const TABLE_INPUTS: usize = 6;

/// The table of each variable.
pub const COLUMNS: [Table; TABLE_INPUTS] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

pub fn negated_if(table: Table, negate: bool) -> Table {
    table ^ Table::from(negate).wrapping_neg()
}

pub fn depends_on(table: Table, column: usize) -> bool {
    (table & COLUMNS[column]) >> (1 << column) != table & !COLUMNS[column]
}

/// Whether flipping one variable always flips the value. The clauses of such a gate also define that variable.
pub fn is_linear_in(table: Table, column: usize) -> bool {
    (table & COLUMNS[column]) >> (1 << column) == !table & !COLUMNS[column]
}

/// The function `table` of other tables.
pub fn compose(table: Table, arguments: &[Table]) -> Table {
    match arguments.split_last() {
        None => (table & 1).wrapping_neg(),
        Some((last, rest)) => last & compose(table >> (1 << rest.len()), rest) | !last & compose(table, rest),
    }
}

/// One clause of a gate: where the `present` inputs have these `values`, the output has this one.
#[derive(Clone, Copy, Default)]
pub struct Cube {
    pub present: u8,
    pub values: u8,
    pub output: bool,
}

impl Cube {
    /// Each of its inputs, and the value that it has.
    pub fn conditions(self) -> impl Iterator<Item = (usize, bool)> {
        (0..TABLE_INPUTS)
            .filter(move |at| self.present >> at & 1 == 1)
            .map(move |at| (at, self.values >> at & 1 == 1))
    }

    pub fn rows(self) -> Table {
        self.conditions()
            .fold(Table::MAX, |rows, (at, value)| rows & if value { COLUMNS[at] } else { !COLUMNS[at] })
    }
}
