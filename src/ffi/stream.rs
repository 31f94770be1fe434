//! A C stream as a reader and a writer.

use std::io::{self, Read, Write};

use libc::FILE;

/// Invariant: an open C stream.
pub struct Stream(*mut FILE);

// SAFETY: C streams lock themselves, and belong to no thread.
unsafe impl Send for Stream {}

impl Stream {
    /// # Safety
    /// `stream` is NULL, or stays open for as long as the result is used.
    pub unsafe fn new(stream: *mut FILE) -> Option<Self> {
        (!stream.is_null()).then_some(Self(stream))
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the stream is open, and the pointer and length are those of a slice.
        unsafe {
            let count = libc::fread(buffer.as_mut_ptr().cast(), 1, buffer.len(), self.0);
            if libc::ferror(self.0) == 0 { Ok(count) } else { Err(io::Error::last_os_error()) }
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the stream is open, and the pointer and length are those of a slice.
        let written = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.0) };
        if written < bytes.len() { Err(io::Error::last_os_error()) } else { Ok(written) }
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: the stream is open.
        if unsafe { libc::fflush(self.0) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }
}
