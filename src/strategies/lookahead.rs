//! Lets look-ahead take turns with an engine's CDCL search.
//!
//! With the local search that CDCL runs for its phases, this is the hybrid of all three that Kullmann asks for.

use std::time::Instant;

use super::adopt;
use crate::cdcl::{Core, Stop, TickLimit};
use crate::engine::{Engine, Host, Outcome, Work};
use crate::partition::{Lookahead, Residual};
use crate::schedule::{TaskKind, Turn};

const KIND: TaskKind = TaskKind::Lookahead;
/// Beyond this size one node takes too long to be worth a trial.
const MAX_LITERALS: usize = 50_000;
/// A formula this tiny and without structure is look-ahead's home ground. That is worth so many ticks at the start.
const TINY_LITERALS: usize = 10_000;
const WORTH_OF_HOME_GROUND: u64 = 1_000_000;
/// Covering the whole space is worth so many times what CDCL has used so far.
const PATIENCE: f64 = 8.0;
/// The same where CDCL is the better bet: on a formula with structure, or after it has won all earlier calls.
const PATIENCE_OF_OUTSIDER: f64 = 0.25;
/// The value of the option `lookahead_share` that leaves CDCL out.
const ALL_THE_TIME: u64 = 1000;

#[derive(Default)]
pub struct LookaheadTurns {
    lookahead: Option<Lookahead>,
    /// The engine's call that it works on.
    call: u64,
    /// Its model broke a learned clause, which it does not see. A side of a cut has learned clauses that its
    /// own do not imply, so it would find such models for the rest of the call.
    is_misled: bool,
    /// Whether CDCL has answered every earlier call that it took part in.
    has_only_lost: bool,
}

impl LookaheadTurns {
    /// Runs a slice of look-ahead if one is due. The answer is then the engine's, like any other.
    pub fn take_turn(&mut self, engine: &mut Engine, host: &mut dyn Host, limits: Work) -> Option<Outcome> {
        if self.call != engine.statistics().calls {
            let has_only_lost = engine.ledger().lost_ticks(KIND) > 0 && !engine.is_resumed();
            *self = Self { call: engine.statistics().calls, has_only_lost, ..Self::default() };
        }
        let (share, literals) = (engine.options().lookahead_share, engine.core().irredundant_literals());
        let is_forced = share == ALL_THE_TIME;
        // Look-ahead takes the trail away from a propagator, and finds models that only the clauses allow.
        if self.is_misled
            || engine.has_hidden_constraints()
            || share == 0
            || (literals > MAX_LITERALS && !is_forced)
        {
            return None;
        }
        let (started, start) = (Instant::now(), Work::of(engine.statistics()));
        let slice = limits.ticks.saturating_sub(start.ticks);
        let is_outsider = self.has_only_lost || has_structure(engine.core());
        let is_at_home = self.lookahead.is_none() && !is_outsider && literals <= TINY_LITERALS;
        // Short turns, so that even its floor soon shows its pace.
        let (cost, (ledger, _)) = (slice / 4 + 1, engine.current_ledger());
        if !is_forced && !is_at_home && !ledger.affords(KIND, cost) {
            return None;
        }
        let ticks = if is_forced { slice } else { ledger.grant(KIND, cost).ticks.min(slice) };
        let lookahead = match &mut self.lookahead {
            Some(lookahead) => lookahead,
            _ if !engine.tick_limit().has_room_for_pass(engine.core()) => return None,
            none => {
                let (residual, depth) = (Residual::of(engine)?, engine.options().lookahead_depth as u32);
                none.insert(Lookahead::new(residual, depth, engine.log_mut().branch_off(&[])))
            }
        };
        let (before, nodes, leaves, covered) =
            (lookahead.ticks, lookahead.nodes, lookahead.leaves, lookahead.covered);
        let now = engine.statistics().ticks;
        let limit = TickLimit(engine.tick_limit().0.saturating_sub(now).saturating_add(before));
        let mut ask = |own_ticks: u64| host.should_stop((now + own_ticks).saturating_sub(before));
        // With no CDCL beside it, its failed leaves are the conflicts that a limit counts.
        let leaves_left = if is_forced { limits.conflicts.saturating_sub(start.conflicts) } else { u64::MAX };
        let finding = lookahead.run(ticks, leaves_left, &mut Stop::new(limit, &mut ask));

        let (ticks, successes) = (lookahead.ticks - before, lookahead.leaves - leaves);
        let stats = engine.stats_mut();
        stats.conflicts += if is_forced { successes } else { 0 };
        stats.ticks += ticks;
        stats.simplify_ticks += ticks;
        stats.lookahead_nodes += lookahead.nodes - nodes;
        let patience = if is_outsider { PATIENCE_OF_OUTSIDER } else { PATIENCE };
        let worth = ((lookahead.covered - covered) * patience * engine.call_ticks() as f64) as u64;
        let worth = worth + if is_at_home { WORTH_OF_HOME_GROUND } else { 0 };
        let (ledger, terms) = engine.current_ledger();
        ledger.settle(KIND, Turn { ticks, successes, worth, time: started.elapsed() }, terms.options);

        let Some(finding) = finding else { return Some(Outcome::Paused) };
        let outcome = adopt(engine, host, finding);
        if outcome.is_some() {
            engine.stats_mut().lookahead_answers += 1;
            engine.current_ledger().0.note_victory(KIND);
        }
        (self.lookahead, self.is_misled) = (None, outcome.is_none());
        outcome.or(Some(Outcome::Paused))
    }
}

/// Random formulas have few binary clauses, and few variables that simplification can remove.
fn has_structure(core: &Core) -> bool {
    let removed = core.stats().eliminated + core.stats().substituted;
    10 * core.counts().binary > core.counts().irredundant || 4 * removed > core.active_count() as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Ext;
    use crate::options::Options;

    const SLICE: Work = Work { ticks: 2_000_000, ..Work::UNLIMITED };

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
        let (mut engine, mut turns) = (side_with_hard_lessons(), LookaheadTurns::default());
        assert_eq!(turns.take_turn(&mut engine, &mut (), SLICE), Some(Outcome::Paused));
        assert!(engine.statistics().conflicts > 0);
        assert_eq!(engine.statistics().lookahead_answers, 0);
        assert_eq!(turns.take_turn(&mut engine, &mut (), SLICE), None);
    }

    #[test]
    fn the_host_can_stop_the_check_of_a_model() {
        let outcome =
            LookaheadTurns::default().take_turn(&mut side_with_hard_lessons(), &mut Impatient, SLICE);
        assert_eq!(outcome, Some(Outcome::Stopped));
    }
}
