//! Gives look-ahead a share of an engine's time that follows its progress.
//!
//! With the local search that CDCL runs for its phases, this is the hybrid of all three that Kullmann asks for.

use super::forecast::Forecast;
use crate::cdcl::{Core, Stop, TickLimit};
use crate::engine::{Engine, Host, Limits, Outcome};
use crate::partition::{Finding, Lookahead, Residual};

/// Beyond this size one node takes too long to be worth a trial.
const MAX_LITERALS: usize = 50_000;
/// On a formula this tiny, look-ahead starts with an even share, so that its pace is soon known.
const TINY_LITERALS: usize = 10_000;
const TRIAL_TICKS: u64 = 1_000_000;
/// The most ticks that look-ahead gets for each tick of CDCL, unless it is asked for outright.
const MAX_WEIGHT: f64 = 4.0;
/// It gets an even share once it expects to finish in so many times what CDCL has used.
const PATIENCE: f64 = 12.0;
/// The same on a formula with structure, where CDCL is the better bet.
const PATIENCE_WITH_STRUCTURE: f64 = 0.25;

#[derive(Default)]
pub struct Hybrid {
    lookahead: Option<Lookahead>,
    /// The engine's call that it works on, and that engine's ticks when the call was first seen.
    call: (u64, u64),
    forecast: Forecast,
    /// It answered the last call, and the next is likely to be of the same kind.
    has_won: bool,
    /// Its model broke a learned clause, which it does not see. A side of a cut has learned clauses that its
    /// own do not imply, so it would find such models for the rest of the call.
    is_misled: bool,
}

impl Hybrid {
    /// Runs a slice of look-ahead if one is due. The answer is then the engine's, like any other.
    pub fn take_turn(&mut self, engine: &mut Engine, host: &mut dyn Host, limits: Limits) -> Option<Outcome> {
        let slice = limits.ticks.saturating_sub(engine.statistics().ticks);
        let (stats, share) = (engine.statistics(), engine.options().lookahead_share);
        if self.call.0 != stats.calls {
            *self = Self {
                call: (stats.calls, stats.ticks),
                has_won: self.has_won && self.lookahead.is_none(),
                ..Self::default()
            };
        }
        // Look-ahead takes the trail away from a propagator, and finds models that it would refuse.
        if self.is_misled || engine.has_propagator() {
            return None;
        }
        let own_ticks = self.lookahead.as_ref().map_or(0, |lookahead| lookahead.ticks);
        let cdcl_ticks = (stats.ticks - self.call.1).saturating_sub(own_ticks) as f64;
        let is_forced = share == 1000;
        let literals = engine.core().irredundant_literals();
        let is_small = literals <= MAX_LITERALS;
        let has_structure = has_structure(engine.core());
        let patience = if has_structure { PATIENCE_WITH_STRUCTURE } else { PATIENCE };
        let trial_weight =
            if !has_structure && literals <= TINY_LITERALS && own_ticks < TRIAL_TICKS { 1.0 } else { 0.0 };
        let weight = (share as f64 / (1000 - share) as f64)
            .max(trial_weight)
            .max(self.earned_weight(patience * cdcl_ticks));
        if !is_forced && (share == 0 || !is_small || (own_ticks + slice / 4) as f64 > weight * cdcl_ticks) {
            return None;
        }

        let lookahead = match &mut self.lookahead {
            Some(lookahead) => lookahead,
            _ if !engine.tick_limit().has_room_for_pass(engine.core()) => return None,
            none => {
                let residual = Residual::of(engine)?;
                none.insert(Lookahead::new(
                    residual,
                    engine.options().lookahead_depth as u32,
                    engine.core_mut().log_mut().branch_off(&[]),
                ))
            }
        };
        let (before, nodes, leaves) = (own_ticks, lookahead.nodes, lookahead.leaves);
        let (ticks, conflicts) = (engine.statistics().ticks, engine.statistics().conflicts);
        let limit = TickLimit(engine.tick_limit().0.saturating_sub(ticks).saturating_add(before));
        let mut ask = |own_ticks: u64| host.should_stop((ticks + own_ticks).saturating_sub(before));
        // With no CDCL beside it, its failed leaves are the conflicts that a limit counts.
        let leaves_left = if is_forced { limits.conflicts.saturating_sub(conflicts) } else { u64::MAX };
        let slice = if weight < 0.25 { slice / 4 + 1 } else { slice };
        let finding = lookahead.run(slice, leaves_left, &mut Stop::new(limit, &mut ask));
        let stats = engine.core_mut().stats_mut();
        stats.conflicts += if is_forced { lookahead.leaves - leaves } else { 0 };
        stats.ticks += lookahead.ticks - before;
        stats.simplify_ticks += lookahead.ticks - before;
        stats.lookahead_nodes += lookahead.nodes - nodes;
        self.forecast.note(lookahead.ticks, lookahead.covered);
        let Some(finding) = finding else { return Some(Outcome::Paused) };
        let outcome = adopt(engine, host, finding);
        engine.core_mut().stats_mut().lookahead_answers += u64::from(outcome.is_some());
        (self.lookahead, self.has_won, self.is_misled) = (None, outcome.is_some(), outcome.is_none());
        outcome.or(Some(Outcome::Paused))
    }

