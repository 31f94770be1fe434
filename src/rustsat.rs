//! Cleave behind the solver traits of [RustSAT](https://docs.rs/rustsat). Needs the feature `rustsat`.
//!
//! ```
//! use cleave::rustsat::Cleave;
//! use rustsat::solvers::{Solve, SolverResult};
//! use rustsat::{lit, types::TernaryVal};
//!
//! let mut solver = Cleave::default();
//! solver.add_binary(lit![0], lit![1])?;
//! solver.add_unit(!lit![0])?;
//! assert_eq!(solver.solve()?, SolverResult::Sat);
//! assert_eq!(solver.lit_val(lit![1])?, TernaryVal::True);
//! # Ok::<(), anyhow::Error>(())
//! ```

use std::cell::RefCell;

use ::rustsat::OutOfMemory;
use ::rustsat::solvers::{
    ControlSignal, FreezeVar, GetInternalStats, Interrupt, InterruptSolver, Learn, LimitConflicts,
    LimitDecisions, LimitPropagations, PhaseLit, Propagate, PropagateResult, Solve, SolveIncremental,
    SolveStats, SolverResult, SolverState, SolverStats, StateError, Terminate,
};
use ::rustsat::types::{Cl, Clause, Lit, TernaryVal, Var};
use anyhow::Result;
use cpu_time::ProcessTime;
use send_wrapper::SendWrapper;

use crate::formula::Ext;
use crate::solver::BorrowedCallbacks;
use crate::support::{List, Map, PublicList};
use crate::{Answer, Error, ErrorKind, Interrupter, Limit, Solver};

/// A solver for RustSAT. The lifetimes are those of what its terminator and its learner borrow.
///
/// A limit holds for each solve, counted from its start, until it is removed. The solver can move between
/// threads, but a terminator or learner need not be `Send`: using one from another thread panics.
#[derive(Default)]
pub struct Cleave<'term, 'learn> {
    /// RustSAT reads values through `&self`, and Cleave works some of them out only when asked.
    solver: RefCell<Solver>,
    callbacks: Callbacks<'term, 'learn>,
    conflicts: Option<Limit>,
    decisions: Option<Limit>,
    propagations: Option<Limit>,
    freezes: Map<Var, u32>,
    stats: SolverStats,
    literals_added: usize,
    lits: List<i32>,
}

type Terminator<'a> = Box<dyn FnMut() -> ControlSignal + 'a>;
type Learner<'a> = Box<dyn FnMut(Clause) + 'a>;

#[derive(Default)]
struct Callbacks<'term, 'learn> {
    terminator: Option<SendWrapper<Terminator<'term>>>,
    learner: Option<SendWrapper<Learner<'learn>>>,
    max_learned_len: usize,
}

impl BorrowedCallbacks for Callbacks<'_, '_> {
    fn should_stop(&mut self) -> bool {
        self.terminator.as_mut().is_some_and(|terminator| terminator() == ControlSignal::Terminate)
    }

    fn max_learned_len(&self) -> usize {
        self.max_learned_len
    }

    fn learned(&mut self, clause: &[Ext]) {
        if let Some(learner) = &mut self.learner {
            learner(clause.iter().map(|&lit| from_dimacs(lit as i32)).collect());
        }
    }
}

/// RustSAT's last variable is one beyond Cleave's. It becomes 0, which every call refuses.
fn to_dimacs(lit: Lit) -> i32 {
    lit.to_ipasir_with_error().unwrap_or(0)
}

fn from_dimacs(lit: i32) -> Lit {
    Lit::new(lit.unsigned_abs() - 1, lit < 0)
}

/// RustSAT's encodings expect its own error when memory runs out.
fn converted(error: Error) -> anyhow::Error {
    if error.kind() == ErrorKind::OutOfMemory { OutOfMemory::ExternalApi.into() } else { error.into() }
}

