//! From a conflict to its first-UIP clause.

use super::analyzer::{LevelUse, SEEN};
use super::propagate::extra_ticks;
use super::{Cause, ClauseRef, Conflict, Core, JUST_USED, Mode, Reason};
use crate::formula::Lit;
use crate::support::{List, trace};

impl Core {
    /// Learns from `conflict` and backtracks. Gives the glue of the clause, if one was learned.
    /// A conflict at the root refutes the formula.
    pub fn resolve_conflict(&mut self, mut conflict: Conflict) -> Option<u32> {
        self.stats.conflicts += 1;
        trace!("conflict", "{:?}", self.log.externals(self.conflict_lits(&conflict)));
        while self.enter_conflict_level(conflict) {
            match self.find_first_uip(conflict) {
                None => return Some(self.learn(conflict)),
                Some(strengthened) => {
                    self.bump_seen();
                    self.analyzer.reset();
                    conflict = strengthened;
                }
            }
        }
        None
    }

    /// Backtracks to the highest level in `conflict`, and tells whether it holds two literals or more.
    /// If it holds one, the conflict is a missed implication, which is made up for here.
    pub fn enter_conflict_level(&mut self, conflict: Conflict) -> bool {
        let lits = self.conflict_lits(&conflict);
        let mut highest = [lits[0], lits[1]];
        if highest.iter().any(|&lit| self.trail.level_of(lit) != self.trail.level()) {
            highest = self.watch_highest_levels(conflict);
        }
        let [top, second] = highest.map(|lit| self.trail.level_of(lit));
        if top == 0 {
            self.justify(&[], |why| why.cite_conflict(conflict));
            self.refute();
        } else if top == second {
            self.backtrack(top);
            return true;
        } else {
            self.backtrack(top - 1);
            match conflict {
                _ if second == 0 => {
                    self.justify(&highest[..1], |why| why.cite_conflict(conflict));
                    self.derive_unit(highest[0]);
                }
                Conflict::Binary(_) => self.trail.assign(highest[0], second, Reason::binary(highest[1])),
                Conflict::Long(clause) => self.trail.assign(highest[0], second, Reason::long(clause)),
            }
        }
        false
    }

    fn watch_highest_levels(&mut self, conflict: Conflict) -> [Lit; 2] {
        let mut lits = std::mem::take(&mut self.analyzer.clause);
        lits.assign(self.conflict_lits(&conflict));
        self.move_best_watches_first(&mut lits);
        let highest = [lits[0], lits[1]];
        if let Conflict::Long(reference) = conflict
            && !highest.iter().all(|lit| self.arena[reference].lits[..2].contains(lit))
        {
            self.unwatch(reference);
            self.arena[reference].lits.copy_from_slice(&lits);
            self.watches.watch_long(&lits, reference);
        }
        self.stats.ticks += extra_ticks(lits.len());
        self.analyzer.clause = lits;
        highest
    }

    /// Resolves back along the trail until one literal of the conflict level is left.
    /// If a resolvent subsumes a reason on the way, that reason is strengthened and given as the new
    /// conflict instead (Han and Somenzi, SAT 2009).
    fn find_first_uip(&mut self, conflict: Conflict) -> Option<Conflict> {
        let level = self.trail.level();
        let analyzer = &mut self.analyzer;
        if analyzer.level_uses.len() <= level as usize {
            analyzer.level_uses.resize(level as usize + 1, LevelUse::default());
        }
        analyzer.clause.assign(&[Lit::FALSE]);
        analyzer.open = 0;
        let conflict_len = match conflict {
            Conflict::Binary(lits) => {
                lits.iter().filter(|&&lit| analyzer.take(lit, &self.trail, level)).count()
            }
            Conflict::Long(clause) => self.take_clause(clause),
        };
        let mut position = self.trail.len();
        let mut is_first_step = true;
        loop {
            let pivot = loop {
                position -= 1;
                let lit = self.trail.lits()[position];
                if self.analyzer.marks[lit.var()] != 0 && self.trail.level_of(lit) == level {
                    break lit;
                }
            };
            if self.analyzer.open == 1 {
                self.analyzer.clause[0] = !pivot;
                return None;
            }
            self.analyzer.open -= 1;
            match self.trail.reason_of(pivot).cause() {
                Cause::Binary(other) => _ = self.analyzer.take(other, &self.trail, level),
                Cause::Long(reason) => {
                    let reason_len = self.take_clause(reason);
                    let resolvent_len = self.analyzer.resolvent_len();
                    if resolvent_len < reason_len && self.may_strengthen(reason, reason_len) {
                        let subsumes = is_first_step && resolvent_len < conflict_len;
                        return Some(self.strengthen_reason(reason, pivot, conflict, subsumes));
                    }
                }
                Cause::None => unreachable!("only the first literal of a level has no reason"),
            }
            is_first_step = false;
        }
    }

