//! A cluster of threads, which needs no MPI.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use cleave::internal::cluster::{self, Finish, Journal, Message, Network, Status};
use cleave::{Answer, Solver};

use super::{Formula, assert_extended_model};

pub struct Ranks {
    count: usize,
    /// The last rank's messages are lost after so many.
    pub messages_of_last: usize,
    pub patience: Duration,
}

struct Channels {
    rank: usize,
    senders: Vec<Sender<(usize, Message)>>,
    receiver: Receiver<(usize, Message)>,
    messages_left: usize,
    patience: Duration,
}

impl Network for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.senders.len()
    }

    fn send(&mut self, to: usize, message: &Message) {
        if self.messages_left > 0 {
            self.messages_left -= 1;
            // The receiver may have been stopped.
            let _ = self.senders[to].send((self.rank, message.clone()));
        }
    }

    fn receive(&mut self) -> Result<Option<(usize, Message)>, String> {
        Ok(self.receiver.try_recv().ok())
    }

    fn is_flushed(&mut self) -> bool {
        true
    }

    fn patience(&self) -> Duration {
        self.patience
    }
}

impl Ranks {
    pub fn new(count: usize) -> Self {
        Self { count, messages_of_last: usize::MAX, patience: Duration::from_secs(600) }
    }

    /// Solves what `solver` holds, with its options, and checks a model against `input`.
    pub fn solve(
        &self,
        solver: &mut Solver,
        input: &Formula,
        journal: Journal,
        mut gives_up: impl FnMut(&Status) -> bool,
    ) -> Result<Answer, String> {
        let problem = cluster::problem_of(solver, journal).unwrap();
        let (senders, receivers): (Vec<_>, Vec<_>) = (0..self.count).map(|_| channel()).unzip();
        let mut networks = receivers.into_iter().enumerate().map(|(rank, receiver)| Channels {
            rank,
            senders: senders.clone(),
            receiver,
            messages_left: if rank + 1 == self.count { self.messages_of_last } else { usize::MAX },
            patience: self.patience,
        });
        let mut root = networks.next().unwrap();
        let finish = std::thread::scope(|scope| {
            networks.for_each(|mut network| drop(scope.spawn(move || cluster::follow(&mut network))));
            cluster::lead(&mut root, problem, &mut gives_up)
        });
        Ok(match finish? {
            Finish::Model(model) => {
                assert_extended_model(&model, input);
                Answer::Satisfiable
            }
            Finish::Refuted => Answer::Unsatisfiable,
            Finish::GivenUp => Answer::Unknown,
        })
    }
}
