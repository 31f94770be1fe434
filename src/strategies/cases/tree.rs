//! The open cases: a chain of scopes, as the caller pushed them, and below the innermost a tree of splits.
#![allow(clippy::disallowed_types, reason = "only a few dozen cases are open at once")]

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::engine::{Engine, MergeStep};
use crate::formula::{ClauseSet, Ext};
use crate::partition::{Lifted, SplitAdvice};
use crate::support::List;

/// Never used twice, so a job can tell whether its case is still open.
pub type CaseId = u64;

/// Boxed, since it moves from the tree to a job and back at every slice.
pub type CaseEngine = Box<Engine>;

/// What a case does in its next slice. The scheduler prefers them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Errand {
    Merge(MergeStep),
    /// Look for the conditions of further cases.
    Choose,
    Search,
    Wait,
}

#[derive(Default)]
pub enum Below {
    #[default]
    Nothing,
    Scope(CaseId),
    Split(CaseSplit),
}

pub struct CaseSplit {
    pub lit: Ext,
    pub is_promising: bool,
    /// Where the literal is true, and where it is false.
    pub branches: [CaseId; 2],
    /// The ticks that may be spent below it without a success, and those that have been.
    pub patience: u64,
    pub fruitless: u64,
}

/// What a case's engine has yet to be given.
#[derive(Default)]
pub struct Inbox {
    pub clauses: List<Arc<ClauseSet<Ext>>>,
    pub lifted: List<Lifted>,
    /// The assumptions of a call that it has not started.
    pub assumptions: Option<Arc<List<Ext>>>,
}

impl Inbox {
    /// Takes back what a job was given and did not read.
    pub fn prepend(&mut self, unread: Self) {
        self.clauses.prepend(unread.clauses);
        self.lifted.prepend(unread.lifted);
        self.assumptions = self.assumptions.take().or(unread.assumptions);
    }
}

pub struct Case {
    pub parent: Option<CaseId>,
    /// What it takes for granted beyond its parent, in increasing order.
    pub conditions: List<Ext>,
    /// `None` while a worker has it.
    pub engine: Option<CaseEngine>,
    pub errand: Errand,
    pub inbox: Inbox,
    pub below: Below,
    /// Its copy that searches. That eliminates variables, so nothing could be split off from it.
    pub searcher: Option<CaseId>,
    /// The gates that congruence and sweeping have merged since its searcher was copied, or else since the last
    /// split above it. What merely follows from its conditions by propagation is no gain over plain search.
    pub merges: u64,
    /// The share of the variables that have merged in it and in the scopes around it.
    pub share_merged: f64,
    /// For a branch of a split: the variables of its parent, and their classes here once those are known.
    pub parents_variables: Option<Arc<List<Ext>>>,
    pub classes: Option<List<Ext>>,
    /// For a refuted branch that waits for the other.
    pub refutation: Option<List<Ext>>,
    pub advice: SplitAdvice,
    /// How often it has run out of literals to try.
    pub rounds: u32,
    /// Whether its conditions were expected to merge much. If not, what merges in it is likely to merge anyway.
    pub is_promising: bool,
    /// For a scope: whether a refutation has been shown to need all its conditions.
    pub is_needed: bool,
    pub ticks: u64,
}

impl Case {
    pub fn new(
        parent: Option<CaseId>,
        mut conditions: List<Ext>,
        engine: CaseEngine,
        errand: Errand,
    ) -> Self {
        conditions.make_set();
        Self {
            parent,
            conditions,
            engine: Some(engine),
            errand,
            inbox: Inbox::default(),
            below: Below::Nothing,
            searcher: None,
            merges: 0,
            share_merged: 0.0,
            parents_variables: None,
            classes: None,
            refutation: None,
            advice: SplitAdvice::default(),
            rounds: 0,
            is_promising: false,
            is_needed: false,
            ticks: 0,
        }
    }

    pub fn is_branch(&self) -> bool {
        self.parents_variables.is_some()
    }

    fn children(&self) -> impl Iterator<Item = CaseId> {
        let below: &[CaseId] = match &self.below {
            Below::Nothing => &[],
            Below::Scope(scope) => std::slice::from_ref(scope),
            Below::Split(split) => &split.branches,
        };
        below.iter().copied().chain(self.searcher)
    }
}

#[derive(Default)]
pub struct CaseTree {
    cases: BTreeMap<CaseId, Case>,
    /// The case without conditions.
    pub root: Option<CaseId>,
    next_id: CaseId,
    /// The engines of closed cases. The next job takes them apart, so that this is not done under the lock.
    pub closed: List<CaseEngine>,
}

impl CaseTree {
    pub fn len(&self) -> usize {
        self.cases.len()
    }

    pub fn insert(&mut self, case: Case) -> CaseId {
        self.next_id += 1;
        self.cases.insert(self.next_id, case);
        self.next_id
    }

    pub fn contains(&self, id: CaseId) -> bool {
        self.cases.contains_key(&id)
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut Case> {
        self.cases.values_mut()
    }

    /// The root and the scopes within it, outermost first.
    pub fn scopes(&self) -> impl Iterator<Item = CaseId> {
        std::iter::successors(self.root, |&id| {
            if let Below::Scope(inner) = self[id].below { Some(inner) } else { None }
        })
    }

    /// The cases above `id`, nearest first.
    pub fn ancestors(&self, id: CaseId) -> impl Iterator<Item = CaseId> {
        std::iter::successors(self[id].parent, |&id| self[id].parent)
    }

    /// How many splits a case lies within.
    pub fn depth(&self, id: CaseId) -> u32 {
        self.ancestors(id).chain([id]).filter(|&id| self[id].is_branch()).count() as u32
    }

    pub fn subtree(&self, top: CaseId) -> List<CaseId> {
        let (mut ids, mut next) = (List::from([top]), 0);
        while let Some(&id) = ids.get(next) {
            next += 1;
            ids.extend(self[id].children());
        }
        ids
    }

    /// The innermost scope and all below it. Outer scopes rest until the caller returns to them.
    pub fn active(&self) -> List<CaseId> {
        self.scopes().last().map_or(List::new(), |innermost| self.subtree(innermost))
    }

    /// Closes a case with all below it. Its parent must forget it.
    pub fn close(&mut self, top: CaseId) {
        for id in self.subtree(top) {
            self.closed.extend(self.cases.remove(&id).and_then(|case| case.engine));
        }
    }

    /// Closes the scope or the split below a case, which goes on to choose again.
    pub fn close_below(&mut self, id: CaseId) {
        match std::mem::take(&mut self[id].below) {
            Below::Nothing => {}
            Below::Scope(scope) => self.close(scope),
            Below::Split(split) => split.branches.into_iter().for_each(|branch| self.close(branch)),
        }
        self[id].errand = self[id].errand.min(Errand::Choose);
    }

    pub fn close_all(&mut self) {
        self.closed.extend(std::mem::take(&mut self.cases).into_values().filter_map(|case| case.engine));
        self.root = None;
    }
}

impl Index<CaseId> for CaseTree {
    type Output = Case;

    fn index(&self, id: CaseId) -> &Case {
        &self.cases[&id]
    }
}

impl IndexMut<CaseId> for CaseTree {
    fn index_mut(&mut self, id: CaseId) -> &mut Case {
        self.cases.get_mut(&id).expect("the case is open")
    }
}
