//! One growing list for each literal, all in one pool: watch lists and occurrence lists.

use super::bounded::LitKey;
use crate::formula::{Lit, LitTable, literals};
use crate::support::{Exhausted, List, prefetch};

/// One list's place in the pool. Invariant: `len <= capacity`, and spans lie inside the pool and apart.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    len: u32,
    capacity: u32,
}

#[derive(Clone, Default)]
pub struct LitLists<T> {
    spans: LitTable<Span>,
    pool: List<T>,
    /// By capacity, where the small spans start that lists have moved out of. Loading would leave them in millions.
    vacant: [List<u32>; 10],
}

impl<T: Copy + Default> LitLists<T> {
    /// Empty lists, each with room for its count and a little more.
    pub fn with_room(counts: &LitTable<u32>) -> Self {
        let mut spans = LitTable::filled(counts.variables(), Span::default());
        let mut total = 0;
        for (span, &count) in spans.as_mut_slice().iter_mut().zip(counts.as_slice()) {
            *span = Span { start: pool_index(total), len: 0, capacity: count + count / 4 };
            total += span.capacity as usize;
        }
        Self {
            spans,
            pool: List::filled(pool_index(total) as usize, T::default()),
            vacant: Default::default(),
        }
    }

    pub fn resize(&mut self, variables: usize) {
        self.spans.resize(variables, Span::default());
    }

    pub fn variables(&self) -> usize {
        self.spans.variables()
    }

    pub fn bytes(&self) -> usize {
        self.pool.len() * size_of::<T>()
    }

    #[inline(always)]
    pub fn of(&self, lit: impl LitKey) -> &[T] {
        let span = *lit.entry(&self.spans);
        // SAFETY: a span lies inside the pool.
        unsafe { self.pool.get_unchecked(span.start as usize..(span.start + span.len) as usize) }
    }

    /// For a walk over all lists in the order of their literals: lists that grew lie anywhere in the pool.
    #[inline(always)]
    pub fn prefetch_after(&self, lit: Lit) {
        const DISTANCE: usize = 16;
        if let Some(span) = self.spans.as_slice().get(lit.0 as usize + DISTANCE) {
            prefetch(self.pool.as_ptr().wrapping_add(span.start as usize));
        }
    }

    #[inline(always)]
    pub fn of_mut(&mut self, lit: impl LitKey) -> &mut [T] {
        let span = *lit.entry(&self.spans);
        // SAFETY: a span lies inside the pool.
        unsafe { self.pool.get_unchecked_mut(span.start as usize..(span.start + span.len) as usize) }
    }

    #[inline(always)]
    pub(super) fn truncate(&mut self, lit: impl LitKey, len: usize) {
        debug_assert!(len <= self.of(lit).len());
        lit.entry_mut(&mut self.spans).len = len as u32;
    }

    /// Appends to a list that is known to have room.
    #[inline(always)]
    pub(super) fn put_back(&mut self, lit: impl LitKey, item: T) {
        let span = lit.entry_mut(&mut self.spans);
        debug_assert!(span.len < span.capacity);
        // SAFETY: the slot is below the span's capacity, and a span lies inside the pool.
        unsafe { self.pool.as_mut_ptr().add((span.start + span.len) as usize).write(item) };
        span.len += 1;
    }

    #[inline(always)]
    pub fn push(&mut self, lit: impl LitKey, item: T) {
        let span = *lit.entry(&self.spans);
        if span.len < span.capacity { self.put_back(lit, item) } else { self.move_and_push(lit.lit(), item) }
    }

    /// Appends to a full list, by moving it to a larger span.
    #[cold]
    #[inline(never)]
    fn move_and_push(&mut self, lit: Lit, item: T) {
        let old = self.spans[lit];
        let capacity = old.len + old.len / 2 + 2;
        let start = self.allocate(capacity as usize);
        if old.len > 0 {
            self.pool.copy_within(old.start as usize..(old.start + old.len) as usize, start);
        }
        self.pool[start + old.len as usize] = item;
        self.spans[lit] = Span { start: start as u32, len: old.len + 1, capacity };
        if let Some(vacant) = self.vacant.get_mut(old.capacity as usize).filter(|_| old.capacity > 1) {
            vacant.push(old.start);
        }
    }

    /// The start of a span that no list has.
    #[inline]
    fn allocate(&mut self, capacity: usize) -> usize {
        if let Some(start) = self.vacant.get_mut(capacity).and_then(List::pop) {
            return start as usize;
        }
        let start = self.pool.len();
        self.pool.resize(pool_index(start + capacity) as usize, T::default());
        start
    }

    /// Removes one copy of an item that is in the list.
    pub(super) fn remove(&mut self, lit: Lit, is_it: impl Fn(&T) -> bool) {
        let list = self.of_mut(lit);
        let index = list.iter().position(is_it).expect("the item is in the list");
        list.copy_within(index + 1.., index);
        self.spans[lit].len -= 1;
    }

    #[inline]
    pub fn retain(&mut self, lit: Lit, mut keep: impl FnMut(T) -> bool) {
        let list = self.of_mut(lit);
        let mut kept = 0;
        for index in 0..list.len() {
            let item = list[index];
            list[kept] = item;
            kept += usize::from(keep(item));
        }
        self.spans[lit].len = kept as u32;
    }

    /// Closes the gaps that moved lists left, once they take up most of the pool.
    pub fn defragment_if_sparse(&mut self) {
        let used: usize = self.spans.as_slice().iter().map(|span| span.len as usize).sum();
        if self.pool.len() <= 2 * used + self.spans.as_slice().len() {
            return;
        }
        let mut order: List<Lit> = literals(self.spans.variables()).collect();
        order.sort_unstable_by_key(|&lit| self.spans[lit].start);
        let mut free = 0;
        for lit in order {
            let old = self.spans[lit];
            self.pool.copy_within(old.start as usize..(old.start + old.len) as usize, free as usize);
            let capacity = old.capacity.min(old.len + old.len / 2 + 1);
            self.spans[lit] = Span { start: free, len: old.len, capacity };
            free += capacity;
        }
        self.pool.truncate(free as usize);
        self.vacant.iter_mut().for_each(List::clear);
    }
}

fn pool_index(index: usize) -> u32 {
    u32::try_from(index).unwrap_or_else(|_| Exhausted::ClauseArena.raise())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_that_one_list_has_outgrown_serves_the_next() {
        let mut lists = LitLists::<u32>::default();
        lists.resize(50);
        let items = |lit: Lit| [lit.0, lit.0 + 100, lit.0 + 200];
        literals(50).for_each(|lit| items(lit).into_iter().for_each(|item| lists.push(lit, item)));
        assert!(literals(50).all(|lit| lists.of(lit) == items(lit)));
        assert_eq!(lists.pool.len(), 2 + 100 * 5);
    }
}
