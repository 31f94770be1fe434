//! Splits a text file into numbers and words, whatever its encoding and line ends.
#![allow(
    clippy::disallowed_types,
    clippy::disallowed_macros,
    clippy::disallowed_methods,
    reason = "the buffer, a word and a header each have a fixed bound"
)]

use std::fmt;
use std::io::{self, Read};

const BUFFER_BYTES: usize = 1 << 16;
/// No number or keyword is longer, so a token that starts this far from the buffer's end is whole.
const LONGEST_TOKEN: usize = 64;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseError {
    /// The line, counted from 1.
    pub line: u64,
    /// The cause, in words.
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Number(i32),
    /// Anything else; [`Scanner::word`] has its text.
    Word,
    End,
}

pub struct Scanner<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Box<[u8]>,
    position: usize,
    filled: usize,
    drained: bool,
    line: u64,
    last_token_line: u64,
    /// Whether the last token closed a clause or a hint.
    is_after_zero: bool,
    /// Where the last line end outside a comment was a lone CR, that byte ends comments too. Unknown at first.
    ends_lines_with_cr: Option<bool>,
    /// Whether the last byte was a CR, which has been counted as a line end.
    is_after_cr: bool,
    word: String,
}

impl<'a> Scanner<'a> {
    pub fn new(source: impl Read + 'a) -> Result<Self, ParseError> {
        let source = as_utf8(source).map_err(|cause| ParseError { line: 1, message: cause.to_string() })?;
        let buffer = vec![0; BUFFER_BYTES].into_boxed_slice();
        Ok(Self {
            source,
            buffer,
            position: 0,
            filled: 0,
            drained: false,
            line: 1,
            last_token_line: 0,
            is_after_zero: false,
            ends_lines_with_cr: None,
            is_after_cr: false,
            word: String::new(),
        })
    }

    pub fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError { line: self.line, message: message.into() }
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// The text of the last [`Token::Word`].
    pub fn word(&self) -> &str {
        &self.word
    }

    /// The next token. Comments, from a `c` to the end of its line, are skipped.
    #[inline]
    pub fn token(&mut self) -> Result<Token, ParseError> {
        let token = self.plain_number().map_or_else(|| self.any_token(), |number| Ok(Token::Number(number)));
        (self.last_token_line, self.is_after_zero) = (self.line, matches!(token, Ok(Token::Number(0))));
        token
    }

    /// The fast path: one separator, then up to eight digits, converted in one machine word.
    #[inline(always)]
    fn plain_number(&mut self) -> Option<i32> {
        let ahead: &[u8; 11] = self.buffer[..self.filled].get(self.position..)?.first_chunk()?;
        if ahead[0] != b' ' && ahead[0] != b'\n' {
            return None;
        }
        let sign = usize::from(ahead[1] == b'-');
        let digits = u64::from_le_bytes(*ahead[1 + sign..].first_chunk()?) ^ 0x3030_3030_3030_3030;
        let others = (digits | digits.wrapping_add(0x0606_0606_0606_0606)) & 0xF0F0_F0F0_F0F0_F0F0;
        let len = others.trailing_zeros() as usize / 8;
        if len == 0 || !is_blank(ahead[1 + sign + len]) {
            return None;
        }
        let digits = digits << (64 - 8 * len);
        let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
        let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
        let value = fours.wrapping_mul(10_000).wrapping_add(fours >> 32) as i32;
        if ahead[0] == b'\n' {
            (self.line, self.ends_lines_with_cr) = (self.line + 1, Some(false));
        }
        self.position += 1 + sign + len;
        Some(if sign == 1 { -value } else { value })
    }

    fn any_token(&mut self) -> Result<Token, ParseError> {
        loop {
            self.ahead()?;
            let is_after_cr = std::mem::take(&mut self.is_after_cr);
            match self.buffer[self.position..self.filled] {
                [] => return Ok(Token::End),
                [end @ (b'\n' | b'\r'), ..] => {
                    self.position += 1;
                    self.line += u64::from(end == b'\r' || !is_after_cr);
                    (self.is_after_cr, self.ends_lines_with_cr) = (end == b'\r', Some(end == b'\r'));
                }
                [byte, ..] if is_blank(byte) => self.position += 1,
                // A no-break space, and the byte-order mark of a file that was appended to another.
                [0xC2, 0xA0, ..] => self.position += 2,
                [0xEF, 0xBB, 0xBF, ..] => self.position += 3,
                // Within a clause, a word that merely starts with a `c` is a stray word.
                [b'c' | b'C', ref rest @ ..]
                    if self.last_token_line != self.line
                        || self.is_after_zero
                        || rest.first().is_none_or(|next| !next.is_ascii_alphanumeric()) =>
                {
                    self.skip_comment()?;
                }
                _ => return self.number_or_word(),
            }
        }
    }

