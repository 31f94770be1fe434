//! The clauses that left the formula together with their variables.
//!
//! Each removal is an exact projection: the formula after it has the models of the formula before,
//! without the removed variables. So a group can be brought back on its own, with only the groups that
//! its clauses mention, and a removed variable can be evaluated on its own too.

use super::{Directory, Place};
use crate::cdcl::Trail;
use crate::formula::{ClauseSet, OuterLit};
use crate::support::List;

#[derive(Clone, Copy)]
struct Group {
    /// The entry `start` lists the removed variables, in increasing order. The clauses follow.
    start: u32,
    /// An eliminated literal is true only if one of the clauses before this index needs it.
    /// For an autarky this is `None`: its literals are simply true.
    deciding_end: Option<u32>,
    end: u32,
    /// Whether its one entry is no clause but an XOR, which the witness makes odd.
    is_xor: bool,
    /// The model for which `value` holds.
    evaluated: u64,
    value: bool,
}

#[derive(Clone, Default)]
pub struct Reconstruction {
    entries: ClauseSet<OuterLit>,
    groups: List<Group>,
    free_groups: List<u32>,
    restored_entries: usize,
    model: u64,
    pending: List<(u32, u32)>,
}

impl Reconstruction {
    pub fn bytes(&self) -> usize {
        self.entries.bytes() + self.groups.bytes()
    }

    pub fn is_empty(&self) -> bool {
        self.groups.len() == self.free_groups.len()
    }

    /// Starts a group, for the clauses that are pushed next.
    pub fn open_group(&mut self, witnesses: &[OuterLit]) -> u32 {
        debug_assert!(witnesses.is_sorted());
        let start = self.entries.len() as u32;
        self.entries.push(witnesses.iter().copied());
        let group = Group {
            start,
            deciding_end: None,
            end: start + 1,
            is_xor: false,
            evaluated: u64::MAX,
            value: false,
        };
        let index = self.free_groups.pop().unwrap_or_else(|| {
            self.groups.push(group);
            self.groups.len() as u32 - 1
        });
        self.groups[index as usize] = group;
        index
    }

    pub fn push_clause(&mut self, group: u32, clause: impl Iterator<Item = OuterLit>) {
        self.entries.push(clause);
        self.groups[group as usize].end += 1;
    }

    /// Says that the clauses so far are all those that hold the group's one witness.
    pub fn end_deciding_clauses(&mut self, group: u32) {
        let group = &mut self.groups[group as usize];
        group.deciding_end = Some(group.end);
    }

    /// A group for an XOR that holds `witness` once, and is all that constrains its variable.
    pub fn push_xor(&mut self, witness: OuterLit, lits: &[OuterLit]) -> u32 {
        let group = self.open_group(&[witness]);
        self.push_clause(group, lits.iter().copied());
        self.end_deciding_clauses(group);
        self.groups[group as usize].is_xor = true;
        group
    }

    pub fn xor_of(&self, group: u32) -> Option<&[OuterLit]> {
        self.groups[group as usize].is_xor.then(|| self.clauses(group).next())?
    }

    pub fn witnesses(&self, group: u32) -> &[OuterLit] {
        &self.entries[self.groups[group as usize].start as usize]
    }

    pub fn clauses(&self, group: u32) -> impl Iterator<Item = &[OuterLit]> {
        let Group { start, end, .. } = self.groups[group as usize];
        self.entries.range(start as usize + 1..end as usize)
    }

    /// The clauses that decide the value of an eliminated literal, or `None` for an autarky.
    pub fn deciding_clauses(&self, group: u32) -> Option<impl Iterator<Item = &[OuterLit]>> {
        let Group { start, deciding_end, .. } = self.groups[group as usize];
        Some(self.entries.range(start as usize + 1..deciding_end? as usize))
    }

    /// Dissolves a group, and appends its clauses to `clauses`.
    pub fn take_clauses(&mut self, index: u32, clauses: &mut ClauseSet<OuterLit>) {
        let group = &mut self.groups[index as usize];
        let (start, end) = (group.start as usize, std::mem::replace(&mut group.end, group.start) as usize);
        self.entries.range(start + 1..end).for_each(|clause| clauses.push(clause.iter().copied()));
        self.free_groups.push(index);
        self.restored_entries += end - start;
        if 2 * self.restored_entries > self.entries.len() + self.groups.len() {
            self.close_gaps();
        }
    }

    /// Keeps the order of removal, which the indices do not tell, as they are used again.
    fn close_gaps(&mut self) {
        let old = std::mem::take(&mut self.entries);
        for index in self.latest_first().into_iter().rev() {
            let group = &mut self.groups[index as usize];
            let start = self.entries.len() as u32;
            old.range(group.start as usize..group.end as usize)
                .for_each(|entry| self.entries.push(entry.iter().copied()));
            group.deciding_end = group.deciding_end.map(|end| end - group.start + start);
            (group.start, group.end) = (start, self.entries.len() as u32);
        }
        self.restored_entries = 0;
    }

