//! An array indexed by a typed key.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::List;

/// A dense index into a [`Table`].
pub trait Key: Copy {
    /// How many keys one variable has: 1 for variables, 2 for literals.
    const PER_VARIABLE: usize;

    fn index(self) -> usize;
}

/// One `T` for each variable or literal of a solver.
#[derive(Clone, Debug)]
pub struct Table<K, T> {
    items: List<T>,
    key: PhantomData<K>,
}

impl<K: Key, T: Clone> Table<K, T> {
    pub fn filled(variables: usize, item: T) -> Self {
        Self { items: List::filled(variables * K::PER_VARIABLE, item), key: PhantomData }
    }

    /// Covers exactly `variables` variables, giving `item` to the new ones.
    #[inline]
    pub fn resize(&mut self, variables: usize, item: T) {
        self.items.resize(variables * K::PER_VARIABLE, item);
    }

    /// Grows by one variable.
    #[inline(always)]
    pub fn add_variable(&mut self, item: T) {
        (0..K::PER_VARIABLE).for_each(|_| self.items.push(item.clone()));
    }

    /// The table after a compaction in which new variable `i` is old variable `survivors[i]`.
    pub fn select<V: Key>(&self, survivors: &[V]) -> Self {
        let mut items = List::with_capacity(survivors.len() * K::PER_VARIABLE);
        for var in survivors {
            items.extend_from_slice(&self.items[var.index() * K::PER_VARIABLE..][..K::PER_VARIABLE]);
        }
        Self { items, key: PhantomData }
    }
}

impl<K: Key, T> Table<K, T> {
    pub fn variables(&self) -> usize {
        self.items.len() / K::PER_VARIABLE
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[T] {
        &self.items
    }

    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<K, T> Default for Table<K, T> {
    fn default() -> Self {
        Self { items: List::new(), key: PhantomData }
    }
}

impl<K: Key, T> Index<K> for Table<K, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, key: K) -> &T {
        &self.items[key.index()]
    }
}

impl<K: Key, T> IndexMut<K> for Table<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.items[key.index()]
    }
}
