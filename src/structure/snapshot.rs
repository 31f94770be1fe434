//! The caller's clauses under the current assumptions, in a numbering of their own.

use hashbrown::HashTable;

use crate::cdcl::{Budget, Spent};
use crate::cdcl::{Core, Kind};
use crate::circuit::{Circuit, Gates};
use crate::engine::Engine;
use crate::formula::{ClauseSet, Ext, Lit, Var, VarMap};
use crate::native::{Native, Requirement};
use crate::options::Options;
use crate::partition::Finding;
use crate::proof::{Step, Strength, Tracer};
use crate::support::{Exhausted, List, unordered_hash};

/// At most `most` of `lits` are true.
#[derive(Clone)]
pub struct Bound {
    pub lits: List<Lit>,
    pub most: usize,
}

pub struct Snapshot {
    /// Each is sorted, has two literals or more, and comes once.
    pub clauses: ClauseSet<Lit>,
    /// For each literal, the indices of its clauses.
    occurrences: ClauseSet<u32>,
    index: HashTable<u32>,
    /// The at-most constraints that the caller gave. Propagation does not see them.
    pub bounds: List<Bound>,
    /// Holds the same clauses, to propagate on. The assumptions take its levels up to `base_level`.
    core: Core,
    pub base_level: u32,
    /// The assumptions that shortened a clause. All that follows from the snapshot holds only where they do.
    pub conditions: List<Ext>,
    /// Adds the negated conditions to each step.
    pub tracer: Option<Tracer>,
}

impl Snapshot {
    /// `None` if propagation refutes the assumptions, which the search is about to see.
    /// Unless it is `merged`, it may lack equalities, and is only good for refutations.
    pub fn of(engine: &mut Engine, merged: bool, budget: &mut Budget) -> Result<Option<Self>, Spent> {
        let mut assumptions: List<Ext> = engine.assumptions().into();
        if assumptions.iter().any(|&lit| engine.root_value(lit) == Some(false)) {
            return Ok(None);
        }
        assumptions.retain(|&lit| engine.root_value(lit).is_none());
        assumptions.iter_mut().filter(|_| merged).for_each(|lit| *lit = engine.representative(*lit));
        let mut snapshot = Self::around(Core::new(Options::default()));
        let mut numbers = VarMap::default();
        let mut import = |core: &mut Core, lit: Ext| {
            let var = Var(1 + numbers.get_or_insert(lit.unsigned_abs() as u32));
            if var.0 as usize == core.variables() {
                core.new_variable(lit.unsigned_abs() as u32);
            }
            var.with_value(lit > 0)
        };
        let (core, mut given, mut clause) = (&mut snapshot.core, ClauseSet::default(), List::new());
        for lits in engine.original_clauses(merged).iter() {
            budget.pay(2 + lits.len())?;
            clause.clear();
            clause.extend(lits.iter().map(|&lit| import(core, lit)));
            given.push_slice(&clause);
            if clause.len() > 1 {
                core.add_watched(&clause, Kind::Irredundant);
            }
        }
        for Native { mut lits, requirement } in engine.natives(merged) {
            if let Requirement::AtMost(most) = requirement {
                budget.pay(2 + lits.len())?;
                let fixed = lits.iter().filter(|&&lit| engine.root_value(lit) == Some(true)).count();
                lits.retain(|&lit| engine.root_value(lit).is_none());
                let lits = lits.iter().map(|&lit| import(core, lit)).collect();
                snapshot.bounds.push(Bound { lits, most: most.saturating_sub(fixed) });
            }
        }
        let assumed: List<Lit> = assumptions.iter().map(|&lit| import(core, lit)).collect();
        for short in given.iter().filter(|clause| clause.len() < 2) {
            match *short {
                [unit] => core.fix(unit),
                _ => core.refute(),
            }
        }
        if !core.propagate_root() || !snapshot.assume_all(&assumed, budget)? {
            return Ok(None);
        }
        snapshot.base_level = snapshot.level();
        snapshot.take_open_clauses(&given, budget)?;
        snapshot.tracer = engine.log_mut().branch_off(&snapshot.conditions);
        Ok(Some(snapshot))
    }

    /// A snapshot of other clauses on the same variables, under the same conditions. Each has two literals or more.
    pub fn with_clauses(&mut self, clauses: &ClauseSet<Lit>, budget: &mut Budget) -> Result<Self, Spent> {
        let mut other = Self {
            conditions: self.conditions.clone(),
            tracer: self.tracer.as_mut().map(|tracer| tracer.branch_off(&[])),
            ..Self::around(self.core.empty_twin())
        };
        other.take_open_clauses(clauses, budget)?;
        other.clauses.iter().for_each(|clause| _ = other.core.add_watched(clause, Kind::Irredundant));
        other.core.propagate_root();
        Ok(other)
    }

    fn around(core: Core) -> Self {
        Self {
            clauses: ClauseSet::default(),
            occurrences: ClauseSet::default(),
            index: HashTable::new(),
            bounds: List::new(),
            core,
            base_level: 0,
            conditions: List::new(),
            tracer: None,
        }
    }

