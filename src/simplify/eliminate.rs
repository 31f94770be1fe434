//! Bounded variable elimination (Eén and Biere, SAT 2005).

use super::{Instance, Occurrences};
use crate::cdcl::{Budget, ClauseRef, Core, Detached, Heap, Todo, View};
use crate::circuit::{Definitions, Polarity};
use crate::formula::{ClauseSet, Lit, LitTable, Var, VarTable};
use crate::proof::Step;
use crate::support::List;

const MAX_OCCURRENCES: usize = 2000;
const MAX_RESOLVENT_LEN: usize = 100;
const HUGE_CLAUSE_LEN: usize = 1000;

/// Replaces variables by the resolvents of their clauses, where that adds at most `bound` clauses.
/// Gives the number eliminated.
pub fn eliminate(instance: &mut Detached<Instance>, bound: usize, budget: &mut Budget) -> usize {
    let protected = instance.protected_variables();
    let core = &mut instance.core();
    let Ok(occurrences) = budget.read(|_| Occurrences::new(core, usize::MAX)) else { return 0 };
    let mut eliminator = Eliminator {
        occurrences,
        schedule: Heap::default(),
        protected,
        definitions: Definitions::new(core.variables()),
        in_resolvent: LitTable::filled(core.variables(), false),
        sides: Default::default(),
        resolvent: List::new(),
        resolvents: ClauseSet::default(),
        parents: List::new(),
        bound,
    };
    eliminator.schedule.resize(core.variables());
    // Each variable of a huge clause would look through all of it, only to find its resolvents too long.
    for (_, clause) in core.arena().irredundant().filter(|(_, clause)| clause.lits.len() > HUGE_CLAUSE_LEN) {
        clause
            .lits
            .iter()
            .for_each(|&lit| eliminator.protected[lit.var()] |= eliminator.occurrences.count(!lit) > 0);
    }
    _ = budget.read(|_| core.open_variables().for_each(|var| eliminator.reschedule(core, var)));

    let mut eliminated = List::new();
    while !budget.is_spent(&instance.core) {
        let Some(var) = eliminator.schedule.pop() else { break };
        instance.core.todo_mut(var).clear(Todo::ELIMINATE);
        if instance.core.trail().is_open(var.positive()) && eliminator.resolve(&mut instance.core, var) {
            eliminator.replace_by_resolvents(instance, var);
            eliminated.push(var);
        }
    }
    instance.retire_removed(&eliminated);
    instance.core.stats_mut().eliminated += eliminated.len() as u64;
    eliminated.len()
}

/// Whether any variable has changed since its last attempt.
pub fn has_candidates(instance: &mut Instance) -> bool {
    let protected = instance.protected_variables();
    instance.core.open_variables().any(|var| instance.core.todo(var).has(Todo::ELIMINATE) && !protected[var])
}

struct Eliminator {
    occurrences: Occurrences,
    /// The candidates, cheapest first.
    schedule: Heap,
    /// Also holds the variables that are eliminated already.
    protected: VarTable<bool>,
    definitions: Definitions,
    in_resolvent: LitTable<bool>,
    /// The clauses of the candidate's positive and negative literal.
    sides: [Polarity; 2],
    resolvent: List<Lit>,
    resolvents: ClauseSet<Lit>,
    parents: List<[ClauseRef; 2]>,
    bound: usize,
}

impl Eliminator {
    fn reschedule(&mut self, core: &Core, var: Var) {
        if core.todo(var).has(Todo::ELIMINATE) && !self.protected[var] {
            let [positive, negative] = var.both().map(|lit| self.occurrences.count(lit) as f64);
            self.schedule.set_score(var, -(positive * negative + positive + negative));
            self.schedule.insert(var);
        }
    }

