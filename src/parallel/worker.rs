//! The loop of one thread: take a job, work on it for a slice, hand it back.

use std::time::{Duration, Instant};

use super::Client;
use super::lock::TurnLock;
use super::openings::{Opening, Openings};
use super::renewal::Renewal;
use super::scheduler::{Duty, Scheduler};
use super::slice::SliceHost;
use crate::engine::{Engine, Outcome, Work};
use crate::exchange::Port;
use crate::schedule::{TaskKind, Turn};
use crate::statistics::Statistics;
use crate::strategies::{Job, Opened, Seat};
use crate::support::{SpareCore, with_turnstile};

/// How long a worker without a job leaves the cores to the others.
const REST: Duration = Duration::from_millis(10);

pub struct Worker<'a, 'p> {
    engine: &'a mut Engine,
    seat: Seat,
    limits: Work,
    /// The time on its clock up to which a search of the whole formula goes on without a turn.
    next_turn: u64,
    /// Only the calling thread opens strategies.
    openings: Option<&'a mut Openings<'p>>,
    renewal: Renewal,
    /// The engine that a helper has picked up, to go on with in place of its own.
    replacement: Option<Engine>,
    host: SliceHost<'a>,
}

/// What a worker leaves the scheduler with.
enum Next {
    Duty(Duty),
    Open(Opening),
    Finish,
}

impl<'a, 'p> Worker<'a, 'p> {
    pub fn helper(
        number: usize,
        engine: &'a mut Engine,
        lock: &'a TurnLock<Scheduler>,
        client: &'a mut dyn Client,
        spare_core: Option<&'a SpareCore>,
    ) -> Self {
        let host = SliceHost::new(number, lock, client, spare_core);
        Self {
            engine,
            seat: Seat::at(Port::new(number, true)),
            limits: Work::UNLIMITED,
            next_turn: 0,
            openings: None,
            renewal: Renewal::default(),
            replacement: None,
            host,
        }
    }

    /// Makes it the worker of the calling thread.
    pub fn leading(self, openings: &'a mut Openings<'p>, limits: Work, renewal: Renewal) -> Self {
        let has_company = !renewal.helpers.is_empty() || self.host.client.has_peers();
        Self { seat: Seat::at(Port::new(0, has_company)), limits, openings: Some(openings), renewal, ..self }
    }

    /// Works until the call has a winner, is stopped, or reaches its limits. Tells whether it was the limits.
    pub fn work(self) -> bool {
        let (lock, worker) = (self.host.lock, self.host.worker);
        let has_reached_limits =
            with_turnstile(&|| lock.wait_for_earlier_workers(worker), || self.take_duties());
        lock.promise(worker, u64::MAX);
        has_reached_limits
    }

    fn take_duties(mut self) -> bool {
        let mut next = self.visit(|_, _| ());
        loop {
            next = match next {
                Next::Duty(Duty::Search) => self.search_whole(),
                Next::Duty(Duty::Job(number, kind, job)) => self.run(number, kind, job),
                Next::Duty(Duty::Rest) => self.rest(),
                Next::Open(opening) => self.open(opening),
                Next::Finish => return self.limits.is_reached(self.engine.statistics()),
            };
        }
    }

    fn run(&mut self, number: u64, kind: TaskKind, mut job: Box<dyn Job>) -> Next {
        let (started, slice) = (Instant::now(), self.engine.options().slice_ticks);
        self.host.promise(self.host.clock + slice);
        self.host.begin_slice(false);
        let (left, most_ticks) = (self.limits.minus(Work::of(self.engine.statistics())), self.ticks_left());
        let work = job.run(&mut self.host, Work { ticks: most_ticks.min(slice), ..left }, most_ticks);
        self.host.clock += work.ticks.max(slice);
        self.host.client.progress(self.engine.core());
        self.limits = self.limits.minus(work);
        self.engine.limit_passes(self.limits.tick_limit(self.engine.statistics()));
        let turn = Turn { ticks: work.ticks, time: started.elapsed(), ..Turn::default() };
        self.hand_in(job, |scheduler, job, own, is_in_turn| match is_in_turn {
            true => scheduler.take_back(number, kind, job, turn, own),
            false => scheduler.put_back(number, kind, job, turn, own),
        })
    }

    fn open(&mut self, opening: Opening) -> Next {
        let Self { openings: Some(openings), engine, host, .. } = self else { return Next::Finish };
        host.begin_slice(false);
        let (kind, opened, turn) = openings.open(opening, engine, host);
        host.clock += turn.ticks;
        if let (TaskKind::Cuts, Opened::Task(_)) = (kind, &opened) {
            openings.drop_kind(TaskKind::Parts);
        }
        self.hand_in(opened, |scheduler, opened, own, _| scheduler.note_opening(kind, opened, turn, own))
    }

    /// Visits the scheduler with something that must get there, even if the call has ended meanwhile.
    fn hand_in<T>(&mut self, item: T, deliver: impl Fn(&mut Scheduler, T, &mut Engine, bool)) -> Next {
        let mut item = Some(item);
        let next = self.visit(|scheduler, own| {
            item.take().into_iter().for_each(|item| deliver(scheduler, item, own, true))
        });
        if let Some(item) = item {
            in_turn(|| self.host.lock.out_of_turn(|scheduler| deliver(scheduler, item, self.engine, false)));
        }
        next
    }

