//! The safe Rust API: a state machine in front of the engines that checks every argument.
//!
//! The engines trust their input, so all misuse must end here, as an [`Error`]. The states are IPASIR's (Balyo et al.,
//! Artificial Intelligence 241, 2016). For example, `value` has an answer only between a satisfiable solve and the
//! next change. `call` has one solve, `certify` the proof, and `record` the recording that a user can send with a fault.

mod borrowed;
mod call;
mod caller;
mod certify;
mod constraints;
mod error;
mod inspect;
mod record;
mod record_theory;
mod theory;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

#[cfg(feature = "rustsat")]
pub(crate) use borrowed::BorrowedCallbacks;
pub use call::Answer;
use call::Request;
use caller::Caller;
pub use caller::{
    EquivalenceCallback, Interrupter, LearnCallback, Limit, Progress, ProgressCallback, ProofCallback,
    TerminateCallback,
};
pub use error::{Error, ErrorKind};
use record::Recorder;
pub(crate) use theory::NO_VARIABLE_LEFT;

use crate::abstraction::CandidateStatus;
use crate::engine::{Breach, Engine, Flips, Implications, Recipient};
use crate::formula::{CLAUSE_TOO_LONG, Ext, Hint, MAX_CLAUSE_LEN};
use crate::options::Options;
use crate::parallel::Portfolio;
use crate::proof::Step;
use crate::schedule::{TaskKind, TaskProfile};
use crate::simplify::Simplified;
use crate::statistics::Statistics;
use crate::support::{Exhausted, List, with_stack};

/// An incremental SAT solver.
///
/// Clauses and hints may come at any time, on any variable up to `i32::MAX`. After a solve,
/// [`value`](Self::value) or [`failed`](Self::failed) can be asked until the next change.
pub struct Solver {
    engine: Engine,
    portfolio: Portfolio,
    caller: Caller,
    request: Request,
    /// The answer that values or the core belong to.
    answer: Answer,
    /// The model, once the caller has asked to change it.
    flips: Option<Flips>,
    /// The error that lost part of the formula.
    broken: Option<Error>,
    is_sealed: bool,
    has_input: bool,
    lits: List<Ext>,
    complaints: List<String>,
    recorder: Recorder,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// A solver for the empty formula, with the options that `CLEAVE_*` variables give.
    pub fn new() -> Self {
        let (options, complaints) = Options::from_environment();
        let mut solver = Self::around(Engine::for_caller(options), complaints.into_iter().collect());
        if solver.recorder.is_on() {
            solver.recorder.note::<i32>("new", &[]);
            for option in crate::options() {
                let changed = solver.option(option.name).filter(|value| *value != option.default);
                changed.iter().for_each(|value| solver.recorder.note("option", &[option.name, value]));
            }
        }
        solver
    }

    fn around(engine: Engine, complaints: List<String>) -> Self {
        Self {
            engine,
            portfolio: Portfolio::default(),
            caller: Caller::default(),
            request: Request::default(),
            answer: Answer::Unknown,
            flips: None,
            broken: None,
            is_sealed: false,
            has_input: false,
            lits: List::new(),
            complaints,
            recorder: Recorder::new(),
        }
    }

    /// The `CLEAVE_*` variables whose values were refused, each with the reason.
    pub fn environment_errors(&self) -> &[String] {
        &self.complaints
    }

    /// An independent solver with the same formula, options and learned state.
    /// Callbacks, the proof, the last answer and the requests for the next solve stay behind.
    pub fn try_clone(&mut self) -> Result<Self, Error> {
        let engine = self.guarded(|solver| solver.engine.detached_copy())?;
        let mut copy = Self::around(engine, List::new());
        (copy.is_sealed, copy.has_input) = (self.is_sealed, self.has_input);
        copy.request.activation = self.request.activation;
        self.recorder.note("clone", &[copy.recorder.number]);
        self.recorder.flush();
        Ok(copy)
    }

