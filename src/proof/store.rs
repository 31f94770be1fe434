//! The clauses that are in a proof, found by their fingerprints.

use super::Fingerprint;
use super::index::Index;
use crate::formula::{Ext, Lit, Var, VarMap, is_invented};
use crate::support::{Fifo, List};

/// An index into [`Store::clauses`]. The slots of deleted clauses are used again.
pub type Slot = u32;
const RECENT_CLAUSES: usize = 4096;

#[derive(Default)]
pub struct Stored {
    pub id: i64,
    /// Distinct, and empty once the clause is deleted.
    pub lits: List<Lit>,
    /// How many steps it stands for, since every copy of an engine adds its clauses again.
    pub copies: u32,
    /// Where the last search for a new watch ended, or 0 while the clause is not watched.
    pub searched: u32,
    /// Whether a line of the proof states it, as opposed to the formula.
    pub is_derived: bool,
    /// Whether the slot is among [`Store::unwatched`].
    pub is_waiting: bool,
}

#[derive(Default)]
pub struct Store {
    pub clauses: List<Stored>,
    /// Clauses are only watched once a step has to be replayed, and most are deleted before that.
    pub unwatched: List<Slot>,
    /// Deleted clauses that may still be watched.
    pub deleted: List<Slot>,
    pub free: List<Slot>,
    pub index: Index,
    numbers: VarMap,
    names: List<Ext>,
    /// For each literal, the clauses that hold it. Only counted once a variable has been invented.
    occurrences: List<u32>,
    has_inventions: bool,
    recent: Fifo<Slot>,
    /// The latest answer of [`Self::holders`], since a definition asks once for each of its clauses.
    last_holders: List<Slot>,
}

impl Store {
    pub fn variables(&self) -> usize {
        self.names.len()
    }

    #[inline]
    pub fn import(&mut self, lit: Ext) -> Lit {
        let var = self.numbers.get_or_insert(lit.unsigned_abs() as u32);
        if var as usize == self.names.len() {
            self.names.push(lit.abs());
            self.occurrences.extend([0, 0]);
            if is_invented(lit) && !std::mem::replace(&mut self.has_inventions, true) {
                self.clauses
                    .iter()
                    .flat_map(|it| &it.lits)
                    .for_each(|lit| self.occurrences[lit.0 as usize] += 1);
            }
        }
        Var(var).with_value(lit > 0)
    }

    pub fn name(&self, lit: Lit) -> Ext {
        self.names[lit.var().0 as usize] * if lit.is_negative() { -1 } else { 1 }
    }

    /// The ID of the clause with this fingerprint, unless two clauses have had it.
    #[inline]
    pub fn id_of(&self, fingerprint: Fingerprint) -> Option<i64> {
        self.index.get(fingerprint).map(|entry| entry.id).filter(|&id| id != 0)
    }

    #[inline]
    pub fn slot_of(&self, fingerprint: Fingerprint) -> Option<Slot> {
        self.index.get(fingerprint).filter(|entry| entry.id != 0).map(|entry| entry.slot)
    }

    /// If another clause has the same fingerprint, neither can be cited by it or deleted from now on.
    pub fn add(&mut self, fingerprint: Fingerprint, id: i64, lits: List<Lit>, is_derived: bool) {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.clauses.push(Stored::default());
            self.clauses.len() as Slot - 1
        });
        if self.has_inventions {
            lits.iter().for_each(|lit| self.occurrences[lit.0 as usize] += 1);
            if self.recent.len() == RECENT_CLAUSES {
                self.recent.pop_front();
            }
            self.recent.push_back(slot);
        }
        self.index.insert(fingerprint, if self.index.get(fingerprint).is_some() { 0 } else { id }, slot);
        let clause = &mut self.clauses[slot as usize];
        if !clause.is_waiting {
            self.unwatched.push(slot);
        }
        *clause = Stored { id, lits, copies: 1, searched: 0, is_derived, is_waiting: true };
    }

    pub fn remove(&mut self, fingerprint: Fingerprint, slot: Slot) {
        self.index.remove(fingerprint);
        let clause = &mut self.clauses[slot as usize];
        let lits = std::mem::take(&mut clause.lits);
        if self.has_inventions {
            lits.iter().for_each(|lit| self.occurrences[lit.0 as usize] -= 1);
        }
        if clause.searched == 0 { self.free.push(slot) } else { self.deleted.push(slot) }
    }

    /// The clauses that hold `lit`. A RAT step is on a new variable, so they are recent.
    pub fn holders(&mut self, lit: Lit) -> List<Slot> {
        let count = self.occurrences[lit.0 as usize] as usize;
        let holds = |&slot: &Slot| self.clauses[slot as usize].lits.contains(&lit);
        self.last_holders.retain(holds);
        if self.last_holders.len() < count {
            self.last_holders = self.recent.iter().rev().copied().filter(holds).take(count).collect();
            self.last_holders.make_set();
        }
        if self.last_holders.len() < count {
            self.last_holders = (0..self.clauses.len() as Slot).filter(holds).collect();
        }
        self.last_holders.clone()
    }
}
