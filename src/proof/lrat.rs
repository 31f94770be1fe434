//! LRAT, as text and in binary (Cruz-Filipe et al., CADE 2017).

use super::drat::encode_numbers;
use super::{Format, Line, Step, write_numbers};
use crate::support::List;

/// Derived clauses are numbered after the last input, so all inputs must be written before any other line.
#[derive(Default)]
pub struct Lrat {
    is_binary: bool,
    inputs: i64,
    derived: i64,
}

impl Lrat {
    pub fn binary() -> Self {
        Self { is_binary: true, ..Self::default() }
    }

    /// Inputs have even IDs and derived clauses odd ones. A RAT hint is negative.
    #[inline(always)]
    fn number(&self, id: i64) -> i64 {
        let number = (id.abs() >> 1) + (id & 1) * self.inputs;
        if id < 0 { -number } else { number }
    }
}

impl Format for Lrat {
    fn write(&mut self, Line { step, id, clause, hints }: Line, text: &mut List<u8>) {
        match step {
            Step::Input => self.inputs += 1,
            Step::Add | Step::Define => {
                self.derived += 1;
                let head = [self.number(id)].into_iter().chain(clause.iter().copied());
                let hints = hints.iter().map(|&hint| self.number(hint));
                if self.is_binary {
                    text.push(b'a');
                    encode_numbers(head, text);
                    encode_numbers(hints, text);
                } else {
                    write_numbers(head.chain([0]).chain(hints), text);
                    text.extend_from_slice(b"0\n");
                }
            }
            Step::Delete if self.is_binary => {
                text.push(b'd');
                encode_numbers([self.number(id)], text);
            }
            Step::Delete => {
                write_numbers([self.inputs + self.derived], text);
                text.extend_from_slice(b"d ");
                write_numbers([self.number(id)], text);
                text.extend_from_slice(b"0\n");
            }
            _ => {}
        }
    }
}
