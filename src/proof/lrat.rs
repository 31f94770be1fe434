//! LRAT: finds the hints of each added clause by unit propagation over a private copy of the clauses.

use std::collections::VecDeque;
use std::io;

use super::{Format, Step, write_numbers};
use crate::formula::{Ext, Lit, LitTable, Var, VarMap, VarTable};
use crate::support::{HashMap, List, make_room, unordered_hash};

/// An index into [`Lrat::clauses`]. The slots of deleted clauses are used again.
type Slot = u32;
const NO_REASON: Slot = Slot::MAX;
const RECENT_CLAUSES: usize = 4096;

#[derive(Default)]
struct Stored {
    id: i64,
    /// The first two are watched.
    lits: List<Lit>,
    /// How many additions it stands for, 0 for an input. Every copy of an engine adds its clauses again.
    additions: u64,
}

#[derive(Default)]
pub struct Lrat {
    numbers: VarMap,
    clauses: List<Stored>,
    free: List<Slot>,
    by_fingerprint: HashMap<u64, List<Slot>>,
    watches: LitTable<List<(Lit, Slot)>>,
    occurrences: LitTable<u32>,
    recent: VecDeque<usize>,
    is_true: LitTable<bool>,
    reasons: VarTable<Slot>,
    seen: VarTable<bool>,
    /// Starts with the unit clauses, which stay assigned and are never deleted.
    trail: List<Lit>,
    /// A clause that is false under the unit clauses alone.
    contradiction: Option<Slot>,
    last_id: i64,
}

impl Format for Lrat {
    fn write(&mut self, step: Step, clause: &[Ext], text: &mut Vec<u8>) -> io::Result<()> {
        let mut lits: List<Lit> = clause.iter().map(|&lit| self.import(lit)).collect();
        let pivot = lits.first().copied();
        lits.make_set();
        match step {
            Step::Input => self.store(lits, 0),
            Step::Add => {
                if let Some(slot) = self.find(&lits, |twin| twin.additions > 0) {
                    self.clauses[slot as usize].additions += 1;
                    return Ok(());
                }
                let hints = self.justify(&lits, pivot);
                let hints =
                    hints.ok_or_else(|| io::Error::other("a step of the proof has no justification"))?;
                write_numbers([self.last_id + 1].into_iter().chain(clause.iter().copied()).chain([0]), text);
                write_numbers(hints, text);
                text.extend_from_slice(b"0\n");
                self.store(lits, 1);
            }
            Step::Delete => {
                if let Some(id) = self.remove(&lits) {
                    text.extend_from_slice(format!("{} d {id} 0\n", self.last_id).as_bytes());
                }
            }
        }
        Ok(())
    }
}

impl Lrat {
    fn import(&mut self, lit: Ext) -> Lit {
        let var = self.numbers.get_or_insert(lit.unsigned_abs() as u32);
        if var as usize == self.reasons.variables() {
            let count = var as usize + 1;
            self.watches.resize(count, List::new());
            self.occurrences.resize(count, 0);
            self.is_true.resize(count, false);
            self.reasons.resize(count, NO_REASON);
            self.seen.resize(count, false);
        }
        Var(var).with_value(lit > 0)
    }

    fn store(&mut self, mut lits: List<Lit>, additions: u64) {
        self.last_id += 1;
        let slot = self.free.pop().unwrap_or_else(|| {
            self.clauses.push(Stored::default());
            self.clauses.len() as Slot - 1
        });
        lits.iter().for_each(|&lit| self.occurrences[lit] += 1);
        if self.recent.len() == RECENT_CLAUSES {
            self.recent.pop_front();
        }
        self.recent.push_back(slot as usize);
        lits.sort_unstable_by_key(|&lit| self.is_true[!lit]);
        match lits[..] {
            [first, second, ..] if !self.is_true[!second] => {
                self.watches[first].push((second, slot));
                self.watches[second].push((first, slot));
                make_room(&mut self.by_fingerprint, 1);
                self.by_fingerprint.entry(fingerprint(&lits)).or_default().push(slot);
            }
            [first, ..] if !self.is_true[!first] => {
                let start = self.trail.len();
                self.assign(first, slot);
                self.contradiction = self.contradiction.or_else(|| self.propagate(start));
            }
            _ => self.contradiction = self.contradiction.or(Some(slot)),
        }
        self.clauses[slot as usize] = Stored { id: self.last_id, lits, additions };
    }

    /// A watched clause of these literals.
    fn find(&self, sorted: &[Lit], is_wanted: impl Fn(&Stored) -> bool) -> Option<Slot> {
        self.by_fingerprint.get(&fingerprint(sorted))?.iter().copied().find(|&slot| {
            let twin = &self.clauses[slot as usize];
            is_wanted(twin)
                && twin.lits.len() == sorted.len()
                && twin.lits.iter().all(|lit| sorted.binary_search(lit).is_ok())
        })
    }

    /// Deletes a clause and gives its ID, unless another addition or a root assignment rests on it.
    fn remove(&mut self, sorted: &[Lit]) -> Option<i64> {
        let slot = self.find(sorted, |_| true)?;
        if let additions @ 2.. = &mut self.clauses[slot as usize].additions {
            *additions -= 1;
            return None;
        }
        let key = fingerprint(sorted);
        let twins = self.by_fingerprint.get_mut(&key)?;
        twins.retain(|&twin| twin != slot);
        if twins.is_empty() {
            self.by_fingerprint.remove(&key);
        }
        let is_reason = sorted.iter().any(|&lit| self.is_true[lit] && self.reasons[lit.var()] == slot);
        if is_reason || self.contradiction.is_some() {
            return None;
        }
        let stored = std::mem::take(&mut self.clauses[slot as usize]);
        for &lit in &stored.lits[..2] {
            self.watches[lit].retain(|watch| watch.1 != slot);
        }
        stored.lits.iter().for_each(|&lit| self.occurrences[lit] -= 1);
        self.free.push(slot);
        Some(stored.id)
    }

