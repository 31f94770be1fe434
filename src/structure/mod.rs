//! Reasoning that resolution cannot match: parity, counting and symmetry.
//!
//! Each technique reads a [`Snapshot`] of the clauses as the caller gave them, since simplification hides all
//! three. It then answers the call, or gives clauses to the search, or sets up a [`Specialist`]: an engine of
//! its own that takes turns with the search, and exports nothing but an answer.

mod counting;
mod meter;
mod parity;
mod snapshot;
mod specialist;
mod symmetry;
mod union_find;

use meter::{Meter, Spent};
use snapshot::Snapshot;
pub use specialist::{Specialist, Technique};

use crate::cdcl::{Budget, Stop};
use crate::engine::Engine;
use crate::partition::Finding;
use crate::proof::Strength;
use crate::support::List;

/// What it costs for each literal to see that a formula has no structure.
const TICKS_PER_LITERAL: u64 = 10;
/// The techniques need several copies of the formula.
const MAX_LITERALS: usize = 3_000_000;
const BYTES_PER_LITERAL: u64 = 100;

/// What came of a look for structure.
#[derive(Default)]
pub struct Report {
    pub answer: Option<(Technique, Finding)>,
    pub specialists: List<Specialist>,
    /// Those that ran out of ticks, so that a later look with more may get further.
    pub cut_short: List<Technique>,
}

/// What one technique made of a snapshot.
enum Verdict {
    Nothing,
    Answer(Finding),
    Specialist(Box<Specialist>),
}

/// The least ticks that [`examine`] takes. `None` if it cannot run.
pub fn cost_of_examining(engine: &Engine) -> Option<u64> {
    let (options, literals) = (engine.options(), engine.original_literals());
    let fits = options.memory == 0 || 4 * BYTES_PER_LITERAL * literals as u64 <= options.memory << 20;
    let is_on = Technique::ALL.iter().any(|&technique| is_on(technique, engine));
    (is_on && fits && literals <= MAX_LITERALS && engine.has_originals())
        .then_some(TICKS_PER_LITERAL * literals as u64)
}

/// Looks for structure in the current call, which has taken `call_ticks` so far.
pub fn examine(engine: &mut Engine, techniques: &[Technique], call_ticks: u64, stop: &mut Stop) -> Report {
    let (start, mut report) = (engine.statistics().ticks, Report::default());
    let cost = TICKS_PER_LITERAL * engine.original_literals() as u64;
    let (mut latest, mut merges_in_latest) = (None, None);
    for &technique in techniques {
        if !is_on(technique, engine) || report.answer.is_some() {
            continue;
        }
        // A snapshot names each class by its root, so what parity has just merged makes it stale.
        let merges = Some(engine.instance.directory.merges());
        if merges_in_latest != merges {
            merges_in_latest = merges;
            let mut meter = Meter::new(engine.core(), Budget::new(engine.core(), u64::MAX, stop));
            latest = Snapshot::of(engine, true, &mut meter).ok().flatten();
            meter.charge(engine.core_mut());
        }
        let Some(snapshot) = &mut latest else { break };
        // Only what it finds can earn a technique more than a small share of the call.
        let ticks = (cost / 2 + call_ticks / 200 + 100_000) * engine.options().effort / 100;
        let budget = Budget::new(engine.core(), ticks, stop).with_rewards_up_to(call_ticks + 30_000_000);
        let mut meter = Meter::new(engine.core(), budget);
        let verdict = match technique {
            Technique::Parity => parity::reason(snapshot, engine, &mut meter),
            Technique::Counting => counting::reason(snapshot, engine, &mut meter),
            Technique::Symmetry => symmetry::reason(snapshot, engine, &mut meter),
        };
        report.cut_short.extend(meter.pay(0).is_err().then_some(technique));
        meter.charge(engine.core_mut());
        snapshot.retract(snapshot.base_level);
        snapshot.flush();
        match verdict {
            Ok(Verdict::Nothing) | Err(Spent) => {}
            Ok(Verdict::Answer(finding)) => report.answer = Some((technique, finding)),
            Ok(Verdict::Specialist(specialist)) => report.specialists.push(*specialist),
        }
    }
    let stats = engine.core_mut().stats_mut();
    stats.structure_ticks += stats.ticks - start;
    report
}

/// Whether the options allow a technique, and the proof can express it.
fn is_on(technique: Technique, engine: &Engine) -> bool {
    let (options, strength) = (engine.options(), strength_of(engine));
    match technique {
        Technique::Parity => {
            let may_define = options.invent && strength >= Strength::ExtendedResolution;
            options.parity && (may_define || strength == Strength::Unlimited)
        }
        Technique::Counting => options.counting && strength >= Strength::CuttingPlanes,
        Technique::Symmetry => {
            // In a proof, a broken symmetry holds for good. So no other question may follow.
            let is_last_call = engine.instance.sealed && engine.assumptions().is_empty();
            let can_prove =
                strength == Strength::CuttingPlanes && is_last_call && !engine.has_had_propagator();
            let is_allowed = can_prove || strength == Strength::Unlimited;
            options.symmetry && options.invent && is_allowed && !engine.has_propagator()
        }
    }
}

fn strength_of(engine: &Engine) -> Strength {
    engine.core().log().proof().map_or(Strength::Unlimited, |proof| proof.strength())
}
