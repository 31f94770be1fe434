//! A binary max-heap of variables by score: stable mode's decision order, and elimination's.

use crate::formula::{Var, VarTable};
use crate::support::List;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Heap {
    scores: VarTable<f64>,
    positions: VarTable<u32>,
    vars: List<Var>,
}

impl Heap {
    pub fn resize(&mut self, variables: usize) {
        self.scores.resize(variables, 0.0);
        self.positions.resize(variables, ABSENT);
    }

    /// Makes room for one more variable, which is not inserted.
    #[inline]
    pub fn add_variable(&mut self, score: f64) {
        self.scores.add_variable(score);
        self.positions.add_variable(ABSENT);
    }

    #[inline(always)]
    pub fn score(&self, var: Var) -> f64 {
        self.scores[var]
    }

    #[inline(always)]
    pub fn contains(&self, var: Var) -> bool {
        self.positions[var] != ABSENT
    }

    #[inline(always)]
    pub fn top(&self) -> Option<Var> {
        self.vars.first().copied()
    }

    #[inline(always)]
    pub fn insert(&mut self, var: Var) {
        if !self.contains(var) {
            self.vars.push(var);
            self.sift_up(var, self.vars.len() - 1);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Var> {
        let top = self.top()?;
        let last = self.vars.pop()?;
        self.positions[top] = ABSENT;
        if last != top {
            self.sift_down(last, 0);
        }
        Some(top)
    }

    #[inline]
    pub fn set_score(&mut self, var: Var, score: f64) {
        let old = std::mem::replace(&mut self.scores[var], score);
        match self.positions[var] {
            ABSENT => {}
            position if score >= old => self.sift_up(var, position as usize),
            position => self.sift_down(var, position as usize),
        }
    }

    pub fn scale(&mut self, factor: f64) {
        self.scores.as_mut_slice().iter_mut().for_each(|score| *score *= factor);
    }

    /// An empty heap with the scores of `survivors`.
    pub fn select(&self, survivors: &[Var]) -> Self {
        Self {
            scores: self.scores.select(survivors),
            positions: VarTable::filled(survivors.len(), ABSENT),
            vars: List::new(),
        }
    }

    #[inline(always)]
    fn sift_up(&mut self, var: Var, mut position: usize) {
        let score = self.scores[var];
        while position > 0 {
            let parent = self.vars[(position - 1) / 2];
            if self.scores[parent] >= score {
                break;
            }
            self.place(parent, position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    #[inline(always)]
    fn sift_down(&mut self, var: Var, mut position: usize) {
        let score = self.scores[var];
        while let Some(&left) = self.vars.get(2 * position + 1) {
            let right = self.vars.get(2 * position + 2).copied().unwrap_or(left);
            let take_right = self.scores[right] > self.scores[left];
            let child = if take_right { right } else { left };
            if self.scores[child] <= score {
                break;
            }
            self.place(child, position);
            position = 2 * position + 1 + usize::from(take_right);
        }
        self.place(var, position);
    }

    #[inline(always)]
    fn place(&mut self, var: Var, position: usize) {
        self.vars[position] = var;
        self.positions[var] = position as u32;
    }
}
