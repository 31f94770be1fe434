//! From a conflict to its first-UIP clause.

use super::propagate::extra_ticks;
use super::{Cause, ClauseRef, Conflict, Core, JUST_USED, Mode, Reason, Trail};
use crate::formula::{Lit, Var, VarTable};
use crate::support::{List, trace};

pub(super) const SEEN: u8 = 1;
pub(super) const REMOVABLE: u8 = 2;
pub(super) const NEEDED: u8 = 4;
pub(super) const IN_BLOCK: u8 = 8;

/// What the clause under construction holds of one decision level.
#[derive(Clone, Copy, Default)]
pub(super) struct LevelUse {
    pub count: u32,
    /// The first trail position among those literals.
    pub earliest: u32,
    /// Equals [`Analyzer::glue_stamp`] once a glue count has met the level.
    counted: u64,
}

/// The scratch state of conflict analysis. Between conflicts every mark and level count is zero.
#[derive(Clone, Default)]
pub struct Analyzer {
    pub(super) marks: VarTable<u8>,
    /// The false literals that are marked [`SEEN`]; their variables get bumped.
    pub(super) seen: List<Lit>,
    /// Variables with any other mark.
    pub(super) marked: List<Var>,
    /// The clause under construction. The asserting literal comes first.
    pub(super) clause: List<Lit>,
    pub(super) level_uses: List<LevelUse>,
    /// The levels below the conflict's that the clause holds.
    pub(super) levels: List<u32>,
    pub(super) sort_keys: List<u64>,
    pub(super) recent: super::learn::Recent,
    /// Literals of the conflict level that are seen and not yet resolved.
    open: usize,
    glue_stamp: u64,
}

impl Analyzer {
    pub(super) fn resize(&mut self, variables: usize) {
        self.marks.resize(variables, 0);
    }

    /// Adds the false literal `lit` to the resolvent. Tells whether it lies above the root.
    #[inline(always)]
    fn take(&mut self, lit: Lit, trail: &Trail, conflict_level: u32) -> bool {
        let assignment = trail.assignment(lit.var());
        if assignment.level == 0 {
            return false;
        }
        if self.marks[lit.var()] == 0 {
            self.marks[lit.var()] = SEEN;
            self.seen.push(lit);
            if assignment.level == conflict_level {
                self.open += 1;
            } else {
                self.clause.push(lit);
                let used = &mut self.level_uses[assignment.level as usize];
                if used.count == 0 {
                    self.levels.push(assignment.level);
                    used.earliest = u32::MAX;
                }
                used.count += 1;
                used.earliest = used.earliest.min(assignment.position);
            }
        }
        true
    }

    fn resolvent_len(&self) -> usize {
        self.open + self.clause.len() - 1
    }

    /// The glue of an assigned clause, counted no further than `cap`.
    #[inline]
    fn glue(&mut self, lits: &[Lit], trail: &Trail, assumption_levels: u32, cap: u32) -> u32 {
        self.glue_stamp += 1;
        let mut levels = 0;
        for &lit in lits {
            let level = trail.level_of(lit);
            let used = &mut self.level_uses[level as usize];
            levels += u32::from(used.counted != self.glue_stamp && level > assumption_levels);
            used.counted = self.glue_stamp;
            if levels > cap {
                break;
            }
        }
        levels.max(2) - 1
    }

    pub(super) fn reset(&mut self) {
        self.seen.iter().for_each(|lit| self.marks[lit.var()] = 0);
        self.marked.iter().for_each(|&var| self.marks[var] = 0);
        self.levels.iter().for_each(|&level| self.level_uses[level as usize].count = 0);
        self.seen.clear();
        self.marked.clear();
        self.levels.clear();
    }
}

impl Core {
    /// Learns from `conflict` and backtracks. Gives the glue of the clause, if one was learned.
    /// A conflict at the root refutes the formula.
    pub fn resolve_conflict(&mut self, mut conflict: Conflict) -> Option<u32> {
        self.stats.conflicts += 1;
        trace!("conflict", "{:?}", self.log.externals(self.conflict_lits(&conflict)));
        while self.enter_conflict_level(conflict) {
            match self.find_first_uip(conflict) {
                None => return Some(self.learn()),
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
            self.refute();
        } else if top == second {
            self.backtrack(top);
            return true;
        } else {
            self.backtrack(top - 1);
            match conflict {
                _ if second == 0 => self.derive_unit(highest[0]),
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
                        let subsumed =
                            Some(conflict).filter(|_| is_first_step && resolvent_len < conflict_len);
                        return Some(self.strengthen_reason(reason, pivot, subsumed));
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
        clause.lits.iter().filter(|&&lit| analyzer.take(lit, trail, level)).count()
    }

    /// Irredundant ternary clauses are left alone, so that gates can still be recognised in them.
    fn may_strengthen(&self, reason: ClauseRef, len: usize) -> bool {
        self.options.on_the_fly && len > if self.arena[reason].is_learned() { 2 } else { 3 }
    }

    #[cold]
    fn strengthen_reason(&mut self, reason: ClauseRef, pivot: Lit, subsumed: Option<Conflict>) -> Conflict {
        let mut lits = std::mem::take(&mut self.analyzer.clause);
        lits.assign(&self.arena[reason].lits);
        lits.retain(|&lit| lit != pivot && self.trail.level_of(lit) > 0);
        self.move_best_watches_first(&mut lits);
        let subsumed = subsumed.and_then(|conflict| match conflict {
            Conflict::Long(clause) => Some(clause),
            Conflict::Binary(_) => None,
        });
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
