//! Plays a script, and checks all that the solver says.

use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};

use cleave::internal::XOR_PIECE_LEN;
use cleave::internal::cluster::Journal;
use cleave::{Answer, CandidateStatus, Constraint, Hint, Limit, Partition, Solver, Statistics};

use super::certificate::{Certificate, Kind};
use super::oracle::{MAX_VARIABLES, Oracle};
use super::script::{Call, Script, Solve};
use super::theory::{Shared, Theory};
use crate::common::lidrup::Ending;
use crate::common::ranks::Ranks;
use crate::common::structured::{at_most, xor_clauses};
use crate::common::{Formula, assert_extended_model, solver_with};

const MAX_LEARNED_LEN: usize = 4;
/// Thick cuts and parities can take exponential time even on these formulas.
const SLOW_STRATEGIES: [&str; 2] = ["som", "xor"];
const TICKS_FOR_SLOW_STRATEGIES: u64 = 200_000;

/// Scripts count their variables from 1. This spreads them over the indices, or does not.
#[derive(Clone, Copy)]
pub struct Naming {
    pub variables: i32,
    is_sparse: bool,
}

impl Naming {
    pub fn outward(self, lit: i32) -> i32 {
        match lit.abs() {
            var if self.is_sparse && var % 3 == 1 => lit.signum() * (i32::MAX - (var - 1) * 1000),
            _ => lit,
        }
    }

    pub fn inward(self, lit: i32) -> i32 {
        let var = (1..=self.variables).find(|&var| self.outward(var) == lit.abs());
        lit.signum() * var.unwrap_or_else(|| panic!("{lit} is not the caller's"))
    }

    pub fn all(self, lits: &[i32]) -> Vec<i32> {
        lits.iter().map(|&lit| self.outward(lit)).collect()
    }
}

pub struct Session {
    pub solver: Solver,
    pub naming: Naming,
    pub oracle: Oracle,
    pub formula: Formula,
    /// The input as the proof has it: named, and in the order given.
    pub input: Formula,
    /// Whether it has XORs or at-most constraints, and whether any needs variables of the solver's own as clauses.
    has_natives: bool,
    pub has_links: bool,
    /// What the last solve was asked.
    pub last: Solve,
    /// How many clauses the formula had then.
    pub clauses_when_solved: usize,
    pub theory: Option<(Arc<Mutex<Theory>>, fastrand::Rng)>,
    candidates: Vec<(i32, i32)>,
    /// Those of the last solve.
    assumptions: Vec<i32>,
    /// The clauses that callbacks reported since the last check.
    reported: Arc<Mutex<Formula>>,
    pub certificate: Option<Certificate>,
    /// Whether the proof rules out what needs an invented variable.
    may_invent: bool,
}

pub fn play(script: &Script) -> Statistics {
    let naming = Naming { variables: script.variables, is_sparse: script.is_sparse };
    let mut session = Session {
        solver: Solver::new(),
        naming,
        oracle: Oracle::new(script.variables),
        formula: Formula::new(),
        input: Formula::new(),
        has_natives: false,
        has_links: false,
        last: Solve::default(),
        clauses_when_solved: 0,
        theory: script
            .propagator
            .map(|seed| (Arc::new(Mutex::new(Theory::new(seed))), fastrand::Rng::with_seed(seed))),
        candidates: Vec::new(),
        assumptions: Vec::new(),
        reported: Arc::default(),
        certificate: None,
        may_invent: !script.proof.is_some_and(Kind::is_incremental),
    };
    script.options.iter().for_each(|(name, value)| session.solver.set_option(name, value).unwrap());
    session.certificate = script.proof.map(|kind| Certificate::open(kind, &mut session.solver));
    session.listen();
    if let Some((theory, _)) = &session.theory {
        session.solver.set_propagator(Some(Box::new(Shared(theory.clone())))).unwrap();
    }
    for call in &script.calls {
        session.make(call, script.proof.is_some() || script.propagator.is_some());
    }
    session.solver.close_proof().unwrap();
    let is_input_known = !session.has_natives && session.solver.statistics().forks == 0;
    session.certificate.iter().for_each(|it| it.check(is_input_known.then_some(&session.input)));
    session.solver.statistics()
}

impl Session {
    fn listen(&mut self) {
        let (learned, equal) = (self.reported.clone(), self.reported.clone());
        let thread = std::thread::current().id();
        let learn = move |clause: &[i32]| {
            assert!(clause.len() <= MAX_LEARNED_LEN && std::thread::current().id() == thread);
            learned.lock().unwrap().push(clause.to_vec());
        };
        self.solver.set_learn(MAX_LEARNED_LEN, Some(Box::new(learn)));
        self.solver.set_equivalence(Some(Box::new(move |a, b| {
            equal.lock().unwrap().extend([vec![-a, b], vec![a, -b]])
        })));
    }