impl Cleave<'_, '_> {
    /// The solver itself, for hints, options and proofs. RustSAT's variable 0 is its variable 1.
    pub fn inner(&mut self) -> &mut Solver {
        self.solver.get_mut()
    }

    /// Puts `lits` into the buffer, as the solver names them.
    fn translate(&mut self, lits: &[Lit]) -> (&mut Solver, &[i32]) {
        self.lits.clear();
        self.lits.extend(lits.iter().map(|&lit| to_dimacs(lit)));
        (self.solver.get_mut(), &self.lits)
    }

    fn require(&self, required_state: SolverState) -> Result<(), StateError> {
        let actual_state = match self.solver.borrow().answer() {
            Answer::Satisfiable => SolverState::Sat,
            Answer::Unsatisfiable => SolverState::Unsat,
            Answer::Unknown => SolverState::Input,
        };
        if actual_state == required_state { Ok(()) } else { Err(StateError { required_state, actual_state }) }
    }
}

impl Solve for Cleave<'_, '_> {
    fn signature(&self) -> &'static str {
        concat!("cleave-", env!("CARGO_PKG_VERSION"))
    }

    fn reserve(&mut self, max_var: Var) -> Result<()> {
        self.stats.max_var = self.stats.max_var.max(Some(max_var));
        Ok(())
    }

    fn solve(&mut self) -> Result<SolverResult> {
        self.solve_assumps(&[])
    }

    fn lit_val(&self, lit: Lit) -> Result<TernaryVal> {
        self.require(SolverState::Sat)?;
        Ok(self.solver.borrow_mut().value(to_dimacs(lit)).map_or(TernaryVal::DontCare, TernaryVal::from))
    }

    fn add_clause_ref<C: AsRef<Cl> + ?Sized>(&mut self, clause: &C) -> Result<()> {
        let (solver, lits) = self.translate(clause.as_ref().as_ref());
        solver.add_clause(lits).map_err(converted)?;
        self.stats.n_clauses += 1;
        self.literals_added += self.lits.len();
        Ok(())
    }
}

impl<C: AsRef<Cl>> Extend<C> for Cleave<'_, '_> {
    fn extend<I: IntoIterator<Item = C>>(&mut self, clauses: I) {
        clauses.into_iter().for_each(|clause| self.add_clause_ref(&clause).expect("cannot add a clause"));
    }
}

impl SolveIncremental for Cleave<'_, '_> {
    fn solve_assumps(&mut self, assumps: &[Lit]) -> Result<SolverResult> {
        let started = ProcessTime::now();
        let (solver, lits) = self.translate(assumps);
        solver.assume_all(lits).map_err(converted)?;
        let solver = self.solver.get_mut();
        [self.conflicts, self.decisions, self.propagations]
            .into_iter()
            .flatten()
            .for_each(|it| solver.set_limit(it));
        let answer = solver.solve_with(Some(&mut self.callbacks));
        self.stats.cpu_solve_time += started.elapsed();
        let (result, count) = match answer.map_err(converted)? {
            Answer::Satisfiable => (SolverResult::Sat, &mut self.stats.n_sat),
            Answer::Unsatisfiable => (SolverResult::Unsat, &mut self.stats.n_unsat),
            Answer::Unknown => (SolverResult::Interrupted, &mut self.stats.n_terminated),
        };
        *count += 1;
        Ok(result)
    }

    fn core(&mut self) -> Result<PublicList<Lit>> {
        self.require(SolverState::Unsat)?;
        Ok(self.inner().core().into_iter().map(|lit| from_dimacs(-lit)).collect())
    }
}

impl Propagate for Cleave<'_, '_> {
    fn propagate(&mut self, assumps: &[Lit], phase_saving: bool) -> Result<PropagateResult> {
        let (solver, lits) = self.translate(assumps);
        let implied = solver.propagate(lits, phase_saving).map_err(converted)?;
        let propagated = implied.literals.into_iter().map(from_dimacs).collect();
        Ok(PropagateResult { propagated, conflict: implied.is_conflicting })
    }
}

