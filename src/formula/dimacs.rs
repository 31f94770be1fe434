//! Reads DIMACS CNF and its incremental dialect, iCNF.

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
            warnings: Vec::new(),
        })
    }

    /// Makes it only a warning that the file is cut off: that it has too few clauses, and ends inside one.
    pub fn relaxed(self) -> Self {
        Self { is_relaxed: true, ..self }
    }

    /// The next clause or query, or `None` at the end of the file.
    pub fn next_item(&mut self) -> Result<Option<DimacsItem<'_>>, ParseError> {
        self.literals.clear();
        let mut is_query = false;
        while !self.finished {
            match self.scanner.token()? {
                Token::Number(0) => return Ok(Some(self.item(is_query))),
                Token::Number(lit) => {
                    self.largest_variable = self.largest_variable.max(lit.unsigned_abs());
                    if self.literals.len() == self.literals.capacity() {
                        self.make_room()?;
                    }
                    self.literals.push(lit);
                }
                Token::Word => is_query |= self.keyword(is_query)?,
                Token::End => self.finish(is_query)?,
            }
        }
        Ok((is_query || !self.literals.is_empty()).then(|| self.item(is_query)))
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

    fn item(&mut self, is_query: bool) -> DimacsItem<'_> {
        if is_query {
            return DimacsItem::Query(&self.literals);
        }
        self.clauses += 1;
        DimacsItem::Clause(&self.literals)
    }

    /// Acts on a word and tells whether it opens a query.
    fn keyword(&mut self, in_query: bool) -> Result<bool, ParseError> {
        let between_items = self.literals.is_empty() && !in_query;
        let word = self.scanner.word();
        let message = match word {
            "p" | "P" if between_items => return self.read_header().map(|()| false),
            "a" if between_items && self.is_incremental() => return Ok(true),
            "%" => return self.scanner.satlib_ending().map(|()| false),
            "a" | "e" if between_items => format!("'{word}' starts a quantifier: QDIMACS is not supported"),
            "h" if between_items => "'h' starts a hard clause: WCNF is not supported".into(),
            _ if between_items && word.starts_with('x') && !word[1..].contains(char::is_alphabetic) => {
                format!("'{word}' starts an XOR line, which is not supported: encode it as clauses")
            }
            _ => format!("expected a literal, found '{word}'"),
        };
        Err(self.scanner.error(message))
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