    fn note(&mut self, clause: &[i32]) {
        self.oracle.add(clause);
        self.formula.push(clause.to_vec());
    }

    /// The propagator, if there is one and it gets the next clause or fact.
    fn hider(&mut self) -> Option<MutexGuard<'_, Theory>> {
        self.theory.as_mut().and_then(|(theory, rng)| (rng.u8(..3) == 0).then(|| theory.lock().unwrap()))
    }

    fn make(&mut self, call: &Call, must_keep_solver: bool) {
        let naming = self.naming;
        let name = |lit: i32| naming.outward(lit);
        match *call {
            Call::Clauses(ref clauses) => {
                for clause in clauses {
                    if self.hider().map(|mut theory| theory.hidden.push(naming.all(clause))).is_none() {
                        self.solver.add_clause(&naming.all(clause)).unwrap();
                        self.input.push(naming.all(clause));
                    }
                    self.note(clause);
                }
            }
            // The variable that ties two pieces would come after the largest, which no checker reads.
            Call::Xor(ref lits)
                if naming.is_sparse && self.certificate.is_some() && lits.len() > XOR_PIECE_LEN =>
            {
                self.make(&Call::Xor(lits[..XOR_PIECE_LEN].into()), must_keep_solver)
            }
            Call::Xor(ref lits) => {
                (self.has_natives, self.has_links) = (true, self.has_links || lits.len() > XOR_PIECE_LEN);
                self.solver.add_xor(&naming.all(lits)).unwrap();
                self.input.extend(xor_clauses(&naming.all(lits)));
                xor_clauses(lits).iter().for_each(|clause| self.note(clause));
            }
            Call::AtMost(ref lits, most) => {
                let needs_links = most > 0 && most + 1 < lits.len();
                if !(needs_links && naming.is_sparse && self.certificate.is_some()) {
                    (self.has_natives, self.has_links) = (true, self.has_links || needs_links);
                    self.solver.add_at_most(&naming.all(lits), most).unwrap();
                    self.input.extend(at_most(&naming.all(lits), most));
                    at_most(lits, most).iter().for_each(|clause| self.note(clause));
                }
            }
            Call::Hint(hint) => {
                let named = match hint {
                    Hint::Equal(a, b) => Hint::Equal(name(a), name(b)),
                    Hint::EqualIf(guard, a, b) => Hint::EqualIf(name(guard), name(a), name(b)),
                    Hint::Candidate(a, b) => Hint::Candidate(name(a), name(b)),
                    _ => unreachable!(),
                };
                hint.clauses().iter().for_each(|clause| self.note(clause));
                if self.hider().map(|mut theory| theory.hidden_facts.push(named)).is_some() {
                    return;
                }
                self.solver.hint(named).unwrap();
                self.input.extend(named.clauses());
                if let Hint::Candidate(a, b) = hint {
                    self.candidates.push((a, b));
                } else if let Hint::Equal(a, b) = named {
                    assert_eq!(self.solver.representative(a).abs(), self.solver.representative(b).abs());
                }
            }
            Call::Solve(ref solve) => {
                self.assumptions.truncate(solve.kept);
                self.assumptions.extend(&solve.assumptions);
                let mut solve = Solve { assumptions: self.assumptions.clone(), ..solve.clone() };
                if !self.may_invent {
                    (solve.temporary, solve.partition) = Default::default();
                }
                self.solve(&solve);
            }
            Call::Option("invent", _) if !self.may_invent => {}
            Call::Option(option, ref value) => self.solver.set_option(option, value).unwrap(),
            Call::Freeze(lit, true) => self.solver.freeze(name(lit)).unwrap(),
            Call::Freeze(lit, false) => self.solver.melt(name(lit)).unwrap(),
            Call::Phase(lit, true) => self.solver.set_phase(name(lit)).unwrap(),
            Call::Phase(lit, false) => self.solver.clear_phase(name(lit)).unwrap(),
            Call::Inspect(lit) => self.inspect(lit),
            Call::Propagate(ref lits, saves_phases) => self.propagate(lits, saves_phases),
            Call::Unobserve(lit) => {
                assert_eq!(self.solver.unobserve(name(lit)).is_ok(), self.theory.is_some());
                self.theory.iter().for_each(|(theory, _)| {
                    let mut theory = theory.lock().unwrap();
                    theory.forget(name(lit).abs());
                    theory.variables = None;
                });
            }
            Call::ObserveAll => self.observe_all(),
            // The solver cannot know of a clause that the propagator has hidden since.
            Call::Flip(_) if self.theory.is_some() && self.formula.len() > self.clauses_when_solved => {}
            Call::Flip(ref lits) => self.flip(lits),
            Call::Traverse(ref kept) => self.traverse(kept),
            Call::Simplify | Call::Cluster(_) if self.theory.is_some() => {}
            Call::Simplify => self.solve_simplified(),
            Call::Cluster(ranks) => self.solve_on_ranks(ranks),
            Call::Clone if must_keep_solver => drop(self.solver.try_clone().unwrap().solve().unwrap()),
            Call::Clone => {
                self.solver = self.solver.try_clone().unwrap();
                self.listen();
            }
        }
    }

    /// The propagator can then tell when every variable has a value, unless the solver invents some.
    fn observe_all(&mut self) {
        let Some((theory, _)) = &self.theory else { return };
        let mut theory = theory.lock().unwrap();
        for var in (1..=self.naming.variables).map(|var| self.naming.outward(var)) {
            self.solver.observe(var).unwrap();
            theory.observe(var);
        }
        theory.variables = (!self.may_invent).then_some(self.naming.variables as usize);
    }

    /// The ticks after which a solve may give up. Tiny formulas must always be solved.
    fn patience(&self) -> Option<u64> {
        let is_slow = SLOW_STRATEGIES.contains(&self.solver.option("strategy").unwrap().as_str());
        (is_slow && self.naming.variables > MAX_VARIABLES).then_some(TICKS_FOR_SLOW_STRATEGIES)
    }

    /// Compares with the solver's own answer, whose refutations are in its proof.
    fn assert_answer(&mut self, answer: Answer) {
        self.solve(&Solve::default());
        assert!(answer == self.solver.answer() || [answer, self.solver.answer()].contains(&Answer::Unknown));
    }

    fn solve_simplified(&mut self) {
        let (simplified, mut other) =
            (self.solver.try_clone().unwrap().simplify(&[]).unwrap(), solver_with(&[]));
        simplified.clauses().for_each(|clause| other.add_clause(clause).unwrap());
        self.assert_answer(other.solve().unwrap());
        if other.answer() == Answer::Satisfiable {
            let model: Vec<i32> = simplified
                .clauses()
                .flatten()
                .copied()
                .filter(|&lit| other.value(lit) == Some(true))
                .collect();
            assert_extended_model(&simplified.map().extend(&model), &self.input);
        }
    }

    fn solve_on_ranks(&mut self, ranks: usize) {
        let mut copy = self.solver.try_clone().unwrap();
        copy.set_option("deterministic", "false").unwrap();
        let patience = self.patience().unwrap_or(u64::MAX);
        let answer = Ranks::new(ranks)
            .solve(&mut copy, &self.input, Journal::default(), |it| it.split_ticks > patience);
        self.assert_answer(answer.unwrap());
    }

    fn inspect(&mut self, lit: i32) {
        let root = self.naming.inward(self.solver.representative(self.naming.outward(lit)));
        assert_eq!(self.solver.representative(self.naming.outward(-lit)), self.naming.outward(-root));
        self.oracle.assert_implied(&[-lit, root], "representative");
        self.oracle.assert_implied(&[lit, -root], "representative");
        for &(a, b) in &self.candidates {
            if self.solver.candidate_status(self.naming.outward(a), self.naming.outward(b))
                == CandidateStatus::Proved
            {
                self.oracle.assert_implied(&[-a, b], "candidate");
                self.oracle.assert_implied(&[a, -b], "candidate");
            }
        }
        if let Some(value) = self.solver.root_value(self.naming.outward(lit)) {
            self.oracle.assert_implied(&[if value { lit } else { -lit }], "root value");
        }
    }

    fn propagate(&mut self, assumptions: &[i32], saves_phases: bool) {
        let implied = self.solver.propagate(&self.naming.all(assumptions), saves_phases).unwrap();
        let lits: Vec<i32> = implied.literals.iter().map(|&lit| self.naming.inward(lit)).collect();
        assert_eq!(lits.iter().map(|lit| lit.abs()).collect::<HashSet<_>>().len(), lits.len());
        let negated: Vec<i32> = assumptions.iter().map(|lit| -lit).collect();
        lits.iter()
            .for_each(|&lit| self.oracle.assert_implied(&[&negated[..], &[lit]].concat(), "propagated"));
        if implied.is_conflicting {
            return self.oracle.assert_implied(&negated, "conflict");
        }
        for lit in assumptions {
            assert!(lits.contains(lit) || self.solver.root_value(self.naming.outward(*lit)) == Some(true));
        }
    }

    fn solve(&mut self, solve: &Solve) {
        let naming = self.naming;
        solve
            .temporary
            .iter()
            .for_each(|clause| self.solver.add_temporary_clause(&naming.all(clause)).unwrap());
        solve.domain.iter().for_each(|domain| self.solver.set_domain(&naming.all(domain)).unwrap());
        solve.partition.iter().for_each(|partition| self.set_partition(partition));
        solve.conflict_limit.iter().for_each(|&count| {
            self.solver.set_limit(match count % 4 {
                3 => Limit::Decisions(count / 4),
                2 => Limit::Propagations(count * 5),
                _ => Limit::Conflicts(count),
            })
        });
        self.patience().iter().for_each(|&ticks| self.solver.set_limit(Limit::Ticks(ticks)));
        self.solver.set_terminate(solve.stop_at_poll.map(|mut polls| {
            Box::new(move || {
                polls = polls.wrapping_sub(1);
                polls == u32::MAX
            }) as _
        }));
        self.theory
            .iter()
            .for_each(|(theory, _)| theory.lock().unwrap().assumptions = naming.all(&solve.assumptions));
        let answer = self.solver.solve_assuming(&naming.all(&solve.assumptions)).unwrap();
        if let Some((theory, _)) = &self.theory {
            let mut theory = theory.lock().unwrap();
            self.input.append(&mut theory.given);
            assert_eq!(theory.family.alive.load(Relaxed), 0, "a fork outlives the solve");
            theory
                .fixed()
                .iter()
                .for_each(|&lit| self.oracle.assert_implied(&[naming.inward(lit)], "level 0"));
            assert!(
                answer != Answer::Satisfiable
                    || theory.trail().all(|lit| self.solver.value(lit) == Some(true))
            );
        }
        if let Some(certificate) = &mut self.certificate {
            let ending = match answer {
                Answer::Satisfiable => Ending::Model,
                Answer::Unsatisfiable => {
                    let mut core = self.solver.core();
                    core.sort_unstable();
                    Ending::Core(core)
                }
                Answer::Unknown => Ending::Unknown,
            };
            certificate.calls.push((naming.all(&solve.assumptions), ending, !solve.temporary.is_empty()));
        }
        (self.last, self.clauses_when_solved) = (solve.clone(), self.formula.len());
        self.check_implied();
        match answer {
            Answer::Satisfiable => self.check_model(solve),
            Answer::Unsatisfiable => self.check_core(solve),
            Answer::Unknown => assert!(
                solve.conflict_limit.is_some() || solve.stop_at_poll.is_some() || self.patience().is_some()
            ),
        }
        for clause in self.reported.lock().unwrap().drain(..) {
            self.oracle.assert_implied(
                &clause.iter().map(|&lit| naming.inward(lit)).collect::<Vec<_>>(),
                "reported",
            );
        }
    }

    fn set_partition(&mut self, partition: &Partition) {
        self.oracle.assert_properties(partition);
        let named = |part: &Vec<Constraint>| {
            part.iter().map(|it| Constraint::odd(&self.naming.all(it.literals()))).collect()
        };
        self.solver.set_partition(Partition::new(partition.parts().iter().map(named))).unwrap();
    }

    pub fn check_model(&mut self, solve: &Solve) {
        let requested = solve.assumptions.iter().chain(solve.temporary.iter().flatten());
        let domain: Option<HashSet<i32>> =
            solve.domain.as_ref().map(|lits| lits.iter().chain(requested).map(|lit| lit.abs()).collect());
        let is_inside = |clause: &&Vec<i32>| {
            domain.as_ref().is_none_or(|vars| clause.iter().all(|lit| vars.contains(&lit.abs())))
        };
        let units: Formula = solve.assumptions.iter().map(|&lit| vec![lit]).collect();
        let model = self.solver.model();
        assert!(model.is_sorted_by_key(|lit| lit.abs()));
        for clause in self.formula.iter().chain(&solve.temporary).chain(&units).filter(is_inside) {
            assert!(
                clause.iter().any(|&lit| self.solver.value(self.naming.outward(lit)) == Some(true)),
                "{clause:?} is false"
            );
            assert!(clause.iter().any(|&lit| model.contains(&self.naming.outward(lit))));
        }
    }

    fn check_core(&mut self, solve: &Solve) {
        let core: Vec<i32> = self.solver.core().into_iter().map(|lit| self.naming.inward(lit)).collect();
        assert!(core.iter().all(|lit| solve.assumptions.contains(lit)));
        for lit in solve.assumptions.iter().flat_map(|&lit| [lit, -lit]) {
            assert_eq!(self.solver.failed(self.naming.outward(lit)), core.contains(&lit));
        }
        let temporary = if self.solver.temporary_clauses_failed() { &solve.temporary[..] } else { &[] };
        let extra: Formula = core.iter().map(|&lit| vec![lit]).chain(temporary.iter().cloned()).collect();
        self.oracle.assert_refuted(&extra, "core");
    }
}
