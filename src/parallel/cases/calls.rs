//! When a call opens cases, and which of them outlive it.

use std::sync::Arc;

use super::share::{OPENING_TICKS, Share, Success};
use super::tree::{Below, Case, CaseEngine, Task};
use super::{CaseCall, Cases, FIRST_TASK};
use crate::engine::Engine;
use crate::formula::{ClauseSet, Ext};
use crate::options::Strategy;
use crate::partition::{Finding, Thresholds};
use crate::statistics::Statistics;
use crate::support::List;

/// Up to this cost, a hard call opens cases early, unless the last did so in vain.
const CHEAP_OPENING: u64 = 20_000_000;
const MAX_CASES: usize = 32;
/// Without a memory limit, the cases together keep to about this, but for the four that one split needs.
const DEFAULT_BYTES: usize = 2 << 30;

/// What the caller's engine tells the cases at the start of their part in a call.
pub struct Briefing {
    /// An empty engine, if the cases have none left from earlier calls.
    root: Option<CaseEngine>,
    news: ClauseSet<Ext>,
    assumptions: List<Ext>,
    call: CaseCall,
}

/// How a call ended for the cases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Won,
    Lost,
    Interrupted,
}

/// How cases have fared in earlier calls.
#[derive(Clone, Copy, Default)]
pub struct CaseRecord {
    /// How many calls in a row opened cases and were answered without them.
    defeats: u32,
    /// What the last of those cost them.
    wasted: u64,
    /// Whether those that are kept did well in their last call, so that the next should not wait for them.
    pub is_warm: bool,
    pub has_root: bool,
}

impl CaseRecord {
    /// Whether cases should join a hard call that has taken `ticks`.
    pub fn are_cases_due(self, engine: &Engine, ticks: u64, has_helpers: bool) -> bool {
        let (options, cost) = (engine.options(), OPENING_TICKS * engine.original_size());
        let fits = options.memory == 0 || 16 * engine.instance.bytes() as u64 <= options.memory << 20;
        let has_use = options.strategy == Strategy::Auto || !engine.assumptions().is_empty();
        // How many times over the call must have earned the cost.
        let times = match self.defeats {
            _ if self.is_warm || options.parallel_delay == 0 => 0,
            0 if cost > CHEAP_OPENING => 16,
            0 if has_helpers || !engine.assumptions().is_empty() => 0,
            0 => 4,
            defeats => 2 << defeats.min(4),
        };
        let due = times * cost.max(if self.defeats > 0 { self.wasted / 2 } else { 0 });
        // Guarded facts say that the caller has equalities to offer.
        let due = if engine.has_guarded_facts() { due / 8 } else { due };
        engine.can_open_cases() && fits && has_use && ticks >= due
    }
}

impl Briefing {
    /// `None` if its assumptions clash.
    pub fn new(engine: &mut Engine, is_first: bool) -> Option<Self> {
        let mut assumptions = engine.open_assumptions()?;
        assumptions.iter_mut().for_each(|lit| *lit = engine.representative(*lit));
        let mut variables = engine.open_caller_variables();
        variables.retain(|&var| engine.representative(var) == var);
        let options = engine.options();
        let room = match (options.memory << 20) as usize {
            0 => (DEFAULT_BYTES / engine.instance.bytes()).max(4),
            bytes => bytes / (4 * engine.instance.bytes()),
        };
        let call = CaseCall {
            is_open: true,
            variables: variables.into(),
            room: room.min(MAX_CASES),
            may_split: options.strategy == Strategy::Auto,
            thresholds: Thresholds::of(engine),
            is_root_ahead: engine.has_missed_merges(),
            share: Share::new(engine.original_size()),
            ..CaseCall::default()
        };
        let news = engine.news_for_cases(is_first);
        Some(Self { root: is_first.then(|| Box::new(engine.sibling_for_cases())), news, assumptions, call })
    }
}

impl Cases {
    fn is_empty(&self) -> bool {
        self.tree.root.is_none()
    }

    pub fn record(&self) -> CaseRecord {
        CaseRecord {
            is_warm: self.record.is_warm && !self.is_empty(),
            has_root: !self.is_empty(),
            ..self.record
        }
    }

    pub fn begin_call(&mut self, briefing: Briefing) {
        let Briefing { root, news, assumptions, call } = briefing;
        self.call = call;
        if let Some(engine) = root {
            self.tree.root = Some(self.tree.insert(Case {
                is_promising: self.call.is_root_ahead,
                ..Case::new(None, List::new(), engine, FIRST_TASK)
            }));
        } else if self.record.is_warm {
            self.call.share.grant(Success::Merge { depth: 0 });
        }
        let news = Arc::new(news);
        for case in self.tree.all().filter(|_| news.len() > 0) {
            case.inbox.clauses.push(news.clone());
            case.task = if case.task == Task::Search { Task::Search } else { FIRST_TASK };
        }
        self.tree.scopes().last().into_iter().for_each(|innermost| self.tree.close_below(innermost));
        self.assume(assumptions);
    }

    /// The refutation whose core was being shrunk when the call ended, if there is one.
    pub fn take_refutation(&mut self) -> Option<Finding> {
        self.take_core(false)
    }

    /// Keeps the scopes, if much has merged in them and no worker has lost one of their engines.
    pub fn end_call(&mut self, ending: Ending, stats: &mut Statistics) {
        let call = std::mem::take(&mut self.call);
        if call.counts.ticks == 0
            && ending != Ending::Won
            && self.tree.all().all(|case| case.engine.is_some())
        {
            return;
        }
        self.record.wasted = call.counts.ticks;
        stats.cases_opened += call.counts.opened;
        stats.merged_in_cases += call.counts.merged;
        stats.merges_lifted += call.counts.lifted;
        stats.case_ticks += call.counts.ticks;
        stats.case_answers += u64::from(ending == Ending::Won);
        (self.record.defeats, self.record.is_warm) = match ending {
            Ending::Won => (0, true),
            Ending::Lost => (self.record.defeats + 1, false),
            Ending::Interrupted => {
                (self.record.defeats + u32::from(!call.share.has_merged), call.share.has_merged)
            }
        };
        if let Some(innermost) = self.tree.scopes().last() {
            self.tree.close_below(innermost);
            let is_of_use = ending == Ending::Won || call.share.has_merged;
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
