//! Recovers cardinality constraints by what they propagate, whatever their encoding (after Biere et al., SAT 2014).
//!
//! In such a bound, propagation makes the later literals false once enough earlier ones are true. The proof relies on that.

use std::cmp::Reverse;

use super::Bound;
use crate::cdcl::{Budget, Spent};
use crate::formula::{ClauseSet, Lit, LitTable};
use crate::structure::Snapshot;
use crate::support::List;

/// The largest k of "at most k". Each set of k literals is tried.
const MAX_MOST: usize = 4;
/// The clauses of counters and ladders are shorter than this, so a literal of a longer one is none of their own.
const PIGEON_LEN: u32 = 4;
/// Enough to find its demand, and to match it.
const WORTH_OF_GIVEN_LITERAL: u64 = 20;

pub struct Miner {
    /// For each literal, the length of its longest clause.
    longest: LitTable<u32>,
    /// For each literal, the indices of the given bounds that hold it.
    given: ClauseSet<u32>,
}

impl Miner {
    pub fn new(snapshot: &Snapshot) -> Self {
        let mut longest = LitTable::filled(snapshot.variables(), 0);
        for clause in snapshot.clauses.iter() {
            clause.iter().for_each(|&lit| longest[lit] = longest[lit].max(clause.len() as u32));
        }
        let given = ClauseSet::grouped(2 * snapshot.variables(), |add| {
            for (bound, index) in snapshot.bounds.iter().zip(0..) {
                bound.lits.iter().for_each(|lit| add(lit.0 as usize, index));
            }
        });
        Self { longest, given }
    }

    pub fn given_bounds_on(&self, lit: Lit) -> &[u32] {
        &self.given[lit.0 as usize]
    }

    /// Like [`Self::supply`], from the bounds that the caller gave: the one that has room for the fewest of its literals.
    pub fn given_supply(
        &self,
        lit: Lit,
        eligible: &dyn Fn(Lit) -> bool,
        sibling: &dyn Fn(Lit) -> bool,
        snapshot: &Snapshot,
        budget: &mut Budget,
    ) -> Result<Option<Bound>, Spent> {
        let mut best: Option<Bound> = None;
        for given in self.given_bounds_on(lit).iter().map(|&index| &snapshot.bounds[index as usize]) {
            budget.pay(given.lits.len() / 4)?;
            let lits: List<Lit> = given.lits.iter().copied().filter(|&other| eligible(other)).collect();
            let is_tighter =
                best.as_ref().is_none_or(|best| given.most * best.lits.len() < best.most * lits.len());
            if is_tighter && lits.len() > given.most && !lits.iter().all(|&other| sibling(other)) {
                best = Some(Bound { lits, most: given.most });
            }
        }
        budget.extend(best.as_ref().map_or(0, |bound| WORTH_OF_GIVEN_LITERAL * bound.lits.len() as u64));
        Ok(best)
    }

    /// The strongest bound on the negations of a clause's literals, and of others that are `eligible`.
    pub fn demand(
        &self,
        clause: &[Lit],
        eligible: &dyn Fn(Lit) -> bool,
        snapshot: &mut Snapshot,
        budget: &mut Budget,
    ) -> Result<Bound, Spent> {
        let mut bound = Bound { lits: clause.iter().map(|&lit| !lit).collect(), most: clause.len() - 1 };
        if (2..=MAX_MOST).contains(&bound.most) {
            let last = bound.lits.pop().expect("a clause has two literals");
            let mut candidates = self.excluded_by(&bound.lits, eligible, snapshot, budget)?;
            candidates.retain(|&other| other != last);
            candidates.push(last);
            grow(&mut bound, candidates, snapshot, budget)?;
        }
        Ok(bound)
    }

