//! One solve: what is asked of it, the callbacks that it runs, and what can be read afterwards.

use std::time::{Duration, Instant};

use super::borrowed::{BorrowedCallbacks, Borrower};
use super::caller::{EquivalenceCallback, LearnCallback, ProgressCallback, TerminateCallback};
use super::{Error, Interrupter, Limit, Solver, check_clause_len};
use crate::engine::{Engine, Outcome, Work};
use crate::formula::{Ext, is_invented};
use crate::parallel::Client;
use crate::partition::{Partition, Splitter};
use crate::proof::{Proof, Step};
use crate::support::{List, PublicList, with_stack};

/// The result of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a model in which the assumptions hold.
    Satisfiable,
    /// There is none.
    Unsatisfiable,
    /// A limit was reached, or the solve was interrupted.
    Unknown,
}

/// What holds for the next solve only.
#[derive(Default)]
pub(super) struct Request {
    pub assumptions: List<Ext>,
    temporary: List<List<Ext>>,
    domain: List<Ext>,
    has_domain: bool,
    partition: Option<Partition>,
    conflicts: Option<u64>,
    ticks: Option<u64>,
    decisions: Option<u64>,
    propagations: Option<u64>,
    time: Option<Duration>,
    /// The invented variable that switched on the last solve's temporary clauses.
    pub activation: Option<Ext>,
}

impl Request {
    /// Every literal that the request mentions.
    pub fn literals(&self) -> impl Iterator<Item = Ext> {
        let domain = if self.has_domain { &self.domain[..] } else { &[] };
        self.assumptions
            .iter()
            .chain(self.temporary.iter().flatten())
            .chain(domain)
            .copied()
            .chain(self.partition.iter().flat_map(Partition::literals).map(Ext::from))
    }

    /// Keeps the proof's invented variables clear of those that only this request mentions.
    pub fn reserve_variables(&self, proof: &Proof) {
        let own = self.literals().filter(|&lit| !is_invented(lit));
        proof.reserve_variable(own.map(|lit| lit.unsigned_abs() as u32).max().unwrap_or(0));
    }
}

impl Solver {
    /// Assumes `lit` in the next solve.
    #[inline]
    pub fn assume(&mut self, lit: i32) -> Result<(), Error> {
        self.change("assume", &[lit], |solver, lits| solver.request.assumptions.push(lits[0]))
    }

    /// Adds a clause for the next solve only. It counts as given: it is never part of the core.
    pub fn add_temporary_clause(&mut self, clause: &[i32]) -> Result<(), Error> {
        check_clause_len(clause.len())?;
        self.check_may_invent("temporary clauses")?;
        self.change("temporary", clause, |solver, lits| solver.request.temporary.push(lits.into()))
    }

    /// Confines the next solve to the variables of `lits`, of its assumptions and of its temporary clauses.
    ///
    /// [`Answer::Unsatisfiable`] keeps its meaning. [`Answer::Satisfiable`] then says only that those
    /// variables have values that satisfy every constraint which lies wholly among them; others may have none.
    /// A solver that has used a domain simplifies less. One that has simplified before its first ignores domains,
    /// as does one whose proof states its models, or that has long XORs or at-most constraints.
    pub fn set_domain(&mut self, lits: &[i32]) -> Result<(), Error> {
        self.change("domain", lits, |solver, lits| {
            solver.request.domain.assign(lits);
            solver.request.has_domain = true;
        })
    }

    /// Makes the next solve work on these parts, in parallel and in this order, and split the hard ones again.
    /// Whatever they leave out is searched as one more part, so the answer never depends on them.
    pub fn set_partition(&mut self, partition: Partition) -> Result<(), Error> {
        self.check_may_invent("given partitions")?;
        let lits: List<i32> = self.guarded(|_| partition.literals().collect())?;
        self.change("partition", &lits, |solver, _| solver.request.partition = Some(partition))
    }

    /// A complete and independent partition of up to 2^`depth` parts, as the `strategy` option would make it:
    /// by pairs, by parities, or else by look-ahead.
    pub fn propose_partition(&mut self, depth: u32) -> Result<Partition, Error> {
        let propose = |solver: &mut Self| {
            let mut engine = solver.engine.detached_copy();
            engine.set_sealed(false);
            let splitter = Splitter::of(engine.options().strategy).unwrap_or(Splitter::Lookahead);
            Partition::grown(&mut engine, splitter, depth)
        };
        with_stack(|| self.guarded(propose))
    }

