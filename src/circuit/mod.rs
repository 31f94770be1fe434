//! The formula, seen as a circuit.
//!
//! Most formulas were written from circuits, and much that is hard on clauses is easy on gates. So this folder reads
//! the gates back (Ostrowski et al., CP 2002). A *gate* is a variable whose value a few clauses determine from other
//! variables. That is decided by truth table, so it does not matter how an encoder wrote it.
//!
//! For example, the six clauses (-a -b k) (-a -c k) (-b -c k) (a b -k) (a c -k) (b c -k) give k a value in each of
//! the eight rows of a, b and c. So k is a gate: their majority.
//!
//! [`Gates`] has every reading of the clauses, which is all that congruence needs. A [`Circuit`] picks one gate for
//! each variable and puts them in order, so that a [`Simulator`] or an [`Exhaustion`] can compute them.
//! [`Classes`] says which variables are known to be equal.

mod classes;
mod clauses;
mod completion;
mod definition;
mod exhaustion;
mod gates;
mod meaning;
mod order;
mod orient;
mod patterns;
mod program;
mod sets;
mod simulate;
mod table;
mod xors;

pub use classes::Classes;
pub use clauses::{open_clauses, open_clauses_noting, root_clauses};
pub use completion::missing_halves;
pub use definition::{Definitions, Polarity};
pub use exhaustion::Exhaustion;
pub use gates::{Function, Gate, Gates};
pub use order::{Circuit, Node};
pub use program::Block;
pub use sets::UnionFind;
pub use simulate::{Lookalikes, Simulator};
pub use table::{COLUMNS, TABLE_INPUTS, Table, compose, depends_on, negated_if};
pub use xors::{XorClauses, XorFinder};
