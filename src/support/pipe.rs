//! Writing to a closed pipe as an error, in a host process that SIGPIPE would kill.

use std::io::{self, Write};

/// Holds SIGPIPE back on the writing thread for the length of each call. No handler is touched.
pub struct WithoutSigpipe<W>(pub W);

impl<W: Write> Write for WithoutSigpipe<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let _held = unix::Held::new();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        let _held = unix::Held::new();
        self.0.flush()
    }
}

#[cfg(unix)]
mod unix {
    use std::ptr::null_mut;

    use libc::{SIGPIPE, sigset_t};

    pub struct Held {
        old_mask: sigset_t,
        /// That one is the host's, and must reach it.
        was_pending: bool,
    }

    fn only_sigpipe() -> sigset_t {
        // SAFETY: a signal set is plain bits, and the pointers are to a live one.
        unsafe {
            let mut set = std::mem::zeroed();
            libc::sigemptyset(&mut set);
            libc::sigaddset(&mut set, SIGPIPE);
            set
        }
    }

    fn is_pending() -> bool {
        let mut pending = only_sigpipe();
        // SAFETY: the pointers are to a live set.
        unsafe { libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, SIGPIPE) == 1 }
    }

    impl Held {
        pub fn new() -> Self {
            let mut old_mask = only_sigpipe();
            // SAFETY: the pointers are to live sets.
            unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &only_sigpipe(), &mut old_mask) };
            Self { old_mask, was_pending: is_pending() }
        }
    }

    impl Drop for Held {
        fn drop(&mut self) {
            // SAFETY: the pointers are to live values. The signal is pending and blocked, so the wait returns.
            unsafe {
                if !self.was_pending && is_pending() {
                    libc::sigwait(&only_sigpipe(), &mut 0);
                }
                libc::pthread_sigmask(libc::SIG_SETMASK, &self.old_mask, null_mut());
            }
        }
    }
}
