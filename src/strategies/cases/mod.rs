//! Solves a call in *cases*: copies of the formula in which some literals, the conditions, are simply true.
//!
//! Equalities that hold only under the conditions then merge variables, and congruence and sweeping follow.
//! A *scope* is a case for assumptions, and lasts for as long as the caller makes them. A *split* is the two
//! cases of a literal. A refuted branch gives the case above it a clause, and what both branches merge is lifted.
//!
//! This file hands out the jobs and takes in what they did. `splits` and `refutations` have what follows from
//! that, and `calls` what happens between calls.

mod calls;
mod job;
mod refutations;
mod shrink;
mod splits;
mod tree;

use std::sync::Arc;

pub use calls::{cost, open};
use job::{CaseJob, CaseProgress, Offspring, Plan};
use shrink::{CaseTicks, Shrinking};
use tree::{Below, Case, CaseEngine, CaseId, CaseTree, Errand};

use super::task::{Crew, Ending, Job, Task, TaskStep, own_job};
use crate::engine::{Engine, MergeStep};
use crate::formula::Ext;
use crate::partition::{Finding, ScopeConditions, SplitAdvice, Thresholds};
use crate::schedule::TaskKind;
use crate::statistics::Statistics;
use crate::support::List;

const FIRST_ERRAND: Errand = Errand::Merge(MergeStep::Substitution);

/// The ticks for each clause that it takes to copy the formula and see what would merge.
const OPENING_TICKS: u64 = 60;
/// In ticks for each clause: enough to copy the formula a few times, and merge in the copies.
const WORTH_OF_LEAD: u64 = 2 * OPENING_TICKS;
/// Rewards wait while the caller's engine sweeps, and only a job collects them. This pays for that job.
const MERIT_OF_WAITING_REWARDS: f64 = 0.2;
/// A lead has come true once a gate has merged for so many clauses.
const CLAUSES_PER_FULFILLING_MERGE: u64 = 200;
/// A gate that merges for good, or in all that is left to search.
const WORTH_OF_MERGE: u64 = 2000;
/// A scope in which this share of the variables has merged is as good a place to search as the whole formula.
const DECISIVE_SHARE: f64 = 0.2;
/// The call has its answer, and only waits for a smaller core.
const MERIT_OF_SHRINKING: f64 = 15.0;

/// What earns the cases more time.
#[derive(Clone, Copy)]
enum Success {
    /// There are signs that much will merge. Each is worth a quarter of the last, until that comes true.
    Lead,
    /// So many gates have merged in a scope, were lifted, or have refuted a branch. Each split above halves their worth.
    Merge { gates: u64, depth: u32 },
}

#[derive(Default)]
pub struct Cases {
    tree: CaseTree,
    /// Counts the sets of assumptions that the cases have worked under.
    query: u64,
    call: CaseCall,
}

/// The cases' part in one call.
#[derive(Default)]
struct CaseCall {
    is_open: bool,
    /// The caller's variables that a model gives values to.
    variables: Arc<List<Ext>>,
    /// How many cases may be open at once, and whether they may split.
    room: usize,
    may_split: bool,
    thresholds: Thresholds,
    /// Whether the root may merge what the caller's engine has not, and will not.
    is_root_ahead: bool,
    has_caller_lost_gates: bool,
    /// The size of the formula, and what the successes since the last job are worth.
    size: u64,
    worth: u64,
    has_merged: bool,
    empty_leads: u32,
    gates_since_lead: u64,
    /// Under the present assumptions.
    ticks: CaseTicks,
    has_split: bool,
    /// The conditions that a branch has asked the innermost scope for.
    wanted_scope: Option<ScopeConditions>,
    shrinking: Option<Shrinking>,
    /// The scopes of the shortest refutation, while a trial has its own.
    shelved: Option<CaseId>,
    counts: CaseCounts,
}

#[derive(Clone, Copy, Default)]
struct CaseCounts {
    opened: u64,
    merged: u64,
    lifted: u64,
}

