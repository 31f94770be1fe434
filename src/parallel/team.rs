//! The caller's engine with its helpers: from a call's first ticks alone to its verdict.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::board::{Board, Verdict};
use super::pool;
use super::seat::Seat;
use super::sides::Finding;
use super::turns::Turns;
use super::worker::Worker;
use crate::engine::{Engine, Host, Limits, Outcome};
use crate::formula::{ClauseSet, Ext};
use crate::options::Strategy;
use crate::proof::Step;
use crate::support::{Exhausted, List};

const MAX_DEFAULT_THREADS: usize = 8;

/// The helpers' engines outlive a call, and the next hard call hands them only what has changed.
#[derive(Default)]
pub struct Team {
    /// `None` where a helper ran out of memory. It is not replaced.
    helpers: Vec<Option<Engine>>,
    /// The clauses that the helpers lack, and which of them stand for a fact on their two literals.
    backlog: ClauseSet<Ext>,
    is_fact: List<bool>,
    usable_cores: Option<usize>,
}

impl Team {
    /// Notes a clause, or a fact, that is in the proof and is about to be added to `engine`.
    #[inline]
    pub fn note(&mut self, engine: &mut Engine, lits: &[Ext], is_fact: bool) {
        if self.helpers.is_empty() {
            return;
        }
        if self.backlog.len() as u64 > 2 * engine.core().size() + 1000 {
            // Fresh copies are cheaper by now.
            return self.dismiss();
        }
        if !is_fact {
            // The engine may delete its own copy before the helpers have made theirs.
            engine.log(Step::Add, lits);
        }
        self.backlog.push(lits.iter().copied());
        self.is_fact.push(is_fact);
    }

    pub fn dismiss(&mut self) {
        *self = Self { usable_cores: self.usable_cores, ..Self::default() };
    }

    /// Runs the call that `engine` has started. Whoever finds the answer, `engine` holds it afterwards.
    #[inline]
    pub fn search(&mut self, engine: &mut Engine, host: &mut dyn Host, limits: Limits) -> Outcome {
        let start = engine.statistics().ticks;
        let delay = engine.options().parallel_delay;
        // Copying a large formula must be earned too.
        let alone = if engine.can_be_helped() { delay + delay.min(20) * engine.core().size() } else { u64::MAX };
        match engine.search(host, limits.within(engine, alone)) {
            Outcome::Paused if !limits.are_reached(engine) => self.search_together(engine, host, limits, start),
            outcome => outcome,
        }
    }

    fn search_together(&mut self, engine: &mut Engine, host: &mut dyn Host, limits: Limits, start: u64) -> Outcome {
        self.prepare_helpers(engine, host);
        let workers = 1 + self.helpers.iter().flatten().count();
        let is_split_forced = engine.options().strategy != Strategy::Auto;
        let board = Turns::new(Board::new(workers, is_split_forced));
        let helpers = self.helpers.iter_mut().zip(1..).filter(|(slot, _)| slot.is_some());
        let helpers = helpers.map(|(slot, number)| Box::new({
            let board = &board;
            move || help(slot, number, board)
        }) as _);
        let has_reached_limits = pool::alongside(helpers.collect(), || {
            let _ends_the_call = Ending(&board);
            let seat = Seat::new(0, workers > 1);
            Worker { number: 0, engine, board: &board, seat, host, limits, plans_from: Some(start) }.work()
        });

        let board = board.into_inner();
        board.add_statistics(&mut engine.core_mut().stats);
        let finding = match board.verdict {
            Some(Verdict::Worker { number: 0, is_satisfiable: true }) => return Outcome::Satisfiable,
            Some(Verdict::Worker { number: 0, is_satisfiable: false }) => return Outcome::Unsatisfiable,
            Some(Verdict::Worker { number, is_satisfiable }) => {
                let helper = self.helpers[number - 1].as_mut().expect("a helper with a verdict has not retired");
                match is_satisfiable {
                    true => Finding::Model(helper.model_of(&engine.open_caller_variables())),
                    false => Finding::Refutation(helper.negated_core()),
                }
            }
            Some(Verdict::Sides(finding)) => finding,
            // Either the call is at its end, or a helper broke the board and the search goes on alone.
            None if has_reached_limits => return Outcome::Paused,
            None => return engine.search(host, limits),
        };
        match finding {
            Finding::Model(model) => engine.conclude(&model),
            Finding::Refutation(clause) => {
                engine.add_learned(&clause, 1);
                engine.conclude(&[])
            }
        }
    }

    fn prepare_helpers(&mut self, engine: &mut Engine, host: &mut dyn Host) {
        let threads = match engine.options().threads as usize {
            0 => *self.usable_cores.get_or_insert_with(|| std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_DEFAULT_THREADS))),
            threads => threads,
        };
        // Under a memory limit, each helper's copy and its growth must fit.
        let affordable = match engine.options().memory << 20 {
            0 => usize::MAX,
            bytes => (bytes as usize / (4 * engine.instance.bytes())).max(1),
        };
        let wanted = threads.min(affordable) - 1;
        self.helpers.truncate(wanted);
        engine.core_mut().log.flush();
        let (backlog, is_fact) = (std::mem::take(&mut self.backlog), std::mem::take(&mut self.is_fact));
        for (slot, number) in self.helpers.iter_mut().zip(1..) {
            or_retire(slot, |helper| {
                helper.take_options_of(engine, number);
                for (lits, &is_fact) in backlog.iter().zip(&is_fact) {
                    if is_fact {
                        helper.add_fact(lits[0], lits[1]);
                    } else {
                        helper.log(Step::Add, lits);
                        helper.add_clause(lits);
                    }
                }
                helper.start(engine.assumptions(), None);
            });
        }
        while self.helpers.len() < wanted && !host.should_stop() {
            let number = self.helpers.len() + 1;
            self.helpers.push(unless_exhausted(|| engine.fork(number)));
        }
        for helper in self.helpers.iter_mut().flatten() {
            helper.core_mut().options.memory = engine.options().memory.div_ceil(wanted as u64 + 1);
        }
    }
}

fn help(slot: &mut Option<Engine>, number: usize, board: &Turns<Board>) {
    or_retire(slot, |engine| {
        let seat = Seat::new(number, true);
        Worker { number, engine, board, seat, host: &mut (), limits: Limits::NONE, plans_from: None }.work();
    });
}

/// Runs `work` on a helper, and drops the helper if that runs out of memory.
fn or_retire(slot: &mut Option<Engine>, work: impl FnOnce(&mut Engine)) {
    if slot.as_mut().and_then(|engine| unless_exhausted(|| work(engine))).is_none() {
        *slot = None;
    }
}

fn unless_exhausted<T>(work: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<Exhausted>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// Ends the call when the calling thread leaves it, by return or by panic.
struct Ending<'a>(&'a Turns<Board>);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.end();
    }
}
