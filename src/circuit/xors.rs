//! Finds the clauses that belong to one XOR, for gates and for parity reasoning alike.
//!
//! An XOR has a clause for each way to negate an odd number of its variables, or else an even number. So clauses are
//! grouped by their variables, and then by the parity of their signs.

use crate::formula::{ClauseSet, Lit, Var};
use crate::support::{List, checkpoint_at, unordered_hash};

/// Some or all of the clauses of one XOR.
#[derive(Default)]
pub struct XorClauses {
    /// In increasing order.
    pub vars: List<Var>,
    /// Whether the XOR wants an odd number of them true.
    pub is_odd: bool,
    /// For each clause, the values that it rules out, with a bit for each variable, and its index. Sorted.
    pub members: List<(u32, u32)>,
}

impl XorClauses {
    /// The wrong values that no clause rules out.
    pub fn missing(&self) -> impl Iterator<Item = u32> {
        let wrong =
            (0..1u32 << self.vars.len()).filter(|values| (values.count_ones() % 2 == 1) != self.is_odd);
        wrong.filter(|values| self.members.binary_search_by_key(values, |member| member.0).is_err())
    }
}

/// The candidates, each as a hash of its variables above its index, in increasing order.
pub struct XorFinder {
    keys: List<u64>,
    next: usize,
    found: XorClauses,
}

impl XorFinder {
    /// A candidate has fewer than 32 literals.
    pub fn among(clauses: &ClauseSet<Lit>, is_candidate: impl Fn(&[Lit]) -> bool) -> Self {
        let key = |(lits, index): (&[Lit], u32)| {
            unordered_hash(lits.iter().map(|lit| u64::from(lit.var().0))) << 32 | u64::from(index)
        };
        let mut keys: List<u64> = clauses.iter().zip(0..).filter(|it| is_candidate(it.0)).map(key).collect();
        keys.sort_long_by_key(|&key| key);
        Self { keys, next: 0, found: XorClauses::default() }
    }

    pub fn candidates(&self) -> usize {
        self.keys.len()
    }

    /// The next XOR of which there are at least `eighths` eighths of the clauses. `clauses` are those of [`Self::among`].
    pub fn next(&mut self, clauses: &ClauseSet<Lit>, eighths: usize) -> Option<&XorClauses> {
        loop {
            let group = self.keys[self.next..].chunk_by(|a, b| a >> 32 == b >> 32).next()?;
            checkpoint_at(self.next as u32);
            // Each group is read twice, once for each parity.
            let found = &mut self.found;
            found.is_odd = !found.is_odd;
            self.next += if found.is_odd { 0 } else { group.len() };
            if group.len() < 2 {
                continue;
            }
            let first = &clauses[group[0] as u32 as usize];
            let has_enough = |count: usize| 16 * count >= eighths << first.len();
            if has_enough(group.len()) {
                found.vars.clear();
                found.vars.extend(first.iter().map(|lit| lit.var()));
                found.vars.sort_unstable();
                found.members.clear();
                for index in group.iter().map(|&key| key as u32) {
                    let values = ruled_out_by(&clauses[index as usize], &found.vars);
                    let wrong = values.filter(|values| (values.count_ones() % 2 == 1) != found.is_odd);
                    found.members.extend(wrong.map(|values| (values, index)));
                }
                found.members.sort_unstable();
                if has_enough(found.members.chunk_by(|a, b| a.0 == b.0).count()) {
                    return Some(&self.found);
                }
            }
        }
    }
}

/// The values that make the negated variables of a clause true, and no others. `None` if its variables are not `vars`.
fn ruled_out_by(lits: &[Lit], vars: &[Var]) -> Option<u32> {
    let bit = |lit: &Lit| Some(u32::from(lit.is_negative()) << vars.binary_search(&lit.var()).ok()?);
    lits.iter().map(bit).sum::<Option<u32>>().filter(|_| lits.len() == vars.len())
}