impl CaseCall {
    fn note(&mut self, success: Success) {
        match success {
            Success::Lead => {
                self.worth += (WORTH_OF_LEAD * self.size) >> (2 * self.empty_leads).min(63);
                (self.empty_leads, self.gates_since_lead) = (self.empty_leads + 1, 0);
            }
            Success::Merge { gates, depth } => {
                self.worth += (WORTH_OF_MERGE * gates) >> depth.min(8);
                self.has_merged = true;
                self.gates_since_lead += gates;
                if self.gates_since_lead
                    >= self.thresholds.merges.max(self.size / CLAUSES_PER_FULFILLING_MERGE)
                {
                    // A lead that has come true pays for the look for the next.
                    self.worth += if self.empty_leads > 0 { WORTH_OF_LEAD * self.size } else { 0 };
                    self.empty_leads = 0;
                }
            }
        }
    }
}

impl Task for Cases {
    fn kind(&self) -> TaskKind {
        TaskKind::Cases
    }

    fn next_job(&mut self, _: &mut Crew) -> Option<Box<dyn Job>> {
        Some(self.next_case()?)
    }

    fn take_back(&mut self, job: Box<dyn Job>, ticks: u64, crew: &mut Crew) -> TaskStep {
        let job: Box<CaseJob> = own_job(job);
        let (successes, answer) = (job.found, self.finish(*job, ticks));
        // Cases would each repeat the merges that the caller's sweep is about to make. So their rewards wait.
        let worth = if crew.is_caller_sweeping { 0 } else { std::mem::take(&mut self.call.worth) };
        TaskStep { successes, worth, answer, is_over: false }
    }

    fn merit(&self, crew: &Crew) -> f64 {
        match self.tree.scopes().last().map(|scope| &self.tree[scope]) {
            _ if self.call.shrinking.is_some() => MERIT_OF_SHRINKING,
            _ if self.call.worth > 0 => MERIT_OF_WAITING_REWARDS,
            Some(Case { searcher: Some(_), is_promising: true, share_merged, .. })
                if !crew.is_caller_sweeping =>
            {
                (share_merged / DECISIVE_SHARE).min(1.0).powi(2)
            }
            _ => 0.0,
        }
    }

    fn put_back(&mut self, job: Box<dyn Job>, _: u64) {
        self.keep_engine(*own_job(job));
    }

    fn last_word(&mut self) -> Option<Finding> {
        self.take_core(false)
    }

    fn end_call(&mut self, ending: Ending, stats: &mut Statistics) -> bool {
        self.leave_call(ending, stats);
        !self.is_empty()
    }

    fn begin_call(&mut self, engine: &mut Engine, _: bool) -> bool {
        self.leave_scopes(engine);
        !self.is_empty()
    }

    fn note_clause(&mut self, lits: &[Ext]) -> bool {
        if let [unit] = *lits {
            self.note_unit(unit);
        }
        !self.is_empty()
    }
}

impl Cases {
    /// Merging comes first, as it may make all search needless. Search gets a quarter of the time meanwhile.
    fn next_case(&mut self) -> Option<Box<CaseJob>> {
        let ready = self.ready_cases();
        let least_served = |is_search: bool| {
            let ids =
                ready.iter().copied().filter(|&id| (self.tree[id].errand == Errand::Search) == is_search);
            ids.min_by_key(|&id| (self.tree[id].errand, self.tree[id].ticks))
        };
        let is_search_due = 3 * self.call.ticks.searching <= self.call.ticks.merging;
        let id = least_served(is_search_due).or_else(|| least_served(!is_search_due))?;
        let plan = if self.tree[id].errand == Errand::Choose { self.plan_for(id) } else { Plan::default() };
        let closed = std::mem::take(&mut self.tree.closed);
        let case = &mut self.tree[id];
        let variables = match case.errand {
            Errand::Search => Some(self.call.variables.clone()),
            _ => case.parents_variables.clone(),
        };
        Some(Box::new(CaseJob {
            id,
            engine: case.engine.take()?,
            errand: case.errand,
            inbox: std::mem::take(&mut case.inbox),
            query: self.query,
            closed,
            variables,
            plan,
            progress: CaseProgress::Open,
            merged: 0,
            found: 0,
            has_merged_words: false,
        }))
    }

