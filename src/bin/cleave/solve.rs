//! The default command: solve a formula, or each query of an incremental one.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use clap::ArgMatches;
use cleave::{Answer, DimacsItem, DimacsReader, ErrorKind, Limit, Solver};

use crate::input::Source;
use crate::patience::Patience;
use crate::{Failure, arguments, output, proof};

struct Session<'a> {
    matches: &'a ArgMatches,
    solver: Solver,
    patience: Patience,
    variables: u32,
    results: Results,
}

/// Where the answers go.
struct Results {
    out: Box<dyn Write>,
    shows_status: bool,
}

impl Results {
    /// Prints the status line, and then `evidence`.
    fn print(
        &mut self,
        answer: Answer,
        evidence: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        output::print_to(&mut self.out, |out| {
            self.shows_status.then(|| output::write_status(out, answer)).transpose()?;
            evidence(out)
        })
    }

    fn print_unknown(&mut self) -> Result<(), Failure> {
        self.print(Answer::Unknown, |_| Ok(()))
    }
}

pub fn run(matches: &ArgMatches) -> Result<u8, Failure> {
    let started = Instant::now();
    let patience = Patience::new(matches, started)?;
    let (formula, hints) = crate::sources(matches)?;
    let (formula, hints) =
        (formula.with_patience(&patience), hints.map(|hints| hints.with_patience(&patience)));
    let inputs: Vec<&Source> = [&formula].into_iter().chain(&hints).collect();
    let out: Box<dyn Write> = match matches.get_one::<PathBuf>("result") {
        Some(path) => output::create(path, &inputs)?,
        None => Box::new(io::stdout()),
    };
    let mut results = Results { out, shows_status: !matches.get_flag("no-status") };
    let reader = match formula.dimacs() {
        Err(_) if patience.has_run_out() => {
            return results.print_unknown().map(|()| output::exit_code(Answer::Unknown));
        }
        reader => reader?,
    };
    let mut run = Session { matches, solver: arguments::solver(matches)?, patience, variables: 0, results };
    run.prepare(&inputs, started)?;
    match run.solve_all(reader, &formula, hints.as_ref()) {
        Ok(answer) => run.finish(answer, started),
        Err(EarlyEnd::Impatient) => {
            run.results.print_unknown().and_then(|()| run.finish(Answer::Unknown, started))
        }
        Err(EarlyEnd::Exhausted(failure)) => run.results.print_unknown().and(Err(failure)),
        Err(EarlyEnd::Failed(failure)) => Err(failure),
    }
}

/// Why a run ends without the solver's last answer.
enum EarlyEnd {
    /// A signal or the time limit came while it was reading.
    Impatient,
    /// It ran out of memory, or of room for variables or clauses.
    Exhausted(Failure),
    Failed(Failure),
}

impl From<Failure> for EarlyEnd {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<cleave::Error> for EarlyEnd {
    fn from(error: cleave::Error) -> Self {
        match error.kind() {
            ErrorKind::OutOfMemory => Self::Exhausted(error.into()),
            _ => Self::Failed(error.into()),
        }
    }
}

impl Session<'_> {
    fn prepare(&mut self, inputs: &[&Source], started: Instant) -> Result<(), Failure> {
        self.solver.set_terminate(Some(self.patience.callback()));
        if !self.matches.get_flag("quiet") {
            self.solver.set_progress(Some(output::progress_printer(started)));
        }
        proof::open(self.matches, &mut self.solver, inputs)
    }

    /// Answers each query as soon as it is read, or else the whole formula. Gives the last answer.
    fn solve_all(
        &mut self,
        mut reader: DimacsReader,
        formula: &Source,
        mut hints: Option<&Source>,
    ) -> Result<Answer, EarlyEnd> {
        let mut answer = None;
        while let Some(item) =
            reader.next_item().map_err(|error| self.reading_ended(formula.blame(&error)))?
        {
            if let DimacsItem::Clause(clause) = item {
                self.solver.add_clause(clause)?;
            } else if let DimacsItem::Xor(lits) = item {
                self.solver.add_xor(lits)?;
            } else if let DimacsItem::Query(assumptions) = item {
                self.add_hints(hints.take())?;
                assumptions.iter().try_for_each(|&lit| self.solver.assume(lit))?;
                answer = Some(self.answer(reader.variables(), true)?);
                if answer == Some(Answer::Unknown) {
                    return Ok(Answer::Unknown);
                }
            }
        }
        formula.heed(reader.warnings())?;
        if let Some(answer) = answer {
            return Ok(answer);
        }
        self.add_hints(hints)?;
        self.solver.seal()?;
        self.answer(reader.variables(), false)
    }

    fn reading_ended(&self, failure: Failure) -> EarlyEnd {
        if self.patience.has_run_out() { EarlyEnd::Impatient } else { EarlyEnd::Failed(failure) }
    }

    fn add_hints(&mut self, hints: Option<&Source>) -> Result<(), EarlyEnd> {
        let Some(hints) = hints else { return Ok(()) };
        let mut refusal = None;
        let read = hints.read_hints(|hint| {
            self.variables =
                hint.literals().iter().fold(self.variables, |largest, lit| largest.max(lit.unsigned_abs()));
            Ok(self.solver.hint(hint).inspect_err(|error| refusal = Some(error.clone()))?)
        });
        read.map_err(|failure| refusal.map_or_else(|| self.reading_ended(failure), EarlyEnd::from))
    }

    /// Solves, and prints the answer with its model or, for a query, its failed assumptions.
    fn answer(&mut self, variables: u32, is_query: bool) -> Result<Answer, EarlyEnd> {
        let limit = |name| self.matches.get_one::<i64>(name).and_then(|&count| u64::try_from(count).ok());
        let limits = [limit("conflicts").map(Limit::Conflicts), limit("decisions").map(Limit::Decisions)];
        limits.into_iter().flatten().for_each(|limit| self.solver.set_limit(limit));
        let answer = self.solver.solve()?;
        if !is_query {
            self.solver.close_proof()?;
        }
        let last = variables.max(self.variables) as i32;
        self.results.print(answer, |out| match answer {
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
        })?;
        Ok(answer)
    }

    /// `answer` is the last one printed.
    fn finish(mut self, answer: Answer, started: Instant) -> Result<u8, Failure> {
        self.solver.close_proof()?;
        output::print(|out: &mut dyn Write| {
            if !self.matches.get_flag("quiet") {
                let fields = self.solver.statistics().named().take(cleave::Statistics::DESCRIPTIONS.len());
                output::write_counts(out, fields, started)?;
            }
            if self.matches.get_flag("profile") { output::write_profile(out, &self.solver) } else { Ok(()) }
        })?;
        Ok(output::exit_code(answer))
    }
}
