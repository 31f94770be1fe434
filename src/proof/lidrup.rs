//! LIDRUP, the incremental proof with hints (Fazekas, Pollitt, Fleury and Biere, MBMV 2024).

use super::{Format, Line, Step, write_numbers};
use crate::support::List;

pub const HEADER: &[u8] = b"p lidrup\n";

pub struct Lidrup;

impl Format for Lidrup {
    fn write(&mut self, Line { step, id, clause, hints }: Line, text: &mut List<u8>) {
        let (lits, hints) = (clause.iter().copied(), hints.iter().copied());
        let mut write = |start: &str, numbers: &mut dyn Iterator<Item = i64>| {
            text.extend_from_slice(start.as_bytes());
            write_numbers(numbers, text);
            text.extend_from_slice(b"0\n");
        };
        match step {
            Step::Input => write("i ", &mut [id].into_iter().chain(lits)),
            Step::Add | Step::Define | Step::Entailed => {
                write("l ", &mut [id].into_iter().chain(lits).chain([0]).chain(hints))
            }
            Step::Delete => write("d ", &mut [id].into_iter()),
            Step::Query => write("q ", &mut { lits }),
            Step::Model => write("s SATISFIABLE\nm ", &mut { lits }),
            Step::Refutation => write(
                "s UNSATISFIABLE\nu ",
                &mut lits.map(|lit| -lit).chain([0]).chain((id != 0).then_some(id)),
            ),
            Step::Unknown => text.extend_from_slice(b"s UNKNOWN\n"),
            Step::Restore => {}
        }
    }
}
