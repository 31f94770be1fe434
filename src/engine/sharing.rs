//! The clauses and phases that an engine gives to others, and takes from them.

use super::{Engine, Host};
use crate::cdcl::Kind;
use crate::formula::{Ext, Lit};
use crate::proof::Step;
use crate::support::List;

impl Engine {
    /// Passes what was learned and found equal on to the host.
    #[inline]
    pub(super) fn report(&mut self, host: &mut dyn Host) {
        let batch = &mut self.instance.core.log_mut().outbox.batch;
        if !batch.is_empty() {
            batch.iter().for_each(|(clause, glue)| host.learned(clause, glue));
            batch.clear();
        }
        if let Some(found) = &mut self.instance.found_equal {
            found.iter().for_each(|&[a, b]| host.found_equal(a, b));
            found.clear();
        }
    }

    /// The highest glue that is worth sharing.
    pub fn shared_glue(&self) -> u32 {
        const ALWAYS_WORTH_IT: u32 = 6;
        let core = self.core();
        core.tiers().bounds(core.decider().mode())[1]
            .max(ALWAYS_WORTH_IT)
            .min(core.options().share_glue as u32)
    }

    /// Adds for good a clause that the proof has elsewhere, with a copy there that this engine may delete.
    pub fn add_derived(&mut self, lits: &[Ext]) {
        self.log(Step::Add, lits);
        self.add_clause(lits);
    }

    /// Adds a clause that another worker derived, unless one of its variables has left this search.
    pub fn add_learned(&mut self, lits: &[Ext], glue: u32) {
        self.adopt_atoms(lits);
        let inner: Option<List<Lit>> = lits.iter().map(|&lit| self.instance.find_inner(lit)).collect();
        if let Some(mut clause) = inner {
            self.stats_mut().imported += 1;
            self.instance.add_implied(&mut clause, Kind::Learned { glue });
        }
    }

    /// Makes `lit` the saved phase of its variable, if that is in the search.
    pub fn suggest_phase(&mut self, lit: Ext) {
        if let Some(inner) = self.instance.find_inner(lit) {
            self.core_mut().decider_mut().phases.prefer(inner);
        }
    }
}
