//! The portfolio: how the engines of one call differ, so that they do not all find the same clauses.

use crate::options::Options;

/// A name, and a change to the caller's options.
type Variation = (&'static str, fn(&mut Options));

/// Engine `n` takes row `n`, counting round.
const VARIATIONS: [Variation; 8] = [
    ("as given", |_| ()),
    ("other phase", flip_phase),
    ("stable", only_stable),
    ("focused", only_focused),
    ("plain bumping", plain_bumping),
    ("other phase, plain bumping", |options| {
        [flip_phase, plain_bumping].iter().for_each(|change| change(options))
    }),
    ("stable, plain bumping", |options| {
        [only_stable, plain_bumping].iter().for_each(|change| change(options))
    }),
    ("focused, plain bumping", |options| {
        [only_focused, plain_bumping].iter().for_each(|change| change(options))
    }),
];

pub fn varied(base: &Options, number: usize) -> Options {
    let mut options = Options { seed: base.seed.wrapping_add(number as u64), ..base.clone() };
    let (_name, change) = VARIATIONS[number % VARIATIONS.len()];
    crate::support::trace!("portfolio", "engine {number} is \"{_name}\"");
    change(&mut options);
    // Look-ahead would do the same in each.
    if number > 0 {
        options.lookahead_share = 0;
    }
    options
}

fn flip_phase(options: &mut Options) {
    options.phase = !options.phase;
}

fn only_stable(options: &mut Options) {
    options.focused &= !options.stable;
}

/// Focused mode if the caller allows it, and else much local search.
fn only_focused(options: &mut Options) {
    const WALK_FACTOR: u64 = 10;
    flip_phase(options);
    options.stable &= !options.focused;
    options.walk_effort *= WALK_FACTOR;
}

fn plain_bumping(options: &mut Options) {
    options.bump_reasons = false;
}
