//! How search earns the passes their ticks.

/// The account of one technique.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// The search ticks that have been paid out.
    paid: u64,
    /// A technique that finds nothing sits out more and more turns.
    pause: u32,
    pause_left: u32,
}

impl Effort {
    /// `per_mille` of the search since the last payment, unless this is a turn to sit out or the amount is
    /// below `least`, the cost of getting started. Too small an amount is saved up.
    pub fn withdraw(&mut self, search_ticks: u64, per_mille: u64, least: u64) -> Option<u64> {
        if self.pause_left > 0 {
            self.pause_left -= 1;
            self.paid = search_ticks;
            return None;
        }
        let earned = (search_ticks - self.paid).saturating_mul(per_mille) / 1000;
        (earned >= least).then(|| {
            self.paid = search_ticks;
            earned
        })
    }

    pub fn report(&mut self, paid_off: bool) {
        self.pause = if paid_off { self.pause / 2 } else { self.pause + 1 };
        self.pause_left = self.pause;
    }
}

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
    move |n| n * (n + 9.0).log10().powi(power)
}
