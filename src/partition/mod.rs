//! Choosing how to split a formula. Running a split is the job of `strategies`.
//!
//! A *cut* parts the clauses into sides that share few variables. A *partition* parts the assignments.
//! A *case* is a part in which variables merge.
//!
//! A split pays if each piece is much easier than the whole. For example, two circuits that share one wire can be
//! solved apart for each of its two values. `cutset` looks for such wires as a multilevel cut of a hypergraph
//! (Karypis et al., DAC 1997), and `lookahead` for the variable that shortens most clauses (Heule and van Maaren, 2009).

mod coarsen;
mod conditions;
mod constraint;
mod cut;
mod cutset;
mod decompose;
mod dilemma;
mod hypergraph;
mod lookahead;
mod pairs;
mod refine;
mod residual;
mod selectors;
mod som;
mod splitter;
mod theory_cases;

pub use conditions::{CaseChoice, ScopeConditions, SplitAdvice, SplitLiteral, Thresholds, choose_case};
pub use constraint::{Constraint, Cubes, Partition};
pub use cut::{Cut, CutMethod, MapCell};
pub use cutset::CutLimits;
pub use decompose::{Cutter, decompose};
pub use dilemma::Lifted;
use hypergraph::Hypergraph;
pub use lookahead::Lookahead;
pub use residual::Residual;
pub use selectors::Selectors;
pub use splitter::{Splitter, choose_split};
pub use theory_cases::GATES_PER_ATOM;

use crate::formula::Ext;
use crate::support::List;

/// The end of a search that ran apart from the engine which needs the answer.
#[derive(Clone)]
pub enum Finding {
    /// True literals.
    Model(List<Ext>),
    /// A clause of negated assumptions that is in the proof.
    Refutation(List<Ext>),
}