    /// A bound on `lit` and literals that are `eligible`, if there is one. The first of those is no `sibling`.
    pub fn supply(
        &self,
        lit: Lit,
        eligible: &dyn Fn(Lit) -> bool,
        sibling: &dyn Fn(Lit) -> bool,
        snapshot: &mut Snapshot,
        budget: &mut Budget,
    ) -> Result<Option<Bound>, Spent> {
        let eligible = &|other: Lit| self.longest[other] > 0 && eligible(other);
        let (mut seed, mut first, start) = (List::filled(1, lit), None, budget.paid());
        loop {
            let mut candidates = self.excluded_by(&seed, eligible, snapshot, budget)?;
            candidates.sort_by_key(|&other| !sibling(other));
            if let Some(&partner) = candidates.last().filter(|&&partner| !sibling(partner)) {
                // A counter's own variables would bring its clauses in as demands.
                if self.longest[partner].min(self.longest[lit]) >= PIGEON_LEN {
                    candidates.retain(|&other| self.longest[other] >= PIGEON_LEN);
                }
                let mut bound = Bound { lits: seed.clone(), most: seed.len() };
                grow(&mut bound, candidates, snapshot, budget)?;
                let is_written_out =
                    self.longest[lit] as usize <= MAX_MOST + 1 && bound.lits.len() > bound.most + 1;
                // Anything else may be a mere step of a counter, whose bound only more literals reach.
                if is_written_out || self.longest[partner] >= self.longest[lit].min(PIGEON_LEN) {
                    // Such a bound is rare and dear, so it also pays for the trials that led to it.
                    if bound.most > 1 && bound.lits.len() > 3 * bound.most {
                        budget.extend((budget.paid() - start) / 8);
                    }
                    return Ok(Some(bound));
                }
                first.get_or_insert(bound);
            }
            if seed.len() == MAX_MOST {
                return Ok(first);
            }
            let is_peer = &|other: Lit| eligible(other) && !sibling(other);
            let Some(peer) = self.peer_of(&seed, is_peer, snapshot, budget)? else { return Ok(first) };
            seed.push(peer);
        }
    }

    /// The literals that `seed` makes false, the likeliest members of a bound last.
    fn excluded_by(
        &self,
        seed: &[Lit],
        eligible: &dyn Fn(Lit) -> bool,
        snapshot: &mut Snapshot,
        budget: &mut Budget,
    ) -> Result<List<Lit>, Spent> {
        let (start, mut excluded) = (snapshot.trail().len(), List::new());
        if snapshot.assume_all(seed, budget)? {
            let implied = snapshot.trail()[start..].iter().filter(|lit| !seed.contains(lit));
            excluded.extend(implied.map(|&lit| !lit).filter(|&lit| eligible(lit)));
        }
        snapshot.retract(snapshot.base_level);
        // What came first on the trail is nearest to the seed.
        excluded.sort_by_key(|&lit| Reverse(self.longest[lit].min(PIGEON_LEN)));
        excluded.reverse();
        Ok(excluded)
    }

    /// A literal that would bring a clause which `seed` has shortened closer to propagating.
    fn peer_of(
        &self,
        seed: &[Lit],
        eligible: &dyn Fn(Lit) -> bool,
        snapshot: &mut Snapshot,
        budget: &mut Budget,
    ) -> Result<Option<Lit>, Spent> {
        const MAX_CLAUSES: usize = 64;
        const MAX_DEPTH: usize = 16;
        let start = snapshot.trail().len();
        let is_consistent = snapshot.assume_all(seed, budget)?;
        let shortened = snapshot.trail()[start..].iter().flat_map(|&lit| snapshot.clauses_with(!lit));
        let mut visited = 0;
        let shortened = shortened.inspect(|_| visited += 1).filter(|clause| clause.len() <= MAX_MOST + 1);
        let unsatisfied =
            shortened.filter(|clause| !clause.iter().any(|&lit| snapshot.is_true(lit))).take(MAX_CLAUSES);
        // Behind a counter's own variable lies an input that implies it.
        let source = |&lit: &Lit| {
            let binaries = snapshot.clauses_with(lit).take(MAX_CLAUSES).filter(|clause| clause.len() == 2);
            let mut sources = binaries.map(|clause| !clause[usize::from(clause[0] == lit)]);
            (self.longest[lit] < PIGEON_LEN).then(|| sources.find(|&other| snapshot.is_open(other))).flatten()
        };
        let open = unsatisfied.flatten().filter(|&&lit| snapshot.is_open(lit));
        let inputs = open.filter_map(|&lit| std::iter::successors(Some(!lit), source).take(MAX_DEPTH).last());
        let peer =
            inputs.filter(|&lit| eligible(lit)).min_by_key(|&lit| Reverse(self.longest[lit].min(PIGEON_LEN)));
        snapshot.retract(snapshot.base_level);
        budget.pay(MAX_CLAUSES + visited).map(|()| peer.filter(|_| is_consistent))
    }
}

