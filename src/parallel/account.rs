//! How a kind of job gets its share of the time.

/// The search of the whole formula earns it credit, and its own jobs spend that.
#[derive(Clone, Copy, Default)]
pub struct Account {
    pub spent: u64,
    credit: f64,
}

impl Account {
    /// Adds `weight` for each of the `ticks`. Time that the jobs had no use for is not saved up for long.
    pub fn earn(&mut self, ticks: u64, weight: f64) {
        const SLICES_SAVED: f64 = 32.0;
        self.credit = (self.credit + ticks as f64 * weight).min(SLICES_SAVED * ticks as f64).max(self.credit);
    }

    /// Lets the jobs start with `ticks` that no search has earned.
    pub fn advance(&mut self, ticks: u64) {
        self.credit += ticks as f64;
    }

    /// Takes back what was earned at a higher weight than the jobs have now.
    pub fn limit_to(&mut self, weight: f64) {
        const TICKS_SAVED: f64 = 2e6;
        self.credit = self.credit.min(weight * TICKS_SAVED);
    }

    pub fn spend(&mut self, ticks: u64) {
        self.spent += ticks;
        self.credit -= ticks as f64;
    }

    pub fn is_overdrawn(&self) -> bool {
        self.credit < 0.0
    }
}