    fn take_open_clauses(&mut self, given: &ClauseSet<Lit>, budget: &mut Budget) -> Result<(), Spent> {
        let (mut open, mut falsified) = (List::new(), List::new());
        self.index.try_reserve(given.len(), |_| 0).unwrap_or_else(|_| Exhausted::Memory.raise());
        for clause in given.iter() {
            budget.pay(2 + clause.len() / 2)?;
            let trail = self.core.trail();
            if clause.iter().any(|&lit| trail.is_true(lit)) {
                continue;
            }
            falsified.extend(clause.iter().copied().filter(|&lit| trail.is_false(lit)));
            open.assign(clause);
            open.retain(|&lit| trail.is_open(lit));
            open.sort_unstable();
            if !self.contains(&open) {
                let Self { index, clauses, .. } = self;
                index.insert_unique(hash(&open), clauses.len() as u32, |&other| {
                    hash(&clauses[other as usize])
                });
                clauses.push_slice(&open);
            }
        }
        for Bound { lits, most } in self.bounds.iter_mut() {
            let (trail, before) = (self.core.trail(), falsified.len());
            falsified.extend(lits.iter().filter(|&&lit| trail.is_true(lit)).map(|&lit| !lit));
            // A lower bound than 0, and repeated literals, would only say more.
            *most = most.saturating_sub(falsified.len() - before);
            lits.retain(|&lit| trail.is_open(lit));
            lits.make_set();
        }
        self.bounds.retain(|bound| bound.most < bound.lits.len());
        self.occurrences = self.clauses.occurrences(self.variables());
        self.core.trace_decisions(&falsified, |core, lit| {
            if core.is_decision(lit) {
                self.conditions.push(core.log().external(lit));
            }
        });
        budget.pay(self.clauses.items().len() / 2)
    }

    /// The circuit among its clauses. The work is counted in the ticks of `engine`.
    pub fn circuit(&self, engine: &mut Engine, budget: &mut Budget) -> Result<Circuit, Spent> {
        let ticks = &mut engine.stats_mut().ticks;
        let gates = budget.read(|budget| {
            Gates::among(&self.clauses, self.variables(), ticks, budget).with_equivalences()
        })?;
        if budget.is_spent_at(*ticks) {
            Err(Spent)
        } else {
            budget.read(|_| Circuit::with_few_inputs(gates, self.core.log(), ticks))
        }
    }

    pub fn variables(&self) -> usize {
        self.core.variables()
    }

    pub fn external(&self, lit: Lit) -> Ext {
        self.core.log().external(lit)
    }

    pub fn externals(&self, lits: &[Lit]) -> List<Ext> {
        self.core.log().externals(lits)
    }

    /// Whether the sorted `clause` is one of the clauses.
    pub fn contains(&self, clause: &[Lit]) -> bool {
        self.index.find(hash(clause), |&other| self.clauses[other as usize] == *clause).is_some()
    }

    /// The indices of the clauses that hold `lit`.
    pub fn occurrences(&self, lit: Lit) -> &[u32] {
        &self.occurrences[lit.0 as usize]
    }

    pub fn clauses_with(&self, lit: Lit) -> impl Iterator<Item = &[Lit]> + Clone {
        self.occurrences(lit).iter().map(|&index| &self.clauses[index as usize])
    }

    pub fn occurs(&self, var: Var) -> bool {
        var.both().iter().any(|&lit| !self.occurrences(lit).is_empty())
    }

    pub fn level(&self) -> u32 {
        self.core.trail().level()
    }

    /// The true literals, in the order in which they became so.
    pub fn trail(&self) -> &[Lit] {
        self.core.trail().lits()
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.core.trail().is_true(lit)
    }

    pub fn is_open(&self, lit: Lit) -> bool {
        self.core.trail().is_open(lit)
    }

    /// Makes `lits` true and propagates. False after a conflict, which only [`Self::retract`] may follow.
    pub fn assume_all(&mut self, lits: &[Lit], budget: &mut Budget) -> Result<bool, Spent> {
        let before = self.trail_and_ticks();
        let is_consistent = self.core.decide_all(lits);
        budget.pay(1 + self.trail_and_ticks() - before).map(|()| is_consistent)
    }

    fn trail_and_ticks(&self) -> usize {
        self.trail().len() / 2 + self.core.stats().ticks as usize
    }

    pub fn retract(&mut self, level: u32) {
        if level < self.level() {
            self.core.retract(level);
        }
    }

    /// The tracer, if a proof was asked for. Debug builds have one anyway, to check the steps.
    pub fn written_proof(&mut self) -> Option<&mut Tracer> {
        self.tracer.as_mut().filter(|tracer| tracer.proof().strength() != Strength::Unlimited)
    }

    pub fn flush(&mut self) {
        self.tracer.iter_mut().for_each(Tracer::flush);
    }

    /// Concludes that the clauses have no model. `step` says how the proof has come by that.
    pub fn refutation(&mut self, step: Step) -> Finding {
        self.tracer.iter_mut().for_each(|tracer| tracer.record(step, []));
        self.flush();
        Finding::Refutation(self.conditions.iter().map(|lit| -lit).collect())
    }
}

fn hash(clause: &[Lit]) -> u64 {
    unordered_hash(clause.iter().map(|lit| u64::from(lit.0)))
}