    /// Adds a clause to the resolvent and counts its literals above the root.
    #[inline]
    fn take_clause(&mut self, reference: ClauseRef) -> usize {
        let Self { arena, analyzer, trail, tiers, .. } = self;
        let clause = &mut arena[reference];
        if clause.is_learned() {
            clause.set_used(JUST_USED);
            if clause.glue() > 1 {
                clause.lower_glue(analyzer.glue(&clause.lits, trail, self.assumption_levels, clause.glue()));
            }
            tiers.count_use(self.decider.mode(), clause.glue());
        }
        self.stats.ticks += 1 + extra_ticks(clause.lits.len());
        let level = trail.level();
        clause.bounded_lits().filter(|&lit| analyzer.take(lit, trail, level)).count()
    }

    /// Irredundant ternary clauses are left alone, so that gates can still be recognised in them. Mere causes are no clause.
    fn may_strengthen(&self, reason: ClauseRef, len: usize) -> bool {
        let is_long =
            if self.arena[reason].is_learned() { len > 2 } else { len > 3 && !self.spares_irredundant };
        self.options.on_the_fly && is_long && !self.arena[reason].is_garbage()
    }

    #[cold]
    fn strengthen_reason(
        &mut self,
        reason: ClauseRef,
        pivot: Lit,
        conflict: Conflict,
        subsumes_conflict: bool,
    ) -> Conflict {
        let mut lits = std::mem::take(&mut self.analyzer.clause);
        lits.assign(&self.arena[reason].lits);
        lits.retain(|&lit| lit != pivot && self.trail.level_of(lit) > 0);
        self.move_best_watches_first(&mut lits);
        self.justify(&lits, |why| why.cite_conflict(conflict));
        let subsumed = match conflict {
            Conflict::Long(clause)
                if subsumes_conflict && (self.arena[clause].is_learned() || !self.spares_irredundant) =>
            {
                Some(clause)
            }
            _ => None,
        };
        if subsumed.is_some_and(|clause| !self.arena[clause].is_learned()) {
            self.make_irredundant(reason);
        }
        self.strengthen(reason, &lits);
        subsumed.into_iter().for_each(|clause| self.delete_clause(clause));
        self.stats.strengthened_on_the_fly += 1;
        let conflict = if let [a, b] = lits[..] { Conflict::Binary([a, b]) } else { Conflict::Long(reason) };
        self.analyzer.clause = lits;
        conflict
    }

    pub(super) fn bump_seen(&mut self) {
        let decay = self.options.decay as f64 / 1000.0;
        self.decider.bump(&self.analyzer.seen, &self.trail, decay);
    }

    /// Notes for stable mode the part of the trail that came before the conflict.
    pub(super) fn note_consistent_levels(&mut self) {
        if self.decider.mode() == Mode::Stable {
            let consistent = self.trail.start_of(self.trail.level());
            self.decider.phases.note_consistent(&self.trail.lits()[..consistent]);
        }
    }

    /// Calls `visit` with the true literal of each variable above the root that the values of `lits` depend on,
    /// their own included.
    pub fn trace_decisions(&mut self, lits: &[Lit], mut visit: impl FnMut(&Self, Lit)) {
        let mut marks = std::mem::take(&mut self.analyzer.marks);
        let mut seen = std::mem::take(&mut self.analyzer.seen);
        let mut enter = |lit: Lit, seen: &mut List<Lit>| {
            if marks[lit.var()] == 0 && self.trail.level_of(lit) > 0 {
                marks[lit.var()] = SEEN;
                seen.push(lit);
            }
        };
        lits.iter().for_each(|&lit| enter(lit, &mut seen));
        let mut next = 0;
        while let Some(&lit) = seen.get(next) {
            next += 1;
            visit(self, lit.negated_if(self.trail.is_false(lit)));
            self.for_each_antecedent(lit.var(), |other| enter(other, &mut seen));
        }
        (self.analyzer.marks, self.analyzer.seen) = (marks, seen);
        self.analyzer.reset();
    }

    /// Whether the assigned literal `lit`, which lies above the root, was decided.
    #[inline]
    pub fn is_decision(&self, lit: Lit) -> bool {
        self.trail.reason_of(lit) == Reason::NONE
    }
}
