//! The parts of a partition, as a tree that grows where parts prove hard.
//!
//! A node's children are selected by one literal each, and the last by the negations of all those. So the tree
//! is complete whatever the literals are, and the clauses that close the children resolve to the parent's.

use crate::formula::{ClauseSet, Ext};
use crate::support::List;

pub type NodeId = usize;
pub const ROOT: NodeId = 0;

#[derive(Default)]
struct TreeNode {
    parent: NodeId,
    /// What it adds to its parent's assumptions.
    lits: List<Ext>,
    share: f64,
    /// The share that is closed at or below it.
    covered: f64,
    open_children: usize,
    /// The negated assumptions that refute its closed children, without their own.
    clause: List<Ext>,
    is_closed: bool,
}

pub struct CubeTree {
    nodes: List<TreeNode>,
}

impl Default for CubeTree {
    fn default() -> Self {
        Self { nodes: [TreeNode { share: 1.0, ..TreeNode::default() }].into_iter().collect() }
    }
}

impl CubeTree {
    fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| (node != ROOT).then(|| self.nodes[node].parent))
    }

    /// The literals that hold in a part, outermost first.
    pub fn path(&self, node: NodeId) -> List<Ext> {
        let mut path: List<Ext> =
            self.ancestry(node).flat_map(|node| self.nodes[node].lits.iter().copied()).collect();
        path.reverse();
        path
    }

    /// Whether neither the node nor one above it is closed.
    pub fn is_open(&self, node: NodeId) -> bool {
        !self.ancestry(node).any(|node| self.nodes[node].is_closed)
    }

    /// The highest closed node at or above `node`.
    pub fn closed_above(&self, node: NodeId) -> Option<NodeId> {
        self.ancestry(node).filter(|&node| self.nodes[node].is_closed).last()
    }

    /// The share of the whole space that is closed, counting the children of a node as equals.
    pub fn covered(&self) -> f64 {
        self.nodes[ROOT].covered
    }

    /// Gives the children: one for each selector, and one for the rest.
    pub fn split(&mut self, node: NodeId, selectors: &[Ext]) -> std::ops::Range<NodeId> {
        let first = self.nodes.len();
        let share = self.nodes[node].share / (selectors.len() + 1) as f64;
        self.nodes[node].open_children = selectors.len() + 1;
        let lits = selectors
            .iter()
            .map(|&selector| List::from(&[selector][..]))
            .chain([selectors.iter().map(|lit| -lit).collect()]);
        self.nodes.extend(lits.map(|lits| TreeNode { parent: node, lits, share, ..TreeNode::default() }));
        first..self.nodes.len()
    }

    /// Closes an open node by a clause of negated assumptions, and as many above it as follow. A clause that
    /// does not need the node's own literals closes its siblings too. `derived` gets the clauses that the
    /// proof needs for this. Gives the root's clause once that is closed.
    pub fn close(
        &mut self,
        mut node: NodeId,
        mut clause: List<Ext>,
        derived: &mut ClauseSet<Ext>,
    ) -> Option<List<Ext>> {
        loop {
            let gained = self.nodes[node].share - self.nodes[node].covered;
            self.ancestry(node)
                .collect::<List<_>>()
                .into_iter()
                .for_each(|above| self.nodes[above].covered += gained);
            self.nodes[node].is_closed = true;
            if node == ROOT {
                return Some(clause);
            }
            let (parent, len) = (self.nodes[node].parent, clause.len());
            let mut own = self.nodes[node].lits.clone();
            own.sort_unstable();
            clause.retain(|lit| own.binary_search(&-lit).is_err());
            if clause.len() < len {
                let parent = &mut self.nodes[parent];
                parent.clause.extend(clause);
                parent.clause.make_set();
                parent.open_children -= 1;
                if parent.open_children > 0 {
                    return None;
                }
                clause = std::mem::take(&mut parent.clause);
                derived.push(clause.iter().copied());
            }
            node = parent;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn close(tree: &mut CubeTree, node: NodeId, clause: &[Ext]) -> Option<Vec<Ext>> {
        tree.close(node, clause.into(), &mut ClauseSet::default()).map(|clause| clause.to_vec())
    }

    #[test]
    fn the_children_resolve_to_the_callers_assumptions() {
        let mut tree = CubeTree::default();
        assert_eq!(tree.split(ROOT, &[1, 2]), 1..4);
        assert_eq!(tree.path(3)[..], [-2, -1]);
        assert_eq!([close(&mut tree, 1, &[-1, -9]), close(&mut tree, 3, &[1, 2])], [None, None]);
        assert_eq!(close(&mut tree, 2, &[-2, 8]), Some(vec![-9, 8]));
    }

    #[test]
    fn a_core_without_the_last_literal_prunes_the_sibling() {
        let mut tree = CubeTree::default();
        tree.split(ROOT, &[1]);
        tree.split(1, &[2]);
        assert_eq!(close(&mut tree, 3, &[-1]), None);
        assert_eq!((tree.is_open(4), tree.is_open(2), tree.covered()), (false, true, 0.5));
    }
}
