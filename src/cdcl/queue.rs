//! The move-to-front queue that orders decisions in focused mode (Biere and Fröhlich, SAT 2015).

use super::Trail;
use crate::formula::{Lit, Var, VarTable};

#[derive(Clone, Copy, Default)]
struct QueueLink {
    older: Var,
    newer: Var,
}

/// A ring through the constant variable, whose `older` is the front and whose `newer` is the back.
#[derive(Clone, Default)]
pub struct Queue {
    links: VarTable<QueueLink>,
    /// Grows towards the front.
    stamps: VarTable<u32>,
    last_stamp: u32,
    /// Every variable in front of this one has a value.
    cursor: Var,
    cursor_stamp: u32,
}

const END: Var = Var(0);
/// Renumbered stamps start here, which leaves room behind the back.
const FIRST_STAMP: u32 = 1 << 30;

impl Queue {
    pub fn add_variable(&mut self) {
        let var = Var(self.links.variables() as u32);
        self.links.add_variable(QueueLink::default());
        self.stamps.add_variable(0);
        if var != END {
            self.push_front(var);
            self.point_at(var);
        }
    }

    #[inline(always)]
    pub fn stamp(&self, var: Var) -> u32 {
        self.stamps[var]
    }

    #[inline]
    pub fn move_to_front(&mut self, var: Var, trail: &Trail) {
        if self.cursor == var {
            self.point_at(self.links[var].older);
        }
        self.unlink(var);
        self.push_front(var);
        if trail.is_open(var.positive()) {
            self.point_at(var);
        }
    }

    /// Makes `var` the last variable to be decided.
    pub fn move_to_back(&mut self, var: Var) {
        let newer = self.links[END].newer;
        if newer == var {
            return;
        }
        self.unlink(var);
        if self.stamps[newer] <= 1 {
            self.restamp();
        }
        self.links[var] = QueueLink { older: END, newer };
        self.links[newer].older = var;
        self.links[END].newer = var;
        self.stamps[var] = self.stamps[newer] - 1;
        self.rewind();
    }

    #[inline(always)]
    pub fn on_open(&mut self, var: Var) {
        let stamp = self.stamps[var];
        if stamp > self.cursor_stamp {
            (self.cursor, self.cursor_stamp) = (var, stamp);
        }
    }

    pub fn rewind(&mut self) {
        self.point_at(self.links[END].older);
    }

    /// The open variable nearest the front.
    #[inline]
    pub fn first_open(&mut self, trail: &Trail) -> Option<Var> {
        self.first_where(|var| trail.is_open(var.positive()))
    }

    /// Those that it passes over are not met again until a variable in front of them becomes open.
    #[inline(always)]
    pub fn first_where(&mut self, mut is_wanted: impl FnMut(Var) -> bool) -> Option<Var> {
        let mut var = self.cursor;
        while var != END && !is_wanted(var) {
            var = self.links[var].older;
        }
        self.point_at(var);
        (var != END).then_some(var)
    }

    pub fn back_to_front(&self) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(self.links[END].newer), |&var| Some(self.links[var].newer))
            .take_while(|&var| var != END)
    }

    pub fn compacted(&self, count: usize, renamed: &VarTable<Lit>) -> Self {
        let mut queue = Self {
            links: VarTable::filled(count, QueueLink::default()),
            stamps: VarTable::filled(count, 0),
            ..Self::default()
        };
        self.back_to_front()
            .map(|var| renamed[var].var())
            .filter(|&var| var != END)
            .for_each(|var| queue.push_front(var));
        queue.rewind();
        queue
    }

    #[inline(always)]
    fn point_at(&mut self, var: Var) {
        (self.cursor, self.cursor_stamp) = (var, self.stamps[var]);
    }

    #[inline(always)]
    fn unlink(&mut self, var: Var) {
        let QueueLink { older, newer } = self.links[var];
        self.links[older].newer = newer;
        self.links[newer].older = older;
    }

    #[inline(always)]
    fn push_front(&mut self, var: Var) {
        if self.last_stamp == u32::MAX {
            self.restamp();
        }
        let older = self.links[END].older;
        self.links[var] = QueueLink { older, newer: END };
        self.links[older].newer = var;
        self.links[END].older = var;
        self.last_stamp += 1;
        self.stamps[var] = self.last_stamp;
    }

    #[cold]
    fn restamp(&mut self) {
        self.last_stamp = FIRST_STAMP;
        let mut var = self.links[END].newer;
        while var != END {
            self.last_stamp += 1;
            self.stamps[var] = self.last_stamp;
            var = self.links[var].newer;
        }
        self.rewind();
    }
}
