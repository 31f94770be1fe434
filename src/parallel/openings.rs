//! The strategies that the calling thread has yet to open in a call.

use crate::engine::{Engine, Host};
use crate::schedule::{Grant, Ledger, TaskKind, Turn};
use crate::strategies::{OPENERS, Opened, Opener, Setting};
use crate::support::List;

/// A strategy that ran out of ticks is opened again once it can have so many times as many.
const RETRY_FACTOR: u64 = 4;

/// An opener, and the factor on its cost.
#[derive(Clone, Copy)]
pub struct Unopened(&'static Opener, u64);

pub struct Openings<'a> {
    pub unopened: List<Unopened>,
    pub setting: Setting<'a>,
}

/// An opening that has been paid for.
pub struct Opening {
    unopened: Unopened,
    pub grant: Grant,
}

pub fn all_strategies() -> List<Unopened> {
    OPENERS.iter().map(|opener| Unopened(opener, 1)).collect()
}

impl Openings<'_> {
    /// The first that is due.
    pub fn next(&mut self, engine: &Engine, ledger: &mut Ledger) -> Option<Opening> {
        let is_forced = self.setting.is_split_forced(engine);
        let due = self.unopened.iter().enumerate().find_map(|(index, &Unopened(opener, factor))| {
            let cost = (opener.cost)(engine, &self.setting)?.saturating_mul(factor);
            let is_split = matches!(opener.kind, TaskKind::Cuts | TaskKind::Parts);
            let is_free = factor == 1 && (engine.options().parallel_delay == 0 || (is_forced && is_split));
            if is_free {
                ledger.hasten(opener.kind);
            }
            (is_free || ledger.affords(opener.kind, cost)).then_some((index, cost))
        });
        let Some((index, cost)) = due else {
            // Search is about to go on.
            self.setting.snapshot = None;
            return None;
        };
        let unopened = self.unopened.remove(index);
        Some(Opening { unopened, grant: ledger.grant(unopened.0.kind, cost) })
    }

    pub fn open(
        &mut self,
        opening: Opening,
        engine: &mut Engine,
        host: &mut dyn Host,
    ) -> (TaskKind, Opened, Turn) {
        let Opening { unopened: Unopened(opener, factor), grant } = opening;
        let (mut result, mut was_stopped) = (None, false);
        _ = engine.with_stop(host, |engine, stop| {
            result =
                Some(engine.take_turn(grant, stop, |engine, budget| {
                    (opener.open)(engine, &mut self.setting, budget)
                }));
            was_stopped = stop.poll();
        });
        let (opened, turn) = result.expect("the turn was taken");
        if let Opened::CutShort(_) = opened {
            self.unopened.push(Unopened(
                opener,
                if was_stopped { factor } else { factor.saturating_mul(RETRY_FACTOR) },
            ));
        }
        (opener.kind, opened, turn)
    }

    /// Gives up on a strategy for this call.
    pub fn drop_kind(&mut self, kind: TaskKind) {
        self.unopened.retain(|unopened| unopened.0.kind != kind);
    }

    /// Has a strategy opened again, unless it is waiting for that anyway.
    pub fn restore(&mut self, kind: TaskKind) {
        self.drop_kind(kind);
        self.unopened.extend(all_strategies().into_iter().filter(|unopened| unopened.0.kind == kind));
    }
}
