//! At-most constraints as clauses.

use super::Ext;
use crate::support::List;

/// Visits clauses which say that at most `most` of `lits` are true, with `fresh` variables that count them.
///
/// It is the totalizer (Bailleux and Boufkhad, CP 2003): each half of the literals gets a unary counter, and their
/// sum is another.
pub fn encode_at_most(
    lits: &[Ext],
    most: usize,
    fresh: &mut dyn FnMut() -> Ext,
    visit: &mut dyn FnMut(&[Ext]),
) {
    if most >= lits.len() {
        return;
    }
    if most == 0 {
        return lits.iter().for_each(|lit| visit(&[-lit]));
    }
    let halves = counters_of_halves(lits, most, fresh, visit);
    for_each_sum(&halves, most + 1, |unless| visit(unless));
}

/// For each half, a literal for each count from 1 to one above `most`. It is true if at least so many of the half are.
fn counters_of_halves(
    lits: &[Ext],
    most: usize,
    fresh: &mut dyn FnMut() -> Ext,
    visit: &mut dyn FnMut(&[Ext]),
) -> [List<Ext>; 2] {
    <[&[Ext]; 2]>::from(lits.split_at(lits.len() / 2)).map(|half| {
        if half.len() == 1 {
            return half.into();
        }
        let quarters = counters_of_halves(half, most, fresh, visit);
        let counter: List<Ext> = (0..half.len().min(most + 1)).map(|_| fresh()).collect();
        for (&reached, count) in counter.iter().zip(1..) {
            for_each_sum(&quarters, count, |unless| {
                visit(&unless.iter().copied().chain([reached]).collect::<List<_>>())
            });
        }
        counter
    })
}

/// For each way in which two counters reach `count`, visits the negations of their literals.
fn for_each_sum([left, right]: &[List<Ext>; 2], count: usize, mut visit: impl FnMut(&[Ext])) {
    for in_left in count.saturating_sub(right.len())..=count.min(left.len()) {
        let reached = [left[..in_left].last(), right[..count - in_left].last()];
        visit(&reached.into_iter().flatten().map(|lit| -lit).collect::<List<_>>());
    }
}

/// The same without further variables: a clause for each way to choose one too many.
pub fn for_each_excess(lits: &[Ext], most: usize, visit: &mut dyn FnMut(&[Ext])) {
    let mut chosen: List<usize> = (0..=most).collect();
    while chosen[most] < lits.len() {
        visit(&chosen.iter().map(|&at| -lits[at]).collect::<List<_>>());
        // The lowest choice that can move up does, and those below it start again.
        let moved = (0..most).find(|&at| chosen[at] + 1 < chosen[at + 1]).unwrap_or(most);
        chosen[moved] += 1;
        (0..moved).for_each(|at| chosen[at] = at);
    }
}

/// Whether [`for_each_excess`] has at most `limit` clauses for `len` literals.
pub fn has_few_excesses(len: usize, most: usize, limit: usize) -> bool {
    let Some(rest) = len.checked_sub(most + 1) else { return true };
    let mut factors = 0..rest.min(most + 1);
    factors
        .try_fold(1, |ways: usize, at| Some(ways * (len - at) / (at + 1)).filter(|&it| it <= limit))
        .is_some()
}
