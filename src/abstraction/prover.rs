//! A second, scratch solver that settles small questions on a few variables at a time.
//!
//! It starts with the main solver's numbering, but holds only the clauses that it was handed, and searches only
//! its current domain. So a proof costs what its neighbourhood costs, whatever the size of the formula.

use crate::cdcl::{Budget, Core, Domain, Kind, Mode, Restarts};
use crate::formula::{Lit, Var};
use crate::proof::Step;
use crate::simplify::Instance;
use crate::support::List;

const LEARNED_CLAUSES_KEPT: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    /// The trail holds a counterexample for the domain.
    Refuted,
    Undecided,
}

pub struct Prover {
    pub core: Core,
    pub domain: Domain,
    restarts: Restarts,
    reduce_at: usize,
    clause: List<Lit>,
}

impl Prover {
    /// Its ticks go on from those of `main`, so that one budget serves both.
    pub fn beside(main: &mut Core) -> Self {
        let mut domain = Domain::default();
        domain.clear(main.variables());
        Self {
            core: main.empty_twin(),
            domain,
            restarts: Restarts::default(),
            reduce_at: LEARNED_CLAUSES_KEPT,
            clause: List::new(),
        }
    }

    /// Adds a clause that follows from the proof by unit propagation.
    pub fn load(&mut self, lits: impl Iterator<Item = Lit>) {
        let Self { core, clause, .. } = self;
        core.backtrack(0);
        core.stats.ticks += 4;
        clause.clear();
        clause.extend(lits.filter(|&lit| !core.trail.is_false(lit)));
        clause.make_set();
        if !clause.iter().any(|&lit| core.trail.is_true(lit))
            && !clause.windows(2).any(|pair| pair[0] == !pair[1])
        {
            core.log.add(clause);
            core.add_clause(clause, Kind::Irredundant);
        }
    }

    pub fn clear_domain(&mut self) {
        self.core.backtrack(0);
        self.domain.clear(self.core.variables());
    }

    /// Makes the domain the variables to decide, in the order in which they were inserted.
    pub fn enter_domain(&mut self) {
        let Self { core, domain, .. } = self;
        core.backtrack(0);
        core.stats.ticks += domain.members().len() as u64;
        for lit in domain.members().iter().rev().filter(|lit| lit.var() != Lit::TRUE.var()) {
            core.decider.queue.move_to_front(lit.var(), &core.trail);
        }
    }

    /// Splits on `a` and `b` being opposite. If both ways fail, their equivalence is added.
    pub fn prove_equal(&mut self, a: Lit, b: Lit, conflicts: u64, budget: &mut Budget) -> Verdict {
        for opposite in [[a, !b], [!a, b]] {
            match self.refute(&opposite, conflicts, budget) {
                Verdict::Proved => self.load(opposite.into_iter().map(|lit| !lit)),
                other => return other,
            }
        }
        self.core.propagate_root();
        Verdict::Proved
    }

    /// Tries to show that the assumptions cannot all hold.
    pub fn refute(&mut self, assumptions: &[Lit], conflicts: u64, budget: &mut Budget) -> Verdict {
        let core = &mut self.core;
        core.backtrack(0);
        core.assumption_levels = assumptions.len() as u32;
        let give_up_at = core.stats.conflicts + conflicts;
        self.restarts.reset();
        while !core.is_refuted() {
            if let Some(conflict) = self.domain.propagate(core) {
                let fixed = core.stats.fixed;
                if let Some(glue) = core.resolve_conflict(conflict) {
                    self.restarts.count_conflict(Mode::Focused, glue);
                }
                if core.stats.fixed > fixed {
                    core.backtrack(0);
                }
            } else if let Some(&lit) = assumptions.get(core.trail.level() as usize) {
                match core.trail.value(lit) {
                    0 => core.trail.decide(lit),
                    1 => core.trail.open_level(),
                    _ => break,
                }
            } else if core.stats.conflicts >= give_up_at || budget.is_spent(core) {
                return Verdict::Undecided;
            } else if self.restarts.is_due(core) {
                self.restarts.restart(core);
            } else if core.counts.learned >= self.reduce_at {
                core.reduce();
                self.reduce_at = core.counts.learned + LEARNED_CLAUSES_KEPT + core.size() as usize / 16;
            } else if let Some(var) = self.domain.next_variable(core) {
                core.stats.decisions += 1;
                core.trail.decide(core.decider.phases.choose(var, false, false));
            } else {
                return Verdict::Refuted;
            }
        }
        Verdict::Proved
    }

    pub fn value(&self, var: Var) -> bool {
        self.core.trail.is_true(var.positive())
    }

    /// What `lit` is called in the main solver now. That may have merged and renumbered its variables.
    pub fn literal_in(&self, main: &mut Instance, lit: Lit) -> Option<Lit> {
        if lit.var() == Lit::TRUE.var() { Some(lit) } else { main.find_inner(self.core.log.external(lit)) }
    }

    /// Gives the main solver this prover's units and ticks, and equivalences that are in the proof.
    pub fn hand_over(&mut self, main: &mut Instance, equivalences: &[[Lit; 2]]) {
        self.core.backtrack(0);
        self.core.propagate_root();
        self.core.log.flush();
        main.core.stats.ticks = main.core.stats.ticks.max(self.core.stats.ticks);
        if self.core.is_refuted() {
            return main.core.refute();
        }
        let units = self.core.trail.lits()[1..].iter().map(|&unit| [unit, unit]);
        for [a, b] in units.chain(equivalences.iter().flat_map(|&[a, b]| [[!a, b], [a, !b]])) {
            if let Some((a, b)) = self.literal_in(main, a).zip(self.literal_in(main, b)) {
                self.clause.assign(&[a, b]);
                main.add_implied(&mut self.clause, Kind::Irredundant);
            }
        }
        main.core.log.flush();
    }

    /// Takes its clauses out of the proof, which must come after [`Self::hand_over`].
    pub fn dissolve(mut self) {
        self.core.log_all_clauses(Step::Delete);
    }
}
