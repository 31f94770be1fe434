//! How much longer a search will take that can tell how much of the space it has covered.

/// Goes by the recent pace, because the first branches of a lopsided tree close much faster than the rest.
#[derive(Default)]
pub struct Pace {
    /// Ticks and coverage: the latest, and at two earlier times, the older at least half its life ago.
    latest: (u64, f64),
    checkpoints: [(u64, f64); 2],
}

impl Pace {
    /// For a search that resumes with some of the space covered.
    pub fn resuming(covered: f64) -> Self {
        Self { latest: (0, covered), checkpoints: [(0, covered); 2] }
    }

    pub fn note(&mut self, ticks: u64, covered: f64) {
        self.latest = (ticks, covered);
        if ticks >= 2 * self.checkpoints[1].0 {
            self.checkpoints = [self.checkpoints[1], self.latest];
        }
    }

    /// Infinite while nothing is being covered.
    pub fn ticks_left(&self) -> f64 {
        let ((ticks, covered), (old_ticks, old_covered)) = (self.latest, self.checkpoints[0]);
        (1.0 - covered).max(f64::EPSILON) * (ticks - old_ticks + 1) as f64 / (covered - old_covered).max(0.0)
    }

    /// How many ticks parts get for each tick of plain search: an even share once they expect to need
    /// no more than that has had.
    pub fn weight_of_parts(&self, whole_ticks: u64) -> f64 {
        const TRIAL_WEIGHT: f64 = 0.03;
        const FULL_WEIGHT: f64 = 3.0;
        (whole_ticks as f64 / self.ticks_left()).clamp(TRIAL_WEIGHT, FULL_WEIGHT)
    }
}
