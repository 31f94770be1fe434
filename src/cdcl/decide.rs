//! Which variable to decide next.

use super::bounded::LitKey;
use super::{Heap, Phases, Queue, Trail, phase_of};
use crate::formula::{Lit, Var, VarTable, variables};
use crate::support::{List, checkpoint_at};

const MAX_SCORE: f64 = 1e150;

/// The two ways of searching, which take turns (Oh, SAT 2015).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Follows the latest conflicts and restarts often: good at refuting.
    #[default]
    Focused,
    /// Follows long-term scores and seldom restarts: good at finding models.
    Stable,
}

#[derive(Clone)]
pub struct Decider {
    pub phases: Phases,
    pub queue: Queue,
    /// Holds every open variable while the mode is stable.
    pub heap: Heap,
    mode: Mode,
    increment: f64,
    sort_keys: List<u64>,
}

impl Default for Decider {
    fn default() -> Self {
        Self {
            phases: Phases::default(),
            queue: Queue::default(),
            heap: Heap::default(),
            mode: Mode::default(),
            increment: 1.0,
            sort_keys: List::new(),
        }
    }
}

impl Decider {
    pub(super) fn add_variable(&mut self) {
        let var = Var(self.phases.saved.variables() as u32);
        self.phases.add_variable();
        self.queue.add_variable();
        // Until conflicts tell otherwise, the heap agrees with the queue: newest first.
        self.heap.add_variable(1.0 - 1.0 / f64::from(var.0 + 1));
        if self.mode == Mode::Stable {
            self.heap.insert(var);
        }
    }

    pub(super) fn compact(&mut self, survivors: &[Var], renamed: &VarTable<Lit>) {
        self.phases.compact(survivors);
        self.queue = self.queue.compacted(survivors.len(), renamed);
        self.heap = self.heap.select(survivors);
        self.set_mode(self.mode);
    }

    #[inline(always)]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
        match mode {
            Mode::Focused => self.queue.rewind(),
            Mode::Stable => variables(self.phases.saved.variables()).for_each(|var| self.heap.insert(var)),
        }
    }

    /// The most active open variable.
    #[inline]
    pub fn next_variable(&mut self, trail: &Trail) -> Option<Var> {
        if self.mode == Mode::Focused {
            return self.queue.first_open(trail);
        }
        while !trail.is_open(self.heap.top()?.positive()) {
            self.heap.pop().inspect(|var| checkpoint_at(var.0));
        }
        self.heap.top()
    }

    /// Whether `a` would be decided before `b`.
    pub fn prefers(&self, a: Var, b: Var) -> bool {
        match self.mode {
            Mode::Focused => self.queue.stamp(a) > self.queue.stamp(b),
            Mode::Stable => self.heap.score(a) > self.heap.score(b),
        }
    }

    /// Raises the activity of the variables of a conflict, given as any of their literals.
    pub fn bump(&mut self, lits: &[Lit], trail: &Trail, decay: f64) {
        match self.mode {
            Mode::Focused => self.move_to_front(lits, trail),
            Mode::Stable => {
                for lit in lits {
                    self.heap.set_score(lit.var(), self.heap.score(lit.var()) + self.increment);
                }
                self.increment /= 1.0 - decay;
                if self.increment > MAX_SCORE {
                    self.heap.scale(1.0 / self.increment);
                    self.increment = 1.0;
                }
            }
        }
    }

    /// Moves variables to the front of the queue, keeping their order among themselves.
    pub fn move_to_front(&mut self, lits: &[Lit], trail: &Trail) {
        self.sort_keys.clear();
        self.sort_keys.extend(
            lits.iter().map(|lit| u64::from(self.queue.stamp(lit.var())) << 32 | u64::from(lit.var().0)),
        );
        self.sort_keys.sort_unstable();
        for &key in &self.sort_keys {
            self.queue.move_to_front(Var(key as u32), trail);
        }
    }

    /// Gives stable mode a random order, which the next conflicts override.
    pub(super) fn shuffle_scores(&mut self, rng: &mut fastrand::Rng) {
        variables(self.phases.saved.variables()).for_each(|var| self.heap.set_score(var, rng.f64()));
        self.increment = 1.0;
    }

    /// Makes `var` the last choice in both modes.
    pub fn demote(&mut self, var: Var) {
        self.queue.move_to_back(var);
        self.heap.set_score(var, 0.0);
    }

    pub(super) fn backtrack(&mut self, trail: &mut Trail, level: u32) {
        let Self { phases, queue, heap, .. } = self;
        match self.mode {
            Mode::Focused => trail.retract_with(level, |lit| {
                *lit.var_entry_mut(&mut phases.saved) = phase_of(lit.lit());
                queue.on_open(lit.lit().var());
            }),
            Mode::Stable => trail.retract_with(level, |lit| {
                *lit.var_entry_mut(&mut phases.saved) = phase_of(lit.lit());
                heap.insert(lit.lit().var());
            }),
        }
    }
}
