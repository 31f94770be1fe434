//! A vector that unwinds instead of aborting when memory runs out.
#![expect(
    clippy::disallowed_types,
    clippy::disallowed_methods,
    reason = "this is the wrapper that makes room first"
)]
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{insist_on_room_for, note_growth, prefer_huge_pages};

/// A resource that ran out. It travels as a panic payload up to the API, which makes it an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Memory,
    ClauseArena,
    Variables,
}

impl Exhausted {
    /// Unwinds without running the panic hook, so nothing is printed.
    #[cold]
    pub fn raise(self) -> ! {
        resume_unwind(Box::new(self))
    }
}

/// `None` if `work` runs out of a resource.
pub fn unless_exhausted<T>(work: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<Exhausted>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// A `Vec` whose growth raises [`Exhausted::Memory`]. Whatever grows with the input lives in one.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct List<T>(Vec<T>);

/// The `Vec` that a public signature shows. It is built as a [`List`], and handed over by [`List::into_public`].
pub type PublicList<T> = Vec<T>;

impl<T> List<T> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    pub fn with_capacity(capacity: usize) -> Self {
        let mut list = Self::new();
        list.reserve(capacity);
        list
    }

    #[inline]
    pub fn reserve(&mut self, additional: usize) {
        if self.0.capacity() - self.0.len() < additional {
            self.grow(additional);
        }
    }

    #[cold]
    fn grow(&mut self, additional: usize) {
        if self.0.try_reserve(additional).is_err() {
            Exhausted::Memory.raise();
        }
        prefer_huge_pages(self.0.as_ptr(), self.bytes());
        note_growth(self.bytes());
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        if self.0.len() == self.0.capacity() {
            self.grow(1);
        }
        self.0.push(item);
    }

    /// Pushes unless the list would have to grow, and so never unwinds. Tells whether it has.
    #[inline(always)]
    pub fn push_if_room(&mut self, item: T) -> bool {
        let has_room = self.0.len() != self.0.capacity();
        if has_room {
            self.0.push(item);
        }
        has_room
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    pub fn swap_remove(&mut self, index: usize) -> T {
        self.0.swap_remove(index)
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }

    pub fn retain_mut(&mut self, keep: impl FnMut(&mut T) -> bool) {
        self.0.retain_mut(keep);
    }

    pub fn remove(&mut self, index: usize) -> T {
        self.0.remove(index)
    }

    /// Puts `items` in front.
    pub fn prepend(&mut self, items: impl IntoIterator<Item = T>) {
        let len = self.len();
        self.extend(items);
        self.rotate_left(len);
    }

    /// A stable sort, which needs a buffer of up to the list's size.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        insist_on_room_for(size_of_val(&self[..]));
        self.0.sort_by_key(key);
    }

    /// An unstable sort for a list as long as the formula, which passes checkpoints.
    pub fn sort_long_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        let mut comparisons = 0u32;
        self.0.sort_unstable_by(|a, b| {
            comparisons = comparisons.wrapping_add(1);
            super::checkpoint_at(comparisons);
            key(a).cmp(&key(b))
        });
    }

    pub fn into_public(self) -> PublicList<T> {
        self.0
    }

    pub fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<T>()
    }

    /// A pointer to the items that stays valid across other borrows, until the list grows.
    #[inline(always)]
    pub fn as_mut_ptr(&mut self) -> *mut T {
        self.0.as_mut_ptr()
    }
}

impl<T: Clone> List<T> {
    pub fn filled(len: usize, item: T) -> Self {
        let mut list = Self::new();
        list.resize(len, item);
        list
    }

    #[inline(always)]
    pub fn resize(&mut self, len: usize, item: T) {
        // Tables grow by one variable at a time, millions of times.
        match len.wrapping_sub(self.0.len()) {
            0 => {}
            1 => self.push(item),
            2 => {
                self.push(item.clone());
                self.push(item);
            }
            _ => self.resize_by_many(len, item),
        }
    }

    #[inline(never)]
    fn resize_by_many(&mut self, len: usize, item: T) {
        self.reserve(len.saturating_sub(self.0.len()));
        self.0.resize(len, item);
    }

    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.reserve(items.len());
        self.0.extend_from_slice(items);
    }

    /// Replaces the contents with `items`.
    #[inline]
    pub fn assign(&mut self, items: &[T]) {
        self.clear();
        self.extend_from_slice(items);
    }
}

impl<T: Ord> List<T> {
    /// Sorts the items and drops repeats.
    pub fn make_set(&mut self) {
        self.0.sort_unstable();
        self.0.dedup();
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Clone> Clone for List<T> {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl<T: Clone> From<&[T]> for List<T> {
    fn from(items: &[T]) -> Self {
        let mut list = Self::new();
        list.extend_from_slice(items);
        list
    }
}

impl<T, const N: usize> From<[T; N]> for List<T> {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for List<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> Extend<T> for List<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let items = items.into_iter();
        self.reserve(items.size_hint().0);
        items.for_each(|item| self.push(item));
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut list = Self::new();
        list.extend(items);
        list
    }
}

impl<T> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
