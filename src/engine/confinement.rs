//! The decision domain of a call. IC3 sets one for each of its many short queries, so that must cost next to nothing.
//!
//! A confined call must satisfy the caller's clauses inside the domain. Merging keeps that, since a class is inside
//! if any member is. So does elimination: the resolvents of inside clauses are inside, and give the variable its value.

use super::Engine;
use crate::cdcl::{Core, Domain};
use crate::formula::{Ext, Lit, OuterVar, Var};
use crate::options::Options;
use crate::simplify::{Instance, Place};
use crate::support::{List, Table};

/// These passes drop a clause for others that imply it, and those may lie outside a domain.
pub fn respecting_domains(options: &Options) -> Options {
    Options { vivify: false, transitive: false, factor: false, gates: false, ..options.clone() }
}

#[derive(Clone, Default)]
pub struct Confinement {
    pub domain: Domain,
    /// Whether the current call is confined.
    pub is_active: bool,
    /// The literals that made the last domain. The next one mostly starts with the same.
    given: List<Ext>,
    /// For each of them its root, and the size of the domain with it.
    entries: List<(OuterVar, u32)>,
    /// Where a removed root is first among the entries. A position that holds another is left over.
    positions: Table<OuterVar, u32>,
    /// The merges and restorations that the entries reflect. `None` after passes, which also renumber.
    changes: Option<u64>,
    /// How many more outsiders decisions may pass over in the queue. `None` once the members are at its front.
    skips_left: Option<usize>,
}

impl Confinement {
    /// Makes the domain that of `lits` and `assumptions`. Needs the root level.
    fn replace(&mut self, instance: &mut Instance, lits: &[Ext], assumptions: &[Lit]) {
        const SKIPS_PER_MEMBER: usize = 8;
        let changes = Some(instance.directory.merges() + instance.core.stats().restored);
        let is_current = std::mem::replace(&mut self.changes, changes) == changes;
        let shared = if is_current { shared_len(&self.given, lits) } else { 0 };
        self.given.truncate(shared);
        self.given.extend_from_slice(&lits[shared..]);
        self.entries.truncate(shared);
        self.domain.truncate(self.entries.last().map_or(0, |entry| entry.1 as usize));
        // Each literal may bring a new variable.
        self.domain.make_room(instance.core.variables() + lits.len() - shared);
        lits[shared..].iter().for_each(|&lit| self.add(instance, lit));
        assumptions.iter().for_each(|&lit| self.admit(lit, &instance.core));
        self.skips_left = Some(SKIPS_PER_MEMBER * self.domain.members().len());
    }

    #[inline]
    fn add(&mut self, instance: &mut Instance, lit: Ext) {
        let outer = instance.directory.find_or_add(lit);
        let root = instance.directory.root(outer).var();
        match instance.directory.place(root) {
            Place::Inner(inner) => self.admit(inner, &instance.core),
            Place::Removed(_) if self.has_removed(root) => {}
            Place::Removed(_) => {
                self.positions.resize(instance.directory.len(), 0);
                self.positions[root] = self.entries.len() as u32;
            }
            _ => self.admit(instance.activate(outer), &instance.core),
        }
        self.entries.push((root, self.domain.members().len() as u32));
    }

    #[inline]
    fn admit(&mut self, lit: Lit, core: &Core) {
        if core.trail().is_open(lit) {
            self.domain.insert(lit.var());
        }
    }

    #[inline]
    fn has_removed(&self, root: OuterVar) -> bool {
        let position = self.positions.as_slice().get(root.0 as usize);
        position.and_then(|&at| self.entries.get(at as usize)).is_some_and(|entry| entry.0 == root)
    }

    /// `None` outside the domain, unless the value is fixed.
    #[inline]
    pub fn value(&self, instance: &mut Instance, lit: Ext) -> Option<bool> {
        let root = instance.directory.root(instance.directory.find(lit)?);
        let has_value = match instance.directory.place(root.var()) {
            Place::Inner(inner) => !instance.core.trail().is_open(inner),
            _ => self.has_removed(root.var()),
        };
        has_value.then(|| instance.value(lit)).flatten()
    }

    /// The member to decide next. Most queries need few decisions, so the queue is only reordered once that pays.
    #[inline]
    pub fn next_variable(&mut self, core: &mut Core) -> Option<Var> {
        if let Some(skips_left) = &mut self.skips_left {
            match self.domain.next_member(core, skips_left) {
                Some(outsider) if !self.domain.contains(outsider) => {
                    core.move_to_front(self.domain.members());
                    self.skips_left = None;
                }
                member => return member,
            }
        }
        self.domain.next_variable(core)
    }
}

/// Compares whole blocks first, which the processor does many literals at a time.
fn shared_len(old: &[Ext], new: &[Ext]) -> usize {
    const BLOCK: usize = 64;
    let blocks = old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count();
    let start = blocks * BLOCK;
    start + old[start..].iter().zip(&new[start..]).take_while(|(a, b)| a == b).count()
}

impl Engine {
    /// Confines the call that is being started to the variables of `lits` and of the assumptions. If other passes
    /// have already run, or clauses still hold merged variables, it is not confined and gives a whole model.
    pub(super) fn confine(&mut self, lits: &[Ext]) {
        if self.has_hidden_constraints() || !self.agenda.respect_domains() || self.instance.unsubstituted > 0
        {
            return;
        }
        self.drop_implied_xors();
        let Self { confinement, instance, assumptions, modes, .. } = self;
        instance.core.backtrack(0);
        instance.core.propagate_root();
        confinement.replace(instance, lits, assumptions.inner());
        modes.hold_focused(&mut instance.core);
        confinement.is_active = true;
    }

    pub fn is_confined(&self) -> bool {
        self.confinement.is_active
    }

    /// Looks the domain up again after passes.
    pub(super) fn refresh_confinement(&mut self) {
        self.confinement.changes = None;
        if self.end_confinement() {
            self.confine(&self.confinement.given.clone());
        }
    }

    /// Tells whether the call was confined.
    #[inline]
    pub(super) fn end_confinement(&mut self) -> bool {
        let was_active = std::mem::take(&mut self.confinement.is_active);
        if was_active {
            self.core_mut().decider_mut().queue.rewind();
        }
        was_active
    }
}
