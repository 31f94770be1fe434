//! Symmetry: of the assignments that a symmetry maps to each other, the search need only see one.
//!
//! That keeps satisfiability but not all models. So the clauses that break symmetries go to a specialist alone.
//! Assumed variables are not in the snapshot, and so no symmetry moves them.

mod breaking;
mod colouring;
mod fixing;
mod generators;
mod proof;
mod search;

use breaking::Breaking;
use search::{Search, Symmetry};

use super::{Discovery, Snapshot, Specialist};
use crate::cdcl::{Budget, Spent};
use crate::engine::Engine;
use crate::formula::ClauseSet;
use crate::proof::Step;
use crate::schedule::TaskKind;

/// A formula counts as symmetric if symmetries move this share of its variables. Most have a few that are local.
const MIN_SHARE_MOVED: f64 = 0.25;
/// The merit of a specialist grows with the logarithm of the size of the group, up to this.
const MAX_MERIT: f64 = 8.0;

pub fn reason(snapshot: &mut Snapshot, engine: &mut Engine, budget: &mut Budget) -> Result<Discovery, Spent> {
    let Some(mut search) = Search::new(snapshot, MIN_SHARE_MOVED, budget)? else {
        return Ok(Discovery::Nothing);
    };
    let is_logged = snapshot.written_proof().is_some();
    let mut breaking = Breaking::new(snapshot.variables());
    let result = fixing::fix_literals(&mut search, &mut breaking, is_logged, snapshot, budget)
        .and_then(|()| generators::add_generators(&mut search, &mut breaking, snapshot, budget));
    let stats = engine.stats_mut();
    stats.symmetries += search.found;
    stats.fixed_by_symmetry += breaking.fixed.len() as u64;
    let share = search.share_moved();
    // What was found before the ticks ran out is as good as any.
    if share < MIN_SHARE_MOVED || breaking.log_group_size < 2.0 {
        return result.map(|()| Discovery::Nothing);
    }

    let chains = breaking.chains(engine);
    if is_logged && !proof::break_symmetries(&breaking, &chains, snapshot, engine) {
        return Ok(Discovery::Nothing);
    }
    let mut clauses = ClauseSet::default();
    breaking.fixed.iter().for_each(|&lit| clauses.push([snapshot.external(lit)]));
    chains.iter().for_each(|chain| chain.for_each_clause(snapshot, |clause| clauses.push_slice(clause)));
    let merit = (share * breaking.log_group_size / 2.0).min(MAX_MERIT);
    let mut specialist = Specialist::new(TaskKind::Symmetry, snapshot, engine, merit, is_logged);
    for clause in clauses.iter() {
        specialist.engine.log(Step::Entailed, clause);
        specialist.engine.add_clause(clause);
    }
    Ok(Discovery::Specialist(Box::new(specialist)))
}
