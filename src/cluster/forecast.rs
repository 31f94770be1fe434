//! How much longer a search will take that can tell how much of the space it has covered.

/// Goes by the recent pace, because the first branches of a lopsided tree close much faster than the rest.
#[derive(Default)]
pub struct Forecast {
    /// Ticks and coverage: the latest, and at two earlier times, the older at least half its life ago.
    latest: (u64, f64),
    checkpoints: [(u64, f64); 2],
}

impl Forecast {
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
    /// no more than that has had. Parts that get nowhere have a trial share, which fades in a long search.
    pub fn weight_of_parts(&self, whole_ticks: u64) -> f64 {
        const TRIAL_WEIGHT: f64 = 0.03;
        const TICKS_BEFORE_FADING: f64 = 150e6;
        const FULL_WEIGHT: f64 = 3.0;
        let whole_ticks = whole_ticks as f64;
        let trial_weight = TRIAL_WEIGHT * (TICKS_BEFORE_FADING / whole_ticks).min(1.0);
        (whole_ticks / self.ticks_left()).clamp(trial_weight, FULL_WEIGHT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG_SEARCH: u64 = 10_000_000_000;

    fn after_a_million_ticks(covered: f64) -> Forecast {
        let mut pace = Forecast::default();
        pace.note(1_000_000, covered);
        pace
    }

    #[test]
    fn the_share_of_parts_that_get_nowhere_fades_but_never_ends() {
        let stuck = after_a_million_ticks(0.0);
        assert_eq!(stuck.weight_of_parts(0), stuck.weight_of_parts(1_000_000));
        assert!(stuck.weight_of_parts(LONG_SEARCH) < stuck.weight_of_parts(0) / 10.0);
        assert!(stuck.weight_of_parts(LONG_SEARCH) > 0.0);
    }

    #[test]
    fn parts_that_cover_the_space_take_over_a_long_search() {
        assert!(after_a_million_ticks(0.001).weight_of_parts(LONG_SEARCH) > 1.0);
    }
}
