//! A formula held in memory.

use std::io::{self, Write};
use std::ops::Range;

use cleave::DimacsItem;
use cleave::internal::{XOR_PIECE_LEN, encode_xor};

use crate::Failure;
use crate::input::Source;

#[derive(Clone, Default)]
pub struct Formula {
    /// Each clause ends with a 0.
    lits: Vec<i32>,
    count: usize,
    pub variables: u32,
    /// The variables that tie the pieces of long XORs. They follow the file's own, and no model shows them.
    links: Range<i32>,
}

impl Formula {
    pub fn read(source: &Source) -> Result<Self, Failure> {
        let (mut reader, mut formula) = (source.dimacs()?, Self::default());
        let mut xors: Vec<Vec<i64>> = Vec::new();
        while let Some(item) = reader.next_item().map_err(|error| source.blame(&error))? {
            match item {
                DimacsItem::Clause(clause) => formula.push(clause)?,
                DimacsItem::Xor(lits) => xors.push(lits.iter().map(|&lit| lit.into()).collect()),
                _ => {
                    let cause = "this command works on one formula, and takes no iCNF queries";
                    return Err(Failure(format!("{}: {cause}", source.name())));
                }
            }
        }
        source.heed(reader.warnings())?;
        formula.variables = reader.variables();
        formula.push_xors(&xors)?;
        Ok(formula)
    }

    fn push_xors(&mut self, xors: &[Vec<i64>]) -> Result<(), Failure> {
        let (own, mut clauses) = (self.variables as i32, Vec::new());
        let mut last = i64::from(own);
        for xor in xors {
            let fresh = || {
                last += 1;
                last
            };
            encode_xor(xor, XOR_PIECE_LEN, fresh, |clause| {
                clauses.push(clause.iter().map(|&lit| lit as i32).collect::<Vec<_>>())
            });
        }
        self.links =
            own..last.try_into().map_err(|_| Failure("no variable is left to cut long XORs with".into()))?;
        clauses.iter().try_for_each(|clause| self.push(clause))
    }

    pub fn push(&mut self, clause: &[i32]) -> Result<(), Failure> {
        self.lits.try_reserve(clause.len() + 1).map_err(|_| Failure("out of memory".into()))?;
        self.mention(clause);
        self.lits.extend_from_slice(clause);
        self.lits.push(0);
        self.count += 1;
        Ok(())
    }

    pub fn mention(&mut self, lits: &[i32]) {
        self.variables = lits.iter().fold(self.variables, |largest, lit| largest.max(lit.unsigned_abs()));
    }

    /// The true literal of every variable, from those of some in increasing order. `None` if a clause is false.
    pub fn checked_model(&self, extended: Vec<i32>) -> Option<impl Iterator<Item = i32> + use<>> {
        let last = extended.last().map_or(0, |lit| lit.abs()).max(self.variables as i32);
        let true_literal = move |var: i32| {
            extended.binary_search_by_key(&var, |known| known.abs()).map_or(-var, |at| extended[at])
        };
        let is_model = self.clauses().all(|clause| clause.iter().any(|&lit| true_literal(lit.abs()) == lit));
        let links = self.links.clone();
        is_model.then(|| (1..=last).filter(move |var| !links.contains(&(var - 1))).map(true_literal))
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        self.lits.split(|&lit| lit == 0).take(self.count)
    }

    /// Depends on the clauses and their order, not on how the file spells them.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = xxhash_rust::xxh3::Xxh3::new();
        self.lits.chunks(1024).for_each(|lits| {
            hasher.update(&lits.iter().flat_map(|lit| lit.to_le_bytes()).collect::<Vec<u8>>())
        });
        hasher.digest()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "p cnf {} {}", self.variables, self.count)?;
        self.write_clauses(out)
    }

    pub fn write_clauses(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut digits = itoa::Buffer::new();
        self.lits.iter().try_for_each(|&lit| {
            out.write_all(digits.format(lit).as_bytes())?;
            out.write_all(if lit == 0 { b"\n" } else { b" " })
        })
    }
}
