//! The solver's calls. `cleave/_native.pyi` has their types.

use std::collections::HashMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use cleave::{Answer, Context, Error, Hint, Limit, Solver};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3::{PyTraverseError, PyVisit};

use crate::exception_for;
use crate::literals::{IntegerArray, Literal, LiteralObjects, literals, read_literals};
use crate::proof::ProofText;
use crate::propagator::PythonPropagator;
use crate::session::{Session, locked};

/// Clauses between two looks for Ctrl-C while a formula is added.
const CLAUSES_BETWEEN_SIGNALS: usize = 1 << 12;

#[pyclass(frozen, module = "cleave._native")]
pub struct NativeSolver {
    /// It stays locked during a solve, which runs without the GIL. Other calls then fail, and never wait.
    state: Mutex<State>,
    session: Arc<Session>,
    proof: Option<ProofText>,
}

struct State {
    solver: Solver,
    /// The last solve's model or core, and the variables that there were. PySAT keeps them past a change.
    evidence: Option<(Vec<i32>, u32)>,
    objects: LiteralObjects,
}

impl State {
    fn keep_evidence(&mut self) {
        let Self { solver, evidence, .. } = self;
        match solver.answer() {
            _ if evidence.is_some() => {}
            Answer::Satisfiable => *evidence = Some((solver.model(), solver.max_variable())),
            Answer::Unsatisfiable => *evidence = Some((solver.core(), 0)),
            Answer::Unknown => {}
        }
    }

    fn change<T>(&mut self, work: impl FnOnce(&mut Solver) -> Result<T, Error>) -> PyResult<T> {
        self.keep_evidence();
        work(&mut self.solver).map_err(exception_for)
    }
}

impl NativeSolver {
    fn around(mut solver: Solver, proof: Option<ProofText>) -> Self {
        let session = Arc::<Session>::default();
        solver.set_terminate(Some(session.clone().terminate_callback()));
        let state = State { solver, evidence: None, objects: LiteralObjects::default() };
        Self { state: Mutex::new(state), session, proof }
    }

    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        self.state.try_lock().or_else(|failure| match failure {
            TryLockError::Poisoned(poisoned) => Ok(poisoned.into_inner()),
            TryLockError::WouldBlock => {
                Err(PyRuntimeError::new_err("the solver is in the middle of a solve"))
            }
        })
    }

    /// For a call that a propagator may also make from its callbacks.
    fn change_or_request<T>(
        &self,
        change: impl FnOnce(&mut Solver) -> Result<T, Error>,
        request: impl FnOnce(&mut Context) -> T,
    ) -> PyResult<T> {
        match self.state() {
            Ok(mut state) => state.change(change),
            Err(busy) => self.session.with_context(request).ok_or(busy),
        }
    }

    fn add(&self, clause: &[i32]) -> PyResult<()> {
        self.change_or_request(|solver| solver.add_clause(clause), |context| context.add_clause(clause))
    }

    fn hint(&self, hint: Hint) -> PyResult<()> {
        self.change_or_request(|solver| solver.hint(hint), |context| context.hint(hint))
    }
}

#[pymethods]
impl NativeSolver {
    #[new]
    fn new(with_proof: bool) -> PyResult<Self> {
        let mut solver = Solver::new();
        let proof = with_proof.then(ProofText::default);
        if let Some(proof) = &proof {
            solver.set_proof_callback(proof.callback()).map_err(exception_for)?;
        }
        Ok(Self::around(solver, proof))
    }

    /// A solver with the same formula, options and last answer.
    fn copy(&self) -> PyResult<Self> {
        let mut state = self.state()?;
        let copy = Self::around(state.change(Solver::try_clone)?, None);
        copy.state()?.evidence = state.evidence.clone();
        Ok(copy)
    }