    fn justify(&mut self, lits: &[Lit], pivot: Option<Lit>) -> Option<List<i64>> {
        self.refute_negation(lits, &[]).or_else(|| {
            let pivot = pivot?;
            let mut hints = List::new();
            for slot in self.holders(!pivot) {
                let mut partner = self.clauses[slot].lits.clone();
                partner.retain(|&lit| lit != !pivot);
                hints.push(-self.clauses[slot].id);
                hints.extend(self.refute_negation(lits, &partner)?);
            }
            Some(hints)
        })
    }

    /// The clauses that hold `lit`, by increasing ID. A RAT step is on a new variable, so they are recent.
    fn holders(&self, lit: Lit) -> List<usize> {
        let count = self.occurrences[lit] as usize;
        let holds = |&slot: &usize| self.clauses[slot].lits.contains(&lit);
        let mut holders: List<usize> = self.recent.iter().rev().copied().filter(holds).take(count).collect();
        holders.make_set();
        if holders.len() < count {
            holders = (0..self.clauses.len()).filter(holds).collect();
        }
        holders.sort_unstable_by_key(|&slot| self.clauses[slot].id);
        holders
    }

    /// The clauses that become unit and then false once all of `lits` and `more` are false.
    fn refute_negation(&mut self, lits: &[Lit], more: &[Lit]) -> Option<List<i64>> {
        let assumed = || lits.iter().chain(more).copied();
        let root = self.trail.len();
        // Of the literals that are true at the root, the earliest has a reason free of the others.
        let satisfied = assumed().any(|lit| self.is_true[lit]).then(|| {
            let earliest = self.trail.iter().find(|&&lit| assumed().any(|other| other == lit));
            self.reasons[earliest.expect("true literals are on the trail").var()]
        });
        let mut conflict = satisfied.or(self.contradiction);
        let mut is_tautology = false;
        if conflict.is_none() {
            for lit in assumed() {
                is_tautology |= self.is_true[lit];
                self.assign(!lit, NO_REASON);
            }
            conflict = if is_tautology { None } else { self.propagate(root) };
        }
        assumed().for_each(|lit| self.seen[lit.var()] = true);
        let hints = conflict.map(|slot| self.trace_back(slot));
        assumed().for_each(|lit| self.seen[lit.var()] = false);
        while self.trail.len() > root {
            let lit = self.trail.pop().expect("the trail is not empty");
            self.is_true[lit] = false;
        }
        hints.or(is_tautology.then(List::new))
    }

    /// The reasons behind `conflict`, each after those it depends on. Variables marked seen are given.
    fn trace_back(&mut self, conflict: Slot) -> List<i64> {
        let (mut hints, mut marked) = (List::new(), List::new());
        let mut path: List<(Slot, usize)> = List::new();
        path.push((conflict, 0));
        while let Some((slot, next)) = path.pop() {
            let clause = &self.clauses[slot as usize];
            match clause.lits[next..].iter().position(|lit| !self.seen[lit.var()]) {
                Some(offset) => {
                    let var = clause.lits[next + offset].var();
                    self.seen[var] = true;
                    marked.push(var);
                    path.extend([(slot, next + offset + 1), (self.reasons[var], 0)]);
                }
                None => hints.push(clause.id),
            }
        }
        marked.into_iter().for_each(|var| self.seen[var] = false);
        hints
    }

    fn assign(&mut self, lit: Lit, reason: Slot) {
        if !self.is_true[lit] {
            self.is_true[lit] = true;
            self.reasons[lit.var()] = reason;
            self.trail.push(lit);
        }
    }

    fn propagate(&mut self, mut next: usize) -> Option<Slot> {
        while let Some(&lit) = self.trail.get(next) {
            next += 1;
            let mut index = 0;
            while let Some(&(blocker, slot)) = self.watches[!lit].get(index) {
                index += 1;
                if self.is_true[blocker] {
                    continue;
                }
                let lits = &mut self.clauses[slot as usize].lits;
                if lits[0] == !lit {
                    lits.swap(0, 1);
                }
                let other = lits[0];
                if self.is_true[other] {
                    self.watches[!lit][index - 1].0 = other;
                } else if let Some(open) = (2..lits.len()).find(|&at| !self.is_true[!lits[at]]) {
                    lits.swap(1, open);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clause_is_derived_once_and_lives_until_its_last_copy_is_deleted() {
        let (mut lrat, mut text) = (Lrat::default(), Vec::new());
        let mut lines_of = |step, clause: &[Ext]| {
            lrat.write(step, clause, &mut text).unwrap();
            String::from_utf8(std::mem::take(&mut text)).unwrap()
        };
        lines_of(Step::Input, &[1, 2, 3]);
        lines_of(Step::Input, &[1, 2, -3]);
        assert!(lines_of(Step::Add, &[1, 2]).starts_with("3 1 2 0 "));
        assert_eq!(lines_of(Step::Add, &[2, 1]), "");
        assert_eq!(lines_of(Step::Delete, &[1, 2]), "");
        assert_eq!(lines_of(Step::Delete, &[1, 2]), "3 d 3 0\n");
        assert!(lines_of(Step::Add, &[1, 2]).starts_with("4 1 2 0 "));
    }
}
