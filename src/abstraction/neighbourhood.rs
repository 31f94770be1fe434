//! Sweeping without gates: looks for equivalences and units that a few nearby clauses imply
//! (Biere, Fazekas, Fleury and Froleyks, FMCAD 2024).

use super::Candidates;
use super::prover::{Prover, Verdict};
use crate::cdcl::{Budget, Core, Todo, phase_of};
use crate::circuit::{Classes, open_clauses};
use crate::formula::{ClauseSet, Lit, Var};
use crate::simplify::{Instance, due_variables};
use crate::support::List;

const MAX_CLAUSE_LEN: usize = 32;
const CONFLICTS_PER_QUESTION: u64 = 200;
const TICKS_PER_PROOF: u64 = 20_000;
/// A flood of easy proofs does not pay for a long dry spell afterwards.
const MOST_TICKS_SAVED: u64 = 2_000_000;
/// The ticks for candidates, beside those for discovery.
const CANDIDATE_PERCENT: u64 = 50;

/// How far a neighbourhood reaches from its centre.
#[derive(Clone, Copy)]
struct Reach {
    depth: u32,
    variables: usize,
    clauses: usize,
}

const AROUND_VARIABLE: Reach = Reach { depth: 3, variables: 256, clauses: 1024 };
const AROUND_CANDIDATE: [Reach; 2] =
    [Reach { depth: 2, variables: 64, clauses: 256 }, Reach { depth: 8, variables: 1024, clauses: 8192 }];

/// Tries the open candidates, and if it may `discover`, the surroundings of one variable after another.
/// Adds what it proves, for substitution to use, and gives the number.
pub fn sweep_neighbourhoods(
    instance: &mut Instance,
    candidates: &mut Candidates,
    discover: bool,
    budget: &mut Budget,
) -> usize {
    let core = &mut instance.core;
    let Ok(mut explorer) = budget.read(|_| Explorer::new(core)) else { return 0 };
    explorer.try_candidates(candidates, budget);
    if discover {
        let mut centres = due_variables(core, Todo::SWEEP);
        centres.retain(|var| var.both().iter().all(|&lit| explorer.count(lit) > 0));
        let rank = |&var: &Var| {
            // Those with as many clauses come from all over the formula, so that a short pass sees all parts.
            (var.both().map(|lit| explorer.count(lit)).iter().sum::<usize>(), var.0.reverse_bits())
        };
        _ = budget.read(|_| centres.sort_long_by_key(rank));
        centres.reverse();
        while let Some(centre) = centres.pop().filter(|_| !budget.is_spent(&explorer.prover.core)) {
            let known = explorer.proved.len();
            if core.todo(centre).has(Todo::SWEEP) {
                core.todo_mut(centre).clear(Todo::SWEEP);
                explorer.explore(centre, budget);
            }
            // A merge brings two neighbourhoods together, and the next equivalence mostly lies close by.
            let roots = explorer.proved[known..].iter().map(|pair| explorer.classes.root(pair[1]).var());
            for root in roots.filter(|&root| root != Lit::TRUE.var()) {
                core.todo_mut(root).set(Todo::SWEEP);
                centres.push(root);
            }
        }
    }
    let found = explorer.proved.len();
    explorer.prover.hand_over(instance, &explorer.proved);
    instance.core.propagate_root();
    instance.core.stats_mut().swept += found as u64;
    found
}

struct Explorer {
    clauses: ClauseSet<Lit>,
    occurrences: ClauseSet<u32>,
    /// The last neighbourhood that each clause was in; 0 if the prover does not have it yet.
    visits: List<u32>,
    visit: u32,
    classes: Classes,
    prover: Prover,
    proved: List<[Lit; 2]>,
}

impl Explorer {
    fn new(core: &mut Core) -> Self {
        let mut clauses = ClauseSet::default();
        open_clauses(core)
            .iter()
            .filter(|lits| lits.len() <= MAX_CLAUSE_LEN)
            .for_each(|lits| clauses.push_slice(lits));
        core.tick(3 * core.size());
        Self {
            occurrences: clauses.occurrences(core.variables()),
            visits: List::filled(clauses.len(), 0),
            visit: 0,
            clauses,
            classes: Classes::new(core.variables()),
            prover: Prover::beside(core),
            proved: List::new(),
        }
    }

    fn count(&self, lit: Lit) -> usize {
        self.occurrences[lit.0 as usize].len()
    }

