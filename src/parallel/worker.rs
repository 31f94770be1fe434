//! The loop of one thread: take a job, work on it for a slice, hand it back.

use std::time::Duration;

use super::Client;
use super::job::{Job, Spent};
use super::lock::TurnLock;
use super::planner::Planner;
use super::port::Port;
use super::renewal::Renewal;
use super::scheduler::Scheduler;
use super::slice::SliceHost;
use crate::engine::{Engine, Host, Limits, Outcome};
use crate::statistics::Statistics;
use crate::support::SpareCore;

/// How long a worker without a job leaves the cores to the others.
const REST: Duration = Duration::from_millis(10);

pub struct Worker<'a> {
    engine: &'a mut Engine,
    port: Port,
    limits: Limits,
    /// The time on its clock up to which a search of the whole formula goes on without a turn.
    next_turn: u64,
    /// Only the calling thread plans.
    planner: Option<Planner<'a>>,
    renewal: Renewal,
    /// The engine that a helper has picked up, to go on with in place of its own.
    replacement: Option<Engine>,
    host: SliceHost<'a>,
}

/// What a worker leaves the scheduler with.
enum Next {
    Work(Job),
    Rest,
    Finish,
}

impl<'a> Worker<'a> {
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
            port: Port::new(number, true),
            limits: Limits::NONE,
            next_turn: 0,
            planner: None,
            renewal: Renewal::default(),
            replacement: None,
            host,
        }
    }

    /// Makes it the worker of the calling thread.
    pub fn leading(self, planner: Planner<'a>, limits: Limits, renewal: Renewal) -> Self {
        let has_company = !renewal.helpers.is_empty() || self.host.client.has_peers();
        Self { port: Port::new(0, has_company), limits, planner: Some(planner), renewal, ..self }
    }

    /// Works until the call has a winner, is stopped, or reaches its limits. Tells whether it was the limits.
    pub fn work(mut self) -> bool {
        self.plan();
        let mut next = self.visit(|_, _| ());
        loop {
            next = match next {
                Next::Work(job) => self.run(job),
                Next::Rest => self.rest(),
                Next::Finish => return self.limits.are_reached(self.engine),
            };
        }
    }

    fn run(&mut self, mut job: Job) -> Next {
        let slice = self.engine.options().slice_ticks;
        self.host.promise(self.host.clock + slice);
        self.host.begin_slice(false);
        let left = self.left();
        job.limit(left.ticks);
        let allowance = Spent { ticks: left.ticks.min(slice), ..left };
        let work = match &mut job {
            Job::Whole => return self.search_whole(slice),
            Job::Side(side) => side.run(&mut self.host, allowance),
            Job::Part(part) => part.run(&mut self.host, allowance),
            Job::Case(case) => case.run(&mut self.host, allowance),
            Job::Specialist(specialist) => {
                let before = Spent::of(&specialist.engine);
                specialist.run(&mut self.host, allowance.limits_for(&specialist.engine));
                Spent::of(&specialist.engine).since(before)
            }
        };
        self.host.clock += work.ticks.max(slice);
        self.host.client.progress(self.engine.core());
        self.limits = Limits {
            ticks: reduced(self.limits.ticks, work.ticks),
            conflicts: reduced(self.limits.conflicts, work.conflicts),
        };
        self.engine.limit_passes(self.limits.ticks);
        let mut job = Some(job);
        let next = self.visit(|scheduler, own| {
            job.take().into_iter().for_each(|job| scheduler.take_back(job, work.ticks, own))
        });
        job.into_iter()
            .for_each(|job| self.host.lock.out_of_turn(|scheduler| scheduler.put_back(job, work.ticks)));
        next
    }

    /// What the call's limits leave this thread.
    fn left(&self) -> Spent {
        let (done, limits) = (Spent::of(self.engine), self.limits);
        Spent {
            ticks: reduced(limits.ticks, done.ticks),
            conflicts: reduced(limits.conflicts, done.conflicts),
        }
    }

    /// Some steps of a job, such as copying its engine, cannot be cut short. So near a limit there are none.
    fn has_room_for_jobs(&self) -> bool {
        const TICKS_PER_CLAUSE: u64 = 30;
        self.left().ticks >= TICKS_PER_CLAUSE * self.engine.original_size()
    }

    fn rest(&mut self) -> Next {
        self.host.clock += self.engine.options().slice_ticks;
        self.host.promise(self.host.clock);
        std::thread::sleep(REST);
        self.visit(|_, _| ())
    }

    /// Searches on the worker's own engine until its next turn is due.
    fn search_whole(&mut self, slice: u64) -> Next {
        self.host.promise(self.next_turn);
        if let Some(mut engine) = self.replacement.take() {
            engine.core_mut().options_mut().memory = self.engine.options().memory;
            // What the port remembers is true of the old engine only.
            (*self.engine, self.port) = (engine, self.port.beside(self.host.worker));
        }
        let start = self.engine.statistics().ticks;
        let outcome = loop {
            let (ticks, heuristics) =
                (self.engine.statistics().ticks, heuristic_ticks(self.engine.statistics()));
            self.host.begin_slice(true);
            let outcome = self.port.run(self.engine, &mut self.host, self.limits.within(self.engine, slice));
            let stats = self.engine.statistics();
            self.host.clock += (stats.ticks - ticks).max(slice) + (heuristic_ticks(stats) - heuristics);
            if outcome != Outcome::Paused
                || self.host.clock >= self.next_turn
                || self.limits.are_reached(self.engine)
            {
                break outcome;
            }
        };
        self.host.clock = self.host.clock.max(self.next_turn);
        let (worker, ticks) = (self.host.worker, self.engine.statistics().ticks - start);
        if outcome == Outcome::Paused {
            self.renew_helpers();
            self.plan();
        }
        self.visit(|scheduler, _| scheduler.note_whole_search(worker, outcome, ticks))
    }

    /// Takes a turn at the scheduler: brings it `news`, swaps clauses, and asks for a job.
    fn visit(&mut self, news: impl FnOnce(&mut Scheduler, &mut Engine)) -> Next {
        let is_stopped = self.host.client.should_stop(0);
        let Some(mut turn) = self.host.take_turn() else { return Next::Finish };
        let scheduler = turn.shared();
        news(scheduler, self.engine);
        self.port.hand_in(&mut scheduler.exchange);
        self.host.client.visit(scheduler, self.engine);
        if scheduler.winner.is_some() || self.limits.are_reached(self.engine) {
            turn.end();
            return Next::Finish;
        } else if is_stopped {
            return Next::Finish;
        }
        if let Some(planner) = &mut self.planner {
            planner.note_search(scheduler.whole_ticks);
            scheduler.cases.note_callers_engine(self.engine);
        }
        let job =
            if self.has_room_for_jobs() { scheduler.next_job(self.host.worker) } else { Some(Job::Whole) };
        if let Some(Job::Whole) = job {
            self.port.visit(&mut scheduler.exchange);
            self.replacement = scheduler.replacements.take(self.host.worker);
            if self.host.lock.is_ordered {
                let slice = self.engine.options().slice_ticks;
                self.next_turn = scheduler.next_turn(self.host.worker, self.host.clock, slice);
            }
        }
        job.map_or(Next::Rest, Next::Work)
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

    /// Opens the cases, looks for structure, or makes the planner's next attempt at a split, if that is due.
    fn plan(&mut self) {
        let has_room = self.has_room_for_jobs();
        let (Self { planner: Some(planner), engine, host, .. }, true) = (self, has_room) else { return };
        if let Some(briefing) = planner.brief_cases_if_due(engine) {
            let mut briefing = Some(briefing);
            let mut begin = |scheduler: &mut Scheduler| {
                briefing.take().into_iter().for_each(|it| scheduler.cases.begin_call(it))
            };
            host.take_turn().iter_mut().for_each(|turn| begin(turn.shared()));
            // The engine gives its news only once, so the cases get them even if the call is over.
            host.lock.out_of_turn(begin);
        }
        if let Some(cost) = planner.examiner.cost_if_due(engine, planner.call_ticks()) {
            host.clock += cost;
            host.promise(host.clock);
            let report = planner.examiner.examine(engine, planner.call_ticks(), &mut || host.should_stop(0));
            if let Some(mut turn) = host.take_turn() {
                turn.shared().take_report(report);
            }
        }
        let Some(cost) = planner.cost_if_due(engine) else { return };
        host.clock += cost;
        host.promise(host.clock);
        if let Some(split) = planner.plan(engine, &mut || host.should_stop(0))
            && let Some(mut turn) = host.take_turn()
        {
            turn.shared().begin(split);
        }
    }
}

/// No limit stays no limit.
fn reduced(limit: u64, spent: u64) -> u64 {
    if limit == u64::MAX { limit } else { limit.saturating_sub(spent) }
}

/// Ticks leave out the heuristics, whose cost differs between the modes that workers are in.
fn heuristic_ticks(stats: &Statistics) -> u64 {
    const TICKS_PER_CONFLICT: u64 = 100;
    const TICKS_PER_DECISION: u64 = 8;
    TICKS_PER_CONFLICT * stats.conflicts + TICKS_PER_DECISION * stats.decisions + stats.learned_literals
}
