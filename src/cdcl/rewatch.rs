//! Drops all watches and builds them anew, in short steps.
//!
//! On millions of clauses that takes longer than a caller who wants to stop may wait. So it can pause after any step,
//! and the next propagation does the rest. Meanwhile clauses can be added and read as usual: each is either in the
//! arena, or among the [binary watches](Watches::binaries).

use super::arena::Sorting;
use super::{ClauseRef, Core, Kind, Watches};
use crate::formula::{Lit, LitTable};
use crate::support::List;

/// A few milliseconds of work. Test builds take small steps, so that small formulas pause too.
const ITEMS_PER_STEP: usize = if cfg!(debug_assertions) { 64 } else { 1 << 16 };

/// The stages in their order, each with how far it has got.
#[derive(Clone, Default)]
pub(super) enum Rewatching {
    /// Binary clauses move into the arena, literal by literal.
    Detaching(usize),
    Detached,
    DroppingRootValues(ClauseRef),
    /// The watches of each literal are counted, so that its list need not grow.
    Counting(ClauseRef, LitTable<u32>),
    /// Binary clauses are watched first, since they propagate without a visit to the arena.
    Sorting(Sorting),
    Watching(ClauseRef),
    #[default]
    Done,
}

impl Core {
    #[inline(always)]
    pub fn is_attached(&self) -> bool {
        matches!(self.rewatching, Rewatching::Done)
    }

    /// Drops all watches and moves the binary clauses into the arena. Only at the root. False if it `must_stop` first.
    pub(super) fn detach(&mut self, must_stop: &mut dyn FnMut() -> bool) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        self.attach(must_stop) && {
            self.analyzer.recent.forget_clauses();
            self.stats.ticks += self.size();
            self.rewatching = Rewatching::Detaching(0);
            self.rewatch_until(|stage| matches!(stage, Rewatching::Detached), must_stop)
        }
    }

    /// Takes the root values out of detached clauses. False if it `must_stop` first.
    pub(super) fn clean_detached(&mut self, must_stop: &mut dyn FnMut() -> bool) -> bool {
        self.rewatch_until(|stage| matches!(stage, Rewatching::Counting(..)), must_stop)
    }

    /// Watches all clauses again, without the root values, and propagates. False if it `must_stop` first.
    #[cold]
    pub fn attach(&mut self, must_stop: &mut dyn FnMut() -> bool) -> bool {
        if !self.is_attached() && self.rewatch_until(|stage| matches!(stage, Rewatching::Done), must_stop) {
            self.propagate_root();
        }
        self.is_attached()
    }

    /// Drops what the root has decided from all clauses.
    pub fn drop_root_values(&mut self, must_stop: &mut dyn FnMut() -> bool) {
        _ = self.detach(must_stop) && self.attach(must_stop);
    }

    /// Each call takes at least one step, so calls that stop at once still get to the end.
    fn rewatch_until(
        &mut self,
        is_goal: fn(&Rewatching) -> bool,
        must_stop: &mut dyn FnMut() -> bool,
    ) -> bool {
        let is_large = self.size() > ITEMS_PER_STEP as u64;
        while !is_goal(&self.rewatching) {
            let stage = std::mem::replace(&mut self.rewatching, Rewatching::Detached);
            self.rewatching = self.take_step(stage);
            if is_large && must_stop() {
                break;
            }
        }
        is_goal(&self.rewatching)
    }

    fn take_step(&mut self, stage: Rewatching) -> Rewatching {
        let first = ClauseRef::default();
        let counting = |core: &Self| Rewatching::Counting(first, LitTable::filled(core.variables(), 0));
        match stage {
            Rewatching::Detaching(next) => self.move_binaries(next),
            Rewatching::Detached => {
                self.trail.propagated = self.trail.len();
                if self.begin_dropping_root_values() {
                    Rewatching::DroppingRootValues(first)
                } else {
                    counting(self)
                }
            }
            Rewatching::DroppingRootValues(next) => {
                let mut open = List::new();
                let rest = self.visit_some(next, |core, clause| core.drop_root_values_of(clause, &mut open));
                rest.map_or_else(|| counting(self), Rewatching::DroppingRootValues)
            }
            Rewatching::Counting(next, mut room) => {
                room.resize(self.variables(), 0);
                let count =
                    |core: &mut Self, it| core.arena[it].lits[..2].iter().for_each(|&lit| room[lit] += 1);
                if let Some(rest) = self.visit_some(next, count) {
                    return Rewatching::Counting(rest, room);
                }
                self.watches = Watches::with_room(&room);
                Rewatching::Sorting(self.arena.begin_sorting())
            }
            Rewatching::Sorting(sorting) => self.sort_some(sorting),
            Rewatching::Watching(next) => {
                let rest = self.visit_some(next, Self::watch_stored);
                self.stats.ticks += if rest.is_none() { 2 * self.size() } else { 0 };
                rest.map_or(Rewatching::Done, Rewatching::Watching)
            }
            Rewatching::Done => stage,
        }
    }

    /// Visits one step's clauses from `next` on. Gives the first that is left.
    fn visit_some(
        &mut self,
        next: ClauseRef,
        mut visit: impl FnMut(&mut Self, ClauseRef),
    ) -> Option<ClauseRef> {
        let mut walk = self.arena.walk_from(next);
        for _ in 0..ITEMS_PER_STEP {
            let clause = walk.next(&self.arena)?;
            visit(self, clause);
        }
        walk.next(&self.arena)
    }

    fn move_binaries(&mut self, next: usize) -> Rewatching {
        let Self { watches, arena, counts, .. } = self;
        let (count, end) = (2 * watches.variables(), next + ITEMS_PER_STEP);
        for lit in (next..end.min(count)).map(|code| Lit(code as u32)) {
            watches.prefetch_after(lit);
            for other in watches.partners(lit).filter(|&other| lit < other) {
                arena.push(&[lit, other], Kind::Irredundant);
                (counts.binary, counts.irredundant) = (counts.binary - 1, counts.irredundant + 1);
            }
            watches.truncate(lit, 0);
        }
        if end < count {
            return Rewatching::Detaching(end);
        }
        *watches = Watches::default();
        Rewatching::Detached
    }

    fn sort_some(&mut self, mut sorting: Sorting) -> Rewatching {
        let Self { watches, arena, counts, .. } = self;
        let first_learned = arena.sort_some(&mut sorting, ITEMS_PER_STEP, |a, b| {
            watches.watch_binary(a, b);
            (counts.binary, counts.irredundant) = (counts.binary + 1, counts.irredundant - 1);
        });
        let Some(first_learned) = first_learned else { return Rewatching::Sorting(sorting) };
        (counts.first_learned, counts.first_garbage) = (first_learned, None);
        Rewatching::Watching(ClauseRef::default())
    }

    fn watch_stored(&mut self, clause: ClauseRef) {
        match self.arena[clause].lits {
            // It was added during a pause.
            [a, b] => {
                self.release(clause);
                self.watches.watch_binary(a, b);
                self.counts.binary += 1;
            }
            ref lits => self.watches.watch_long(lits, clause),
        }
    }
}
