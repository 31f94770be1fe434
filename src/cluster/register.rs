//! The root's account of all parts: how they were split, and which are closed.

use crate::formula::{ClauseSet, Ext};
use crate::partition::{Constraint, Partition};
use crate::strategies::{CubeTree, Fate, NodeId, ROOT, Record};

#[derive(Default)]
struct PartEntry {
    parent: NodeId,
    /// What it adds to its parent. The root has none.
    constraint: Option<Constraint>,
    /// The first of its two halves.
    halves: Option<NodeId>,
}

/// In the tree, a split is selected by the number of its first half.
pub struct PartRegister {
    tree: CubeTree,
    entries: Vec<PartEntry>,
    pub closed: u64,
}

/// What a record changed.
pub enum Change {
    /// The part had been closed from above.
    Nothing,
    Split {
        node: NodeId,
        halves: [NodeId; 2],
    },
    /// The largest part that is closed now.
    Closed(NodeId),
}

impl Default for PartRegister {
    fn default() -> Self {
        Self { tree: CubeTree::default(), entries: vec![PartEntry::default()], closed: 0 }
    }
}

impl PartRegister {
    pub fn is_open(&self, node: NodeId) -> bool {
        self.tree.is_open(node)
    }

    pub fn covered(&self) -> f64 {
        self.tree.covered()
    }

    pub fn open_parts(&self) -> impl Iterator<Item = NodeId> {
        (0..self.entries.len()).filter(|&node| self.entries[node].halves.is_none() && self.is_open(node))
    }

    fn ancestry(&self, node: NodeId) -> impl Iterator<Item = &PartEntry> {
        let entries =
            std::iter::successors(Some(&self.entries[node]), |entry| Some(&self.entries[entry.parent]));
        entries.take_while(|entry| entry.constraint.is_some())
    }

    pub fn depth(&self, node: NodeId) -> usize {
        self.ancestry(node).count()
    }

    pub fn part(&self, node: NodeId) -> Vec<Constraint> {
        let mut part: Vec<Constraint> =
            self.ancestry(node).filter_map(|entry| entry.constraint.clone()).collect();
        part.reverse();
        part
    }

    /// `None` unless the splits so far have made this part, and have not split it.
    pub fn find(&self, part: &[Constraint]) -> Option<NodeId> {
        let node = part.iter().try_fold(ROOT, |node, constraint| {
            let first = self.entries[node].halves?;
            (first..first + 2).find(|&half| self.entries[half].constraint.as_ref() == Some(constraint))
        });
        node.filter(|&node| self.entries[node].halves.is_none())
    }

    /// `None` if the record does not follow from those before it.
    pub fn enter(&mut self, record: &Record) -> Option<Change> {
        let node = self.find(&record.part)?;
        let was_open = self.is_open(node);
        let change = match &record.fate {
            Fate::Split(constraint) if constraint.literals().is_empty() => return None,
            // Even a closed part is split, so that the records of its halves are understood.
            Fate::Split(constraint) => {
                let first = self.tree.split(node, &[self.entries.len() as Ext]).start;
                self.entries[node].halves = Some(first);
                let halves = Partition::halves(&[], constraint.clone()).into_iter();
                self.entries.extend(halves.map(|mut half| PartEntry {
                    parent: node,
                    constraint: half.pop(),
                    halves: None,
                }));
                Change::Split { node, halves: [first, first + 1] }
            }
            Fate::Closed(_) if !was_open => Change::Nothing,
            Fate::Closed(needed) => {
                let path = self.tree.path(node);
                let clause = needed.iter().map(|&at| path.get(at).map(|lit| -lit)).collect::<Option<_>>()?;
                self.tree.close(node, clause, &mut ClauseSet::default());
                self.closed += 1;
                Change::Closed(self.tree.closed_above(node)?)
            }
        };
        Some(if was_open { change } else { Change::Nothing })
    }
}
