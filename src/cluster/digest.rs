//! What one round carries: the best clauses of some ranks, what they found for sides, and their work so far.

use crate::formula::{Batch, Ext, is_invented};
use crate::partition::Finding;
use crate::support::List;

/// The most literals of clauses in one digest. With a round every 10 ms, that is all that two workers learn.
const VOLUME: usize = 3000;
/// Units and binary clauses that do not fit wait for a later round, up to this many.
const MAX_POSTPONED: usize = 100_000;

/// Better clauses are less. Units come first, then binary clauses, two of which make an equivalence.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
struct SharedClause {
    glue: u8,
    len: u8,
    /// 0 for the whole formula, else one more than the side that learned it.
    channel: u8,
    lits: Vec<i32>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
struct SideFinding {
    side: usize,
    is_model: bool,
    lits: Vec<Ext>,
}

#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub struct RankTicks {
    pub whole_ticks: u64,
    pub split_ticks: u64,
}

impl RankTicks {
    pub fn add(&mut self, other: Self) {
        self.whole_ticks += other.whole_ticks;
        self.split_ticks += other.split_ticks;
    }
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub struct Digest {
    clauses: Vec<SharedClause>,
    /// At most one for each side.
    findings: Vec<SideFinding>,
    pub work: RankTicks,
}

impl Digest {
    pub fn add_batch(&mut self, channel: usize, batch: &Batch) {
        // Each rank invents variables of its own, under the same names. Only the caller's fit in 32 bits.
        for (lits, glue) in batch.iter().filter(|(lits, _)| !lits.iter().any(|&lit| is_invented(lit))) {
            let mut lits: Vec<i32> = lits.iter().map(|&lit| lit as i32).collect();
            lits.sort_unstable();
            let glue = if lits.len() <= 2 { 0 } else { glue as u8 };
            self.clauses.push(SharedClause { glue, len: lits.len() as u8, channel: channel as u8, lits });
        }
        // A round that is late must not let them pile up.
        if self.clauses.len() > 2 * MAX_POSTPONED {
            self.clauses.sort_unstable();
            self.clauses.truncate(MAX_POSTPONED);
        }
    }

    pub fn add_finding(&mut self, side: usize, finding: &Finding) {
        let (Finding::Model(lits) | Finding::Refutation(lits)) = finding;
        let is_model = matches!(finding, Finding::Model(_));
        self.keep_finding(SideFinding { side, is_model, lits: lits.to_vec() });
    }

    fn keep_finding(&mut self, finding: SideFinding) {
        self.findings.retain(|older| older.side != finding.side);
        self.findings.push(finding);
    }

    pub fn merge(&mut self, other: Self) {
        self.clauses.extend(other.clauses);
        other.findings.into_iter().for_each(|finding| self.keep_finding(finding));
        self.work.add(other.work);
    }

    /// Takes out what fits in a round. Of the rest, only units and binary clauses stay.
    pub fn take_best(&mut self) -> Self {
        let mut best = std::mem::take(self);
        best.clauses.sort_unstable();
        best.clauses.dedup();
        let mut volume = 0;
        let fitting = best.clauses.iter().take_while(|clause| {
            volume += clause.lits.len();
            volume <= VOLUME
        });
        let rest = best.clauses.split_off(fitting.count());
        self.clauses.extend(rest.into_iter().take_while(|clause| clause.len <= 2).take(MAX_POSTPONED));
        best
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    pub fn batch_for(&self, channel: usize) -> Batch {
        let mut batch = Batch::default();
        for clause in self.clauses.iter().filter(|clause| usize::from(clause.channel) == channel) {
            batch.push(clause.lits.iter().map(|&lit| Ext::from(lit)), u32::from(clause.glue.max(1)));
        }
        batch
    }

    pub fn findings(&self) -> impl Iterator<Item = (usize, Finding)> {
        self.findings.iter().map(|SideFinding { side, is_model, lits }| {
            let lits = List::from(&lits[..]);
            (*side, if *is_model { Finding::Model(lits) } else { Finding::Refutation(lits) })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digest_of(clauses: impl IntoIterator<Item = (Vec<Ext>, u32)>) -> Digest {
        let (mut digest, mut batch) = (Digest::default(), Batch::default());
        clauses.into_iter().for_each(|(lits, glue)| batch.push(lits, glue));
        digest.add_batch(0, &batch);
        digest
    }

    fn lengths(digest: &Digest) -> Vec<usize> {
        digest.batch_for(0).iter().map(|(lits, _)| lits.len()).collect()
    }

    #[test]
    fn clauses_with_invented_variables_stay_on_their_rank() {
        let invented = Ext::from(crate::formula::LAST_CALLER_VAR) + 1;
        assert_eq!(lengths(&digest_of([(vec![1, -invented], 1), (vec![1, 2, 3], 2)])), [3]);
    }

    #[test]
    fn a_merge_keeps_the_best_of_both_once_each() {
        let mut digest = digest_of((1..=VOLUME as Ext).map(|var| (vec![var, 7001, 7002, 7003], 5)));
        digest.merge(digest_of([(vec![1, 2, 3], 2), (vec![3, 1, 2], 2), (vec![-4], 1), (vec![5, -6], 2)]));
        let best = lengths(&digest.take_best());
        assert_eq!(best[..4], [1, 2, 3, 4]);
        assert!((VOLUME - 3..=VOLUME).contains(&best.iter().sum()));
        assert_eq!(digest.clause_count(), 0);
    }

    #[test]
    fn units_that_do_not_fit_go_in_the_next_round() {
        let mut digest = digest_of((1..=VOLUME as Ext + 5).map(|var| (vec![var], 1)));
        assert_eq!([(); 3].map(|()| digest.take_best().clause_count()), [VOLUME, 5, 0]);
    }
}
