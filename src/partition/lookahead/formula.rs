//! Propagation that sees every clause it shortens, and the ratings of literals that weigh those clauses.

use crate::formula::{ClauseSet, Ext, Lit, LitTable, Var, literals};
use crate::partition::Residual;
use crate::support::List;

/// What a clause counts for, relative to one that is a literal longer.
const SHORTER_WEIGHT: f32 = 3.5;
/// The rating of a literal whose negation occurs nowhere.
const BASE_RATING: f32 = 0.1;
const RATING_ROUNDS: usize = 2;
const STEPS_PER_TICK: u64 = 5;

pub struct CountedFormula {
    pub residual: Residual,
    /// For each literal, the others of its binary and ternary clauses. Binary ones are padded with a false one.
    short: ClauseSet<[Lit; 2]>,
    long: ClauseSet<u32>,
    /// For each literal: 0 if it is false, 1 if open, [`TRUE`] if true. Sums then tell a clause's state.
    values: LitTable<u8>,
    trail: List<Lit>,
    /// How much making each literal true constrains the rest, on average 1 (Mijnders et al., LaSh 2010).
    ratings: LitTable<f32>,
    sums: LitTable<f32>,
    /// The first three open literals of each unsatisfied clause, and what its length makes it count for.
    open_clauses: List<([Lit; 3], f32)>,
    steps: u64,
}

const TRUE: u8 = 4;

impl CountedFormula {
    pub fn new(residual: Residual) -> Self {
        let count = residual.variables() + 1;
        let padding = Var(count as u32 - 1).positive();
        let short = ClauseSet::grouped(2 * count, |add| {
            for clause in residual.clauses.iter().filter(|clause| clause.len() <= 3) {
                for &lit in clause {
                    let mut others = clause.iter().copied().filter(|&other| other != lit);
                    add(lit.0 as usize, [(); 2].map(|()| others.next().unwrap_or(padding)));
                }
            }
        });
        let long = ClauseSet::grouped(2 * count, |add| {
            for (index, clause) in residual.clauses.iter().enumerate().filter(|(_, clause)| clause.len() > 3)
            {
                clause.iter().for_each(|lit| add(lit.0 as usize, index as u32));
            }
        });
        let mut values = LitTable::filled(count, 1);
        (values[padding], values[!padding]) = (0, TRUE);
        let (ratings, sums) = (LitTable::filled(count, 1.0), LitTable::filled(count, 0.0));
        Self {
            residual,
            short,
            long,
            values,
            trail: List::new(),
            ratings,
            sums,
            open_clauses: List::new(),
            steps: 0,
        }
    }

