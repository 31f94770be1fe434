//! Text that unwinds instead of aborting when memory runs out.

use std::fmt;
use std::io::{self, BufRead};
use std::ops::{AddAssign, Deref};

use super::List;

#[derive(Clone, Default)]
pub struct Text(List<u8>);

impl Text {
    /// What `write!` calls. It cannot fail, so there is no result to look at.
    pub fn write_fmt(&mut self, arguments: fmt::Arguments) {
        fmt::write(self, arguments).expect("writing to a list never fails");
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl AddAssign<&str> for Text {
    fn add_assign(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
    }
}

impl fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        *self += text;
        Ok(())
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        // SAFETY: only whole strings are ever appended.
        unsafe { std::str::from_utf8_unchecked(&self.0) }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self)
    }
}

/// Replaces `record` by the bytes before the next `end`, which is consumed. False if the source has run out.
pub fn read_record(source: &mut impl BufRead, end: u8, record: &mut List<u8>) -> io::Result<bool> {
    record.clear();
    loop {
        let buffer = source.fill_buf()?;
        let (found, len) = (buffer.iter().position(|&byte| byte == end), buffer.len());
        record.extend_from_slice(&buffer[..found.unwrap_or(len)]);
        source.consume(found.map_or(len, |at| at + 1));
        if found.is_some() || len == 0 {
            return Ok(found.is_some() || !record.is_empty());
        }
    }
}
