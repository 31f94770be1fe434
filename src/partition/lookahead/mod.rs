//! Kullmann's scheme A_k: reduce by r_k and by autarkies, then branch on the variable that reduces most.
//!
//! It is a complete solver that learns nothing, and far better than CDCL on formulas without structure.
//! Unlike CDCL, it can tell how much of the space it has covered.

mod antecedents;
mod formula;
mod lemmas;

use formula::CountedFormula;
use lemmas::Lemmas;

use super::{Finding, Residual};
use crate::cdcl::Stop;
use crate::formula::{Lit, Var, variables};
use crate::proof::Tracer;
use crate::support::List;

const LEAST_CANDIDATES: usize = 10;
const MOST_CANDIDATES: usize = 100;

/// A decision whose other branch is still to come.
struct Branch {
    trail_len: usize,
    lemmas: usize,
    /// The share of the whole space that each of its two branches has.
    share: f64,
}

enum Visited {
    Refuted,
    Satisfied,
    /// What was found out about it stays, and the next run goes on with it.
    Interrupted,
    /// The literal to try first.
    Open(Lit),
}

pub struct Lookahead {
    formula: CountedFormula,
    lemmas: Lemmas,
    k: u32,
    branches: List<Branch>,
    /// The decisions and trial literals that the current assignment rests on.
    path: List<Lit>,
    candidates: List<Var>,
    /// The share of the space below the current node.
    share: f64,
    pub covered: f64,
    pub ticks: u64,
    pub nodes: u64,
    pub leaves: u64,
}

impl Lookahead {
    pub fn new(residual: Residual, k: u32, tracer: Option<Tracer>) -> Self {
        let lemmas = Lemmas::new(&residual, tracer);
        let ticks = residual.clauses.items().len() as u64;
        let formula = CountedFormula::new(residual);
        Self {
            formula,
            lemmas,
            k,
            branches: List::new(),
            path: List::new(),
            candidates: List::new(),
            share: 1.0,
            covered: 0.0,
            ticks,
            nodes: 0,
            leaves: 0,
        }
    }

    pub fn residual(&self) -> &Residual {
        &self.formula.residual
    }

    /// Searches on until `ticks` more are spent, or `leaves` more have failed. `stop`, which is asked with
    /// this search's ticks, also ends the look-ahead within a node.
    pub fn run(&mut self, ticks: u64, leaves: u64, stop: &mut Stop) -> Option<Finding> {
        let (limit, last_leaf) = (self.ticks + ticks, self.leaves.saturating_add(leaves));
        while self.ticks < limit && self.leaves < last_leaf {
            self.nodes += 1;
            let mut is_refuted = match self.examine(stop) {
                Visited::Satisfied => return Some(Finding::Model(self.formula.model())),
                Visited::Interrupted => return None,
                Visited::Refuted => true,
                Visited::Open(decision) => {
                    self.share /= 2.0;
                    self.branches.push(Branch {
                        trail_len: self.formula.trail_len(),
                        lemmas: self.lemmas.len(),
                        share: self.share,
                    });
                    self.path.push(decision);
                    self.formula.assume(decision).is_none()
                }
            };
            self.leaves += u64::from(is_refuted);
            while is_refuted {
                self.covered += self.share;
                let Some(branch) = self.branches.pop() else {
                    return Some(Finding::Refutation(self.lemmas.conclude(&self.formula)));
                };
                self.share = branch.share;
                is_refuted = !self.negate_last(branch.trail_len, branch.lemmas);
            }
            self.ticks += self.formula.take_ticks();
        }
        None
    }

    /// The last literal of the path has failed: undoes it and asserts its negation. Tells whether that holds up.
    fn negate_last(&mut self, trail_len: usize, lemmas: usize) -> bool {
        self.lemmas.replace_from(lemmas, &self.path, &self.formula);
        let failed = self.path.pop().expect("a literal has failed");
        self.formula.undo(trail_len);
        self.formula.assume(!failed).is_some()
    }

