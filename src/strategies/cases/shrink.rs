//! Takes the conditions that a refutation does not need out of its core.
//!
//! A case takes all its conditions for granted at once, so its refutation names them all. Whether it needs some
//! is found by trying again without them, for about as long as the refutation took.

use crate::formula::Ext;
use crate::support::List;

/// After so many trials in a row that came to nothing, the conditions count as needed.
const MAX_FAILURES: u32 = 6;

/// Ticks, by what they were spent on.
#[derive(Clone, Copy, Default)]
pub struct CaseTicks {
    pub merging: u64,
    pub searching: u64,
}

pub struct Shrinking {
    /// The shortest refutation so far: negated assumptions.
    pub clause: List<Ext>,
    /// The groups of conditions that are left to try without, and the group of this trial.
    suspects: List<List<Ext>>,
    left_out: List<Ext>,
    /// Whether splits took part. If not, a trial without any condition would only repeat the caller's search.
    pub has_split: bool,
    pub allowance: CaseTicks,
    failures: u32,
}

impl Shrinking {
    /// `clause` took `ticks`, under `conditions`, which here and below are in increasing order.
    pub fn new(clause: List<Ext>, conditions: List<Ext>, has_split: bool, ticks: CaseTicks) -> Self {
        let allowance = CaseTicks {
            merging: ticks.merging + ticks.merging / 4,
            searching: 2 * ticks.searching + ticks.merging / 8,
        };
        let mut shrinking =
            Self { clause, suspects: List::new(), left_out: conditions, has_split, allowance, failures: 0 };
        if has_split {
            shrinking.suspects.push(shrinking.left_out.clone());
        } else {
            shrinking.halve();
        }
        shrinking
    }

    /// The assumptions of the next trial.
    pub fn next_trial(&mut self) -> Option<List<Ext>> {
        self.left_out = self.suspects.pop().filter(|_| self.failures < MAX_FAILURES)?;
        Some(
            self.clause
                .iter()
                .map(|lit| -lit)
                .filter(|lit| self.left_out.binary_search(lit).is_err())
                .collect(),
        )
    }

    pub fn note_failure(&mut self) {
        self.failures += 1;
        self.halve();
    }

    /// `conditions` are those that the new refutation was found under.
    pub fn note_refutation(&mut self, clause: List<Ext>, conditions: &[Ext]) {
        self.suspects.iter_mut().for_each(|group| group.retain(|lit| conditions.binary_search(lit).is_ok()));
        self.suspects.retain(|group| !group.is_empty());
        (self.clause, self.failures) = (clause, 0);
        if !self.has_split && self.suspects.last().is_some_and(|group| group.len() == conditions.len()) {
            self.left_out = self.suspects.pop().unwrap_or_default();
            self.halve();
        }
    }

    fn halve(&mut self) {
        if self.left_out.len() > 1 {
            let (first, second) = self.left_out.split_at(self.left_out.len() / 2);
            self.suspects.prepend([first.into(), second.into()]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The core that is left of the conditions 1 to `count`, and the number of trials.
    fn shrink(count: Ext, needed: &[Ext]) -> (Vec<Ext>, usize) {
        let negated = |lits: &[Ext]| lits.iter().map(|lit| -lit).collect::<List<_>>();
        let all: List<Ext> = (1..=count).collect();
        let (mut shrinking, mut trials) =
            (Shrinking::new(negated(&all), all, false, CaseTicks::default()), 0);
        while let Some(assumptions) = shrinking.next_trial() {
            trials += 1;
            if needed.iter().all(|lit| assumptions.contains(lit)) {
                shrinking.note_refutation(negated(&assumptions), &assumptions);
            } else {
                shrinking.note_failure();
            }
        }
        (negated(&shrinking.clause).to_vec(), trials)
    }

    #[test]
    fn the_needed_conditions_are_found_by_halving() {
        assert_eq!(shrink(1, &[1]), (vec![1], 0));
        assert_eq!(shrink(3, &[1, 2, 3]).0, [1, 2, 3]);
        assert_eq!(shrink(6, &[2, 5]).0, [2, 5]);
        let (core, trials) = shrink(64, &[17]);
        assert!(core == [17] && trials <= 12, "{core:?} after {trials} trials");
    }

    #[test]
    fn many_needed_conditions_cost_few_trials() {
        assert_eq!(shrink(64, &(1..=64).collect::<Vec<_>>()).1, MAX_FAILURES as usize);
    }
}
