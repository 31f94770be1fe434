//! `cleave --cluster`: one formula on the ranks that `mpirun` started.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use clap::ArgMatches;
use cleave::internal::cluster::{self, Finish, Journal, Mpi, Network, Problem, Status};
use cleave::{Answer, Solver};

use crate::formula::Formula;
use crate::output::Metronome;
use crate::patience::Patience;
use crate::{Failure, arguments, output};

/// What the root has before the other ranks come in.
struct Prepared {
    /// The clauses and the facts, which a model is checked against.
    input: Formula,
    problem: Problem,
    resumed_parts: u64,
    patience: Patience,
}

pub fn run(matches: &ArgMatches) -> Result<u8, Failure> {
    let started = Instant::now();
    let mut network = Mpi::start().map_err(Failure)?;
    let outcome = if network.rank() > 0 {
        cluster::follow(&mut network).map(|()| 0).map_err(Failure)
    } else {
        match crate::guarded(|| prepare(matches, started)) {
            Ok(prepared) => crate::guarded(|| lead(prepared, &mut network, matches, started)),
            Err(failure) => {
                cluster::dismiss(&mut network);
                network.close();
                return Err(failure);
            }
        }
    };
    match outcome {
        Ok(code) => {
            network.close();
            Ok(code)
        }
        // Some rank may be past hearing.
        Err(failure) => {
            failure.report();
            network.abort()
        }
    }
}

fn refuse_what_cannot_work(matches: &ArgMatches, solver: &Solver) -> Result<(), Failure> {
    let has = |name: &str, value: &str| solver.option(name).as_deref() == Some(value);
    let reason = if matches.contains_id("proof-file") {
        "--proof does not work with --cluster: the steps of the ranks are not brought together"
    } else if has("deterministic", "true") {
        "--deterministic does not work with --cluster: ranks take in messages as they arrive"
    } else if matches.contains_id("journal")
        && ["portfolio", "cutset", "som"].iter().any(|name| has("strategy", name))
    {
        "--journal does not work with this strategy: it closes no parts"
    } else {
        return Ok(());
    };
    Err(Failure(reason.into()))
}

fn prepare(matches: &ArgMatches, started: Instant) -> Result<Prepared, Failure> {
    let (mut solver, patience) = (arguments::solver(matches)?, Patience::new(matches, started)?);
    refuse_what_cannot_work(matches, &solver)?;
    let (source, hints) = crate::sources(matches)?;
    let mut input = Formula::read(&source)?;
    input.clauses().try_for_each(|clause| solver.add_clause(clause))?;
    let mut fingerprint = xxhash_rust::xxh3::Xxh3::with_seed(input.fingerprint());
    if let Some(hints) = &hints {
        hints.read_hints(|hint| {
            fingerprint.update(format!("{hint}\n").as_bytes());
            input.mention(&hint.literals());
            hint.clauses().iter().try_for_each(|clause| input.push(clause))?;
            Ok(solver.hint(hint)?)
        })?;
    }
    let journal = match matches.get_one::<PathBuf>("journal") {
        Some(path) => {
            output::refuse_inputs(path, &[&source].into_iter().chain(&hints).collect::<Vec<_>>())?;
            Journal::open(path, fingerprint.digest()).map_err(Failure)?
        }
        None => Journal::default(),
    };
    solver.set_terminate(Some(patience.callback()));
    let resumed_parts = journal.closed_parts();
    Ok(Prepared { input, problem: cluster::problem_of(&mut solver, journal)?, resumed_parts, patience })
}

fn lead(
    prepared: Prepared,
    network: &mut Mpi,
    matches: &ArgMatches,
    started: Instant,
) -> Result<u8, Failure> {
    let Prepared { input, problem, resumed_parts, patience } = prepared;
    let (is_quiet, ranks) = (matches.get_flag("quiet"), network.ranks());
    let (mut metronome, mut last) = (Metronome::new(started), Status::default());
    let mut watch = |status: &Status| {
        last.clone_from(status);
        if let Some(seconds) = metronome.tick().filter(|_| !is_quiet) {
            // A closed output is reported when the result cannot be written either.
            let _ = writeln!(
                std::io::stdout(),
                "c {seconds:7.1} s {:>8} parts closed {:>6} open {:>7.3}% covered {:>5.1}% idle",
                status.parts_closed,
                status.parts_open,
                100.0 * status.covered,
                100.0 * status.idle.as_secs_f64() / (seconds * ranks as f64)
            );
        }
        patience.has_run_out()
    };
    let (answer, model) = match cluster::lead(network, problem, &mut watch).map_err(Failure)? {
        Finish::Model(model) => (Answer::Satisfiable, Some(model)),
        Finish::Refuted => (Answer::Unsatisfiable, None),
        Finish::GivenUp => (Answer::Unknown, None),
    };
    let refusal = || Failure("internal error: a rank's model does not satisfy the input".into());
    let model = model.map(|model| input.checked_model(model).ok_or_else(refusal)).transpose()?;
    let counts = [
        ("ranks", ranks as u64),
        ("parts_resumed", resumed_parts),
        ("parts_closed", last.parts_closed - resumed_parts),
        ("ticks", last.whole_ticks),
        ("split_ticks", last.split_ticks),
        ("rounds", last.rounds),
        ("shared_clauses", last.shared_clauses),
        ("bytes_sent_by_root", network.bytes_sent),
    ];
    output::print(|out| {
        output::write_status(out, answer)?;
        if let Some(model) = model.filter(|_| !matches.get_flag("no-model")) {
            output::write_literals(out, b'v', model)?;
        }
        if is_quiet { Ok(()) } else { output::write_counts(out, counts, started) }
    })?;
    Ok(output::exit_code(answer))
}