    fn must_stop(&mut self, stop: &mut Stop) -> bool {
        stop.is_due(self.ticks + self.formula.pending_ticks())
    }

    fn examine(&mut self, stop: &mut Stop) -> Visited {
        loop {
            if !self.formula.rate_literals() {
                return Visited::Satisfied;
            }
            self.preselect();
            let mut best = None;
            for index in 0..self.candidates.len() {
                let lit = self.candidates[index].positive();
                let Some(gains) = self.look_both_ways(lit, stop) else { return Visited::Refuted };
                if self.must_stop(stop) {
                    self.ticks += self.formula.take_ticks();
                    return Visited::Interrupted;
                }
                let score = gains[0] * gains[1] + (gains[0] + gains[1]) / 1024.0;
                if self.formula.is_open(lit) && best.is_none_or(|(best, _)| score > best) {
                    // The side that reduces less is the likelier to hold a model.
                    best = Some((score, lit.negated_if(gains[1] < gains[0])));
                }
            }
            if let Some((_, lit)) = best.filter(|&(_, lit)| self.formula.is_open(lit)) {
                return Visited::Open(lit);
            }
        }
    }

    /// Keeps the variables that the cheap rating likes best.
    fn preselect(&mut self) {
        let formula = &self.formula;
        self.candidates.clear();
        self.candidates.extend(variables(formula.residual.variables()).filter(|&var| formula.occurs(var)));
        let wanted = (self.candidates.len() / 6).clamp(LEAST_CANDIDATES, MOST_CANDIDATES);
        if wanted < self.candidates.len() {
            self.candidates
                .select_nth_unstable_by(wanted, |&a, &b| formula.rating(b).total_cmp(&formula.rating(a)));
            self.candidates.truncate(wanted);
        }
    }

    /// How much `lit` and its negation each reduce the formula. `None` if the node is refuted.
    fn look_both_ways(&mut self, lit: Lit, stop: &mut Stop) -> Option<[f32; 2]> {
        Some([self.look(lit, self.k, stop)?, self.look(!lit, self.k, stop)?])
    }

    /// Tries `lit`, and gives how much it reduces. It stays true if it is an autarky, and becomes false if
    /// r_(k-1) refutes it. `None` if that fails too.
    fn look(&mut self, lit: Lit, k: u32, stop: &mut Stop) -> Option<f32> {
        if !self.formula.is_open(lit) {
            return Some(0.0);
        }
        let (trail_len, lemmas) = (self.formula.trail_len(), self.lemmas.len());
        self.path.push(lit);
        let gain = self.formula.assume(lit);
        if gain == Some(0.0) {
            // No clause got shorter without being satisfied, so no refutation can depend on this.
            self.path.pop();
            return gain;
        }
        let mut survives = |it: &mut Self| {
            (0..it.candidates.len()).all(|at| {
                it.candidates[at]
                    .both()
                    .into_iter()
                    .all(|inner| it.must_stop(stop) || it.look(inner, k - 1, stop).is_some())
            })
        };
        let gain = gain.filter(|_| k <= 2 || survives(self));
        if gain.is_none() && k > 1 {
            return self.negate_last(trail_len, lemmas).then_some(0.0);
        }
        self.lemmas.take_back(lemmas, trail_len);
        self.path.pop();
        self.formula.undo(trail_len);
        gain.or(Some(f32::MAX.sqrt()))
    }

    /// As a cuber: the parity that reduces both its halves most, of one variable or among `others`.
    pub fn best_split(&mut self, others: List<List<Var>>) -> Option<List<Var>> {
        self.formula.rate_literals();
        self.preselect();
        let singles = self
            .candidates
            .iter()
            .filter(|&&var| self.formula.residual.is_common(var))
            .map(|&var| List::from(&[var][..]));
        let splits: List<List<Var>> = singles.chain(others).collect();
        let scored = splits.into_iter().map(|vars| (self.formula.parity_score(&vars), vars));
        let best = scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, vars)| vars);
        self.ticks += self.formula.take_ticks();
        best
    }
}
