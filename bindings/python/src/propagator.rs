//! Lets an object with the methods of PySAT's `Propagator` take part in the search.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use cleave::{Context, Propagator};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;

use crate::literals::{checked, literals};
use crate::session::{Session, locked};

pub struct PythonPropagator {
    /// It holds the object, so that the garbage collector can be shown it.
    session: Arc<Session>,
    is_lazy: bool,
    /// Whether it has `has_clause`. If so, an empty list from `add_clause` is the empty clause.
    announces_clauses: bool,
    level: usize,
    /// What is left of the last list that `propagate` gave.
    implied: VecDeque<i32>,
}

impl PythonPropagator {
    pub fn new(object: &Bound<'_, PyAny>, session: Arc<Session>) -> PyResult<Self> {
        let is_lazy = object.getattr_opt("is_lazy")?.map_or(Ok(false), |flag| flag.is_truthy())?;
        let announces_clauses = object.hasattr("has_clause")?;
        Ok(Self { session, is_lazy, announces_clauses, level: 0, implied: VecDeque::new() })
    }

    /// `None` if `work` raised an exception, which ends the solve.
    fn call<T>(&self, work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Option<T> {
        Python::attach(|py| {
            let object = locked(&self.session.propagator).as_ref()?.bind(py).clone();
            self.session.catch(work(&object))
        })
    }

    fn call_in<T>(
        &self,
        context: &mut Context,
        work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>,
    ) -> Option<T> {
        self.session.lend(context, || self.call(work))
    }

    fn is_asked_for_advice(&self) -> bool {
        !self.session.is_propagator_passive.load(Ordering::Relaxed) && !self.session.has_exception()
    }

    /// Adds the next clause that the object has, and tells whether there was one.
    fn take_clause(&self, context: &mut Context) -> bool {
        let next = |object: &Bound<'_, PyAny>| {
            let py = object.py();
            if self.announces_clauses && !object.call_method0(intern!(py, "has_clause"))?.is_truthy()? {
                return Ok(None);
            }
            let clause = literals_or_none(&object.call_method0(intern!(py, "add_clause"))?)?;
            Ok((self.announces_clauses || !clause.is_empty()).then_some(clause))
        };
        self.call_in(context, next).flatten().map(|clause| context.add_clause(&clause)).is_some()
    }
}

fn literals_or_none(result: &Bound<'_, PyAny>) -> PyResult<Vec<i32>> {
    if result.is_none() { Ok(Vec::new()) } else { literals(result) }
}

impl Propagator for PythonPropagator {
    fn assigned(&mut self, lits: &[i32], context: &mut Context) {
        self.call_in(context, |object| {
            for &lit in lits {
                // The rest is told after an exception too, so that a later solve finds the object up to date.
                let arguments = (lit, self.level == 0);
                self.session.catch(object.call_method1(intern!(object.py(), "on_assignment"), arguments));
            }
            Ok(())
        });
    }

    fn new_level(&mut self, _decision: Option<i32>) {
        self.level += 1;
        self.call(|object| object.call_method0(intern!(object.py(), "on_new_level")).map(drop));
    }

    fn backtrack(&mut self, level: usize) {
        self.level = level;
        self.implied.clear();
        self.call(|object| object.call_method1(intern!(object.py(), "on_backtrack"), (level,)).map(drop));
    }

    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        if self.implied.is_empty() && self.is_asked_for_advice() {
            let ask = |object: &Bound<'_, PyAny>| {
                literals_or_none(&object.call_method0(intern!(object.py(), "propagate"))?)
            };
            self.implied = self.call_in(context, ask)?.into();
            while self.implied.is_empty() && self.take_clause(context) {}
        }
        self.implied.pop_front()
    }

    fn reason(&mut self, lit: i32, context: &mut Context) -> Vec<i32> {
        let ask = |object: &Bound<'_, PyAny>| {
            let reason = literals(&object.call_method1(intern!(object.py(), "provide_reason"), (lit,))?)?;
            let complaint = || PyValueError::new_err(format!("the reason {reason:?} does not hold {lit}"));
            if reason.contains(&lit) { Ok(reason) } else { Err(complaint()) }
        };
        // Without a reason the solver is lost. So it asks again, in case it was Ctrl-C that came between.
        self.call_in(context, ask).or_else(|| self.call_in(context, ask)).unwrap_or_default()
    }

    fn decide(&mut self, context: &mut Context) -> Option<i32> {
        let ask = |object: &Bound<'_, PyAny>| {
            let choice: Option<i64> = object.call_method0(intern!(object.py(), "decide"))?.extract()?;
            choice.filter(|&lit| lit != 0).map(checked).transpose()
        };
        self.is_asked_for_advice().then(|| self.call_in(context, ask)).flatten().flatten()
    }

    fn check_model(&mut self, model: &[i32], context: &mut Context) -> bool {
        let ask = |object: &Bound<'_, PyAny>| {
            let mut model = model.to_vec();
            model.sort_unstable_by_key(|lit| lit.abs());
            object.call_method1(intern!(object.py(), "check_model"), (model,))?.is_truthy()
        };
        // After an exception, accepting is the quickest way out. The solve raises it in place of an answer.
        if self.session.has_exception() || self.call_in(context, ask) != Some(false) {
            return true;
        }
        if !self.take_clause(context) {
            self.session
                .catch::<()>(Err(PyRuntimeError::new_err("check_model refused a model, and no clause came")));
            return true;
        }
        while self.take_clause(context) {}
        false
    }

    fn is_lazy(&self) -> bool {
        self.is_lazy
    }
}