    fn earned_weight(&self, affordable: f64) -> f64 {
        let Some(lookahead) = &self.lookahead else { return if self.has_won { MAX_WEIGHT } else { 0.0 } };
        (affordable / (lookahead.ticks as f64 + self.forecast.ticks_left())).min(MAX_WEIGHT)
    }
}

/// Random formulas have few binary clauses, and few variables that simplification can remove.
fn has_structure(core: &Core) -> bool {
    let removed = core.stats().eliminated + core.stats().substituted;
    10 * core.counts().binary > core.counts().irredundant || 4 * removed > core.active_count() as u64
}

/// Makes a finding the answer of the engine's call, if the engine can confirm it.
pub fn adopt(engine: &mut Engine, host: &mut dyn Host, finding: Finding) -> Option<Outcome> {
    match finding {
        Finding::Model(model) => engine.conclude(host, &model),
        Finding::Refutation(clause) => {
            engine.add_learned(&clause, 1);
            engine.conclude(host, &[])
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Ext;
    use crate::options::Options;

    const SLICE: Limits = Limits { ticks: 2_000_000, ..Limits::NONE };

    /// Stops whatever does not tell it its ticks, which look-ahead does.
    struct Impatient;

    impl Host for Impatient {
        fn should_stop(&mut self, ticks: u64) -> bool {
            ticks == 0
        }
    }

    /// Every pigeon has a hole. Only learned clauses say that no two share one.
    fn side_with_hard_lessons() -> Engine {
        const HOLES: Ext = 14;
        let mut engine = Engine::new(Options { lookahead_share: 1000, ..Options::default() });
        let sits = |pigeon: Ext, hole: Ext| pigeon * HOLES + hole + 1;
        for pigeon in 0..=HOLES {
            engine.add_clause(&(0..HOLES).map(|hole| sits(pigeon, hole)).collect::<Vec<_>>());
            // Binary clauses are never kept as learned, so each lesson is split on another variable.
            for (other, hole) in (0..pigeon).flat_map(|other| (0..HOLES).map(move |hole| (other, hole))) {
                let spare = sits(pigeon, (hole + 1) % HOLES);
                for spare in [spare, -spare] {
                    engine.add_learned(&[-sits(pigeon, hole), -sits(other, hole), spare], 2);
                }
            }
        }
        engine.start(&[], None);
        engine
    }

    #[test]
    fn a_model_that_breaks_learned_clauses_hands_the_call_back_to_the_search() {
        let (mut engine, mut hybrid) = (side_with_hard_lessons(), Hybrid::default());
        assert_eq!(hybrid.take_turn(&mut engine, &mut (), SLICE), Some(Outcome::Paused));
        assert!(engine.statistics().conflicts > 0);
        assert_eq!(engine.statistics().lookahead_answers, 0);
        assert_eq!(hybrid.take_turn(&mut engine, &mut (), SLICE), None);
    }

    #[test]
    fn the_host_can_stop_the_check_of_a_model() {
        let outcome = Hybrid::default().take_turn(&mut side_with_hard_lessons(), &mut Impatient, SLICE);
        assert_eq!(outcome, Some(Outcome::Stopped));
    }
}