    /// The groups that are in use, the most recently removed first: the order in which to evaluate them all.
    pub fn latest_first(&self) -> List<u32> {
        let group = |index: u32| &self.groups[index as usize];
        let mut order: List<u32> =
            (0..self.groups.len() as u32).filter(|&i| group(i).start < group(i).end).collect();
        order.sort_unstable_by_key(|&index| std::cmp::Reverse(group(index).start));
        order
    }

    pub fn rename(&mut self, rename: impl Fn(OuterLit) -> OuterLit) {
        self.entries.items_mut().iter_mut().for_each(|lit| *lit = rename(*lit));
    }

    /// Forgets the values that were worked out for the last model.
    pub fn new_model(&mut self) {
        self.model += 1;
    }

    /// The value of `lit` in the model that extends `trail`. Only what it depends on is evaluated.
    #[inline]
    pub fn value(&mut self, lit: OuterLit, directory: &mut Directory, trail: &Trail) -> bool {
        loop {
            match self.known_value(lit, directory, trail) {
                Ok(value) => return value,
                Err(group) => self.evaluate(group, directory, trail),
            }
        }
    }

    /// The value of `lit`, or the group that must be evaluated first.
    #[inline]
    fn known_value(&self, lit: OuterLit, directory: &mut Directory, trail: &Trail) -> Result<bool, u32> {
        let root = directory.root(lit);
        match directory.place(root.var()) {
            // An open literal lies outside the call's domain, and so does its clause: that needs no witness.
            Place::Inner(inner) => Ok(!trail.is_false(inner.negated_if(root.is_negative()))),
            Place::Removed(index) => {
                let (group, witnesses) = (&self.groups[index as usize], self.witnesses(index));
                match group.deciding_end {
                    None => Ok(witnesses.binary_search(&root).is_ok()),
                    Some(_) if group.evaluated == self.model => Ok(group.value == (witnesses[0] == root)),
                    Some(_) => Err(index),
                }
            }
            Place::Unused | Place::Merged(_) => Ok(root.is_negative()),
        }
    }

    fn evaluate(&mut self, first: u32, directory: &mut Directory, trail: &Trail) {
        self.pending.push((first, self.groups[first as usize].start + 1));
        while let Some((index, next)) = self.pending.pop() {
            let outcome = match self.xor_of(index) {
                Some(xor) => self.is_even_without(self.witnesses(index)[0], xor, directory, trail),
                None => self.is_needed(index, next, directory, trail),
            };
            match outcome {
                Ok(is_needed) => {
                    let group = &mut self.groups[index as usize];
                    (group.evaluated, group.value) = (self.model, is_needed);
                }
                Err((entry, other)) => {
                    self.pending.extend([(index, entry), (other, self.groups[other as usize].start + 1)])
                }
            }
        }
    }

    /// Whether a deciding clause from the entry `next` on needs the witness. Or else the entry to go on with, after
    /// another group has been evaluated.
    fn is_needed(
        &self,
        index: u32,
        next: u32,
        directory: &mut Directory,
        trail: &Trail,
    ) -> Result<bool, (u32, u32)> {
        let witness = self.witnesses(index)[0];
        let end = self.groups[index as usize].deciding_end.expect("autarkies need no evaluation");
        for entry in next..end {
            let others = self.entries[entry as usize].iter().filter(|&&lit| lit != witness);
            match others.map(|&lit| self.known_value(lit, directory, trail)).find(|value| *value != Ok(false))
            {
                Some(Ok(_)) => {}
                Some(Err(other)) => return Err((entry, other)),
                None => return Ok(true),
            }
        }
        Ok(false)
    }

    /// The same for an XOR.
    fn is_even_without(
        &self,
        witness: OuterLit,
        xor: &[OuterLit],
        directory: &mut Directory,
        trail: &Trail,
    ) -> Result<bool, (u32, u32)> {
        let mut others = xor.iter().filter(|&&lit| lit != witness);
        let is_even =
            others.try_fold(true, |is_even, &lit| Ok(is_even != self.known_value(lit, directory, trail)?));
        is_even.map_err(|other| (0, other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_of_removal_survives_the_closing_of_gaps() {
        let mut removed = Reconstruction::default();
        let [first, second, third] = [0, 2, 4].map(|lit| removed.open_group(&[OuterLit(lit)]));
        (0..20).for_each(|_| removed.push_clause(third, [OuterLit(4)].into_iter()));
        removed.take_clauses(first, &mut ClauseSet::default());
        let fourth = removed.open_group(&[OuterLit(6)]);
        removed.take_clauses(third, &mut ClauseSet::default());
        assert_eq!((removed.restored_entries, &removed.latest_first()[..]), (0, &[fourth, second][..]));
    }
}
