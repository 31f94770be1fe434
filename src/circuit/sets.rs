//! Disjoint sets of dense numbers.

use crate::support::List;

pub struct UnionFind(List<u32>);

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let grandparent = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// The root of `kept` stays one.
    pub fn join(&mut self, member: u32, kept: u32) {
        let (member, kept) = (self.root(member), self.root(kept));
        self.0[member as usize] = kept;
    }

    /// Makes `member` a set of its own. All others of its set must follow, before the next look-up.
    pub fn separate(&mut self, member: u32) {
        self.0[member as usize] = member;
    }

    pub fn are_joined(&mut self, a: u32, b: u32) -> bool {
        self.root(a) == self.root(b)
    }
}
