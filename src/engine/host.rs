//! What an engine asks of whoever runs it.

use crate::cdcl::Core;
use crate::formula::Ext;
use crate::support::SpareCore;

/// Whoever runs an engine: the caller's callbacks, or a worker of the portfolio.
pub trait Host {
    /// `ticks` is how far the engine has got, or 0 where that is not known.
    fn should_stop(&mut self, ticks: u64) -> bool;

    /// Takes the clauses that the engine's outbox was set to collect.
    fn learned(&mut self, _clause: &[Ext], _glue: u32) {}

    /// Takes an equivalence that the engine derived.
    fn found_equal(&mut self, _a: Ext, _b: Ext) {}

    /// A second core that a pass may use, if the call has several threads.
    fn spare_core(&self) -> Option<SpareCore> {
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
