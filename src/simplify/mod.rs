//! Inprocessing, one technique a file, and what it takes to undo it for the caller.
//!
//! Encoders write far more variables and clauses than a formula needs, and search pays for each. For example, if x is
//! only in (a x) and (b -x), the two can give way to (a b) (Eén and Biere, SAT 2005). But the caller may ask for x's
//! value, or use it again. So an [`Instance`] sets such clauses aside, and brings them back when needed (Fazekas,
//! Biere and Scholl, SAT 2019).
//!
//! Every pass starts and ends at the root.

mod autarky;
mod backbone;
mod directory;
mod eliminate;
mod export;
mod factor;
mod free_xors;
mod generalized;
mod instance;
mod lucky;
mod occurrences;
mod probe;
mod reconstruct;
mod subsume;
mod transitive;
mod traverse;
mod vivify;
mod walk;
mod wishes;

pub use autarky::{remove_autarky, remove_pure_literals};
pub use backbone::backbone;
pub use directory::{Directory, Place};
pub use eliminate::{eliminate, has_candidates};
pub use export::Simplified;
pub use factor::{factor, unfactor};
pub use free_xors::remove_free_xors;
pub use generalized::generalized_propagation;
pub use instance::Instance;
pub use lucky::lucky;
use occurrences::Occurrences;
pub use probe::probe;
use reconstruct::Reconstruction;
pub use subsume::subsume;
pub use transitive::transitive_reduction;
pub use vivify::vivify;
pub use walk::walk;
pub use wishes::Wishes;

use crate::cdcl::{Core, Todo};
use crate::formula::Var;
use crate::support::List;

/// The open variables that `task` has not reached yet. Once it has reached all, it starts over.
pub fn due_variables(core: &mut Core, task: Todo) -> List<Var> {
    let mut due: List<Var> = core.open_variables().filter(|&var| core.todo(var).has(task)).collect();
    if due.is_empty() {
        due.extend(core.open_variables());
        due.iter().for_each(|&var| core.todo_mut(var).set(task));
    }
    due
}
