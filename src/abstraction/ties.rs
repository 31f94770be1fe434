//! Finds the *ties* of an assignment: the equivalences that it makes of the clauses, whatever wrote those.
//! It may be a guarded fact, an XNOR whose output is true, or a multiplexer whose select line is set.

use crate::cdcl::{Core, Reason, View};
use crate::circuit::{Function, Gates, UnionFind};
use crate::formula::{ClauseSet, Lit, LitTable, Var, literals};
use crate::support::List;

/// A longer clause seldom comes down to two literals, and costs much to look at.
const MAX_CLAUSE_LEN: usize = 8;
/// The most implications of a literal that are searched for a tie of two steps.
const MAX_DETOURS: usize = 4;
/// The most clauses that a literal on the way from a condition to its ties occurs in.
const MAX_USES: u32 = 12;

pub struct Ties {
    clauses: ClauseSet<Lit>,
    occurrences: ClauseSet<u32>,
    implied: ClauseSet<Lit>,
    /// How many clauses each literal is in.
    uses: LitTable<u32>,
    /// For the output of an AND of two literals, those two.
    and_inputs: LitTable<[Lit; 2]>,
    /// The clauses that have two open literals left, each after those two.
    binaries: List<([Lit; 2], u32)>,
    /// For weighing: the tied variables, with the most used of each class as its root.
    tied: UnionFind,
    /// The pairs that are equal under the assignment last looked at.
    pub pairs: List<[Lit; 2]>,
    /// How many of them look stated, as by a fact or an equality atom, and not like a constant in a datapath.
    pub stated: u64,
    /// After a probe, how much they may lead to.
    pub weight: u64,
    /// The false literals that this rests on.
    pub falsified: List<Lit>,
}

impl Ties {
    /// Needs a propagated root.
    pub fn new(core: &mut Core, gates: &Gates) -> Self {
        let mut clauses = ClauseSet::default();
        for (_, clause) in
            core.arena().irredundant().filter(|(_, clause)| clause.lits.len() <= MAX_CLAUSE_LEN)
        {
            clauses.push(clause.lits.iter().copied());
        }
        core.tick(2 * clauses.len() as u64);
        let (occurrences, implied) = (clauses.occurrences(core.variables()), gates.implied.clone());
        let mut uses = LitTable::filled(core.variables(), 0);
        for lit in literals(core.variables()) {
            uses[lit] = (occurrences[lit.0 as usize].len() + implied[(!lit).0 as usize].len()) as u32;
        }
        let mut and_inputs = LitTable::filled(core.variables(), [Lit::TRUE; 2]);
        for gate in gates.iter().filter(|gate| gate.function == Function::And && gate.inputs.len() == 2) {
            and_inputs[gate.output] = [gate.inputs[0], gate.inputs[1]];
        }
        Self {
            clauses,
            occurrences,
            implied,
            uses,
            and_inputs,
            tied: UnionFind::new(core.variables()),
            binaries: List::new(),
            pairs: List::new(),
            stated: 0,
            weight: 0,
            falsified: List::new(),
        }
    }

    /// Finds the ties of `lit` and of what the binary clauses make of it, and shows them to `visit`.
    /// That is how conditions reach their ties, and it leaves out the long cascades of a constant in a datapath.
    pub fn probe(&mut self, core: &mut Core, lit: Lit, visit: impl FnOnce(&mut Core, &Self)) {
        let (level, start) = (core.trail().level(), core.trail().len());
        if core.trail().is_open(lit) {
            core.decide(lit);
            if self.propagate_binaries(core, start) {
                self.find(core, start);
                self.weight = self.weigh();
                visit(core, self);
            }
            core.retract(level);
        }
    }

    /// False on a conflict, which is left to the search.
    fn propagate_binaries(&self, core: &mut Core, start: usize) -> bool {
        let mut next = start;
        while let Some(&lit) = core.trail().lits().get(next) {
            next += 1;
            core.tick(1 + self.implied[lit.0 as usize].len() as u64 / 16);
            for &implied in &self.implied[lit.0 as usize] {
                match core.trail().value(implied) {
                    // Such a literal is data, or else a condition that is probed in its own right.
                    0 if self.uses[implied] > MAX_USES => {}
                    // Only the first step may go from a gate's input to its output, as a select line does.
                    0 if next > start + 1 && self.and_inputs[!implied].contains(&!lit) => {}
                    0 => core.imply(implied, Reason::binary(!lit)),
                    1 => {}
                    _ => return false,
                }
            }
        }
        true
    }

    /// How much the ties may lead to. The inputs of two datapaths are both read all over, so each join of two
    /// classes counts the clauses that the less used one has beyond those of an ordinary gate.
    fn weigh(&mut self) -> u64 {
        const USUAL_CLAUSES: u32 = 16;
        let mut weight = 0;
        for index in 0..self.pairs.len() {
            let mut roots = self.pairs[index].map(|lit| {
                let var = Var(self.tied.root(lit.var().0));
                (self.uses[var.positive()] + self.uses[!var.positive()], var)
            });
            roots.sort_unstable();
            let [(uses, lighter), (_, heavier)] = roots;
            weight += if lighter == heavier { 0 } else { u64::from(uses.saturating_sub(USUAL_CLAUSES)) };
            self.tied.join(lighter.0, heavier.0);
        }
        self.pairs.iter().flatten().for_each(|lit| self.tied.separate(lit.var().0));
        weight
    }

    /// Looks at the clauses that the trail has shortened from position `start` on.
    pub fn find(&mut self, core: &mut Core, start: usize) {
        let Self { clauses, occurrences, implied, binaries, pairs, falsified, stated, and_inputs, .. } = self;
        let View { trail, ticks, .. } = core.view();
        binaries.clear();
        for &index in trail.lits()[start..].iter().flat_map(|&lit| &occurrences[(!lit).0 as usize]) {
            *ticks += 1;
            let mut left = clauses[index as usize].iter().copied().filter(|&lit| !trail.is_false(lit));
            if let (Some(a), Some(b), None) = (left.next(), left.next(), left.next())
                && trail.is_open(a)
                && trail.is_open(b)
            {
                binaries.push(([a.min(b), a.max(b)], index));
            }
        }
        binaries.sort_unstable();
        pairs.clear();
        falsified.clear();
        *stated = 0;
        for &([a, b], index) in binaries.iter() {
            let before = pairs.len();
            let implies = |from: Lit, to: Lit| implied[from.0 as usize].binary_search(&to).is_ok();
            // The gate of an AND with one true input already has the other half.
            let passes_through = implies(a, !b);
            if passes_through || binaries.binary_search_by_key(&[!a, !b], |binary| binary.0).is_ok() {
                pairs.push([a, !b]);
            } else if implied[a.0 as usize].len() <= MAX_DETOURS {
                // An XNOR made of AND gates: one of two holds, which say the opposite of both their inputs.
                let between = implied[a.0 as usize].iter().filter(|&&between| implies(between, !b));
                pairs.extend(between.map(|&between| [a, between]));
            }
            if pairs.len() > before {
                let mut causes = clauses[index as usize].iter().copied().filter(|&lit| trail.is_false(lit));
                falsified.extend(causes.clone());
                let is_computed =
                    causes.any(|lit| and_inputs[lit].iter().any(|&input| trail.is_false(input)));
                *stated += if passes_through || is_computed { 0 } else { (pairs.len() - before) as u64 };
            }
        }
        // Each was counted twice.
        *stated /= 2;
        pairs.iter_mut().for_each(|pair| *pair = pair.map(|lit| lit.negated_if(pair[0].is_negative())));
        pairs.make_set();
    }
}
