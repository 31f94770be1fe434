//! Joins the short XORs that a long one was cut into, which leaves far fewer rows to eliminate.

use super::Xor;
use super::recover::Recovered;
use crate::cdcl::{Budget, Spent};
use crate::circuit::UnionFind;
use crate::formula::{ClauseSet, Var, variables};
use crate::support::List;

pub struct Joined {
    pub rows: List<Xor>,
    /// For each row, the recovered XORs that it is the sum of, neighbours side by side.
    pub summands: List<List<u32>>,
    /// The variables that have left, each with the XOR that gives it its value. The latest must go first.
    pub removed: List<(Var, Xor)>,
}

impl Joined {
    /// Removes the variables that occur in one or two XORs and in no other clause.
    pub fn of(recovered: &Recovered, budget: &mut Budget) -> Result<Self, Spent> {
        let count = recovered.is_shared.variables();
        let holders = ClauseSet::grouped(count, |add| {
            for (xor, index) in recovered.xors.iter().zip(0u32..) {
                xor.vars.iter().for_each(|var| add(var.0 as usize, index));
            }
        });
        let is_private =
            |var: &Var| !recovered.is_shared[*var] && (1..=2).contains(&holders[var.0 as usize].len());
        let mut waiting: List<Var> = variables(count).filter(is_private).collect();
        let mut rows = recovered.xors.clone();
        let mut summands: List<List<u32>> =
            (0..rows.len() as u32).map(|index| List::filled(1, index)).collect();
        let (mut owners, mut removed) = (UnionFind::new(rows.len()), List::new());
        // Short rows go first, or one would grow step by step, at quadratic cost.
        let mut longest = 8;
        while !waiting.is_empty() {
            for var in std::mem::take(&mut waiting) {
                let holds = |&row: &usize| rows[row].vars.binary_search(&var).is_ok();
                let owned = holders[var.0 as usize].iter().map(|&index| owners.root(index) as usize);
                let mut both: List<usize> = owned.filter(holds).collect();
                both.sort_by_key(|&row| summands[row].len());
                let len: usize = both.iter().map(|&row| rows[row].vars.len()).sum();
                budget.pay(4 + if len <= longest { len / 4 } else { 0 })?;
                match both[..] {
                    [_, _] if len > longest => waiting.push(var),
                    [small, large] => {
                        rows[large] = rows[large].plus(&rows[small]);
                        let moved = std::mem::take(&mut summands[small]);
                        summands[large].extend_from_slice(&moved);
                        owners.join(small as u32, large as u32);
                        removed.push((var, std::mem::take(&mut rows[small])));
                    }
                    // The variable can satisfy its only row, whatever the others are.
                    [only] => removed.push((var, std::mem::take(&mut rows[only]))),
                    _ => {}
                }
            }
            longest *= 2;
        }
        let is_left = |(row, _): &(Xor, _)| row.is_odd || !row.vars.is_empty();
        let (rows, summands) = rows.into_iter().zip(summands).filter(is_left).unzip();
        Ok(Self { rows, summands, removed })
    }
}
