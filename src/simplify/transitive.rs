//! Transitive reduction: deletes the binary clauses that a path of other binary clauses implies
//! (Heule, Järvisalo and Biere, LPAR 2010).

use crate::cdcl::{Budget, Core};
use crate::formula::{Lit, LitTable};
use crate::support::List;

/// How many literals one source may reach, so that a few long chains do not take the whole budget.
const MAX_REACH: usize = 1000;

pub fn transitive_reduction(core: &mut Core, budget: &mut Budget) {
    let mut search =
        PathSearch { is_reached: LitTable::filled(core.variables(), false), reached: List::new() };
    let count = 2 * core.variables() as u32;
    let first = core.rng().u32(..count);
    let mut targets = List::new();
    for source in (first..count).chain(0..first).map(Lit) {
        if budget.is_spent(core) {
            return;
        }
        core.tick(1);
        targets.clear();
        targets.extend(core.watches().partners(!source).filter(|&target| core.trail().is_open(target)));
        // A target is only found redundant after the one that leads to it, hence both orders.
        for _ in 0..2 {
            if targets.len() > 1 && core.trail().is_open(source) {
                search.reduce(core, source, &mut targets);
                targets.reverse();
            }
        }
    }
}

struct PathSearch {
    is_reached: LitTable<bool>,
    reached: List<Lit>,
}

impl PathSearch {
    fn reduce(&mut self, core: &mut Core, source: Lit, targets: &mut List<Lit>) {
        targets.retain(|&target| {
            // Paths to the negated source may use the very clause in question, backwards.
            let is_implied = self.is_reached[target] && !self.is_reached[!source];
            if is_implied {
                core.stats_mut().transitive += 1;
                core.tick(2 + core.watches().of(!source).len() as u64 / 16);
                core.delete_binary(!source, target);
            } else {
                self.spread(core, source, target);
            }
            !is_implied
        });
        if self.is_reached[!source] {
            core.derive_unit(!source);
            core.propagate_root();
        }
        self.reached.iter().for_each(|&lit| self.is_reached[lit] = false);
        self.reached.clear();
    }

    fn spread(&mut self, core: &mut Core, source: Lit, target: Lit) {
        let mut next = self.reached.len();
        self.is_reached[target] = true;
        self.reached.push(target);
        while next < self.reached.len().min(MAX_REACH) {
            let lit = self.reached[next];
            next += 1;
            core.tick(1 + core.watches().of(!lit).len() as u64 / 8);
            for implied in core.watches().partners(!lit) {
                if implied != source && !std::mem::replace(&mut self.is_reached[implied], true) {
                    self.reached.push(implied);
                }
            }
        }
    }
}
