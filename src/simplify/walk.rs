//! Local search in the manner of probSAT (Balint and Schöning, SAT 2012), to improve the saved phases.

use crate::cdcl::{Budget, Core};
use crate::circuit::open_clauses;
use crate::formula::{ClauseSet, Lit, LitTable, literals};
use crate::support::{List, checkpoint_at};

/// Flips from the saved phases on and saves the best assignment seen. Values on the trail stay as they are.
/// Tells whether that assignment is a model.
pub fn walk(core: &mut Core, budget: &mut Budget) -> bool {
    core.stats_mut().walks += 1;
    let Ok(mut walker) = budget.read(|_| Walker::new(core)) else { return false };
    let mut best = walker.is_true.clone();
    let mut fewest_broken = walker.broken.len();
    // The flips since `best`, so that a new best costs no pass over the variables.
    let mut flips = List::new();
    while !walker.broken.is_empty() && !budget.is_spent(core) {
        let lit = walker.pick(core);
        walker.flip(core, lit);
        core.stats_mut().flips += 1;
        if flips.len() <= core.variables() {
            flips.push(lit);
        }
        if walker.broken.len() < fewest_broken {
            fewest_broken = walker.broken.len();
            if flips.len() > core.variables() {
                best = walker.is_true.clone();
            } else {
                flips.iter().for_each(|&lit| (best[lit], best[!lit]) = (true, false));
            }
            flips.clear();
        }
    }
    literals(core.variables()).filter(|&lit| best[lit]).for_each(|lit| core.decider_mut().phases.prefer(lit));
    fewest_broken == 0
}

#[derive(Clone, Copy, Default)]
struct Counter {
    true_literals: u32,
    /// The XOR of the true literals: the only one, while there is only one.
    critical: u32,
}

struct Walker {
    clauses: ClauseSet<Lit>,
    occurrences: ClauseSet<u32>,
    counters: List<Counter>,
    /// For a true literal, how many clauses it alone satisfies.
    breaks: LitTable<u32>,
    /// Holds every false clause, and where in that list each one is.
    broken: List<u32>,
    positions: List<u32>,
    is_true: LitTable<bool>,
    /// The chance of a flip by the number of clauses it breaks, unnormalised.
    weights: [f64; 64],
}

impl Walker {
    fn new(core: &mut Core) -> Self {
        let clauses = open_clauses(core);
        let occurrences = clauses.occurrences(core.variables());
        let mut is_true = LitTable::filled(core.variables(), false);
        core.open_variables()
            .for_each(|var| is_true[core.decider().phases.choose(var, false, core.options().phase)] = true);
        // Longer clauses call for a greedier walk; every other walk tries the base for short ones.
        let mean_len = clauses.items().len() as f64 / clauses.len().max(1) as f64;
        let base = if core.stats().walks % 2 == 1 { libm::exp(0.32 * mean_len).clamp(2.0, 7.4) } else { 2.0 };
        let mut walker = Self {
            counters: List::filled(clauses.len(), Counter::default()),
            breaks: LitTable::filled(core.variables(), 0),
            broken: List::new(),
            positions: List::filled(clauses.len(), 0),
            weights: std::array::from_fn(|breaks| base.powi(-(breaks as i32))),
            clauses,
            occurrences,
            is_true,
        };
        for index in 0..walker.clauses.len() {
            checkpoint_at(index as u32);
            let mut counter = Counter::default();
            for lit in walker.clauses[index].iter().filter(|&&lit| walker.is_true[lit]) {
                counter =
                    Counter { true_literals: counter.true_literals + 1, critical: counter.critical ^ lit.0 };
            }
            walker.counters[index] = counter;
            walker.account_for_few_true(index as u32);
        }
        core.tick(2 * core.size());
        walker
    }

    /// A literal of a random false clause, the likelier the fewer clauses its flip breaks.
    fn pick(&mut self, core: &mut Core) -> Lit {
        let clause = &self.clauses[self.broken[core.rng().usize(..self.broken.len())] as usize];
        let weight = |lit: Lit| self.weights[(self.breaks[!lit] as usize).min(self.weights.len() - 1)];
        let mut rest = core.rng().f64() * clause.iter().map(|&lit| weight(lit)).sum::<f64>();
        core.tick(2 + clause.len() as u64 / 4);
        let is_hit = |lit: &Lit| {
            rest -= weight(*lit);
            rest <= 0.0
        };
        clause.iter().copied().find(is_hit).unwrap_or(clause[0])
    }

    fn flip(&mut self, core: &mut Core, lit: Lit) {
        (self.is_true[lit], self.is_true[!lit]) = (true, false);
        let occurrences = std::mem::take(&mut self.occurrences);
        let [gaining, losing] = [lit, !lit].map(|lit| &occurrences[lit.0 as usize]);
        core.tick((gaining.len() + losing.len()) as u64 / 3);
        for &index in gaining {
            let counter = &mut self.counters[index as usize];
            match counter.true_literals {
                0 => {
                    self.breaks[lit] += 1;
                    let position = self.positions[index as usize];
                    self.positions[self.broken[self.broken.len() - 1] as usize] = position;
                    self.broken.swap_remove(position as usize);
                }
                1 => self.breaks[Lit(counter.critical)] -= 1,
                _ => {}
            }
            *counter =
                Counter { true_literals: counter.true_literals + 1, critical: counter.critical ^ lit.0 };
        }
        self.breaks[!lit] = 0;
        for &index in losing {
            let counter = &mut self.counters[index as usize];
            *counter =
                Counter { true_literals: counter.true_literals - 1, critical: counter.critical ^ (!lit).0 };
            self.account_for_few_true(index);
        }
        self.occurrences = occurrences;
    }

    /// Notes a clause that has just come down to one true literal, or none.
    #[inline(always)]
    fn account_for_few_true(&mut self, index: u32) {
        let counter = self.counters[index as usize];
        match counter.true_literals {
            0 => {
                self.positions[index as usize] = self.broken.len() as u32;
                self.broken.push(index);
            }
            1 => self.breaks[Lit(counter.critical)] += 1,
            _ => {}
        }
    }
}
