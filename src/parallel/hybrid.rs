//! Gives look-ahead a share of an engine's time that follows its progress.
//!
//! With the local search that CDCL runs for its phases, this is the hybrid of all three that Kullmann asks for.

use super::pace::Pace;
use crate::engine::{Engine, Outcome};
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
/// The same on a formula with structure, where CDCL is the better bet. Many binary clauses are the sign of it.
const PATIENCE_WITH_STRUCTURE: f64 = 0.25;

#[derive(Default)]
pub struct Hybrid {
    lookahead: Option<Lookahead>,
    /// The engine's call that it works on, and that engine's ticks when the call was first seen.
    call: (u64, u64),
    pace: Pace,
    /// It answered the last call, and the next is likely to be of the same kind.
    has_won: bool,
}

impl Hybrid {
    /// Runs a slice of look-ahead if one is due. The answer is then the engine's, like any other.
    pub fn take_turn(&mut self, engine: &mut Engine, slice: u64) -> Option<Outcome> {
        let (stats, share) = (engine.statistics(), engine.options().lookahead_share);
        if self.call.0 != stats.calls {
            *self = Self {
                call: (stats.calls, stats.ticks),
                has_won: self.has_won && self.lookahead.is_none(),
                ..Self::default()
            };
        }
        let own_ticks = self.lookahead.as_ref().map_or(0, |lookahead| lookahead.ticks);
        let cdcl_ticks = (stats.ticks - self.call.1).saturating_sub(own_ticks) as f64;
        let is_forced = share == 1000;
        let literals = engine.core().irredundant_literals();
        let is_small = literals <= MAX_LITERALS;
        let has_structure = 10 * engine.core().counts.binary > engine.core().counts.irredundant;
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
            none => {
                let residual = Residual::of(engine)?;
                none.insert(Lookahead::new(
                    residual,
                    engine.options().lookahead_depth as u32,
                    engine.core_mut().log.branch_off(),
                ))
            }
        };
        let (before, nodes) = (own_ticks, lookahead.nodes);
        let finding = lookahead.run(if weight < 0.25 { slice / 4 + 1 } else { slice });
        let stats = &mut engine.core_mut().stats;
        stats.ticks += lookahead.ticks - before;
        stats.simplify_ticks += lookahead.ticks - before;
        stats.lookahead_nodes += lookahead.nodes - nodes;
        self.pace.note(lookahead.ticks, lookahead.covered);
        let Some(finding) = finding else { return Some(Outcome::Paused) };
        stats.lookahead_answers += 1;
        (self.lookahead, self.has_won) = (None, true);
        Some(adopt(engine, finding))
    }

    fn earned_weight(&self, affordable: f64) -> f64 {
        let Some(lookahead) = &self.lookahead else { return if self.has_won { MAX_WEIGHT } else { 0.0 } };
        (affordable / (lookahead.ticks as f64 + self.pace.ticks_left())).min(MAX_WEIGHT)
    }
}

/// Makes a finding the answer of the engine's call.
pub fn adopt(engine: &mut Engine, finding: Finding) -> Outcome {
    match finding {
        Finding::Model(model) => engine.conclude(&model),
        Finding::Refutation(clause) => {
            engine.add_learned(&clause, 1);
            engine.conclude(&[])
        }
    }
}
