//! Gauss-Jordan elimination before the search.

use super::Xor;
use crate::cdcl::{Budget, Spent};
use crate::circuit::UnionFind;
use crate::formula::{Var, VarTable};
use crate::native::{Matrix, flip, has, ones};
use crate::support::{List, Map};

/// The most entries of one matrix.
const MAX_BITS: usize = 1 << 28;

/// XORs that hang together, in reduced row echelon form.
pub struct System {
    /// A column for each variable and one for the parity. For a proof, one more for each given row follows,
    /// which says whether that is part of the sum.
    pub matrix: Matrix,
    pub columns: List<Var>,
    /// For each row that still has variables, its number and the column in which only it has a one.
    pub basics: List<(usize, usize)>,
    given: List<u32>,
}

/// A contradiction, a unit or an equivalence.
pub struct Consequence {
    pub xor: Xor,
    /// The given rows that it is the sum of, if that was tracked.
    pub rows: List<u32>,
}

impl System {
    pub fn eliminate_all(
        rows: &[Xor],
        variables: usize,
        is_tracked: bool,
        budget: &mut Budget,
    ) -> Result<List<Self>, Spent> {
        let mut components = UnionFind::new(variables);
        rows.iter()
            .flat_map(|row| row.vars.windows(2))
            .for_each(|pair| components.join(pair[0].0, pair[1].0));
        let component_of = |row: &Xor| row.vars.first().map_or(0, |var| components.root(var.0));
        let mut sorted: List<(u32, u32)> = rows.iter().map(component_of).zip(0..).collect();
        sorted.sort_unstable();
        let given = sorted.chunk_by(|a, b| a.0 == b.0).map(|members| members.iter().map(|it| it.1).collect());
        given.map(|given| Self::eliminate(rows, given, is_tracked, budget)).collect()
    }

    fn eliminate(
        rows: &[Xor],
        given: List<u32>,
        is_tracked: bool,
        budget: &mut Budget,
    ) -> Result<Self, Spent> {
        let mut columns: List<Var> =
            given.iter().flat_map(|&row| &rows[row as usize].vars).copied().collect();
        columns.make_set();
        let width = columns.len() + 1 + if is_tracked { given.len() } else { 0 };
        if given.len() * width > MAX_BITS {
            return Err(Spent);
        }
        budget.pay(10 + 2 * columns.len() + given.len() * width / 512)?;
        let mut matrix = Matrix::zero(given.len(), width);
        for (row, xor) in given.iter().map(|&row| &rows[row as usize]).enumerate() {
            let own = xor.vars.iter().map(|var| columns.partition_point(|other| other < var));
            let extra = xor
                .is_odd
                .then_some(columns.len())
                .into_iter()
                .chain(is_tracked.then_some(columns.len() + 1 + row));
            own.chain(extra).for_each(|column| flip(matrix.row_mut(row), column));
        }
        let mut basics = List::new();
        for row in 0..given.len() {
            let first = ones(matrix.row(row).iter().copied()).next();
            if let Some(column) = first.filter(|&column| column < columns.len()) {
                budget.pay(matrix.pivot(row, column))?;
                basics.push((row, column));
            }
        }
        Ok(Self { matrix, columns, basics, given })
    }

    /// Those that take more than one row, and those of a row that is short or false as it stands.
    pub fn consequences(&self) -> List<Consequence> {
        let mut found = List::new();
        // Two basic variables are equivalent if the rest of their rows is the same.
        let mut rests: Map<List<Var>, usize> = Map::default();
        for row in 0..self.given.len() {
            let words = self.matrix.row(row);
            let Xor { vars, is_odd } = self.xor_of(words);
            match vars.len() {
                0 if !is_odd => {}
                0..=2 => found.push(self.consequence(words)),
                _ => {
                    let basic = self.basics[self.basics.partition_point(|it| it.0 < row)].1;
                    let rest = vars.into_iter().filter(|&var| var != self.columns[basic]).collect();
                    let twin = *rests.entry(rest).or_insert(row);
                    let sum: List<u64> =
                        words.iter().zip(self.matrix.row(twin)).map(|(a, b)| a ^ b).collect();
                    found.extend((twin != row).then(|| self.consequence(&sum)));
                }
            }
        }
        found
    }

    fn xor_of(&self, words: &[u64]) -> Xor {
        let vars =
            ones(words.iter().copied()).map_while(|column| self.columns.get(column).copied()).collect();
        Xor { vars, is_odd: has(words, self.columns.len()) }
    }

    fn consequence(&self, words: &[u64]) -> Consequence {
        let tracked =
            ones(words.iter().copied()).filter_map(|column| column.checked_sub(self.columns.len() + 1));
        Consequence { xor: self.xor_of(words), rows: tracked.map(|row| self.given[row]).collect() }
    }

    /// Those that still have variables.
    pub fn rows(&self) -> impl Iterator<Item = Xor> {
        self.basics.iter().map(|&(row, _)| self.xor_of(self.matrix.row(row)))
    }

    /// Satisfies a consistent system, whose variables must all be false so far.
    pub fn solve(&self, values: &mut VarTable<bool>) {
        for &(row, column) in &self.basics {
            values[self.columns[column]] = has(self.matrix.row(row), self.columns.len());
        }
    }
}
