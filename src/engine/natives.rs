//! An engine's XORs and at-most constraints: how they come, follow the passes, go, and become clauses.

use super::{Engine, Host};
use crate::formula::{ClauseSet, Ext, Lit, Var, XOR_PIECE_LEN, encode_at_most, encode_xor};
use crate::native::{Admission, Enforced, Enforcer, Native, Requirement};
use crate::proof::Step;
use crate::simplify::remove_free_xors;
use crate::statistics::Statistics;
use crate::support::List;

/// A look for free XORs takes about a tick for each clause and literal. This keeps it below a tenth of the search.
const TICKS_PER_CLAUSE_BETWEEN_LOOKS: u64 = 16;
/// XORs that the clauses imply have so many conflicts, or ticks of elimination, to show that they add anything.
const TRIAL_CONFLICTS: u64 = 2000;
const TRIAL_TICKS: u64 = 4_000_000;
/// They pay if elimination implies so many literals for each conflict.
const LEAST_PROPAGATIONS_PER_CONFLICT: f64 = 0.5;

#[derive(Clone, Default)]
pub struct Natives {
    enforcer: Enforcer,
    /// How many of the instance's constraints the enforcer has, and their variables and the compactions at the time.
    admitted: usize,
    variables: List<Var>,
    compactions: u64,
    /// The ticks of search at the last look for free XORs, and the looks in a row that have found none.
    last_look: u64,
    fruitless_looks: u32,
    trial: Trial,
    /// The variables that the clauses of constraints have needed. No caller can name them, so they are in every domain.
    pub links: List<Ext>,
}

/// What elimination has done since it was last judged.
#[derive(Clone, Copy, Default)]
struct Trial {
    ticks: u64,
    /// The counts at the start.
    conflicts: u64,
    propagations: u64,
    /// The literals that it implied for each conflict in the last trial. `None` before the first has ended.
    outcome: Option<f64>,
}

impl Natives {
    /// For an engine whose statistics start from zero again.
    pub fn reset_counts(&mut self) {
        (self.last_look, self.trial) = Default::default();
    }

    pub fn bytes(&self) -> usize {
        self.enforcer.bytes()
    }

    pub fn literals(&self) -> usize {
        self.variables.len()
    }

    /// Makes the next propagation start from the instance's list.
    fn start_over(&mut self) {
        (self.enforcer, self.admitted, self.variables) = Default::default();
    }
}

impl Trial {
    /// Tells whether one has ended, without the rows having paid.
    fn has_failed(&mut self, stats: &Statistics) -> bool {
        let conflicts = stats.conflicts - self.conflicts;
        if conflicts < TRIAL_CONFLICTS && self.ticks < TRIAL_TICKS {
            return false;
        }
        let outcome = (stats.parity_propagations - self.propagations) as f64 / (conflicts + 1) as f64;
        let (conflicts, propagations) = (stats.conflicts, stats.parity_propagations);
        *self = Self { ticks: 0, conflicts, propagations, outcome: Some(outcome) };
        outcome < LEAST_PROPAGATIONS_PER_CONFLICT
    }
}

impl Engine {
    pub fn add_native(&mut self, constraint: &Native<Ext>) {
        self.leave_model();
        let outer = constraint.renamed(|lit| self.instance.mention(lit));
        outer.lits.iter().for_each(|&lit| _ = self.instance.activate(lit));
        self.instance.natives.push(outer);
        self.natives.fruitless_looks = 0;
        self.enforce_memory_limit();
    }

    #[inline(always)]
    pub fn has_natives(&self) -> bool {
        !self.instance.natives.is_empty()
    }

    /// Whether the clauses alone say less than the formula does.
    pub fn has_hidden_constraints(&self) -> bool {
        self.has_propagator() || self.has_hidden_natives()
    }

    pub fn has_hidden_natives(&self) -> bool {
        self.instance.natives.iter().any(|native| native.requirement != Requirement::ImpliedOdd)
    }

    /// Its constraints, in terms of today's roots if they are to be `merged`.
    pub fn natives(&mut self, merged: bool) -> List<Native<Ext>> {
        let directory = &mut self.instance.directory;
        let mut name = |lit| {
            let root = if merged { directory.root(lit) } else { lit };
            directory.external(root)
        };
        self.instance.natives.iter().map(|native| native.renamed(&mut name)).collect()
    }

    /// The literals that elimination has lately implied for each conflict. `None` while it is too early to say.
    pub fn propagations_per_conflict(&self) -> Option<f64> {
        self.natives.trial.outcome
    }

    /// Takes one step: admits a new constraint, or else lets all of them propagate. Needs the clauses propagated.
    #[inline(never)]
    pub(super) fn enforce_natives(&mut self) -> Enforced {
        if self.natives.admitted < self.instance.natives.len() {
            self.admit_next();
            return Enforced::Changed;
        }
        let (Natives { enforcer, trial, .. }, core) = (&mut self.natives, &mut self.instance.core);
        let start = core.stats().ticks;
        let enforced = enforcer.enforce(core);
        trial.ticks += core.stats().ticks - start;
        if matches!(enforced, Enforced::Nothing) && trial.has_failed(core.stats()) && self.drop_implied_xors()
        {
            return Enforced::Changed;
        }
        enforced
    }

