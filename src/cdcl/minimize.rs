//! Shortens the first-UIP clause.
//!
//! Shrinking replaces all literals of a level by their own UIP (Fleury and Biere, SAT 2021). Where that
//! fails, minimisation drops the literals that the others imply (Sörensson and Biere, SAT 2009).

use super::analyzer::{IN_BLOCK, NEEDED, REMOVABLE, SEEN};
use super::{Analyzer, Arena, Cause, Core, Trail};
use crate::formula::{Lit, Var};

/// Bounds the recursion, whatever the formula.
const MAX_DEPTH: u32 = 200;

struct Minimizer<'a> {
    analyzer: &'a mut Analyzer,
    trail: &'a Trail,
    arena: &'a Arena,
    ticks: u64,
}

impl Core {
    /// Shortens the analyser's clause, and orders it so that the second literal has the highest level.
    pub(super) fn minimize(&mut self) {
        let Self { analyzer, trail, arena, .. } = self;
        let mut keys = std::mem::take(&mut analyzer.sort_keys);
        keys.clear();
        keys.extend(analyzer.clause[1..].iter().map(|lit| {
            let assignment = trail.assignment(lit.var());
            u64::from(assignment.level) << 32 | u64::from(assignment.position)
        }));
        keys.sort_unstable();
        analyzer.clause.truncate(1);
        let mut minimizer = Minimizer { analyzer, trail, arena, ticks: 0 };
        for block in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            let uip = if block.len() > 1 && self.options.shrink { minimizer.shrink(block) } else { None };
            match uip {
                Some(uip) => minimizer.analyzer.clause.push(uip),
                None => minimizer.keep_needed(block),
            }
        }
        self.stats.ticks += minimizer.ticks;
        analyzer.clause[1..].reverse();
        analyzer.sort_keys = keys;
    }
}

impl Minimizer<'_> {
    fn false_literal(&self, key: u64) -> Lit {
        !self.trail.lits()[key as u32 as usize]
    }

    fn keep_needed(&mut self, block: &[u64]) {
        for (index, &key) in block.iter().enumerate() {
            let lit = self.false_literal(key);
            // The earliest literal of a level depends on that level's decision.
            if index == 0 || !self.has_implied_reason(lit.var(), 0) {
                self.analyzer.clause.push(lit);
            }
        }
    }

    /// Whether the clause's literals imply the value of `var`.
    #[inline]
    fn is_implied(&mut self, var: Var, depth: u32) -> bool {
        let assignment = self.trail.assignment(var);
        let mark = self.analyzer.marks[var];
        if assignment.level == 0 || mark & (SEEN | REMOVABLE) != 0 {
            return true;
        }
        let used = self.analyzer.level_uses[assignment.level as usize];
        if mark & NEEDED != 0 || used.count == 0 || assignment.position < used.earliest || depth > MAX_DEPTH {
            return false;
        }
        let implied = self.has_implied_reason(var, depth);
        self.analyzer.marks[var] |= if implied { REMOVABLE } else { NEEDED };
        self.analyzer.marked.push(var);
        implied
    }

    fn has_implied_reason(&mut self, var: Var, depth: u32) -> bool {
        match self.trail.assignment(var).reason.cause() {
            Cause::None => false,
            Cause::Binary(other) => self.is_implied(other.var(), depth + 1),
            Cause::Long(reason) => {
                self.ticks += 1;
                let arena = self.arena;
                arena[reason].lits.iter().all(|lit| lit.var() == var || self.is_implied(lit.var(), depth + 1))
            }
        }
    }

    /// The one literal that can stand for all of `block`, if reaching it takes in no new literal of
    /// another level.
    fn shrink(&mut self, block: &[u64]) -> Option<Lit> {
        let last = block[block.len() - 1];
        let level = (last >> 32) as u32;
        let first_marked = self.analyzer.marked.len();
        let mut open = 0;
        for &key in block {
            open += self.enter_block(self.false_literal(key).var());
        }
        let trail = self.trail;
        for &lit in trail.lits()[..=last as u32 as usize].iter().rev() {
            if self.analyzer.marks[lit.var()] & IN_BLOCK == 0 || trail.level_of(lit) != level {
                continue;
            }
            if open == 1 {
                self.accept_block(first_marked, !lit);
                return Some(!lit);
            }
            open = open + self.expand(lit.var(), level)? - 1;
        }
        None
    }

    /// Takes in the reason of `var`, and counts its literals that are new to the block.
    fn expand(&mut self, var: Var, level: u32) -> Option<usize> {
        let binary;
        let lits = match self.trail.assignment(var).reason.cause() {
            Cause::None => return None,
            Cause::Binary(other) => {
                binary = [other];
                &binary[..]
            }
            Cause::Long(reason) => {
                self.ticks += 1;
                &self.arena[reason].lits
            }
        };
        let mut added = 0;
        for lit in lits {
            if self.trail.level_of(*lit) == level {
                added += self.enter_block(lit.var());
            } else if !self.is_implied(lit.var(), 1) {
                return None;
            }
        }
        Some(added)
    }

    #[inline(always)]
    fn enter_block(&mut self, var: Var) -> usize {
        if self.analyzer.marks[var] & IN_BLOCK != 0 {
            return 0;
        }
        self.analyzer.marks[var] |= IN_BLOCK;
        self.analyzer.marked.push(var);
        1
    }

    /// Records that `uip` now implies everything that was resolved on the way to it.
    fn accept_block(&mut self, first_marked: usize, uip: Lit) {
        let Analyzer { marks, marked, seen, level_uses, .. } = &mut *self.analyzer;
        let assignment = self.trail.assignment(uip.var());
        for &var in &marked[first_marked..] {
            if self.trail.assignment(var).level == assignment.level {
                marks[var] |= REMOVABLE;
            }
        }
        level_uses[assignment.level as usize].earliest = assignment.position;
        if marks[uip.var()] & SEEN == 0 {
            marks[uip.var()] |= SEEN;
            seen.push(uip);
        }
    }
}
