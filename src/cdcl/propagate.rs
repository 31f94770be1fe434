//! Unit propagation over two watched literals.
//!
//! Whether a blocker is true cannot be predicted, and a clause is seldom in the cache. So a first loop
//! sifts the watches without a branch and prefetches the clauses that remain, and a second visits those.

use super::bounded::{Bounded, LitKey};
use super::watches::Visit;
use super::{Cause, Clause, ClauseRef, Core, Reason, TICKS_BETWEEN_POLLS, Trail, Watch};
use crate::formula::{Lit, Var};
use crate::support::{prefetch, trace};

/// A clause whose literals are all false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    Binary([Lit; 2]),
    Long(ClauseRef),
}

/// The part of the formula that a propagation leaves out.
pub trait Filter: Copy {
    /// After so many ticks, the rest of the trail is left for the next propagation.
    const MOST_TICKS: u64 = u64::MAX;

    #[inline(always)]
    fn hides_clause(self, _: ClauseRef) -> bool {
        false
    }

    /// Whether clauses that hold the open literal `lit` are left out.
    #[inline(always)]
    fn hides_literal(self, _lit: Lit) -> bool {
        false
    }
}

impl Filter for () {}

#[derive(Clone, Copy)]
struct Briefly;

impl Filter for Briefly {
    /// Test builds pause early, so that small formulas do too.
    const MOST_TICKS: u64 = if cfg!(debug_assertions) { 256 } else { 4 * TICKS_BETWEEN_POLLS };
}

/// Leaves out one clause, to see whether the others imply it.
impl Filter for ClauseRef {
    #[inline(always)]
    fn hides_clause(self, clause: ClauseRef) -> bool {
        self == clause
    }
}

const WATCHES_PER_TICK: u64 = 16;
/// Looking through a clause costs one tick, unless it is longer than this.
const LONG_CLAUSE: usize = 1024;
const LITERALS_PER_TICK: u64 = 16;
/// A batch takes no further literal once it has this many watches. What follows a conflict is wasted.
const BATCH: usize = 16;

/// The state of one propagation, kept out of the core so that it can stay in registers.
struct Run {
    next: usize,
    ticks: u64,
    has_units: bool,
}

impl Core {
    #[inline]
    pub fn propagate(&mut self) -> Option<Conflict> {
        self.propagate_batches(())
    }

    /// One decision may imply a million literals. This may end before the fixpoint, so that the search can stop.
    #[inline]
    pub fn propagate_briefly(&mut self) -> Option<Conflict> {
        self.propagate_batches(Briefly)
    }

    /// Propagates at the root, where a conflict refutes the formula. Tells whether it still stands.
    pub fn propagate_root(&mut self) -> bool {
        self.propagate_root_until(&mut || false)
    }

