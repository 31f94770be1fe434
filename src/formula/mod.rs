//! Literals, clause sets, and the files that hold them.
//!
//! A caller may use any number up to 2^31 - 1 as a variable, while the search needs small, dense ones to index its
//! tables. So `literal` has three numberings, each with a type of its own. For example, the caller's -1000000 may be
//! the search's literal 3, the negation of its variable 1. The readers follow DIMACS (Johnson and Trick, 1993), and
//! forgive what other tools write.

mod at_most;
mod clause_set;
mod dimacs;
mod hints;
mod literal;
mod model_map;
mod pack;
mod scanner;
#[cfg(feature = "archives")]
mod unpack;
mod var_map;
mod xor;

pub use at_most::{encode_at_most, for_each_excess, has_few_excesses};
pub use clause_set::{Batch, ClauseSet};
pub use dimacs::{DimacsItem, DimacsReader};
pub use hints::{Hint, HintReader};
pub use literal::*;
pub use model_map::ModelMap;
pub use pack::{create_packed, is_named_like_an_archive};
pub use scanner::{ParseError, Scanner, Token};
#[cfg(feature = "archives")]
pub use unpack::unpacked;
pub use var_map::VarMap;
pub use xor::{XOR_PIECE_LEN, encode_xor, for_each_parity_clause, normal_parity};

/// Without the feature `archives`, a file is read as it stands.
#[cfg(not(feature = "archives"))]
pub fn unpacked(raw: Box<dyn std::io::Read>) -> std::io::Result<Box<dyn std::io::Read>> {
    Ok(raw)
}
