//! What ranks say to each other.

use super::digest::Digest;
use crate::partition::Constraint;
use crate::strategies::Record;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub enum Message {
    /// From the root down the tree of ranks, to everyone.
    Broadcast(Broadcast),
    /// Up the tree: the digest of a rank and all below it.
    Gathered(Digest),
    /// From the root to one rank.
    Order(Order),
    /// From one rank to the root.
    Report(Report),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub enum Broadcast {
    /// Some of the formula's clauses, each closed by a 0.
    Clauses(Vec<i32>),
    /// The formula is complete. Its variables in the input's order, and the options to solve it with.
    Start {
        variables: Vec<i32>,
        options: Vec<(String, String)>,
    },
    /// Ends a round, with the ticks that parts now get for each tick of plain search.
    Round {
        digest: Digest,
        weight_of_parts: f64,
    },
    Stop,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub enum Order {
    Solve(Vec<Constraint>),
    /// Offer a part, and split one for that if need be.
    Share,
    /// This part is closed, and so is all inside it.
    Withdraw(Vec<Constraint>),
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub enum Report {
    /// The rank holds no part, and wants one.
    Idle,
    Progress(Vec<Record>),
    Offer(Vec<Constraint>),
    /// True literals.
    Model(Vec<i32>),
    Refuted,
    Failed(String),
}
