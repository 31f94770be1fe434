//! The variables that switch temporary clauses on. Each serves one call, so their memory must be used again.

use super::Engine;
use crate::formula::{Ext, Lit, OuterVar};
use crate::simplify::Place;
use crate::support::List;

/// Test builds recycle early, so that short runs take this path too.
const LEAST_BATCH: usize = if cfg!(debug_assertions) { 1 } else { 256 };

#[derive(Clone, Default)]
pub struct Activations {
    retired: List<OuterVar>,
    /// How many of them could not be recycled the last time.
    left_over: usize,
    /// The first to be retired stays, and stands for all that are forgotten.
    stand_in: Option<OuterVar>,
}

impl Engine {
    /// Notes that the unit clause against `activation` has been added. The caller never names it again.
    pub fn retire_activation(&mut self, activation: Ext) {
        let Self { instance, activations, originals, .. } = self;
        activations.retired.extend(instance.directory.find(activation).map(|lit| lit.var()));
        // Recycling takes a pass over all that was set aside, so it waits until there is as much to gain.
        let cost = instance.directory.len() + (instance.removed.bytes() + originals.bytes()) / 16;
        if activations.retired.len() < 2 * activations.left_over + LEAST_BATCH + cost / 4 {
            return;
        }
        // Only compaction takes a variable out of the search.
        let is_gone = |var: &OuterVar| instance.directory.place(*var) == Place::Inner(Lit::FALSE);
        let (mut gone, kept): (List<OuterVar>, List<OuterVar>) =
            activations.retired.iter().copied().partition(is_gone);
        (activations.left_over, activations.retired) = (kept.len(), kept);
        activations.stand_in = activations.stand_in.or_else(|| gone.pop());
        if let Some(stand_in) = activations.stand_in {
            gone.sort_unstable();
            originals.forget(instance, &gone);
            instance.recycle(&gone, stand_in);
        }
    }
}