    fn ready_cases(&self) -> List<CaseId> {
        let mut ids = if self.call.is_open { self.tree.active() } else { List::new() };
        ids.retain(|&id| self.tree[id].engine.is_some() && self.has_work(id));
        ids
    }

    fn has_work(&self, id: CaseId) -> bool {
        let (ticks, allowance) = (self.call.ticks, self.call.shrinking.as_ref().map(|it| it.allowance));
        match self.tree[id].errand {
            Errand::Wait => false,
            Errand::Search => allowance.is_none_or(|allowance| ticks.searching <= allowance.searching),
            _ => allowance.is_none_or(|allowance| ticks.merging <= allowance.merging),
        }
    }

    fn plan_for(&mut self, id: CaseId) -> Plan {
        let (case, call) = (&self.tree[id], &mut self.call);
        let may_split = call.shrinking.as_ref().map_or(call.may_split, |shrinking| shrinking.has_split);
        Plan {
            scope: call.wanted_scope.take_if(|_| !case.is_branch()),
            advice: (may_split && self.tree.len() + 2 <= call.room)
                .then(|| SplitAdvice { has_merged: call.has_merged, ..case.advice.clone() }),
            is_branch: case.is_branch(),
            wants_searcher: case.merges >= call.thresholds.merges
                && (!case.is_branch() || self.tree.len() < call.room),
        }
    }

    /// Takes back a job that had a slice of `ticks`. Gives the finding for the call, once there is one.
    pub fn finish(&mut self, job: CaseJob, ticks: u64) -> Option<Finding> {
        let CaseJob { id, engine, errand, query, progress, merged, found, has_merged_words, .. } = job;
        self.call.counts.merged += merged;
        if !self.tree.contains(id) || self.tree[id].refutation.is_some() {
            self.tree.closed.push(engine);
            self.discard(progress);
            return self.end_spent_trial();
        }
        let case = &mut self.tree[id];
        // A unit that the search has found may show twins whose gates the caller's engine has eliminated.
        if case.parent.is_none() && self.call.has_caller_lost_gates && found >= self.call.thresholds.merges {
            (self.call.is_root_ahead, case.is_promising) = (true, true);
        }
        let gain = if case.parent.is_some() || self.call.is_root_ahead { found } else { 0 };
        let is_productive = has_merged_words
            || case.is_promising
                && (engine.is_sweeping_well()
                    || engine.has_seen_words()
                    || (gain > 0 && case.share_merged >= DECISIVE_SHARE / 4.0));
        if case.is_promising && !case.is_branch() && engine.has_seen_words() {
            self.call.note(Success::Lead);
        }
        let variables = engine.core().active_count() as f64 + merged as f64 + 1.0;
        (case.engine, case.ticks, case.merges) = (Some(engine), case.ticks + ticks, case.merges + gain);
        case.share_merged += gain as f64 / variables;
        if has_merged_words
            || case.is_promising && !case.is_branch() && case.merges >= self.call.thresholds.merges
        {
            self.call.note(Success::Merge { gates: gain, depth: 0 });
        }
        self.charge(id, errand, ticks, is_productive);
        let finding = match progress {
            CaseProgress::Merged { next, classes } => {
                self.note_merging(id, next, classes);
                None
            }
            _ if query != self.query => {
                self.discard(progress);
                None
            }
            CaseProgress::Open => None,
            CaseProgress::Chosen { opened, searcher } => {
                self.note_choice(id, opened, searcher);
                None
            }
            CaseProgress::Decided(Finding::Model(_)) if self.call.shrinking.is_some() => self.end_trial(),
            CaseProgress::Decided(Finding::Model(model)) => Some(Finding::Model(model)),
            CaseProgress::Decided(Finding::Refutation(clause)) => self.note_refutation(id, clause),
        };
        self.abandon_fruitless_splits();
        finding.or_else(|| self.end_spent_trial())
    }

