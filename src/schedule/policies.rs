//! The one table of tasks.

use crate::options::Options;

/// The terms of one task. A rate is in ticks of the task for each tick of search.
#[derive(Clone, Copy)]
pub struct Policy {
    /// The rate that it gets whatever it finds.
    pub floor: f64,
    /// The rate at which a hard call earns it a trial, as long as it has wasted nothing.
    pub trial: f64,
    /// The same for a short call. It is for tasks that make all propagation cheaper, which is all that such a call does.
    pub early: f64,
    /// The highest rate at which it may spend its rewards.
    pub ceiling: f64,
    /// The waste that halves the rate of its trials, in ticks for each clause.
    pub half_life: f64,
    /// The reward for one success, in ticks. With 0, the task itself says what a turn was worth.
    pub worth: f64,
}

macro_rules! tasks {
    ($($(#[$doc:meta])* $kind:ident $name:literal: $floor:literal, $early:literal, $trial:literal, $ceiling:literal, $half_life:literal, $worth:literal;)*) => {
        /// Something that takes time beside plain search.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum TaskKind { $($(#[$doc])* $kind,)* }

        /// For each task, the statistics that count its ticks and successes. Each ends in a zero byte, for C.
        pub const COUNT_NAMES: [[&str; 2]; TaskKind::COUNT] =
            [$([concat!("ticks_of_", $name, "\0"), concat!("successes_of_", $name, "\0")],)*];

        const NAMES: [&str; TaskKind::COUNT] = [$($name,)*];
        const POLICIES: [Policy; TaskKind::COUNT] = [$(Policy {
            floor: $floor, early: $early, trial: $trial, ceiling: $ceiling, half_life: $half_life as f64, worth: $worth as f64,
        },)*];

        impl TaskKind {
            pub const ALL: &[Self] = &[$(Self::$kind,)*];
        }
    };
}

// The floors add up to a ninth, which is a tenth of all the time. A task that may decide a call by itself has a high
// ceiling. Its half-life is a fraction of one turn's cost, so that one failure ends its head start.
tasks! {
    //                                 floor   early  trial  ceiling  half-life  worth
    /// Dropping what is fixed or merged. It runs when there is enough of that, so it needs no income.
    Cleanup "cleanup":                 0.0,    0.0,   0.0,   0.0,     1,         0;
    /// Setting the original clauses aside, which happens once.
    Copy "copy":                       0.0,    0.0,   0.0,   0.0,     1,         0;
    Substitute "substitute":           0.002,  0.3,   2.0,   2.0,     2,         200;
    Lucky "lucky":                     0.001,  0.0,   4.0,   4.0,     2,         0;
    Sweep "sweep":                     0.005,  0.0,   6.0,   6.0,     4,         100;
    /// It only runs where a sweep has seen signs of equal words.
    Arithmetic "arithmetic":           0.001,  0.0,   12.0,  12.0,    1000,      100_000;
    Congruence "congruence":           0.004,  0.2,   3.0,   3.0,     3,         300;
    Neighbourhoods "neighbourhoods":   0.003,  0.0,   0.7,   1.0,     3,         0;
    Backbone "backbone":               0.001,  0.0,   0.5,   0.5,     1,         10_000;
    Probe "probe":                     0.001,  0.0,   0.01,  0.01,    10,        20_000;
    Generalized "generalized":         0.001,  0.0,   0.01,  0.01,    10,        20_000;
    Vivify "vivify":                   0.003,  0.0,   0.2,   0.2,     50,        20_000;
    Transitive "transitive":           0.001,  0.0,   0.01,  0.01,    10,        500;
    Factor "factor":                   0.002,  0.0,   0.4,   1.0,     3,         2000;
    Autarky "autarky":                 0.001,  0.0,   0.05,  0.05,    10,        1000;
    Eliminate "eliminate":             0.008,  1.0,   1.5,   1.5,     40,        200;
    /// The option `walk_effort` replaces its floor.
    Walk "walk":                       0.05,   0.0,   0.0,   0.0,     1,         0;
    /// The option `lookahead_share` replaces its floor.
    Lookahead "lookahead":             0.015,  0.0,   0.0,   4.0,     1,         0;
    Cases "cases":                     0.005,  0.0,   1.0,   15.0,    15,        0;
    Parity "parity":                   0.001,  0.0,   0.012, 15.0,    20,        0;
    Counting "counting":               0.001,  0.0,   0.012, 15.0,    20,        0;
    Symmetry "symmetry":               0.001,  0.0,   0.012, 15.0,    20,        0;
    Completion "completion":           0.0005, 0.0,   0.012, 15.0,    20,        0;
    Exhaustion "exhaustion":           0.0005, 0.0,   0.03,  15.0,    20,        0;
    Cuts "cuts":                       0.001,  0.0,   0.02,  15.0,    30,        0;
    Parts "parts":                     0.001,  0.0,   0.02,  3.0,     300,       0;
}

impl TaskKind {
    pub const COUNT: usize = Self::ALL.len();

    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// Its row, as the options change it.
    pub fn policy(self, options: &Options) -> Policy {
        let (row, effort) = (POLICIES[self as usize], options.effort as f64 / 100.0);
        match self {
            Self::Walk => Policy { floor: effort * options.walk_effort as f64 / 1000.0, ..row },
            Self::Lookahead => {
                let share = options.lookahead_share as f64;
                Policy { floor: share / (1000.0 - share).max(1.0), ..row }
            }
            Self::Cases | Self::Cuts | Self::Parts => row,
            _ => Policy {
                floor: effort * row.floor,
                early: effort * row.early,
                trial: effort * row.trial,
                ceiling: effort * row.ceiling,
                worth: effort * row.worth,
                ..row
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_floors_add_up_to_a_tenth_of_the_time() {
        let floors: f64 = TaskKind::ALL.iter().map(|kind| kind.policy(&Options::default()).floor).sum();
        assert!(floors / (1.0 + floors) <= 0.1, "{floors}");
    }
}
