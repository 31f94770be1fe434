//! Matches demands to supplies by augmenting paths. Both are only recovered once the matching gets to them.

use super::bounds::clique;
use super::{Bound, Miner, SupplySource};
use crate::cdcl::{Budget, Spent};
use crate::formula::{Lit, LitTable};
use crate::structure::Snapshot;
use crate::support::{Fifo, List};

/// A literal joins one demand to at most one supply.
#[derive(Clone, Copy, Default)]
struct Edge {
    demand: Option<u32>,
    supply: Option<u32>,
    is_matched: bool,
}

/// What demands true literals: a clause, or a bound that the caller gave on their negations. Each by its index.
#[derive(Clone, Copy)]
pub enum Demand {
    Clause(u32),
    Given(u32),
}

struct MatchedBound {
    /// For a demand, it is on the negations of the literals.
    bound: Bound,
    matched: usize,
    /// The last search that came here, and by which literal.
    search: u32,
    entry: Lit,
}

pub struct Matching<'m> {
    miner: &'m Miner,
    reach: SupplySource,
    edges: LitTable<Edge>,
    demands: List<MatchedBound>,
    supplies: List<MatchedBound>,
    search: u32,
    /// The clauses, and then the given bounds, that have been a demand. Starting from one again would lead the same way.
    was_demand: List<bool>,
    pub cardinalities: u64,
}

impl Demand {
    fn position(self, snapshot: &Snapshot) -> usize {
        match self {
            Self::Clause(index) => index as usize,
            Self::Given(index) => snapshot.clauses.len() + index as usize,
        }
    }
}

impl<'m> Matching<'m> {
    pub fn new(snapshot: &Snapshot, miner: &'m Miner, reach: SupplySource) -> Self {
        Self {
            miner,
            reach,
            edges: LitTable::filled(snapshot.variables(), Edge::default()),
            demands: List::new(),
            supplies: List::new(),
            search: 0,
            was_demand: List::filled(snapshot.clauses.len() + snapshot.bounds.len(), false),
            cardinalities: 0,
        }
    }

    /// Matches `start` and all demands that compete with it. Tells whether that fails.
    pub fn find_excess(
        &mut self,
        start: Demand,
        snapshot: &mut Snapshot,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        if self.was_demand[start.position(snapshot)] {
            return Ok(false);
        }
        for node in std::mem::take(&mut self.demands).into_iter().chain(std::mem::take(&mut self.supplies)) {
            node.bound
                .lits
                .iter()
                .flat_map(|lit| lit.var().both())
                .for_each(|lit| self.edges[lit] = Edge::default());
        }
        self.add_demand(start, snapshot, budget)?;
        let mut next = 0;
        while let Some(MatchedBound { bound, .. }) = self.demands.get(next) {
            let (needed, lits) = (bound.lits.len() - bound.most, bound.lits.clone());
            for &negated in &lits {
                if self.edges[!negated].supply.is_none() {
                    self.add_supply(!negated, snapshot, budget)?;
                }
            }
            for _ in 0..needed {
                if !self.augment(next as u32, budget)? {
                    return Ok(true);
                }
            }
            next += 1;
        }
        Ok(false)
    }

    /// The demands and supplies that made the matching fail.
    pub fn excess(&self) -> List<&Bound> {
        let reached = self.demands.iter().chain(&self.supplies).filter(|node| node.search == self.search);
        reached.map(|node| &node.bound).collect()
    }

    fn add_demand(
        &mut self,
        demand: Demand,
        snapshot: &mut Snapshot,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (lits, bound): (List<Lit>, Bound) = match demand {
            Demand::Clause(index) => {
                let lits = List::from(&snapshot.clauses[index as usize]);
                let bound =
                    self.miner.demand(&lits, &|lit| self.edges[!lit].demand.is_none(), snapshot, budget)?;
                (lits, bound)
            }
            Demand::Given(index) => {
                let bound = snapshot.bounds[index as usize].clone();
                (bound.lits.iter().map(|&lit| !lit).collect(), bound)
            }
        };
        bound.lits.iter().for_each(|&lit| self.edges[!lit].demand = Some(self.demands.len() as u32));
        self.was_demand[demand.position(snapshot)] = true;
        if bound.lits.len() > lits.len() {
            self.cardinalities += 1;
            let own = self.edges[lits[0]].demand;
            for &index in bound.lits.iter().flat_map(|&lit| snapshot.occurrences(!lit)) {
                self.was_demand[index as usize] |=
                    snapshot.clauses[index as usize].iter().all(|&lit| self.edges[lit].demand == own);
            }
        }
        self.demands.push(MatchedBound { bound, matched: 0, search: 0, entry: Lit::TRUE });
        budget.pay(lits.len())
    }

