//! What a worker does with a case: merge in it, open cases within it, or search it.

use std::sync::Arc;

use super::tree::{CaseEngine, CaseId, Inbox, Task};
use crate::engine::{Engine, Host, MergeStep, Outcome};
use crate::formula::Ext;
use crate::parallel::job::Spent;
use crate::parallel::port::finding_of;
use crate::partition::{
    CaseChoice, Finding, Lifted, ScopeConditions, SplitAdvice, SplitLiteral, choose_case,
};
use crate::support::{List, trace};

/// A slice of work on one case.
pub struct CaseJob {
    pub(super) id: CaseId,
    pub(super) engine: CaseEngine,
    pub(super) task: Task,
    pub(super) inbox: Inbox,
    /// Which set of assumptions it works under. A later one makes its answer worthless.
    pub(super) query: u64,
    pub(super) closed: List<CaseEngine>,
    /// The variables that a model gives values to, or whose classes a branch reports.
    pub(super) variables: Option<Arc<List<Ext>>>,
    pub(super) plan: Plan,
    pub(super) progress: CaseProgress,
    /// The variables that left the case by merging, and the equivalences and units that it found.
    pub(super) merged: u64,
    pub(super) found: u64,
}

/// What a case may open when it chooses.
#[derive(Default)]
pub(super) struct Plan {
    /// The conditions of a scope that a branch has asked for.
    pub scope: Option<ScopeConditions>,
    /// `None` if it may not split.
    pub advice: Option<SplitAdvice>,
    pub is_branch: bool,
    pub wants_searcher: bool,
}

pub(super) enum CaseProgress {
    Open,
    Decided(Finding),
    Merged { next: Option<MergeStep>, classes: Option<List<Ext>> },
    Chosen { opened: Opened, searcher: Option<CaseEngine> },
}

pub(super) enum Opened {
    Nothing,
    Scope(ScopeConditions, CaseEngine),
    /// A branch has found assumptions that merge. Scopes lie above all splits, so it opens none itself.
    NeedsScope(ScopeConditions),
    Lift(List<Lifted>),
    Split {
        literal: SplitLiteral,
        variables: List<Ext>,
        branches: [CaseEngine; 2],
    },
}

impl CaseJob {
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    pub fn run(&mut self, host: &mut dyn Host, slice: Spent) -> Spent {
        self.closed.clear();
        let (before, stats) = (Spent::of(&self.engine), self.engine.statistics().clone());
        trace!("case", "{} under {:?}: {:?}", self.id, self.engine.conditions(), self.task);
        self.read_inbox();
        self.progress = match self.task {
            Task::Merge(step) => self.merge(step, host, slice.ticks),
            Task::Choose => self.choose(host),
            Task::Search => {
                let outcome = self.engine.search(host, slice.limits_for(&self.engine));
                self.progress_by(outcome)
            }
            Task::Wait => CaseProgress::Open,
        };
        self.engine.core_mut().log_mut().flush();
        if self.task != Task::Search {
            let now = self.engine.statistics();
            self.merged = now.substituted - stats.substituted;
            self.found = now.congruent + now.swept - stats.congruent - stats.swept;
        }
        Spent::of(&self.engine).since(before)
    }

    fn read_inbox(&mut self) {
        let Inbox { clauses, lifted, assumptions } = std::mem::take(&mut self.inbox);
        let engine = &mut self.engine;
        let has_news = !clauses.is_empty() || !lifted.is_empty();
        for clauses in clauses {
            clauses.iter().for_each(|clause| engine.add_derived(clause));
            engine.core_mut().tick(clauses.items().len() as u64);
        }
        lifted.iter().for_each(|lifted| lifted.add_to(engine));
        if let Some(assumptions) =
            assumptions.or_else(|| has_news.then(|| Arc::new(engine.assumptions().into())))
        {
            engine.start(&assumptions, None);
        }
    }

    fn merge(&mut self, step: MergeStep, host: &mut dyn Host, slice: u64) -> CaseProgress {
        // Turns that grow are long enough for any one proof in the end.
        let next = self.engine.merge(step, host, slice.max(self.engine.statistics().ticks / 16));
        if !self.engine.place_assumptions() {
            return self.progress_by(Outcome::Unsatisfiable);
        }
        CaseProgress::Merged {
            next,
            classes: self.variables.as_ref().map(|variables| self.engine.classes_of(variables)),
        }
    }

    fn choose(&mut self, host: &mut dyn Host) -> CaseProgress {
        let (engine, plan) = (&mut self.engine, &mut self.plan);
        let choice = plan
            .scope
            .take()
            .map(CaseChoice::Scope)
            .or_else(|| choose_case(engine, plan.advice.as_ref(), host));
        if host.should_stop(0) || !engine.tick_limit().has_room_for_pass(engine.core()) {
            return CaseProgress::Open;
        } else if !engine.place_assumptions() {
            return self.progress_by(Outcome::Unsatisfiable);
        }
        let opened = match choice {
            None => Opened::Nothing,
            Some(CaseChoice::Lift(lifted)) => {
                return CaseProgress::Chosen { opened: Opened::Lift(lifted), searcher: None };
            }
            Some(CaseChoice::Scope(conditions)) if plan.is_branch => Opened::NeedsScope(conditions),
            Some(CaseChoice::Scope(conditions)) => {
                let scope = Box::new(engine.fork_case(&conditions.lits));
                return CaseProgress::Chosen { opened: Opened::Scope(conditions, scope), searcher: None };
            }
            Some(CaseChoice::Split(literal)) => Opened::Split {
                variables: engine.open_variables(),
                branches: [literal.lit, -literal.lit].map(|lit| Box::new(engine.fork_case(&[lit]))),
                literal,
            },
        };
        CaseProgress::Chosen {
            opened,
            searcher: plan.wants_searcher.then(|| Box::new(engine.fork_for_search())),
        }
    }

    fn progress_by(&mut self, outcome: Outcome) -> CaseProgress {
        if outcome == Outcome::Unsatisfiable {
            self.engine.log_core();
        }
        let variables = self.variables.as_ref().map_or(&[][..], |variables| variables);
        finding_of(&mut self.engine, outcome, variables).map_or(CaseProgress::Open, CaseProgress::Decided)
    }
}
