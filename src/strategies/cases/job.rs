//! What a worker does with a case: merge in it, open cases within it, or search it.

use std::sync::Arc;

use super::tree::{CaseEngine, CaseId, Errand, Inbox};
use crate::engine::{Host, MergeStep, Outcome, Role, Work};
use crate::formula::Ext;
use crate::partition::{
    CaseChoice, Finding, GATES_PER_ATOM, Lifted, ScopeConditions, SplitAdvice, SplitLiteral, choose_case,
};
use crate::statistics::Statistics;
use crate::strategies::finding_of;
use crate::strategies::task::{Job, measured};
use crate::support::{List, trace};

const TICKS_PER_NEW_LITERAL: u64 = 3;
/// A word that merges spares the search all the adders below it.
const GATES_PER_BIT_OF_WORD: u64 = 100;

/// A slice of work on one case.
pub struct CaseJob {
    pub(super) id: CaseId,
    pub(super) engine: CaseEngine,
    pub(super) errand: Errand,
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
    /// Whether arithmetic has found some of those, which nothing else could have.
    pub(super) has_merged_words: bool,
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
    Chosen { opened: Offspring, searcher: Option<CaseEngine> },
}

pub(super) enum Offspring {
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

impl Job for CaseJob {
    fn run(&mut self, host: &mut dyn Host, slice: Work, most_ticks: u64) -> Work {
        measured(self, |job| &mut job.engine, most_ticks, |job| job.work(host, slice))
    }
}

impl CaseJob {
    fn work(&mut self, host: &mut dyn Host, slice: Work) {
        self.closed.clear();
        let stats = self.engine.statistics().clone();
        trace!("case", "{} under {:?}: {:?}", self.id, self.engine.conditions(), self.errand);
        self.read_inbox();
        self.progress = match self.errand {
            Errand::Merge(step) => self.merge(step, host, slice.ticks),
            Errand::Choose => self.choose(host),
            Errand::Search => {
                let outcome = self.engine.search(host, slice.plus(Work::of(self.engine.statistics())));
                self.progress_by(outcome)
            }
            Errand::Wait => CaseProgress::Open,
        };
        self.engine.log_mut().flush();
        if self.errand != Errand::Search {
            let now = self.engine.statistics();
            let by_theory = now.merged_by_facts - stats.merged_by_facts;
            self.merged = now.substituted - stats.substituted + by_theory;
            let found =
                |it: &Statistics| it.congruent + it.swept + GATES_PER_BIT_OF_WORD * it.merged_by_arithmetic;
            self.found = found(now) - found(&stats) + GATES_PER_ATOM * by_theory;
            self.has_merged_words = now.words_proved > stats.words_proved;
        }
    }

    fn read_inbox(&mut self) {
        let Inbox { clauses, lifted, assumptions } = std::mem::take(&mut self.inbox);
        let engine = &mut self.engine;
        let has_news = !clauses.is_empty() || !lifted.is_empty();
        for clauses in clauses {
            clauses.iter().for_each(|clause| engine.add_derived(clause));
            engine.tick(TICKS_PER_NEW_LITERAL * clauses.items().len() as u64);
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
            None => Offspring::Nothing,
            Some(CaseChoice::Lift(lifted)) => {
                return CaseProgress::Chosen { opened: Offspring::Lift(lifted), searcher: None };
            }
            Some(CaseChoice::Scope(conditions)) if plan.is_branch => Offspring::NeedsScope(conditions),
            Some(CaseChoice::Scope(conditions)) => {
                let scope = Box::new(engine.fork(Role::Case(&conditions.lits)));
                return CaseProgress::Chosen { opened: Offspring::Scope(conditions, scope), searcher: None };
            }
            Some(CaseChoice::Split(literal)) => Offspring::Split {
                variables: engine.open_variables(),
                branches: [literal.lit, -literal.lit].map(|lit| Box::new(engine.fork(Role::Case(&[lit])))),
                literal,
            },
        };
        CaseProgress::Chosen {
            opened,
            searcher: plan.wants_searcher.then(|| Box::new(engine.fork(Role::CaseSearch))),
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
