//! Vivification: falsifies a clause literal by literal, to see how little of it is needed
//! (Piette, Hamadi and Saïs, ECAI 2008; Luo et al., IJCAI 2017).

use std::cmp::Reverse;

use bumpalo::Bump;

use crate::cdcl::{Budget, Cause, Clause, ClauseRef, Conflict, Core, Mode, Reason};
use crate::formula::{Lit, LitTable};
use crate::support::{Exhausted, List};

/// Vivifies the three tiers of learned clauses and then the irredundant ones, each on a share of the budget.
pub fn vivify(core: &mut Core, budget: &mut Budget) {
    let [tier1, tier2] = core.tiers().bounds(Mode::Focused);
    let tier2 = tier2.max(tier1 + 1);
    for (glues, percent) in [(0..=tier1, 30), (tier1 + 1..=tier2, 43), (tier2 + 1..=u32::MAX, 25)] {
        let is_in_tier = |clause: &Clause| clause.is_learned() && glues.contains(&clause.glue());
        vivify_tier(core, is_in_tier, &mut budget.share(core, percent));
    }
    vivify_tier(core, |clause| !clause.is_learned(), budget);
}

fn vivify_tier(core: &mut Core, is_in_tier: impl Fn(&Clause) -> bool, budget: &mut Budget) {
    if budget.is_spent(core) {
        return;
    }
    let mut vivifier = Vivifier {
        counts: LitTable::filled(core.variables(), 0),
        in_clause: LitTable::filled(core.variables(), false),
        lits: List::new(),
        start: List::new(),
        decisions: List::new(),
    };
    let schedule = budget.read(|budget| vivifier.schedule(core, is_in_tier, budget.left(core)));
    for clause in schedule.unwrap_or_default() {
        if budget.is_spent(core) {
            break;
        }
        core.set_awaits_vivification(clause, false);
        vivifier.vivify(core, clause);
    }
    core.retract(0);
}

/// What falsifying the literals of a clause led to.
#[derive(Clone, Copy)]
enum Vivified {
    Conflict(Conflict),
    /// One of its literals became true.
    Implied(Lit),
    AllFalse,
}

struct Vivifier {
    counts: LitTable<u32>,
    in_clause: LitTable<bool>,
    lits: List<Lit>,
    start: List<Lit>,
    decisions: List<Lit>,
}

impl Vivifier {
    /// Orders the candidates so that neighbours start with the same literals and share decisions.
    /// Those that the last pass did not reach come first.
    fn schedule(
        &mut self,
        core: &mut Core,
        is_in_tier: impl Fn(&Clause) -> bool,
        ticks: u64,
    ) -> List<ClauseRef> {
        const PREFIX: usize = 4;
        const LEAST_TICKS_PER_CLAUSE: u64 = 32;
        let mut clauses = List::new();
        for (reference, clause) in core.arena().iter().filter(|(_, clause)| is_in_tier(clause)) {
            clause.lits.iter().for_each(|&lit| self.counts[lit] += 1);
            clauses.push(reference);
        }
        if !clauses.iter().any(|&clause| core.arena()[clause].awaits_vivification()) {
            clauses.iter().for_each(|&clause| core.set_awaits_vivification(clause, true));
        }
        let reachable = (ticks / LEAST_TICKS_PER_CLAUSE) as usize + 1;
        if clauses.len() > reachable {
            clauses.select_nth_unstable_by_key(reachable, |&clause| {
                (!core.arena()[clause].awaits_vivification(), clause)
            });
            clauses.truncate(reachable);
        }
        let scratch = Bump::new();
        let keyed = clauses.iter().map(|&clause| {
            self.sort_literals(&core.arena()[clause].lits);
            let prefix =
                scratch.try_alloc_slice_fill_iter(self.lits.iter().take(PREFIX).map(|&lit| self.rank(lit)));
            (
                !core.arena()[clause].awaits_vivification(),
                &*prefix.unwrap_or_else(|_| Exhausted::Memory.raise()),
                clause,
            )
        });
        let mut keyed: List<_> = keyed.collect();
        keyed.sort_unstable();
        core.tick(2 * clauses.len() as u64);
        keyed.iter().map(|&(.., clause)| clause).collect()
    }

    fn rank(&self, lit: Lit) -> u64 {
        u64::from(!self.counts[lit]) << 32 | u64::from(lit.0)
    }

    fn sort_literals(&mut self, lits: &[Lit]) {
        let mut sorted = std::mem::take(&mut self.lits);
        sorted.assign(lits);
        sorted.sort_unstable_by_key(|&lit| self.rank(lit));
        self.lits = sorted;
    }