    pub fn pending_ticks(&self) -> u64 {
        self.steps / STEPS_PER_TICK
    }

    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.steps) / STEPS_PER_TICK + 1
    }

    pub fn is_open(&self, lit: Lit) -> bool {
        self.values[lit] == 1
    }

    pub fn trail_len(&self) -> usize {
        self.trail.len()
    }

    pub fn model(&self) -> List<Ext> {
        self.trail.iter().map(|&lit| self.residual.external(lit)).collect()
    }

    pub fn undo(&mut self, trail_len: usize) {
        self.trail[trail_len..].iter().for_each(|&lit| (self.values[lit], self.values[!lit]) = (1, 1));
        self.trail.truncate(trail_len);
    }

    /// Makes the open literal `lit` true and propagates. Gives the weight of the clauses that this
    /// shortened without satisfying, or `None` at a conflict.
    pub fn assume(&mut self, lit: Lit) -> Option<f32> {
        let Self { short, long, values, trail, ratings, residual, steps, .. } = self;
        let (mut next, mut gain) = (trail.len(), 0.0);
        let assign = |lit: Lit, values: &mut LitTable<u8>, trail: &mut List<Lit>| {
            (values[lit], values[!lit]) = (TRUE, 0);
            trail.push(lit);
        };
        assign(lit, values, trail);
        while let Some(&lit) = trail.get(next) {
            next += 1;
            let pairs = &short[(!lit).0 as usize];
            *steps += 4 + pairs.len() as u64;
            for &[a, b] in pairs {
                let state = values[a] + values[b];
                gain += f32::from(state == 2) * ratings[a] * ratings[b];
                match state {
                    0 => return None,
                    1 => assign(if values[a] == 1 { a } else { b }, values, trail),
                    _ => {}
                }
            }
            for clause in long[(!lit).0 as usize].iter().map(|&index| &residual.clauses[index as usize]) {
                *steps += 2 + clause.len() as u64;
                match open_part(clause, values) {
                    None => {}
                    Some((_, 0)) => return None,
                    Some(([unit, ..], 1)) => assign(unit, values, trail),
                    Some(([a, b, _], len)) => gain += ratings[a] * ratings[b] * weight_of(len + 1),
                }
            }
        }
        Some(gain)
    }

    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    /// Puts in `others` the rest of a clause with `lit`, all of which is `is_false`. Tells whether there is one.
    pub fn find_reason(&self, lit: Lit, is_false: impl Fn(Lit) -> bool, others: &mut List<Lit>) -> bool {
        let padding = Var(self.residual.variables() as u32).positive();
        let is_reason = |lits: &&[Lit]| lits.iter().all(|&it| it == lit || it == padding || is_false(it));
        let short = self.short[lit.0 as usize].iter().map(|pair| &pair[..]);
        let long = self.long[lit.0 as usize].iter().map(|&index| &self.residual.clauses[index as usize]);
        let reason = short.chain(long).find(is_reason);
        others.clear();
        others.extend(reason.into_iter().flatten().copied().filter(|&it| it != lit && it != padding));
        reason.is_some()
    }

    /// Rates the literals for the current assignment. Tells whether any clause is still unsatisfied.
    pub fn rate_literals(&mut self) -> bool {
        let Self { residual, values, ratings, sums, open_clauses, .. } = self;
        let padding = Var(residual.variables() as u32).positive();
        open_clauses.clear();
        for (mut lits, len) in residual.clauses.iter().filter_map(|clause| open_part(clause, values)) {
            lits[2] = if len == 2 { padding } else { lits[2] };
            open_clauses.push((lits, weight_of(len)));
        }
        let open = || literals(residual.variables()).filter(|&lit| values[lit] == 1);
        for _ in 0..RATING_ROUNDS {
            ratings[padding] = 1.0;
            sums.as_mut_slice().fill(0.0);
            for &([a, b, c], weight) in open_clauses.iter() {
                let [rated_a, rated_b, rated_c] = [a, b, c].map(|lit| ratings[lit]);
                sums[!a] += weight * rated_b * rated_c;
                sums[!b] += weight * rated_a * rated_c;
                sums[!c] += weight * rated_a * rated_b;
            }
            let (total, count) =
                open().fold((0.0, 0.0), |(total, count), lit| (total + sums[lit] + BASE_RATING, count + 1.0));
            open().for_each(|lit| ratings[lit] = (sums[lit] + BASE_RATING) * count / total);
        }
        self.steps += (residual.clauses.items().len()
            + 3 * RATING_ROUNDS * (open_clauses.len() + residual.variables())) as u64;
        !open_clauses.is_empty()
    }

    /// Whether the variable was open, in an unsatisfied clause, when the literals were rated.
    pub fn occurs(&self, var: Var) -> bool {
        var.both().into_iter().any(|lit| self.sums[lit] > 0.0)
    }

    pub fn rating(&self, var: Var) -> f32 {
        self.ratings[var.positive()] * self.ratings[!var.positive()]
    }

    /// The product of what the two parities of `vars` reduce. A half is as hard as its easiest-going
    /// assignment, and has to go through all of them.
    pub fn parity_score(&mut self, vars: &[Var]) -> f32 {
        let start = self.trail.len();
        let mut least = [f32::MAX.sqrt(); 2];
        for row in 0..1u32 << vars.len() {
            let mut lits = vars.iter().enumerate().map(|(at, var)| var.with_value(row >> at & 1 == 1));
            let gain = lits.try_fold(0.0, |gain, lit| match self.values[lit] {
                0 => None,
                1 => Some(gain + self.assume(lit)?),
                _ => Some(gain),
            });
            self.undo(start);
            let half = &mut least[row.count_ones() as usize % 2];
            *half = gain.map_or(*half, |gain| half.min(gain / vars.len() as f32));
        }
        if vars.len() > 1 && least.contains(&f32::MAX.sqrt()) {
            // The parity is known already, perhaps from an earlier split.
            return 0.0;
        }
        least[0] * least[1] + (least[0] + least[1]) / 1024.0
    }
}

/// The first three open literals of a clause and the number of all, unless it is satisfied.
#[inline(always)]
fn open_part(clause: &[Lit], values: &LitTable<u8>) -> Option<([Lit; 3], usize)> {
    let (mut open, mut len, mut seen) = ([clause[0]; 4], 0, 0);
    for &lit in clause {
        open[len.min(3)] = lit;
        len += usize::from(values[lit] == 1);
        seen |= values[lit];
    }
    (seen < TRUE).then_some(([open[0], open[1], open[2]], len))
}

/// 1 for a ternary clause. It never gets to 0, which would pass for an autarky.
#[inline(always)]
fn weight_of(len: usize) -> f32 {
    const WEIGHTS: [f32; 6] = [SHORTER_WEIGHT, 1.0, 0.25, 0.06, 0.015, 0.004];
    WEIGHTS[len.saturating_sub(2).min(WEIGHTS.len() - 1)]
}