    /// Computes the resolvents on `var`, and tells whether they are few and short enough.
    fn resolve(&mut self, core: &mut Core, var: Var) -> bool {
        let [positive, negative] = var.both().map(|lit| self.occurrences.count(lit));
        if positive > 0 && negative > 0 && positive + negative > MAX_OCCURRENCES {
            return false;
        }
        for (side, lit) in var.both().into_iter().enumerate() {
            self.gather(core, side, lit);
        }
        let limit = self.sides[0].clauses.len() + self.sides[1].clauses.len() + self.bound;
        let is_defined = core.options().gates && self.definitions.find(core, var, &mut self.sides);
        self.resolvents.clear();
        self.parents.clear();
        for index in 0..self.sides[0].clauses.len() {
            // Two clauses outside a definition give a resolvent that the other resolvents imply.
            let outside = is_defined && index >= self.sides[0].defining;
            let partners = if outside { self.sides[1].defining } else { self.sides[1].clauses.len() };
            if !self.resolve_clause(core, var, self.sides[0].clauses[index], partners, limit) {
                return false;
            }
        }
        true
    }

    fn gather(&mut self, core: &mut Core, side: usize, lit: Lit) {
        self.occurrences.prune(core, lit);
        let mut clauses = std::mem::take(&mut self.sides[side].clauses);
        clauses.assign(self.occurrences.of(lit));
        core.tick(1 + clauses.len() as u64);
        clauses.retain(|&clause| {
            let is_satisfied = core.arena()[clause].lits.iter().any(|&lit| core.trail().is_true(lit));
            if is_satisfied {
                self.occurrences.uncount(&core.arena()[clause].lits);
                core.delete_clause(clause);
            }
            !is_satisfied
        });
        self.sides[side] = Polarity { clauses, defining: 0 };
    }

    fn resolve_clause(
        &mut self,
        core: &mut Core,
        var: Var,
        clause: ClauseRef,
        partners: usize,
        limit: usize,
    ) -> bool {
        let Self { resolvent, resolvents, parents, in_resolvent, sides, .. } = self;
        let View { trail, arena, ticks, .. } = core.view();
        let is_kept = |lit: &Lit| lit.var() != var && !trail.is_false(*lit);
        resolvent.clear();
        resolvent.extend(arena[clause].lits.iter().copied().filter(is_kept));
        resolvent.iter().for_each(|&lit| in_resolvent[lit] = true);
        let own = resolvent.len();
        let fits = sides[1].clauses[..partners].iter().all(|&partner| {
            *ticks += 1;
            let lits = &arena[partner].lits;
            if lits.iter().any(|&lit| in_resolvent[!lit]) {
                return true;
            }
            resolvent.truncate(own);
            resolvent.extend(lits.iter().copied().filter(|lit| is_kept(lit) && !in_resolvent[*lit]));
            resolvents.push_slice(resolvent);
            parents.push([clause, partner]);
            resolvents.len() <= limit && resolvent.len() <= MAX_RESOLVENT_LEN
        });
        resolvent[..own].iter().for_each(|&lit| in_resolvent[lit] = false);
        fits
    }

    fn replace_by_resolvents(&mut self, instance: &mut Detached<Instance>, var: Var) {
        let core = &mut instance.core();
        for (resolvent, parents) in self.resolvents.iter().zip(&self.parents) {
            core.justify(resolvent, |why| parents.iter().for_each(|&parent| why.cite_clause(parent)));
            match *resolvent {
                [] => core.refute(),
                [unit] => core.derive_unit(unit),
                _ => self.occurrences.derive(core, Step::Add, resolvent),
            }
        }
        core.tick(self.resolvents.items().len() as u64);
        let mut neighbours = std::mem::take(&mut self.resolvent);
        neighbours.clear();
        for &clause in self.sides.iter().flat_map(|side| &side.clauses) {
            self.occurrences.uncount(&core.arena()[clause].lits);
            neighbours.extend_from_slice(&core.arena()[clause].lits);
        }
        // The literal of this side is true only where one of its clauses needs it.
        let deciding = match core.decider().phases.forced[var] {
            0 if self.sides[0].clauses.len() == self.sides[1].clauses.len() => {
                usize::from(core.options().phase)
            }
            0 => usize::from(self.sides[1].clauses.len() < self.sides[0].clauses.len()),
            phase => usize::from(phase > 0),
        };
        instance.remove(
            &[var.both()[deciding]],
            Some(&self.sides[deciding].clauses),
            &self.sides[1 - deciding].clauses,
        );
        self.protected[var] = true;
        neighbours.iter().for_each(|lit| self.reschedule(&instance.core, lit.var()));
        self.resolvent = neighbours;
    }
}
