//! The loop of one thread.

use super::Client;
use super::board::{Board, Job, Verdict};
use super::planner::Planner;
use super::seat::Seat;
use super::turns::{Turn, Turns};
use crate::cdcl::Core;
use crate::engine::{Engine, Host, Limits, Outcome};
use crate::formula::Ext;
use crate::statistics::Statistics;

pub struct Worker<'a> {
    engine: &'a mut Engine,
    seat: Seat,
    limits: Limits,
    /// The time on its clock up to which plain search goes on without a turn.
    next_turn: u64,
    /// Only the calling thread plans.
    planner: Option<Planner<'a>>,
    watch: Watch<'a>,
}

/// What a slice sees of the world: it stops when the call is over, and keeps the worker's clock current.
struct Watch<'a> {
    number: usize,
    board: &'a Turns<Board>,
    /// The caller, for the worker on the calling thread.
    host: &'a mut dyn Client,
    /// A split's clauses and counts are not the caller's.
    is_own_engine: bool,
    /// The ticks of all slices before this one, and the running engine's ticks when this one began.
    clock: u64,
    slice_start: u64,
}

impl<'a> Worker<'a> {
    pub fn helper(
        number: usize,
        engine: &'a mut Engine,
        board: &'a Turns<Board>,
        host: &'a mut dyn Client,
    ) -> Self {
        let watch = Watch { number, board, host, is_own_engine: true, clock: 0, slice_start: 0 };
        Self {
            engine,
            seat: Seat::new(number, true),
            limits: Limits::NONE,
            next_turn: 0,
            planner: None,
            watch,
        }
    }

    pub fn leading(self, planner: Planner<'a>, limits: Limits, has_helpers: bool) -> Self {
        let has_company = has_helpers || self.watch.host.has_other_teams();
        Self { seat: Seat::new(0, has_company), limits, planner: Some(planner), ..self }
    }

    /// Works until the call has a verdict, is stopped, or reaches its limits. Tells whether it was the limits.
    pub fn work(mut self) -> bool {
        let mut job = self.plan().and_then(|()| self.report(|_, _| ()));
        while let Some(current) = job {
            job = self
                .do_job(current)
                .filter(|_| !self.watch.host.should_stop(0))
                .filter(|_| self.plan().is_some());
        }
        self.limits.are_reached(self.engine)
    }

    /// Works on a job until the next turn, reports it, and gives the next job.
    fn do_job(&mut self, mut job: Job) -> Option<Job> {
        let slice = self.engine.options().slice_ticks;
        let watch = &mut self.watch;
        watch.board.promise(watch.number, watch.clock + slice);
        watch.is_own_engine = matches!(job, Job::Whole);
        watch.slice_start = u64::MAX;
        let (ticks, conflicts) = match &mut job {
            Job::Side(side) => side.run(watch, slice),
            Job::Part(part) => part.run(watch, slice),
            Job::Rest => {
                std::thread::sleep(std::time::Duration::from_millis(10));
                return self.report(|_, _| ());
            }
            Job::Whole => return self.search_whole(slice),
        };
        watch.clock += ticks.max(slice);
        watch.host.progress(self.engine.core());
        self.limits = Limits {
            ticks: self.limits.ticks.saturating_sub(ticks),
            conflicts: self.limits.conflicts.saturating_sub(conflicts),
        };
        self.report(|board, own| board.finish_split(job, ticks, own))
    }

    /// Searches on the worker's own engine until its next turn is due, and reports.
    fn search_whole(&mut self, slice: u64) -> Option<Job> {
        let (number, watch) = (self.watch.number, &mut self.watch);
        let start = self.engine.statistics().ticks;
        watch.board.promise(number, self.next_turn);
        let outcome = loop {
            let (ticks, heuristics) =
                (self.engine.statistics().ticks, heuristic_ticks(self.engine.statistics()));
            watch.slice_start = u64::MAX;
            let outcome = self.seat.run(self.engine, watch, self.limits.within(self.engine, slice));
            let stats = self.engine.statistics();
            watch.clock += (stats.ticks - ticks).max(slice) + (heuristic_ticks(stats) - heuristics);
            if outcome != Outcome::Paused
                || watch.clock >= self.next_turn
                || self.limits.are_reached(self.engine)
            {
                break outcome;
            }
        };
        watch.clock = watch.clock.max(self.next_turn);
        let ticks = self.engine.statistics().ticks - start;
        self.report(|board, _| {
            board.finish_whole(ticks);
            if let Outcome::Satisfiable | Outcome::Unsatisfiable = outcome {
                board.verdict.get_or_insert(Verdict::Worker {
                    number,
                    is_satisfiable: outcome == Outcome::Satisfiable,
                });
            }
        })
    }

    fn report(&mut self, news: impl FnOnce(&mut Board, &mut Engine)) -> Option<Job> {
        let mut turn = self.watch.take_turn()?;
        let board = turn.shared();
        news(board, self.engine);
        self.seat.hand_in(&mut board.exchange);
        self.watch.host.visit(board, self.engine);
        if board.verdict.is_some() || self.limits.are_reached(self.engine) {
            turn.end();
            return None;
        }
        let next = board.next_job(self.watch.number);
        self.planner.iter_mut().for_each(|planner| planner.note_search(board.whole_ticks));
        if let Job::Whole = next {
            self.seat.visit(&mut board.exchange);
            if self.watch.board.is_ordered {
                let slice = self.engine.options().slice_ticks;
                self.next_turn = board.next_turn(self.watch.number, self.watch.clock, slice);
            }
        }
        Some(next)
    }

    /// `None` if the call ended meanwhile.
    fn plan(&mut self) -> Option<()> {
        let Self { planner, engine, watch, .. } = self;
        let Some(planner) = planner else { return Some(()) };
        let Some(cost) = planner.cost_if_due(engine) else { return Some(()) };
        watch.clock += cost;
        watch.board.promise(watch.number, watch.clock);
        if let Some(split) =
            planner.plan(engine, &mut || watch.board.is_cancelled() || watch.host.should_stop(0))
        {
            watch.take_turn()?.shared().begin(split);
        }
        Some(())
    }
}

/// Ticks leave out the heuristics, whose cost differs between the modes that workers are in.
fn heuristic_ticks(stats: &Statistics) -> u64 {
    const TICKS_PER_CONFLICT: u64 = 100;
    const TICKS_PER_DECISION: u64 = 8;
    TICKS_PER_CONFLICT * stats.conflicts + TICKS_PER_DECISION * stats.decisions + stats.learned_literals
}

impl<'a> Watch<'a> {
    fn take_turn(&mut self) -> Option<Turn<'a, Board>> {
        self.board.take(self.number, self.clock, &mut || self.host.should_stop(0))
    }
}

impl Host for Watch<'_> {
    fn should_stop(&mut self, ticks: u64) -> bool {
        // A long pass cannot be paused, but the others need not wait for its end.
        if ticks > 0 {
            self.slice_start = self.slice_start.min(ticks);
            self.board.promise(self.number, self.clock + (ticks - self.slice_start));
        }
        self.board.is_cancelled() || self.host.should_stop(ticks)
    }

    fn learned(&mut self, clause: &[Ext], glue: u32) {
        if self.is_own_engine {
            self.host.learned(clause, glue);
        }
    }

    fn found_equal(&mut self, a: Ext, b: Ext) {
        self.host.found_equal(a, b);
    }

    fn progress(&mut self, core: &Core) {
        if self.is_own_engine {
            self.host.progress(core);
        }
    }
}
