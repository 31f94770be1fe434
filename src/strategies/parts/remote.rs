//! Parts that come from another process, go to one, and are reported there.
#![allow(clippy::disallowed_types, reason = "only a cluster has remote parts, and its messages are vectors")]

use std::time::Duration;

use super::{Leaf, Parts, ROOT};
use crate::engine::Engine;
use crate::formula::Ext;
use crate::partition::{Constraint, Selectors, Splitter};

/// What became of a part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub struct Record {
    pub part: Vec<Constraint>,
    pub fate: Fate,
    /// The time that one thread spent on it, without its halves.
    pub time: Duration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub enum Fate {
    /// Into where this holds, and where it does not.
    Split(Constraint),
    /// By a refutation that needs the constraints at these positions.
    Closed(Vec<usize>),
}

/// The state of parts that are a piece of a larger tree.
#[derive(Default)]
pub struct RemoteParts {
    records: Vec<Record>,
    withdrawn: Vec<Vec<Constraint>>,
    /// Whether another process waits for a part.
    pub(super) is_asked: bool,
    /// Only the process that has the whole tree knows how well it is going.
    pub(super) merit: f64,
}

impl Parts {
    /// Starts from a copy of `engine`, with one part. The rest of the space is left open.
    pub fn within(engine: &mut Engine, splitter: Splitter, part: Vec<Constraint>, first_port: usize) -> Self {
        let (mut parts, mut selectors) =
            (Self::new(engine, splitter, None, first_port), Selectors::default());
        let cube = selectors.cube_of(&part, &mut || engine.invent());
        let node = cube.iter().fold(ROOT, |node, &selector| parts.tree.split(node, &[selector]).start);
        parts.waiting = [Leaf { part, ..Leaf::new(node) }].into();
        (parts.definitions, parts.remote) = (selectors.clauses, Some(RemoteParts::default()));
        parts
    }

    pub fn set_merit(&mut self, merit: f64) {
        self.remote.iter_mut().for_each(|remote| remote.merit = merit);
    }

    pub fn take_records(&mut self) -> Vec<Record> {
        self.remote.as_mut().map(|remote| std::mem::take(&mut remote.records)).unwrap_or_default()
    }

    pub fn is_idle(&self) -> bool {
        self.running == 0 && !self.waiting.iter().any(|leaf| self.tree.is_open(leaf.node))
    }

    /// Has a part split, if need be, so that [`Self::give_away`] has one to spare.
    pub fn ask_for_part(&mut self) {
        self.remote.iter_mut().for_each(|remote| remote.is_asked = true);
    }

    /// The largest waiting part, if one was asked for and another stays here.
    pub fn give_away(&mut self) -> Option<Vec<Constraint>> {
        let remote = self.remote.as_mut().filter(|remote| remote.is_asked)?;
        let mut open = (0..self.waiting.len()).filter(|&index| self.tree.is_open(self.waiting[index].node));
        let index = open.next().filter(|_| self.running > 0 || open.next().is_some())?;
        remote.is_asked = false;
        let leaf = self.waiting.remove(index);
        self.release(leaf.solver);
        Some(leaf.part)
    }

    /// Ends the work inside a part that was closed elsewhere. Running parts follow when their slices end.
    pub fn withdraw(&mut self, part: Vec<Constraint>) {
        if let Some(remote) = &mut self.remote {
            remote.withdrawn.push(part);
        }
        self.drop_withdrawn();
    }

    pub(super) fn drop_withdrawn(&mut self) {
        let Some(remote) = self.remote.as_mut().filter(|remote| !remote.withdrawn.is_empty()) else { return };
        self.waiting.retain_mut(|leaf| {
            let is_withdrawn = remote.withdrawn.iter().any(|part| leaf.part.starts_with(part));
            let solver = leaf.solver.take_if(|_| is_withdrawn);
            self.idle.extend(solver.filter(|solver| solver.engine.conditions().is_empty()));
            !is_withdrawn
        });
        if self.running == 0 {
            remote.withdrawn.clear();
        }
    }

    pub(super) fn record_split(&mut self, leaf: &Leaf, constraint: &Constraint) {
        self.record(leaf, |_| Fate::Split(constraint.clone()));
    }

    pub(super) fn record_closure(&mut self, leaf: &Leaf, clause: &[Ext]) {
        self.record(leaf, |path| {
            Fate::Closed((0..path.len()).filter(|&at| clause.contains(&-path[at])).collect())
        });
    }

    fn record(&mut self, leaf: &Leaf, fate: impl FnOnce(&[Ext]) -> Fate) {
        if let Some(remote) = &mut self.remote {
            let fate = fate(&self.tree.path(leaf.node));
            remote.records.push(Record { part: leaf.part.clone(), fate, time: leaf.time });
        }
    }
}
