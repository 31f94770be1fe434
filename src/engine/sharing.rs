//! What passes between engines: copies, learned clauses, and the evidence for an answer.

use super::assumptions::Placed;
use super::{Engine, Host, Outcome};
use crate::cdcl::Kind;
use crate::formula::{Ext, Lit, is_invented};
use crate::options::Options;
use crate::support::List;

/// A host that never stops the search and listens to nothing.
impl Host for () {
    fn should_stop(&mut self) -> bool {
        false
    }
}

impl Engine {
    /// Passes what was learned and found equal on to the host.
    #[inline]
    pub(super) fn report(&mut self, host: &mut dyn Host) {
        let batch = &mut self.instance.core.log.outbox.batch;
        if !batch.is_empty() {
            batch.iter().for_each(|(clause, glue)| host.learned(clause, glue));
            batch.clear();
        }
        if let Some(found) = &mut self.instance.found_equal {
            found.iter().for_each(|&[a, b]| host.found_equal(a, b));
            found.clear();
        }
    }

    /// Whether other workers can take part in the current call.
    pub fn can_be_helped(&self) -> bool {
        !self.is_confined && !self.has_propagator()
    }

    /// The highest glue that is worth sharing.
    pub fn shared_glue(&self) -> u32 {
        let core = self.core();
        core.tiers.bounds(core.decider.mode())[1].min(core.options.share_glue as u32)
    }

    /// An engine without clauses that writes to the same proof.
    pub fn sibling(&self) -> Self {
        let mut sibling = Self::with_directory(self.options().clone(), self.instance.directory.sibling());
        sibling.core_mut().log.trace_to(self.core().log.proof().cloned());
        sibling
    }

    /// A copy in the middle of the same call, which searches differently for each `number`.
    pub fn fork(&mut self, number: usize) -> Self {
        self.core_mut().log.flush();
        let mut copy = self.clone();
        (copy.instance.sealed, copy.instance.found_equal) = (false, None);
        copy.take_options_of(self, number);
        copy.modes.diverge(&mut copy.instance.core, number);
        if let Some(proof) = self.core().log.proof() {
            // Each engine deletes from the proof as it pleases, so each needs clauses of its own there.
            let core = copy.core_mut();
            core.log.trace_to(Some(proof.clone()));
            core.watches.binaries().for_each(|binary| core.log.add(&binary));
            core.arena.iter().for_each(|(_, clause)| core.log.add(&clause.lits));
            core.log.flush();
        }
        copy
    }

    /// Takes the options of `leader`, varied by `number`.
    pub fn take_options_of(&mut self, leader: &Self, number: usize) {
        let base = leader.options();
        self.set_options(Options {
            seed: base.seed.wrapping_add(number as u64),
            phase: base.phase == (number % 2 == 0),
            focused: base.focused && (number % 4 != 2 || !base.stable),
            stable: base.stable && (number % 4 != 3 || !base.focused),
            bump_reasons: base.bump_reasons && number % 8 < 4,
            ..base.clone()
        });
    }

    /// Adds a clause that another worker derived, unless one of its variables has left this search.
    pub fn add_learned(&mut self, lits: &[Ext], glue: u32) {
        let inner: Option<List<Lit>> = lits.iter().map(|&lit| self.instance.find_inner(lit)).collect();
        if let Some(mut clause) = inner {
            self.core_mut().stats.imported += 1;
            self.instance.add_implied(&mut clause, Kind::Learned { glue });
        }
    }

    /// Makes `lit` the saved phase of its variable, if that is in the search.
    pub fn suggest_phase(&mut self, lit: Ext) {
        if let Some(inner) = self.instance.find_inner(lit) {
            self.core_mut().decider.phases.prefer(inner);
        }
    }

    pub fn assumptions(&self) -> &[Ext] {
        self.assumptions.external()
    }

    /// The assumptions that the root leaves open, as this search names them. `None` if they clash.
    pub fn open_assumptions(&self) -> Option<List<Ext>> {
        let core = self.core();
        let mut lits = List::from(self.assumptions.inner());
        lits.retain(|&lit| core.trail.root_value(lit) <= 0);
        lits.make_set();
        let clash = lits.iter().any(|&lit| core.trail.root_value(lit) < 0) || lits.windows(2).any(|pair| pair[0] == !pair[1]);
        (!clash).then(|| lits.iter().map(|&lit| core.log.external(lit)).collect())
    }

    /// The caller's variables that are in the search and not fixed.
    pub fn open_caller_variables(&self) -> List<Ext> {
        let core = self.core();
        let open = crate::formula::variables(core.variables()).filter(|var| core.trail.root_value(var.positive()) == 0);
        open.map(|var| core.log.external(var.positive())).filter(|&name| !is_invented(name)).collect()
    }

    /// The true literal of each of `variables` in the model just found.
    pub fn model_of(&mut self, variables: &[Ext]) -> List<Ext> {
        variables.iter().map(|&var| if self.instance.peek_value(var) == Some(true) { var } else { -var }).collect()
    }

    pub fn negated_core(&mut self) -> List<Ext> {
        self.failed().iter().map(|lit| -lit).collect()
    }

    /// Reaches the answer that another worker found: its model is decided literal by literal, and its
    /// refutation has been added as a clause. So the answer is checked, and is read as any other.
    pub fn conclude(&mut self, model: &[Ext]) -> Outcome {
        let guide: List<Lit> = model.iter().filter_map(|&lit| self.instance.find_inner(lit)).collect();
        let core = &mut self.instance.core;
        core.backtrack(core.assumption_levels);
        let mut next = 0;
        while !self.core().is_refuted() {
            let core = &mut self.instance.core;
            if let Some(conflict) = core.propagate() {
                core.resolve_conflict(conflict);
                next = 0;
            } else if let Some(placed) = self.assumptions.place_next(core) {
                if let Placed::Falsified(_) = placed {
                    break;
                }
            } else if let Some(offset) = guide[next..].iter().position(|&lit| core.trail.is_open(lit)) {
                next += offset;
                core.trail.decide(guide[next]);
            } else if self.decide() {
                next = guide.len();
            } else {
                return Outcome::Satisfiable;
            }
        }
        Outcome::Unsatisfiable
    }
}
