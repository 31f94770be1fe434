//! Long runs on formulas of thousands of variables, with the default options.
//!
//! Every clause and fact holds in one planted model. So a call whose assumptions agree with that has a model, and
//! whatever the solver says is implied must hold in it. Other refutations are vouched for by the proof.

use cleave::{Answer, Hint, Limit, ProofFormat, Solver, Statistics};

use crate::common::formulas::{and_gate, ite_gate, xor_gate};
use crate::common::{Formula, SharedBytes, assert_model, lrat, solver_with};

const FIRST_VARIABLES: usize = 2500;
const GUARDS: usize = 12;
const ROUNDS: usize = 14;
const TICKS_PER_CALL: u64 = 2_500_000;

struct Planted {
    rng: fastrand::Rng,
    /// The true literal of each variable. The first few serve as guards.
    model: Vec<i32>,
    solver: Solver,
    formula: Formula,
    negated_cores: Formula,
}

pub fn play(seed: u64, threads: &str) -> Statistics {
    let mut rng = fastrand::Rng::with_seed(seed);
    let model = (1..=FIRST_VARIABLES as i32).map(|var| if rng.bool() { var } else { -var }).collect();
    let (mut solver, proof) = (solver_with(&[("threads", threads)]), SharedBytes::default());
    solver.open_proof(proof.clone(), ProofFormat::Lrat).unwrap();
    let mut planted = Planted { rng, model, solver, formula: Vec::new(), negated_cores: Vec::new() };
    (0..2 * FIRST_VARIABLES).for_each(|_| planted.add_clause(GUARDS..FIRST_VARIABLES));
    // A dense corner, so that there is something to search.
    (0..1500).for_each(|_| planted.add_clause(GUARDS..GUARDS + 350));
    for _ in 0..ROUNDS {
        (0..60).for_each(|_| planted.change());
        planted.solve();
    }
    planted.solver.close_proof().unwrap();
    let derived = lrat::check(&planted.formula, &proof.text()).unwrap();
    for core in &planted.negated_cores {
        let is_within =
            |clause: &lrat::Clause| clause.iter().all(|&lit| core.iter().any(|&own| i64::from(own) == lit));
        assert!(derived.iter().any(is_within), "{core:?} is not derived with seed {seed}");
    }
    planted.solver.statistics()
}

impl Planted {
    fn holds(&self, lit: i32) -> bool {
        self.model[lit.unsigned_abs() as usize - 1] == lit
    }

    fn literal_in(&mut self, range: std::ops::Range<usize>) -> i32 {
        self.model[self.rng.usize(range)] * if self.rng.bool() { 1 } else { -1 }
    }

    fn literal(&mut self) -> i32 {
        self.literal_in(GUARDS..self.model.len())
    }

    fn new_variable(&mut self, value: bool) -> i32 {
        let var = self.model.len() as i32 + 1;
        self.model.push(if value { var } else { -var });
        var
    }

    fn add(&mut self, clauses: Formula) {
        clauses.iter().for_each(|clause| self.solver.add_clause(clause).unwrap());
        self.formula.extend(clauses);
    }

    fn hint(&mut self, hint: Hint) {
        self.solver.hint(hint).unwrap();
        self.formula.extend(hint.clauses());
    }

    /// Its negation holds in the model too, so that the signs give the model away to no heuristic.
    fn add_clause(&mut self, range: std::ops::Range<usize>) {
        let clause = [(); 3].map(|()| self.literal_in(range.clone()));
        if clause.iter().any(|&lit| self.holds(lit)) && clause.iter().any(|&lit| !self.holds(lit)) {
            self.add(vec![clause.to_vec()]);
        } else {
            self.add_clause(range);
        }
    }

    fn add_gate(&mut self, kind: u8, [a, b, c]: [i32; 3]) -> i32 {
        let [x, y, z] = [a, b, c].map(|lit| self.holds(lit));
        let out = self.new_variable([x && y, x != y, if x { y } else { z }][kind as usize]);
        self.add([and_gate(out, a, b), xor_gate(out, a, b), ite_gate(out, a, b, c)][kind as usize].clone());
        out
    }

    /// A literal that has the value of `lit` in the model.
    fn lookalike(&mut self, lit: i32) -> i32 {
        let other = self.literal();
        if self.holds(other) == self.holds(lit) { other } else { -other }
    }

    fn change(&mut self) {
        let (a, guard) = (self.literal(), self.model[self.rng.usize(..GUARDS)]);
        let b = self.lookalike(a);
        match self.rng.u8(..20) {
            0 => self.hint(Hint::Equal(a, b)),
            1 => self.hint(Hint::EqualIf(-guard, a, -b)),
            2 => self.hint(Hint::Candidate(a, if guard > 0 { b } else { -b })),
            3..6 => {
                // Two circuits that a guarded fact makes one.
                self.hint(Hint::EqualIf(guard, a, b));
                let mut outputs = [a, b];
                for _ in 0..self.rng.usize(..12) {
                    let (kind, others) = (self.rng.u8(..3), [self.literal(), self.literal()]);
                    outputs = outputs.map(|lit| self.add_gate(kind, [others[0], lit, others[1]]));
                }
            }
            6..9 => self.solver.set_phase(a).unwrap(),
            9 => self.solver.clear_phase(a).unwrap(),
            10 => self.solver.freeze(a).unwrap(),
            11 if self.rng.u8(..8) == 0 => self.add(vec![vec![guard]]),
            _ => self.add_clause(GUARDS..self.model.len()),
        }
    }

    fn solve(&mut self) {
        let guards = self.model[..self.rng.usize(..GUARDS)].to_vec();
        let others: Vec<i32> =
            (0..self.rng.usize(..40)).map(|_| self.literal_in(GUARDS..GUARDS + 700)).collect();
        let agrees = self.rng.bool();
        let others = others.iter().map(|&lit| if agrees && !self.holds(lit) { -lit } else { lit });
        let assumptions: Vec<i32> = guards.into_iter().chain(others).collect();
        let limit =
            if self.rng.u8(..3) == 0 { self.rng.u64(100_000..TICKS_PER_CALL) } else { TICKS_PER_CALL };
        let before = self.solver.statistics().ticks;
        self.solver.set_limit(Limit::Ticks(limit));
        match self.solver.solve_assuming(&assumptions).unwrap() {
            Answer::Satisfiable => {
                assert_model(&mut self.solver, &self.formula);
                assert_model(&mut self.solver, &assumptions.iter().map(|&lit| vec![lit]).collect());
            }
            Answer::Unsatisfiable => {
                let core = self.solver.core();
                assert!(
                    core.iter().all(|lit| assumptions.contains(lit))
                        && !core.iter().all(|&lit| self.holds(lit))
                );
                if !matches!(core[..], [a, b] if a == -b) {
                    self.negated_cores.push(core.iter().map(|lit| -lit).collect());
                }
            }
            Answer::Unknown => {}
        }
        assert!(self.solver.statistics().ticks - before <= limit + limit / 10);
        for lit in self.model.clone() {
            let representative = self.solver.representative(lit);
            assert!(self.holds(representative) && self.solver.root_value(lit) != Some(false));
        }
    }
}
