//! Where each external variable is now: in the search, merged into another, or removed.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::formula::{Ext, LAST_CALLER_VAR, Lit, OuterLit, OuterVar, VarMap};
use crate::support::{Exhausted, List, Table, wait_for_turn};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Named, but in no clause yet.
    Unused,
    /// Searched as this literal, which is a constant if the variable is fixed.
    Inner(Lit),
    /// Equal to this literal. These links make up the equivalence classes.
    Merged(OuterLit),
    /// Taken out together with its clauses, as this group of the reconstruction stack.
    Removed(u32),
}

#[derive(Clone, Copy)]
struct Whereabouts {
    place: Place,
    name: u32,
    /// The last call in which the caller mentioned the variable, and in how many calls it did.
    last_call: u32,
    calls: u16,
    freezes: u16,
}

#[derive(Clone, Default)]
pub struct Directory {
    numbers: VarMap,
    entries: Table<OuterVar, Whereabouts>,
    /// Shared by all workers on a formula, so that no two invent the same name.
    invented: Arc<AtomicU32>,
    call: u32,
    /// Numbers that invented variables have given back, for new ones to take.
    free: List<OuterVar>,
    max_caller_variable: u32,
    merges: u64,
}

impl Directory {
    /// An empty directory that invents names from the same stock.
    pub fn sibling(&self) -> Self {
        Self { invented: Arc::clone(&self.invented), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.entries.variables()
    }

    /// Every external variable that it knows.
    pub fn names(&self) -> impl Iterator<Item = Ext> {
        (0..self.len() as u32).map(|var| self.external(OuterVar(var).positive()))
    }

    /// Those of the caller, in increasing order.
    pub fn caller_variables(&self) -> List<Ext> {
        let max = Ext::from(self.max_caller_variable);
        if max as usize <= 4 * self.len() {
            return (1..=max).filter(|&var| self.find(var).is_some()).collect();
        }
        let mut names: List<Ext> = self.names().filter(|&name| name <= max).collect();
        names.sort_unstable();
        names
    }

    pub fn max_caller_variable(&self) -> u32 {
        self.max_caller_variable
    }

    /// Notes that the caller has `var`, though this formula may not.
    pub fn note_caller_variable(&mut self, var: u32) {
        self.max_caller_variable = self.max_caller_variable.max(var);
    }

    /// How often two classes have been joined.
    pub fn merges(&self) -> u64 {
        self.merges
    }

    pub fn bytes(&self) -> usize {
        self.len() * (size_of::<Whereabouts>() + size_of::<u32>())
    }

    #[inline]
    pub fn find(&self, lit: Ext) -> Option<OuterLit> {
        let number = self.numbers.get(lit.unsigned_abs() as u32)?;
        Some(OuterVar(number).positive().negated_if(lit < 0))
    }

    #[inline]
    pub fn find_or_add(&mut self, lit: Ext) -> OuterLit {
        self.find(lit).unwrap_or_else(|| self.add(lit.unsigned_abs() as u32).positive().negated_if(lit < 0))
    }

    fn add(&mut self, name: u32) -> OuterVar {
        let entry = Whereabouts { place: Place::Unused, name, last_call: self.call, calls: 1, freezes: 0 };
        if name <= LAST_CALLER_VAR {
            self.note_caller_variable(name);
        } else if let Some(var) = self.free.pop() {
            self.entries[var] = entry;
            self.numbers.set(name, var.0);
            return var;
        }
        if self.len() == LAST_CALLER_VAR as usize {
            Exhausted::Variables.raise();
        }
        self.entries.add_variable(entry);
        OuterVar(self.numbers.insert(name))
    }

    /// Forgets invented variables. `rename` gives what to link to in their place.
    pub(super) fn recycle(&mut self, vars: &[OuterVar], rename: impl Fn(OuterLit) -> OuterLit) {
        for &var in vars {
            self.numbers.remove(self.entries[var].name);
            self.set_place(var, Place::Unused);
        }
        self.free.extend_from_slice(vars);
        for entry in self.entries.as_mut_slice() {
            if let Place::Merged(parent) = &mut entry.place {
                *parent = rename(*parent);
            }
        }
    }

    /// A variable that neither the caller nor another worker will ever name.
    pub fn invent(&mut self) -> Ext {
        // All workers draw from one count, and in deterministic mode the order matters.
        wait_for_turn();
        let count = self.invented.fetch_add(1, Ordering::Relaxed);
        if count >= LAST_CALLER_VAR {
            Exhausted::Variables.raise();
        }
        Ext::from(LAST_CALLER_VAR + 1 + count)
    }

    #[inline]
    pub fn external(&self, lit: OuterLit) -> Ext {
        let name = Ext::from(self.entries[lit.var()].name);
        if lit.is_negative() { -name } else { name }
    }

    #[inline(always)]
    pub fn place(&self, var: OuterVar) -> Place {
        self.entries[var].place
    }

    pub fn set_place(&mut self, var: OuterVar, place: Place) {
        self.entries[var].place = place;
    }

    /// The literal that stands for the class of `lit`.
    #[inline]
    pub fn root(&mut self, mut lit: OuterLit) -> OuterLit {
        while let Place::Merged(parent) = self.place(lit.var()) {
            let mut next = parent;
            if let Place::Merged(grandparent) = self.place(parent.var()) {
                next = grandparent.negated_if(parent.is_negative());
                self.set_place(lit.var(), Place::Merged(next));
            }
            lit = next.negated_if(lit.is_negative());
        }
        lit
    }

    /// Joins two classes, given by their roots. `root` stays one.
    pub fn merge(&mut self, member: OuterLit, root: OuterLit) {
        let joining = self.entries[member.var()];
        self.merges += 1;
        self.set_place(member.var(), Place::Merged(root.negated_if(member.is_negative())));
        let entry = &mut self.entries[root.var()];
        entry.last_call = entry.last_call.max(joining.last_call);
        entry.calls = entry.calls.max(joining.calls);
        entry.freezes = entry.freezes.saturating_add(joining.freezes);
    }

    pub fn next_call(&mut self) {
        self.call = self.call.wrapping_add(1);
    }

    #[inline(always)]
    pub fn note_mention(&mut self, root: OuterVar) {
        let entry = &mut self.entries[root];
        entry.calls = entry.calls.saturating_add(u16::from(entry.last_call != self.call));
        entry.last_call = self.call;
    }

    /// The usual case of a mention, in one look: the search literal for `lit`, if it has one of its own.
    #[inline(always)]
    pub fn mention_in_search(&mut self, lit: Ext) -> Option<Lit> {
        let var = OuterVar(self.numbers.get(lit.unsigned_abs() as u32)?);
        let Place::Inner(inner) = self.place(var) else { return None };
        self.note_mention(var);
        Some(inner.negated_if(lit < 0))
    }

    pub fn set_frozen(&mut self, root: OuterVar, frozen: bool) {
        let freezes = &mut self.entries[root].freezes;
        *freezes = if frozen { freezes.saturating_add(1) } else { freezes.saturating_sub(1) };
    }

    /// Whether the caller froze the variable or keeps coming back to it.
    pub fn is_wanted(&self, root: OuterVar, freeze_after: u64) -> bool {
        let entry = &self.entries[root];
        entry.freezes > 0
            || (u64::from(entry.calls) >= freeze_after
                && self.call.wrapping_sub(entry.last_call) <= self.call / 2)
    }
}
