//! Gates that are encoded in one direction only: a specialist gets their other halves, so that twins can merge.
//!
//! That keeps satisfiability but not all models, so the caller's own engine must not have those clauses.

use super::{Discovery, Snapshot, Specialist};
use crate::cdcl::{Budget, Spent};
use crate::circuit::missing_halves;
use crate::engine::Engine;
use crate::options::Options;
use crate::schedule::TaskKind;

pub fn reason(snapshot: &mut Snapshot, engine: &mut Engine, budget: &mut Budget) -> Result<Discovery, Spent> {
    budget.pay(snapshot.clauses.items().len())?;
    let halves = missing_halves(&snapshot.clauses, snapshot.variables());
    if halves.len() == 0 {
        return Ok(Discovery::Nothing);
    }
    engine.stats_mut().completing_clauses += halves.len() as u64;
    let mut specialist = Specialist::new(TaskKind::Completion, snapshot, engine, 1.0, false);
    // Clauses that search learns would blur the gates, so the copy merges first.
    specialist.engine.set_options(Options { simplify_delay: 0, ..engine.options().clone() });
    halves.iter().for_each(|clause| specialist.engine.add_clause(&snapshot.externals(clause)));
    Ok(Discovery::Specialist(Box::new(specialist)))
}

/// The copy is a better place to search as far as it has merged. Its first passes show that.
pub fn merit(copy: &Engine) -> f64 {
    const TRIAL_TICKS_PER_CLAUSE: u64 = 25;
    let (stats, core) = (copy.statistics(), copy.core());
    let is_on_trial = stats.ticks < TRIAL_TICKS_PER_CLAUSE * core.size();
    let has_merged_much = 5 * (stats.congruent + stats.swept) >= core.active_count() as u64;
    if is_on_trial || has_merged_much { 1.0 } else { 0.0 }
}
