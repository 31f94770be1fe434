//! Proofs: DRAT, LRAT, LIDRUP, VeriPB, and the steps for a callback.
//!
//! A technique reports the clauses that it adds and deletes, and names the antecedents of a new clause by their
//! literals. A [`Tracer`] batches one worker's steps, and the [`Proof`] behind all tracers puts the batches in one
//! order. Only there do clauses get IDs, found by their [`Fingerprint`]s. So the search carries none.
//!
//! For example, learning (a b) from (a x) and (b -x) is the line `a b 0` in DRAT (Wetzler, Heule and Hunt, SAT 2014).
//! LRAT adds the IDs of the two, so that a checker need not search for them (Cruz-Filipe et al., CADE 2017).

mod chains;
mod check;
mod drat;
mod elaborate;
mod events;
mod file;
mod fingerprint;
mod index;
mod inputs;
mod lidrup;
mod lrat;
mod replay;
mod sink;
mod store;
mod tracer;
mod veripb;

use std::io::Write;

pub use events::{Events, ProofStep};
pub use fingerprint::Fingerprint;
pub use sink::Proof;
pub use tracer::Tracer;
pub use veripb::{Disjunction, Term};

use crate::formula::Ext;
use crate::support::List;

/// How a proof is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// DRAT as text.
    #[default]
    Drat,
    /// DRAT in its binary encoding, which is less than half the size.
    BinaryDrat,
    /// LRAT as text: larger than DRAT, and much faster to check.
    Lrat,
    /// LRAT in its binary encoding.
    BinaryLrat,
    /// LIDRUP: the inputs, queries, models and cores of an incremental run, written as they happen.
    Lidrup,
    /// VeriPB 3.0: the only format that leaves counting and symmetry breaking on. It is written when it is closed.
    VeriPb,
}

/// What reasoning a proof can express. Each can do all that those before it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Resolution,
    /// With invented variables, which is enough for parity.
    ExtendedResolution,
    /// With sums of constraints, and with dominance for symmetries.
    CuttingPlanes,
    /// Nobody has asked for a proof.
    Unlimited,
}

pub type Output = Box<dyn Write + Send>;

/// What happens to a clause in a proof, or to a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The caller gave it.
    Input,
    /// It follows by unit propagation.
    Add,
    /// It has the RAT property on its first literal, whose variable the solver invented.
    Define,
    /// It follows from the VeriPB rules before it or, if no proof is written, from reasoning that left no steps.
    Entailed,
    Delete,
    /// Elimination had set it aside, and it is back in the search. The proof had it all along.
    Restore,
    /// A call starts, with these assumptions.
    Query,
    /// The call ends with these true literals.
    Model,
    /// The call ends with this clause, its negated core, which the proof has unless it is a tautology.
    Refutation,
    /// The call ends without an answer.
    Unknown,
}

/// A step as it is written. Formats without IDs leave those 0, and have no hints.
#[derive(Clone, Copy)]
struct Line<'a> {
    step: Step,
    id: i64,
    clause: &'a [Ext],
    hints: &'a [i64],
}

impl<'a> Line<'a> {
    fn new(step: Step, id: i64, clause: &'a [Ext]) -> Self {
        Self { step, id, clause, hints: &[] }
    }
}

/// The last stage of a proof file, which sees the final variable numbers.
trait Format: Send {
    fn write(&mut self, line: Line, text: &mut List<u8>);
}

/// Appends each number and a space.
fn write_numbers(numbers: impl IntoIterator<Item = i64>, text: &mut List<u8>) {
    let mut digits = itoa::Buffer::new();
    for number in numbers {
        text.extend_from_slice(digits.format(number).as_bytes());
        text.push(b' ');
    }
}
