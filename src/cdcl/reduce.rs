//! Forgets the learned clauses that are least likely to be used again.
//!
//! Those of low glue stay for as long as conflicts use them. Of the others the longest go first: for them, length
//! tells more than glue does.

use std::cmp::Reverse;

use super::collect::implied_by;
use super::{ClauseRef, Core, JUST_USED};
use crate::support::List;

impl Core {
    pub fn reduce(&mut self) {
        self.stats.reductions += 1;
        let [tier1, tier2] = self.tiers.bounds(self.decider.mode());
        let mut candidates: List<(usize, Reverse<ClauseRef>)> = List::new();
        let mut walk = self.arena.walk_from(self.counts.first_learned);
        while let Some(reference) = walk.next(&self.arena) {
            let clause = &mut self.arena[reference];
            let used = clause.used();
            clause.set_used(used.saturating_sub(1));
            let is_kept =
                (clause.glue() <= tier1 && used > 0) || (clause.glue() <= tier2 && used >= JUST_USED - 1);
            if clause.is_learned() && !is_kept && implied_by(&self.trail, reference, &clause.lits).is_none() {
                candidates.push((clause.lits.len(), Reverse(reference)));
            }
        }
        // From half at first towards nine tenths, as old clauses have had more chances to prove useful.
        let share = 0.9 - 0.4 / libm::log10(self.stats.reductions as f64 + 9.0);
        let spared = candidates.len() - (candidates.len() as f64 * share) as usize;
        if spared < candidates.len() {
            candidates.select_nth_unstable(spared);
        }
        for &(_, Reverse(reference)) in &candidates[spared..] {
            self.delete_clause(reference);
        }
        self.collect_garbage();
    }
}
