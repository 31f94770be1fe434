//! From sparse external variables to dense numbers.

use crate::support::{List, Map};

const ABSENT: u32 = u32::MAX;

/// An array for the indices that are dense enough to earn one, and a hash table for the rest.
#[derive(Clone, Default)]
pub struct VarMap {
    dense: List<u32>,
    sparse: Map<u32, u32>,
    len: usize,
}

impl VarMap {
    #[inline]
    pub fn get(&self, var: u32) -> Option<u32> {
        match self.dense.get(var as usize) {
            Some(&ABSENT) => None,
            Some(&number) => Some(number),
            None => self.sparse.get(&var).copied(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Numbers a variable that has no number yet: the first gets 0, the next 1, and so on.
    pub fn insert(&mut self, var: u32) -> u32 {
        let number = self.len as u32;
        self.len += 1;
        self.set(var, number);
        number
    }

    /// Takes the number of `var` away, for [`Self::set`] to give to another.
    pub fn remove(&mut self, var: u32) {
        match self.dense.get_mut(var as usize) {
            Some(slot) => *slot = ABSENT,
            None => _ = self.sparse.remove(&var),
        }
    }

    pub fn set(&mut self, var: u32, number: u32) {
        let index = var as usize;
        if index >= self.dense.len() && index < 256 + 16 * self.len {
            self.widen((index + 1).next_power_of_two());
        }
        match self.dense.get_mut(index) {
            Some(slot) => *slot = number,
            None => {
                self.sparse.insert(var, number);
            }
        }
    }

    #[inline]
    pub fn get_or_insert(&mut self, var: u32) -> u32 {
        self.get(var).unwrap_or_else(|| self.insert(var))
    }

    fn widen(&mut self, len: usize) {
        self.dense.resize(len, ABSENT);
        for (&var, &number) in std::mem::take(&mut self.sparse).iter() {
            match self.dense.get_mut(var as usize) {
                Some(slot) => *slot = number,
                None => _ = self.sparse.insert(var, number),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_survive_the_move_from_table_to_array() {
        let mut map = VarMap::default();
        let vars: Vec<u32> = [u32::MAX, 5000].into_iter().chain(1..4999).collect();
        for (number, &var) in vars.iter().enumerate() {
            assert_eq!(map.get_or_insert(var), number as u32);
        }
        assert_eq!((map.get(u32::MAX), map.get(5000), map.get(4999)), (Some(0), Some(1), None));
        assert_eq!(map.sparse.len(), 1);
    }

    #[test]
    fn one_huge_index_allocates_no_array() {
        let mut map = VarMap::default();
        map.insert(i32::MAX as u32);
        assert_eq!(map.dense.len(), 0);
    }
}
