//! Which glues are worth keeping.

use super::Mode;

const GLUES: usize = 64;

/// Sorts learned clauses into three tiers by glue. The bounds follow which glues conflicts really use,
/// in each mode (Gstrein, Pollitt, Schidler, Fleury and Biere, SAT 2025).
#[derive(Clone)]
pub struct Tiers {
    uses: [[u64; GLUES]; 2],
}

impl Default for Tiers {
    fn default() -> Self {
        Self { uses: [[0; GLUES]; 2] }
    }
}

impl Tiers {
    #[inline(always)]
    pub(super) fn count_use(&mut self, mode: Mode, glue: u32) {
        self.uses[mode as usize][(glue as usize).min(GLUES - 1)] += 1;
    }

    /// The highest glues of the first two tiers, which serve half and nine tenths of all uses.
    pub fn bounds(&self, mode: Mode) -> [u32; 2] {
        let uses = &self.uses[mode as usize];
        let total: u64 = uses.iter().sum();
        if total == 0 {
            return [2, 6];
        }
        [5, 9].map(|tenths| {
            let mut served = 0;
            let enough = |&count: &u64| {
                served += count;
                served * 10 >= total * tenths
            };
            uses.iter().position(enough).unwrap_or(GLUES) as u32
        })
    }
}