impl<'term> Terminate<'term> for Cleave<'term, '_> {
    fn attach_terminator<CB: FnMut() -> ControlSignal + 'term>(&mut self, terminator: CB) {
        self.callbacks.terminator = Some(SendWrapper::new(Box::new(terminator)));
    }

    fn detach_terminator(&mut self) {
        self.callbacks.terminator = None;
    }
}

impl<'learn> Learn<'learn> for Cleave<'_, 'learn> {
    fn attach_learner<CB: FnMut(Clause) + 'learn>(&mut self, learner: CB, max_len: usize) {
        self.callbacks.learner = Some(SendWrapper::new(Box::new(learner)));
        self.callbacks.max_learned_len = max_len;
    }

    fn detach_learner(&mut self) {
        (self.callbacks.learner, self.callbacks.max_learned_len) = (None, 0);
    }
}

impl Interrupt for Cleave<'_, '_> {
    type Interrupter = Interrupter;

    fn interrupter(&mut self) -> Interrupter {
        self.inner().interrupter()
    }
}

impl InterruptSolver for Interrupter {
    fn interrupt(&self) {
        Interrupter::interrupt(self);
    }
}

impl PhaseLit for Cleave<'_, '_> {
    fn phase_lit(&mut self, lit: Lit) -> Result<()> {
        self.inner().set_phase(to_dimacs(lit)).map_err(converted)
    }

    fn unphase_var(&mut self, var: Var) -> Result<()> {
        self.inner().clear_phase(to_dimacs(var.pos_lit())).map_err(converted)
    }
}

impl FreezeVar for Cleave<'_, '_> {
    fn freeze_var(&mut self, var: Var) -> Result<()> {
        self.inner().freeze(to_dimacs(var.pos_lit())).map_err(converted)?;
        *self.freezes.entry(var).or_default() += 1;
        Ok(())
    }

    fn melt_var(&mut self, var: Var) -> Result<()> {
        let count = self.freezes.entry(var).or_default();
        if *count == 0 {
            return Ok(());
        }
        *count -= 1;
        self.inner().melt(to_dimacs(var.pos_lit())).map_err(converted)
    }

    fn is_frozen(&mut self, var: Var) -> Result<bool> {
        Ok(self.freezes.get(&var).is_some_and(|&count| count > 0))
    }
}

impl LimitConflicts for Cleave<'_, '_> {
    fn limit_conflicts(&mut self, limit: Option<u32>) -> Result<()> {
        self.conflicts = limit.map(|count| Limit::Conflicts(count.into()));
        Ok(())
    }
}

impl LimitDecisions for Cleave<'_, '_> {
    fn limit_decisions(&mut self, limit: Option<u32>) -> Result<()> {
        self.decisions = limit.map(|count| Limit::Decisions(count.into()));
        Ok(())
    }
}

impl LimitPropagations for Cleave<'_, '_> {
    fn limit_propagations(&mut self, limit: Option<u32>) -> Result<()> {
        self.propagations = limit.map(|count| Limit::Propagations(count.into()));
        Ok(())
    }
}

impl GetInternalStats for Cleave<'_, '_> {
    fn propagations(&self) -> usize {
        self.solver.borrow().statistics().propagations as usize
    }

    fn decisions(&self) -> usize {
        self.solver.borrow().statistics().decisions as usize
    }

    fn conflicts(&self) -> usize {
        self.solver.borrow().statistics().conflicts as usize
    }
}

impl SolveStats for Cleave<'_, '_> {
    fn stats(&self) -> SolverStats {
        let seen = self.solver.borrow().max_variable().checked_sub(1).map(Var::new);
        SolverStats {
            max_var: self.stats.max_var.max(seen),
            avg_clause_len: self.literals_added as f32 / self.stats.n_clauses.max(1) as f32,
            ..self.stats.clone()
        }
    }
}
