//! A log of what the engines on one formula pass to each other, which each reads at its own pace.
#![allow(clippy::disallowed_types, reason = "the log has a fixed length")]

use std::collections::VecDeque;
use std::sync::Arc;

/// An engine that is away for longer than this many batches misses the oldest.
const KEPT_BATCHES: usize = 1024;

pub struct Exchange<T> {
    batches: VecDeque<(usize, Arc<T>)>,
    dropped: u64,
}

impl<T> Default for Exchange<T> {
    fn default() -> Self {
        Self { batches: VecDeque::new(), dropped: 0 }
    }
}

impl<T> Exchange<T> {
    pub fn publish(&mut self, author: usize, batch: T) {
        if self.batches.len() == KEPT_BATCHES {
            self.batches.pop_front();
            self.dropped += 1;
        }
        self.batches.push_back((author, Arc::new(batch)));
    }

    /// Appends what others have published from `cursor` on, and moves the cursor to the end.
    pub fn collect(&self, reader: usize, cursor: &mut u64, into: &mut impl Extend<Arc<T>>) {
        let unread = self.batches.range(cursor.saturating_sub(self.dropped) as usize..);
        into.extend(unread.filter(|(author, _)| *author != reader).map(|(_, batch)| Arc::clone(batch)));
        *cursor = self.dropped + self.batches.len() as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_that_falls_behind_loses_only_the_oldest() {
        let (mut exchange, mut read) = (Exchange::default(), Vec::new());
        (0..KEPT_BATCHES + 5).for_each(|batch| exchange.publish(1, batch));
        exchange.collect(0, &mut 0, &mut read);
        assert_eq!((read.len(), *read[0]), (KEPT_BATCHES, 5));
    }
}
