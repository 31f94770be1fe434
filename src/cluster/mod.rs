//! One formula on several processes, called ranks.
//!
//! Every rank is a *member*: a portfolio of threads that searches the whole formula, and the part or the sides
//! that it holds. Rank 0 is also the *root*, which keeps the register of parts, deals them out and has the last
//! word. Nothing ever waits for a message while there is something to search.

mod digest;
mod dispatcher;
mod forecast;
mod journal;
mod member;
mod message;
#[cfg(feature = "mpi")]
mod mpi;
mod post;
mod register;
mod root;

use std::time::Duration;

pub use journal::Journal;
pub use message::Message;
use post::Post;
pub use root::{Finish, Monitor, Problem, Status};

#[cfg(feature = "mpi")]
pub use self::mpi::Mpi;

/// Messages between two ranks arrive in the order in which they were sent. A rank may send to itself.
pub trait Network {
    fn rank(&self) -> usize;

    fn ranks(&self) -> usize;

    /// Does not wait for the receiver.
    fn send(&mut self, to: usize, message: &Message);

    /// The next message with its sender, if one has arrived.
    fn receive(&mut self) -> Result<Option<(usize, Message)>, String>;

    /// Whether everything that was sent has been taken in.
    fn is_flushed(&mut self) -> bool;

    /// After how long without news the other ranks count as lost.
    fn patience(&self) -> Duration;
}

/// The work of rank 0. The other ranks are told to stop, however it ends.
pub fn lead(network: &mut dyn Network, problem: Problem, monitor: Monitor) -> Result<Finish, String> {
    member::run(Post::of_root(network, problem, monitor))?.finish()
}

/// The work of any other rank, until it is told to stop. An error means that the root is lost.
pub fn follow(network: &mut dyn Network) -> Result<(), String> {
    member::run(Post::new(network)).map(drop)
}

/// Tells the other ranks to stop, for a root that has no job for them.
pub fn dismiss(network: &mut dyn Network) {
    Post::new(network).stop();
}
