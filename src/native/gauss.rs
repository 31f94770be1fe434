//! Gauss-Jordan elimination during the search (after Han and Jiang, CAV 2012).
//!
//! Each row has a *basic* variable that no other row has, and keeps an open one in that role for as long as it has any.
//! Then no sum of rows implies more than the rows do one by one. Any such form is as good as another, so backtracking
//! and new calls leave the matrix as it is.

use super::matrix::{Matrix, flip, has, ones};
use crate::cdcl::Core;
use crate::formula::{Lit, Var};
use crate::support::List;

/// The column of the constant variable, which is true. A row has it if its other variables must have an odd sum.
pub const CONSTANT: usize = 0;

#[derive(Clone, Copy)]
struct RowState {
    basic: u32,
    /// Another column that was open and in the row at the last look. While it still is, the row implies nothing.
    watched: u32,
}

/// XORs that share variables. Each row says that an even number of its columns is true.
#[derive(Clone)]
pub struct Gauss {
    matrix: Matrix,
    rows: List<RowState>,
    pub columns: List<Var>,
    /// A bit for each column without a value, and for each true one.
    open: List<u64>,
    true_columns: List<u64>,
    /// The rows that may still imply something. The others have had all their values since the last backtrack.
    unsettled: List<u32>,
    has_backtracked: bool,
}

impl Default for Gauss {
    fn default() -> Self {
        Self {
            matrix: Matrix::zero(0, 1),
            rows: List::new(),
            columns: List::from([Lit::TRUE.var()]),
            open: List::from([0]),
            true_columns: List::from([1 << CONSTANT]),
            unsettled: List::new(),
            has_backtracked: true,
        }
    }
}

impl Gauss {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn bytes(&self) -> usize {
        self.len() * self.matrix.width * size_of::<u64>()
    }

    /// The variable must be open.
    pub fn add_column(&mut self, var: Var) -> usize {
        self.columns.push(var);
        self.matrix.widen(self.columns.len());
        self.open.resize(self.matrix.width, 0);
        self.true_columns.resize(self.matrix.width, 0);
        flip(&mut self.open, self.columns.len() - 1);
        self.columns.len() - 1
    }

    /// False if the new row contradicts the others.
    pub fn add_row(&mut self, columns: &[usize], ticks: &mut u64) -> bool {
        let new = self.len();
        self.matrix.set_rows(new + 1);
        columns.iter().for_each(|&column| flip(self.matrix.row_mut(new), column));
        let mut added = 1;
        for (row, state) in self.rows.iter().enumerate() {
            if has(self.matrix.row(new), state.basic as usize) {
                self.matrix.add_to_last(row);
                added += 1;
            }
        }
        *ticks += (new + added * (self.matrix.width + 4)) as u64 / 16;
        let Some(basic) = ones(self.matrix.row(new).iter().copied()).find(|&it| it != CONSTANT) else {
            let is_false = has(self.matrix.row(new), CONSTANT);
            self.matrix.set_rows(new);
            return !is_false;
        };
        *ticks += self.matrix.pivot(new, basic) as u64;
        self.rows.push(RowState { basic: basic as u32, watched: CONSTANT as u32 });
        self.has_backtracked = true;
        true
    }

    /// The variables of a row, with the constant if their sum is odd.
    pub fn variables_of(&self, row: usize) -> impl Iterator<Item = Var> {
        ones(self.matrix.row(row).iter().copied()).map(|column| self.columns[column])
    }

    /// Notes the value of a column, or with `None` that it has lost it.
    #[inline]
    pub fn set_value(&mut self, column: usize, value: Option<bool>) {
        if has(&self.open, column) != value.is_none() {
            flip(&mut self.open, column);
        }
        if has(&self.true_columns, column) != (value == Some(true)) {
            flip(&mut self.true_columns, column);
        }
        self.has_backtracked |= value.is_none();
    }

    /// Assigns what the rows imply. If one is false, it gives false, and leaves the false literals of that in `causes`.
    pub fn propagate(&mut self, core: &mut Core, causes: &mut List<Lit>) -> bool {
        if std::mem::take(&mut self.has_backtracked) {
            self.unsettled.clear();
            self.unsettled.extend(0..self.len() as u32);
        }
        core.tick(1 + self.unsettled.len() as u64 / 4);
        self.replace_assigned_basics(core);
        let (mut unsettled, mut is_consistent) = (std::mem::take(&mut self.unsettled), true);
        unsettled.retain(|&row| {
            let row = row as usize;
            if !is_consistent || self.watch_open_column(row) {
                return true;
            }
            is_consistent = self.settle(row, core, causes);
            !is_consistent
        });
        self.unsettled = unsettled;
        is_consistent
    }

    fn replace_assigned_basics(&mut self, core: &mut Core) {
        for index in 0..self.unsettled.len() {
            let row = self.unsettled[index] as usize;
            if !has(&self.open, self.rows[row].basic as usize)
                && let Some(column) = self.other_open_column(row)
            {
                core.tick(self.matrix.pivot(row, column) as u64);
                self.rows[row] = RowState { basic: column as u32, watched: CONSTANT as u32 };
            }
        }
    }

    /// False if the row has no open column beside its basic one.
    #[inline]
    fn watch_open_column(&mut self, row: usize) -> bool {
        let watched = self.rows[row].watched as usize;
        (has(&self.open, watched) && has(self.matrix.row(row), watched))
            || self.other_open_column(row).map(|column| self.rows[row].watched = column as u32).is_some()
    }

    fn other_open_column(&self, row: usize) -> Option<usize> {
        let open = self.matrix.row(row).iter().zip(&self.open).map(|(word, open)| word & open);
        ones(open).find(|&column| column != self.rows[row].basic as usize)
    }

    /// Gives the basic variable of a row its value, or checks the one that it has. All others have theirs.
    fn settle(&self, row: usize, core: &mut Core, causes: &mut List<Lit>) -> bool {
        let (words, basic) = (self.matrix.row(row), self.rows[row].basic as usize);
        let true_words = words.iter().zip(&self.true_columns).map(|(word, values)| word & values);
        let is_odd = true_words.fold(0, |sum, word| sum ^ word).count_ones() % 2 == 1;
        core.tick(1 + words.len() as u64 / 8);
        let is_open = has(&self.open, basic);
        if !is_open && !is_odd {
            return true;
        }
        let assigned = ones(words.iter().zip(&self.open).map(|(word, open)| word & !open));
        causes.clear();
        causes
            .extend(assigned.map(|column| self.columns[column].with_value(!has(&self.true_columns, column))));
        core.stats_mut().parity_propagations += 1;
        if is_open {
            core.imply_by_causes(&[self.columns[basic].with_value(is_odd)], causes);
        }
        is_open
    }
}
