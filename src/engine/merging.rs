//! The engine of a case. It only merges, so that its gates stay as they are for the cases within it.

use super::originals::Originals;
use super::passes::{Occasion, Pass, PassStep};
use super::{Engine, Host};
use crate::cdcl::Budget;
use crate::formula::{ClauseSet, Ext};
use crate::schedule::TaskKind;
use crate::support::List;

/// The class of the variables that are true. Its negation is that of the false ones.
pub const TRUE_CLASS: Ext = Ext::MAX;

/// The steps of merging, from the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MergeStep {
    Substitution,
    Congruence,
    Sweep,
}

impl Engine {
    /// Takes one step, or a turn of about `ticks` of a sweep. Gives the step that follows.
    pub fn merge(&mut self, step: MergeStep, host: &mut dyn Host, ticks: u64) -> Option<MergeStep> {
        let mut next = None;
        self.propagate_theory_at_root(host);
        _ = self.at_root(host, |stay| {
            if step == MergeStep::Substitution {
                stay.engine.agenda.notes.sweep.0 = None;
            }
            if !stay.prepare_for_pass() {
                return;
            }
            let (merged, words) = (stay.engine.statistics().congruent, stay.engine.statistics().words_proved);
            let requested = stay.engine.agenda.notes.request.map(|request| request.kind);
            let mut run = |kind| {
                let is_on = (Pass::of(kind).is_on)(stay.engine.options());
                is_on.then(|| stay.run_unearned(Pass::of(kind), Occasion::Growth, ticks))
            };
            next = match step {
                MergeStep::Substitution => {
                    // Conditions make equivalences of longer clauses, which only show once those are shortened.
                    stay.drop_inactive(true);
                    stay.substitute();
                    Some(MergeStep::Congruence)
                }
                MergeStep::Congruence => {
                    run(TaskKind::Congruence);
                    // Where one copy of a circuit was simplified before, only substitution shows the next twins.
                    let has_merged = stay.engine.statistics().congruent > merged;
                    Some(if has_merged { MergeStep::Congruence } else { MergeStep::Sweep })
                }
                MergeStep::Sweep => {
                    let Some(step) = requested.and_then(&mut run).or_else(|| run(TaskKind::Sweep)) else {
                        return;
                    };
                    let notes = &stay.engine.agenda.notes;
                    match step {
                        PassStep::Lucky => None,
                        _ if stay.engine.statistics().words_proved > words => Some(MergeStep::Congruence),
                        _ => (notes.sweep.0.is_some() || notes.request.is_some()).then_some(MergeStep::Sweep),
                    }
                }
            };
        });
        // A step that the end of the call has cut short is taken again.
        if host.should_stop(0) || !self.tick_limit.has_room_for_pass(self.core()) { Some(step) } else { next }
    }

    /// Whether cases may take part in the current call.
    pub fn can_open_cases(&self) -> bool {
        self.options().cases && self.has_originals()
    }

    /// Whether it may simplify, and has the clauses as they were before that.
    pub fn has_originals(&self) -> bool {
        self.options().simplify && !matches!(self.originals, Originals::Unwanted)
    }

    /// Sets those clauses aside, unless a pass has. False if the call ends first. Must come before they are read.
    pub fn keep_originals(&mut self, budget: &mut Budget) -> bool {
        self.originals.keep(&mut self.instance, budget)
    }

    /// Those clauses, without what is fixed. Unless they are `merged`, they may say less than the formula does.
    pub fn original_clauses(&mut self, merged: bool) -> ClauseSet<Ext> {
        self.originals.all(&mut self.instance, merged)
    }

    pub fn original_literals(&self) -> usize {
        self.originals.literals().unwrap_or_else(|| self.core().irredundant_literals())
            + self.natives.literals()
    }

    /// The clauses that the cases lack, which is all of them if they are `new`.
    pub fn news_for_cases(&mut self, is_new: bool) -> ClauseSet<Ext> {
        if is_new {
            self.originals.forget_exports();
        }
        self.originals.export(&mut self.instance)
    }

    /// Whether facts or units have come too late for the gates that they might have merged.
    pub fn has_missed_merges(&self) -> bool {
        self.originals.has_missed_merges()
    }

    /// The size that a copy for cases has.
    pub fn original_size(&self) -> u64 {
        self.originals
            .len()
            .map_or(self.core().size(), |clauses| (clauses + self.core().active_count()) as u64)
    }

    pub fn is_sweeping_well(&self) -> bool {
        self.agenda.notes.sweep.0.as_ref().is_some_and(|sweep| sweep.is_still_merging())
    }

    /// Whether a sweep has seen signs of equal words, which arithmetic has yet to look at.
    pub fn has_seen_words(&self) -> bool {
        self.agenda.notes.request.is_some_and(|request| request.kind == TaskKind::Arithmetic)
    }

    pub fn has_guarded_facts(&self) -> bool {
        !self.guarded_facts.is_empty()
    }

    /// For each of `variables` a literal or a constant, which is the same for all that are known to be equal.
    pub fn classes_of(&mut self, variables: &[Ext]) -> List<Ext> {
        self.tick(variables.len() as u64 / 2);
        let class_of = |&var: &Ext| match self.instance.root_value(var) {
            Some(value) => {
                if value {
                    TRUE_CLASS
                } else {
                    -TRUE_CLASS
                }
            }
            None => self.representative(var),
        };
        variables.iter().map(class_of).collect()
    }
}
