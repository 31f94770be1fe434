//! `cleave run`: starts a program with Cleave in place of the CaDiCaL inside it.
//!
//! The dynamic linker loads our library first, so the program's calls to CaDiCaL's functions land there. That
//! library writes to a file when it makes its first solver, which tells us afterwards whether it was ever called.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use clap::ArgMatches;
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
use signal_hook::iterator::SignalsInfo;
use signal_hook::iterator::exfiltrator::WithRawSiginfo;

use crate::Failure;

const LIBRARY: &str = "compat/lib/libcleave-preload.so";

pub fn run(matches: &ArgMatches) -> Result<u8, Failure> {
    let mut words = matches.get_many::<OsString>("COMMAND").into_iter().flatten();
    let program = words.next().expect("the command is required");
    let blame = |cause: io::Error| Failure(format!("cannot run {}: {cause}", program.display()));
    let folder = tempfile::tempdir().map_err(blame)?;
    let mark = folder.path().join("called");
    let mut preloads = preloadable(find_library()?, folder.path()).map_err(blame)?.into_os_string();
    if let Some(others) = std::env::var_os("LD_PRELOAD") {
        preloads.extend([":".as_ref(), others.as_os_str()]);
    }
    let status =
        wait_for(Command::new(program).args(words).env("LD_PRELOAD", preloads).env("CLEAVE_RUN_MARK", &mark))
            .map_err(blame)?;
    if !mark.exists() {
        crate::warn(&format!(
            "{} never called Cleave: it made no CaDiCaL solver, or its CaDiCaL is linked so that it cannot be replaced",
            program.display()
        ));
    }
    drop(folder);
    // Whoever started us sees the program's own end.
    status
        .signal()
        .into_iter()
        .for_each(|signal| _ = signal_hook::low_level::emulate_default_handler(signal));
    Ok(status.code().map_or(1, |code| code as u8))
}

/// The library lies in target/dist beside a checkout's target/release, or in a prefix's folder of libraries.
fn find_library() -> Result<PathBuf, Failure> {
    if let Some(path) = std::env::var_os("CLEAVE_PRELOAD") {
        return std::fs::canonicalize(&path).map_err(|cause| Failure(format!("{}: {cause}", path.display())));
    }
    let own = std::env::current_exe().unwrap_or_default();
    let prefix = own.ancestors().nth(2).unwrap_or(Path::new("/"));
    let architectures =
        std::fs::read_dir(prefix.join("lib")).into_iter().flatten().flatten().map(|it| it.path());
    let installed = [prefix.join("lib"), prefix.join("lib64")].into_iter().chain(architectures);
    let folders = [prefix.join("dist")].into_iter().chain(installed.map(|folder| folder.join("cleave")));
    folders.map(|folder| folder.join(LIBRARY)).find(|path| path.is_file()).ok_or_else(|| {
        Failure(
            "libcleave-preload.so is missing: run `make compat`, or set CLEAVE_PRELOAD to its path".into(),
        )
    })
}

/// LD_PRELOAD is split at spaces and colons, so a path with those goes through a link in `folder`.
fn preloadable(library: PathBuf, folder: &Path) -> io::Result<PathBuf> {
    if !library.to_string_lossy().contains([' ', ':']) {
        return Ok(library);
    }
    let link = folder.join("libcleave-preload.so");
    std::os::unix::fs::symlink(library, &link).map(|()| link)
}

/// Passes on the signals that other processes send us. Those of the terminal reach the program by themselves.
fn wait_for(command: &mut Command) -> io::Result<ExitStatus> {
    let mut signals =
        SignalsInfo::<WithRawSiginfo>::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2])?;
    // SIGKILL cannot be passed on, so the kernel ends the program along with us.
    let dies_with_us = || {
        // SAFETY: this request reads and writes no memory.
        unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) };
        Ok(())
    };
    // SAFETY: between fork and exec, the closure makes one system call and nothing else.
    let mut child = unsafe { command.pre_exec(dies_with_us) }.spawn()?;
    let (id, handle) = (child.id() as libc::pid_t, signals.handle());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for signal in signals.forever().filter(|signal| signal.si_code != libc::SI_KERNEL) {
                // SAFETY: sending a signal reads and writes no memory.
                unsafe { libc::kill(id, signal.si_signo) };
            }
        });
        let status = child.wait();
        handle.close();
        status
    })
}
