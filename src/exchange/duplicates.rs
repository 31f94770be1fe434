//! Remembers roughly which clauses an engine has sent or received, so that none comes twice.

use crate::formula::Ext;
use crate::support::{List, unordered_hash};

const SLOTS: usize = 1 << 14;

#[derive(Clone, Default)]
pub struct Duplicates {
    fingerprints: List<u32>,
}

impl Duplicates {
    /// Tells whether `clause` is new, and remembers it.
    pub fn admit(&mut self, clause: &[Ext]) -> bool {
        self.fingerprints.resize(SLOTS, 0);
        let hash = unordered_hash(clause.iter().map(|&lit| lit as u64));
        let fingerprint = (hash >> 32) as u32 | 1;
        std::mem::replace(&mut self.fingerprints[hash as usize % SLOTS], fingerprint) != fingerprint
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clause_is_a_duplicate_in_any_order() {
        let mut duplicates = Duplicates::default();
        assert_eq!(
            [[1, -2, 3], [3, 1, -2], [1, 2, 3], [2, -1, 3]].map(|clause| duplicates.admit(&clause)),
            [true, false, true, true]
        );
    }
}
