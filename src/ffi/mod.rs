//! The C API: a thin skin over the Rust API that no panic crosses.
//!
//! Every function takes `solver` as NULL or as a live result of `ipasir_init` that no other thread is
//! using, and every other pointer as NULL or as valid for what the header says. The `unsafe` blocks
//! rest on that contract.

mod adapter;
mod calls;
mod codes;
mod files;
mod handle;
mod hints;
mod inspect;
mod ipasir;
mod partitions;
mod plugin;
mod proofs;
mod propagators;
mod settings;
mod status;
mod stream;
