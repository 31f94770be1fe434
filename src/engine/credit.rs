//! How much work the passes may do, so that none starves the search however well it is going.
//!
//! A call may well be all about one pass, as a miter is about sweeping. So its own search earns the passes
//! several ticks for each. Earlier calls have shown what search costs, and earn them one for one.

use crate::cdcl::Core;

/// What passes may spend before any search has earned it: a tenth of a second or so.
const ADVANCE: u64 = 9_000_000;
/// The ticks of passes for each tick of search in the same call.
const RATE: f64 = 4.5;

#[derive(Clone, Copy, Default)]
pub struct Credit {
    /// The ticks of search and of passes when the call began.
    pub search_before: u64,
    passes_before: u64,
}

impl Credit {
    #[inline]
    pub fn at_start_of_call(core: &Core) -> Self {
        Self { search_before: core.search_ticks(), passes_before: core.stats().simplify_ticks }
    }

    fn savings(self) -> u64 {
        (ADVANCE + self.search_before).saturating_sub(self.passes_before)
    }

    /// What passes have spent in this call, if search stands at `search_ticks`.
    pub fn spent(self, core: &Core, search_ticks: u64) -> u64 {
        core.stats().ticks - search_ticks - self.passes_before
    }

    pub fn balance(self, core: &Core, search_ticks: u64) -> u64 {
        let earned = (RATE * (search_ticks - self.search_before) as f64) as u64;
        (self.savings() + earned).saturating_sub(self.spent(core, search_ticks))
    }

    /// The search ticks at which the balance reaches `cost`. Not for use during a pass.
    pub fn covers_at(self, core: &Core, cost: u64) -> u64 {
        let missing = (cost + self.spent(core, core.search_ticks())).saturating_sub(self.savings());
        self.search_before + (missing as f64 / RATE).ceil() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;

    fn core_after(search: u64, passes: u64) -> Core {
        let mut core = Core::new(Options::default());
        (core.stats_mut().ticks, core.stats_mut().simplify_ticks) = (search + passes, passes);
        core
    }

    #[test]
    fn a_call_earns_the_same_after_short_calls_as_before_them() {
        let first = Credit::default().balance(&core_after(1000, 0), 1000);
        let later = Credit::at_start_of_call(&core_after(50, 50)).balance(&core_after(1050, 50), 1050);
        assert_eq!([first, later], [ADVANCE + 4500; 2]);
    }

    #[test]
    fn search_makes_up_for_a_pass_that_overdrew() {
        let core = core_after(0, ADVANCE + 9000);
        assert_eq!(Credit::default().balance(&core, 0), 0);
        assert_eq!(Credit::default().covers_at(&core, 4500), 3000);
    }
}