    /// Takes back a job after the call has ended. Only its engine and what that has merged are of use.
    fn keep_engine(&mut self, job: CaseJob) {
        let CaseJob { id, engine, progress, merged, found, closed, inbox, .. } = job;
        self.call.counts.merged += merged;
        self.tree.closed.extend(closed);
        self.discard(progress);
        if self.tree.contains(id) {
            let case = &mut self.tree[id];
            (case.engine, case.merges) = (Some(engine), case.merges + found);
            case.inbox.prepend(inbox);
        } else {
            self.tree.closed.push(engine);
        }
    }

    fn discard(&mut self, progress: CaseProgress) {
        if let CaseProgress::Chosen { opened, searcher } = progress {
            self.tree.closed.extend(searcher);
            match opened {
                Offspring::Nothing | Offspring::NeedsScope(_) | Offspring::Lift(_) => {}
                Offspring::Scope(_, scope) => self.tree.closed.push(scope),
                Offspring::Split { branches, .. } => self.tree.closed.extend(branches),
            }
        }
    }

    fn charge(&mut self, id: CaseId, errand: Errand, ticks: u64, is_productive: bool) {
        let call = &mut self.call;
        *if errand == Errand::Search { &mut call.ticks.searching } else { &mut call.ticks.merging } += ticks;
        // Merging that goes on pays for itself.
        call.worth += if is_productive && self.tree.depth(id) <= 1 { ticks } else { 0 };
        self.charge_splits_above(id, errand, ticks);
    }

    fn note_merging(&mut self, id: CaseId, next: Option<MergeStep>, classes: Option<List<Ext>>) {
        let case = &mut self.tree[id];
        // Sweeping the formula as it was given is for the caller's engine.
        let next =
            next.filter(|&next| next != MergeStep::Sweep || case.parent.is_some() || self.call.is_root_ahead);
        // News that came meanwhile start it over.
        if case.inbox.clauses.is_empty() {
            case.errand = next.map_or(Errand::Choose, Errand::Merge);
        }
        if let Some(parent) = case.parent.filter(|_| case.is_branch()) {
            case.classes = classes;
            self.compare_branches(parent);
        }
    }

    fn note_choice(&mut self, id: CaseId, opened: Offspring, searcher: Option<CaseEngine>) {
        self.tree[id].errand = Errand::Wait;
        if let Some(engine) = searcher {
            let searcher = self.tree.insert(Case::new(Some(id), List::new(), engine, Errand::Search));
            self.tree[id].merges = 0;
            self.tree[id].searcher.replace(searcher).into_iter().for_each(|old| self.tree.close(old));
        }
        match opened {
            Offspring::Nothing => self.note_lack_of_splits(id),
            Offspring::Scope(ScopeConditions { lits, is_promising }, engine) => {
                if is_promising {
                    self.call.note(Success::Lead);
                }
                let is_promising = is_promising || (self.tree[id].is_promising && self.call.has_merged);
                let merges =
                    self.tree[id].merges + self.tree[id].searcher.map_or(0, |_| self.call.thresholds.merges);
                let scope = self.tree.insert(Case {
                    merges,
                    is_promising,
                    share_merged: self.tree[id].share_merged,
                    ..Case::new(Some(id), lits, engine, FIRST_ERRAND)
                });
                self.tree[id].below = Below::Scope(scope);
                self.call.counts.opened += 1;
            }
            Offspring::Lift(lifted) => {
                self.call.note(Success::Lead);
                self.lift(id, lifted);
            }
            Offspring::NeedsScope(conditions) => {
                self.call.wanted_scope = Some(conditions);
                self.tree.scopes().last().into_iter().for_each(|scope| self.tree.close_below(scope));
            }
            Offspring::Split { literal, variables, branches } => {
                self.open_split(id, literal, variables, branches)
            }
        }
    }

    /// Makes every case work under `assumptions` from its next slice on.
    fn assume(&mut self, assumptions: List<Ext>) {
        let assumptions = Arc::new(assumptions);
        self.tree.all().for_each(|case| case.inbox.assumptions = Some(assumptions.clone()));
        self.query += 1;
        (self.call.ticks, self.call.wanted_scope) = (CaseTicks::default(), None);
    }
}
