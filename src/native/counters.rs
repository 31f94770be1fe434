//! At-most constraints, each with a count of its true literals.

use crate::cdcl::{Core, LitLists};
use crate::formula::{ClauseSet, Lit};
use crate::support::List;

/// How often a constraint holds a literal. Merging can make that more than once.
type Weight = u32;

#[derive(Clone, Copy)]
struct Counter {
    /// How many more may become true. Negative if too many are.
    slack: i64,
    heaviest: Weight,
    is_tight: bool,
}

#[derive(Clone, Default)]
pub struct Counters {
    counters: List<Counter>,
    terms: ClauseSet<(Lit, Weight)>,
    /// For each literal, the counters that it adds to.
    occurrences: LitLists<(u32, Weight)>,
    /// The counters that have no room left for their heaviest literal, and have yet to be looked at.
    tight: List<u32>,
    implied: List<Lit>,
}

impl Counters {
    pub fn bytes(&self) -> usize {
        self.terms.bytes() + self.occurrences.bytes()
    }

    /// Only at the root. False if the constraint can no longer be broken, and so is not kept.
    pub fn add(&mut self, lits: &[Lit], most: usize, core: &Core) -> bool {
        let mut slack = most as i64 - lits.iter().filter(|&&lit| core.trail().is_true(lit)).count() as i64;
        let mut open: List<Lit> = lits.iter().copied().filter(|&lit| core.trail().is_open(lit)).collect();
        open.sort_unstable();
        let mut terms = List::new();
        for copies in open.chunk_by(|a, b| a.var() == b.var()) {
            // Of a literal and its negation, exactly one is true.
            let negative = copies.iter().filter(|lit| lit.is_negative()).count();
            let positive = copies.len() - negative;
            slack -= positive.min(negative) as i64;
            let term =
                (copies[0].var().with_value(positive > negative), positive.abs_diff(negative) as Weight);
            terms.extend((term.1 > 0).then_some(term));
        }
        if terms.iter().map(|term| i64::from(term.1)).sum::<i64>() <= slack {
            return false;
        }
        let index = self.counters.len() as u32;
        self.occurrences.resize(core.variables());
        terms.iter().for_each(|&(lit, weight)| self.occurrences.push(lit, (index, weight)));
        let heaviest = terms.iter().map(|term| term.1).max().unwrap_or(0);
        self.counters.push(Counter { slack, heaviest, is_tight: true });
        self.terms.push_slice(&terms);
        self.tight.push(index);
        true
    }

    /// Notes that `lit` has become true, or is no longer. Gives the number of its counters.
    #[inline]
    pub fn count(&mut self, lit: Lit, is_true: bool) -> usize {
        if lit.var().0 as usize >= self.occurrences.variables() {
            return 0;
        }
        for &(index, weight) in self.occurrences.of(lit) {
            let counter = &mut self.counters[index as usize];
            counter.slack += if is_true { -i64::from(weight) } else { i64::from(weight) };
            if is_true
                && counter.slack < counter.heaviest.into()
                && !std::mem::replace(&mut counter.is_tight, true)
            {
                self.tight.push(index);
            }
        }
        self.occurrences.of(lit).len()
    }

    /// Makes false the literals that have no room. If too many are true, it gives false, and leaves their negations
    /// in `causes`.
    pub fn propagate(&mut self, core: &mut Core, causes: &mut List<Lit>) -> bool {
        while let Some(&index) = self.tight.last() {
            let (counter, terms) = (&mut self.counters[index as usize], &self.terms[index as usize]);
            causes.clear();
            self.implied.clear();
            if counter.slack < counter.heaviest.into() {
                core.tick(1 + terms.len() as u64 / 8);
                for &(lit, weight) in terms {
                    causes.extend(core.trail().is_true(lit).then_some(!lit));
                    let has_no_room = core.trail().is_open(lit) && i64::from(weight) > counter.slack;
                    self.implied.extend(has_no_room.then_some(!lit));
                }
            }
            if counter.slack < 0 {
                return false;
            }
            counter.is_tight = false;
            self.tight.pop();
            core.stats_mut().at_most_propagations += self.implied.len() as u64;
            core.imply_by_causes(&self.implied, causes);
        }
        true
    }
}
