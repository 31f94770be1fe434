//! Reads DIMACS CNF and its incremental dialect, iCNF.
#![allow(
    clippy::disallowed_types,
    reason = "the clause grows by `try_reserve`, to name the line where memory ran out"
)]

use std::io::Read;

use super::scanner::{ParseError, Scanner, Token};
use super::{CLAUSE_TOO_LONG, MAX_CLAUSE_LEN};

/// One entry of a DIMACS or iCNF file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DimacsItem<'a> {
    /// A clause.
    Clause(&'a [i32]),
    /// An `a` line of iCNF: solve the clauses so far under these assumptions.
    Query(&'a [i32]),
    /// An `x` line: an odd number of these literals is true. Only from a reader [with XORs](DimacsReader::with_xors).
    Xor(&'a [i32]),
}

/// The kind of the item that is being read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Clause,
    Query,
    Xor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Header {
    Missing,
    Cnf { line: u64, variables: u64, clauses: u64 },
    Incremental,
}

/// Streams the clauses of a DIMACS or iCNF file, in UTF-8, UTF-16 or any extension of ASCII.
///
/// ```
/// use cleave::{DimacsItem, DimacsReader};
///
/// let mut reader = DimacsReader::new("p cnf 2 1\n1 -2 0\n".as_bytes())?;
/// assert_eq!(reader.next_item()?, Some(DimacsItem::Clause(&[1, -2])));
/// assert_eq!(reader.next_item()?, None);
/// assert!(reader.warnings().is_empty());
/// # Ok::<(), cleave::ParseError>(())
/// ```
pub struct DimacsReader<'a> {
    scanner: Scanner<'a>,
    header: Header,
    literals: Vec<i32>,
    clauses: u64,
    largest_variable: u32,
    finished: bool,
    is_relaxed: bool,
    takes_xors: bool,
    warnings: Vec<ParseError>,
}

impl<'a> DimacsReader<'a> {
    /// Starts reading `source`, which needs no buffering.
    pub fn new(source: impl Read + 'a) -> Result<Self, ParseError> {
        Ok(Self {
            scanner: Scanner::new(source)?,
            header: Header::Missing,
            literals: Vec::new(),
            clauses: 0,
            largest_variable: 0,
            finished: false,
            is_relaxed: false,
            takes_xors: false,
            warnings: Vec::new(),
        })
    }

    /// Makes it only a warning that the file is cut off: that it has too few clauses, and ends inside one.
    pub fn relaxed(self) -> Self {
        Self { is_relaxed: true, ..self }
    }

    /// Reads `x` lines as CryptoMiniSat writes them, which are errors otherwise.
    pub fn with_xors(self) -> Self {
        Self { takes_xors: true, ..self }
    }

    /// The next item, or `None` at the end of the file.
    pub fn next_item(&mut self) -> Result<Option<DimacsItem<'_>>, ParseError> {
        self.literals.clear();
        let mut kind = Dialect::Clause;
        while !self.finished && kind != Dialect::Xor {
            match self.scanner.token()? {
                Token::Number(0) => return Ok(Some(self.item(kind))),
                Token::Number(lit) => self.push(lit)?,
                Token::Word => kind = self.keyword(kind)?,
                Token::End => self.finish(kind == Dialect::Query)?,
            }
        }
        Ok((kind != Dialect::Clause || !self.literals.is_empty()).then(|| self.item(kind)))
    }

    /// Whether the header is `p inccnf`.
    pub fn is_incremental(&self) -> bool {
        self.header == Header::Incremental
    }

    /// The largest variable that the header declares or that was read so far.
    pub fn variables(&self) -> u32 {
        match self.header {
            Header::Cnf { variables, .. } => self.largest_variable.max(variables as u32),
            _ => self.largest_variable,
        }
    }

    /// Faults that leave the formula clear: no header, wrong counts, no last `0`. Complete at the end.
    pub fn warnings(&self) -> &[ParseError] {
        &self.warnings
    }

    #[cold]
    fn make_room(&mut self) -> Result<(), ParseError> {
        let room = self.literals.len().max(16).min(MAX_CLAUSE_LEN - self.literals.len());
        if room == 0 {
            return Err(self.scanner.error(CLAUSE_TOO_LONG));
        }
        self.literals.try_reserve_exact(room).map_err(|_| self.scanner.error("out of memory"))
    }

    #[inline(always)]
    fn push(&mut self, lit: i32) -> Result<(), ParseError> {
        self.largest_variable = self.largest_variable.max(lit.unsigned_abs());
        if self.literals.len() == self.literals.capacity() {
            self.make_room()?;
        }
        self.literals.push(lit);
        Ok(())
    }

    fn item(&mut self, kind: Dialect) -> DimacsItem<'_> {
        self.clauses += u64::from(kind != Dialect::Query);
        match kind {
            Dialect::Clause => DimacsItem::Clause(&self.literals),
            Dialect::Query => DimacsItem::Query(&self.literals),
            Dialect::Xor => DimacsItem::Xor(&self.literals),
        }
    }

    /// Acts on a word within an item of this kind, and gives the kind that it has afterwards.
    fn keyword(&mut self, kind: Dialect) -> Result<Dialect, ParseError> {
        let between_items = self.literals.is_empty() && kind == Dialect::Clause;
        let word = self.scanner.word();
        let is_xor = between_items && word.starts_with('x') && !word[1..].contains(char::is_alphabetic);
        let message = match word {
            "p" | "P" if between_items => return self.read_header().map(|()| kind),
            "a" if between_items && self.is_incremental() => return Ok(Dialect::Query),
            "%" => return self.scanner.satlib_ending().map(|()| kind),
            "a" | "e" if between_items => format!("'{word}' starts a quantifier: QDIMACS is not supported"),
            "h" if between_items => "'h' starts a hard clause: WCNF is not supported".into(),
            _ if is_xor && self.takes_xors => return self.read_xor().map(|()| Dialect::Xor),
            _ if is_xor => {
                format!("'{word}' starts an XOR line, which is not supported: encode it as clauses")
            }
            _ => format!("expected a literal, found '{word}'"),
        };
        Err(self.scanner.error(message))
    }

    /// Reads an `x` line to its end. Without its 0 it would swallow the next clause, so that is an error.
    fn read_xor(&mut self) -> Result<(), ParseError> {
        let (line, glued) = (self.scanner.line(), &self.scanner.word()[1..]);
        let mut next = match glued.parse::<i32>() {
            _ if glued.is_empty() => self.scanner.token()?,
            Ok(lit) if lit != i32::MIN => Token::Number(lit),
            _ => return Err(self.scanner.error(format!("expected a literal after 'x', found '{glued}'"))),
        };
        loop {
            match next {
                Token::Number(0) if self.scanner.line() == line => return Ok(()),
                Token::Number(lit) if self.scanner.line() == line => self.push(lit)?,
                Token::Word if self.scanner.line() == line => {
                    return Err(self
                        .scanner
                        .error(format!("expected a literal, found '{}'", self.scanner.word())));
                }
                _ => return Err(ParseError { line, message: "the XOR line has no closing 0".into() }),
            }
            next = self.scanner.token()?;
        }
    }

    fn read_header(&mut self) -> Result<(), ParseError> {
        if self.header != Header::Missing || self.clauses > 0 {
            return Err(self.scanner.error("a header must come once, before the first clause"));
        }
        let text = self.scanner.rest_of_line()?.to_lowercase();
        let mut words =
            text.split(|c: char| c.is_whitespace() || c == '\x1A').filter(|word| !word.is_empty());
        let format = words.next().unwrap_or("");
        let counts: Result<Vec<u64>, _> = words.take_while(|w| !w.starts_with('c')).map(str::parse).collect();
        self.header = match (format, counts.as_deref()) {
            ("cnf", Ok(&[variables, clauses])) if variables <= i32::MAX as u64 => {
                Header::Cnf { line: self.scanner.line(), variables, clauses }
            }
            ("cnf", Ok(&[variables, _])) => {
                return Err(self.scanner.error(format!("{variables} is out of range for a variable count")));
            }
            ("inccnf", Ok([] | [_, _])) => Header::Incremental,
            ("wcnf", _) => return Err(self.scanner.error("'p wcnf' is MaxSAT: WCNF is not supported")),
            _ => return Err(self.scanner.error("expected 'p cnf VARIABLES CLAUSES' or 'p inccnf'")),
        };
        Ok(())
    }

    fn finish(&mut self, in_query: bool) -> Result<(), ParseError> {
        self.finished = true;
        let unclosed = in_query || !self.literals.is_empty();
        if unclosed {
            self.warnings.push(self.scanner.error("the last line has no closing 0"));
        }
        let (found, largest) = (self.clauses + u64::from(unclosed), u64::from(self.largest_variable));
        let mut warn = |line: u64, message: String| self.warnings.push(ParseError { line, message });
        match self.header {
            Header::Missing => warn(1, "there is no 'p cnf' header".into()),
            Header::Cnf { line, variables, clauses } => {
                if largest > variables {
                    warn(line, format!("the header declares {variables} variables, but {largest} occurs"));
                }
                let miscount = format!("the header declares {clauses} clauses, but there are {found}");
                if found < clauses && unclosed && !self.is_relaxed {
                    return Err(self
                        .scanner
                        .error(format!("the file is cut off inside a clause: {miscount}")));
                } else if found < clauses {
                    warn(line, format!("{miscount}: the file may be cut off"));
                } else if found > clauses {
                    warn(line, miscount);
                }
            }
            Header::Incremental => {}
        }
        Ok(())
    }
}
