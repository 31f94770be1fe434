//! `cleave replay`: makes the calls that `CLEAVE_RECORD` recorded, and compares the answers.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};
use std::str::FromStr;

use clap::ArgMatches;
use cleave::{Answer, Hint, Limit, Solver};

use crate::input::{Source, Strictness};
use crate::understudy::Understudy;
use crate::{Failure, output};

/// No recorded line is longer, unless a clause has tens of millions of literals.
const MAX_LINE_BYTES: u64 = 1 << 30;

#[derive(Default)]
struct Playback {
    solvers: BTreeMap<u64, Solver>,
    understudies: BTreeMap<u64, Understudy>,
    /// Solvers whose solve has been called and has not answered yet.
    solving: Vec<u64>,
    last: Option<Answer>,
}

pub fn run(matches: &ArgMatches) -> Result<u8, Failure> {
    let source = Source::new(matches.get_one("FILE"), Strictness::Usual);
    crate::refuse_recording_over(&[&source])?;
    let mut reader = BufReader::new(source.text()?);
    let (mut replay, mut line) = (Playback::default(), String::new());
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

fn parse_all(words: &[&str]) -> Result<Vec<i32>, Failure> {
    words.iter().map(|word| parse(word)).collect()
}

impl Playback {
    fn understudy(&self, number: u64) -> Result<&Understudy, Failure> {
        self.understudies.get(&number).ok_or_else(|| Failure(format!("solver {number} has no propagator")))
    }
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
                return Err(Failure(
                    "this recording lacks the propagator's answers: make it again with this Cleave".into(),
                ));
            }
            ("attach", &[is_lazy, keeps_reasons]) => {
                let understudy = Understudy::new(is_lazy == "1", keeps_reasons == "1");
                self.understudies.insert(number, understudy.clone());
                self.solver(number)?.set_propagator(Some(Box::new(understudy)))?;
            }
            ("detach", []) => {
                self.understudies.remove(&number);
                self.solver(number)?.set_propagator(None)?;
            }
            ("ask" | "request", [name, lits @ ..]) => {
                self.understudy(number)?.learn(verb, ((*name).into(), parse_all(lits)?))?
            }
            ("reply", _) => self.understudy(number)?.learn(verb, (String::new(), parse_all(arguments)?))?,
            _ => play_on_literals(self.solver(number)?, verb, &parse_all(arguments)?)?,
        }
        Ok(())
    }

    /// A solve that was stopped is stopped after the same work. Any other must give the recorded answer.
    fn solve(&mut self, number: u64, recorded: Option<(u8, u64)>) -> Result<(), Failure> {
        let understudy = self.understudies.get(&number).cloned();
        let had_diverged = understudy.as_ref().is_some_and(Understudy::has_diverged);
        let solver = self.solver(number)?;
        if let Some((0, ticks)) = recorded {
            solver.set_limit(Limit::Ticks(ticks));
        }
        let answer = solver.solve()?;
        if let Some(understudy) = understudy {
            understudy.catch_up(solver)?;
            if understudy.has_diverged() && !had_diverged {
                crate::warn(&format!(
                    "solver {number} has left the recorded search, and goes on with the propagator's clauses"
                ));
            }
        }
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

pub fn play_on_literals(solver: &mut Solver, verb: &str, lits: &[i32]) -> Result<(), Failure> {
    match (verb, lits) {
        ("add", _) => solver.add_clause(lits)?,
        ("xor", _) => solver.add_xor(lits)?,
        ("fewer-than", &[ref lits @ .., bound @ 1..=i32::MAX]) => {
            solver.add_at_most(lits, bound as usize - 1)?
        }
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
        ("observe", &[lit]) => solver.observe(lit)?,
        ("unobserve", &[lit]) => solver.unobserve(lit)?,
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
