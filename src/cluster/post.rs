//! A rank's traffic. The ranks form a binary tree: digests are merged up it, and broadcasts go down.
//!
//! A round ends when the root has heard from everyone, and the next starts when its result has come down.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Network;
use super::digest::{Digest, RankTicks};
use super::message::{Broadcast, Message, Order, Report};
use super::root::{Finish, Monitor, Problem, Root};

const ROUND_INTERVAL: Duration = Duration::from_millis(10);
const POLL_INTERVAL: Duration = Duration::from_micros(500);
/// A rank that is busy with one long pass for more rounds misses the oldest.
const KEPT_ROUNDS: usize = 256;

pub struct Post<'n, 'j> {
    network: &'n mut dyn Network,
    root: Option<Root<'j>>,
    /// What has come for this rank's member.
    pub opening: VecDeque<Broadcast>,
    pub digests: VecDeque<Digest>,
    pub orders: VecDeque<Order>,
    pub weight_of_parts: f64,
    /// What the member has for the next round.
    pub digest: Digest,
    pub work: RankTicks,
    /// The children that have yet to send their digests, or `None` once this rank's has gone up.
    awaited: Option<usize>,
    /// `None` before the job has started.
    round_started: Option<Instant>,
    polled: Instant,
    pub is_stopped: bool,
    pub fault: Option<String>,
}

impl<'n, 'j> Post<'n, 'j> {
    pub fn new(network: &'n mut dyn Network) -> Self {
        Self {
            network,
            root: None,
            opening: VecDeque::new(),
            digests: VecDeque::new(),
            orders: VecDeque::new(),
            weight_of_parts: 0.0,
            digest: Digest::default(),
            work: RankTicks::default(),
            awaited: None,
            round_started: None,
            polled: Instant::now(),
            is_stopped: false,
            fault: None,
        }
    }

    pub fn of_root(network: &'n mut dyn Network, problem: Problem, monitor: Monitor<'j>) -> Self {
        let (root, mut post) = (Root::new(problem, monitor, network.ranks()), Self::new(network));
        if root.ending.is_none() {
            root.opening().into_iter().for_each(|broadcast| post.broadcast(broadcast));
        }
        Self { root: Some(root), ..post }
    }

    /// This rank, and how many there are.
    pub fn place(&self) -> (usize, usize) {
        (self.network.rank(), self.network.ranks())
    }

    pub fn report(&mut self, report: Report) {
        self.network.send(0, &Message::Report(report));
    }

    pub fn stop(&mut self) {
        self.broadcast(Broadcast::Stop);
    }

    pub fn finish(self) -> Result<Finish, String> {
        self.root.and_then(|root| root.ending).unwrap_or(Ok(Finish::GivenUp))
    }

    /// For a rank that has nothing else to do. Tells whether `is_done` came true before the stop.
    pub fn wait_until(&mut self, is_done: impl Fn(&mut Self) -> bool) -> bool {
        loop {
            self.serve();
            if self.is_stopped || is_done(self) {
                return !self.is_stopped;
            }
            std::thread::sleep(POLL_INTERVAL / 2);
        }
    }

    pub fn is_flushed(&mut self) -> bool {
        self.network.is_flushed()
    }

    /// For a rank that searches, however often.
    #[inline]
    pub fn poll(&mut self) {
        if self.polled.elapsed() >= POLL_INTERVAL {
            self.serve();
        }
    }

    fn serve(&mut self) {
        self.polled = Instant::now();
        if !self.is_stopped
            && let Err(fault) = self.receive().and_then(|()| self.advance_round())
        {
            self.fault = Some(fault);
            self.stop();
        }
        let Some(root) = self.root.as_mut().filter(|_| !self.is_stopped) else { return };
        for (rank, order) in root.look_around() {
            self.network.send(rank, &Message::Order(order));
        }
        if root.ending.is_some() {
            self.stop();
        }
    }

    fn receive(&mut self) -> Result<(), String> {
        while let Some((sender, message)) = self.network.receive()? {
            match message {
                Message::Broadcast(broadcast) => self.broadcast(broadcast),
                Message::Gathered(digest) => {
                    self.digest.merge(digest);
                    self.awaited = self.awaited.map(|children| children - 1);
                }
                Message::Order(order) => self.orders.push_back(order),
                Message::Report(report) => {
                    self.root.as_mut().ok_or("a report went astray")?.hear(sender, report)
                }
            }
        }
        Ok(())
    }

    fn children(&self) -> std::ops::Range<usize> {
        let (rank, ranks) = self.place();
        (2 * rank + 1).min(ranks)..(2 * rank + 3).min(ranks)
    }

    /// Passes a broadcast on to the children, and takes it in.
    fn broadcast(&mut self, broadcast: Broadcast) {
        let message = Message::Broadcast(broadcast);
        self.children().for_each(|child| self.network.send(child, &message));
        let Message::Broadcast(broadcast) = message else { return };
        if let Broadcast::Start { .. } | Broadcast::Round { .. } = broadcast {
            (self.awaited, self.round_started) = (Some(self.children().len()), Some(Instant::now()));
        }
        match broadcast {
            Broadcast::Clauses(_) | Broadcast::Start { .. } => self.opening.push_back(broadcast),
            Broadcast::Round { digest, weight_of_parts } => {
                if self.digests.len() == KEPT_ROUNDS {
                    self.digests.pop_front();
                }
                self.digests.push_back(digest);
                self.weight_of_parts = weight_of_parts;
            }
            Broadcast::Stop => self.is_stopped = true,
        }
    }

    fn advance_round(&mut self) -> Result<(), String> {
        let Some(age) = self.round_started.map(|started| started.elapsed()) else { return Ok(()) };
        if self.awaited == Some(0) && age >= ROUND_INTERVAL {
            self.awaited = None;
            self.digest.work.add(self.work);
            let digest = self.digest.take_best();
            match &mut self.root {
                Some(root) => {
                    let round = root.conclude_round(digest);
                    self.broadcast(round);
                }
                None => self.network.send((self.network.rank() - 1) / 2, &Message::Gathered(digest)),
            }
        } else if self.awaited != Some(0) && age > self.network.patience() {
            return Err(format!("a rank is lost: no round has ended for {:.0?}", self.network.patience()));
        }
        Ok(())
    }
}
