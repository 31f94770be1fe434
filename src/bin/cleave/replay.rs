//! `cleave replay`: makes the calls that `CLEAVE_RECORD` recorded, and compares the answers.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};
use std::str::FromStr;

use clap::ArgMatches;
use cleave::{Answer, Hint, Limit, Solver};

use crate::input::{Source, Strictness};
use crate::{Failure, output};

/// No recorded line is longer, unless a clause has tens of millions of literals.
const MAX_LINE_BYTES: u64 = 1 << 30;

#[derive(Default)]
struct Replay {
    solvers: BTreeMap<u64, Solver>,
    /// Solvers whose solve has been called and has not answered yet.
    solving: Vec<u64>,
    last: Option<Answer>,
}

pub fn run(matches: &ArgMatches) -> Result<u8, Failure> {
    let source = Source::new(matches.get_one("FILE"), Strictness::Usual);
    crate::refuse_recording_over(&[&source])?;
    let mut reader = BufReader::new(source.text()?);
    let (mut replay, mut line) = (Replay::default(), String::new());
    for number in 1.. {
        let blame = |Failure(cause)| Failure(format!("{}:{number}: {cause}", source.name()));
        line.clear();
        reader
            .by_ref()
            .take(MAX_LINE_BYTES)
            .read_line(&mut line)
            .map_err(|cause| blame(Failure(cause.to_string())))?;
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["p", "cleave-replay", "1"] if number == 1 => {}
            ["p", "cleave-replay", version] => {
                return Err(blame(Failure(format!("format {version} needs a newer Cleave"))));
            }
            _ if number == 1 => return Err(blame(Failure("expected 'p cleave-replay 1'".into()))),
            // A line without its end was cut off by the crash that is being reported.
            _ if !line.ends_with('\n') => break,
            [] | ["c", ..] => {}
            [solver, verb, ref arguments @ ..] => replay.play(solver, verb, arguments).map_err(blame)?,
            _ => return Err(blame(Failure("expected a solver's number and a verb".into()))),
        }
    }
    for number in std::mem::take(&mut replay.solving) {
        replay.solve(number, None)?;
    }
    Ok(output::exit_code(replay.last.unwrap_or(Answer::Unknown)))
}

fn parse<T: FromStr>(word: &str) -> Result<T, Failure> {
    word.parse().map_err(|_| Failure(format!("'{word}' is not a number in range")))
}

impl Replay {
    fn solver(&mut self, number: u64) -> Result<&mut Solver, Failure> {
        self.solvers.get_mut(&number).ok_or_else(|| Failure(format!("there is no solver {number}")))
    }

    fn play(&mut self, number: &str, verb: &str, arguments: &[&str]) -> Result<(), Failure> {
        let number = parse(number)?;
        match (verb, arguments) {
            ("new", []) => drop(self.solvers.insert(number, Solver::new())),
            ("clone", [copy]) => {
                let solver = self.solver(number)?.try_clone()?;
                self.solvers.insert(parse(copy)?, solver);
            }
            ("release", []) => drop(self.solvers.remove(&number)),
            ("option", [name, value]) => self.solver(number)?.set_option(name, value)?,
            ("conflicts", [count]) => self.solver(number)?.set_limit(Limit::Conflicts(parse(count)?)),
            ("ticks", [count]) => self.solver(number)?.set_limit(Limit::Ticks(parse(count)?)),
            ("decisions", [count]) => self.solver(number)?.set_limit(Limit::Decisions(parse(count)?)),
            ("propagations", [count]) => self.solver(number)?.set_limit(Limit::Propagations(parse(count)?)),
            ("solve", []) => self.solving.push(number),
            ("answer", [code, ticks]) => {
                self.solving.retain(|&other| other != number);
                self.solve(number, Some((parse(code)?, parse(ticks)?)))?;
            }
            ("propagator", []) => {
                return Err(Failure("the calls of an external propagator cannot be replayed".into()));
            }
            _ => {
                let lits: Vec<i32> = arguments.iter().map(|word| parse(word)).collect::<Result<_, _>>()?;
                play_on_literals(self.solver(number)?, verb, &lits)?;
            }
        }
        Ok(())
    }

    /// A solve that was stopped is stopped after the same work. Any other must give the recorded answer.
    fn solve(&mut self, number: u64, recorded: Option<(u8, u64)>) -> Result<(), Failure> {
        let solver = self.solver(number)?;
        if let Some((0, ticks)) = recorded {
            solver.set_limit(Limit::Ticks(ticks));
        }
        let answer = solver.solve()?;
        self.last = Some(answer);
        output::print(|out| output::write_status(out, answer))?;
        match recorded {
            Some((code, _))
                if matches!((code, answer), (10, Answer::Unsatisfiable) | (20, Answer::Satisfiable)) =>
            {
                Err(Failure(format!("the recorded answer was {code}")))
            }
            _ => Ok(()),
        }
    }
}

fn play_on_literals(solver: &mut Solver, verb: &str, lits: &[i32]) -> Result<(), Failure> {
    match (verb, lits) {
        ("add", _) => solver.add_clause(lits)?,
        ("xor", _) => solver.add_xor(lits)?,
        ("assume", _) => lits.iter().try_for_each(|&lit| solver.assume(lit))?,
        ("temporary", _) => solver.add_temporary_clause(lits)?,
        ("domain", _) => solver.set_domain(lits)?,
        ("simplify", _) => drop(solver.simplify(lits)?),
        ("propagate" | "propagate-saving", _) => drop(solver.propagate(lits, verb != "propagate")?),
        ("equal", &[a, b]) => solver.hint(Hint::Equal(a, b))?,
        ("equal-if", &[guard, a, b]) => solver.hint(Hint::EqualIf(guard, a, b))?,
        ("candidate", &[a, b]) => solver.hint(Hint::Candidate(a, b))?,
        ("phase", &[lit]) => solver.set_phase(lit)?,
        ("unphase", &[lit]) => solver.clear_phase(lit)?,
        ("freeze", &[lit]) => solver.freeze(lit)?,
        ("melt", &[lit]) => solver.melt(lit)?,
        ("value", &[lit]) => _ = solver.value(lit),
        // A partition changes no answer, and only its literals are recorded.
        ("partition", _) => {}
        ("cancel", []) => solver.cancel_request(),
        ("seal", []) => solver.seal()?,
        _ => return Err(Failure(format!("'{verb}' with {} arguments is not a call", lits.len()))),
    }
    Ok(())
}