    /// What the call's limits leave this thread.
    fn ticks_left(&self) -> u64 {
        let stats = self.engine.statistics();
        Work::of_ticks(self.limits.tick_limit(stats)).minus(Work::of(stats)).ticks
    }

    /// Some steps of a job, such as copying its engine, cannot be cut short. So near a limit there are none.
    fn has_room_for_jobs(&self) -> bool {
        const TICKS_PER_CLAUSE: u64 = 30;
        self.ticks_left() >= TICKS_PER_CLAUSE * self.engine.original_size()
    }

    fn rest(&mut self) -> Next {
        self.host.clock += self.engine.options().slice_ticks;
        self.host.promise(self.host.clock);
        std::thread::sleep(REST);
        self.visit(|_, _| ())
    }

    /// Searches on the worker's own engine until its next turn is due.
    fn search_whole(&mut self) -> Next {
        let slice = self.engine.options().slice_ticks;
        self.host.promise(self.next_turn);
        if let Some(mut engine) = self.replacement.take() {
            engine.set_memory_limit(self.engine.options().memory);
            // What the port remembers is true of the old engine only.
            (*self.engine, self.seat) = (engine, Seat::at(self.seat.port.beside(self.host.worker)));
        }
        let start = self.engine.statistics().ticks;
        let outcome = loop {
            let (ticks, heuristics) =
                (self.engine.statistics().ticks, heuristic_ticks(self.engine.statistics()));
            self.host.begin_slice(true);
            let outcome = self.seat.run(
                self.engine,
                &mut self.host,
                self.limits.within(self.engine.statistics(), slice),
            );
            let stats = self.engine.statistics();
            self.host.clock += (stats.ticks - ticks).max(slice) + (heuristic_ticks(stats) - heuristics);
            if outcome != Outcome::Paused
                || self.host.clock >= self.next_turn
                || self.limits.is_reached(self.engine.statistics())
            {
                break outcome;
            }
        };
        self.host.clock = self.host.clock.max(self.next_turn);
        let (worker, ticks) = (self.host.worker, self.engine.statistics().ticks - start);
        if outcome == Outcome::Paused {
            self.renew_helpers();
        }
        self.visit(|scheduler, own| scheduler.note_search(worker, outcome, ticks, own))
    }

    /// Takes a turn at the scheduler: brings it `news`, swaps clauses, and asks for a job.
    fn visit(&mut self, news: impl FnOnce(&mut Scheduler, &mut Engine)) -> Next {
        in_turn(|| self.visit_in_turn(news))
    }

    fn visit_in_turn(&mut self, news: impl FnOnce(&mut Scheduler, &mut Engine)) -> Next {
        let is_stopped = self.host.client.should_stop(0);
        let Some(mut turn) = self.host.take_turn() else { return Next::Finish };
        let scheduler = turn.shared();
        news(scheduler, self.engine);
        self.seat.port.hand_in(&mut scheduler.exchange);
        self.host.client.visit(scheduler, self.engine);
        if scheduler.winner.is_some() || self.limits.is_reached(self.engine.statistics()) {
            turn.end();
            return Next::Finish;
        } else if is_stopped {
            return Next::Finish;
        }
        let has_room = self.has_room_for_jobs();
        if let Some(openings) = &mut self.openings {
            scheduler.is_caller_sweeping = self.engine.is_sweeping_well();
            openings.setting.call_ticks = scheduler.call_ticks;
            if let Some(opening) =
                has_room.then(|| openings.next(self.engine, &mut scheduler.ledger)).flatten()
            {
                return Next::Open(opening);
            }
        }
        let duty = if has_room { scheduler.next_duty(self.host.worker, self.engine) } else { Duty::Search };
        if let Duty::Search = duty {
            self.seat.port.visit(&mut scheduler.exchange);
            self.replacement = scheduler.replacements.take(self.host.worker);
            if self.host.lock.is_ordered {
                let slice = self.engine.options().slice_ticks;
                self.next_turn = scheduler.next_turn(self.host.worker, self.host.clock, slice);
            }
        }
        Next::Duty(duty)
    }

    fn renew_helpers(&mut self) {
        if self.has_room_for_jobs()
            && let Some(mut replacements) = self.renewal.copy_if_due(self.engine)
            && let Some(mut turn) = self.host.take_turn()
        {
            // Older ones that nobody has picked up are dropped after the turn.
            std::mem::swap(&mut turn.shared().replacements, &mut replacements);
        }
    }
}

/// A worker that holds the scheduler's lock has its turn already, and must not wait for it.
fn in_turn<T>(work: impl FnOnce() -> T) -> T {
    with_turnstile(&|| (), work)
}

/// Ticks leave out the heuristics, whose cost differs between the modes that workers are in.
fn heuristic_ticks(stats: &Statistics) -> u64 {
    const TICKS_PER_CONFLICT: u64 = 100;
    const TICKS_PER_DECISION: u64 = 8;
    TICKS_PER_CONFLICT * stats.conflicts + TICKS_PER_DECISION * stats.decisions + stats.learned_literals
}
