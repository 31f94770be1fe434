//! Solves a call in *cases*: copies of the formula in which some literals, the conditions, are simply true.
//!
//! Equalities that hold only under the conditions then merge variables, and congruence and sweeping follow.
//! A *scope* is a case for assumptions, and lasts for as long as the caller makes them. A *split* is the two
//! cases of a literal. A refuted branch gives the case above it a clause, and what both branches merge is lifted.
//!
//! This file hands out the jobs and takes in what they did. `splits` and `refutations` have what follows from
//! that, `share` how much time the cases get, and `calls` what happens between calls.

mod calls;
mod job;
mod refutations;
mod share;
mod shrink;
mod splits;
mod tree;

use std::sync::Arc;

pub use calls::{Briefing, CaseRecord, Ending};
pub use job::CaseJob;
use job::{CaseProgress, Opened, Plan};
use share::{FULL_WEIGHT, Share, Standing, Success};
use shrink::{CaseTicks, Shrinking};
use tree::{Below, Case, CaseEngine, CaseId, CaseTree, Task};

use crate::engine::{Engine, MergeStep};
use crate::formula::Ext;
use crate::partition::{Finding, ScopeConditions, SplitAdvice, Thresholds};
use crate::support::List;

const FIRST_TASK: Task = Task::Merge(MergeStep::Substitution);

#[derive(Default)]
pub struct Cases {
    tree: CaseTree,
    /// Counts the sets of assumptions that the cases have worked under.
    query: u64,
    call: CaseCall,
    record: CaseRecord,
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
    share: Share,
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
    ticks: u64,
}

impl Cases {
    /// How many ticks the cases get for each of the `whole_ticks` on the whole formula.
    pub fn weight(&self, whole_ticks: u64, helpers: usize) -> f64 {
        let Some(scope) = self.tree.scopes().last().filter(|_| self.call.is_open) else { return 0.0 };
        let standing = match &self.tree[scope] {
            _ if self.call.shrinking.is_some() => return FULL_WEIGHT,
            Case { searcher: Some(_), is_promising: true, .. } => Standing::Ahead,
            Case { searcher: Some(_), .. } => Standing::Promising,
            Case { below: Below::Split(split), .. } if split.is_promising => Standing::Promising,
            _ => Standing::Unproven,
        };
        self.call.share.weight(standing, whole_ticks, helpers)
    }

    pub fn note_callers_engine(&mut self, engine: &Engine) {
        self.call.share.is_caller_sweeping = engine.is_sweeping_well();
    }

    /// Merging comes first, as it may make all search needless. Search gets a quarter of the time meanwhile.
    pub fn next_job(&mut self) -> Option<Box<CaseJob>> {
        let ready = self.ready_cases();
        let least_served = |is_search: bool| {
            let ids = ready.iter().copied().filter(|&id| (self.tree[id].task == Task::Search) == is_search);
            ids.min_by_key(|&id| (self.tree[id].task, self.tree[id].ticks))
        };
        let is_search_due = 3 * self.call.ticks.searching <= self.call.ticks.merging;
        let id = least_served(is_search_due).or_else(|| least_served(!is_search_due))?;
        let plan = if self.tree[id].task == Task::Choose { self.plan_for(id) } else { Plan::default() };
        let closed = std::mem::take(&mut self.tree.closed);
        let case = &mut self.tree[id];
        let variables = match case.task {
            Task::Search => Some(self.call.variables.clone()),
            _ => case.parents_variables.clone(),
        };
        Some(Box::new(CaseJob {
            id,
            engine: case.engine.take()?,
            task: case.task,
            inbox: std::mem::take(&mut case.inbox),
            query: self.query,
            closed,
            variables,
            plan,
            progress: CaseProgress::Open,
            merged: 0,
            found: 0,
        }))
    }

    fn ready_cases(&self) -> List<CaseId> {
        let mut ids = if self.call.is_open { self.tree.active() } else { List::new() };
        ids.retain(|&id| self.tree[id].engine.is_some() && self.has_work(id));
        ids
    }

    fn has_work(&self, id: CaseId) -> bool {
        let (ticks, allowance) = (self.call.ticks, self.call.shrinking.as_ref().map(|it| it.allowance));
        match self.tree[id].task {
            Task::Wait => false,
            Task::Search => allowance.is_none_or(|allowance| ticks.searching <= allowance.searching),
            _ => allowance.is_none_or(|allowance| ticks.merging <= allowance.merging),
        }
    }