    /// Leaves to the clauses what they imply anyway. Tells whether there was any.
    #[inline]
    pub(super) fn drop_implied_xors(&mut self) -> bool {
        let count = self.instance.natives.len();
        self.instance.natives.retain(|native| native.requirement != Requirement::ImpliedOdd);
        if self.instance.natives.len() < count {
            self.natives.start_over();
        }
        self.instance.natives.len() < count
    }

    fn admit_next(&mut self) {
        let (index, instance) = (self.natives.admitted, &mut self.instance);
        instance.core.backtrack(0);
        let inner: Native<Lit> = instance.natives[index].clone().renamed(|lit| instance.activate(lit));
        if index == 0 {
            self.natives.compactions = instance.core.stats().compactions;
        }
        let admission = self.natives.enforcer.add(&inner, &mut instance.core);
        if admission == Admission::Enforced {
            let open = inner.lits.iter().filter(|&&lit| instance.core.trail().is_open(lit));
            self.natives.variables.extend(open.map(|lit| lit.var()));
            self.natives.admitted += 1;
            self.enforce_memory_limit();
            return;
        }
        let dropped = instance.natives.swap_remove(index).renamed(|lit| instance.directory.external(lit));
        if admission == Admission::Refused {
            self.replace_by_clauses(&dropped);
        }
    }

    /// After passes, which may have merged or renumbered the variables.
    pub(super) fn refresh_natives(&mut self) {
        let core = self.core();
        if core.stats().compactions != self.natives.compactions
            || self.natives.variables.iter().any(|&var| core.log().name(var).is_none())
        {
            self.natives.start_over();
        }
    }

    /// Sets the free XORs aside, if search has paid for a look.
    pub(super) fn look_for_free_xors(&mut self, host: &mut dyn Host) {
        const MOST_DOUBLINGS: u32 = 6;
        let (natives, now) = (&self.natives, self.core().search_ticks());
        let cost = self.core().size() + natives.literals() as u64;
        if now - natives.last_look < (TICKS_PER_CLAUSE_BETWEEN_LOOKS * cost) << natives.fruitless_looks {
            return;
        }
        let mut has_found = false;
        if self.instance.natives.iter().any(|native| native.requirement == Requirement::Odd) {
            _ = self.at_root(host, |stay| {
                stay.substitute_facts();
                let instance = &mut stay.engine.instance;
                let is_ready =
                    instance.unsubstituted == 0 && instance.core.is_attached() && !instance.core.is_refuted();
                has_found = is_ready && remove_free_xors(instance);
            });
        }
        if has_found {
            self.natives.start_over();
        }
        self.natives.last_look = now;
        self.natives.fruitless_looks =
            if has_found { 0 } else { MOST_DOUBLINGS.min(self.natives.fruitless_looks + 1) };
    }

    /// The clauses that say the same as `constraint`. An XOR is cut into pieces of `piece_len` literals.
    pub fn clauses_of(&mut self, constraint: &Native<Ext>, piece_len: usize) -> ClauseSet<Ext> {
        let mut clauses = ClauseSet::default();
        let mut link = || {
            let link = self.instance.directory.invent();
            self.natives.links.push(link);
            link
        };
        let mut keep = |clause: &[Ext]| clauses.push_slice(clause);
        match constraint.requirement {
            Requirement::Odd => encode_xor(&constraint.lits, piece_len, link, keep),
            Requirement::ImpliedOdd => {}
            Requirement::AtMost(most) => encode_at_most(&constraint.lits, most, &mut link, &mut keep),
        }
        clauses
    }

    pub fn links(&self) -> &[Ext] {
        &self.natives.links
    }

    fn replace_by_clauses(&mut self, constraint: &Native<Ext>) {
        for clause in self.clauses_of(constraint, XOR_PIECE_LEN).iter() {
            self.log(Step::Entailed, clause);
            self.add_clause(clause);
        }
    }

    /// Turns all constraints into clauses, for whoever takes the formula away. XORs that were set aside come too.
    pub(super) fn write_natives_out(&mut self) {
        let removed = &self.instance.removed;
        let set_aside = removed.latest_first().into_iter().filter(|&group| removed.xor_of(group).is_some());
        let witnesses: List<_> = set_aside.map(|group| removed.witnesses(group)[0]).collect();
        witnesses.into_iter().for_each(|lit| _ = self.instance.activate(lit));
        let natives = self.natives(true);
        self.instance.natives.clear();
        self.natives.start_over();
        natives.iter().for_each(|native| self.replace_by_clauses(native));
    }
}
