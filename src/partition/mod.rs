//! Choosing how to split a formula. Running a split is the job of `parallel`.

mod coarsen;
mod cutset;
mod decompose;
mod hypergraph;
mod refine;

pub use cutset::CutLimits;
pub use decompose::decompose;
use hypergraph::Hypergraph;
