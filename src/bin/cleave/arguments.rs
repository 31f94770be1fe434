//! The flags. Those for the solver's options come from its table.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::BoolishValueParser;
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, ValueHint, value_parser};
use cleave::Solver;

use crate::Failure;

/// Flags that other solvers have, and the options that they turn off. Checkers of the LRAT that those write,
/// such as Lean's, know only the formula's own variables.
const PRESETS: [(&str, &str); 4] =
    [("sat", "focused"), ("unsat", "stable"), ("unsat", "walk"), ("lrat", "invent")];

pub fn command() -> Command {
    Command::new("cleave")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Solves a SAT formula in DIMACS or iCNF, plain or compressed")
        .after_help("Exit codes: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.\n--help also lists the options of the solver. The flags of CaDiCaL and Kissat are taken too.")
        .disable_help_subcommand(true)
        .args_conflicts_with_subcommands(true)
        .args_override_self(true)
        .args(formula_arguments())
        .arg(operand("PROOF", "Write a proof here, in binary unless told otherwise; '-' is standard output"))
        .arg(path("proof", "Write a proof of unsatisfiability to FILE, as text unless told otherwise"))
        .group(ArgGroup::new("proof-file").args(["PROOF", "proof"]))
        .arg(
            Arg::new("proof-format")
                .long("proof-format")
                .value_name("FORMAT")
                .value_parser(["drat", "binary-drat", "lrat", "binary-lrat", "lidrup", "veripb"])
                .requires("proof-file")
                .conflicts_with_all(["lrat", "lidrup", "binary", "no-binary"])
                .help("The format of the proof"),
        )
        .arg(switch("lrat", "Write LRAT, without variables that the formula lacks"))
        .arg(switch("lidrup", "Write LIDRUP, as text: every query with its model or core").conflicts_with("lrat"))
        .arg(switch("binary", "Write the proof in binary").overrides_with("no-binary"))
        .arg(flag("no-binary", "Write the proof as text"))
        .arg(flag("sat", "Expect a model: search in stable mode only").overrides_with("unsat"))
        .arg(flag("unsat", "Expect no model: search in focused mode only, without local search"))
        .arg(path("proof-cnf", "Write the clauses and facts that the proof is for to FILE").requires("proof-file"))
        .arg(time_limit())
        .arg(flag("profile", "Print what each technique has cost and found").conflicts_with("cluster"))
        .arg(flag("no-model", "Print no 'v' lines").short('n'))
        .arg(flag("no-status", "Print no 's' line").conflicts_with("cluster"))
.arg(path("result", "Write the 's', 'v' and 'f' lines to FILE").short('w').conflicts_with("cluster"))
.arg(count_limit("conflicts", 'c', "Give up on a query after so many conflicts"))
.arg(count_limit("decisions", 'd', "Give up on a query after so many decisions"))
.arg(flag("force", "As --relaxed, and let the proof replace a file that looks like a formula").short('f'))
.arg(flag("cluster", "Solve on all ranks that mpirun started"))
        .arg(path("journal", "Note closed parts in FILE, and resume from those it holds").requires("cluster"))
        .args(option_arguments())
        .subcommands([simplify(), extend(), partition(), replay(), run(), completions(), man_pages()])
}

fn simplify() -> Command {
    let keep =
        Arg::new("keep").long("keep").value_name("VARIABLES").value_delimiter(',').action(ArgAction::Append);
    Command::new("simplify")
        .about("Simplifies a formula under its hints, for another solver")
        .args(formula_arguments())
        .arg(path("output", "Write the simplified formula to FILE, not to standard output").short('o'))
        .arg(path("map", "Write what `cleave extend` needs to FILE"))
        .arg(
            keep.value_parser(value_parser!(i32).range(1..))
                .help("Keep these variables, separated by commas"),
        )
        .arg(time_limit())
        .args(option_arguments())
}

fn extend() -> Command {
    Command::new("extend")
        .about("Turns a model of a simplified formula into a checked model of the original")
        .arg(operand("FILE", "The original formula").required(true))
        .arg(operand("SOLUTION", "The other solver's output; standard input if absent or '-'"))
        .arg(path("map", "The map that `cleave simplify` wrote").required(true))
}

