//! The loop of one thread.

use super::board::{Board, Job, Verdict};
use super::planner;
use super::seat::Seat;
use super::turns::Turns;
use crate::cdcl::Core;
use crate::engine::{Engine, Host, Limits, Outcome};
use crate::formula::Ext;

pub struct Worker<'a> {
    pub number: usize,
    pub engine: &'a mut Engine,
    pub board: &'a Turns<Board>,
    pub seat: Seat,
    /// The caller, for the worker on the calling thread.
    pub host: &'a mut dyn Host,
    pub limits: Limits,
    /// The engine's ticks at the start of the call, while this worker has yet to look for a cut.
    pub plans_from: Option<u64>,
}

impl Worker<'_> {
    /// Works until the call has a verdict, is stopped, or reaches its limits. Tells whether it was the limits.
    pub fn work(mut self) -> bool {
        self.plan_if_due();
        let mut job = self.board.take().map(|mut board| board.next_job());
        while let Some(current) = job {
            job = self.do_job(current).filter(|_| !self.host.should_stop() && !self.limits.are_reached(self.engine));
            self.plan_if_due();
        }
        self.limits.are_reached(self.engine)
    }

    /// Runs one slice, reports it, and gives the next job.
    fn do_job(&mut self, job: Job) -> Option<Job> {
        let slice = self.engine.options().slice;
        let mut board = match job {
            Job::Whole => {
                let before = self.engine.statistics().ticks;
                let mut host = Watchful { board: self.board, host: self.host, listens: true };
                let outcome = self.seat.run(self.engine, &mut host, self.limits.within(self.engine, slice));
                let mut board = self.board.take()?;
                board.finish_whole(self.engine.statistics().ticks - before);
                if let Outcome::Satisfiable | Outcome::Unsatisfiable = outcome {
                    board.verdict.get_or_insert(Verdict::Worker { number: self.number, is_satisfiable: outcome == Outcome::Satisfiable });
                }
                board
            }
            Job::Side(mut job) => {
                job.run(&mut Watchful { board: self.board, host: self.host, listens: false }, slice);
                self.limits.ticks = self.limits.ticks.saturating_sub(job.ticks);
                self.limits.conflicts = self.limits.conflicts.saturating_sub(job.conflicts);
                self.host.progress(self.engine.core());
                let mut board = self.board.take()?;
                board.finish_side(job);
                board
            }
        };
        if board.verdict.is_some() {
            self.board.end();
            return None;
        }
        let next = board.next_job();
        if let Job::Whole = next {
            self.seat.visit(&mut board.exchange);
        }
        Some(next)
    }

    fn plan_if_due(&mut self) {
        let Some(start) = self.plans_from.filter(|_| !self.board.is_over()) else { return };
        if planner::cut_search_delay(self.engine).is_some_and(|delay| self.engine.statistics().ticks - start >= delay) {
            self.plans_from = None;
            let sides = planner::plan_sides(self.engine, &mut || self.board.is_over() || self.host.should_stop());
            if let Some(mut board) = self.board.take() {
                board.sides = sides;
            }
        }
    }
}

/// Stops a slice when the call is over. Passes on the rest only if it `listens`, as a side's clauses and
/// counts are not the caller's.
struct Watchful<'a> {
    board: &'a Turns<Board>,
    host: &'a mut dyn Host,
    listens: bool,
}

impl Host for Watchful<'_> {
    fn should_stop(&mut self) -> bool {
        self.board.is_over() || self.host.should_stop()
    }

    fn learned(&mut self, clause: &[Ext], glue: u32) {
        if self.listens {
            self.host.learned(clause, glue);
        }
    }

    fn found_equal(&mut self, a: Ext, b: Ext) {
        self.host.found_equal(a, b);
    }

    fn progress(&mut self, core: &Core) {
        if self.listens {
            self.host.progress(core);
        }
    }
}
