//! Finds, among the clauses of one variable, some that define it. It is for elimination, whose clauses keep changing.
//!
//! AND gates of any width are matched by their shape. XOR, if-then-else and every other function of a
//! few neighbours are found by truth table: clauses define a variable if, without it, they contradict.

use super::COLUMNS;
use crate::cdcl::{ClauseRef, Core};
use crate::formula::{Lit, LitTable, Var};
use crate::support::List;

const TABLE_VARIABLES: usize = 8;
const MAX_TABLE_CLAUSES: usize = 64;
const SEEDS: usize = 3;

/// One bit for each assignment to the neighbours.
type Rows = [u64; 1 << (TABLE_VARIABLES - 6)];
const ALL_ROWS: Rows = [u64::MAX; _];

/// The clauses of one literal. The first `defining` belong to the definition.
#[derive(Default)]
pub struct Polarity {
    pub clauses: List<ClauseRef>,
    pub defining: usize,
}

impl Polarity {
    fn choose(&mut self, clause: ClauseRef) {
        let index =
            self.clauses.iter().position(|&other| other == clause).expect("the clause is on this side");
        self.clauses.swap(self.defining, index);
        self.defining += 1;
    }
}

pub struct Definitions {
    /// For a literal that shares a binary clause with the output, that clause.
    binary_with: LitTable<Option<ClauseRef>>,
    short: List<(usize, ClauseRef)>,
    covered: List<(usize, ClauseRef, Rows)>,
}

impl Definitions {
    pub fn new(variables: usize) -> Self {
        Self { binary_with: LitTable::filled(variables, None), short: List::new(), covered: List::new() }
    }

    /// Moves a definition of `var` to the front of its two sides, and tells whether there is one.
    pub fn find(&mut self, core: &mut Core, var: Var, sides: &mut [Polarity; 2]) -> bool {
        let [positive, negative] = sides;
        if positive.clauses.len().min(negative.clauses.len()) == 0 {
            return false;
        }
        core.tick((positive.clauses.len() + negative.clauses.len()) as u64);
        self.find_and(core, var.positive(), positive, negative)
            || self.find_and(core, !var.positive(), negative, positive)
            || self.find_by_table(core, var, sides)
    }

    fn find_and(
        &mut self,
        core: &Core,
        output: Lit,
        long_side: &mut Polarity,
        binary_side: &mut Polarity,
    ) -> bool {
        let input_of = |clause: ClauseRef| match core.arena()[clause].lits {
            [a, b] => Some(if a == !output { b } else { a }),
            _ => None,
        };
        for &clause in &binary_side.clauses {
            input_of(clause).into_iter().for_each(|input| self.binary_with[input] = Some(clause));
        }
        let negated_inputs =
            |clause: ClauseRef| core.arena()[clause].lits.iter().filter(|&&lit| lit != output);
        let is_base =
            |&clause: &ClauseRef| negated_inputs(clause).all(|&lit| self.binary_with[!lit].is_some());
        let base = long_side.clauses.iter().copied().find(is_base);
        if let Some(base) = base {
            long_side.choose(base);
            negated_inputs(base)
                .filter_map(|&lit| self.binary_with[!lit])
                .for_each(|clause| binary_side.choose(clause));
        }
        binary_side
            .clauses
            .iter()
            .filter_map(|&clause| input_of(clause))
            .for_each(|input| self.binary_with[input] = None);
        base.is_some()
    }

    fn find_by_table(&mut self, core: &mut Core, var: Var, sides: &mut [Polarity; 2]) -> bool {
        self.short.clear();
        for (index, side) in sides.iter().enumerate() {
            let short =
                side.clauses.iter().filter(|&&clause| core.arena()[clause].lits.len() < TABLE_VARIABLES);
            self.short.extend(short.take(MAX_TABLE_CLAUSES).map(|&clause| (index, clause)));
        }
        self.short.sort_unstable_by_key(|&(_, clause)| (core.arena()[clause].lits.len(), clause));
        for seed in 0..SEEDS.min(self.short.len()) {
            core.tick(2 * self.short.len() as u64);
            self.cover(core, var, seed * self.short.len() / SEEDS);
            if self.surviving_rows(None) == Rows::default() {
                for index in (0..self.covered.len()).rev() {
                    if self.surviving_rows(Some(index)) == Rows::default() {
                        self.covered.swap_remove(index);
                    }
                }
                self.covered.iter().for_each(|&(side, clause, _)| sides[side].choose(clause));
                return true;
            }
            if self.covered.len() == self.short.len() {
                break;
            }
        }
        false
    }

    /// Takes the seed clause, then those that overlap with what is taken, then any, while the table has room.
    fn cover(&mut self, core: &Core, var: Var, seed: usize) {
        self.covered.clear();
        let (mut columns, mut width) = ([var; TABLE_VARIABLES], 0);
        let mut taken = 0u128;
        for needs_overlap in [true, false] {
            for index in (seed..self.short.len()).chain(0..seed) {
                let (side, clause) = self.short[index];
                let others = core.arena()[clause].lits.iter().filter(|lit| lit.var() != var);
                let new = others.clone().filter(|lit| !columns[..width].contains(&lit.var())).count();
                let is_apart = width > 0 && new == others.clone().count();
                if taken >> index & 1 == 1 || width + new > TABLE_VARIABLES || (needs_overlap && is_apart) {
                    continue;
                }
                let mut rows = Rows::default();
                for lit in others {
                    let column =
                        columns[..width].iter().position(|&known| known == lit.var()).unwrap_or(width);
                    columns[column] = lit.var();
                    width = width.max(column + 1);
                    for (word, bits) in rows.iter_mut().enumerate() {
                        *bits |= if lit.is_negative() {
                            !column_bits(column, word)
                        } else {
                            column_bits(column, word)
                        };
                    }
                }
                taken |= 1 << index;
                self.covered.push((side, clause, rows));
            }
        }
    }

    /// The assignments that satisfy all covered clauses but the one left out.
    fn surviving_rows(&self, left_out: Option<usize>) -> Rows {
        let kept = self.covered.iter().enumerate().filter(|&(index, _)| Some(index) != left_out);
        kept.fold(ALL_ROWS, |all, (_, (.., rows))| std::array::from_fn(|word| all[word] & rows[word]))
    }
}

/// The rows of one word in which a column's variable is true.
fn column_bits(column: usize, word: usize) -> u64 {
    match column {
        0..6 => COLUMNS[column],
        _ if word >> (column - 6) & 1 == 1 => u64::MAX,
        _ => 0,
    }
}
