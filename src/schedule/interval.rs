//! Occasions that come at growing intervals.

/// A point in a growing count, usually of conflicts, at which something is next due.
#[derive(Clone, Copy, Default)]
pub struct Interval {
    started: u64,
    times: u64,
}

impl Interval {
    /// Due `base` after the last time, stretched by `growth` of the number of times so far.
    #[inline]
    pub fn due_at(&self, base: u64, growth: impl Fn(f64) -> f64) -> u64 {
        self.started.saturating_add((base as f64 * growth(self.times as f64 + 1.0)) as u64)
    }

    pub fn restart(&mut self, now: u64) {
        *self = Self { started: now, times: self.times + 1 };
    }

    pub fn times(&self) -> u64 {
        self.times
    }
}

/// `n` times a power of its logarithm, scaled to be 1 at 1.
pub fn n_log_n(power: i32) -> impl Fn(f64) -> f64 {
    move |n| n * libm::log10(n + 9.0).powi(power)
}
