//! Literals, clause sets, and the files that hold them.

mod clause_set;
mod dimacs;
mod hints;
mod literal;
mod model_map;
mod scanner;
mod var_map;
mod xor;

pub use clause_set::{Batch, ClauseSet};
pub use dimacs::{DimacsItem, DimacsReader};
pub use hints::{Hint, HintReader};
pub use literal::*;
pub use model_map::ModelMap;
pub use scanner::{ParseError, Scanner, Token};
pub use var_map::VarMap;
pub use xor::{XOR_PIECE_LEN, encode_xor, for_each_parity_clause, normal_parity};