    /// The same, but false as well if it `must_stop` first.
    pub fn propagate_root_until(&mut self, must_stop: &mut dyn FnMut() -> bool) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        while !self.is_refuted() {
            if let Some(conflict) = self.propagate_briefly() {
                self.justify(&[], |why| why.cite_conflict(conflict));
                self.refute();
            } else if self.trail.is_propagated() {
                return true;
            } else if must_stop() {
                break;
            }
        }
        false
    }

    /// Root units hold for good, so the filter only applies above the root. Units that are found there
    /// must be taken back to the root before the next filtered propagation.
    #[inline]
    pub fn propagate_filtered(&mut self, filter: impl Filter) -> Option<Conflict> {
        if self.trail.level() == 0 { self.propagate() } else { self.propagate_batches(filter) }
    }

    #[inline(never)]
    fn propagate_batches<F: Filter>(&mut self, filter: F) -> Option<Conflict> {
        if !self.is_attached() {
            self.attach(&mut || false);
        }
        let first = self.trail.propagated;
        let mut run = Run { next: first, ticks: 0, has_units: false };
        let mut conflict = None;
        while conflict.is_none() && run.next < self.trail.len() && run.ticks <= F::MOST_TICKS {
            let count = self.sift(&mut run, filter);
            conflict = self.visit(count, &mut run, filter);
        }
        trace!(
            "propagate",
            "{:?} on level {}",
            self.log.externals(&self.trail.lits()[first..]),
            self.trail.level()
        );
        self.trail.propagated = run.next;
        self.stats.propagations += (run.next - first) as u64 + u64::from(conflict.is_some());
        self.stats.ticks += run.ticks;
        if run.has_units {
            self.settle_units(first);
        }
        conflict
    }

    /// Collects, for the next few literals, the watches whose blockers are not true, and takes the long ones
    /// out of their lists. Gives their number.
    #[inline(always)]
    fn sift(&mut self, run: &mut Run, filter: impl Filter) -> usize {
        let Self { trail, watches, arena, visits, .. } = self;
        let mut count = 0;
        for lit in trail.bounded_from(run.next) {
            let list = watches.of_mut(!lit);
            if visits.len() < count + list.len() {
                visits.resize(BATCH + list.len(), Visit::default());
            }
            let mut kept = 0;
            for index in 0..list.len() {
                let watch = list[index];
                let value = trail.value(watch.bounded_blocker());
                let is_blocked = (value > 0) | ((value == 0) & filter.hides_literal(watch.blocker()));
                // SAFETY: both counts have grown by at most `index`, and both slices have room for the list.
                unsafe {
                    *list.get_unchecked_mut(kept) = watch;
                    *visits.get_unchecked_mut(count) = Visit { watch, falsified: !lit };
                }
                let stays = is_blocked | watch.is_binary();
                prefetch(arena.address(watch.clause_or_first(stays)));
                kept += usize::from(stays);
                count += usize::from(!is_blocked);
            }
            run.ticks += 1 + list.len() as u64 / WATCHES_PER_TICK;
            run.next += 1;
            watches.truncate(!lit, kept);
            if count >= BATCH {
                break;
            }
        }
        count
    }

    /// Finds each collected clause a new watch, or makes it imply its last literal.
    #[inline(always)]
    fn visit(&mut self, count: usize, run: &mut Run, filter: impl Filter) -> Option<Conflict> {
        let Self { trail, watches, arena, visits, .. } = self;
        let mut visits = visits[..count].iter();
        while let Some(&Visit { watch, falsified }) = visits.next() {
            let (implied, reason) = match watch.clause() {
                None if trail.is_true(watch.bounded_blocker()) => continue,
                None => (watch.bounded_blocker(), Reason::binary(falsified.lit())),
                Some(reference) => {
                    run.ticks += 1;
                    // SAFETY: the reference was read from a watch.
                    let clause = unsafe { arena.watched(reference) };
                    let other = clause.other_watch(falsified);
                    if trail.is_true(other) || (trail.is_open(other) && filter.hides_literal(other.lit())) {
                        watches.put_back(falsified, Watch::long(other.lit(), reference));
                        continue;
                    } else if clause.is_garbage() {
                        continue;
                    } else if let Some(replacement) =
                        clause.replace_watch(falsified, other, trail, &mut run.ticks)
                    {
                        run.ticks += 1;
                        watches.push(replacement, Watch::long(other.lit(), reference));
                        continue;
                    }
                    watches.put_back(falsified, watch);
                    if filter.hides_clause(reference) {
                        continue;
                    }
                    (other, Reason::long(reference))
                }
            };
            if trail.is_false(implied) {
                visits
                    .filter(|visit| !visit.watch.is_binary())
                    .for_each(|visit| watches.put_back(visit.falsified, visit.watch));
                // This literal is only half done, and may outlive the conflict.
                run.next = trail.assignment_of(falsified).position as usize;
                return Some(
                    watch.clause().map_or(Conflict::Binary([falsified.lit(), implied.lit()]), Conflict::Long),
                );
            }
            let level = match (trail.level_of(falsified), watch.clause()) {
                (level, Some(reference)) if level != trail.level() => {
                    implied_level(trail, &arena[reference].lits, implied.lit())
                }
                (level, _) => level,
            };
            trail.assign(implied, level, reason);
            prefetch(watches.of(!implied).as_ptr());
            run.has_units |= level == 0;
            run.ticks += 1;
        }
        None
    }

    /// Gives the root literals that propagation found unit clauses of their own, so their reasons can go.
    #[cold]
    fn settle_units(&mut self, from: usize) {
        for position in from..self.trail.len() {
            let lit = self.trail.lits()[position];
            if self.trail.level_of(lit) == 0 && self.trail.reason_of(lit) != Reason::NONE {
                self.justify(&[lit], |why| why.cite_reason(lit));
                self.trail.set_reason(lit, Reason::NONE);
                self.log.add(&[lit]);
                self.count_unit(lit);
            }
        }
    }

    /// The literals of `conflict`.
    pub fn conflict_lits<'a>(&'a self, conflict: &'a Conflict) -> &'a [Lit] {
        match conflict {
            Conflict::Binary(lits) => lits,
            Conflict::Long(reference) => &self.arena[*reference].lits,
        }
    }

    /// Calls `visit` with each false literal of the clause that implied `var`.
    #[inline(always)]
    pub fn for_each_antecedent(&self, var: Var, mut visit: impl FnMut(Lit)) {
        match self.trail.assignment(var).reason.cause() {
            Cause::None => {}
            Cause::Binary(other) => visit(other),
            Cause::Long(clause) => {
                self.arena[clause].lits.iter().filter(|lit| lit.var() != var).for_each(|&lit| visit(lit));
            }
        }
    }
}

