//! Copies of an engine for other workers, each for a role.

use super::Engine;
use super::agenda::Agenda;
use super::variations::varied;
use crate::formula::Ext;
use crate::options::Options;
use crate::proof::Step;

/// What a copy is for. It starts in the middle of the same call.
#[derive(Clone, Copy)]
pub enum Role<'a> {
    /// Searches differently for each number.
    Rival(usize),
    /// A rival that does not preprocess, sweep or invent variables, since its original does.
    Helper(usize),
    /// Has the two literals merged. The proof has that they are equal if `condition` is true.
    Merging { condition: Ext, pair: [Ext; 2] },
    /// Has these conditions true. What it derives holds only where they do.
    Case(&'a [Ext]),
    /// Goes on from a case's merging to the rest of preprocessing, and to search.
    CaseSearch,
}

impl Engine {
    /// An engine without clauses that writes to the same proof.
    pub fn sibling(&self) -> Self {
        let mut sibling = Self::with_directory(self.options().clone(), self.instance.directory.sibling());
        sibling.log_mut().trace_to(self.core().log().sibling());
        sibling
    }

    pub fn fork(&mut self, role: Role) -> Self {
        let mut copy = match role {
            Role::Merging { condition, .. } => self.copy_under(&[condition]),
            Role::Case(conditions) => self.copy_under(conditions),
            Role::Rival(_) | Role::Helper(_) | Role::CaseSearch => self.copy_under(&[]),
        };
        match role {
            Role::Rival(number) => copy.diverge(number),
            Role::Helper(number) => {
                copy.diverge(number);
                copy.agenda.become_helper();
            }
            Role::Merging { pair: [a, b], .. } => {
                [[-a, b], [a, -b]].iter().for_each(|tie| copy.log(Step::Add, tie));
                copy.add_fact(a, b);
                copy.clean_up(&mut ());
            }
            Role::Case(conditions) => conditions.iter().for_each(|&condition| copy.add_clause(&[condition])),
            Role::CaseSearch => {
                (copy.agenda, copy.timetable) = (Agenda::after_merging(), Default::default());
                let fixed = copy.statistics().fixed;
                (copy.ledger, *copy.stats_mut()) = Default::default();
                copy.stats_mut().fixed = fixed;
                copy.ledger.begin_call(0, copy.instance.core.terms());
                copy.call_start = (0, 0);
                copy.natives.reset_counts();
                copy.modes.start_call(&mut copy.instance.core);
            }
        }
        copy.log_mut().flush();
        copy
    }

    /// A copy for the caller, who may add to it. It has no proof, no propagator and no listener.
    pub fn detached_copy(&self) -> Self {
        let mut copy = self.clone();
        copy.instance.found_equal = None;
        copy.reset_propagator(None);
        copy
    }

    /// A helper is out of date once the engine that it helps has a later one.
    pub fn edition(&self) -> u64 {
        self.agenda.notes.edition
    }

    /// Makes this engine search differently for each `number`, from the middle of a call on.
    pub fn diverge(&mut self, number: usize) {
        self.vary_options(&self.options().clone(), number);
        self.modes.diverge(&mut self.instance.core, number);
    }

    /// Takes the options `base`, varied by `number`.
    pub fn vary_options(&mut self, base: &Options, number: usize) {
        self.set_options(varied(base, number));
    }

    /// The literals that this engine takes for granted. What it derives holds only where they do.
    pub fn conditions(&self) -> &[Ext] {
        &self.conditions
    }

    fn copy_under(&mut self, conditions: &[Ext]) -> Self {
        self.settle_theory();
        let originals = std::mem::take(&mut self.originals);
        let mut copy = self.clone();
        self.originals = originals;
        if self.has_propagator() {
            // The trail holds literals that only the propagator can explain.
            copy.reset_propagator(None);
        }
        (copy.instance.sealed, copy.instance.found_equal) = (false, None);
        copy.limit_passes(u64::MAX);
        copy.instance.core.spare_irredundant(false);
        copy.conditions.extend_from_slice(conditions);
        self.tick(2 * copy.core().size());
        if let Some(tracer) = self.log_mut().branch_off(conditions) {
            // Each engine deletes from the proof as it pleases, so each needs clauses of its own there.
            copy.log_mut().trace_to(Some(tracer));
            copy.instance.core.log_all_clauses(Step::Add);
            // The copy restores from what this engine has set aside, so that must stay.
            copy.log_mut().own_set_aside(true);
            self.log_mut().own_set_aside(false);
        }
        self.lend_theory(&mut copy);
        copy
    }

    /// Drops an engine whose work was cut off in the middle of a step. Its clauses stay in the proof.
    pub fn discard(mut self) {
        self.log_mut().trace_to(None);
    }
}
