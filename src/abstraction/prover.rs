//! A second, scratch solver that settles small questions on a few variables at a time.
//!
//! It starts with the main solver's numbering, but holds only the clauses that it was handed, and searches only
//! its current domain. So a proof costs what its neighbourhood costs, whatever the size of the formula.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::cdcl::{Budget, Conflict, Core, Domain, Guide, Kind, Placement, Restarts, end_if, search};
use crate::circuit::Classes;
use crate::formula::{Lit, Var};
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
        Self::over(main.empty_twin())
    }

    pub fn over(core: Core) -> Self {
        let mut domain = Domain::default();
        domain.clear(core.variables());
        Self {
            core,
            domain,
            restarts: Restarts::default(),
            reduce_at: LEARNED_CLAUSES_KEPT,
            clause: List::new(),
        }
    }

    /// Adds a variable, which joins the domain.
    pub fn new_variable(&mut self, name: u32) -> Var {
        let var = self.core.new_variable(name);
        self.domain.make_room(self.core.variables());
        self.domain.insert(var);
        var
    }

    /// Adds a clause that follows from the proof by unit propagation.
    pub fn load(&mut self, lits: impl Iterator<Item = Lit>) {
        self.load_justified(lits, |_, _| ());
    }

    /// Adds a clause of the proof, with each literal replaced by its root.
    pub fn load_as_roots(&mut self, given: &[Lit], classes: &Classes) {
        self.load_justified(given.iter().map(|&lit| classes.root(lit)), |core, clause| {
            core.justify(clause, |why| {
                for &lit in given {
                    classes.ties(lit).collect::<List<_>>().iter().rev().for_each(|tie| why.cite(tie));
                }
                why.cite(given);
            });
        });
    }

    fn load_justified(&mut self, lits: impl Iterator<Item = Lit>, justify: impl FnOnce(&mut Core, &[Lit])) {
        let Self { core, clause, .. } = self;
        core.backtrack(0);
        core.tick(4);
        clause.clear();
        clause.extend(lits.filter(|&lit| !core.trail().is_false(lit)));
        clause.make_set();
        if !clause.iter().any(|&lit| core.trail().is_true(lit))
            && !clause.windows(2).any(|pair| pair[0] == !pair[1])
        {
            justify(core, clause);
            core.log_mut().add(clause);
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
        core.tick(domain.members().len() as u64);
        core.queue_in_order(domain.members());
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
        self.core.backtrack(0);
        self.core.set_assumption_levels(assumptions.len() as u32);
        self.restarts.reset();
        let give_up_at = self.core.stats().conflicts.saturating_add(conflicts);
        search(&mut Question { prover: self, assumptions, give_up_at, budget })
    }

    pub fn value(&self, var: Var) -> bool {
        self.core.trail().is_true(var.positive())
    }

    /// What `lit` is called in the main solver now. That may have merged and renumbered its variables.
    pub fn literal_in(&self, main: &mut Instance, lit: Lit) -> Option<Lit> {
        if lit.var() == Lit::TRUE.var() { Some(lit) } else { main.find_inner(self.core.log().external(lit)) }
    }

    /// Gives the main solver this prover's units and ticks, and equivalences that are in the proof.
    /// That must come before the prover is dropped, and takes its clauses out of the proof.
    pub fn hand_over(&mut self, main: &mut Instance, equivalences: &[[Lit; 2]]) {
        self.core.backtrack(0);
        self.core.propagate_root();
        self.core.log_mut().flush();
        main.core.stats_mut().ticks = main.core.stats().ticks.max(self.core.stats().ticks);
        if self.core.is_refuted() {
            return main.core.refute();
        }
        let units = self.core.trail().lits()[1..].iter().map(|&unit| [unit, unit]);
        for [a, b] in units.chain(equivalences.iter().flat_map(|&[a, b]| [[!a, b], [a, !b]])) {
            if let Some((a, b)) = self.literal_in(main, a).zip(self.literal_in(main, b)) {
                self.clause.assign(&[a, b]);
                main.add_implied(&mut self.clause, Kind::Irredundant);
            }
        }
        main.core.log_mut().flush();
    }
}

/// One search of a prover.
struct Question<'q, 's, 'a> {
    prover: &'q mut Prover,
    assumptions: &'q [Lit],
    /// A count of conflicts.
    give_up_at: u64,
    budget: &'q mut Budget<'s, 'a>,
}

impl Guide for Question<'_, '_, '_> {
    type Outcome = Verdict;

    fn before_propagation(&mut self) -> ControlFlow<Verdict> {
        end_if(self.prover.core.is_refuted(), Verdict::Proved)
    }

    fn propagate(&mut self) -> Option<Conflict> {
        self.prover.domain.propagate(&mut self.prover.core)
    }

    fn on_conflict(&mut self, conflict: Conflict) -> ControlFlow<Verdict> {
        let Prover { core, domain, restarts, .. } = self.prover;
        core.learn_from(conflict, restarts, Some(domain));
        Continue(())
    }

    fn on_fixpoint(&mut self) -> ControlFlow<Verdict> {
        let Prover { core, domain, restarts, reduce_at, .. } = self.prover;
        match core.place_assumption(self.assumptions) {
            Placement::Decided => return Continue(()),
            Placement::Falsified(lit) => {
                core.justify_falsified(self.assumptions, lit);
                return Break(Verdict::Proved);
            }
            Placement::Complete => {}
        }
        end_if(core.stats().conflicts >= self.give_up_at || self.budget.is_spent(core), Verdict::Undecided)?;
        if restarts.is_due(core) {
            restarts.restart(core);
        } else if core.counts().learned >= *reduce_at {
            core.reduce();
            *reduce_at = core.counts().learned + LEARNED_CLAUSES_KEPT + core.size() as usize / 16;
        } else {
            let Some(var) = domain.next_variable(core) else { return Break(Verdict::Refuted) };
            core.stats_mut().decisions += 1;
            core.decide(core.decider().phases.choose(var, false, false));
        }
        Continue(())
    }
}
