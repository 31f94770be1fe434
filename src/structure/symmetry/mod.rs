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

use super::{Meter, Snapshot, Specialist, Spent, Technique, Verdict};
use crate::engine::Engine;
use crate::formula::ClauseSet;
use crate::proof::Step;

/// A formula counts as symmetric if symmetries move this share of its variables. Most have a few that are local.
const MIN_SHARE_MOVED: f64 = 0.25;
/// The weight of a specialist grows with the logarithm of the size of the group, up to this.
const MAX_WEIGHT: f64 = 8.0;

pub fn reason(snapshot: &mut Snapshot, engine: &mut Engine, meter: &mut Meter) -> Result<Verdict, Spent> {
    let Some(mut search) = Search::new(snapshot, MIN_SHARE_MOVED, meter)? else {
        return Ok(Verdict::Nothing);
    };
    let is_logged = snapshot.written_proof().is_some();
    let mut breaking = Breaking::new(snapshot.variables());
    let result = fixing::fix_literals(&mut search, &mut breaking, is_logged, snapshot, meter)
        .and_then(|()| generators::add_generators(&mut search, &mut breaking, snapshot, meter));
    let stats = engine.core_mut().stats_mut();
    stats.symmetries += search.found;
    stats.fixed_by_symmetry += breaking.fixed.len() as u64;
    let share = search.share_moved();
    // What was found before the ticks ran out is as good as any.
    if share < MIN_SHARE_MOVED || breaking.log_group_size < 2.0 {
        return result.map(|()| Verdict::Nothing);
    }

    let chains = breaking.chains(&mut engine.instance.directory);
    if is_logged && !proof::break_symmetries(&breaking, &chains, snapshot, engine) {
        return Ok(Verdict::Nothing);
    }
    let mut clauses = ClauseSet::default();
    breaking.fixed.iter().for_each(|&lit| clauses.push([snapshot.external(lit)]));
    chains.iter().for_each(|chain| chain.for_each_clause(snapshot, |clause| clauses.push_slice(clause)));
    let weight = (share * breaking.log_group_size / 2.0).min(MAX_WEIGHT);
    let mut specialist = Specialist::new(Technique::Symmetry, snapshot, engine, weight, is_logged);
    for clause in clauses.iter() {
        specialist.engine.log(Step::Entailed, clause);
        specialist.engine.add_clause(clause);
    }
    Ok(Verdict::Specialist(Box::new(specialist)))
}
