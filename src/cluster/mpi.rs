//! The network over MPI. Only the thread that started it makes calls.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

use super::{Message, Network};

/// Longer than any step that does not poll, even on the largest formula.
const PATIENCE: Duration = Duration::from_secs(300);

/// Invariant: `request` reads `bytes`, which are neither changed nor freed until it has completed.
/// A request that is dropped before that aborts the process.
struct Sending {
    request: Request<'static, [u8], StaticScope>,
    bytes: Vec<u8>,
}

pub struct Mpi {
    world: SimpleCommunicator,
    sendings: VecDeque<Sending>,
    pub bytes_sent: u64,
    // Dropped last, which ends MPI.
    _universe: Universe,
}

impl Mpi {
    pub fn start() -> Result<Self, String> {
        match mpi::initialize_with_threading(Threading::Funneled) {
            Some((universe, granted)) if granted >= Threading::Funneled => Ok(Self {
                world: universe.world(),
                sendings: VecDeque::new(),
                bytes_sent: 0,
                _universe: universe,
            }),
            _ => Err("this MPI does not allow threads".into()),
        }
    }

    /// Ends MPI together with the other ranks, once no message is under way. Sends are synchronous, so that is
    /// so when all ranks have passed a barrier after their last. Without them, it ends the job with an error.
    pub fn close(mut self) {
        let deadline = Instant::now() + PATIENCE;
        let linger = |network: &mut Self| {
            while network.next_bytes().is_some() {}
            if Instant::now() > deadline {
                network.abort();
            }
            std::thread::sleep(Duration::from_micros(200));
        };
        while !self.is_flushed() {
            linger(&mut self);
        }
        let mut barrier = self.world.immediate_barrier();
        while let Err(pending) = barrier.test() {
            barrier = pending;
            linger(&mut self);
        }
    }

    /// Ends every rank with exit code 1.
    pub fn abort(&self) -> ! {
        self.world.abort(1)
    }

    fn next_bytes(&mut self) -> Option<(usize, Vec<u8>)> {
        let (bytes, status) = self.world.any_process().immediate_matched_probe()?.matched_receive_vec();
        Some((status.source_rank() as usize, bytes))
    }
}

impl Network for Mpi {
    fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    fn ranks(&self) -> usize {
        self.world.size() as usize
    }

    fn send(&mut self, to: usize, message: &Message) {
        let bytes = postcard::to_stdvec(message).expect("every message can be written to a vector");
        self.bytes_sent += bytes.len() as u64;
        // SAFETY: the invariant of `Sending`. Moving a vector does not move its contents.
        let contents: &'static [u8] = unsafe { std::slice::from_raw_parts(bytes.as_ptr(), bytes.len()) };
        let request = self.world.process_at_rank(to as i32).immediate_synchronous_send(StaticScope, contents);
        self.sendings.push_back(Sending { request, bytes });
        self.is_flushed();
    }

    fn receive(&mut self) -> Result<Option<(usize, Message)>, String> {
        let Some((sender, bytes)) = self.next_bytes() else { return Ok(None) };
        let message = postcard::from_bytes(&bytes)
            .map_err(|_| format!("rank {sender} runs another version of Cleave"))?;
        Ok(Some((sender, message)))
    }

    fn is_flushed(&mut self) -> bool {
        while let Some(Sending { request, bytes }) = self.sendings.pop_front() {
            if let Err(request) = request.test() {
                self.sendings.push_front(Sending { request, bytes });
                return false;
            }
        }
        true
    }

    fn patience(&self) -> Duration {
        PATIENCE
    }
}
