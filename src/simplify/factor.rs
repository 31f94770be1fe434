//! Bounded variable addition (Manthey, Heule and Biere, HVC 2012).
//!
//! Where every one of some literals occurs with every one of some rests of clauses, a new variable
//! between the two turns a product of clauses into a sum.

use std::ops::Range;

use super::{Instance, Occurrences};
use crate::cdcl::{Budget, ClauseRef, Core, Detached, Todo};
use crate::formula::{ClauseSet, Ext, Lit, LitTable, is_invented};
use crate::proof::Step;
use crate::support::List;

const MAX_LEN: usize = 5;
const TICKS_PER_SAVED_CLAUSE: u64 = 200;

/// Factors clauses wherever that saves more than `bound`, which elimination would spend to undo it.
pub fn factor(instance: &mut Detached<Instance>, bound: usize, budget: &mut Budget) {
    // A decision on a new variable could force a literal against its phase, though no clause of the caller's needs it.
    if !instance.wishes.is_empty() || !instance.core.options().invent {
        return;
    }
    let core = &mut instance.core();
    let Ok(occurrences) = budget.read(|_| Occurrences::new(core, MAX_LEN)) else { return };
    let mut factorizer = Factorizer {
        occurrences,
        in_rest: LitTable::filled(core.variables(), false),
        tally: LitTable::filled(core.variables(), 0),
        rows: List::new(),
        matches: List::new(),
    };
    let mut queue: List<Lit> = core
        .open_variables()
        .filter(|&var| core.todo(var).has(Todo::FACTOR))
        .flat_map(|var| var.both())
        .collect();
    queue.retain(|&lit| factorizer.occurrences.count(lit) > 2);
    _ = budget.read(|_| queue.sort_long_by_key(|&lit| (factorizer.occurrences.count(lit), !lit.0)));
    let mut later = List::new();
    while !budget.is_spent(&instance.core) {
        if queue.is_empty() {
            later.make_set();
            later.sort_unstable_by_key(|&lit: &Lit| (factorizer.occurrences.count(lit), !lit.0));
            std::mem::swap(&mut queue, &mut later);
        }
        let Some(lit) = queue.pop() else { break };
        instance.core.todo_mut(lit.var()).clear(Todo::FACTOR);
        if let Some(factors) = factorizer.best_factors(&mut instance.core, lit, bound, budget) {
            let before = instance.core.counts().irredundant;
            let fresh = factorizer.apply(instance, &factors);
            budget.extend(
                TICKS_PER_SAVED_CLAUSE * before.saturating_sub(instance.core.counts().irredundant) as u64,
            );
            later.extend([lit, fresh, !fresh]);
        }
    }
}

