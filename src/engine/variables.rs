//! What others may ask an engine about its variables, and may do to them.

use super::Engine;
use crate::formula::{ClauseSet, Ext, Lit};
use crate::support::List;

impl Engine {
    /// A variable that neither the caller nor another worker will ever name.
    pub fn invent(&mut self) -> Ext {
        self.instance.directory.invent()
    }

    /// Makes a variable known, so that it has a value in every model.
    pub fn declare(&mut self, lit: Ext) {
        self.instance.directory.find_or_add(lit);
    }

    /// Brings a variable into the search, whether it is new or was removed.
    pub fn bring_in(&mut self, lit: Ext) {
        self.instance.bring_in(lit);
    }

    /// Every variable that it knows, its own too.
    pub fn known_variables(&self) -> List<Ext> {
        self.instance.directory.names().collect()
    }

    pub fn max_caller_variable(&self) -> u32 {
        self.instance.directory.max_caller_variable()
    }

    /// The search literal for `lit`, if it has one now.
    pub fn find_inner(&mut self, lit: Ext) -> Option<Lit> {
        self.instance.find_inner(lit)
    }

    /// The value that `lit` is known to have in every model.
    pub fn root_value(&mut self, lit: Ext) -> Option<bool> {
        self.instance.root_value(lit)
    }

    /// The irredundant clauses without what is fixed. `None` if the formula turns out refuted.
    pub fn root_clauses(&self) -> Option<ClauseSet<Lit>> {
        self.instance.root_clauses()
    }

    /// The literal that stands for the class of `lit`.
    pub fn representative(&mut self, lit: Ext) -> Ext {
        let directory = &mut self.instance.directory;
        directory.find(lit).map_or(lit, |outer| {
            let root = directory.root(outer);
            directory.external(root)
        })
    }

    /// How often two classes have been joined.
    pub fn merges(&self) -> u64 {
        self.instance.directory.merges()
    }

    /// Says whether the host wants to hear of the equivalences that are derived.
    pub fn report_equivalences(&mut self, is_wanted: bool) {
        self.instance.found_equal = is_wanted.then(List::new);
    }

    pub fn set_frozen(&mut self, lit: Ext, is_frozen: bool) {
        let root = self.instance.mention(lit);
        self.instance.directory.set_frozen(root.var(), is_frozen);
    }

    pub fn has_phases(&self) -> bool {
        !self.instance.wishes.is_empty()
    }

    /// Says whether clauses and assumptions have come to an end, so that nothing removed needs to come back.
    pub fn set_sealed(&mut self, is_sealed: bool) {
        self.instance.bring_in_wished();
        self.instance.sealed = is_sealed;
    }

    pub fn is_sealed(&self) -> bool {
        self.instance.sealed
    }
}
