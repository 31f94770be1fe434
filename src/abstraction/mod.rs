//! Merging variables that are equal: on the caller's word, by the shape of gates, or by proof.

mod classes;
mod congruence;
mod facts;
mod gates;
mod shape;
mod substitute;

use classes::Classes;
pub use congruence::congruence;
pub use facts::merge_fact;
use gates::Gates;
pub use substitute::substitute;
