//! How much of a call's time the cases get.
//!
//! Where they help, they help at once and by orders of magnitude. Elsewhere they are a loss. So each success
//! grants them a few passes over the formula at full speed, and between successes they get a small share.

/// The ticks for each clause that it takes to copy the formula and see what would merge.
pub const OPENING_TICKS: u64 = 60;

pub const FULL_WEIGHT: f64 = 15.0;

/// What has earned a grant.
#[derive(Clone, Copy)]
pub enum Success {
    /// There is something to look at: a new call, or a lift by probing.
    Lead,
    /// Much has merged or is about to, or a split has paid off. Each split above it halves its worth.
    Merge { depth: u32 },
}

/// Where search in the cases stands to search on the whole formula.
pub enum Standing {
    /// Much has merged in the innermost scope, so that is at least as good a place.
    Ahead,
    /// Much has merged in a branch.
    Promising,
    Unproven,
}

#[derive(Default)]
pub struct Share {
    /// The size of the formula, which grants are multiples of.
    size: u64,
    granted: i64,
    spent: u64,
    pub has_merged: bool,
    /// Cases would then each repeat the merges that the caller's engine is about to make.
    pub is_caller_sweeping: bool,
}

impl Share {
    pub fn new(size: u64) -> Self {
        let mut share = Self { size, ..Self::default() };
        share.grant(Success::Lead);
        share
    }

    pub fn grant(&mut self, success: Success) {
        let ticks_per_clause = match success {
            Success::Lead => OPENING_TICKS,
            Success::Merge { depth } => (4 * OPENING_TICKS) >> depth.min(8),
        };
        self.has_merged |= matches!(success, Success::Merge { .. });
        self.granted = self.granted.max((ticks_per_clause * self.size) as i64);
    }

    /// Ends a grant whose lead has come to nothing.
    pub fn withdraw_lead(&mut self) {
        self.granted = if self.has_merged { self.granted } else { 0 };
    }

    /// A sweep that is still merging goes on for free.
    pub fn charge(&mut self, ticks: u64, is_merging: bool) {
        self.spent += ticks;
        if !is_merging || self.is_caller_sweeping {
            self.granted -= ticks as i64;
        }
    }

    /// The ticks of the cases for each tick on the whole formula, which has had `whole_ticks`.
    pub fn weight(&self, standing: Standing, whole_ticks: u64, helpers: usize) -> f64 {
        const TICKS_BEFORE_FADING: f64 = 150e6;
        let fading = (TICKS_BEFORE_FADING / whole_ticks as f64).min(1.0);
        // Successes that come now and then, and never end the call, earn less and less.
        let without_grant = (whole_ticks as f64 - 2.0 * self.spent as f64 / FULL_WEIGHT).max(0.0);
        let trust = (TICKS_BEFORE_FADING / without_grant).min(1.0).powi(3);
        let least = match standing {
            Standing::Ahead if !self.is_caller_sweeping => fading.max(0.1),
            Standing::Ahead | Standing::Promising => 0.1 * fading.sqrt(),
            Standing::Unproven => 0.015 * fading,
        };
        match self.granted {
            ..=0 => least,
            // That sweep may be about to end the call, so it keeps most of its own thread.
            _ if self.has_merged && self.is_caller_sweeping => 0.15 + helpers as f64,
            _ => least.max(FULL_WEIGHT * trust),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scope_that_is_ahead_gets_half_the_time_and_less_in_a_long_call() {
        let weight_after = |ticks| Share::default().weight(Standing::Ahead, ticks, 0);
        assert_eq!([1_000_000, 300_000_000, 10_000_000_000].map(weight_after), [1.0, 0.5, 0.1]);
    }
}
