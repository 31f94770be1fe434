//! Lists of lists in two flat arrays.

use std::ops::{Index, Range};

use super::{Ext, Lit};
use crate::support::{Exhausted, List, checkpoint_at};

/// A sequence of clauses, or of any other short lists, stored back to back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClauseSet<T> {
    items: List<T>,
    ends: List<u32>,
}

impl<T: Copy> ClauseSet<T> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The items of all clauses, in order.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub fn push(&mut self, clause: impl IntoIterator<Item = T>) {
        self.items.extend(clause);
        self.end_clause();
    }

    #[inline]
    pub fn push_slice(&mut self, clause: &[T]) {
        self.items.extend_from_slice(clause);
        self.end_clause();
    }

    #[inline]
    fn end_clause(&mut self) {
        let end = u32::try_from(self.items.len()).unwrap_or_else(|_| Exhausted::ClauseArena.raise());
        self.ends.push(end);
    }

    pub fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.items.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    pub fn sort_each(&mut self)
    where
        T: Ord,
    {
        let mut start = 0;
        for (&end, index) in self.ends.iter().zip(0..) {
            checkpoint_at(index);
            self.items[std::mem::replace(&mut start, end) as usize..end as usize].sort_unstable();
        }
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.ends.clear();
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + Clone {
        self.range(0..self.len())
    }

    pub fn range(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = &[T]> + Clone {
        range.inspect(|&index| checkpoint_at(index as u32)).map(|index| &self[index])
    }

    pub fn bytes(&self) -> usize {
        self.items.bytes() + self.ends.bytes()
    }
}

impl<T: Copy + Default> ClauseSet<T> {
    /// Groups `(list, item)` pairs into `lists` lists, keeping their order: how occurrence lists are made.
    /// `pairs` is called twice and must report the same pairs each time.
    pub fn grouped(lists: usize, mut pairs: impl FnMut(&mut dyn FnMut(usize, T))) -> Self {
        let mut ends = List::filled(lists, 0u32);
        pairs(&mut |list, _| ends[list] += 1);
        let mut total = 0;
        for end in ends.iter_mut() {
            total += std::mem::replace(end, total);
        }
        let mut items = List::filled(total as usize, T::default());
        pairs(&mut |list, item| {
            items[ends[list] as usize] = item;
            ends[list] += 1;
        });
        Self { items, ends }
    }
}

impl ClauseSet<Lit> {
    /// For each literal of `variables` variables, the indices of the clauses that hold it.
    pub fn occurrences(&self, variables: usize) -> ClauseSet<u32> {
        ClauseSet::grouped(2 * variables, |add| {
            for (index, clause) in self.iter().enumerate() {
                clause.iter().for_each(|lit| add(lit.0 as usize, index as u32));
            }
        })
    }
}

impl<T> Default for ClauseSet<T> {
    fn default() -> Self {
        Self { items: List::new(), ends: List::new() }
    }
}

impl<T> Index<usize> for ClauseSet<T> {
    type Output = [T];

    #[inline]
    fn index(&self, index: usize) -> &[T] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.items[start as usize..self.ends[index] as usize]
    }
}

/// Learned clauses with their glues, on their way out of an engine.
#[derive(Clone, Default)]
pub struct Batch {
    clauses: ClauseSet<Ext>,
    glues: List<u32>,
}

impl Batch {
    pub fn push(&mut self, clause: impl IntoIterator<Item = Ext>, glue: u32) {
        self.clauses.push(clause);
        self.glues.push(glue);
    }

    pub fn is_empty(&self) -> bool {
        self.glues.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Ext], u32)> {
        self.clauses.iter().zip(self.glues.iter().copied())
    }

    pub fn clear(&mut self) {
        self.clauses.clear();
        self.glues.clear();
    }
}
