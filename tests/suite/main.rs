//! The integration tests, in one binary so that they link once. `make test` builds what they run.

mod arithmetic;
mod cases;
mod cluster;
mod command;
mod common;
mod dialects;
mod examples;
mod factoring;
mod files;
mod fuzz;
mod generated;
mod growth;
mod hints;
mod incremental;
mod incremental_proofs;
mod ledger;
mod limits;
mod linking;
mod manual;
#[cfg(feature = "mpi")]
mod mpi;
mod natives;
mod papers;
mod parallel;
mod passes;
mod phases;
mod plugin;
mod proofs;
mod propagator;
mod random_api;
mod released;
#[cfg(feature = "rustsat")]
mod rustsat_traits;
mod structure;
mod twins;
