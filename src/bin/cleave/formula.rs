//! A formula held in memory.

use std::io::{self, Write};

use cleave::DimacsItem;

use crate::Failure;
use crate::input::Source;

#[derive(Clone, Default)]
pub struct Formula {
    /// Each clause ends with a 0.
    lits: Vec<i32>,
    count: usize,
    pub variables: u32,
}

impl Formula {
    pub fn read(source: &Source) -> Result<Self, Failure> {
        let (mut reader, mut formula) = (source.dimacs()?, Self::default());
        while let Some(item) = reader.next_item().map_err(|error| source.blame(&error))? {
            let DimacsItem::Clause(clause) = item else {
                return Err(Failure(format!(
                    "{}: this command works on one formula, and takes no iCNF queries",
                    source.name()
                )));
            };
            formula.push(clause)?;
        }
        source.heed(reader.warnings())?;
        formula.variables = reader.variables();
        Ok(formula)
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
        is_model.then(|| (1..=last).map(true_literal))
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
