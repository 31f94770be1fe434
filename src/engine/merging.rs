//! The engine of a case. It only merges, so that its gates stay as they are for the cases within it.

use super::originals::Originals;
use super::preprocess::Stage;
use super::{Engine, Host};
use crate::formula::{ClauseSet, Ext};
use crate::statistics::Statistics;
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
        self.run_on_request(host, |passes| match step {
            MergeStep::Substitution => {
                passes.plan.abandon_sweep();
                passes.drop_inactive();
                passes.substitute(true);
                next = Some(MergeStep::Congruence);
            }
            MergeStep::Congruence => {
                // Where one copy of a circuit was simplified before, only substitution shows the next twins.
                let has_merged = passes.close_congruences() > 0;
                next = Some(if has_merged { MergeStep::Congruence } else { MergeStep::Sweep });
            }
            MergeStep::Sweep => {
                let sweep = match std::mem::take(&mut passes.plan.stage) {
                    Stage::Sweep(sweep) => Some(sweep),
                    _ => passes.begin_sweep(Some(25)),
                };
                let Some(mut sweep) = sweep else { return };
                passes.sweep_for(&mut sweep, ticks.max(10 * passes.instance.core.size()));
                sweep.prolong();
                if sweep.wants_another_turn() {
                    (passes.plan.stage, next) = (Stage::Sweep(sweep), Some(MergeStep::Sweep));
                } else {
                    passes.end_sweep(*sweep);
                }
            }
        });
        // A step that the end of the call has cut short is taken again.
        if host.should_stop(0) || !self.tick_limit.has_room_for_pass(self.core()) { Some(step) } else { next }
    }

    /// An empty engine for the case without conditions.
    pub fn sibling_for_cases(&self) -> Self {
        let mut root = self.sibling();
        // The caller's limit is shared out by the number of cases.
        root.core_mut().options_mut().memory = 0;
        root
    }

    /// A copy in which `conditions` are true. What it derives holds only where they do.
    pub fn fork_case(&mut self, conditions: &[Ext]) -> Self {
        let mut case = self.fork_under(conditions);
        conditions.iter().for_each(|&condition| case.add_clause(&[condition]));
        case.core_mut().log_mut().flush();
        case
    }

    /// A copy that goes on to the rest of preprocessing, and to search.
    pub fn fork_for_search(&mut self) -> Self {
        let mut copy = self.fork_under(&[]);
        (copy.inprocessing, copy.timetable) = Default::default();
        *copy.core_mut().stats_mut() = Statistics::default();
        copy.modes.start_call(&mut copy.instance.core);
        copy.inprocessing.stage = Stage::Neighbourhoods;
        copy
    }

    /// Whether cases may take part in the current call.
    pub fn can_open_cases(&self) -> bool {
        self.options().cases && self.has_originals()
    }

    /// Whether it may simplify, and has the clauses as they were before that.
    pub fn has_originals(&self) -> bool {
        self.options().simplify && !matches!(self.originals, Originals::Unwanted)
    }

    /// Those clauses, without what is fixed. Unless they are `merged`, they may say less than the formula does.
    pub fn original_clauses(&mut self, merged: bool) -> ClauseSet<Ext> {
        self.originals.all(&mut self.instance, merged)
    }

    pub fn original_literals(&self) -> usize {
        self.originals.literals().unwrap_or_else(|| self.core().irredundant_literals())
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
        self.originals.has_late_facts()
    }

    /// The size that a copy for cases has.
    pub fn original_size(&self) -> u64 {
        self.originals
            .len()
            .map_or(self.core().size(), |clauses| (clauses + self.instance.directory.len()) as u64)
    }

    pub fn is_sweeping_well(&self) -> bool {
        matches!(&self.inprocessing.stage, Stage::Sweep(sweep) if sweep.is_still_merging())
    }

    pub fn has_guarded_facts(&self) -> bool {
        !self.guarded_facts.is_empty()
    }

    /// For each of `variables` a literal or a constant, which is the same for all that are known to be equal.
    pub fn classes_of(&mut self, variables: &[Ext]) -> List<Ext> {
        self.core_mut().tick(variables.len() as u64 / 2);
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