    fn vivify(&mut self, core: &mut Core, clause: ClauseRef) {
        core.tick(2);
        self.sort_literals(&core.arena()[clause].lits);
        if self.lits.iter().any(|&lit| core.trail().root_value(lit) > 0) {
            return core.delete_clause(clause);
        }
        let implies =
            |lit: &&Lit| core.trail().is_true(**lit) && core.trail().reason_of(**lit) == Reason::long(clause);
        if let Some(&implied) = self.lits.iter().find(implies) {
            core.retract(core.trail().level_of(implied) - 1);
        }
        let outcome = self.falsify(core, clause);
        let used_learned = self.trace(core, outcome);
        let level = core.trail().level();
        let is_learned = core.arena()[clause].is_learned();
        let subsuming = self.subsuming(core, outcome);
        let is_shorter = self.decisions.len() < self.lits.len();
        core.justify_if(
            is_shorter,
            || self.decisions.iter().map(|&decision| !decision),
            |why| match outcome {
                Vivified::Conflict(conflict) => why.cite_conflict(conflict),
                Vivified::Implied(lit) => why.cite_reason(lit),
                Vivified::AllFalse => why.cite_clause(clause),
            },
        );
        if let Vivified::Conflict(_) = outcome {
            core.retract(level - 1);
        }
        if let Some(subsuming) = subsuming {
            if let (Conflict::Long(other), false) = (subsuming, is_learned) {
                core.make_irredundant(other);
            }
            core.stats_mut().subsumed += 1;
            return core.delete_clause(clause);
        }
        let is_redundant = match outcome {
            Vivified::Implied(_) if is_learned => true,
            Vivified::Implied(_) | Vivified::Conflict(_) => !is_learned && !used_learned,
            Vivified::AllFalse => false,
        };
        if is_shorter {
            self.strengthen(core, clause);
        } else if is_redundant {
            core.stats_mut().vivified += 1;
            core.delete_clause(clause);
        } else if let Vivified::AllFalse = outcome {
            self.try_without_last(core, clause);
        }
    }

    /// Decides the negations of the literals in turn, on top of the levels that already match.
    fn falsify(&mut self, core: &mut Core, clause: ClauseRef) -> Vivified {
        let mut level = 0;
        for &lit in &self.lits {
            if !core.trail().is_open(lit) && core.trail().level_of(lit) <= level {
                if core.trail().is_true(lit) {
                    return Vivified::Implied(lit);
                }
                continue;
            }
            level += 1;
            if level <= core.trail().level() && core.trail().decision(level) == !lit {
                continue;
            }
            core.retract(level - 1);
            core.decide(!lit);
            if let Some(conflict) = core.propagate_filtered(clause) {
                return Vivified::Conflict(conflict);
            }
        }
        Vivified::AllFalse
    }

    /// Collects the negations of the literals that the outcome needed. Tells whether it used a learned clause.
    fn trace(&mut self, core: &mut Core, outcome: Vivified) -> bool {
        let mut used_learned =
            matches!(outcome, Vivified::Conflict(Conflict::Long(c)) if core.arena()[c].is_learned());
        self.start.assign(match &outcome {
            Vivified::Conflict(conflict) => core.conflict_lits(conflict),
            Vivified::Implied(lit) => std::slice::from_ref(lit),
            Vivified::AllFalse => &self.lits,
        });
        self.decisions.clear();
        let mut steps = 0;
        core.trace_decisions(&self.start, |core, lit| match core.trail().reason_of(lit).cause() {
            Cause::None => self.decisions.push(lit),
            Cause::Binary(_) => {}
            Cause::Long(reason) => {
                used_learned |= core.arena()[reason].is_learned();
                steps += 1;
            }
        });
        core.tick(steps);
        if let Vivified::Implied(lit) = outcome {
            self.decisions.push(!lit);
        }
        used_learned
    }

    /// The clause behind the outcome, if all its literals are in the candidate.
    fn subsuming(&mut self, core: &Core, outcome: Vivified) -> Option<Conflict> {
        let witness = match outcome {
            Vivified::Conflict(conflict) => conflict,
            Vivified::Implied(lit) => match core.trail().reason_of(lit).cause() {
                Cause::Binary(other) => Conflict::Binary([lit, other]),
                Cause::Long(reason) => Conflict::Long(reason),
                Cause::None => return None,
            },
            Vivified::AllFalse => return None,
        };
        self.lits.iter().for_each(|&lit| self.in_clause[lit] = true);
        let is_subset = core.conflict_lits(&witness).iter().all(|&lit| self.in_clause[lit]);
        self.lits.iter().for_each(|&lit| self.in_clause[lit] = false);
        is_subset.then_some(witness)
    }

    /// With the others false, the clause makes its last literal true. If that fails, the literal can go.
    fn try_without_last(&mut self, core: &mut Core, clause: ClauseRef) {
        let last = self.lits[self.lits.len() - 1];
        let level = core.trail().level_of(last) - 1;
        core.retract(level);
        core.decide(last);
        let conflict = core.propagate_filtered(clause);
        if let Some(conflict) = conflict {
            core.justify(&self.lits[..self.lits.len() - 1], |why| {
                why.cite_clause(clause);
                why.cite_conflict(conflict);
            });
        }
        core.retract(level);
        if conflict.is_some() {
            self.decisions.retain(|&decision| decision != !last);
            self.strengthen(core, clause);
        }
    }

    /// Replaces the clause by the negations of `decisions`.
    fn strengthen(&mut self, core: &mut Core, clause: ClauseRef) {
        core.stats_mut().vivified += 1;
        self.lits.clear();
        self.lits.extend(self.decisions.iter().map(|&decision| !decision));
        // Literals that were opened again still know their old levels.
        self.lits.sort_unstable_by_key(|&lit| Reverse(core.trail().level_of(lit)));
        if let [_, second, ..] = self.lits[..] {
            core.retract(core.trail().level_of(second) - 1);
            core.strengthen(clause, &self.lits);
            if core.arena()[clause].is_learned() || self.lits.len() == 2 {
                let glue = core.arena()[clause].glue();
                core.log_mut().offer(&self.lits, glue);
            }
        } else {
            core.retract(0);
            core.shorten_to_unit(clause, self.lits.first().copied());
            core.propagate_root();
        }
    }
}