    fn number_or_word(&mut self) -> Result<Token, ParseError> {
        let ahead = &self.buffer[self.position..self.filled.min(self.position + LONGEST_TOKEN)];
        let ends = |at: usize| is_blank(ahead[at]) || ahead[at..].starts_with(&[0xC2, 0xA0]);
        let opens_comment = |at: usize| {
            let is_number =
                at > 0 && ahead[at - 1].is_ascii_digit() && ahead[1..at].iter().all(u8::is_ascii_digit);
            let stands_alone = ahead.get(at + 1).is_none_or(|next| !next.is_ascii_alphanumeric());
            matches!(ahead[at], b'c' | b'C') && is_number && (ahead[..at] == *b"0" || stands_alone)
        };
        let len = (0..ahead.len()).find(|&at| ends(at) || opens_comment(at)).unwrap_or(ahead.len());
        let text = String::from_utf8_lossy(&ahead[..len]);
        self.position += len;
        let digits = text.strip_prefix(['-', '+']).unwrap_or(&text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            self.word = text.escape_debug().to_string();
            return Ok(Token::Word);
        }
        match text.parse::<i32>() {
            Ok(number) if number != i32::MIN && len < LONGEST_TOKEN => Ok(Token::Number(number)),
            _ => Err(self.error(format!("{text} is out of range: variables go up to {}", i32::MAX))),
        }
    }

    /// Reads what follows a `%`: SATLIB's files close with one, and a `0` that is not an empty clause.
    pub fn satlib_ending(&mut self) -> Result<(), ParseError> {
        match (self.token()?, self.token()?) {
            (Token::End | Token::Number(0), Token::End) => Ok(()),
            _ => Err(self.error("the file goes on after its closing '%'")),
        }
    }

    /// What is left of the current line, cut off at a length that no header reaches.
    pub fn rest_of_line(&mut self) -> Result<String, ParseError> {
        let mut kept = Vec::new();
        self.finish_line(|bytes| kept.extend(bytes.iter().take(256 - kept.len())))?;
        Ok(String::from_utf8_lossy(&kept).into_owned())
    }

    /// In a file whose lines end in LF, a stray CR does not end a comment: the rest would be read as literals.
    fn skip_comment(&mut self) -> Result<(), ParseError> {
        loop {
            self.finish_line(|_| ())?;
            if self.ahead()?.first() != Some(&b'\r')
                || self.ends_lines_with_cr.map_or_else(|| self.is_at_line_end(), Ok)?
            {
                return Ok(());
            }
            self.position += 1;
        }
    }

    /// Whether the CR ahead ends a line, while no other line has shown how they end.
    fn is_at_line_end(&mut self) -> Result<bool, ParseError> {
        const LONGEST_COMMENT: usize = 4096;
        let ahead = self.fill(LONGEST_COMMENT, b"\n")?;
        let ahead = &ahead[..ahead.len().min(LONGEST_COMMENT)];
        Ok(ahead.starts_with(b"\rp ") || !ahead.contains(&b'\n'))
    }

    fn finish_line(&mut self, mut skipped: impl FnMut(&[u8])) -> Result<(), ParseError> {
        loop {
            let ahead = self.ahead()?;
            let end = ahead.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let len = end.unwrap_or(ahead.len());
            skipped(&ahead[..len]);
            self.position += len;
            if end.is_some() || len == 0 {
                return Ok(());
            }
        }
    }

    /// The unread bytes: at least [`LONGEST_TOKEN`] of them, unless the file or a line ends sooner.
    /// So a line that has come through a pipe is read without waiting for the next.
    fn ahead(&mut self) -> Result<&[u8], ParseError> {
        self.fill(LONGEST_TOKEN, b"\n\r")
    }

    /// Reads on until there are `len` unread bytes, or one of `ends` among them.
    fn fill(&mut self, len: usize, ends: &[u8]) -> Result<&[u8], ParseError> {
        let has_line_end = |bytes: &[u8]| bytes.iter().any(|byte| ends.contains(byte));
        while self.filled - self.position < len
            && !self.drained
            && !has_line_end(&self.buffer[self.position..self.filled])
        {
            self.buffer.copy_within(self.position..self.filled, 0);
            self.filled -= std::mem::take(&mut self.position);
            match self.source.read(&mut self.buffer[self.filled..]) {
                Ok(0) => self.drained = true,
                Ok(count) => self.filled += count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(self.error(format!("cannot read on: {cause}"))),
            }
        }
        Ok(&self.buffer[self.position..self.filled])
    }
}

/// White space, and the end-of-file mark that DOS editors leave.
#[inline(always)]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0x1A)
}

/// Decodes UTF-16, which is known by its byte-order mark or by the zero half of its first character.
fn as_utf8<'a>(mut source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    source.by_ref().take(2).read_to_end(&mut start)?;
    let encoding = match start[..] {
        [0xFF, 0xFE] | [1..0x80, 0] => Some(encoding_rs::UTF_16LE),
        [0xFE, 0xFF] | [0, 1..0x80] => Some(encoding_rs::UTF_16BE),
        _ => None,
    };
    let whole = io::Cursor::new(start).chain(source);
    Ok(match encoding {
        Some(_) => Box::new(encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(encoding).build(whole)),
        None => Box::new(whole),
    })
}
