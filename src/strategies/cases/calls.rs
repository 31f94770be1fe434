//! When a call opens cases, and which of them outlive it.

use std::any::Any;
use std::sync::Arc;

use super::tree::{Below, Case, Errand};
use super::{CaseCall, Cases, FIRST_ERRAND, OPENING_TICKS, Success};
use crate::cdcl::Budget;
use crate::engine::Engine;
use crate::formula::Ext;
use crate::options::Strategy;
use crate::partition::Thresholds;
use crate::statistics::Statistics;
use crate::strategies::{Ending, Opened, Setting};
use crate::support::List;

const MAX_CASES: usize = 32;
/// Without a memory limit, the cases together keep to about this, but for the four that one split needs.
const DEFAULT_BYTES: usize = 2 << 30;

/// In ticks for each clause. On most real queries cases find nothing, so they wait for twice the cost of a first look.
const TRIAL_TICKS: u64 = 2 * OPENING_TICKS;
/// Guarded facts say that the caller has equalities to offer, so cases open so many times sooner.
const HASTE_WITH_GUARDED_FACTS: u64 = 8;

pub fn cost(engine: &Engine, setting: &Setting) -> Option<u64> {
    let options = engine.options();
    let fits = options.memory == 0 || 16 * engine.bytes() as u64 <= options.memory << 20;
    let has_use =
        setting.given.is_none() && (options.strategy == Strategy::Auto || !engine.assumptions().is_empty());
    let haste = if engine.has_guarded_facts() { HASTE_WITH_GUARDED_FACTS } else { 1 };
    // Those that an earlier call has left did well there, and need no copying.
    let cost = if setting.dormant.is_empty() { TRIAL_TICKS * engine.original_size() / haste } else { 0 };
    (engine.can_open_cases() && fits && has_use).then_some(cost)
}

pub fn open(engine: &mut Engine, setting: &mut Setting, budget: &mut Budget) -> Opened {
    // A theory may have clauses to add, which the cases must not miss.
    engine.settle_theory();
    if !engine.keep_originals(budget) {
        return Opened::CutShort(None);
    }
    let Some(assumptions) = engine.open_assumptions() else { return Opened::Nothing };
    let kept = setting.dormant.pop().and_then(|task| (task as Box<dyn Any>).downcast().ok());
    let mut cases: Box<Cases> = kept.unwrap_or_default();
    cases.join_call(engine, assumptions);
    budget.extend(std::mem::take(&mut cases.call.worth));
    Opened::Task(cases)
}

impl Cases {
    fn join_call(&mut self, engine: &mut Engine, mut assumptions: List<Ext>) {
        assumptions.iter_mut().for_each(|lit| *lit = engine.representative(*lit));
        let mut variables = engine.open_caller_variables();
        variables.retain(|&var| engine.representative(var) == var);
        let options = engine.options();
        let room = match (options.memory << 20) as usize {
            0 => (DEFAULT_BYTES / engine.bytes()).max(4),
            bytes => bytes / (4 * engine.bytes()),
        };
        self.call = CaseCall {
            is_open: true,
            variables: variables.into(),
            room: room.min(MAX_CASES),
            may_split: options.strategy == Strategy::Auto,
            thresholds: Thresholds::of(engine),
            is_root_ahead: engine.has_missed_merges(),
            has_caller_lost_gates: engine.statistics().eliminated > 0,
            size: engine.original_size(),
            ..CaseCall::default()
        };
        let news = engine.news_for_cases(self.is_empty());
        if self.is_empty() {
            if engine.has_guarded_facts() {
                self.call.note(Success::Lead);
            }
            let mut engine = Box::new(engine.sibling_with_constraints());
            // The caller's limit is shared out by the number of cases.
            engine.set_memory_limit(0);
            self.tree.root = Some(self.tree.insert(Case {
                is_promising: self.call.is_root_ahead,
                ..Case::new(None, List::new(), engine, FIRST_ERRAND)
            }));
        } else {
            self.call.note(Success::Lead);
            // They were only kept because much has merged in them.
            self.call.note(Success::Merge { gates: 0, depth: 0 });
        }
        let news = Arc::new(news);
        for case in self.tree.all().filter(|_| news.len() > 0) {
            case.inbox.clauses.push(news.clone());
            case.errand = if case.errand == Errand::Search { Errand::Search } else { FIRST_ERRAND };
        }
        self.tree.scopes().last().into_iter().for_each(|innermost| self.tree.close_below(innermost));
        self.assume(assumptions);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tree.root.is_none()
    }

    /// Keeps the scopes, if much has merged in them and no worker has lost one of their engines.
    pub(super) fn leave_call(&mut self, ending: Ending, stats: &mut Statistics) {
        let call = std::mem::take(&mut self.call);
        stats.cases_opened += call.counts.opened;
        stats.merged_in_cases += call.counts.merged;
        stats.merges_lifted += call.counts.lifted;
        if let Some(innermost) = self.tree.scopes().last() {
            self.tree.close_below(innermost);
            let is_of_use = ending == Ending::Won || call.has_merged;
            if !is_of_use || self.tree.all().any(|case| case.engine.is_none()) {
                self.tree.close_all();
            }
        }
        self.close_refuted_scopes();
    }

    /// Closes the scopes whose conditions the call that `engine` has started no longer assumes.
    #[inline]
    pub fn leave_scopes(&mut self, engine: &mut Engine) {
        if !self.is_empty() {
            let mut assumed: List<Ext> = engine.assumptions().into();
            assumed.iter_mut().for_each(|lit| *lit = engine.representative(*lit));
            assumed.make_set();
            self.close_scopes_if(|case| {
                case.conditions.iter().any(|&lit| assumed.binary_search(&engine.representative(lit)).is_err())
            });
        }
    }

    /// Closes the scopes that a unit clause has ended, as a pop does.
    #[inline]
    pub fn note_unit(&mut self, unit: Ext) {
        if !self.is_empty() {
            self.close_scopes_if(|case| case.conditions.binary_search(&-unit).is_ok());
        }
    }

    fn close_refuted_scopes(&mut self) {
        self.close_scopes_if(|case| case.engine.as_ref().is_some_and(|engine| engine.core().is_refuted()));
    }

    /// Closes the outermost scope that `is_over`, with all within it. The root goes with the last scope,
    /// unless much has merged in itself.
    fn close_scopes_if(&mut self, mut is_over: impl FnMut(&Case) -> bool) {
        let outermost = self.tree.scopes().find(|&id| is_over(&self.tree[id]));
        match outermost.map(|id| self.tree[id].parent) {
            Some(Some(parent)) => self.tree.close_below(parent),
            Some(None) => self.tree.close_all(),
            None => {}
        }
        let is_bare = |root: &Case| matches!(root.below, Below::Nothing) && root.searcher.is_none();
        if self.tree.root.is_some_and(|root| is_bare(&self.tree[root])) {
            self.tree.close_all();
        }
        self.tree.closed.clear();
    }
}