    #[staticmethod]
    fn cadical_switch(name: &str) -> Option<&'static str> {
        cleave::internal::cadical_switch(name)
    }

    fn add_clause(&self, clause: &Bound<'_, PyAny>) -> PyResult<()> {
        self.add(&literals(clause)?)
    }

    fn add_clauses(&self, formula: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut count = 0usize;
        let mut add = |clause: &[i32]| {
            count += 1;
            if count.is_multiple_of(CLAUSES_BETWEEN_SIGNALS) {
                formula.py().check_signals()?;
            }
            self.add(clause)
        };
        if let Some(array) = IntegerArray::of(formula, 2) {
            return array.for_each_row(formula.py(), add);
        }
        let mut lits = Vec::new();
        formula
            .try_iter()?
            .try_for_each(|clause| read_literals(&clause?, &mut lits).and_then(|()| add(&lits)))
    }

    fn add_xor(&self, lits: &Bound<'_, PyAny>, is_odd: bool) -> PyResult<()> {
        let mut lits = literals(lits)?;
        match lits.first_mut() {
            _ if is_odd => {}
            Some(first) => *first = -*first,
            None => return Ok(()),
        }
        self.state()?.change(|solver| solver.add_xor(&lits))
    }

    fn add_at_most(&self, lits: &Bound<'_, PyAny>, most: usize) -> PyResult<()> {
        let lits = literals(lits)?;
        self.state()?.change(|solver| solver.add_at_most(&lits, most))
    }

    fn hint_equal(&self, a: Literal, b: Literal) -> PyResult<()> {
        self.hint(Hint::Equal(a.0, b.0))
    }

    fn hint_equal_if(&self, guard: Literal, a: Literal, b: Literal) -> PyResult<()> {
        self.hint(Hint::EqualIf(guard.0, a.0, b.0))
    }

    fn hint_candidate(&self, a: Literal, b: Literal) -> PyResult<()> {
        self.hint(Hint::Candidate(a.0, b.0))
    }

    fn set_phases(&self, lits: &Bound<'_, PyAny>) -> PyResult<()> {
        let lits = literals(lits)?;
        self.change_or_request(
            |solver| lits.iter().try_for_each(|&lit| solver.set_phase(lit)),
            |context| lits.iter().for_each(|&lit| context.set_phase(lit)),
        )
    }

    /// With `budgets` of conflicts, propagations and decisions, it is a limited solve. A budget of 0 is none.
    fn solve(
        &self,
        assumptions: &Bound<'_, PyAny>,
        budgets: Option<(u64, u64, u64)>,
    ) -> PyResult<Option<bool>> {
        let (py, assumptions) = (assumptions.py(), literals(assumptions)?);
        let State { solver, evidence, .. } = &mut *self.state()?;
        *evidence = None;
        self.session.is_limited.store(budgets.is_some(), Ordering::Relaxed);
        let (conflicts, propagations, decisions) = budgets.unwrap_or_default();
        let limits = [
            (conflicts > 0).then_some(Limit::Conflicts(conflicts)),
            (propagations > 0).then_some(Limit::Propagations(propagations)),
            (decisions > 0).then_some(Limit::Decisions(decisions)),
        ];
        limits.into_iter().flatten().for_each(|limit| solver.set_limit(limit));
        let answer = py.detach(|| solver.solve_assuming(&assumptions));
        self.session.take_exception().inspect_err(|_| solver.cancel_request())?;
        Ok(match answer.map_err(exception_for)? {
            Answer::Satisfiable => Some(true),
            Answer::Unsatisfiable => Some(false),
            Answer::Unknown => None,
        })
    }

    fn propagate(&self, assumptions: &Bound<'_, PyAny>, saves_phases: bool) -> PyResult<(bool, Vec<i32>)> {
        let assumptions = literals(assumptions)?;
        let implied = self.state()?.change(|solver| solver.propagate(&assumptions, saves_phases))?;
        Ok((!implied.is_conflicting, implied.literals))
    }

    fn model<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        let state = &mut *self.state()?;
        state.keep_evidence();
        let list_of = |(model, variables): &(Vec<i32>, u32)| state.objects.dense_model(py, model, *variables);
        state.evidence.as_ref().map(list_of).transpose()
    }

    fn core(&self) -> PyResult<Option<Vec<i32>>> {
        let mut state = self.state()?;
        state.keep_evidence();
        Ok(state.evidence.as_ref().map(|(core, _)| core.clone()))
    }

    fn proof(&self) -> Option<Vec<String>> {
        self.proof.as_ref().map(ProofText::lines)
    }

    fn set_interrupted(&self, is_interrupted: bool) {
        self.session.is_interrupted.store(is_interrupted, Ordering::Relaxed);
    }

    fn set_option(&self, name: &str, value: &str) -> PyResult<()> {
        self.state()?.solver.set_option(name, value).map_err(exception_for)
    }

    fn option(&self, name: &str) -> PyResult<Option<String>> {
        Ok(self.state()?.solver.option(name))
    }

    fn statistics(&self) -> PyResult<HashMap<&'static str, u64>> {
        Ok(self.state()?.solver.statistics().named().collect())
    }

    fn variables(&self) -> PyResult<u32> {
        Ok(self.state()?.solver.max_variable())
    }

    fn clauses(&self) -> PyResult<usize> {
        Ok(self.state()?.solver.progress().clauses)
    }

    fn set_propagator(&self, object: Option<Bound<'_, PyAny>>) -> PyResult<()> {
        let adapter =
            object.as_ref().map(|it| PythonPropagator::new(it, self.session.clone())).transpose()?;
        self.state()?.change(|solver| solver.set_propagator(adapter.map(|it| Box::new(it) as _)))?;
        self.set_propagator_active(true);
        // The old one may run a finaliser, so it goes only once the lock is free.
        let _old = std::mem::replace(&mut *locked(&self.session.propagator), object.map(Bound::unbind));
        Ok(())
    }

    fn set_propagator_active(&self, is_active: bool) {
        self.session.is_propagator_passive.store(!is_active, Ordering::Relaxed);
    }

    fn is_propagator_active(&self) -> bool {
        locked(&self.session.propagator).is_some()
            && !self.session.is_propagator_passive.load(Ordering::Relaxed)
    }

    fn observe(&self, lit: Literal) -> PyResult<()> {
        self.change_or_request(|solver| solver.observe(lit.0), |context| context.observe(lit.0))
    }

    fn unobserve(&self, lit: Literal) -> PyResult<()> {
        self.change_or_request(|solver| solver.unobserve(lit.0), |context| context.unobserve(lit.0))
    }

    fn is_decision(&self, lit: Literal) -> PyResult<bool> {
        self.change_or_request(|solver| Ok(solver.is_decision(lit.0)), |context| context.is_decision(lit.0))
    }

    /// A propagator mostly knows its solver, which makes a cycle.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.session.propagator.try_lock().map_or(Ok(()), |object| visit.call(object.as_ref()))
    }

    fn __clear__(&self) {
        let _old = locked(&self.session.propagator).take();
    }
}
