//! Equivalence hints and their file format.
#![allow(clippy::disallowed_types, clippy::disallowed_macros, reason = "a hint has three literals at most")]

use std::fmt;
use std::io::Read;

use super::scanner::{ParseError, Scanner, Token};

/// What a front end knows or suspects about two literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// `= a b 0`, a fact: `a` and `b` are equal.
    Equal(i32, i32),
    /// `> guard a b 0`, a guarded fact: if `guard` is true, `a` and `b` are equal.
    EqualIf(i32, i32, i32),
    /// `? a b 0`, a guess that `a` and `b` are equal. It may be wrong.
    Candidate(i32, i32),
}

impl Hint {
    /// The literals that the hint names, the guard first.
    pub fn literals(self) -> Vec<i32> {
        match self {
            Self::Equal(a, b) | Self::Candidate(a, b) => vec![a, b],
            Self::EqualIf(guard, a, b) => vec![guard, a, b],
        }
    }

    /// The clauses that the hint means, in the order in which a proof counts them. A guess has none.
    pub fn clauses(self) -> Vec<Vec<i32>> {
        match self {
            Self::Equal(a, b) => vec![vec![-a, b], vec![a, -b]],
            Self::EqualIf(guard, a, b) => vec![vec![-guard, -a, b], vec![-guard, a, -b]],
            Self::Candidate(..) => Vec::new(),
        }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Equal(a, b) => write!(f, "= {a} {b} 0"),
            Self::EqualIf(guard, a, b) => write!(f, "> {guard} {a} {b} 0"),
            Self::Candidate(a, b) => write!(f, "? {a} {b} 0"),
        }
    }
}

/// Streams the hints of a hint file, in the encodings that [`DimacsReader`](crate::DimacsReader) reads.
pub struct HintReader<'a> {
    scanner: Scanner<'a>,
    warnings: Vec<ParseError>,
}

impl<'a> HintReader<'a> {
    /// Starts reading `source`, which needs no buffering.
    pub fn new(source: impl Read + 'a) -> Result<Self, ParseError> {
        Ok(Self { scanner: Scanner::new(source)?, warnings: Vec::new() })
    }

    /// The next hint, or `None` at the end of the file.
    pub fn next_hint(&mut self) -> Result<Option<Hint>, ParseError> {
        let hint = match (self.scanner.token()?, self.scanner.word()) {
            (Token::End, _) => return Ok(None),
            (Token::Word, "=") => Hint::Equal(self.literal()?, self.literal()?),
            (Token::Word, ">") => Hint::EqualIf(self.literal()?, self.literal()?, self.literal()?),
            (Token::Word, "?") => Hint::Candidate(self.literal()?, self.literal()?),
            (Token::Word, "%") => return self.scanner.satlib_ending().map(|()| None),
            (other, _) => return Err(self.unexpected("'=', '>' or '?'", other)),
        };
        match self.scanner.token()? {
            Token::Number(0) => {}
            Token::End => self.warnings.push(self.scanner.error("the last hint has no closing 0")),
            other => return Err(self.unexpected("the 0 that closes the hint", other)),
        }
        Ok(Some(hint))
    }

    /// Faults that leave the hints clear. Complete at the end of the file.
    pub fn warnings(&self) -> &[ParseError] {
        &self.warnings
    }

    fn literal(&mut self) -> Result<i32, ParseError> {
        match self.scanner.token()? {
            Token::Number(lit) if lit != 0 => Ok(lit),
            other => Err(self.unexpected("a literal", other)),
        }
    }

    fn unexpected(&self, expected: &str, token: Token) -> ParseError {
        let found = match token {
            Token::Number(number) => number.to_string(),
            Token::Word => format!("'{}'", self.scanner.word()),
            Token::End => "the end of the file".into(),
        };
        self.scanner.error(format!("expected {expected}, found {found}"))
    }
}
