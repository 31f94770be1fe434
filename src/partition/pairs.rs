//! Which two variables to merge, as equal in one branch and opposite in the other.

use super::Residual;
use crate::formula::{Lit, Var};
use crate::options::PairChoice;
use crate::support::{List, Map};

/// Counting pairs is quadratic in a clause's length, so only this many of its literals take part.
const COUNTED_LITERALS: usize = 8;

pub fn choose_pair(residual: &Residual, choice: PairChoice, rng: &mut fastrand::Rng) -> Option<[Var; 2]> {
    match choice {
        PairChoice::Random => from_binary_clause(residual, rng),
        PairChoice::Frequent => most_frequent(residual),
        PairChoice::Active => residual.by_activity().first_chunk().copied(),
    }
}

/// The paper's choice R: one branch turns the clause into a unit. Without binary clauses, a shortest one serves.
fn from_binary_clause(residual: &Residual, rng: &mut fastrand::Rng) -> Option<[Var; 2]> {
    let usable =
        residual.clauses.iter().filter(|clause| clause[..2].iter().all(|lit| residual.is_common(lit.var())));
    let shortest = usable.clone().map(<[Lit]>::len).min()?;
    let clauses: List<&[Lit]> = usable.filter(|clause| clause.len() == shortest).collect();
    rng.choice(clauses.iter()).map(|clause| [clause[0].var(), clause[1].var()])
}

/// The paper's choice F: the pair that shares the most clauses, all of which get shorter or vanish.
fn most_frequent(residual: &Residual) -> Option<[Var; 2]> {
    let mut counts: Map<[Var; 2], u32> = Map::default();
    let mut vars = List::new();
    for clause in residual.clauses.iter() {
        vars.clear();
        vars.extend(
            clause.iter().map(|lit| lit.var()).filter(|&var| residual.is_common(var)).take(COUNTED_LITERALS),
        );
        vars.sort_unstable();
        counts.reserve(COUNTED_LITERALS * COUNTED_LITERALS);
        for (index, &a) in vars.iter().enumerate() {
            vars[index + 1..].iter().for_each(|&b| *counts.entry([a, b]).or_insert(0) += 1);
        }
    }
    counts.into_iter().max_by_key(|&(pair, count)| (count, std::cmp::Reverse(pair))).map(|(pair, _)| pair)
}
