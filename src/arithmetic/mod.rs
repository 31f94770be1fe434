//! Proves that two sums or products are equal as words, though no bit inside one has a twin in the other.
//!
//! Search and sweeping need such twins, so they cannot show x * y = y * x beyond a dozen bits. But a full adder says
//! a + b + c = s + 2k over the integers, so a tree of them keeps its weighted sum, whatever its shape. This folder
//! takes the difference of two words as a polynomial, and replaces each variable by what its gate computes, from the
//! outputs down. If nothing is left, the words are equal (Kaufmann, Biere and Kauers, FMCAD 2019).
//!
//! For example, one side adds a and b in a half adder, to s and k. The other has the XOR t and the AND u of the two.
//! The difference s + 2k - t - 2u becomes a + b - t - 2u, and then a + b - (a + b - 2ab) - 2ab, which is zero.
//!
//! | File | Its job |
//! |---|---|
//! | `suspicion` | Tells cheaply whether a circuit is worth a look |
//! | `attempt`, `comparison` | Take the steps below in order, and keep their place between turns |
//! | `netlist`, `cuts`, `adders`, `datapath` | Find half and full adders by their function |
//! | `columns`, `disturbance`, `ripple`, `guesses` | Guess a ripple adder for each fast adder, and have search prove the two equal |
//! | `words` | Follows the carries, to put equal-looking bits in order |
//! | `polynomial`, `rules`, `rewrite` | The algebra |
//! | `counterexample` | Looks for inputs on which two words differ |
//! | `certificate` | Writes it all in VeriPB |

mod adders;
mod attempt;
mod certificate;
mod columns;
mod comparison;
mod counterexample;
mod cuts;
mod datapath;
mod disturbance;
mod guesses;
mod netlist;
mod polynomial;
mod rewrite;
mod ripple;
mod rules;
mod suspicion;
mod words;

pub use attempt::{Attempt, equate_words};
pub use suspicion::has_distant_lookalikes;

use crate::cdcl::Core;
use crate::proof::Strength;

/// The netlist, its cuts and its adders take about so much for each clause.
const BYTES_PER_CLAUSE: u64 = 150;

/// Whether the options allow it, and the proof can express it.
pub fn is_allowed(core: &Core) -> bool {
    let options = core.options();
    let fits = options.memory == 0 || 4 * BYTES_PER_CLAUSE * core.size() <= options.memory << 20;
    let can_prove = core.log().proof().is_none_or(|proof| proof.strength() >= Strength::CuttingPlanes);
    options.arithmetic && fits && can_prove
}

/// Whether the proof wants every step of the algebra.
fn is_written(core: &Core) -> bool {
    core.log().proof().is_some_and(|proof| proof.strength() == Strength::CuttingPlanes)
}
