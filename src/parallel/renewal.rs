//! Keeps the helpers on the formula that the caller's engine has.
//!
//! Only that engine preprocesses and invents variables, while the helpers search. Each then goes on with a fresh
//! copy of it. So the work is done once, and all have the same variables to share clauses on.

use crate::engine::{Engine, Role};
use crate::support::{List, unless_exhausted};

/// What the calling thread knows of its helpers.
#[derive(Default)]
pub struct Renewal {
    pub helpers: List<usize>,
    /// That of the copies that they were last given.
    edition: u64,
}

impl Renewal {
    pub fn new(helpers: List<usize>, engine: &Engine) -> Self {
        Self { helpers, edition: engine.edition() }
    }

    pub fn copy_if_due(&mut self, engine: &mut Engine) -> Option<Replacements> {
        if self.helpers.is_empty() || self.edition == engine.edition() {
            return None;
        }
        self.edition = engine.edition();
        engine.stats_mut().helper_renewals += 1;
        // A helper whose copy does not fit goes on with the one that it has.
        let copy_for = |&number| Some((number, unless_exhausted(|| engine.fork(Role::Helper(number)))?));
        Some(Replacements(self.helpers.iter().filter_map(copy_for).collect()))
    }
}

/// Engines that wait for their helpers to pick them up.
#[derive(Default)]
pub struct Replacements(List<(usize, Engine)>);

impl Replacements {
    pub fn take(&mut self, helper: usize) -> Option<Engine> {
        let at = self.0.iter().position(|&(number, _)| number == helper)?;
        Some(self.0.swap_remove(at).1)
    }
}