/// Undoes all factoring, by putting the `originals` in place of the irredundant clauses. Nothing may be set aside.
///
/// Resolving the added variables away instead can take exponentially many clauses.
pub fn unfactor(instance: &mut Detached<Instance>, originals: &ClauseSet<Ext>) {
    let mut clauses = ClauseSet::default();
    for original in originals.iter() {
        clauses.push(original.iter().map(|&lit| {
            let outer = instance.directory.find_or_add(lit);
            instance.activate(outer)
        }));
    }
    let mut is_needed = instance.protected_variables();
    clauses.items().iter().for_each(|lit| is_needed[lit.var()] = true);

    let core = &mut instance.core();
    let replaced: List<ClauseRef> = core.arena().irredundant().map(|(reference, _)| reference).collect();
    for clause in clauses.iter() {
        match *clause {
            [] => core.refute(),
            [unit] => core.derive_unit(unit),
            _ => _ = core.derive(Step::Add, clause),
        }
    }
    core.tick((replaced.len() + clauses.len()) as u64);
    replaced.into_iter().for_each(|reference| core.delete_clause(reference));

    let mut added: List<_> = core.open_variables().collect();
    added.retain(|&var| !is_needed[var] && is_invented(core.log().external(var.positive())));
    added.iter().for_each(|var| instance.remove(&[var.positive()], Some(&[]), &[]));
    instance.retire_removed(&added);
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
    /// Where its matches are, in the order of their factors.
    matches: Range<usize>,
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
    fn best_factors(
        &mut self,
        core: &mut Core,
        first: Lit,
        bound: usize,
        budget: &mut Budget,
    ) -> Option<List<Lit>> {
        self.find_matches(core, first, budget);
        let Self { matches, rows, tally, .. } = self;
        let mut candidates = List::new();
        for found in matches.iter() {
            candidates.extend((tally[found.factor] == 0).then_some(found.factor));
            tally[found.factor] += 1;
        }
        let mut live: List<usize> = (0..rows.len()).collect();
        let mut factors = List::from(&[first][..]);
        let (mut best_len, mut best_saving) = (0, bound as i64);
        while let Some(best) =
            (0..candidates.len()).max_by_key(|&at| (tally[candidates[at]], !candidates[at].0))
        {
            let (factor, kept_rows) = (candidates[best], tally[candidates[best]]);
            core.tick(1 + (candidates.len() + live.len()) as u64 / 4);
            if kept_rows < 2 || budget.is_spent(core) {
                break;
            }
            factors.push(candidates.swap_remove(best));
            live.retain(|&row| {
                let own = &matches[rows[row].matches.clone()];
                let stays = own.binary_search_by_key(&factor, |found| found.factor).is_ok();
                if stays {
                    rows[row].depth = factors.len();
                } else {
                    own.iter().for_each(|found| tally[found.factor] -= 1);
                }
                stays
            });
            let saving = (factors.len() as i64 - 1) * (i64::from(kept_rows) - 1) - 1;
            if saving > best_saving {
                (best_len, best_saving) = (factors.len(), saving);
            }
        }
        matches.iter().for_each(|found| tally[found.factor] = 0);
        core.tick(matches.len() as u64 / 2);
        factors.truncate(best_len);
        (best_len > 0).then_some(factors)
    }

    fn find_matches(&mut self, core: &mut Core, first: Lit, budget: &mut Budget) {
        self.occurrences.prune(core, first);
        self.rows.clear();
        self.matches.clear();
        let mut rest = List::new();
        for index in 0..self.occurrences.of(first).len() {
            let clause = self.occurrences.of(first)[index];
            rest.assign(&core.arena()[clause].lits);
            if budget.is_spent(core) {
                break;
            }
            rest.retain(|&lit| lit != first);
            let rarest =
                *rest.iter().min_by_key(|&&lit| self.occurrences.count(lit)).expect("no clause is a unit");
            self.occurrences.prune(core, rarest);
            core.tick(1 + self.occurrences.count(rarest) as u64 / 2);
            rest.iter().for_each(|&lit| self.in_rest[lit] = true);
            let (row, start) = (self.rows.len() as u32, self.matches.len());
            let mut is_repeat = false;
            for &other in self.occurrences.of(rarest) {
                let lits = &core.arena()[other].lits;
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
            self.matches[start..].sort_unstable_by_key(|found| found.factor);
            self.rows.push(Row { clause, matches: start..self.matches.len(), depth: 1 });
        }
    }

    fn apply(&mut self, instance: &mut Detached<Instance>, factors: &[Lit]) -> Lit {
        let fresh = instance.invent();
        let core = &mut instance.core();
        core.decider_mut().demote(fresh.var());
        core.stats_mut().factored += 1;
        self.occurrences.resize(core.variables());
        self.in_rest.resize(core.variables(), false);
        self.tally.resize(core.variables(), 0);
        // Both kinds of clause have the RAT property on the fresh variable, which therefore comes first.
        factors.iter().for_each(|&factor| self.occurrences.derive(core, Step::Define, &[fresh, factor]));
        let mut replaced: List<ClauseRef> = List::new();
        for row in self.rows.iter().filter(|row| row.depth >= factors.len()) {
            let rest = core.arena()[row.clause].lits.iter().copied().filter(|&lit| lit != factors[0]);
            let clause: List<Lit> = [!fresh].into_iter().chain(rest).collect();
            self.occurrences.derive(core, Step::Define, &clause);
            replaced.push(row.clause);
        }
        factors.iter().for_each(|&factor| self.in_rest[factor] = true);
        let is_replaced =
            |m: &&Match| self.rows[m.row as usize].depth >= factors.len() && self.in_rest[m.factor];
        replaced.extend(self.matches.iter().filter(is_replaced).map(|m| m.clause));
        factors.iter().for_each(|&factor| self.in_rest[factor] = false);
        core.tick(replaced.len() as u64);
        replaced.make_set();
        for clause in replaced {
            self.occurrences.uncount(&core.arena()[clause].lits);
            core.delete_clause(clause);
        }
        fresh
    }
}
