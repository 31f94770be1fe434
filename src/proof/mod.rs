//! DRAT and LRAT output.
//!
//! Techniques report only which clauses they add and delete. A [`Tracer`] batches one worker's steps,
//! the [`Proof`] behind all tracers puts the batches in one order, and a format writes them. LRAT hints
//! are worked out between those two, so the search carries no clause IDs.

mod check;
mod drat;
mod elaborate;
mod inputs;
mod lrat;
mod sink;
mod store;
mod tracer;

use std::io::Write;

pub use sink::Proof;
pub use tracer::Tracer;

use crate::formula::Ext;

/// How a proof is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// DRAT as text.
    #[default]
    Drat,
    /// DRAT in its binary encoding, which is less than half the size.
    BinaryDrat,
    /// LRAT as text: slower to write, much faster to check.
    Lrat,
    /// LRAT in its binary encoding.
    BinaryLrat,
}

pub type Output = Box<dyn Write + Send>;

/// What happens to a clause in a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The caller gave it.
    Input,
    /// It follows by unit propagation, or has the RAT property on its first literal.
    Add,
    Delete,
}

impl Step {
    const ALL: [Self; 3] = [Self::Input, Self::Add, Self::Delete];
}

/// A step as it is written. Only LRAT has hints, and a deletion there has nothing else.
#[derive(Clone, Copy)]
struct Line<'a> {
    step: Step,
    clause: &'a [Ext],
    hints: &'a [i64],
}

/// The last stage of a proof, which sees the final variable numbers.
trait Format: Send {
    fn write(&mut self, line: Line, text: &mut Vec<u8>);
}

/// Appends each number and a space.
fn write_numbers(numbers: impl IntoIterator<Item = i64>, text: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    for number in numbers {
        text.extend_from_slice(digits.format(number).as_bytes());
        text.push(b' ');
    }
}
