//! Copies of an engine for other workers: exact, varied, or under conditions.

use super::preprocess::Stage;
use super::{Engine, StepLimits};
use crate::formula::Ext;
use crate::options::Options;
use crate::proof::Step;

impl Engine {
    /// Whether other workers can take part in the current call.
    pub fn can_be_helped(&self) -> bool {
        !self.confinement.is_active && self.step_limits == StepLimits::NONE
    }

    /// An engine without clauses that writes to the same proof.
    pub fn sibling(&self) -> Self {
        let mut sibling = Self::with_directory(self.options().clone(), self.instance.directory.sibling());
        sibling.core_mut().log_mut().trace_to(self.core().log().sibling());
        sibling
    }

    /// A copy in the middle of the same call, which searches differently for each `number`.
    pub fn fork(&mut self, number: usize) -> Self {
        let mut copy = self.fork_under(&[]);
        copy.diverge(number);
        copy
    }

    /// A fork that does not preprocess, sweep or invent variables, since this engine does.
    pub fn fork_helper(&mut self, number: usize) -> Self {
        let mut helper = self.fork(number);
        (helper.inprocessing.stage, helper.inprocessing.is_helper) = (Stage::Start, true);
        helper.timetable.invalidate();
        helper
    }

    /// A helper is out of date once the engine that it helps has a later one.
    pub fn edition(&self) -> u64 {
        self.inprocessing.edition
    }

    /// Makes this engine search differently for each `number`, from the middle of a call on.
    pub fn diverge(&mut self, number: usize) {
        self.vary_options(&self.options().clone(), number);
        self.modes.diverge(&mut self.instance.core, number);
    }

    /// A copy in which `a` and `b` are merged. The proof has that they are equal if `condition` is true.
    pub fn fork_merging(&mut self, condition: Ext, a: Ext, b: Ext) -> Self {
        let mut copy = self.fork_under(&[condition]);
        [[-a, b], [a, -b]].iter().for_each(|tie| copy.log(Step::Add, tie));
        copy.add_fact(a, b);
        copy.clean_up();
        copy.core_mut().log_mut().flush();
        copy
    }

    /// The literals that this engine takes for granted. What it derives holds only where they do.
    pub fn conditions(&self) -> &[Ext] {
        &self.conditions
    }

    pub(super) fn fork_under(&mut self, conditions: &[Ext]) -> Self {
        let originals = std::mem::take(&mut self.originals);
        let mut copy = self.clone();
        self.originals = originals;
        if self.has_propagator() {
            // The trail holds literals that only the propagator can explain.
            copy.reset_propagator(false);
        }
        (copy.instance.sealed, copy.instance.found_equal) = (false, None);
        copy.limit_passes(u64::MAX);
        copy.core_mut().spare_irredundant(false);
        copy.conditions.extend_from_slice(conditions);
        self.core_mut().tick(copy.core().size() / 2);
        if let Some(tracer) = self.core_mut().log_mut().branch_off(conditions) {
            // Each engine deletes from the proof as it pleases, so each needs clauses of its own there.
            let core = copy.core_mut();
            core.log_mut().trace_to(Some(tracer));
            core.log_all_clauses(Step::Add);
            // The copy restores from what this engine has set aside, so that must stay.
            core.log_mut().own_set_aside(true);
            self.core_mut().log_mut().own_set_aside(false);
        }
        copy
    }

    /// Takes the options `base`, varied by `number`.
    pub fn vary_options(&mut self, base: &Options, number: usize) {
        self.set_options(Options {
            seed: base.seed.wrapping_add(number as u64),
            phase: base.phase == number.is_multiple_of(2),
            focused: base.focused && (number % 4 != 2 || !base.stable),
            stable: base.stable && (number % 4 != 3 || !base.focused),
            bump_reasons: base.bump_reasons && number % 8 < 4,
            walk_effort: base.walk_effort * if number % 4 == 3 { 10 } else { 1 },
            lookahead_share: if number == 0 { base.lookahead_share } else { 0 },
            ..base.clone()
        });
    }

    /// Drops an engine whose work was cut off in the middle of a step. Its clauses stay in the proof.
    pub fn discard(mut self) {
        self.core_mut().log_mut().trace_to(None);
    }
}
