//! Parity constraints as clauses.

use super::Ext;
use crate::support::List;

/// The most literals of a constraint that is written out whole. It then has 16 clauses.
pub const XOR_PIECE_LEN: usize = 5;

/// Visits the 2^(n-1) clauses which say that an odd number of `lits` is true, or else an even number.
pub fn for_each_parity_clause(lits: &[Ext], is_odd: bool, mut visit: impl FnMut(&[Ext])) {
    let mut clause = List::new();
    for wrong in (0..1u32 << lits.len()).filter(|values| (values.count_ones() % 2 == 1) != is_odd) {
        clause.clear();
        clause
            .extend(lits.iter().enumerate().map(|(at, &lit)| if wrong >> at & 1 == 1 { -lit } else { lit }));
        visit(&clause);
    }
}

/// The variables that `lits` hold an odd number of times, and whether an odd number of those must be true
/// for an odd number of `lits` to be.
pub fn normal_parity(lits: &[Ext]) -> (List<Ext>, bool) {
    let mut vars: List<Ext> = lits.iter().map(|lit| lit.abs()).collect();
    vars.sort_unstable();
    let odd = vars.chunk_by(Ext::eq).filter(|copies| copies.len() % 2 == 1).map(|copies| copies[0]).collect();
    (odd, lits.iter().filter(|&&lit| lit < 0).count() % 2 == 0)
}

/// Visits clauses which say that an odd number of `lits` is true. A long constraint is cut into pieces
/// of `piece_len` literals, each tied to the next by a `fresh` variable.
pub fn encode_xor(
    lits: &[Ext],
    piece_len: usize,
    mut fresh: impl FnMut() -> Ext,
    mut visit: impl FnMut(&[Ext]),
) {
    let (mut vars, is_odd) = normal_parity(lits);
    while vars.len() > piece_len {
        let (sum, rest) = (fresh(), vars.len() - (piece_len - 1));
        vars.push(sum);
        for_each_parity_clause(&vars[rest..], false, &mut visit);
        vars.truncate(rest);
        vars.push(sum);
    }
    for_each_parity_clause(&vars, is_odd, visit);
}