    /// Bounds the next solve. Limits of different kinds add up.
    pub fn set_limit(&mut self, limit: Limit) {
        match limit {
            Limit::Conflicts(conflicts) => {
                self.recorder.note("conflicts", &[*self.request.conflicts.insert(conflicts)])
            }
            Limit::Ticks(ticks) => self.recorder.note("ticks", &[*self.request.ticks.insert(ticks)]),
            Limit::Decisions(count) => {
                self.recorder.note("decisions", &[*self.request.decisions.insert(count)])
            }
            Limit::Propagations(count) => {
                self.recorder.note("propagations", &[*self.request.propagations.insert(count)])
            }
            Limit::Time(time) => self.request.time = Some(time),
        }
    }

    /// Solves under the assumptions made since the last solve, and clears them.
    pub fn solve(&mut self) -> Result<Answer, Error> {
        self.solve_with(None)
    }

    pub(crate) fn solve_with(
        &mut self,
        borrowed: Option<&mut dyn BorrowedCallbacks>,
    ) -> Result<Answer, Error> {
        (self.answer, self.flips) = (Answer::Unknown, None);
        self.recorder.note::<i32>("solve", &[]);
        self.recorder.flush();
        let ticks = self.engine.statistics().ticks;
        let (answer, code) = match with_stack(|| self.guarded(|solver| solver.run(borrowed)))? {
            Outcome::Satisfiable => (Answer::Satisfiable, 10),
            Outcome::Unsatisfiable => (Answer::Unsatisfiable, 20),
            Outcome::Paused | Outcome::Stopped => (Answer::Unknown, 0),
        };
        self.recorder.note("answer", &[code, self.engine.statistics().ticks - ticks]);
        self.recorder.flush();
        self.caller.end_call();
        self.flush_proof()?;
        self.answer = answer;
        Ok(answer)
    }

    /// Takes back the assumptions, temporary clauses, domain and limits that were set for the next solve.
    pub fn cancel_request(&mut self) {
        self.recorder.note::<i32>("cancel", &[]);
        self.request = Request { activation: self.request.activation, ..Request::default() };
        self.answer = Answer::Unknown;
    }

    /// The answer of the last solve, or [`Answer::Unknown`] if anything has been added or assumed since.
    #[inline]
    pub fn answer(&self) -> Answer {
        self.answer
    }

    /// Assumes `assumptions` and solves.
    pub fn solve_assuming(&mut self, assumptions: &[i32]) -> Result<Answer, Error> {
        self.assume_all(assumptions)?;
        self.solve()
    }

    pub(crate) fn assume_all(&mut self, lits: &[i32]) -> Result<(), Error> {
        self.change("assume", lits, |solver, lits| solver.request.assumptions.extend_from_slice(lits))
    }

    fn run(&mut self, borrowed: Option<&mut dyn BorrowedCallbacks>) -> Outcome {
        if let Some(proof) = &self.caller.proof {
            self.request.reserve_variables(proof);
        }
        self.switch_temporary_clauses();
        let is_incremental = self.has_incremental_proof();
        if is_incremental {
            self.engine.log(Step::Query, &self.request.assumptions);
            self.engine.log_mut().flush();
        }
        let request = &mut self.request;
        let take = |limit: &mut Option<u64>| limit.take().unwrap_or(u64::MAX);
        let limits = Work::of(self.engine.statistics()).plus(Work {
            ticks: take(&mut request.ticks),
            conflicts: take(&mut request.conflicts),
            decisions: take(&mut request.decisions),
            propagations: take(&mut request.propagations),
        });
        self.caller.deadline = request.time.take().and_then(|time| Instant::now().checked_add(time));
        request
            .partition
            .iter()
            .flat_map(Partition::literals)
            .for_each(|lit| self.engine.bring_in(lit.into()));
        self.engine.limit_passes(limits.tick_limit(self.engine.statistics()));
        if request.has_domain {
            request.domain.extend_from_slice(self.engine.links());
        }
        let domain =
            (std::mem::take(&mut request.has_domain) && !is_incremental).then_some(&request.domain[..]);
        let borrowed_len = borrowed.as_ref().map_or(0, |callbacks| callbacks.max_learned_len());
        self.engine.log_mut().outbox.max_len = self.caller.learn_max_len.max(borrowed_len);
        let host: &mut dyn Client = match borrowed {
            Some(callbacks) => &mut Borrower { caller: &mut self.caller, callbacks },
            None => &mut self.caller,
        };
        let resumes = self.engine.start_for(host, &request.assumptions, domain);
        let outcome =
            self.portfolio.search(&mut self.engine, host, limits, request.partition.take().as_ref(), resumes);
        request.assumptions.clear();
        self.engine.end_call(outcome);
        self.conclude_in_proof(outcome);
        outcome
    }

