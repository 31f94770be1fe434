//! The `cleave` command.

mod arguments;
#[cfg(feature = "mpi")]
mod cluster;
mod dialects;
mod formula;
mod input;
mod manuals;
mod output;
mod partition;
mod patience;
mod plugin;
mod proof;
mod replay;
#[cfg(target_os = "linux")]
mod run;
mod solve;
mod svg;
mod understudy;

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::ArgMatches;
use input::{Source, Strictness};

/// Why the command ends with exit code 1.
pub struct Failure(String);

impl Failure {
    fn report(&self) {
        let _ = writeln!(std::io::stderr(), "cleave: error: {}", self.0);
    }
}

impl From<cleave::Error> for Failure {
    fn from(error: cleave::Error) -> Self {
        Self(error.to_string())
    }
}

/// Left alone, glibc stops mapping large blocks once one is freed, and then keeps every pass's scratch memory.
fn return_large_blocks_when_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: no other thread is running yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10);
    }
}

fn main() -> ExitCode {
    return_large_blocks_when_freed();
    let (command, mut words) = (arguments::command(), std::env::args_os());
    let program = words.next();
    let Ok(words) = dialects::translate(&command, words.collect()).inspect_err(Failure::report) else {
        return ExitCode::FAILURE;
    };
    let matches = match command.try_get_matches_from(program.into_iter().chain(words)) {
        Ok(matches) => matches,
        Err(error) => return ExitCode::from(u8::from(error.print().is_err() || error.use_stderr())),
    };
    let command = || match matches.subcommand() {
        Some(("completions", matches)) => manuals::completions(matches),
        Some(("man-pages", matches)) => manuals::man_pages(matches),
        Some(("simplify", matches)) => plugin::simplify(matches),
        Some(("extend", matches)) => plugin::extend(matches),
        Some(("partition", matches)) => partition::run(matches),
        Some(("replay", matches)) => replay::run(matches),
        #[cfg(target_os = "linux")]
        Some(("run", matches)) => run::run(matches),
        #[cfg(not(target_os = "linux"))]
        Some(("run", _)) => Err(Failure(
            "`cleave run` needs Linux. Here, link the program with Cleave's libcadical.a instead".into(),
        )),
        #[cfg(feature = "mpi")]
        _ if matches.get_flag("cluster") => cluster::run(&matches),
        _ if matches.get_flag("cluster") => {
            Err(Failure("--cluster needs a build with the feature mpi".into()))
        }
        _ => solve::run(&matches),
    };
    ExitCode::from(guarded(command).inspect_err(Failure::report).unwrap_or(1))
}

/// Outside a solver, the library unwinds without a message when memory runs out. Any other panic has one.
fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let has_message = panic.is::<&str>() || panic.is::<String>();
        Err(Failure(if has_message { "an internal error ended the run" } else { "out of memory" }.into()))
    })
}

fn warn(message: &str) {
    let _ = writeln!(std::io::stderr(), "cleave: warning: {message}");
}

/// The formula and the hint file that the arguments name.
fn sources(matches: &ArgMatches) -> Result<(Source, Option<Source>), Failure> {
    let strictness = match (
        matches.get_flag("strict"),
        matches.get_flag("relaxed") || arguments::is_set(matches, "force"),
    ) {
        (true, _) => Strictness::Strict,
        (_, true) => Strictness::Relaxed,
        _ => Strictness::Usual,
    };
    let formula = Source::new(matches.get_one("FILE"), strictness);
    let hints = matches.get_one("hints").map(|path| Source::new(Some(path), strictness));
    if formula.is_stdin() && hints.as_ref().is_some_and(Source::is_stdin) {
        return Err(Failure("the formula and the hints cannot both come from standard input".into()));
    }
    refuse_recording_over(&[&formula].into_iter().chain(&hints).collect::<Vec<_>>())?;
    Ok((formula, hints))
}

/// The first solver of a process creates the file that `CLEAVE_RECORD` names.
fn refuse_recording_over(inputs: &[&Source]) -> Result<(), Failure> {
    let Some(path) = std::env::var_os("CLEAVE_RECORD") else { return Ok(()) };
    output::refuse_inputs(path.as_ref(), inputs)
        .map_err(|Failure(cause)| Failure(format!("CLEAVE_RECORD: {cause}")))
}
