//! Opening, sealing and closing a proof.

use std::io::Write;

use super::{Error, ErrorKind, ProofCallback, Solver};
use crate::engine::Outcome;
use crate::options::Options;
use crate::proof::{Proof, ProofFormat, Step, Tracer};
use crate::support::WithoutSigpipe;

impl Solver {
    /// Starts writing a proof to `output`, which needs no buffering. Must come before the first clause.
    ///
    /// The proof is for all clauses and facts in the order given. Each unsatisfiable solve derives the
    /// negated core, which is the empty clause if no assumption failed. The proof is only complete after
    /// [`close_proof`](Self::close_proof), or once the solver is dropped.
    pub fn open_proof(
        &mut self,
        output: impl Write + Send + 'static,
        format: ProofFormat,
    ) -> Result<(), Error> {
        self.trace_to(Proof::new(Box::new(WithoutSigpipe(output)), format))
    }

    /// Starts a proof that goes to `callback`, step by step, in place of a file. Must come before the first clause.
    ///
    /// The callback runs on the thread that calls the solver, and has had all steps of a call when that returns.
    /// [`close_proof`](Self::close_proof) ends it.
    pub fn set_proof_callback(&mut self, callback: ProofCallback) -> Result<(), Error> {
        self.trace_to(Proof::for_callback())?;
        self.caller.proof_callback = Some(callback);
        Ok(())
    }

    fn trace_to(&mut self, proof: Proof) -> Result<(), Error> {
        self.check_proof_can_open()?;
        if proof.is_incremental() {
            self.engine.set_options(Options { invent: false, ..self.engine.options().clone() });
        }
        self.engine.log_mut().trace_to(Some(Tracer::new(proof.clone())));
        self.caller.proof = Some(proof);
        Ok(())
    }

    pub(super) fn has_incremental_proof(&self) -> bool {
        self.caller.proof.as_ref().is_some_and(Proof::is_incremental)
    }

    pub(super) fn check_may_invent(&self, feature: &str) -> Result<(), Error> {
        if self.has_incremental_proof() {
            let cause = format!(
                "{feature} cannot go with LIDRUP or a proof callback, which take no invented variable"
            );
            return Err(Error::new(ErrorKind::InvalidState, cause));
        }
        Ok(())
    }

    /// Writes the last steps of a call.
    pub(super) fn conclude_in_proof(&mut self, outcome: Outcome) {
        let Some(proof) = self.engine.core().log().proof() else { return };
        match outcome {
            Outcome::Unsatisfiable => {
                self.engine.log_core();
                let negated = self.engine.negated_core();
                self.engine.log(Step::Refutation, &negated);
                self.engine.log_mut().flush();
                let exact = self.caller.proof.as_ref().and_then(Proof::last_core);
                exact.into_iter().for_each(|core| self.engine.narrow_core(core));
            }
            _ if !proof.is_incremental() => {}
            Outcome::Satisfiable => {
                let model = self.engine.model();
                self.engine.log(Step::Model, &model);
            }
            Outcome::Paused | Outcome::Stopped => self.engine.log(Step::Unknown, &[]),
        }
    }

    /// Hands the proof callback, if there is one, all steps so far.
    #[inline]
    pub(super) fn deliver_proof(&mut self) {
        if self.caller.proof_callback.is_some() {
            self.engine.log_mut().flush();
            self.caller.deliver_proof();
        }
    }

    pub(crate) fn check_proof_can_open(&self) -> Result<(), Error> {
        if self.has_input || self.caller.proof.is_some() {
            return Err(Error::new(
                ErrorKind::InvalidState,
                "a proof must be opened once, before the first clause",
            ));
        }
        Ok(())
    }

    /// Also writes the formula that the open proof is for, clauses and facts, as DIMACS.
    /// Must come before the first clause.
    pub fn write_proof_formula(&mut self, output: impl Write + Send + 'static) -> Result<(), Error> {
        self.check_proof_is_empty()?;
        let proof = self.caller.proof.as_ref().expect("the check saw a proof");
        proof.copy_inputs_to(Box::new(WithoutSigpipe(output)));
        failure_of(proof)
    }

    pub(crate) fn check_proof_is_empty(&self) -> Result<(), Error> {
        if self.has_input || self.caller.proof.is_none() {
            return Err(Error::new(
                ErrorKind::InvalidState,
                "this must come between opening a proof and the first clause",
            ));
        }
        Ok(())
    }

    /// Writes the rest of the proof and closes its output. The solver goes on without one.
    pub fn close_proof(&mut self) -> Result<(), Error> {
        self.engine.core().log().proof().inspect(|proof| proof.end());
        let Some(proof) = self.caller.proof.clone() else { return Ok(()) };
        let closed = self.guarded(|solver| {
            solver.portfolio.dismiss();
            solver.engine.stop_tracing();
            solver.deliver_proof();
            proof.close();
        });
        (self.caller.proof, self.caller.proof_callback) = (None, None);
        closed.and_then(|()| failure_of(&proof))
    }

    /// Promises that no further clause, hint or assumption will come; from now on they are errors.
    /// The solver then keeps less about what it removes, and writes its proof without holding steps back.
    pub fn seal(&mut self) -> Result<(), Error> {
        if self.engine.has_propagator() {
            return Err(Error::new(ErrorKind::InvalidState, "a propagator may still add clauses"));
        }
        self.recorder.note::<i32>("seal", &[]);
        self.is_sealed = true;
        self.guarded(|solver| {
            // The pending request may still have to bring variables back.
            solver.request.literals().for_each(|lit| solver.engine.bring_in(lit));
            solver.engine.set_sealed(true);
            solver.engine.log_mut().flush();
            if let Some(proof) = &solver.caller.proof {
                solver.request.reserve_variables(proof);
                proof.seal();
            }
        })
    }

    pub(super) fn flush_proof(&mut self) -> Result<(), Error> {
        let Some(proof) = self.caller.proof.clone() else { return Ok(()) };
        self.guarded(|solver| {
            solver.engine.log_mut().flush();
            solver.deliver_proof();
            proof.flush();
        })?;
        failure_of(&proof)
    }
}

fn failure_of(proof: &Proof) -> Result<(), Error> {
    proof
        .error()
        .map_or(Ok(()), |cause| Err(Error::new(ErrorKind::Io, format!("cannot write the proof: {cause}"))))
}

impl Drop for Solver {
    fn drop(&mut self) {
        // Whoever wants to know that the proof was written closes it first.
        let _ = self.close_proof();
    }
}
