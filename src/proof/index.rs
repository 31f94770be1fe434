//! From a fingerprint to its clause. Nearly every look-up would miss the cache, so this table can be asked to
//! prefetch, which a general one cannot.

use super::Fingerprint;
use crate::support::{List, prefetch};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Entry {
    fingerprint: Fingerprint,
    /// Kept here too, which saves each citation a visit to the clause.
    pub id: i64,
    pub slot: u32,
}

/// No fingerprint is odd.
const VACANT: Entry = Entry { fingerprint: Fingerprint(1), id: 0, slot: 0 };

/// Linear probing from the fingerprint's highest bits, in a table whose size is a power of two.
pub struct Index {
    entries: List<Entry>,
    len: usize,
}

impl Default for Index {
    fn default() -> Self {
        Self { entries: List::filled(16, VACANT), len: 0 }
    }
}

impl Index {
    #[inline(always)]
    fn home(&self, fingerprint: Fingerprint) -> usize {
        (fingerprint.0 >> (64 - self.entries.len().trailing_zeros())) as usize
    }

    /// Where `fingerprint` is, or would go.
    #[inline(always)]
    fn position(&self, fingerprint: Fingerprint) -> usize {
        let mut position = self.home(fingerprint);
        while ![fingerprint, VACANT.fingerprint].contains(&self.entries[position].fingerprint) {
            position = (position + 1) & (self.entries.len() - 1);
        }
        position
    }

    #[inline(always)]
    pub fn prefetch(&self, fingerprint: Fingerprint) {
        let home = self.entries.as_ptr().wrapping_add(self.home(fingerprint));
        [home, home.wrapping_add(2)].into_iter().for_each(prefetch);
    }

    #[inline(always)]
    pub fn get(&self, fingerprint: Fingerprint) -> Option<&Entry> {
        Some(&self.entries[self.position(fingerprint)]).filter(|entry| entry.fingerprint == fingerprint)
    }

    /// Replaces the entry that the fingerprint has.
    pub fn insert(&mut self, fingerprint: Fingerprint, id: i64, slot: u32) {
        if 5 * self.len >= 3 * self.entries.len() {
            let larger = List::filled(2 * self.entries.len(), VACANT);
            for entry in std::mem::replace(&mut self.entries, larger).into_iter().filter(|&it| it != VACANT) {
                let position = self.position(entry.fingerprint);
                self.entries[position] = entry;
            }
        }
        let position = self.position(fingerprint);
        self.len += usize::from(self.entries[position] == VACANT);
        self.entries[position] = Entry { fingerprint, id, slot };
    }

    /// The fingerprint must have an entry. Those behind it move up, so that no search stops short at the gap.
    pub fn remove(&mut self, fingerprint: Fingerprint) {
        let (mut gap, mask) = (self.position(fingerprint), self.entries.len() - 1);
        let mut next = (gap + 1) & mask;
        while self.entries[next] != VACANT {
            if next.wrapping_sub(self.home(self.entries[next].fingerprint)) & mask
                >= next.wrapping_sub(gap) & mask
            {
                self.entries[gap] = self.entries[next];
                gap = next;
            }
            next = (next + 1) & mask;
        }
        self.entries[gap] = VACANT;
        self.len -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_survive_growth_and_the_removal_of_others() {
        let (mut index, key) = (Index::default(), Fingerprint::of_literal);
        (1..1000).for_each(|id| index.insert(key(id), id, 0));
        (1..1000).step_by(3).for_each(|id| index.remove(key(id)));
        for id in 1..1000 {
            assert_eq!(index.get(key(id)).map(|entry| entry.id), (id % 3 != 1).then_some(id));
        }
    }
}
