//! Finds the hints of a step that came without antecedents, by unit propagation over the proof's own clauses.

use super::store::{Slot, Store, Stored};
use crate::formula::{Lit, LitTable, VarTable};
use crate::support::List;

const NO_SLOT: Slot = Slot::MAX;

#[derive(Default)]
pub struct Replay {
    watches: LitTable<List<(Lit, Slot)>>,
    is_true: LitTable<bool>,
    reasons: VarTable<Slot>,
    trail: List<Lit>,
    /// The unit clause of each variable that is fixed at the root, and how much of the trail has one.
    units: VarTable<Option<i64>>,
    root_len: usize,
    /// A clause that is false under the unit clauses alone.
    pub contradiction: Option<Slot>,
    seen: VarTable<bool>,
    marked: List<Lit>,
    path: List<(Slot, usize)>,
}

impl Replay {
    /// Watches the clauses that have come since the last replay, and propagates at the root.
    /// [`Self::next_unit`] must follow until it has none.
    pub fn catch_up(&mut self, store: &mut Store) {
        self.watches.resize(store.variables(), List::new());
        self.is_true.resize(store.variables(), false);
        self.reasons.resize(store.variables(), NO_SLOT);
        self.units.resize(store.variables(), None);
        self.seen.resize(store.variables(), false);
        for index in 0..store.unwatched.len() {
            let slot = store.unwatched[index];
            store.clauses[slot as usize].is_waiting = false;
            if self.contradiction.is_none() && store.clauses[slot as usize].copies > 0 {
                self.contradiction = self.watch(store, slot);
            }
        }
        store.unwatched.clear();
    }

    /// Gives a clause that is false then.
    fn watch(&mut self, store: &mut Store, slot: Slot) -> Option<Slot> {
        let Stored { lits, searched, .. } = &mut store.clauses[slot as usize];
        *searched = 2;
        let mut open = (0..2).map_while(|at| {
            let found = (at..lits.len()).find(|&index| !self.is_true[!lits[index]])?;
            lits.swap(at, found);
            Some(lits[at])
        });
        match open.next().map(|first| (first, open.next())) {
            None => Some(slot),
            Some((first, None)) => {
                let start = self.trail.len();
                self.assign(first, slot);
                self.propagate(store, start)
            }
            Some((first, Some(second))) => {
                self.watches[first].push((second, slot));
                self.watches[second].push((first, slot));
                None
            }
        }
    }

    /// A literal that is fixed at the root and awaits [`Self::set_unit`], with the hints that derive it.
    pub fn next_unit(&mut self, store: &Store, hints: &mut List<i64>) -> Option<Lit> {
        let unit = *self.trail.get(self.root_len)?;
        let reason = &store.clauses[self.reasons[unit.var()] as usize];
        hints.clear();
        hints.extend(reason.lits.iter().filter_map(|lit| self.units[lit.var()]).chain([reason.id]));
        Some(unit)
    }

    pub fn set_unit(&mut self, unit: Lit, id: i64) {
        self.units[unit.var()] = Some(id);
        self.root_len += 1;
    }

    /// Frees the slots of deleted clauses, once they are enough to pay for a pass over the watches.
    pub fn collect_garbage(&mut self, store: &mut Store) {
        if 4 * store.deleted.len() > store.clauses.len() + store.variables() {
            for watches in self.watches.as_mut_slice() {
                watches.retain(|&(_, slot)| !store.clauses[slot as usize].lits.is_empty());
            }
            store.free.extend(std::mem::take(&mut store.deleted));
        }
    }

    /// Appends the clauses that become unit and then false once all of `lits` are false, if there are such.
    pub fn refute_negation(&mut self, store: &mut Store, lits: &[Lit], hints: &mut List<i64>) -> bool {
        if let Some(unit) = lits.iter().find(|&&lit| self.is_true[lit]) {
            hints.extend(self.units[unit.var()]);
            return true;
        }
        let conflict = self.contradiction.or_else(|| {
            lits.iter().for_each(|&lit| self.assign(!lit, NO_SLOT));
            self.propagate(store, self.root_len)
        });
        if let Some(conflict) = conflict {
            self.marked.assign(lits);
            lits.iter().for_each(|lit| self.seen[lit.var()] = true);
            self.trace_back(store, conflict, hints);
            self.marked.iter().for_each(|lit| self.seen[lit.var()] = false);
        }
        self.trail[self.root_len..].iter().for_each(|&lit| self.is_true[lit] = false);
        self.trail.truncate(self.root_len);
        conflict.is_some()
    }

    /// Appends the reasons behind `conflict`, each after those it depends on. Variables marked seen are given.
    fn trace_back(&mut self, store: &Store, conflict: Slot, hints: &mut List<i64>) {
        self.path.push((conflict, 0));
        while let Some((slot, next)) = self.path.pop() {
            let clause = &store.clauses[slot as usize];
            let Some(offset) = clause.lits[next..].iter().position(|lit| !self.seen[lit.var()]) else {
                hints.push(clause.id);
                continue;
            };
            let lit = clause.lits[next + offset];
            self.seen[lit.var()] = true;
            self.marked.push(lit);
            self.path.push((slot, next + offset + 1));
            match self.units[lit.var()] {
                Some(unit) => hints.push(unit),
                None => self.path.push((self.reasons[lit.var()], 0)),
            }
        }
    }

    fn assign(&mut self, lit: Lit, reason: Slot) {
        if !self.is_true[lit] {
            self.is_true[lit] = true;
            self.reasons[lit.var()] = reason;
            self.trail.push(lit);
        }
    }

    /// Gives a clause that has become false.
    fn propagate(&mut self, store: &mut Store, mut next: usize) -> Option<Slot> {
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            let mut index = 0;
            while let Some(&(blocker, slot)) = self.watches[!lit].get(index) {
                index += 1;
                if self.is_true[blocker] {
                    continue;
                }
                let Stored { lits, searched, .. } = &mut store.clauses[slot as usize];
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
