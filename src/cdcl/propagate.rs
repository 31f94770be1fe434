//! Unit propagation over two watched literals.

use super::{Clause, ClauseRef, Core, Reason, Trail, Watch};
use crate::formula::{Lit, Var};
use crate::support::prefetch;

/// A clause whose literals are all false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    Binary([Lit; 2]),
    Long(ClauseRef),
}

/// The part of the formula that a propagation leaves out.
pub trait Filter: Copy {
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

/// Leaves out one clause, to see whether the others imply it.
impl Filter for ClauseRef {
    #[inline(always)]
    fn hides_clause(self, clause: ClauseRef) -> bool {
        self == clause
    }
}

const WATCHES_PER_TICK: u32 = 16;

impl Core {
    #[inline]
    pub fn propagate(&mut self) -> Option<Conflict> {
        self.propagate_filtered(())
    }

    /// Propagates at the root, where a conflict refutes the formula. Tells whether it still stands.
    pub fn propagate_root(&mut self) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        if !self.is_refuted() && self.propagate().is_some() {
            self.refute();
        }
        !self.is_refuted()
    }

    #[inline(never)]
    pub fn propagate_filtered(&mut self, filter: impl Filter) -> Option<Conflict> {
        let first = self.trail.propagated;
        let (mut next, mut ticks, mut conflict) = (first, 0, None);
        let mut met_root = false;
        while next < self.trail.len() {
            let lit = self.trail.lits()[next];
            next += 1;
            let level = self.trail.level_of(lit);
            conflict = if level == 0 {
                met_root = true;
                self.visit_root_watches(!lit, &mut ticks)
            } else {
                self.visit_watches(!lit, level, filter, &mut ticks)
            };
            if conflict.is_some() {
                // The rest of its list is unvisited, and the literal may outlive the conflict.
                next -= 1;
                break;
            }
        }
        self.trail.propagated = next;
        self.stats.propagations += (next - first) as u64 + u64::from(conflict.is_some());
        self.stats.ticks += ticks;
        if met_root {
            self.settle_units(first);
        }
        conflict
    }

    /// Root units hold for good, so no filter applies to them.
    #[inline(never)]
    fn visit_root_watches(&mut self, falsified: Lit, ticks: &mut u64) -> Option<Conflict> {
        self.visit_watches(falsified, 0, (), ticks)
    }

    /// Finds each clause that watches `falsified` a new watch, or makes it imply its last literal.
    #[inline(always)]
    fn visit_watches(&mut self, falsified: Lit, level: u32, filter: impl Filter, ticks: &mut u64) -> Option<Conflict> {
        let Self { trail, watches, arena, .. } = self;
        let span = watches.spans[falsified];
        let values = trail.values.as_mut_ptr();
        // SAFETY: the value table covers every literal of every clause, and does not move in this call.
        let value = |lit: Lit| unsafe { *values.add(lit.0 as usize) };
        let mut conflict = None;
        *ticks += 1 + u64::from(span.len / WATCHES_PER_TICK);

        // SAFETY: `kept <= read <= end` stay inside the span of `falsified`. No push goes to that list,
        // as a new watch is never false, and the pointers are made anew whenever the pool may have moved.
        unsafe {
            let mut begin = watches.pool.as_mut_ptr().add(span.start as usize);
            let (mut read, mut kept, mut end) = (begin, begin, begin.add(span.len as usize));
            while read != end {
                let watch = read.read();
                read = read.add(1);
                kept.write(watch);
                kept = kept.add(1);
                let blocker_value = value(watch.blocker);
                if blocker_value > 0 || (blocker_value == 0 && filter.hides_literal(watch.blocker)) {
                    continue;
                }
                let Some(reference) = watch.clause() else {
                    if blocker_value < 0 {
                        conflict = Some(Conflict::Binary([falsified, watch.blocker]));
                        break;
                    }
                    trail.assign(watch.blocker, level, Reason::binary(falsified));
                    prefetch(watches.of(!watch.blocker).as_ptr());
                    *ticks += 1;
                    continue;
                };

                *ticks += 1;
                let clause = &mut arena[reference];
                let other = Lit(clause.lits.get_unchecked(0).0 ^ clause.lits.get_unchecked(1).0 ^ falsified.0);
                let other_value = value(other);
                if other_value > 0 || (other_value == 0 && filter.hides_literal(other)) {
                    (*kept.sub(1)).blocker = other;
                } else if clause.is_garbage() {
                    kept = kept.sub(1);
                } else if let Some(index) = find_new_watch(clause, value) {
                    let replacement = *clause.lits.get_unchecked(index);
                    *clause.lits.get_unchecked_mut(0) = other;
                    *clause.lits.get_unchecked_mut(1) = replacement;
                    *clause.lits.get_unchecked_mut(index) = falsified;
                    kept = kept.sub(1);
                    *ticks += 1;
                    if !watches.push_in_place(replacement, Watch::long(other, reference)) {
                        let [read_at, kept_at] = [read, kept].map(|at| at.offset_from(begin));
                        watches.move_and_push(replacement, Watch::long(other, reference));
                        begin = watches.pool.as_mut_ptr().add(span.start as usize);
                        (read, kept, end) = (begin.offset(read_at), begin.offset(kept_at), begin.add(span.len as usize));
                    }
                } else if filter.hides_clause(reference) {
                    continue;
                } else if other_value < 0 {
                    conflict = Some(Conflict::Long(reference));
                    break;
                } else {
                    let level = if level == trail.level() { level } else { implied_level(trail, &clause.lits, other) };
                    trail.assign(other, level, Reason::long(reference));
                    prefetch(watches.of(!other).as_ptr());
                    *ticks += 1;
                }
            }
            let unvisited = end.offset_from(read) as usize;
            if unvisited > 0 {
                kept.copy_from(read, unvisited);
            }
            watches.spans[falsified].len = (kept.offset_from(begin) as usize + unvisited) as u32;
        }
        conflict
    }

    /// Gives the root literals that propagation found unit clauses of their own, so their reasons can go.
    #[cold]
    fn settle_units(&mut self, from: usize) {
        for position in from..self.trail.len() {
            let lit = self.trail.lits()[position];
            if self.trail.level_of(lit) == 0 && self.trail.reason_of(lit) != Reason::NONE {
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
            super::Cause::None => {}
            super::Cause::Binary(other) => visit(other),
            super::Cause::Long(clause) => {
                self.arena[clause].lits.iter().filter(|lit| lit.var() != var).for_each(|&lit| visit(lit));
            }
        }
    }
}

/// The index of an unwatched literal that is not false, searching round from where the last search ended.
#[inline(always)]
fn find_new_watch(clause: &mut Clause, value: impl Fn(Lit) -> i8) -> Option<usize> {
    let middle = usize::from(clause.searched);
    // SAFETY: a watched clause has three literals or more, and `searched` is an index from 2 on.
    let is_usable = |&index: &usize| value(unsafe { *clause.lits.get_unchecked(index) }) >= 0;
    let index = (middle..clause.lits.len()).find(is_usable).or_else(|| (2..middle).find(is_usable))?;
    clause.searched = index.min(u16::MAX.into()) as u16;
    Some(index)
}

/// The highest level among the literals that force `implied`.
#[inline]
pub fn implied_level(trail: &Trail, lits: &[Lit], implied: Lit) -> u32 {
    lits.iter().filter(|&&lit| lit != implied).map(|&lit| trail.level_of(lit)).max().unwrap_or(0)
}
