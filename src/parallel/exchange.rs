//! The learned clauses that the engines on one formula pass to each other.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::Arc;

use crate::formula::{Batch, Ext};
use crate::support::List;

/// An engine that is away for longer than this many batches misses the oldest.
const KEPT_BATCHES: usize = 1024;
const FILTER_SLOTS: usize = 1 << 14;

/// A log of batches that every engine reads at its own pace.
#[derive(Default)]
pub struct Exchange {
    batches: VecDeque<(usize, Arc<Batch>)>,
    dropped: u64,
}

impl Exchange {
    pub fn publish(&mut self, author: usize, batch: Batch) {
        if batch.is_empty() {
            return;
        }
        if self.batches.len() == KEPT_BATCHES {
            self.batches.pop_front();
            self.dropped += 1;
        }
        self.batches.push_back((author, Arc::new(batch)));
    }

    /// Appends what others have published from `cursor` on, and moves the cursor to the end.
    pub fn collect(&self, reader: usize, cursor: &mut u64, into: &mut Vec<Arc<Batch>>) {
        let unread = self.batches.range(cursor.saturating_sub(self.dropped) as usize..);
        into.extend(unread.filter(|(author, _)| *author != reader).map(|(_, batch)| Arc::clone(batch)));
        *cursor = self.dropped + self.batches.len() as u64;
    }
}

/// Remembers roughly which clauses an engine has sent or received, so that none comes twice.
#[derive(Default)]
pub struct Duplicates {
    fingerprints: List<u32>,
}

impl Duplicates {
    /// Tells whether `clause` is new, and remembers it.
    pub fn admit(&mut self, clause: &[Ext]) -> bool {
        self.fingerprints.resize(FILTER_SLOTS, 0);
        let mix = |lit: &Ext| rustc_hash::FxBuildHasher.hash_one(lit).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        let hash = clause.iter().map(mix).fold(0, u64::wrapping_add);
        let fingerprint = (hash >> 32) as u32 | 1;
        std::mem::replace(&mut self.fingerprints[hash as usize % FILTER_SLOTS], fingerprint) != fingerprint
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batch(lit: Ext) -> Batch {
        let mut batch = Batch::default();
        batch.push([lit], 0);
        batch
    }

    fn first(batch: &Batch) -> Ext {
        batch.iter().next().unwrap().0[0]
    }

    #[test]
    fn a_reader_gets_each_batch_of_the_others_once() {
        let (mut exchange, mut cursor, mut read) = (Exchange::default(), 0, Vec::new());
        (1..=3).for_each(|lit| exchange.publish(lit as usize % 2, batch(lit)));
        exchange.collect(0, &mut cursor, &mut read);
        exchange.collect(0, &mut cursor, &mut read);
        assert_eq!(read.iter().map(|batch| first(batch)).collect::<Vec<_>>(), [1, 3]);
    }

    #[test]
    fn a_reader_that_falls_behind_loses_only_the_oldest() {
        let (mut exchange, mut read) = (Exchange::default(), Vec::new());
        (1..=KEPT_BATCHES as Ext + 5).for_each(|lit| exchange.publish(1, batch(lit)));
        exchange.collect(0, &mut 0, &mut read);
        assert_eq!((read.len(), first(&read[0])), (KEPT_BATCHES, 6));
    }

    #[test]
    fn a_clause_is_a_duplicate_in_any_order() {
        let mut duplicates = Duplicates::default();
        assert_eq!([[1, -2, 3], [3, 1, -2], [1, 2, 3]].map(|clause| duplicates.admit(&clause)), [true, false, true]);
    }
}
