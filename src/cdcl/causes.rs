//! Reasons that are no clause of the formula, for the literals that XORs and at-most constraints imply.
//!
//! Such a reason is only a list of false literals, its *causes*. It lies in the arena as a clause that is deleted
//! already. So nothing watches it and no pass sees it, while conflict analysis reads it like any other reason.

use super::{Cause, Core, Kind, Reason};
use crate::formula::{ClauseSet, Lit};
use crate::proof::Step;
use crate::support::List;

/// So many words of old causes may pile up beside four for each clause. Then collecting them costs less than writing them did.
const SPARE_WORDS: u64 = if cfg!(debug_assertions) { 0 } else { 1 << 18 };

impl Core {
    /// Makes the open literals `implied` true, since all of `causes` are false. They share one reason.
    pub fn imply_by_causes(&mut self, implied: &[Lit], causes: &mut List<Lit>) {
        if implied.is_empty() {
            return;
        }
        self.stats.ticks += (implied.len() + causes.len() / 4) as u64;
        causes.retain(|&lit| self.trail.level_of(lit) > 0);
        for &lit in implied.iter().take(if self.log.proof().is_some() { usize::MAX } else { 0 }) {
            self.log.record(Step::Entailed, &causes.iter().copied().chain([lit]).collect::<List<_>>());
        }
        let Some(level) = causes.iter().map(|&lit| self.trail.level_of(lit)).max() else {
            return implied.iter().for_each(|&unit| self.fix(unit));
        };
        if self.counts.words_of_causes > SPARE_WORDS + 4 * self.size() + self.counts.words_of_kept_causes {
            self.collect_garbage();
        }
        let reason = if let [cause] = causes[..] { Reason::binary(cause) } else { self.store_causes(causes) };
        self.counts.words_of_causes += causes.len() as u64;
        for &lit in implied {
            assert!(self.trail.is_open(lit));
            self.trail.assign(lit, level, reason);
        }
    }

    fn store_causes(&mut self, causes: &[Lit]) -> Reason {
        self.check_bound(causes);
        let reference = self.arena.push(causes, Kind::Irredundant);
        self.arena[reference].set_garbage();
        self.counts.first_garbage.get_or_insert(reference);
        self.counts.has_causes = true;
        Reason::long(reference)
    }

    /// Runs a `collection` of the arena, and keeps the causes of the literals on the trail.
    pub(super) fn keeping_causes(&mut self, collection: impl FnOnce(&mut Self)) {
        let (mut kept, mut users, mut last) = (ClauseSet::default(), List::new(), None);
        let has_causes = std::mem::take(&mut self.counts.has_causes);
        for &lit in if has_causes { self.trail.lits() } else { &[] } {
            if let Cause::Long(reference) = self.trail.reason_of(lit).cause()
                && self.arena[reference].is_garbage()
            {
                if last.replace(reference) != Some(reference) {
                    kept.push_slice(&self.arena[reference].lits);
                }
                users.push((lit, kept.len() - 1));
            }
        }
        collection(self);
        let reasons: List<Reason> = kept.iter().map(|causes| self.store_causes(causes)).collect();
        users.iter().for_each(|&(lit, index)| self.trail.set_reason(lit, reasons[index]));
        (self.counts.words_of_causes, self.counts.words_of_kept_causes) = (0, kept.items().len() as u64);
    }
}