    /// Retires the last solve's temporary clauses, and puts this one's under a new assumption.
    /// Its variable only ever occurs negated, so both steps have the RAT property.
    fn switch_temporary_clauses(&mut self) {
        self.retire_temporary_clauses();
        if self.request.temporary.is_empty() {
            return;
        }
        let activation = *self.request.activation.insert(self.engine.invent());
        for lits in std::mem::take(&mut self.request.temporary) {
            self.insert(
                Step::Define,
                &[-activation].into_iter().chain(lits.iter().copied()).collect::<List<_>>(),
            );
            if self.request.has_domain {
                self.request.domain.extend_from_slice(&lits);
            }
        }
        self.request.assumptions.push(activation);
    }

    pub(super) fn retire_temporary_clauses(&mut self) {
        if let Some(retired) = self.request.activation.take() {
            self.insert(Step::Define, &[-retired]);
            self.engine.retire_activation(retired);
        }
    }

    /// The value of `lit` in the model. `None` without a model, or if the variable never appeared.
    #[inline]
    pub fn value(&mut self, lit: i32) -> Option<bool> {
        // Asking for a value keeps its variable in the search, so it is part of the run.
        self.recorder.note("value", &[lit]);
        if self.answer != Answer::Satisfiable {
            return None;
        }
        let found = self.inspect(lit, Engine::value)?;
        self.flips.as_ref().and_then(|flips| flips.value(&self.engine, lit.into())).or(Some(found))
    }

    /// The true literal of every variable that has a value, by increasing variable. Empty without a model.
    ///
    /// Unlike [`value`](Self::value), it does not advise the solver to keep those variables in its search.
    pub fn model(&mut self) -> PublicList<i32> {
        let mut model = self.literals_after(Answer::Satisfiable, Engine::model);
        if let Some(flips) = &self.flips {
            model
                .iter_mut()
                .filter(|lit| flips.value(&self.engine, (**lit).into()) == Some(false))
                .for_each(|lit| *lit = -*lit);
        }
        model
    }

    /// The caller's literals among those that `read` gives. None unless the last answer was `answer`.
    fn literals_after(
        &mut self,
        answer: Answer,
        read: impl FnOnce(&mut Engine) -> List<Ext>,
    ) -> PublicList<i32> {
        let narrowed = |solver: &mut Self| -> List<i32> {
            read(&mut solver.engine).iter().filter(|&&lit| !is_invented(lit)).map(|&lit| lit as i32).collect()
        };
        if self.answer == answer { self.guarded(narrowed).unwrap_or_default() } else { List::new() }
            .into_public()
    }

    /// Whether `lit` is one of the assumptions that made the last solve unsatisfiable.
    #[inline]
    pub fn failed(&mut self, lit: i32) -> bool {
        let is_in_core = |engine: &mut Engine, lit: Ext| engine.failed().binary_search(&lit).ok();
        self.answer == Answer::Unsatisfiable && self.inspect(lit, is_in_core).is_some()
    }

    /// Whether the last solve's temporary clauses took part in making it unsatisfiable.
    pub fn temporary_clauses_failed(&mut self) -> bool {
        let activation = self.request.activation.filter(|_| self.answer == Answer::Unsatisfiable);
        activation.is_some_and(|lit| self.guarded(|solver| solver.engine.failed().contains(&lit)) == Ok(true))
    }

    /// All those assumptions, in increasing order. They contradict the formula without the others.
    pub fn core(&mut self) -> PublicList<i32> {
        self.literals_after(Answer::Unsatisfiable, |engine| engine.failed().into())
    }

    /// A handle that stops this solver from elsewhere.
    pub fn interrupter(&self) -> Interrupter {
        self.caller.interrupter.clone()
    }

    /// Sets a callback that is polled during a solve, which ends once it returns true.
    /// Like every callback, it runs on the thread that called solve.
    pub fn set_terminate(&mut self, terminate: Option<TerminateCallback>) {
        self.caller.terminate = terminate;
    }

    /// Sets a callback for the learned clauses of up to `max_len` literals.
    pub fn set_learn(&mut self, max_len: usize, learn: Option<LearnCallback>) {
        self.caller.learn_max_len = if learn.is_some() { max_len } else { 0 };
        self.caller.learn = learn;
        self.engine.log_mut().outbox.max_len = self.caller.learn_max_len;
    }

    /// Sets a callback for each pair of literals that the solver finds equivalent and merges.
    pub fn set_equivalence(&mut self, equivalence: Option<EquivalenceCallback>) {
        self.engine.report_equivalences(equivalence.is_some());
        self.caller.equivalence = equivalence;
    }

    /// Sets a callback that is told now and then how a long solve is going.
    pub fn set_progress(&mut self, progress: Option<ProgressCallback>) {
        self.caller.progress = progress;
    }
}
