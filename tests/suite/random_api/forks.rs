//! A theory that forks. It hides clauses, invents atoms, and states equalities that hold under a condition.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cleave::{Answer, Context, Hint, Limit, Propagator, Statistics};
use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};

use super::certificate::{Certificate, Kind};
use super::script::TECHNIQUES;
use crate::common::lidrup::Ending;
use crate::common::{EAGER, Formula, load, solver_with};

/// What a theory and its forks share. That each is called by one thread at a time follows from `&mut self`.
#[derive(Default)]
pub struct Family {
    pub alive: AtomicU64,
    pub hints_in_forks: AtomicU64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    None,
    /// Some workers get no fork.
    Refusal,
    /// A fork gives a reason without its literal.
    WrongReason,
}

pub struct Forking {
    state: State,
    family: Arc<Family>,
    is_fork: bool,
}

#[derive(Clone)]
struct State {
    hidden: Formula,
    /// Guard, a, b. Their clauses are among the hidden ones.
    ties: Vec<[i32; 3]>,
    makes_atoms: bool,
    known: HashSet<i32>,
    levels: Vec<Vec<i32>>,
    is_true: HashSet<i32>,
    reasons: HashMap<i32, Vec<i32>>,
    fault: Fault,
    rng: fastrand::Rng,
}

impl Forking {
    /// The fork of a theory whose variables are all observed, and that has heard of `fixed`.
    pub fn new(hidden: Formula, fixed: Vec<i32>, seed: u64, family: Arc<Family>) -> Self {
        family.alive.fetch_add(1, Relaxed);
        let state = State {
            known: hidden.iter().flatten().map(|lit| lit.abs()).collect(),
            hidden,
            ties: Vec::new(),
            makes_atoms: false,
            is_true: fixed.iter().copied().collect(),
            levels: vec![fixed],
            reasons: HashMap::default(),
            fault: Fault::None,
            rng: fastrand::Rng::with_seed(seed),
        };
        Self { state, family, is_fork: true }
    }
}

impl Drop for Forking {
    fn drop(&mut self) {
        self.family.alive.fetch_sub(1, Relaxed);
    }
}

/// An atom stands for the disjunction of the two literals in its key.
fn operands(key: &[u8]) -> [i32; 2] {
    [0, 4].map(|at| i32::from_le_bytes(key[at..at + 4].try_into().unwrap()))
}

impl State {
    fn learn_of(&mut self, atom: i32, context: &Context) {
        if let Some([a, b]) =
            context.key_of(atom).filter(|_| self.known.insert(atom)).map(|key| operands(&key))
        {
            self.hidden.extend([vec![-atom, a, b], vec![atom, -a], vec![atom, -b]]);
        }
    }

    /// Gives a hidden clause with an atom in the place of its first two literals.
    fn abbreviate(&mut self, clause: &[i32], context: &mut Context) {
        let atom = context.atom(&[clause[0].to_le_bytes(), clause[1].to_le_bytes()].concat()).unwrap();
        self.learn_of(atom, context);
        context.add_lemma(&[&[atom], &clause[2..]].concat());
    }
}

impl Propagator for Forking {
    fn assigned(&mut self, lits: &[i32], context: &mut Context) {
        let it = &mut self.state;
        for &lit in lits {
            assert!(!it.is_true.contains(&-lit) && it.is_true.insert(lit), "{lit} is reported twice");
            it.learn_of(lit.abs(), context);
            it.levels.last_mut().unwrap().push(lit);
            for &[_, a, b] in it.ties.iter().filter(|tie| tie[0] == lit && it.levels.len() == 1) {
                self.family.hints_in_forks.fetch_add(self.is_fork.into(), Relaxed);
                context.hint(Hint::Equal(a, b));
            }
        }
    }

    fn new_level(&mut self, _: Option<i32>) {
        self.state.levels.push(Vec::new());
    }

    fn backtrack(&mut self, level: usize) {
        let it = &mut self.state;
        assert!(level + 1 < it.levels.len());
        it.levels.drain(level + 1..).flatten().for_each(|lit| assert!(it.is_true.remove(&lit)));
    }

    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        let it = &mut self.state;
        let (clause, lit) = it.hidden.iter().find_map(|clause| {
            let mut open = clause.iter().copied().filter(|lit| !it.is_true.contains(&-lit));
            let lit = open.next().or(clause.first().copied())?;
            (!it.is_true.contains(&lit) && open.all(|other| other == lit)).then(|| (clause.clone(), lit))
        })?;
        if it.makes_atoms
            && clause.len() > 2
            && clause.iter().all(|&lit| context.key_of(lit).is_none())
            && it.rng.u8(..8) == 0
        {
            it.abbreviate(&clause, context);
        }
        it.reasons.insert(lit, clause);
        Some(lit)
    }

    fn reason(&mut self, lit: i32, _: &mut Context) -> Vec<i32> {
        if self.is_fork && self.state.fault == Fault::WrongReason {
            return vec![-lit];
        }
        self.state.reasons[&lit].clone()
    }

    fn check_model(&mut self, model: &[i32], context: &mut Context) -> bool {
        let broken = self.state.hidden.iter().find(|clause| !clause.iter().any(|lit| model.contains(lit)));
        broken.map(|clause| context.add_clause(clause)).is_none()
    }

    fn can_fork(&self) -> bool {
        true
    }

    fn fork(&mut self) -> Option<Box<dyn Propagator>> {
        assert_eq!(self.state.levels.len(), 1);
        let rng = self.state.rng.fork();
        if self.state.fault == Fault::Refusal && self.state.rng.bool() {
            return None;
        }
        self.family.alive.fetch_add(1, Relaxed);
        Some(Box::new(Self {
            state: State { rng, ..self.state.clone() },
            family: self.family.clone(),
            is_fork: true,
        }))
    }
}

