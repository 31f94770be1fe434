//! `cleave partition`: shows how a formula splits, and writes its parts.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use clap::ArgMatches;
use cleave::internal::{Cut, CutMethod};
use cleave::{Cubes, Partition};

use crate::formula::Formula;
use crate::input::Source;
use crate::{Failure, arguments, output, svg};

struct Invocation<'a> {
    matches: &'a ArgMatches,
    formula: Formula,
    inputs: Vec<&'a Source>,
}

pub fn run(matches: &ArgMatches) -> Result<u8, Failure> {
    let (source, hints) = crate::sources(matches)?;
    let mut formula = Formula::read(&source)?;
    hints.iter().try_for_each(|hints| {
        hints.read_hints(|hint| hint.clauses().iter().try_for_each(|clause| formula.push(clause)))
    })?;
    let invocation = Invocation { matches, formula, inputs: [&source].into_iter().chain(&hints).collect() };
    let mut solver = arguments::solver(matches)?;
    let depth = matches.get_one::<u32>("depth").copied().unwrap_or(0);
    match solver.option("strategy").as_deref() {
        Some("portfolio") => return Err(Failure("a portfolio does not split the formula".into())),
        Some("auto" | "cutset") => invocation.cut(CutMethod::Multilevel, depth as usize)?,
        Some("som") => invocation.cut(CutMethod::Som, depth as usize)?,
        _ if matches.contains_id("svg") => {
            return Err(Failure("--svg draws a cut: it needs the strategy cutset or som".into()));
        }
        _ => {
            invocation.formula.clauses().try_for_each(|clause| solver.add_clause(clause))?;
            invocation.parts(&solver.propose_partition(depth)?)?;
        }
    }
    Ok(0)
}

impl Invocation<'_> {
    fn cut(&self, method: CutMethod, depth: usize) -> Result<(), Failure> {
        let started = Instant::now();
        let cut = Cut::find(self.formula.clauses(), method)
            .ok_or_else(|| Failure("the formula is too small to cut".into()))?;
        let seconds = started.elapsed().as_secs_f64();
        let mut sides = [Formula::default(), Formula::default()];
        self.formula.clauses().zip(&cut.side_of).try_for_each(|(clause, &side)| sides[side].push(clause))?;
        for (index, side) in sides.iter().enumerate() {
            self.save_part(index, side)?;
        }
        // The variables that the lighter side leans on most are enumerated.
        let mut top = cut.shared.clone();
        top.sort_by_key(|(_, occurrences)| std::cmp::Reverse(occurrences[0].min(occurrences[1])));
        top.truncate(depth);
        let cube = |row: usize| {
            top.iter()
                .enumerate()
                .map(|(at, &(var, _))| if row >> at & 1 == 1 { var } else { -var })
                .collect()
        };
        self.save_icnf(&self.formula, &(0..1 << top.len()).map(cube).collect::<Vec<_>>())?;
        self.save("svg", |out| svg::draw(out, &cut))?;
        output::print(|out| {
            writeln!(out, "cut: {} variables, found in {seconds:.3} s", cut.shared.len())?;
            for (index, side) in sides.iter().enumerate() {
                writeln!(
                    out,
                    "side {}: {} clauses, {} variables of its own",
                    index + 1,
                    side.clauses().count(),
                    cut.own_variables[index]
                )?;
            }
            output::write_literals(out, b'v', cut.shared.iter().map(|&(var, _)| var))
        })
    }

    fn parts(&self, partition: &Partition) -> Result<(), Failure> {
        let encoded = partition.to_cubes(self.formula.variables as i32);
        let Cubes { definitions, cubes, .. } =
            encoded.ok_or_else(|| Failure("there are no variables left to name the parts".into()))?;
        let mut defined = self.formula.clone();
        definitions.iter().try_for_each(|clause| defined.push(clause))?;
        self.save_icnf(&defined, &cubes)?;
        for (index, cube) in cubes.iter().enumerate().filter(|_| self.matches.contains_id("parts")) {
            let mut part = defined.clone();
            cube.chunks(1).try_for_each(|unit| part.push(unit))?;
            self.save_part(index, &part)?;
        }
        output::print(|out| {
            for (index, part) in partition.parts().iter().enumerate() {
                let words = part.iter().map(|constraint| match *constraint.literals() {
                    [lit] => lit.to_string(),
                    [a, b] => format!("{} = {}", a.abs(), -b * a.signum()),
                    ref lits => {
                        format!("odd({})", lits.iter().map(i32::to_string).collect::<Vec<_>>().join(" "))
                    }
                });
                writeln!(out, "part {}: {}", index + 1, words.collect::<Vec<_>>().join(", "))?;
            }
            Ok(())
        })
    }

    fn save(&self, flag: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        self.matches.get_one::<PathBuf>(flag).map_or(Ok(()), |path| output::save(path, &self.inputs, write))
    }

    fn save_part(&self, index: usize, part: &Formula) -> Result<(), Failure> {
        let Some(prefix) = self.matches.get_one::<PathBuf>("parts") else { return Ok(()) };
        let mut path = prefix.clone().into_os_string();
        path.push(format!("{}.cnf", index + 1));
        output::save(path.as_ref(), &self.inputs, |out| part.write(out))
    }

    fn save_icnf(&self, formula: &Formula, cubes: &[Vec<i32>]) -> Result<(), Failure> {
        self.save("icnf", |out| {
            writeln!(out, "p inccnf")?;
            formula.write_clauses(out)?;
            cubes.iter().try_for_each(|cube| {
                writeln!(out, "a {}0", cube.iter().map(|lit| format!("{lit} ")).collect::<String>())
            })
        })
    }
}
