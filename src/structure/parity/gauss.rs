//! Gauss-Jordan elimination during the search, as a propagator (after Han and Jiang, CAV 2012).
//!
//! Each row keeps an open variable as its basic one for as long as it has any. Then no sum of rows implies more than
//! the rows do one by one. Any echelon form is as good as another, so backtracking leaves the matrix as it is.

use super::matrix::{Matrix, flip, has, ones};
use super::system::System;
use crate::engine::{Context, Propagator};
use crate::formula::VarMap;
use crate::statistics::Statistics;
use crate::support::{List, PublicList};

/// Every fixpoint of the search reads the whole matrix.
const MAX_WORDS: usize = 4096;
/// Clauses say all there is to say about rows that are shorter than this on average.
const MIN_ROW_LEN: usize = 8;

pub struct Gauss {
    /// A column for each variable, and one for the parity.
    matrix: Matrix,
    basics: List<usize>,
    names: List<i32>,
    columns: VarMap,
    /// The columns without a value, and the true ones. That of the parity counts as true.
    open: List<u64>,
    true_columns: List<u64>,
    /// The columns with a value, and how many of them came before each level.
    trail: List<usize>,
    levels: List<usize>,
    /// For each implied column, the row that implied it, as it was then.
    reasons: Matrix,
    implied: List<i32>,
    /// A row that is false, until its reason is given.
    conflict: Option<usize>,
    has_news: bool,
    pub ticks: u64,
    pub propagations: u64,
    reasons_given: u64,
}

impl Gauss {
    pub fn may_pay(system: &System) -> bool {
        let (rows, columns) = (system.basics.len(), system.columns.len());
        let len = |&(row, _): &(usize, usize)| {
            ones(system.matrix.row(row).iter().copied()).take_while(|&it| it < columns).count()
        };
        rows > 1
            && rows * (columns / 64 + 1) <= MAX_WORDS
            && system.basics.iter().map(len).sum::<usize>() >= MIN_ROW_LEN * rows
    }

    /// `system` comes from [`System::projected`], and `names` are the variables of its columns.
    pub fn new(system: System, names: List<i32>) -> Self {
        let (parity, matrix) = (names.len(), system.matrix);
        let (mut open, mut true_columns) = (List::filled(matrix.width, 0), List::filled(matrix.width, 0));
        (0..parity).for_each(|column| flip(&mut open, column));
        flip(&mut true_columns, parity);
        let mut columns = VarMap::default();
        names.iter().for_each(|&name| _ = columns.insert(name as u32));
        Self {
            matrix,
            basics: system.basics.iter().map(|basic| basic.1).collect(),
            names,
            columns,
            open,
            true_columns,
            trail: List::new(),
            levels: List::new(),
            reasons: Matrix::zero(parity, parity + 1),
            implied: List::new(),
            conflict: None,
            has_news: true,
            ticks: 0,
            propagations: 0,
            reasons_given: 0,
        }
    }

    pub fn variables(&self) -> &[i32] {
        &self.names
    }

    /// The share that a search with this propagator deserves, by how often its rows take part in conflicts.
    pub fn merit(&self, search: &Statistics) -> f64 {
        const TRIAL_CONFLICTS: u64 = 2000;
        const MAX_MERIT: f64 = 3.0;
        match self.reasons_given as f64 / (search.conflicts + 1) as f64 {
            _ if search.conflicts < TRIAL_CONFLICTS => 1.0,
            ..0.1 => 0.0,
            per_conflict => per_conflict.min(MAX_MERIT),
        }
    }

    fn column_of(&self, lit: i32) -> usize {
        self.columns.get(lit.unsigned_abs()).expect("only columns are observed") as usize
    }

    fn open_columns(&self, row: usize) -> impl Iterator<Item = usize> {
        ones(self.matrix.row(row).iter().zip(&self.open).map(|(word, open)| word & open))
    }

    /// Fills `implied`. If a row is false, that is one literal, which is false too.
    fn eliminate(&mut self) {
        for row in 0..self.basics.len() {
            let replacement =
                (!has(&self.open, self.basics[row])).then(|| self.open_columns(row).next()).flatten();
            if let Some(column) = replacement {
                self.ticks += self.matrix.pivot(row, column) as u64;
                self.basics[row] = column;
            }
        }
        self.ticks += (self.basics.len() * (self.matrix.width + 1)) as u64 / 8;
        for (row, &basic) in self.basics.iter().enumerate() {
            if self.open_columns(row).nth(1).is_some() {
                continue;
            }
            let words = self.matrix.row(row);
            let is_wrong =
                words.iter().zip(&self.true_columns).fold(0, |sum, (a, b)| sum ^ a & b).count_ones() % 2 == 1;
            let is_open = has(&self.open, basic);
            if is_open || is_wrong {
                // An open column counts as false, so either way a wrong row needs the other value.
                let value = has(&self.true_columns, basic) != is_wrong;
                self.implied.push(if value { self.names[basic] } else { -self.names[basic] });
                if !is_open {
                    // The reason that the column may have stays in use.
                    self.conflict = Some(row);
                    return;
                }
                self.reasons.row_mut(basic).copy_from_slice(words);
            }
        }
    }
}

impl Propagator for Gauss {
    fn assigned(&mut self, lits: &[i32], _: &mut Context) {
        for &lit in lits {
            let column = self.column_of(lit);
            if has(&self.open, column) {
                flip(&mut self.open, column);
                if lit > 0 {
                    flip(&mut self.true_columns, column);
                }
                self.trail.push(column);
                self.has_news = true;
            }
        }
    }

    fn new_level(&mut self, _: Option<i32>) {
        self.levels.push(self.trail.len());
    }

    fn backtrack(&mut self, level: usize) {
        for &column in &self.trail[self.levels[level]..] {
            flip(&mut self.open, column);
            if has(&self.true_columns, column) {
                flip(&mut self.true_columns, column);
            }
        }
        self.trail.truncate(self.levels[level]);
        self.levels.truncate(level);
        self.implied.clear();
        (self.has_news, self.conflict) = (true, None);
    }

    fn propagate(&mut self, _: &mut Context) -> Option<i32> {
        loop {
            let Some(lit) = self.implied.pop() else {
                std::mem::take(&mut self.has_news).then(|| self.eliminate())?;
                continue;
            };
            // If clauses have set it meanwhile, the next elimination sees whether they agree.
            if self.conflict.is_some() || has(&self.open, self.column_of(lit)) {
                self.propagations += 1;
                return Some(lit);
            }
        }
    }

    fn reason(&mut self, lit: i32, _: &mut Context) -> PublicList<i32> {
        let own = self.column_of(lit);
        let words = self.conflict.take().map_or(self.reasons.row(own), |row| self.matrix.row(row));
        let others = ones(words.iter().copied()).filter(|&column| column != own && column < self.names.len());
        let falsified =
            |column| if has(&self.true_columns, column) { -self.names[column] } else { self.names[column] };
        let clause: List<i32> = others.map(falsified).chain([lit]).collect();
        self.ticks += clause.len() as u64;
        self.reasons_given += 1;
        clause.into_public()
    }
}
