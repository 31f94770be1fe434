//! Reasoning that resolution cannot match: parity, counting and symmetry.
//!
//! Each technique reads a [`Snapshot`] of the clauses as the caller gave them, since simplification hides all
//! three. It then answers the call, or gives clauses to the search, or sets up a [`Specialist`]: an engine of
//! its own that takes turns with the search, and exports nothing but an answer.
//!
//! For example, 12 pigeons in 11 holes take search millions of conflicts, and no resolution proof is short (Haken,
//! 1985). Counting adds up "each pigeon sits somewhere" and "each hole holds at most one", and gets 12 <= 11.

mod completion;
mod counting;
mod parity;
mod snapshot;
mod specialist;
mod symmetry;

pub use completion::reason as complete_gates;
pub use counting::reason as count;
pub use parity::reason as solve_parities;
pub use snapshot::Snapshot;
pub use specialist::Specialist;
pub use symmetry::reason as break_symmetries;

use crate::engine::Engine;
use crate::partition::Finding;
use crate::proof::Strength;
use crate::schedule::TaskKind;
/// The techniques need several copies of the formula.
const MAX_LITERALS: usize = 3_000_000;
const BYTES_PER_LITERAL: u64 = 100;

/// What one technique made of a snapshot.
pub enum Discovery {
    Nothing,
    Answer(Finding),
    Specialist(Box<Specialist>),
}

/// Whether a technique can run on the current call.
pub fn can_examine(kind: TaskKind, engine: &Engine) -> bool {
    let (options, literals) = (engine.options(), engine.original_literals());
    let fits = options.memory == 0 || 4 * BYTES_PER_LITERAL * literals as u64 <= options.memory << 20;
    is_on(kind, engine) && fits && literals <= MAX_LITERALS && engine.has_originals()
}

/// Whether the options allow a kind, and the proof can express it.
fn is_on(kind: TaskKind, engine: &Engine) -> bool {
    let (options, strength) = (engine.options(), strength_of(engine));
    match kind {
        TaskKind::Parity => {
            let may_define = options.invent && strength >= Strength::ExtendedResolution;
            options.parity && (may_define || strength == Strength::Unlimited)
        }
        TaskKind::Counting => options.counting && strength >= Strength::CuttingPlanes,
        TaskKind::Symmetry => {
            // In a proof, a broken symmetry holds for good. So no other question may follow.
            let is_last_call = engine.is_sealed() && engine.assumptions().is_empty();
            let can_prove =
                strength == Strength::CuttingPlanes && is_last_call && !engine.has_had_propagator();
            let is_allowed = can_prove || strength == Strength::Unlimited;
            options.symmetry && options.invent && is_allowed && !engine.has_hidden_constraints()
        }
        TaskKind::Exhaustion => {
            options.exhaustion
                && strength == Strength::Unlimited
                && !engine.has_hidden_natives()
                && !engine.can_fork_theory()
        }
        TaskKind::Completion => {
            options.congruence && strength == Strength::Unlimited && !engine.has_hidden_constraints()
        }
        _ => false,
    }
}

fn strength_of(engine: &Engine) -> Strength {
    engine.core().log().proof().map_or(Strength::Unlimited, |proof| proof.strength())
}
