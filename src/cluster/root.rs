//! What only rank 0 does: it hears the reports, keeps the journal, gives the orders and decides when to stop.

use std::time::{Duration, Instant};

use super::digest::Digest;
use super::dispatcher::Dispatcher;
use super::forecast::Forecast;
use super::journal::Journal;
use super::message::{Broadcast, Order, Report};
use crate::simplify::Simplified;
use crate::strategies::ROOT;

/// A message holds about so many literals of the formula, far below what MPI can count.
const LITERALS_PER_MESSAGE: usize = 1 << 20;

/// What the root is to solve.
pub struct Problem {
    /// Simplified with the [variables](Journal::variables) of the journal kept.
    pub(crate) formula: Simplified,
    pub(crate) options: Vec<(String, String)>,
    pub(crate) journal: Journal,
}

/// Is told how it is going every millisecond or so, and tells whether to give up.
pub type Monitor<'a> = &'a mut dyn FnMut(&Status) -> bool;

#[derive(Clone, Debug, Default)]
pub struct Status {
    pub parts_closed: u64,
    pub parts_open: usize,
    /// The share of the space that is closed, counting the halves of a part as equals.
    pub covered: f64,
    /// The time that ranks have waited for a part, all together.
    pub idle: Duration,
    pub rounds: u64,
    pub shared_clauses: u64,
    /// The ticks of all ranks on the whole formula, and on parts or sides.
    pub whole_ticks: u64,
    pub split_ticks: u64,
}

pub enum Finish {
    /// True literals of the input, by increasing variable. All other variables are false.
    Model(Vec<i32>),
    Refuted,
    GivenUp,
}

pub struct Root<'a> {
    problem: Problem,
    monitor: Monitor<'a>,
    dispatcher: Dispatcher,
    ranks: usize,
    forecast: Forecast,
    status: Status,
    last_look: Instant,
    has_news: bool,
    pub ending: Option<Result<Finish, String>>,
}

impl<'a> Root<'a> {
    pub fn new(problem: Problem, monitor: Monitor<'a>, ranks: usize) -> Self {
        let register = &problem.journal.register;
        let is_refuted = !register.is_open(ROOT) || problem.formula.clauses().any(<[i32]>::is_empty);
        Self {
            dispatcher: Dispatcher::new(ranks, register),
            forecast: Forecast::resuming(register.covered()),
            problem,
            monitor,
            ranks,
            status: Status::default(),
            last_look: Instant::now(),
            has_news: true,
            ending: is_refuted.then_some(Ok(Finish::Refuted)),
        }
    }

    /// The broadcasts that start the job.
    pub fn opening(&self) -> Vec<Broadcast> {
        let mut pieces = vec![Vec::new()];
        for clause in self.problem.formula.clauses() {
            match pieces.last_mut() {
                Some(lits) if lits.len() < LITERALS_PER_MESSAGE => lits.extend(clause.iter().chain(&[0])),
                _ => pieces.push([clause, &[0]].concat()),
            }
        }
        let start = Broadcast::Start {
            variables: self.problem.formula.order.to_vec(),
            options: self.problem.options.clone(),
        };
        pieces.into_iter().map(Broadcast::Clauses).chain([start]).collect()
    }

    pub fn hear(&mut self, rank: usize, report: Report) {
        self.has_news = true;
        let ending = self.act_on(rank, report).transpose();
        self.ending = self.ending.take().or(ending);
    }

    fn act_on(&mut self, rank: usize, report: Report) -> Result<Option<Finish>, String> {
        let unknown_part = || format!("internal error: rank {rank} speaks of a part that does not exist");
        let journal = &mut self.problem.journal;
        match report {
            Report::Idle => self.dispatcher.note_idle(rank),
            Report::Offer(part) => {
                self.dispatcher.note_offer(rank, journal.register.find(&part).ok_or_else(unknown_part)?)
            }
            Report::Progress(records) => {
                for record in &records {
                    let change = journal.register.enter(record).ok_or_else(unknown_part)?;
                    self.dispatcher.note_change(rank, change, &journal.register);
                }
                journal.append(&records)?;
            }
            Report::Model(model) => {
                return Ok(Some(Finish::Model(self.problem.formula.map().extend(&model))));
            }
            Report::Refuted => return Ok(Some(Finish::Refuted)),
            Report::Failed(cause) => return Err(format!("rank {rank}: {cause}")),
        }
        Ok((!journal.register.is_open(ROOT)).then_some(Finish::Refuted))
    }

    /// Ends a round, with the share of time that parts have earned.
    pub fn conclude_round(&mut self, digest: Digest) -> Broadcast {
        /// Plain search gains little from further ranks, so parts get an even share from this many on.
        const RANKS_FOR_EVEN_SHARE: f64 = 64.0;
        self.status.rounds += 1;
        self.status.shared_clauses += digest.clause_count() as u64;
        (self.status.whole_ticks, self.status.split_ticks) =
            (digest.work.whole_ticks, digest.work.split_ticks);
        self.forecast.note(digest.work.split_ticks, self.problem.journal.register.covered());
        // Only parts outlast the job, so a journal calls for an even share too.
        let least =
            if self.problem.journal.is_kept() { 1.0 } else { self.ranks as f64 / RANKS_FOR_EVEN_SHARE };
        let weight_of_parts = self.forecast.weight_of_parts(digest.work.whole_ticks).max(least);
        Broadcast::Round { digest, weight_of_parts }
    }

    /// Brings the status up to date, and gives the orders that the reports so far call for.
    pub fn look_around(&mut self) -> Vec<(usize, Order)> {
        let (register, status) = (&self.problem.journal.register, &mut self.status);
        let since = std::mem::replace(&mut self.last_look, Instant::now()).elapsed();
        status.idle += since * self.dispatcher.idle_ranks() as u32;
        let mut orders = Vec::new();
        if std::mem::take(&mut self.has_news) {
            orders = self.dispatcher.orders(register);
            (status.parts_closed, status.parts_open) = (register.closed, self.dispatcher.open_parts());
            status.covered = register.covered();
        }
        if (self.monitor)(status) {
            self.ending.get_or_insert(Ok(Finish::GivenUp));
        }
        orders
    }
}