const VARIABLES: i32 = 50;
const CALLS: usize = 6;

pub struct Played {
    pub statistics: Statistics,
    pub models: Vec<Vec<i32>>,
    pub has_failed: bool,
    pub hints_in_forks: u64,
}

/// Several calls on one random formula. A plain solver on the whole formula, with a proof, vouches for each core.
pub fn play(seed: u64, options: &[(&str, &str)], fault: Fault) -> Played {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let literals = |rng: &mut fastrand::Rng, count| -> Vec<i32> {
        let vars = rng.choose_multiple(1..=VARIABLES, count);
        vars.into_iter().map(|var| if rng.bool() { var } else { -var }).collect()
    };
    let guards = literals(rng, 3);
    let ties: Vec<[i32; 3]> = (0..12)
        .map(|index| (guards[index % 3], literals(rng, 2)))
        .map(|(guard, pair)| [guard, pair[0], pair[1]])
        .collect();
    let mut hidden: Formula =
        ties.iter().flat_map(|&[guard, a, b]| Hint::EqualIf(guard, a, b).clauses()).collect();
    hidden.extend((0..60).map(|_| literals(rng, 3)));
    let mut whole = hidden.clone();

    let techniques = TECHNIQUES.iter().map(|technique| (technique.option, technique.on));
    let options: Vec<_> = EAGER.into_iter().chain(techniques).chain(options.iter().copied()).collect();
    let (mut solver, family) = (solver_with(&options), Arc::<Family>::default());
    let mut certificate =
        rng.bool().then(|| Certificate::open(Kind::pick(rng.u64(2..22), false), &mut solver));
    let mut theory = Forking::new(hidden, Vec::new(), seed, family.clone());
    (theory.is_fork, theory.state.ties, theory.state.makes_atoms, theory.state.fault) =
        (false, ties, true, fault);
    solver.set_propagator(Some(Box::new(theory))).unwrap();
    (1..=VARIABLES).for_each(|var| solver.observe(var).unwrap());

    let (mut models, mut has_failed) = (Vec::new(), false);
    for call in 0..CALLS {
        let clauses: Formula = (0..if call == 0 { 95 } else { 8 }).map(|_| literals(rng, 3)).collect();
        load(&mut solver, &clauses);
        whole.extend(clauses);
        let count = rng.usize(..3);
        let assumptions = [&guards[..rng.usize(..2)], &literals(rng, count)].concat();
        let is_limited = rng.u8(..4) == 0;
        is_limited.then(|| solver.set_limit(Limit::Conflicts(rng.u64(..10))));
        let answer = solver.solve_assuming(&assumptions);
        assert!(family.alive.load(Relaxed) <= 1, "a fork outlives the solve");
        match answer {
            Err(error) => {
                assert!(fault == Fault::WrongReason && error.to_string().contains("reason"), "{error}");
                (has_failed, certificate) = (true, None);
                break;
            }
            Ok(Answer::Satisfiable) => {
                let model = solver.model();
                assert!(assumptions.iter().all(|lit| model.contains(lit)));
                assert!(whole.iter().all(|clause| clause.iter().any(|lit| model.contains(lit))));
                models.push(model);
            }
            Ok(Answer::Unsatisfiable) => {
                let core = solver.core();
                assert!(core.iter().all(|lit| assumptions.contains(lit)));
                assert_refuted(&whole, &core);
                certificate
                    .iter_mut()
                    .for_each(|it| it.calls.push((assumptions.clone(), Ending::Core(core.clone()), false)));
            }
            Ok(Answer::Unknown) => assert!(is_limited),
        }
    }
    if let Some(certificate) = certificate {
        solver.close_proof().unwrap();
        certificate.check(None);
    }
    Played {
        statistics: solver.statistics(),
        models,
        has_failed,
        hints_in_forks: family.hints_in_forks.load(Relaxed),
    }
}

fn assert_refuted(formula: &Formula, core: &[i32]) {
    let mut plain = solver_with(&[]);
    let mut certificate = Certificate::open(Kind::pick(2, false), &mut plain);
    load(&mut plain, formula);
    assert_eq!(plain.solve_assuming(core), Ok(Answer::Unsatisfiable));
    certificate.calls.push((core.into(), Ending::Core(core.into()), false));
    plain.close_proof().unwrap();
    certificate.check(Some(formula));
}
