//! The default command: solve a formula, or each query of an incremental one.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::ArgMatches;
use cleave::{Answer, DimacsItem, ProofFormat, Solver, TerminateCallback};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::input::Source;
use crate::{Failure, arguments, output};

/// Says when to give up: at a signal or at the time limit.
#[derive(Clone)]
pub struct Patience {
    signalled: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Patience {
    pub fn new(matches: &ArgMatches, started: Instant) -> Result<Self, Failure> {
        let signalled = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // A second signal ends the process at once, even in a read that blocks.
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&signalled))
                .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&signalled)))
                .map_err(|cause| Failure(format!("cannot handle signals: {cause}")))?;
        }
        let deadline =
            matches.get_one::<Duration>("time-limit").and_then(|&limit| started.checked_add(limit));
        Ok(Self { signalled, deadline })
    }

    pub fn callback(&self) -> TerminateCallback {
        let patience = self.clone();
        Box::new(move || patience.has_run_out())
    }

    pub fn has_run_out(&self) -> bool {
        self.signalled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

struct Run<'a> {
    matches: &'a ArgMatches,
    solver: Solver,
    patience: Patience,
    variables: u32,
}

pub fn run(matches: &ArgMatches) -> Result<u8, Failure> {
    let started = Instant::now();
    let (formula, hints) = crate::sources(matches)?;
    let inputs: Vec<&Source> = [&formula].into_iter().chain(&hints).collect();
    let mut reader = formula.dimacs()?;
    let mut run = Run {
        matches,
        solver: arguments::solver(matches)?,
        patience: Patience::new(matches, started)?,
        variables: 0,
    };
    run.prepare(&inputs, started)?;

    let (mut hints, mut answer, mut items) = (hints.as_ref(), None, 0u64);
    while let Some(item) = reader.next_item().map_err(|error| formula.blame(&error))? {
        if let DimacsItem::Clause(clause) = item {
            run.solver.add_clause(clause)?;
        } else if let DimacsItem::Query(assumptions) = item {
            run.add_hints(hints.take())?;
            assumptions.iter().try_for_each(|&lit| run.solver.assume(lit))?;
            answer = Some(run.answer(reader.variables(), true)?);
        }
        items += 1;
        if answer == Some(Answer::Unknown) || (items % 4096 == 0 && run.patience.has_run_out()) {
            return run.finish(answer.filter(|&answer| answer == Answer::Unknown), started);
        }
    }
    formula.heed(reader.warnings())?;
    if answer.is_none() {
        run.add_hints(hints)?;
        run.solver.seal()?;
        answer = Some(run.answer(reader.variables(), false)?);
    }
    run.finish(answer, started)
}

impl Run<'_> {
    fn prepare(&mut self, inputs: &[&Source], started: Instant) -> Result<(), Failure> {
        self.solver.set_terminate(Some(self.patience.callback()));
        if !self.matches.get_flag("quiet") {
            self.solver.set_progress(Some(output::progress_printer(started)));
        }
        if let Some(path) = self.matches.get_one::<PathBuf>("proof") {
            let format = match self.matches.get_one::<String>("proof-format").map(String::as_str) {
                Some("lrat") => ProofFormat::Lrat,
                Some("binary-drat") => ProofFormat::BinaryDrat,
                _ => ProofFormat::Drat,
            };
            self.solver.open_proof(output::create(path, inputs)?, format)?;
            if let Some(formula_path) = self.matches.get_one::<PathBuf>("proof-cnf") {
                let proof = Source::new(Some(path), false);
                self.solver
                    .write_proof_formula(output::create(formula_path, &[inputs, &[&proof]].concat())?)?;
            }
        }
        Ok(())
    }

    fn add_hints(&mut self, hints: Option<&Source>) -> Result<(), Failure> {
        let Some(hints) = hints else { return Ok(()) };
        hints.read_hints(|hint| {
            self.variables =
                hint.literals().iter().fold(self.variables, |largest, lit| largest.max(lit.unsigned_abs()));
            Ok(self.solver.hint(hint)?)
        })
    }

    /// Solves, and prints the answer with its model or, for a query, its failed assumptions.
    fn answer(&mut self, variables: u32, is_query: bool) -> Result<Answer, Failure> {
        let answer = self.solver.solve()?;
        if !is_query {
            self.solver.close_proof()?;
        }
        let last = variables.max(self.variables) as i32;
        output::print(|out| {
            output::write_status(out, answer)?;
            match answer {
                _ if self.matches.get_flag("no-model") => Ok(()),
                Answer::Satisfiable => output::write_literals(
                    out,
                    b'v',
                    (1..=last).map(|var| if self.solver.value(var) == Some(true) { var } else { -var }),
                ),
                Answer::Unsatisfiable if is_query => {
                    output::write_literals(out, b'f', self.solver.core().into_iter())
                }
                _ => Ok(()),
            }
        })?;
        Ok(answer)
    }

    /// `answer` is the last one printed, or `None` if the run ended while it was still reading.
    fn finish(mut self, answer: Option<Answer>, started: Instant) -> Result<u8, Failure> {
        self.solver.close_proof()?;
        output::print(|out: &mut dyn Write| {
            if answer.is_none() {
                output::write_status(out, Answer::Unknown)?;
            }
            if self.matches.get_flag("quiet") {
                Ok(())
            } else {
                output::write_counts(out, self.solver.statistics().named(), started)
            }
        })?;
        Ok(output::exit_code(answer.unwrap_or(Answer::Unknown)))
    }
}
