//! The state of conflict analysis.

use super::arena::ClauseRef;
use super::bounded::LitKey;
use super::trail::Trail;
use crate::formula::{Lit, Var, VarTable};
use crate::support::List;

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
    pub(super) recent: Recent,
    /// Literals of the conflict level that are seen and not yet resolved.
    pub(super) open: usize,
    glue_stamp: u64,
}

impl Analyzer {
    #[inline]
    pub(super) fn resize(&mut self, variables: usize) {
        self.marks.resize(variables, 0);
    }

    /// Adds the false literal `lit` to the resolvent. Tells whether it lies above the root.
    #[inline(always)]
    pub(super) fn take(&mut self, lit: impl LitKey, trail: &Trail, conflict_level: u32) -> bool {
        let assignment = trail.assignment_of(lit);
        if assignment.level == 0 {
            return false;
        }
        let (mark, lit) = (lit.var_entry_mut(&mut self.marks), lit.lit());
        if *mark == 0 {
            *mark = SEEN;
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

    pub(super) fn resolvent_len(&self) -> usize {
        self.open + self.clause.len() - 1
    }

    /// The glue of an assigned clause, counted no further than `cap`.
    #[inline]
    pub(super) fn glue(&mut self, lits: &[Lit], trail: &Trail, assumption_levels: u32, cap: u32) -> u32 {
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

/// What learning remembers from one conflict to the next.
#[derive(Clone, Default)]
pub struct Recent {
    /// The latest long clauses, which the next one often subsumes.
    pub(super) clauses: [Option<ClauseRef>; 4],
    pub(super) decisions_before: u64,
    pub(super) decisions_per_conflict: f64,
    /// Reason-side bumping pauses for more and more conflicts while it would bump too much.
    pub(super) bump_pause: u32,
    pub(super) bump_pause_left: u32,
}

impl Recent {
    pub(super) fn forget_clauses(&mut self) {
        self.clauses = Default::default();
    }
}
