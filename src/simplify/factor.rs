//! Bounded variable addition (Manthey, Heule and Biere, HVC 2012).
//!
//! Where every one of some literals occurs with every one of some rests of clauses, a new variable
//! between the two turns a product of clauses into a sum.

use super::{Instance, Occurrences};
use crate::cdcl::{Budget, ClauseRef, Core, Todo};
use crate::formula::{Lit, LitTable};
use crate::support::List;

const MAX_LEN: usize = 5;
const TICKS_PER_SAVED_CLAUSE: u64 = 200;

/// Factors detached clauses wherever that saves more than `bound`, which elimination would spend to undo it.
pub fn factor(instance: &mut Instance, bound: usize, budget: &mut Budget) {
    let core = &mut instance.core;
    let mut factorizer = Factorizer {
        occurrences: Occurrences::new(core, MAX_LEN),
        in_rest: LitTable::filled(core.variables(), false),
        tally: LitTable::filled(core.variables(), 0),
        rows: List::new(),
        matches: List::new(),
    };
    let mut queue: List<Lit> = core
        .open_variables()
        .filter(|&var| core.todo[var].has(Todo::FACTOR))
        .flat_map(|var| var.both())
        .collect();
    queue.retain(|&lit| factorizer.occurrences.count(lit) > 2);
    queue.sort_unstable_by_key(|&lit| (factorizer.occurrences.count(lit), !lit.0));
    let mut later = List::new();
    while !budget.is_spent(&instance.core) {
        if queue.is_empty() {
            later.make_set();
            later.sort_unstable_by_key(|&lit: &Lit| (factorizer.occurrences.count(lit), !lit.0));
            std::mem::swap(&mut queue, &mut later);
        }
        let Some(lit) = queue.pop() else { break };
        instance.core.todo[lit.var()].clear(Todo::FACTOR);
        if let Some(factors) = factorizer.best_factors(&mut instance.core, lit, bound) {
            let before = instance.core.counts.irredundant;
            let fresh = factorizer.apply(instance, &factors);
            budget.extend(
                TICKS_PER_SAVED_CLAUSE * before.saturating_sub(instance.core.counts.irredundant) as u64,
            );
            later.extend([lit, fresh, !fresh]);
        }
    }
}

/// A clause that equals the clause of `row`, but with `factor` in place of the first factor.
#[derive(Clone, Copy)]
struct Match {
    factor: Lit,
    row: u32,
    clause: ClauseRef,
}

struct Row {
    clause: ClauseRef,
    /// How many of the factors chosen so far, in their order, occur with this rest.
    depth: usize,
}

struct Factorizer {
    occurrences: Occurrences,
    in_rest: LitTable<bool>,
    tally: LitTable<u32>,
    rows: List<Row>,
    matches: List<Match>,
}

impl Factorizer {
    /// Adds greedily the factor that keeps the most rows, and gives the prefix that saves the most clauses.
    fn best_factors(&mut self, core: &mut Core, first: Lit, bound: usize) -> Option<List<Lit>> {
        self.find_matches(core, first);
        let mut live = self.matches.clone();
        let mut factors = List::from(&[first][..]);
        let (mut best_len, mut best_saving) = (0, bound as i64);
        while let Some((factor, rows)) = self.most_frequent(&live).filter(|&(_, rows)| rows > 1) {
            core.stats.ticks += 1 + live.len() as u64 / 4;
            factors.push(factor);
            live.iter()
                .filter(|m| m.factor == factor)
                .for_each(|m| self.rows[m.row as usize].depth = factors.len());
            live.retain(|m| m.factor != factor && self.rows[m.row as usize].depth == factors.len());
            let saving = (factors.len() as i64 - 1) * (i64::from(rows) - 1) - 1;
            if saving > best_saving {
                (best_len, best_saving) = (factors.len(), saving);
            }
        }
        factors.truncate(best_len);
        (best_len > 0).then_some(factors)
    }

    fn find_matches(&mut self, core: &mut Core, first: Lit) {
        self.occurrences.prune(core, first);
        self.rows.clear();
        self.matches.clear();
        let mut rest = List::new();
        for index in 0..self.occurrences.of(first).len() {
            let clause = self.occurrences.of(first)[index];
            rest.assign(&core.arena[clause].lits);
            rest.retain(|&lit| lit != first);
            let rarest =
                *rest.iter().min_by_key(|&&lit| self.occurrences.count(lit)).expect("no clause is a unit");
            self.occurrences.prune(core, rarest);
            core.stats.ticks += 1 + self.occurrences.count(rarest) as u64 / 2;
            rest.iter().for_each(|&lit| self.in_rest[lit] = true);
            let (row, start) = (self.rows.len() as u32, self.matches.len());
            let mut is_repeat = false;
            for &other in self.occurrences.of(rarest) {
                let lits = &core.arena[other].lits;
                let mut extra = lits.iter().filter(|&&lit| !self.in_rest[lit]);
                if lits.len() == rest.len() + 1
                    && let (Some(&factor), None) = (extra.next(), extra.next())
                {
                    is_repeat |= factor == first && other < clause;
                    if factor.var() != first.var() && std::mem::replace(&mut self.tally[factor], 1) == 0 {
                        self.matches.push(Match { factor, row, clause: other });
                    }
                }
            }
            rest.iter().for_each(|&lit| self.in_rest[lit] = false);
            self.matches[start..].iter().for_each(|m| self.tally[m.factor] = 0);
            if is_repeat {
                self.matches.truncate(start);
            }
            self.rows.push(Row { clause, depth: 1 });
        }
    }

    fn most_frequent(&mut self, matches: &[Match]) -> Option<(Lit, u32)> {
        matches.iter().for_each(|m| self.tally[m.factor] += 1);
        let best = matches
            .iter()
            .map(|m| (m.factor, self.tally[m.factor]))
            .max_by_key(|&(lit, rows)| (rows, !lit.0));
        matches.iter().for_each(|m| self.tally[m.factor] = 0);
        best
    }

    fn apply(&mut self, instance: &mut Instance, factors: &[Lit]) -> Lit {
        let fresh = instance.invent();
        let core = &mut instance.core;
        core.decider.demote(fresh.var());
        core.stats.factored += 1;
        self.occurrences.resize(core.variables());
        self.in_rest.resize(core.variables(), false);
        self.tally.resize(core.variables(), 0);
        // Both kinds of clause have the RAT property on the fresh variable, which therefore comes first.
        factors.iter().for_each(|&factor| self.occurrences.derive(core, &[fresh, factor]));
        let mut replaced: List<ClauseRef> = List::new();
        for row in self.rows.iter().filter(|row| row.depth >= factors.len()) {
            let rest = core.arena[row.clause].lits.iter().copied().filter(|&lit| lit != factors[0]);
            let clause: List<Lit> = [!fresh].into_iter().chain(rest).collect();
            self.occurrences.derive(core, &clause);
            replaced.push(row.clause);
        }
        let is_replaced =
            |m: &&Match| self.rows[m.row as usize].depth >= factors.len() && factors.contains(&m.factor);
        replaced.extend(self.matches.iter().filter(is_replaced).map(|m| m.clause));
        replaced.make_set();
        for clause in replaced {
            self.occurrences.uncount(&core.arena[clause].lits);
            core.delete_clause(clause);
        }
        fresh
    }
}