fn partition() -> Command {
    let depth =
        Arg::new("depth").long("depth").value_name("N").value_parser(value_parser!(u32).range(0..=16));
    let [formula, hints, strict, relaxed, _quiet] = formula_arguments();
    Command::new("partition")
        .about("Shows how --strategy splits a formula, and writes the parts")
        .args([formula, hints, strict, relaxed])
        .arg(depth.default_value("3").help("Make up to 2^N parts, or for a cut that many iCNF cubes"))
        .arg(
            path("parts", "Write the sides or parts as DIMACS, to PREFIX1.cnf and so on")
                .value_name("PREFIX"),
        )
        .arg(path("icnf", "Write the formula with one query for each part to FILE"))
        .arg(path("svg", "Draw the cut to FILE"))
        .args(option_arguments())
}

fn replay() -> Command {
    Command::new("replay")
        .about("Makes the calls that CLEAVE_RECORD recorded")
        .arg(operand("FILE", "The recording; standard input if absent or '-'"))
}

fn run() -> Command {
    let words =
        Arg::new("COMMAND").value_parser(value_parser!(OsString)).value_hint(ValueHint::CommandWithArguments);
    Command::new("run")
        .about("Runs a program with Cleave in place of the CaDiCaL inside it")
        .arg(words.num_args(1..).trailing_var_arg(true).required(true).help("The program and its arguments"))
}

fn completions() -> Command {
    Command::new("completions")
        .about("Prints the script that completes this command in a shell")
        .arg(Arg::new("SHELL").value_parser(value_parser!(clap_complete::Shell)).required(true))
}

fn man_pages() -> Command {
    Command::new("man-pages")
        .about("Writes the man pages of this command")
        .arg(operand("FOLDER", "Where to put them").value_hint(ValueHint::DirPath).required(true))
}

fn operand(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath).help(help)
}

fn formula_arguments() -> [Arg; 5] {
    [
        operand("FILE", "The formula; standard input if absent or '-'"),
        path("hints", "Read equivalence hints from FILE"),
        flag("strict", "Treat a missing header, wrong counts and a missing last 0 as errors"),
        flag("relaxed", "Read a file that is cut off inside a clause, with a warning")
            .conflicts_with("strict"),
        flag("quiet", "Print no 'c' lines").short('q'),
    ]
}

fn path(name: &'static str, help: &'static str) -> Arg {
    operand(name, help).long(name).value_name("FILE")
}

fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

/// Takes its value, if any, after an equals sign.
fn switch(name: &'static str, help: &'static str) -> Arg {
    let argument = Arg::new(name).long(name).value_name("BOOL").value_parser(BoolishValueParser::new());
    argument.num_args(0..=1).require_equals(true).default_missing_value("true").help(help)
}

/// Negative is no limit, as in other solvers.
fn count_limit(name: &'static str, short: char, help: &'static str) -> Arg {
    let argument = Arg::new(name).long(name).short(short).value_name("N").value_parser(value_parser!(i64));
    argument.allow_negative_numbers(true).conflicts_with("cluster").help(help)
}

/// Whether a flag was given. Not every command has every flag.
pub fn is_set(matches: &ArgMatches, flag: &str) -> bool {
    matches.try_get_one(flag).is_ok_and(|value| value == Some(&true))
}

fn time_limit() -> Arg {
    let seconds = |text: &str| {
        text.parse()
            .ok()
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .ok_or("expected a number of seconds")
    };
    Arg::new("time-limit")
        .long("time-limit")
        .short('t')
        .value_name("SECONDS")
        .value_parser(seconds)
        .help("Give up after this much wall time")
}

fn option_arguments() -> impl Iterator<Item = Arg> {
    cleave::options().into_iter().map(|option| {
        let argument = Arg::new(option.name)
            .long(option.name.replace('_', "-"))
            .help(format!("{} [{}; default {}]", option.help, option.values, option.default))
            .help_heading(option.group)
            .hide_short_help(option.group != "General");
        match option.default.parse::<bool>() {
            Ok(_) => {
                argument.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("true")
            }
            Err(_) if option.default.parse::<u64>().is_ok() => {
                argument.value_name("N").value_hint(ValueHint::Other)
            }
            Err(_) => argument.value_name("NAME").value_hint(ValueHint::Other),
        }
    })
}

/// A solver with the options of the environment and the flags.
pub fn solver(matches: &ArgMatches) -> Result<Solver, Failure> {
    let mut solver = Solver::new();
    if let Some(complaint) = solver.environment_errors().first() {
        return Err(Failure(complaint.clone()));
    }
    for (flag, option) in PRESETS {
        if is_set(matches, flag) {
            solver.set_option(option, "false")?;
        }
    }
    for option in cleave::options() {
        if let Some(value) = matches.get_one::<String>(option.name) {
            solver.set_option(option.name, value)?;
        }
    }
    Ok(solver)
}
