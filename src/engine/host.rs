//! What an engine asks of whoever runs it.

use super::Propagator;
use crate::cdcl::Core;
use crate::formula::Ext;

/// Whoever runs an engine: the caller's callbacks, or a worker of the portfolio.
pub trait Host {
    /// `ticks` is how far the engine has got, or 0 where that is not known.
    fn should_stop(&mut self, ticks: u64) -> bool;

    /// Takes the clauses that the engine's outbox was set to collect.
    fn learned(&mut self, _clause: &[Ext], _glue: u32) {}

    /// Takes an equivalence that the engine derived.
    fn found_equal(&mut self, _a: Ext, _b: Ext) {}

    /// Whether the call's other threads are idle, so that a pass may use one.
    fn is_alone(&self) -> bool {
        false
    }

    /// The propagator, if the engine was told to expect one.
    fn propagator(&mut self) -> Option<&mut dyn Propagator> {
        None
    }

    /// Called now and then during a long search.
    fn progress(&mut self, _core: &Core) {}
}

/// A host that never stops the search and listens to nothing.
impl Host for () {
    fn should_stop(&mut self, _ticks: u64) -> bool {
        false
    }
}
