//! The `cleave` command.

mod arguments;
mod formula;
mod input;
mod output;
mod partition;
mod plugin;
mod replay;
mod solve;
mod svg;

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::ArgMatches;
use input::Source;

/// Why the command ends with exit code 1.
pub struct Failure(String);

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
    let matches = match arguments::command().try_get_matches() {
        Ok(matches) => matches,
        Err(error) => return ExitCode::from(u8::from(error.print().is_err() || error.use_stderr())),
    };
    let command = || match matches.subcommand() {
        Some(("simplify", matches)) => plugin::simplify(matches),
        Some(("extend", matches)) => plugin::extend(matches),
        Some(("partition", matches)) => partition::run(matches),
        Some(("replay", matches)) => replay::run(matches),
        _ => solve::run(&matches),
    };
    // Outside a solver, the library unwinds without a message when memory runs out. Any other panic has one.
    let outcome = catch_unwind(AssertUnwindSafe(command)).unwrap_or_else(|panic| {
        let has_message = panic.is::<&str>() || panic.is::<String>();
        Err(Failure(if has_message { "an internal error ended the run" } else { "out of memory" }.into()))
    });
    ExitCode::from(outcome.unwrap_or_else(|Failure(message)| {
        let _ = writeln!(std::io::stderr(), "cleave: error: {message}");
        1
    }))
}

fn warn(message: &str) {
    let _ = writeln!(std::io::stderr(), "cleave: warning: {message}");
}

/// The formula and the hint file that the arguments name.
fn sources(matches: &ArgMatches) -> Result<(Source, Option<Source>), Failure> {
    let is_strict = matches.get_flag("strict");
    let formula = Source::new(matches.get_one("FILE"), is_strict);
    let hints = matches.get_one("hints").map(|path| Source::new(Some(path), is_strict));
    if formula.is_stdin() && hints.as_ref().is_some_and(Source::is_stdin) {
        return Err(Failure("the formula and the hints cannot both come from standard input".into()));
    }
    Ok((formula, hints))
}
