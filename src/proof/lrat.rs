//! LRAT, as text and in binary (Cruz-Filipe et al., CADE 2017).

use super::drat::encode_numbers;
use super::elaborate::ClauseId;
use super::{Format, Line, Step, write_numbers};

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
}

impl Format for Lrat {
    fn write(&mut self, Line { step, clause, hints }: Line, text: &mut Vec<u8>) {
        match step {
            Step::Input => return self.inputs += 1,
            Step::Add => self.derived += 1,
            Step::Delete => {}
        }
        let hints = hints.iter().map(|&hint| hint.signum() * ClauseId(hint.abs()).number(self.inputs));
        let head = [self.inputs + self.derived].into_iter().chain(clause.iter().copied());
        match (self.is_binary, step) {
            (true, Step::Delete) => text.push(b'd'),
            (true, _) => {
                text.push(b'a');
                encode_numbers(head, text);
            }
            (false, _) => {
                write_numbers(head, text);
                text.extend_from_slice(if step == Step::Delete { b"d " } else { b"0 " });
            }
        }
        if self.is_binary {
            encode_numbers(hints, text);
        } else {
            write_numbers(hints, text);
            text.extend_from_slice(b"0\n");
        }
    }
}
