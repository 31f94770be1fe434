//! Cleave through RustSAT's traits.

use cleave::Hint;
use cleave::rustsat::Cleave;
use rustsat::encodings::pb::{BoundUpper, BoundUpperIncremental, GeneralizedTotalizer};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::*;
use rustsat::types::{Clause, Lit, TernaryVal, Var};
use rustsat::{clause, lit, var};

use crate::common::Formula;
use crate::common::formulas::{hopeless, random_3sat};

fn lit_of(lit: i32) -> Lit {
    Lit::from_ipasir(lit).unwrap()
}

fn solver_of<'term, 'learn>(formula: &Formula) -> Cleave<'term, 'learn> {
    let mut solver = Cleave::default();
    solver.extend(formula.iter().map(|clause| clause.iter().copied().map(lit_of).collect::<Clause>()));
    solver
}

/// Tightens the bound of a generalised totaliser until no better model is left.
fn minimum<S: SolveIncremental + SolveStats>(solver: &mut S, weights: &[(Lit, usize)]) -> Option<usize> {
    let mut encoding: GeneralizedTotalizer = weights.iter().copied().collect();
    let mut variables = BasicVarManager::default();
    variables.increase_next_free(Var::new(weights.len() as u32));
    let (mut best, mut bound) = (None, Vec::new());
    while best != Some(0) && solver.solve_assumps(&bound).unwrap() == SolverResult::Sat {
        let model = solver.full_solution().unwrap();
        let paid = weights.iter().filter(|(lit, _)| model.lit_value(*lit) == TernaryVal::True);
        let cost: usize = paid.map(|(_, weight)| weight).sum();
        assert!(best.replace(cost).is_none_or(|last| cost < last));
        let below = cost.saturating_sub(1);
        encoding.encode_ub_change(below..=below, solver, &mut variables).unwrap();
        bound = encoding.enforce_ub(below).unwrap();
    }
    best
}

#[test]
fn an_optimisation_loop_on_one_of_its_encodings_finds_the_minimum() {
    const VARIABLES: u32 = 14;
    for seed in 0..20 {
        let (formula, mut rng) = (random_3sat(seed, 1, VARIABLES as i32, 50), fastrand::Rng::with_seed(seed));
        let weights: Vec<_> = (0..VARIABLES).map(|var| (Lit::positive(var), rng.usize(1..20))).collect();
        let is_true = |bits: u32, lit: i32| (bits >> (lit.abs() - 1) & 1 == 1) == (lit > 0);
        let models = (0..1 << VARIABLES)
            .filter(|&bits| formula.iter().all(|clause| clause.iter().any(|&lit| is_true(bits, lit))));
        let cost = |bits| weights.iter().filter(|it| is_true(bits, it.0.to_ipasir())).map(|it| it.1).sum();
        assert_eq!(minimum(&mut solver_of(&formula), &weights), models.map(cost).min());
    }
}

#[test]
fn values_and_cores_are_given_only_in_their_states() {
    let mut solver = Cleave::default();
    solver.add_clause(clause![!lit![0], lit![1]]).unwrap();
    solver.inner().hint(Hint::Equal(2, 3)).unwrap();
    assert!(solver.lit_val(lit![0]).unwrap_err().is::<StateError>());

    assert_eq!(solver.solve_assumps(&[lit![0]]).unwrap(), SolverResult::Sat);
    assert_eq!(solver.lit_val(!lit![2]).unwrap(), TernaryVal::False);
    assert_eq!(solver.lit_val(lit![9]).unwrap(), TernaryVal::DontCare);
    assert!(solver.core().unwrap_err().is::<StateError>());

    assert_eq!(solver.solve_assumps(&[lit![4], lit![0], !lit![2]]).unwrap(), SolverResult::Unsat);
    assert_eq!(solver.core().unwrap(), [lit![2], !lit![0]]);
    assert!(solver.add_unit(Var::new(Var::MAX_IDX).pos_lit()).is_err());

    let stats = solver.stats();
    assert_eq!((stats.n_sat, stats.n_unsat, stats.n_clauses, stats.avg_clause_len), (1, 1, 1, 2.0));
    assert_eq!(stats.max_var, Some(var![4]));
}

#[test]
fn a_limit_holds_for_each_solve_until_it_is_removed() {
    type Setter = fn(&mut Cleave, Option<u32>) -> anyhow::Result<()>;
    type Counter = fn(&Cleave) -> usize;
    let limits: [(Setter, Counter); 3] = [
        (|it, limit| it.limit_conflicts(limit), |it| it.conflicts()),
        (|it, limit| it.limit_decisions(limit), |it| it.decisions()),
        (|it, limit| it.limit_propagations(limit), |it| it.propagations()),
    ];
    for (set_limit, count) in limits {
        let mut solver = solver_of(&random_3sat(1, 1, 160, 750));
        set_limit(&mut solver, Some(100)).unwrap();
        for _ in 0..2 {
            let before = count(&solver);
            assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
            assert!((100..400).contains(&(count(&solver) - before)));
        }
        set_limit(&mut solver, None).unwrap();
        assert_eq!((solver.solve().unwrap(), solver.n_terminated()), (SolverResult::Unsat, 2));
    }
}

#[test]
fn a_solver_moves_to_a_thread_and_is_interrupted_from_another() {
    let mut solver = solver_of(&hopeless());
    let interrupter = solver.interrupter();
    let solving = std::thread::spawn(move || solver.solve().unwrap());
    InterruptSolver::interrupt(&interrupter);
    assert_eq!(solving.join().unwrap(), SolverResult::Interrupted);
}

#[test]
fn a_terminator_and_a_learner_may_borrow() {
    let (formula, learned) = (random_3sat(1, 1, 160, 750), std::cell::RefCell::new(Vec::new()));
    let mut solver = solver_of(&formula);
    solver.attach_learner(|clause| learned.borrow_mut().push(clause), 8);
    solver.attach_terminator(|| match learned.borrow().len() {
        ..5 => ControlSignal::Continue,
        _ => ControlSignal::Terminate,
    });
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    let count = learned.borrow().len();
    assert!(count >= 5 && learned.borrow().iter().all(|clause| clause.len() <= 8));

    solver.detach_learner();
    solver.detach_terminator();
    assert_eq!((solver.solve().unwrap(), learned.borrow().len()), (SolverResult::Unsat, count));
}

#[test]
fn phases_freezing_and_propagation_use_its_numbering() {
    let mut solver = solver_of(&vec![vec![1, 2, 3], vec![-1, -2]]);
    for phases in [[lit![0], !lit![1], lit![2]], [!lit![0], lit![1], !lit![2]]] {
        phases.iter().for_each(|&lit| solver.phase_lit(lit).unwrap());
        assert_eq!(solver.solve().unwrap(), SolverResult::Sat);
        assert!(phases.iter().all(|&lit| solver.lit_val(lit).unwrap() == TernaryVal::True));
    }
    solver.unphase_var(var![0]).unwrap();

    (0..2).for_each(|_| solver.freeze_var(var![1]).unwrap());
    for stays_frozen in [true, false, false] {
        solver.melt_var(var![1]).unwrap();
        assert_eq!(solver.is_frozen(var![1]).unwrap(), stays_frozen);
    }

    let result = solver.propagate(&[lit![0]], false).unwrap();
    assert_eq!((result.propagated, result.conflict), (vec![lit![0], !lit![1]], false));
    assert!(solver.propagate(&[lit![0], lit![1]], true).unwrap().conflict);
}
