//! Callbacks that are lent to one solve, so that they need be neither `Send` nor `'static`.

use super::caller::{Caller, is_for_caller};
use crate::cdcl::Core;
use crate::engine::Host;
use crate::formula::Ext;
use crate::parallel::Client;
use crate::support::SpareCore;

/// They run beside those that the solver owns.
pub(crate) trait BorrowedCallbacks {
    fn should_stop(&mut self) -> bool;

    /// The length of the longest clause that [`Self::learned`] wants.
    fn max_learned_len(&self) -> usize;

    fn learned(&mut self, clause: &[Ext]);
}

pub(super) struct Borrower<'a> {
    pub caller: &'a mut Caller,
    pub callbacks: &'a mut dyn BorrowedCallbacks,
}

impl Client for Borrower<'_> {}

impl Host for Borrower<'_> {
    fn should_stop(&mut self, ticks: u64) -> bool {
        self.caller.is_stopping = self.caller.should_stop(ticks) || self.callbacks.should_stop();
        self.caller.is_stopping
    }

    fn learned(&mut self, clause: &[Ext], glue: u32) {
        self.caller.learned(clause, glue);
        if is_for_caller(clause, self.callbacks.max_learned_len()) {
            self.callbacks.learned(clause);
        }
    }

    fn found_equal(&mut self, a: Ext, b: Ext) {
        self.caller.found_equal(a, b);
    }

    fn spare_core(&self) -> Option<SpareCore> {
        self.caller.spare_core()
    }

    fn progress(&mut self, core: &Core) {
        Host::progress(self.caller, core);
    }
}