impl Clause {
    #[inline(always)]
    fn other_watch(&self, watched: Bounded) -> Bounded {
        // SAFETY: a watched clause has three literals or more, and `watched` is one of its first two.
        unsafe {
            Bounded::new(Lit(self.lits.get_unchecked(0).0 ^ self.lits.get_unchecked(1).0 ^ watched.lit().0))
        }
    }

    /// Watches a literal that is not false in place of `falsified`, searching round from the last find.
    #[inline(always)]
    fn replace_watch(
        &mut self,
        falsified: Bounded,
        other: Bounded,
        trail: &Trail,
        ticks: &mut u64,
    ) -> Option<Bounded> {
        let middle = self.searched();
        // SAFETY: a watched clause has three literals or more, and `searched` gives an index from 2 on.
        unsafe {
            let is_usable = |&index: &usize| !trail.is_false(Bounded::new(*self.lits.get_unchecked(index)));
            let index = if is_usable(&middle) {
                middle
            } else {
                let len = self.lits.len();
                let found = (middle + 1..len).find(is_usable).or_else(|| (2..middle).find(is_usable));
                if len > LONG_CLAUSE {
                    *ticks +=
                        found.map_or(len, |index| (index + len - middle) % len) as u64 / LITERALS_PER_TICK;
                }
                found?
            };
            self.set_searched(index);
            let replacement = std::mem::replace(self.lits.get_unchecked_mut(index), falsified.lit());
            (*self.lits.get_unchecked_mut(0), *self.lits.get_unchecked_mut(1)) = (other.lit(), replacement);
            Some(Bounded::new(replacement))
        }
    }
}

/// What it costs, beyond the one tick, to look at all of a clause or a list.
#[inline(always)]
pub(super) fn extra_ticks(len: usize) -> u64 {
    if len > LONG_CLAUSE { len as u64 / LITERALS_PER_TICK } else { 0 }
}

/// The highest level among the literals that force `implied`.
#[inline]
fn implied_level(trail: &Trail, lits: &[Lit], implied: Lit) -> u32 {
    lits.iter().filter(|&&lit| lit != implied).map(|&lit| trail.level_of(lit)).max().unwrap_or(0)
}
