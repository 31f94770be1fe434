//! A first-in, first-out queue that unwinds instead of aborting when memory runs out.
#![expect(clippy::disallowed_types, reason = "this is the wrapper that makes room first")]

use std::collections::VecDeque;
use std::ops::Deref;

use super::{Exhausted, note_growth};

#[derive(Clone)]
pub struct Fifo<T>(VecDeque<T>);

impl<T> Fifo<T> {
    #[inline]
    pub fn push_back(&mut self, item: T) {
        if self.0.len() == self.0.capacity() {
            self.0.try_reserve(1).unwrap_or_else(|_| Exhausted::Memory.raise());
            note_growth(self.0.capacity() * size_of::<T>());
        }
        self.0.push_back(item);
    }

    #[inline]
    pub fn pop_front(&mut self) -> Option<T> {
        self.0.pop_front()
    }
}

impl<T> Default for Fifo<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T> Deref for Fifo<T> {
    type Target = VecDeque<T>;

    fn deref(&self) -> &VecDeque<T> {
        &self.0
    }
}

impl<T> Extend<T> for Fifo<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push_back(item));
    }
}

impl<T, const N: usize> From<[T; N]> for Fifo<T> {
    fn from(items: [T; N]) -> Self {
        Self(items.into())
    }
}
