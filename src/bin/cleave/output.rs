//! What the command prints: the SAT Competition's `s`, `v` and `c` lines.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use cleave::{Answer, ProgressCallback, Solver};

use crate::Failure;
use crate::input::Source;

pub fn refuse_inputs(output: &Path, inputs: &[&Source]) -> Result<(), Failure> {
    inputs.iter().find(|input| input.is_same_file(output)).map_or(Ok(()), |input| {
        Err(Failure(format!("{}: writing here would overwrite the input {}", output.display(), input.name())))
    })
}

/// Creates an output file, unless it is one of the inputs. It is compressed if its name says so.
pub fn create(path: &Path, inputs: &[&Source]) -> Result<Box<dyn Write + Send>, Failure> {
    refuse_inputs(path, inputs)?;
    cleave::internal::create_packed(path).map_err(|cause| Failure(format!("{}: {cause}", path.display())))
}

/// Writes a whole output file.
pub fn save(
    path: &Path,
    inputs: &[&Source],
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let mut out = BufWriter::new(create(path, inputs)?);
    write(&mut out)
        .and_then(|()| out.flush())
        .map_err(|cause| Failure(format!("{}: {cause}", path.display())))
}

/// Prints through a buffer, and fails if the text does not get out.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    print_to(&mut io::stdout().lock(), write)
}

pub fn print_to(
    out: &mut dyn Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let mut out = BufWriter::new(out);
    write(&mut out)
        .and_then(|()| out.flush())
        .map_err(|cause| Failure(format!("cannot write the result: {cause}")))
}

pub fn exit_code(answer: Answer) -> u8 {
    match answer {
        Answer::Satisfiable => 10,
        Answer::Unsatisfiable => 20,
        Answer::Unknown => 0,
    }
}

pub fn write_status(out: &mut dyn Write, answer: Answer) -> io::Result<()> {
    out.write_all(match answer {
        Answer::Satisfiable => b"s SATISFIABLE\n",
        Answer::Unsatisfiable => b"s UNSATISFIABLE\n",
        Answer::Unknown => b"s UNKNOWN\n",
    })
}

/// Writes `lits` and a closing 0 on lines that start with `tag`.
pub fn write_literals(out: &mut dyn Write, tag: u8, lits: impl Iterator<Item = i32>) -> io::Result<()> {
    const WIDTH: usize = 78;
    let (mut line, mut digits) = (vec![tag], itoa::Buffer::new());
    for lit in lits.chain([0]) {
        let text = digits.format(lit);
        if line.len() + 1 + text.len() > WIDTH {
            line.push(b'\n');
            out.write_all(&line)?;
            line.truncate(1);
        }
        line.push(b' ');
        line.extend_from_slice(text.as_bytes());
    }
    line.push(b'\n');
    out.write_all(&line)
}

pub fn write_counts(
    out: &mut dyn Write,
    counts: impl IntoIterator<Item = (&'static str, u64)>,
    started: Instant,
) -> io::Result<()> {
    for (name, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
        writeln!(out, "c {name:<26}{count:>14}")?;
    }
    writeln!(out, "c {:<26}{:>14.2}", "seconds", started.elapsed().as_secs_f64())
}

/// One line for each task that has run, the dearest first, and the ticks of plain search to compare them with.
pub fn write_profile(out: &mut dyn Write, solver: &Solver) -> io::Result<()> {
    let mut tasks: Vec<_> = solver.profile().filter(|task| task.turns > 0).collect();
    tasks.sort_by_key(|task| std::cmp::Reverse(task.time));
    let stats = solver.statistics();
    writeln!(out, "c {:<16}{:>9}{:>14}{:>11}{:>9}", "task", "turns", "ticks", "successes", "seconds")?;
    writeln!(out, "c {:<16}{:>9}{:>14}", "search", stats.calls, stats.ticks - stats.simplify_ticks)?;
    for task in tasks {
        let (name, seconds) = (task.name, task.time.as_secs_f64());
        writeln!(out, "c {name:<16}{:>9}{:>14}{:>11}{seconds:>9.3}", task.turns, task.ticks, task.successes)?;
    }
    Ok(())
}

/// Says when to print progress: after the first second, and then less and less often.
pub struct Metronome {
    started: Instant,
    next: Duration,
}

impl Metronome {
    pub fn new(started: Instant) -> Self {
        Self { started, next: Duration::from_secs(1) }
    }

    /// The seconds so far, if a line is due.
    pub fn tick(&mut self) -> Option<f64> {
        let elapsed = Some(self.started.elapsed()).filter(|&elapsed| elapsed >= self.next)?;
        self.next = elapsed + (elapsed / 5).clamp(Duration::from_secs(1), Duration::from_secs(60));
        Some(elapsed.as_secs_f64())
    }
}

pub fn progress_printer(started: Instant) -> ProgressCallback {
    let mut metronome = Metronome::new(started);
    Box::new(move |progress| {
        if let Some(seconds) = metronome.tick() {
            // A closed output is reported when the result cannot be written either.
            let _ = writeln!(
                io::stdout(),
                "c {seconds:7.1} s {:>10} conflicts {:>9} variables {:>9} clauses {:>8} learned",
                progress.statistics.conflicts,
                progress.variables,
                progress.clauses,
                progress.learned
            );
        }
    })
}
