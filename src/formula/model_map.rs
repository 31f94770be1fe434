//! The way back from a model of a simplified formula to one of the original, and its file format.

use std::io::{self, Read, Write};

use super::{ClauseSet, ParseError, Scanner, Token};
use crate::support::{List, Map, PublicList};

const FORMAT_VERSION: &str = "1";

/// Turns any model of a [`Simplified`](crate::Simplified) formula into one of the original.
///
/// It is a list of steps. Each is a clause, and makes its first literal true if all its others are false.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ModelMap {
    pub(crate) steps: ClauseSet<i32>,
    /// The largest variable of the original. The simplified formula may have invented larger ones.
    pub(crate) last_variable: i32,
}

impl ModelMap {
    /// Extends `model`, a list of true literals. Gives the true literal of each original variable that the
    /// model or the map knows, by increasing variable. All other variables count as false.
    pub fn extend(&self, model: &[i32]) -> PublicList<i32> {
        let mut values: Map<u32, i32> = Map::default();
        values.reserve(model.len() + self.steps.len());
        values.extend(model.iter().filter(|&&lit| lit != 0).map(|&lit| (lit.unsigned_abs(), lit)));
        for step in self.steps.iter() {
            let is_true = |lit: &i32| values.get(&lit.unsigned_abs()).map_or(*lit < 0, |value| value == lit);
            if !step[1..].iter().any(is_true) {
                values.insert(step[0].unsigned_abs(), step[0]);
            }
        }
        let mut extended: List<i32> =
            values.values().copied().filter(|lit| lit.unsigned_abs() <= self.last_variable as u32).collect();
        extended.sort_unstable_by_key(|lit| lit.unsigned_abs());
        extended.into_public()
    }

    /// Writes a map file. `fingerprint` is any number by which the caller knows the original formula.
    pub fn write(&self, output: impl Write, fingerprint: u64) -> io::Result<()> {
        let mut output = io::BufWriter::new(output);
        writeln!(
            output,
            "p cleave-map {FORMAT_VERSION} {fingerprint:016x} {} {}",
            self.last_variable,
            self.steps.len()
        )?;
        for step in self.steps.iter() {
            step.iter().try_for_each(|lit| write!(output, "{lit} "))?;
            output.write_all(b"0\n")?;
        }
        output.flush()
    }

    /// Reads a map file, and gives the fingerprint that it was written with.
    pub fn read(source: impl Read) -> Result<(Self, u64), ParseError> {
        let mut scanner = Scanner::new(source)?;
        let has_header = scanner.token()? == Token::Word && scanner.word() == "p";
        let header = scanner.rest_of_line()?;
        let fields = match header.split_whitespace().collect::<List<_>>()[..] {
            ["cleave-map", FORMAT_VERSION, fingerprint, variables, steps] if has_header => {
                let variables = variables.parse::<i32>().ok().filter(|&last| last >= 0);
                u64::from_str_radix(fingerprint, 16).ok().zip(variables).zip(steps.parse::<usize>().ok())
            }
            ["cleave-map", version, ..] if version != FORMAT_VERSION => {
                return Err(
                    scanner.error(format!("this map has format {version}, which needs a newer Cleave"))
                );
            }
            _ => None,
        };
        let ((fingerprint, last_variable), count) =
            fields.ok_or_else(|| scanner.error("expected a 'p cleave-map' header"))?;
        let (mut steps, mut step) = (ClauseSet::default(), List::new());
        loop {
            match scanner.token()? {
                Token::Number(0) if !step.is_empty() => steps.push(std::mem::take(&mut step)),
                Token::Number(lit) if lit != 0 => step.push(lit),
                Token::End if step.is_empty() && steps.len() == count => {
                    return Ok((Self { steps, last_variable }, fingerprint));
                }
                Token::End => {
                    return Err(scanner
                        .error(format!("the header declares {count} steps, but there are {}", steps.len())));
                }
                _ => return Err(scanner.error("expected a literal")),
            }
        }
    }
}