/// Like [`Miner::supply`], for literals that binary clauses keep apart pair by pair.
pub fn clique(
    miner: &Miner,
    lit: Lit,
    eligible: &dyn Fn(Lit) -> bool,
    sibling: &dyn Fn(Lit) -> bool,
    snapshot: &Snapshot,
    budget: &mut Budget,
) -> Result<Option<Bound>, Spent> {
    let binaries = snapshot.clauses_with(!lit).filter(|clause| clause.len() == 2);
    let mut candidates: List<Lit> = binaries.map(|clause| !clause[usize::from(clause[0] == !lit)]).collect();
    budget.pay(1 + snapshot.occurrences(!lit).len())?;
    candidates.retain(|&other| eligible(other));
    // Literals of long clauses are the likeliest pigeons. One helper variable among them would spoil the clique.
    candidates.sort_by_key(|&other| (!sibling(other), miner.longest[other]));
    if candidates.last().is_none_or(|&partner| sibling(partner)) {
        return Ok(None);
    }
    let mut lits = List::filled(1, lit);
    while let Some(member) = candidates.pop() {
        budget.pay(candidates.len())?;
        candidates.retain(|&other| snapshot.contains(&[(!member).min(!other), (!member).max(!other)]));
        budget.extend(candidates.len() as u64);
        lits.push(member);
    }
    Ok(Some(Bound { lits, most: 1 }))
}

/// Adds `candidates` from the back, which any `most` of the bound's literals must make false.
fn grow(
    bound: &mut Bound,
    mut candidates: List<Lit>,
    snapshot: &mut Snapshot,
    budget: &mut Budget,
) -> Result<(), Spent> {
    while let Some(lit) = candidates.pop() {
        let before = budget.paid();
        if !candidates.is_empty() && snapshot.assume_all(&[lit], budget)? {
            keep_excluded(&mut candidates, &bound.lits, bound.most - 1, snapshot, budget)?;
        }
        snapshot.retract(snapshot.base_level);
        bound.lits.push(lit);
        if bound.lits.len() > bound.most + 2 && bound.lits.len() > 4 {
            budget.extend((budget.paid() - before) * 49 / 50);
        }
    }
    Ok(())
}

/// Keeps the candidates that are false whichever `count` more of `members` are true.
fn keep_excluded(
    candidates: &mut List<Lit>,
    members: &[Lit],
    count: usize,
    snapshot: &mut Snapshot,
    budget: &mut Budget,
) -> Result<(), Spent> {
    if count == 0 {
        candidates.retain(|&lit| snapshot.is_true(!lit));
        return budget.pay(candidates.len() / 8);
    }
    let level = snapshot.level();
    for (at, &member) in members.iter().enumerate().skip(count - 1) {
        if !candidates.is_empty() && snapshot.assume_all(&[member], budget)? {
            keep_excluded(candidates, &members[..at], count - 1, snapshot, budget)?;
        }
        snapshot.retract(level);
    }
    Ok(())
}
