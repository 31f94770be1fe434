//! How engines on one formula pass learned clauses to each other.
//!
//! Engines that search differently learn different things, and a short clause of one saves the others the same
//! conflicts (Hamadi, Jabbour and Sais, "ManySAT", JSAT 2009). Each engine has a [`Port`]. During a slice it collects
//! the clauses of low glue there. Between slices it publishes them at the [`Exchange`] as one [`Shipment`], and picks
//! up those of the others. So the search itself never takes a lock.

mod duplicates;
mod log;
mod port;
mod shipment;

pub use log::Exchange;
pub use port::Port;
pub use shipment::Shipment;
