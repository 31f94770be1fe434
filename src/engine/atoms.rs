//! The variables that stand for a theory's own keys. A propagator and all its forks share one table.
//!
//! Two forks may think of the same atom at once, or of two different ones. If each took the next number of its own,
//! their lemmas would mean different things to each other. So they name an atom by a key, and the table numbers it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::formula::{ClauseSet, LAST_CALLER_VAR};
use crate::support::{List, Map, wait_for_turn};

#[derive(Clone, Default)]
pub struct Atoms(Arc<Mutex<AtomTable>>);

#[derive(Default)]
struct AtomTable {
    variables: Map<List<u8>, i32>,
    keys: ClauseSet<u8>,
    /// The variable of each key, in increasing order.
    numbered: List<i32>,
    /// No variable up to this one is free.
    last_taken: u32,
}

impl Atoms {
    fn table(&self) -> MutexGuard<'_, AtomTable> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the key is new and no variable is left.
    pub fn variable_for(&self, key: &[u8]) -> Option<i32> {
        let key = List::from(key);
        if let Some(&known) = self.table().variables.get(&key) {
            return Some(known);
        }
        // In deterministic mode the order of new atoms must not depend on which thread is faster.
        wait_for_turn();
        let table = &mut *self.table();
        if !table.variables.contains_key(&key) && table.last_taken < LAST_CALLER_VAR {
            table.last_taken += 1;
            table.keys.push_slice(&key);
            table.numbered.push(table.last_taken as i32);
            table.variables.insert(key.clone(), table.last_taken as i32);
        }
        table.variables.get(&key).copied()
    }

    pub fn key_of(&self, lit: i32) -> Option<List<u8>> {
        let table = self.table();
        table.numbered.binary_search(&lit.wrapping_abs()).ok().map(|index| table.keys[index].into())
    }

    /// Keeps new atoms clear of the variables up to `last`. Gives the last that is taken now.
    pub fn reserve(&self, last: u32) -> u32 {
        let last_taken = &mut self.table().last_taken;
        *last_taken = last.max(*last_taken);
        *last_taken
    }
}
