//! Finds the literals that the binary clauses alone force (Froleyks, Yu and Biere, FMCAD 2023).
//!
//! A probe that survives on binary clauses cannot clash with a later one, so its implications stay and
//! a whole round costs one traversal of the implication graph.

use crate::cdcl::{Budget, Core, Todo};
use crate::formula::{Lit, LitTable};
use crate::support::List;

const MAX_ROUNDS: usize = 100;

pub fn backbone(core: &mut Core, budget: &mut Budget) {
    let mut candidates: List<Lit> =
        super::due_variables(core, Todo::BACKBONE).iter().flat_map(|var| var.both()).collect();
    let mut graph = Traversal { parents: LitTable::filled(core.variables(), None), reached: List::new() };
    for _ in 0..MAX_ROUNDS {
        // A candidate that an earlier probe made false has to wait for the next round.
        candidates.retain(|&lit| {
            if budget.is_spent(core) || graph.has(!lit) {
                return true;
            }
            core.tick(1);
            core.todo_mut(lit.var()).clear(Todo::BACKBONE);
            if core.trail().is_open(lit)
                && !graph.has(lit)
                && let Some(failed) = graph.probe(core, lit)
            {
                core.stats_mut().backbone_units += 1;
                core.derive_unit(!failed);
                core.propagate_root();
            }
            false
        });
        if candidates.is_empty() || budget.is_spent(core) {
            return;
        }
        core.tick(candidates.len() as u64 / 8);
        graph.forget_from(0);
    }
}

struct Traversal {
    /// For each reached literal, where in `reached` the one that implied it is.
    parents: LitTable<Option<u32>>,
    reached: List<Lit>,
}

impl Traversal {
    fn has(&self, lit: Lit) -> bool {
        self.parents[lit].is_some()
    }

    fn forget_from(&mut self, start: usize) {
        self.reached[start..].iter().for_each(|&lit| self.parents[lit] = None);
        self.reached.truncate(start);
    }

    /// Follows the implications of `probe`. If they clash, gives the last literal that implies both sides.
    fn probe(&mut self, core: &mut Core, probe: Lit) -> Option<Lit> {
        let start = self.reached.len();
        self.parents[probe] = Some(start as u32);
        self.reached.push(probe);
        let mut next = start;
        while let Some(&lit) = self.reached.get(next) {
            core.tick(1 + core.watches().of(!lit).len() as u64 / 16);
            for index in 0..core.watches().of(!lit).len() {
                let watch = core.watches().of(!lit)[index];
                let implied = watch.blocker();
                if !watch.is_binary() || !core.trail().is_open(implied) {
                    continue;
                } else if let Some(other) = self.parents[!implied] {
                    // New units can add no binary clause, so both sides stem from this probe.
                    let ancestor = self.common_ancestor(next as u32, other);
                    let failed = self.reached[ancestor as usize];
                    core.justify(&[!failed], |why| {
                        let paths =
                            [next as u32, self.position_of(!implied)].map(|end| self.path(ancestor, end));
                        paths
                            .iter()
                            .flat_map(|path| path.windows(2).rev())
                            .for_each(|step| why.cite(&[step[0], !step[1]]));
                        why.cite(&[!lit, implied]);
                    });
                    self.forget_from(start);
                    return Some(failed);
                }
                if !self.has(implied) {
                    self.parents[implied] = Some(next as u32);
                    self.reached.push(implied);
                }
            }
            next += 1;
        }
        None
    }

    fn common_ancestor(&self, mut a: u32, mut b: u32) -> u32 {
        while a != b {
            let later = if a > b { &mut a } else { &mut b };
            *later = self.parents[self.reached[*later as usize]].expect("reached literals have parents");
        }
        a
    }

    fn position_of(&self, lit: Lit) -> u32 {
        self.reached.iter().rposition(|&other| other == lit).expect("the literal was reached") as u32
    }

    /// The literals from the one at `end` back to the one at `ancestor`.
    fn path(&self, ancestor: u32, end: u32) -> List<Lit> {
        let parent = |&at: &u32| self.parents[self.reached[at as usize]].filter(|_| at > ancestor);
        std::iter::successors(Some(end), parent).map(|at| self.reached[at as usize]).collect()
    }
}
