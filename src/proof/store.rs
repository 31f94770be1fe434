//! The clauses that are in a proof, with unit propagation over them.

use std::collections::VecDeque;

use super::elaborate::ClauseId;
use crate::formula::{Lit, LitTable, VarTable};
use crate::support::{HashMap, List, make_room, unordered_hash};

/// An index into [`Store::clauses`]. The slots of deleted clauses are used again.
pub type Slot = u32;
pub const NO_SLOT: Slot = Slot::MAX;
const RECENT_CLAUSES: usize = 4096;

#[derive(Default)]
pub struct Stored {
    pub id: ClauseId,
    /// The first two are watched, unless the root already decides the clause. Empty once it is deleted.
    pub lits: List<Lit>,
    /// How many steps it stands for, since every copy of an engine adds its clauses again.
    pub copies: u32,
    /// Whether a line of the proof states it, as opposed to the formula.
    pub is_derived: bool,
    /// The next clause with the same fingerprint.
    twin: Slot,
    /// Where the last search for a new watch ended.
    searched: u32,
}

#[derive(Default)]
pub struct Store {
    pub clauses: List<Stored>,
    free: List<Slot>,
    /// Deleted clauses that may still be watched.
    deleted: List<Slot>,
    by_fingerprint: HashMap<u64, Slot>,
    watches: LitTable<List<(Lit, Slot)>>,
    occurrences: LitTable<u32>,
    recent: VecDeque<Slot>,
    pub is_true: LitTable<bool>,
    pub reasons: VarTable<Slot>,
    pub trail: List<Lit>,
}

impl Store {
    pub fn resize(&mut self, variables: usize) {
        self.watches.resize(variables, List::new());
        self.occurrences.resize(variables, 0);
        self.is_true.resize(variables, false);
        self.reasons.resize(variables, NO_SLOT);
    }

    /// Adds a clause at the root, and propagates. Gives a clause that is false then.
    pub fn add(&mut self, id: ClauseId, mut lits: List<Lit>, is_derived: bool) -> Option<Slot> {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.clauses.push(Stored::default());
            self.clauses.len() as Slot - 1
        });
        lits.iter().for_each(|&lit| self.occurrences[lit] += 1);
        if self.recent.len() == RECENT_CLAUSES {
            self.recent.pop_front();
        }
        self.recent.push_back(slot);
        make_room(&mut self.by_fingerprint, 1);
        let twin = self.by_fingerprint.insert(fingerprint(&lits), slot).unwrap_or(NO_SLOT);
        lits.sort_unstable_by_key(|&lit| self.is_true[!lit]);
        let [first, second] = [0, 1].map(|at| lits.get(at).copied().filter(|&lit| !self.is_true[!lit]));
        self.clauses[slot as usize] = Stored { id, lits, copies: 1, is_derived, twin, searched: 2 };
        match (first, second) {
            (None, _) => Some(slot),
            (Some(first), None) => {
                let start = self.trail.len();
                self.assign(first, slot);
                self.propagate(start)
            }
            (Some(first), Some(second)) => {
                self.watches[first].push((second, slot));
                self.watches[second].push((first, slot));
                None
            }
        }
    }

    /// The latest clause of these literals.
    pub fn find(&self, sorted: &[Lit]) -> Option<Slot> {
        self.with_fingerprint(fingerprint(sorted)).find(|&slot| {
            let lits = &self.clauses[slot as usize].lits;
            lits.len() == sorted.len() && lits.iter().all(|lit| sorted.binary_search(lit).is_ok())
        })
    }

    fn with_fingerprint(&self, key: u64) -> impl Iterator<Item = Slot> {
        let next = |&slot: &Slot| Some(self.clauses[slot as usize].twin).filter(|&twin| twin != NO_SLOT);
        std::iter::successors(self.by_fingerprint.get(&key).copied(), next)
    }

    pub fn remove(&mut self, slot: Slot) {
        let (key, twin) = (fingerprint(&self.clauses[slot as usize].lits), self.clauses[slot as usize].twin);
        match self.with_fingerprint(key).take_while(|&other| other != slot).last() {
            Some(previous) => self.clauses[previous as usize].twin = twin,
            None if twin == NO_SLOT => _ = self.by_fingerprint.remove(&key),
            None => _ = self.by_fingerprint.insert(key, twin),
        }
        std::mem::take(&mut self.clauses[slot as usize])
            .lits
            .iter()
            .for_each(|&lit| self.occurrences[lit] -= 1);
        self.deleted.push(slot);
        if 4 * self.deleted.len() > self.clauses.len() + self.reasons.variables() {
            for watches in self.watches.as_mut_slice() {
                watches.retain(|&(_, slot)| !self.clauses[slot as usize].lits.is_empty());
            }
            self.free.extend(std::mem::take(&mut self.deleted));
        }
    }

    /// The clauses that hold `lit`, by increasing ID. A RAT step is on a new variable, so they are recent.
    pub fn holders(&self, lit: Lit) -> List<Slot> {
        let count = self.occurrences[lit] as usize;
        let holds = |&slot: &Slot| self.clauses[slot as usize].lits.contains(&lit);
        let mut holders: List<Slot> = self.recent.iter().rev().copied().filter(holds).take(count).collect();
        holders.make_set();
        if holders.len() < count {
            holders = (0..self.clauses.len() as Slot).filter(holds).collect();
        }
        holders.sort_unstable_by_key(|&slot| self.clauses[slot as usize].id.order());
        holders
    }

    pub fn assign(&mut self, lit: Lit, reason: Slot) {
        if !self.is_true[lit] {
            self.is_true[lit] = true;
            self.reasons[lit.var()] = reason;
            self.trail.push(lit);
        }
    }

    pub fn backtrack(&mut self, len: usize) {
        self.trail[len..].iter().for_each(|&lit| self.is_true[lit] = false);
        self.trail.truncate(len);
    }

    /// Gives a clause that has become false.
    pub fn propagate(&mut self, mut next: usize) -> Option<Slot> {
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            let mut index = 0;
            while let Some(&(blocker, slot)) = self.watches[!lit].get(index) {
                index += 1;
                if self.is_true[blocker] {
                    continue;
                }
                let Stored { lits, searched, .. } = &mut self.clauses[slot as usize];
                if lits.is_empty() {
                    index -= 1;
                    self.watches[!lit].swap_remove(index);
                    continue;
                } else if lits[0] == !lit {
                    lits.swap(0, 1);
                }
                let (other, middle) = (lits[0], *searched as usize);
                if self.is_true[other] {
                    self.watches[!lit][index - 1].0 = other;
                } else if let Some(open) =
                    (middle..lits.len()).chain(2..middle).find(|&at| !self.is_true[!lits[at]])
                {
                    lits.swap(1, open);
                    *searched = open as u32;
                    self.watches[lits[1]].push((other, slot));
                    index -= 1;
                    self.watches[!lit].swap_remove(index);
                } else if self.is_true[!other] {
                    return Some(slot);
                } else {
                    self.assign(other, slot);
                }
            }
        }
        None
    }
}

fn fingerprint(lits: &[Lit]) -> u64 {
    unordered_hash(lits.iter().map(|lit| lit.0.into()))
}
