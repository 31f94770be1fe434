//! `cleave simplify` and `cleave extend`: the preprocessor on its own.

use std::io::Read;
use std::path::PathBuf;
use std::time::Instant;

use clap::ArgMatches;
use cleave::{Answer, ModelMap};

use crate::formula::Formula;
use crate::input::{Source, Strictness};
use crate::patience::Patience;
use crate::{Failure, arguments, output};

pub fn simplify(matches: &ArgMatches) -> Result<u8, Failure> {
    let patience = Patience::new(matches, Instant::now())?;
    let (source, hints) = crate::sources(matches)?;
    let formula = Formula::read(&source)?;
    let mut solver = arguments::solver(matches)?;
    formula.clauses().try_for_each(|clause| solver.add_clause(clause))?;
    hints.iter().try_for_each(|hints| hints.read_hints(|hint| Ok(solver.hint(hint)?)))?;
    solver.set_terminate(Some(patience.callback()));
    let keep: Vec<i32> = matches.get_many("keep").into_iter().flatten().copied().collect();
    let simplified = solver.simplify(&keep)?;

    let mut result = Formula::default();
    result.variables = formula.variables;
    simplified.clauses().try_for_each(|clause| result.push(clause))?;
    let map = Source::new(matches.get_one("map"), Strictness::Usual);
    let mut taken: Vec<&Source> = [&source].into_iter().chain(&hints).collect();
    if let Some(path) = matches.get_one::<PathBuf>("map") {
        output::save(path, &taken, |out| simplified.map().write(out, formula.fingerprint()))?;
        taken.push(&map);
    }
    let stats = solver.statistics();
    let write = |out: &mut dyn std::io::Write| {
        if !matches.get_flag("quiet") {
            let merged = stats.merged_by_facts + stats.substituted;
            writeln!(
                out,
                "c {merged} variables merged, {} fixed, {} eliminated",
                stats.fixed, stats.eliminated
            )?;
        }
        result.write(out)
    };
    match matches.get_one::<PathBuf>("output") {
        Some(path) => output::save(path, &taken, write)?,
        None => output::print(write)?,
    }
    Ok(0)
}

pub fn extend(matches: &ArgMatches) -> Result<u8, Failure> {
    let [source, map_source, solution] =
        ["FILE", "map", "SOLUTION"].map(|name| Source::new(matches.get_one(name), Strictness::Usual));
    let formula = Formula::read(&source)?;
    let (map, fingerprint) = ModelMap::read(map_source.open()?).map_err(|error| map_source.blame(&error))?;
    if fingerprint != formula.fingerprint() {
        return Err(Failure(format!(
            "{}: this map was made for another formula than {}",
            map_source.name(),
            source.name()
        )));
    }
    let (answer, model) = read_solution(&solution)?;
    let refusal = || Failure(format!("{}: this is not a model of the simplified formula", solution.name()));
    let checked = || formula.checked_model(map.extend(&model)).ok_or_else(refusal);
    let model = (answer == Answer::Satisfiable).then(checked).transpose()?;
    output::print(|out| {
        output::write_status(out, answer)?;
        model.map_or(Ok(()), |model| output::write_literals(out, b'v', model))
    })?;
    Ok(output::exit_code(answer))
}

/// Reads a solver's output, in the SAT Competition's format or in MiniSat's.
fn read_solution(source: &Source) -> Result<(Answer, Vec<i32>), Failure> {
    let mut text = String::new();
    source
        .text()?
        .read_to_string(&mut text)
        .map_err(|cause| Failure(format!("{}: {cause}", source.name())))?;
    let (mut answer, mut model) = (None, Vec::new());
    for (index, line) in text.lines().enumerate() {
        for word in line
            .split('\r')
            .filter(|part| !part.trim_start().starts_with('c'))
            .flat_map(str::split_whitespace)
        {
            match (word, word.parse::<i32>()) {
                ("s" | "v", _) => {}
                ("SAT" | "SATISFIABLE", _) => answer = Some(Answer::Satisfiable),
                ("UNSAT" | "UNSATISFIABLE", _) => answer = Some(Answer::Unsatisfiable),
                ("INDET" | "UNKNOWN", _) => answer = Some(Answer::Unknown),
                (_, Ok(lit)) if lit != i32::MIN => model.push(lit),
                _ => {
                    return Err(Failure(format!(
                        "{}:{}: expected a literal, found '{word}'",
                        source.name(),
                        index + 1
                    )));
                }
            }
        }
    }
    let answer = answer.or((!model.is_empty()).then_some(Answer::Satisfiable));
    Ok((
        answer.ok_or_else(|| Failure(format!("{}: there is no 's' line and no model", source.name())))?,
        model,
    ))
}
