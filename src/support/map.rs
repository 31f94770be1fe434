//! A hash table that unwinds instead of aborting when memory runs out.
#![expect(clippy::disallowed_types, reason = "this is the wrapper that makes room first")]

use std::hash::Hash;
use std::ops::Deref;

use hashbrown::hash_map::Entry;
use rustc_hash::FxBuildHasher;

use super::{Exhausted, note_growth};

/// Its seed is fixed, so its order, and with that the search, is the same on every run.
pub struct Map<K, V>(hashbrown::HashMap<K, V, FxBuildHasher>);

impl<K: Eq + Hash, V> Map<K, V> {
    #[inline]
    pub fn reserve(&mut self, additional: usize) {
        if self.0.capacity() - self.0.len() < additional {
            self.0.try_reserve(additional).unwrap_or_else(|_| Exhausted::Memory.raise());
            note_growth(self.0.allocation_size());
        }
    }

    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.reserve(1);
        self.0.insert(key, value)
    }

    #[inline]
    pub fn entry(&mut self, key: K) -> Entry<'_, K, V, FxBuildHasher> {
        self.reserve(1);
        self.0.entry(key)
    }

    #[inline]
    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self(hashbrown::HashMap::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Clone for Map<K, V> {
    fn clone(&self) -> Self {
        super::insist_on_room_for(self.0.allocation_size());
        Self(self.0.clone())
    }
}

impl<K, V> IntoIterator for Map<K, V> {
    type Item = (K, V);
    type IntoIter = hashbrown::hash_map::IntoIter<K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<K, V> Deref for Map<K, V> {
    type Target = hashbrown::HashMap<K, V, FxBuildHasher>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<K: Eq + Hash, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        entries.into_iter().for_each(|(key, value)| _ = self.insert(key, value));
    }
}

impl<K: Eq + Hash, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::default();
        map.extend(entries);
        map
    }
}
