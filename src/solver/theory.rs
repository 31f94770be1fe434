//! Attaching a propagator, and what it observes.

use super::record_theory::RecordedPropagator;
use super::{Answer, Error, ErrorKind, Solver};
use crate::engine::Propagator;
use crate::support::{List, PublicList};

impl Solver {
    /// Attaches a propagator in place of the last one, or none. No variable is observed afterwards.
    /// It runs on the calling thread, and sees every model. Other threads only consult its [forks](Propagator::fork). Domains are then ignored.
    pub fn set_propagator(&mut self, propagator: Option<Box<dyn Propagator>>) -> Result<(), Error> {
        self.check_unsealed()?;
        match &propagator {
            Some(it) => self.recorder.note("attach", &[it.is_lazy(), it.keeps_reasons()].map(u8::from)),
            None => self.recorder.note::<i32>("detach", &[]),
        }
        let propagator = match propagator {
            Some(propagator) if self.recorder.is_on() => {
                Some(Box::new(RecordedPropagator { propagator, recorder: self.recorder.beside() }) as _)
            }
            propagator => propagator,
        };
        self.guarded(|solver| {
            (solver.answer, solver.has_input) = (Answer::Unknown, true);
            solver.portfolio.dismiss();
            solver.engine.reset_propagator(propagator);
        })
    }

    /// Makes the attached propagator see the variable of `lit`, which may be new.
    pub fn observe(&mut self, lit: i32) -> Result<(), Error> {
        self.set_observed("observe", lit, true)
    }

    /// Hides the variable of `lit` from the attached propagator again, and frees it to be eliminated.
    pub fn unobserve(&mut self, lit: i32) -> Result<(), Error> {
        self.set_observed("unobserve", lit, false)
    }

    fn set_observed(&mut self, verb: &str, lit: i32, is_observed: bool) -> Result<(), Error> {
        self.check_has_propagator()?;
        self.change(verb, &[lit], |solver, _| solver.engine.set_observed(lit.abs(), is_observed))
    }

    /// Whether the variable of `lit` is observed, and was a decision or an assumption when the last solve ended.
    pub fn is_decision(&self, lit: i32) -> bool {
        self.engine.is_decision(lit)
    }

    /// Like [`Context::atom`](crate::Context::atom), between solves. A new key gets the variable after the
    /// [largest](Self::max_variable) so far. Keys last until the propagator is replaced.
    pub fn atom(&mut self, key: &[u8]) -> Result<i32, Error> {
        self.check_has_propagator()?;
        let none_left = || Error::new(ErrorKind::OutOfMemory, NO_VARIABLE_LEFT);
        let var = self.guarded(|solver| solver.engine.atom(key))?.ok_or_else(none_left)?;
        self.observe(var).map(|()| var)
    }

    /// The key that the variable of `lit` stands for, if it is an [atom](Self::atom).
    pub fn key_of(&self, lit: i32) -> Option<PublicList<u8>> {
        self.engine.key_of(lit).map(List::into_public)
    }

    fn check_has_propagator(&self) -> Result<(), Error> {
        let lack = || Error::new(ErrorKind::InvalidState, "no propagator is attached");
        self.engine.has_propagator().then_some(()).ok_or_else(lack)
    }
}

pub(crate) const NO_VARIABLE_LEFT: &str = "no variable is left for a new atom";