    /// Sets one of the [`options`](crate::options()).
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let mut options = self.engine.options().clone();
        options.set(name, value).map_err(|message| Error::new(ErrorKind::InvalidArgument, message))?;
        if options.invent {
            self.check_may_invent("the option invent")?;
        }
        self.engine.set_options(options);
        self.recorder.note("option", &[name, value.trim()]);
        Ok(())
    }

    /// The value of an option, or `None` if there is no such option.
    pub fn option(&self, name: &str) -> Option<String> {
        self.engine.options().get(name)
    }

    /// Adds a clause for good. It may be empty, a tautology, or repeat literals.
    pub fn add_clause(&mut self, clause: &[i32]) -> Result<(), Error> {
        check_clause_len(clause.len())?;
        self.change("add", clause, |solver, lits| solver.insert(Step::Input, lits))
    }

    /// Gives a hint. A fact means exactly its [clauses](Hint::clauses); a candidate changes no answer.
    pub fn hint(&mut self, hint: Hint) -> Result<(), Error> {
        match hint {
            Hint::Equal(a, b) => self.change("equal", &[a, b], |solver, lits| {
                solver.engine.log(Step::Input, &[-lits[0], lits[1]]);
                solver.engine.log(Step::Input, &[lits[0], -lits[1]]);
                solver.portfolio.note(&mut solver.engine, lits, true);
                solver.engine.add_fact(lits[0], lits[1]);
            }),
            Hint::EqualIf(guard, a, b) => self.change("equal-if", &[guard, a, b], |solver, lits| {
                for clause in [[-lits[0], -lits[1], lits[2]], [-lits[0], lits[1], -lits[2]]] {
                    solver.insert(Step::Input, &clause);
                }
                solver.engine.note_guarded_fact(lits[0], lits[1], lits[2]);
            }),
            Hint::Candidate(a, b) => self
                .change("candidate", &[a, b], |solver, lits| solver.engine.add_candidate(lits[0], lits[1])),
        }
    }

    /// What became of the guess that `a` and `b` are equal.
    pub fn candidate_status(&mut self, a: i32, b: i32) -> CandidateStatus {
        let status = |engine: &mut Engine, a: Ext| {
            check_literal(b).ok().map(|()| engine.candidate_status(a, b.into()))
        };
        self.inspect(a, status).unwrap_or(CandidateStatus::Open)
    }

    /// A literal that is the same for all literals known to be equivalent to `lit`, and is negated with it.
    pub fn representative(&mut self, lit: i32) -> i32 {
        self.inspect(lit, |engine, lit| Some(engine.representative(lit) as i32)).unwrap_or(lit)
    }

    /// The value that `lit` is known to have in every model.
    pub fn root_value(&mut self, lit: i32) -> Option<bool> {
        self.inspect(lit, |engine, lit| engine.root_value(lit))
    }

    /// What unit propagation makes of `assumptions`, which it places one by one. A propagator is not asked.
    ///
    /// With `saves_phases`, later decisions first try the values that it found. Removed variables are brought back.
    pub fn propagate(&mut self, assumptions: &[i32], saves_phases: bool) -> Result<Implications, Error> {
        let mut implications = Implications::default();
        let verb = if saves_phases { "propagate-saving" } else { "propagate" };
        self.change(verb, assumptions, |solver, lits| {
            implications = solver.engine.implications_of(lits, saves_phases);
        })?;
        Ok(implications)
    }

    /// The largest variable that the solver has seen or has given to an [atom](Self::atom), or 0.
    pub fn max_variable(&self) -> u32 {
        self.engine.max_caller_variable()
    }

    /// Makes decisions on the variable of `lit` pick `lit`, until [`clear_phase`](Self::clear_phase).
    pub fn set_phase(&mut self, lit: i32) -> Result<(), Error> {
        self.check_unsealed()?;
        self.advise("phase", &[lit], |solver, lits| solver.engine.force_phase(lits[0], true))
    }

    /// Leaves the phase of a variable to the solver again.
    pub fn clear_phase(&mut self, lit: i32) -> Result<(), Error> {
        self.check_unsealed()?;
        self.advise("unphase", &[lit], |solver, lits| solver.engine.force_phase(lits[0], false))
    }

    /// Advises that a variable will be used again, so removing it would be wasted. Never needed. Calls nest.
    pub fn freeze(&mut self, lit: i32) -> Result<(), Error> {
        self.advise("freeze", &[lit], |solver, lits| solver.engine.set_frozen(lits[0], true))
    }

    /// Takes back one [`freeze`](Self::freeze).
    pub fn melt(&mut self, lit: i32) -> Result<(), Error> {
        self.advise("melt", &[lit], |solver, lits| solver.engine.set_frozen(lits[0], false))
    }

    /// Simplifies the clauses under the hints, and gives a copy of the result for another solver.
    /// On the variables of `keep`, both formulas have the same models. This solver stays usable.
    pub fn simplify(&mut self, keep: &[i32]) -> Result<Simplified, Error> {
        self.simplify_for(Recipient::OtherSolver, keep)
    }

    pub(crate) fn simplify_for(&mut self, recipient: Recipient, keep: &[i32]) -> Result<Simplified, Error> {
        let mut simplified = None;
        self.change("simplify", keep, |solver, keep| {
            solver.retire_temporary_clauses();
            simplified = Some(with_stack(|| solver.engine.simplify(&mut solver.caller, keep, recipient)));
        })?;
        self.caller.end_call();
        Ok(simplified.expect("the change ran"))
    }

    /// Whether the clauses are known to contradict each other, whatever is assumed.
    pub fn is_refuted(&self) -> bool {
        self.engine.core().is_refuted()
    }

    /// The size of the formula as it is now.
    pub fn progress(&self) -> Progress<'_> {
        Progress::of(self.engine.core())
    }

    /// What the solver has counted.
    pub fn statistics(&self) -> Statistics {
        self.engine.statistics().clone().with_tasks_of(self.engine.ledger())
    }

    /// What each technique beside plain search has cost and found.
    pub fn profile(&self) -> impl Iterator<Item = TaskProfile> {
        TaskKind::ALL.iter().map(|&kind| self.engine.ledger().profile(kind))
    }

    #[inline]
    fn check_unsealed(&self) -> Result<(), Error> {
        if self.is_sealed {
            Err(Error::new(ErrorKind::InvalidState, "the formula is sealed"))
        } else {
            Ok(())
        }
    }

    /// Writes a clause to the proof and gives it to the engines.
    #[inline]
    fn insert(&mut self, step: Step, clause: &[Ext]) {
        self.engine.log(step, clause);
        self.portfolio.note(&mut self.engine, clause, false);
        self.engine.add_clause(clause);
    }

    /// Runs `work`, and turns an exhausted resource into an error. Any unwinding breaks the solver.
    #[inline]
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Error> {
        if let Some(error) = &self.broken {
            return Err(error.clone());
        }
        catch_unwind(AssertUnwindSafe(|| work(self))).map_err(|payload| {
            match payload.downcast::<Exhausted>() {
                Ok(resource) => self.break_down((*resource).into()),
                Err(payload) => match payload.downcast::<Breach>() {
                    Ok(breach) => self.break_down(Error::new(ErrorKind::InvalidArgument, breach.0)),
                    Err(payload) => {
                        self.break_down(Error::new(
                            ErrorKind::Internal,
                            "a panic interrupted an earlier call",
                        ));
                        resume_unwind(payload)
                    }
                },
            }
        })
    }

    /// Gives up for good, and frees the formula so that the host process has memory to go on with.
    #[cold]
    pub(crate) fn break_down(&mut self, error: Error) -> Error {
        let (options, statistics) = (self.engine.options().clone(), self.statistics());
        self.engine.core().log().proof().inspect(|proof| proof.end());
        self.portfolio.dismiss();
        self.engine = Engine::new(options);
        *self.engine.stats_mut() = statistics;
        self.answer = Answer::Unknown;
        self.broken.get_or_insert(error).clone()
    }

    /// Checks the literals, records the call as `verb`, and runs `work`.
    #[inline]
    fn advise(
        &mut self,
        verb: &str,
        lits: &[i32],
        work: impl FnOnce(&mut Self, &[Ext]),
    ) -> Result<(), Error> {
        lits.iter().try_for_each(|&lit| check_literal(lit))?;
        self.recorder.note(verb, lits);
        self.guarded(|solver| {
            // The usual lengths need no buffer.
            match *lits {
                [a, b] => work(solver, &[a, b].map(Ext::from)),
                [a, b, c] => work(solver, &[a, b, c].map(Ext::from)),
                _ => {
                    let mut checked = std::mem::take(&mut solver.lits);
                    checked.clear();
                    checked.extend(lits.iter().map(|&lit| Ext::from(lit)));
                    work(solver, &checked);
                    solver.lits = checked;
                }
            }
            solver.deliver_proof();
        })
    }

    /// The same for work that ends the last answer.
    #[inline]
    fn change(
        &mut self,
        verb: &str,
        lits: &[i32],
        work: impl FnOnce(&mut Self, &[Ext]),
    ) -> Result<(), Error> {
        self.check_unsealed()?;
        self.advise(verb, lits, |solver, lits| {
            (solver.answer, solver.has_input) = (Answer::Unknown, true);
            work(solver, lits);
        })
    }

    #[inline]
    fn inspect<T>(&mut self, lit: i32, ask: impl FnOnce(&mut Engine, Ext) -> Option<T>) -> Option<T> {
        check_literal(lit).and_then(|()| self.guarded(|solver| ask(&mut solver.engine, lit.into()))).ok()?
    }
}

#[inline(always)]
pub(crate) fn check_literal(lit: i32) -> Result<(), Error> {
    match lit {
        0 => Err(Error::new(ErrorKind::InvalidArgument, "0 is not a literal")),
        i32::MIN => {
            Err(Error::new(ErrorKind::InvalidArgument, "INT32_MIN is not a literal: it has no negation"))
        }
        _ => Ok(()),
    }
}

#[inline(always)]
pub(crate) fn check_clause_len(len: usize) -> Result<(), Error> {
    if len <= MAX_CLAUSE_LEN { Ok(()) } else { Err(Error::new(ErrorKind::InvalidArgument, CLAUSE_TOO_LONG)) }
}