    /// Makes the prover's domain the variables near `centres`. A class counts as one variable.
    /// Tells whether that is all that they are connected to.
    fn gather(&mut self, centres: &[Lit], reach: Reach) -> bool {
        let Self { prover, classes, .. } = self;
        self.visit += 1;
        prover.clear_domain();
        let enter = |prover: &mut Prover, var: Var| {
            if prover.core.trail().is_open(var.positive()) && prover.domain.insert(var) {
                classes.others(var).for_each(|member| _ = prover.domain.insert(member));
            }
        };
        centres.iter().for_each(|lit| enter(prover, lit.var()));
        let (mut next, mut taken, mut room) = (0, 0, reach.variables);
        'layers: for _ in 0..reach.depth {
            let layer = next..prover.domain.members().len();
            for index in layer {
                let member = prover.domain.members()[index];
                room += usize::from(classes.root(member) != member);
                for &clause in [member, !member].iter().flat_map(|lit| &self.occurrences[lit.0 as usize]) {
                    if taken >= reach.clauses || prover.domain.members().len() >= room {
                        break 'layers;
                    }
                    prover.core.tick(1);
                    let last_visit = std::mem::replace(&mut self.visits[clause as usize], self.visit);
                    let lits = &self.clauses[clause as usize];
                    if last_visit == 0 {
                        prover.load(lits.iter().copied());
                    }
                    if last_visit != self.visit && !lits.iter().any(|&lit| prover.core.trail().is_true(lit)) {
                        lits.iter().for_each(|lit| enter(prover, lit.var()));
                        taken += 1;
                    }
                }
                next = index + 1;
            }
        }
        prover.enter_domain();
        next == prover.domain.members().len()
    }

    fn merge(&mut self, a: Lit, b: Lit, budget: &mut Budget) {
        let (staying, joining) = self.classes.by_weight(self.classes.root(a), self.classes.root(b));
        // Fixed literals need no class, as they never enter a domain.
        if staying.var() != joining.var() && staying.var() != Lit::TRUE.var() {
            self.classes.join(staying, joining, |_| ());
        }
        self.proved.push([a, b]);
        if budget.left(&self.prover.core) < MOST_TICKS_SAVED {
            budget.extend(TICKS_PER_PROOF);
        }
    }

    /// Candidates have ticks of their own, or a flood of wrong ones would leave none for discovery.
    fn try_candidates(&mut self, candidates: &mut Candidates, budget: &mut Budget) {
        let started = self.prover.core.stats().ticks;
        let mut own = budget.share(&self.prover.core, CANDIDATE_PERCENT);
        candidates.attempt(|a, b| (!own.is_spent(&self.prover.core)).then(|| self.try_pair(a, b, &mut own)));
        budget.refund(self.prover.core.stats().ticks - started);
    }

    fn try_pair(&mut self, a: Lit, b: Lit, budget: &mut Budget) -> Verdict {
        if self.classes.root(a) == self.classes.root(b) {
            return Verdict::Proved;
        }
        for reach in AROUND_CANDIDATE {
            let is_everything = self.gather(&[a, b], reach);
            match self.prover.prove_equal(a, b, CONFLICTS_PER_QUESTION, budget) {
                Verdict::Proved => {
                    self.merge(a, b, budget);
                    return Verdict::Proved;
                }
                verdict if is_everything => return verdict,
                _ => {}
            }
        }
        Verdict::Undecided
    }

    /// Collects models of the neighbourhood, each chosen to tell apart two literals that agreed so far.
    fn explore(&mut self, centre: Var, budget: &mut Budget) {
        if self.classes.root(centre.positive()).var() != centre
            || !self.prover.core.trail().is_open(centre.positive())
        {
            return;
        }
        self.gather(&[centre.positive()], AROUND_VARIABLE);
        self.shuffle_phases();
        if self.prover.refute(&[], CONFLICTS_PER_QUESTION, budget) != Verdict::Refuted {
            return;
        }
        // Each literal was true in the first model, and stands with the number of its class.
        let roots = self.prover.domain.members().iter().filter(|&&lit| self.classes.root(lit) == lit);
        let lits = roots.map(|lit| lit.var().with_value(self.prover.value(lit.var())));
        let mut lookalikes: List<(u64, Lit)> = lits.chain([Lit::TRUE]).map(|lit| (0, lit)).collect();
        lookalikes.sort_unstable();
        self.drop_flippable(&mut lookalikes);
        while let Some(index) =
            (1..lookalikes.len()).find(|&index| lookalikes[index - 1].0 == lookalikes[index].0)
        {
            let (a, b) = (lookalikes[index - 1].1, lookalikes[index].1);
            self.shuffle_phases();
            match self.prover.prove_equal(a, b, CONFLICTS_PER_QUESTION, budget) {
                Verdict::Proved => {
                    self.merge(a, b, budget);
                    lookalikes.retain(|&(_, lit)| lit != b);
                }
                Verdict::Refuted => {
                    self.drop_flippable(&mut lookalikes);
                    split_by_model(&mut lookalikes, &self.prover.core);
                    self.prover.core.tick(lookalikes.len() as u64);
                }
                Verdict::Undecided => return,
            }
        }
    }

    /// A variable that can change alone in this model is neither fixed nor equal to another.
    fn drop_flippable(&mut self, lookalikes: &mut List<(u64, Lit)>) {
        let Prover { core, .. } = &mut self.prover;
        lookalikes.retain(|&(_, lit)| {
            let holding = lit.negated_if(core.trail().is_false(lit));
            let is_needed = |&clause: &u32| {
                core.tick(1);
                self.clauses[clause as usize]
                    .iter()
                    .all(|&other| other == holding || core.trail().is_false(other))
            };
            lit == Lit::TRUE
                || self.occurrences[holding.0 as usize].iter().any(is_needed)
                || self.classes.others(lit.var()).next().is_some()
        });
    }

    fn shuffle_phases(&mut self) {
        let Prover { core, domain, .. } = &mut self.prover;
        core.backtrack(0);
        for &member in domain.members() {
            core.decider_mut().phases.saved[member.var()] = phase_of(member.negated_if(core.rng().bool()));
        }
    }
}

/// Splits each class by the values on the trail, and drops the literals that end up alone.
fn split_by_model(lookalikes: &mut List<(u64, Lit)>, core: &Core) {
    lookalikes
        .iter_mut()
        .for_each(|(class, lit)| *class = 2 * *class + u64::from(core.trail().is_false(*lit)));
    lookalikes.sort_unstable();
    let classes = lookalikes.chunk_by(|a, b| a.0 == b.0).filter(|class| class.len() > 1);
    *lookalikes = classes
        .zip(0..)
        .flat_map(|(class, number)| class.iter().map(move |&(_, lit)| (number, lit)))
        .collect();
}
