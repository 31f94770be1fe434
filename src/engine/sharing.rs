//! What passes between engines: copies, learned clauses, and the evidence for an answer.

use super::assumptions::Placed;
use super::{Engine, Host, Outcome};
use crate::cdcl::Kind;
use crate::formula::{Ext, Lit, is_invented, variables};
use crate::options::Options;
use crate::proof::{Step, Tracer};
use crate::support::List;

/// A true model meets a few conflicts, on invented variables. One that meets more is of no use.
const MAX_CONFLICTS_TO_CONCLUDE: u64 = 1000;

/// A host that never stops the search and listens to nothing.
impl Host for () {
    fn should_stop(&mut self, _ticks: u64) -> bool {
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
        sibling.core_mut().log.trace_to(self.core().log.proof().cloned().map(Tracer::new));
        sibling
    }

    /// A copy in the middle of the same call, which searches differently for each `number`.
    pub fn fork(&mut self, number: usize) -> Self {
        let mut copy = self.fork_under(None);
        copy.diverge(number);
        copy
    }

    /// Makes this engine search differently for each `number`, from the middle of a call on.
    pub fn diverge(&mut self, number: usize) {
        self.vary_options(&self.options().clone(), number);
        self.modes.diverge(&mut self.instance.core, number);
    }

    /// A copy in which `a` and `b` are merged. The proof has that they are equal if `condition` is true.
    pub fn fork_merging(&mut self, condition: Ext, a: Ext, b: Ext) -> Self {
        let mut copy = self.fork_under(Some(condition));
        [[-a, b], [a, -b]].iter().for_each(|tie| copy.log(Step::Add, tie));
        copy.add_fact(a, b);
        copy.clean_up();
        copy.core_mut().log.flush();
        copy
    }

    /// The literals that this engine takes for granted. What it derives holds only where they do.
    pub fn conditions(&self) -> &[Ext] {
        &self.conditions
    }

    fn fork_under(&mut self, condition: Option<Ext>) -> Self {
        let mut copy = self.clone();
        (copy.instance.sealed, copy.instance.found_equal) = (false, None);
        copy.conditions.extend(condition);
        self.core_mut().stats.ticks += self.core().size() / 2;
        if let Some(mut tracer) = self.core_mut().log.branch_off() {
            condition.into_iter().for_each(|condition| tracer.assume(condition));
            // Each engine deletes from the proof as it pleases, so each needs clauses of its own there.
            let core = copy.core_mut();
            core.log.trace_to(Some(tracer));
            core.log_all_clauses(Step::Add);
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

    /// Adds for good a clause that the proof has elsewhere, with a copy there that this engine may delete.
    pub fn add_derived(&mut self, lits: &[Ext]) {
        self.log(Step::Add, lits);
        self.add_clause(lits);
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
        let clash = lits.iter().any(|&lit| core.trail.root_value(lit) < 0)
            || lits.windows(2).any(|pair| pair[0] == !pair[1]);
        (!clash).then(|| lits.iter().map(|&lit| core.log.external(lit)).collect())
    }

    /// The caller's variables that are in the search and not fixed.
    pub fn open_caller_variables(&self) -> List<Ext> {
        let core = self.core();
        let open = variables(core.variables()).filter(|var| core.trail.root_value(var.positive()) == 0);
        open.map(|var| core.log.external(var.positive())).filter(|&name| !is_invented(name)).collect()
    }

    /// The true literal of each of `variables` in the model just found.
    pub fn model_of(&mut self, variables: &[Ext]) -> List<Ext> {
        variables
            .iter()
            .map(|&var| if self.instance.peek_value(var) == Some(true) { var } else { -var })
            .collect()
    }

    pub fn negated_core(&mut self) -> List<Ext> {
        self.failed().iter().map(|lit| -lit).collect()
    }

    /// Reaches the answer that another worker found: its model is decided literal by literal, and its
    /// refutation has been added as a clause. So the answer is checked, and is read as any other.
    /// `None` if the evidence leads nowhere, and the search must go on.
    pub fn conclude(&mut self, host: &mut dyn Host, model: &[Ext]) -> Option<Outcome> {
        let guide: List<Lit> = model.iter().filter_map(|&lit| self.instance.find_inner(lit)).collect();
        for conflicts in 0..MAX_CONFLICTS_TO_CONCLUDE {
            if !self.place_assumptions() {
                return Some(Outcome::Unsatisfiable);
            } else if conflicts > 0 && host.should_stop(0) {
                return Some(Outcome::Stopped);
            }
            let mut guide = guide.iter();
            let conflict = loop {
                let core = &mut self.instance.core;
                if let Some(conflict) = core.propagate() {
                    break conflict;
                } else if let Some(&lit) = guide.find(|&&lit| core.trail.is_open(lit)) {
                    core.trail.decide(lit);
                } else if !self.decide() {
                    return Some(Outcome::Satisfiable);
                }
            };
            self.core_mut().resolve_conflict(conflict);
        }
        None
    }

    /// Brings the trail to just the assumptions, propagated. False if they fail.
    pub fn place_assumptions(&mut self) -> bool {
        let core = &mut self.instance.core;
        core.resume();
        core.backtrack(core.assumption_levels);
        while !core.is_refuted() {
            if let Some(conflict) = core.propagate() {
                core.resolve_conflict(conflict);
                continue;
            }
            match self.assumptions.place_next(core) {
                Some(Placed::Decided) => {}
                Some(Placed::Falsified(_)) => return false,
                None => return true,
            }
        }
        false
    }

    /// The assumptions that gave `lits` their values.
    pub fn assumptions_behind(&mut self, lits: &[Lit]) -> List<Ext> {
        let mut behind = List::new();
        self.assumptions.trace(&mut self.instance.core, lits, &mut behind);
        behind
    }
}
