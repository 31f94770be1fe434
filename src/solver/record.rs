//! Records the calls of every solver in the process to the file that `CLEAVE_RECORD` names.
//!
//! One call a line: the solver's number, a verb, and its arguments. `cleave replay` plays them again.

use std::fmt::Display;
use std::fs::File;
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use crate::support::{Text, WithoutSigpipe};

const HEADER: &str = "p cleave-replay 1\n";
const BUFFER_BYTES: usize = 1 << 16;

/// The file is opened by the first solver. `%p` in its name stands for the process ID.
fn shared_file() -> Option<&'static Mutex<File>> {
    static FILE: OnceLock<Option<Mutex<File>>> = OnceLock::new();
    let open = || {
        let path = std::env::var("CLEAVE_RECORD").ok().filter(|path| !path.is_empty())?;
        let path = path.replace("%p", &std::process::id().to_string());
        let file = File::create(&path)
            .and_then(|mut file| file.write_all(HEADER.as_bytes()).map(|()| Mutex::new(file)));
        file.inspect_err(|cause| {
            drop(writeln!(std::io::stderr(), "cleave: cannot record to {path}: {cause}"))
        })
        .ok()
    };
    FILE.get_or_init(open).as_ref()
}

/// One solver's lines that are not written yet. Does nothing while recording is off.
pub struct Recorder {
    file: Option<&'static Mutex<File>>,
    pub number: u64,
    lines: Text,
    /// Whether the solver ends with it.
    is_owner: bool,
}

impl Recorder {
    pub fn new() -> Self {
        static SOLVERS: AtomicU64 = AtomicU64::new(0);
        let file = shared_file();
        Self {
            file,
            number: file.map_or(0, |_| SOLVERS.fetch_add(1, Ordering::Relaxed)),
            lines: Text::default(),
            is_owner: true,
        }
    }

    /// Another writer of the same solver's lines.
    pub fn beside(&self) -> Self {
        Self { lines: Text::default(), is_owner: false, ..*self }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.file.is_some()
    }

    #[inline(always)]
    pub fn note<T: Display>(&mut self, verb: &str, arguments: &[T]) {
        if self.is_on() {
            self.write_line(verb, arguments);
        }
    }

    #[cold]
    fn write_line<T: Display>(&mut self, verb: &str, arguments: &[T]) {
        write!(self.lines, "{} {verb}", self.number);
        arguments.iter().for_each(|argument| write!(self.lines, " {argument}"));
        self.lines += "\n";
        if self.lines.len() >= BUFFER_BYTES {
            self.flush();
        }
    }

    /// Comes before and after every solve, so a crash loses nothing that led to it.
    #[inline]
    pub fn flush(&mut self) {
        let Some(file) = self.file else { return };
        if let Ok(Err(cause)) =
            file.lock().map(|file| WithoutSigpipe(&*file).write_all(self.lines.as_bytes()))
        {
            let _ = writeln!(std::io::stderr(), "cleave: the recording is cut off: {cause}");
            self.file = None;
        }
        self.lines.clear();
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        if self.is_owner {
            self.note::<i32>("release", &[]);
        }
        self.flush();
    }
}