    /// Adds the supply of `lit`, if it has one, and the demands of the other literals in that.
    fn add_supply(&mut self, lit: Lit, snapshot: &mut Snapshot, budget: &mut Budget) -> Result<(), Spent> {
        let (edges, own) = (&self.edges, self.edges[lit].demand);
        let (eligible, sibling) =
            (|other: Lit| edges[other].supply.is_none(), |other: Lit| edges[other].demand == own);
        let given = self.miner.given_supply(lit, &eligible, &sibling, snapshot, budget)?;
        let bound = match self.reach {
            _ if given.is_some() => given,
            SupplySource::BinaryClauses => clique(self.miner, lit, &eligible, &sibling, snapshot, budget)?,
            SupplySource::Propagation => self.miner.supply(lit, &eligible, &sibling, snapshot, budget)?,
        };
        let Some(bound) = bound else { return Ok(()) };
        let (supply, members) = (Some(self.supplies.len() as u32), bound.lits.clone());
        members.iter().for_each(|&member| self.edges[member].supply = supply);
        self.cardinalities += u64::from(members.len() > bound.most + 1);
        self.supplies.push(MatchedBound { bound, matched: 0, search: 0, entry: Lit::TRUE });
        for member in members {
            if self.edges[member].demand.is_some() {
                continue;
            }
            budget.pay(snapshot.occurrences(member).len())?;
            // A demand that lies mostly within the supply is its other half, as in "exactly one".
            let is_free = |lits: &[Lit], is_negated: bool| {
                let edges = lits.iter().map(|&lit| self.edges[lit.negated_if(is_negated)]);
                2 * edges.clone().filter(|edge| edge.supply == supply).count() <= lits.len()
                    && edges.clone().all(|edge| edge.demand.is_none())
            };
            let mut given = self.miner.given_bounds_on(!member).iter().copied();
            let clause = |index: &u32| &snapshot.clauses[*index as usize];
            let free =
                snapshot.occurrences(member).iter().copied().filter(|index| is_free(clause(index), false));
            let demand = given
                .find(|&index| is_free(&snapshot.bounds[index as usize].lits, true))
                .map(Demand::Given)
                .or_else(|| free.max_by_key(|index| clause(index).len()).map(Demand::Clause));
            if let Some(demand) = demand {
                self.add_demand(demand, snapshot, budget)?;
            }
        }
        Ok(())
    }

    /// Matches one more literal of a demand, moving others out of the way. False if that cannot be done.
    fn augment(&mut self, start: u32, budget: &mut Budget) -> Result<bool, Spent> {
        self.search += 1;
        self.demands[start as usize].search = self.search;
        let mut queue = Fifo::from([start]);
        while let Some(demand) = queue.pop_front() {
            for at in 0..self.demands[demand as usize].bound.lits.len() {
                let lit = !self.demands[demand as usize].bound.lits[at];
                let supply = self.edges[lit].supply.map(|supply| &mut self.supplies[supply as usize]);
                match supply {
                    _ if self.edges[lit].is_matched => {}
                    Some(full) if full.matched == full.bound.most => {
                        if std::mem::replace(&mut full.search, self.search) == self.search {
                            continue;
                        }
                        full.entry = lit;
                        budget.pay(1 + full.bound.lits.len() / 4)?;
                        for &rival in full.bound.lits.iter().filter(|&&rival| self.edges[rival].is_matched) {
                            let owner = self.edges[rival].demand.expect("a matched literal has a demand");
                            let node = &mut self.demands[owner as usize];
                            if std::mem::replace(&mut node.search, self.search) != self.search {
                                node.entry = rival;
                                queue.push_back(owner);
                            }
                        }
                    }
                    _ => {
                        supply.into_iter().for_each(|supply| supply.matched += 1);
                        self.flip_path(lit, start);
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    fn flip_path(&mut self, mut lit: Lit, start: u32) {
        self.edges[lit].is_matched = true;
        while let Some(demand) = self.edges[lit].demand.filter(|&demand| demand != start) {
            let given_up = self.demands[demand as usize].entry;
            self.edges[given_up].is_matched = false;
            lit = self.supplies[self.edges[given_up].supply.expect("it was reached by its supply") as usize]
                .entry;
            self.edges[lit].is_matched = true;
        }
    }
}
