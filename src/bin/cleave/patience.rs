//! When to give up, and reading that gives up too.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use clap::ArgMatches;
use cleave::TerminateCallback;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::Failure;

/// What limits of processor time and of wall time send.
#[cfg(unix)]
const SIGNALS_OF_LIMITS: [i32; 2] = [signal_hook::consts::SIGXCPU, signal_hook::consts::SIGALRM];
#[cfg(not(unix))]
const SIGNALS_OF_LIMITS: [i32; 0] = [];
const WAIT_BETWEEN_POLLS: Duration = Duration::from_millis(10);
const CHUNK_BYTES: usize = 1 << 16;

/// Says when to give up: at a signal or at the time limit.
#[derive(Clone)]
pub struct Patience {
    signalled: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Patience {
    pub fn new(matches: &ArgMatches, started: Instant) -> Result<Self, Failure> {
        let signalled = Arc::new(AtomicBool::new(false));
        // A user's second signal ends the process at once. A limit's signal comes again by itself.
        let insists = |signal| {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&signalled)).map(drop)
        };
        let notes = |signal| signal_hook::flag::register(signal, Arc::clone(&signalled)).map(drop);
        [SIGINT, SIGTERM]
            .into_iter()
            .try_for_each(insists)
            .and_then(|()| [SIGINT, SIGTERM].into_iter().chain(SIGNALS_OF_LIMITS).try_for_each(notes))
            .map_err(|cause| Failure(format!("cannot handle signals: {cause}")))?;
        let deadline =
            matches.get_one::<Duration>("time-limit").and_then(|&limit| started.checked_add(limit));
        Ok(Self { signalled, deadline })
    }

    pub fn callback(&self) -> TerminateCallback {
        let patience = self.clone();
        Box::new(move || patience.has_run_out())
    }

    pub fn has_run_out(&self) -> bool {
        self.signalled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    fn check(&self) -> io::Result<()> {
        if self.has_run_out() { Err(io::Error::other("the run was ended")) } else { Ok(()) }
    }

    /// Fails once the patience has run out, however long a comment or a clause goes on.
    pub fn bound(&self, source: Box<dyn Read>) -> Box<dyn Read> {
        Box::new(Patient { source, patience: self.clone() })
    }

    /// The same for a pipe, which may keep `open` or a read waiting for ever. So another thread does those.
    pub fn bound_pipe(
        &self,
        open: impl FnOnce() -> io::Result<Box<dyn Read>> + Send + 'static,
    ) -> io::Result<Box<dyn Read>> {
        let (sender, chunks) = sync_channel(16);
        let failures = sender.clone();
        let pump = move || -> io::Result<()> {
            let (mut source, mut buffer) = (open()?, vec![0; CHUNK_BYTES]);
            loop {
                match source.read(&mut buffer) {
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                    Ok(count @ 1..) if sender.send(Ok(buffer[..count].to_vec())).is_ok() => {}
                    Ok(_) => return Ok(()),
                    Err(cause) => return Err(cause),
                }
            }
        };
        std::thread::Builder::new().spawn(move || pump().or_else(|cause| failures.send(Err(cause))))?;
        Ok(Box::new(Piped { chunks, chunk: Cursor::default(), patience: self.clone() }))
    }
}

struct Patient {
    source: Box<dyn Read>,
    patience: Patience,
}

impl Read for Patient {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.patience.check().and_then(|()| self.source.read(buffer))
    }
}

struct Piped {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    patience: Patience,
}

impl Read for Piped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.patience.check()?;
            match self.chunks.recv_timeout(WAIT_BETWEEN_POLLS) {
                Ok(chunk) => self.chunk = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.chunk.read(buffer)
    }
}
