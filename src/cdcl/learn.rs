//! Turns the analysed conflict into a learned clause, and jumps back to where it propagates.

use super::analyzer::SEEN;
use super::collect::implied_by;
use super::{Cause, Conflict, Core, Kind};
use crate::formula::Lit;

impl Core {
    /// Finishes the analyser's clause, adds it, and gives its glue.
    pub(super) fn learn(&mut self, conflict: Conflict) -> u32 {
        let decided = self.analyzer.levels.iter().filter(|&&level| level > self.assumption_levels).count();
        let glue = decided.max(1) as u32;
        self.minimize();
        self.see_reason_sides();
        self.bump_seen();
        self.analyzer.reset();
        self.note_consistent_levels();

        let clause = std::mem::take(&mut self.analyzer.clause);
        self.justify(&clause, |why| why.cite_conflict(conflict));
        let jump = clause.get(1).map_or(0, |&lit| self.trail.level_of(lit));
        let level = self.level_after_conflict(jump);
        self.backtrack(level);
        self.log.add(&clause);
        self.stats.learned_literals += clause.len() as u64;
        if let [unit] = clause[..] {
            self.fix(unit);
        } else {
            self.log.offer(&clause, glue);
            self.delete_recent_supersets(&clause);
            let reason = self.add_watched(&clause, Kind::Learned { glue });
            self.trail.assign(clause[0], jump, reason);
            if let Cause::Long(reference) = reason.cause() {
                let recent = &mut self.analyzer.recent.clauses;
                let slot = recent.iter().position(Option::is_none).unwrap_or(recent.len() - 1);
                recent[..=slot].rotate_right(1);
                recent[0] = Some(reference);
            }
        }
        self.analyzer.clause = clause;
        glue
    }

    /// A very long jump would mostly be undone by the same decisions, so it steps back one level instead.
    fn level_after_conflict(&mut self, jump: u32) -> u32 {
        let previous = self.trail.level() - 1;
        if self.options.chrono && u64::from(previous - jump) > self.options.chrono_levels {
            self.stats.chronological_backtracks += 1;
            return previous;
        }
        jump
    }

    /// Also bumps what implied the clause's literals (Liang et al., SAT 2016), if decisions are few.
    fn see_reason_sides(&mut self) {
        const MAX_DECISIONS_PER_CONFLICT: f64 = 10.0;
        const MAX_GROWTH: usize = 10;
        let recent = &mut self.analyzer.recent;
        let decisions =
            self.stats.decisions - std::mem::replace(&mut recent.decisions_before, self.stats.decisions);
        recent.decisions_per_conflict += (decisions as f64 - recent.decisions_per_conflict) / 1024.0;
        if !self.options.bump_reasons || recent.decisions_per_conflict >= MAX_DECISIONS_PER_CONFLICT {
            return;
        }
        if recent.bump_pause_left > 0 {
            recent.bump_pause_left -= 1;
            return;
        }
        let mut marks = std::mem::take(&mut self.analyzer.marks);
        let mut seen = std::mem::take(&mut self.analyzer.seen);
        let before = seen.len();
        for lit in &self.analyzer.clause {
            self.for_each_antecedent(lit.var(), |other| {
                if marks[other.var()] & SEEN == 0 && self.trail.level_of(other) > 0 {
                    marks[other.var()] |= SEEN;
                    seen.push(other);
                }
            });
            if seen.len() > MAX_GROWTH * before {
                break;
            }
        }
        let recent = &mut self.analyzer.recent;
        if seen.len() > MAX_GROWTH * before {
            seen[before..].iter().for_each(|lit| marks[lit.var()] = 0);
            seen.truncate(before);
            recent.bump_pause += 1;
        } else {
            recent.bump_pause /= 2;
        }
        recent.bump_pause_left = recent.bump_pause;
        (self.analyzer.marks, self.analyzer.seen) = (marks, seen);
    }

    fn delete_recent_supersets(&mut self, clause: &[Lit]) {
        let sign = |lit: &Lit| 1 + u8::from(lit.is_negative());
        clause.iter().for_each(|lit| self.analyzer.marks[lit.var()] = sign(lit));
        for slot in 0..self.analyzer.recent.clauses.len() {
            let Some(reference) = self.analyzer.recent.clauses[slot] else { continue };
            let old = &self.arena[reference];
            if old.lits.len() <= clause.len() || old.is_garbage() || !old.is_learned() {
                continue;
            }
            let shared = old.lits.iter().filter(|lit| self.analyzer.marks[lit.var()] == sign(lit)).count();
            if shared == clause.len() && implied_by(&self.trail, reference, &old.lits).is_none() {
                self.delete_clause(reference);
                self.analyzer.recent.clauses[slot] = None;
                self.stats.subsumed += 1;
            }
        }
        clause.iter().for_each(|lit| self.analyzer.marks[lit.var()] = 0);
    }
}