    fn plan_for(&mut self, id: CaseId) -> Plan {
        let (case, call) = (&self.tree[id], &mut self.call);
        let may_split = call.shrinking.as_ref().map_or(call.may_split, |shrinking| shrinking.has_split);
        Plan {
            scope: call.wanted_scope.take_if(|_| !case.is_branch()),
            advice: (may_split && self.tree.len() + 2 <= call.room)
                .then(|| SplitAdvice { has_merged: call.share.has_merged, ..case.advice.clone() }),
            is_branch: case.is_branch(),
            wants_searcher: case.merges >= call.thresholds.merges
                && (!case.is_branch() || self.tree.len() < call.room),
        }
    }

    /// Takes back a job that had a slice of `ticks`. Gives the finding for the call, once there is one.
    pub fn finish(&mut self, job: CaseJob, ticks: u64) -> Option<Finding> {
        let CaseJob { id, engine, task, query, progress, merged, found, .. } = job;
        self.call.counts.ticks += ticks;
        self.call.counts.merged += merged;
        if !self.tree.contains(id) || self.tree[id].refutation.is_some() {
            self.tree.closed.push(engine);
            self.discard(progress);
            return self.end_spent_trial();
        }
        let case = &mut self.tree[id];
        let gain = if case.parent.is_some() || self.call.is_root_ahead { found } else { 0 };
        let is_productive = case.is_promising && (gain > 0 || (case.merges > 0 && engine.is_sweeping_well()));
        (case.engine, case.ticks, case.merges) = (Some(engine), case.ticks + ticks, case.merges + gain);
        let least = self.call.thresholds.merges;
        if case.is_promising && !case.is_branch() && case.merges >= least && case.merges - gain < least {
            self.call.share.grant(Success::Merge { depth: 0 });
        }
        self.charge(id, task, ticks, is_productive);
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
    pub fn put_back(&mut self, job: CaseJob, ticks: u64) {
        let CaseJob { id, engine, progress, merged, found, closed, inbox, .. } = job;
        self.call.counts.ticks += ticks;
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
                Opened::Nothing | Opened::NeedsScope(_) | Opened::Lift(_) => {}
                Opened::Scope(_, scope) => self.tree.closed.push(scope),
                Opened::Split { branches, .. } => self.tree.closed.extend(branches),
            }
        }
    }

    fn charge(&mut self, id: CaseId, task: Task, ticks: u64, is_productive: bool) {
        let call = &mut self.call;
        *if task == Task::Search { &mut call.ticks.searching } else { &mut call.ticks.merging } += ticks;
        call.share.charge(ticks, is_productive && self.tree.depth(id) <= 1);
        self.charge_splits_above(id, task, ticks);
    }

    fn note_merging(&mut self, id: CaseId, next: Option<MergeStep>, classes: Option<List<Ext>>) {
        let case = &mut self.tree[id];
        // Sweeping the formula as it was given is for the caller's engine.
        let next =
            next.filter(|&next| next != MergeStep::Sweep || case.parent.is_some() || self.call.is_root_ahead);
        // News that came meanwhile start it over.
        if case.inbox.clauses.is_empty() {
            case.task = next.map_or(Task::Choose, Task::Merge);
        }
        if let Some(parent) = case.parent.filter(|_| case.is_branch()) {
            case.classes = classes;
            self.compare_branches(parent);
        }
    }

    fn note_choice(&mut self, id: CaseId, opened: Opened, searcher: Option<CaseEngine>) {
        self.tree[id].task = Task::Wait;
        if let Some(engine) = searcher {
            let searcher = self.tree.insert(Case::new(Some(id), List::new(), engine, Task::Search));
            self.tree[id].merges = 0;
            self.tree[id].searcher.replace(searcher).into_iter().for_each(|old| self.tree.close(old));
        }
        match opened {
            Opened::Nothing => self.note_lack_of_splits(id),
            Opened::Scope(ScopeConditions { lits, is_promising }, engine) => {
                if is_promising {
                    self.call.share.grant(Success::Merge { depth: 0 });
                } else {
                    self.call.share.withdraw_lead();
                }
                let is_promising = is_promising || (self.tree[id].is_promising && self.call.share.has_merged);
                let merges =
                    self.tree[id].merges + self.tree[id].searcher.map_or(0, |_| self.call.thresholds.merges);
                let scope = self.tree.insert(Case {
                    merges,
                    is_promising,
                    ..Case::new(Some(id), lits, engine, FIRST_TASK)
                });
                self.tree[id].below = Below::Scope(scope);
                self.call.counts.opened += 1;
            }
            Opened::Lift(lifted) => {
                // The first lift may be all that is needed. Further ones must show that it led somewhere.
                if !self.call.has_split {
                    self.call.share.grant(Success::Lead);
                }
                self.lift(id, lifted);
            }
            Opened::NeedsScope(conditions) => {
                self.call.wanted_scope = Some(conditions);
                self.tree.scopes().last().into_iter().for_each(|scope| self.tree.close_below(scope));
            }
            Opened::Split { literal, variables, branches } => {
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
