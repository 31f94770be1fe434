//! The caller's engine with its helpers: from a call's first ticks alone to its answer.

use super::Client;
use super::lock::TurnLock;
use super::openings::{Openings, Unopened, all_strategies};
use super::renewal::Renewal;
use super::scheduler::{Scheduler, Winner};
use super::worker::Worker;
use crate::engine::{Engine, Outcome, Role, Work};
use crate::formula::{ClauseSet, Ext};
use crate::partition::Partition;
use crate::proof::Step;
use crate::schedule::TaskKind;
use crate::strategies::{Ending, OPENERS, Setting, Task, adopt, counts_of, finding_of};
use crate::support::{Abandonable, List, Pool, SpareCore, unless_exhausted, usable_cores};

/// For a worker that waits for its turn and has a core to itself.
const YIELDS_BEFORE_SLEEP: u64 = 20_000;

/// The helpers' engines outlive a call, and the next hard call hands them only what has changed.
#[derive(Default)]
pub struct Portfolio {
    /// `None` where a helper ran out of memory. It is not replaced.
    helpers: List<Option<Engine>>,
    /// Whether there are also gaps where a stopped call did not wait for a helper. Those are filled.
    has_abandoned_helpers: bool,
    /// The clauses that the helpers lack, and which of them stand for a fact on their two literals.
    backlog: ClauseSet<Ext>,
    is_fact: List<bool>,
    /// Tasks that have outlived their call.
    kept: List<Box<dyn Task>>,
    /// What the last call had yet to open, if it ended without an answer while workers were at it.
    unopened: Option<List<Unopened>>,
}

impl Portfolio {
    /// Notes a clause, or a fact, that is in the proof and is about to be added to `engine`.
    #[inline(always)]
    pub fn note(&mut self, engine: &mut Engine, lits: &[Ext], is_fact: bool) {
        if !(self.kept.is_empty() && self.helpers.is_empty()) {
            self.pass_on(engine, lits, is_fact);
        }
    }

    fn pass_on(&mut self, engine: &mut Engine, lits: &[Ext], is_fact: bool) {
        self.kept.retain_mut(|task| task.note_clause(lits));
        if self.helpers.is_empty() {
            return;
        }
        if self.backlog.len() as u64 > 2 * engine.core().size() + 1000 {
            // Fresh copies are cheaper by now.
            return self.dismiss_helpers();
        }
        if !is_fact {
            // The engine may delete its own copy before the helpers have made theirs.
            engine.log(Step::Add, lits);
        }
        self.backlog.push(lits.iter().copied());
        self.is_fact.push(is_fact);
    }

    pub fn dismiss(&mut self) {
        *self = Self::default();
    }

    fn dismiss_helpers(&mut self) {
        *self = Self { kept: std::mem::take(&mut self.kept), ..Self::default() };
    }

    /// Runs the call that `engine` has started, which `resumes` the last or not. Whoever finds the answer, `engine`
    /// holds it afterwards.
    #[inline]
    pub fn search(
        &mut self,
        engine: &mut Engine,
        host: &mut dyn Client,
        limits: Work,
        given: Option<&Partition>,
        resumes: bool,
    ) -> Outcome {
        /// A large formula must earn its copies too, with so many ticks for each clause.
        const TICKS_PER_CLAUSE_ALONE: u64 = 20;
        let resumes = resumes && given.is_none();
        self.kept.retain_mut(|task| task.begin_call(engine, resumes));
        let mut unopened = self.unopened.take().filter(|_| resumes);
        let (start, delay) = (engine.statistics().ticks, engine.options().parallel_delay);
        let mut alone = match given {
            _ if engine.is_confined() => return engine.search(host, limits),
            Some(_) => 0,
            // Tasks and helpers that an earlier call has left cost little to wake.
            None if !self.kept.is_empty() || self.has_current_helpers(engine) => delay / 16,
            None => delay + delay.min(TICKS_PER_CLAUSE_ALONE) * engine.core().size(),
        };
        if given.is_none()
            && unopened.is_none()
            && let Some(outcome) =
                search_alone(engine, host, limits, alone.saturating_sub(engine.call_ticks()))
        {
            return outcome;
        }
        loop {
            let outcome = self.search_together(
                unopened.take().unwrap_or_else(all_strategies),
                given,
                engine,
                host,
                limits,
            );
            // A propagator has yet to see the others' model. If it refuses that, they get fresh copies with its
            // clauses, once the search has gone on alone for as long again.
            alone = alone.max(engine.statistics().ticks - start).max(engine.options().slice_ticks);
            let outcome = outcome.or_else(|| search_alone(engine, host, limits, alone));
            if engine.can_fork_theory() {
                // The caller may change its theory between solves, so no fork outlives one.
                self.dismiss();
            }
            if let Some(outcome) = outcome {
                return outcome;
            }
            self.dismiss_helpers();
        }
    }

    fn has_current_helpers(&self, engine: &Engine) -> bool {
        self.helpers.iter().flatten().any(|helper| helper.edition() == engine.edition())
    }

    /// The same with all helpers from the start, for a client that begins the tasks itself.
    /// `None` if `engine` could not confirm what they found.
    pub fn search_for(&mut self, client: &mut dyn Client, engine: &mut Engine) -> Option<Outcome> {
        let outcome = self.search_together(List::new(), None, engine, client, Work::UNLIMITED);
        self.kept.clear();
        outcome
    }

    fn search_together(
        &mut self,
        unopened: List<Unopened>,
        given: Option<&Partition>,
        engine: &mut Engine,
        host: &mut dyn Client,
        limits: Work,
    ) -> Option<Outcome> {
        let usable = if engine.options().threads == 1 { 1 } else { usable_cores() };
        self.prepare_helpers(engine, host, engine.options().threads_on(|| usable));
        let (ports, workers) = (1 + self.helpers.len(), 1 + self.helpers.iter().flatten().count());
        let is_ordered = engine.options().deterministic && workers > 1;
        // Deterministic runs must not depend on the machine.
        let mut scheduler = Scheduler::new(ports, workers, if is_ordered { workers } else { usable }, engine);
        // Cases must hear the news before they go on, which is what opening them does.
        let (dormant, running) =
            std::mem::take(&mut self.kept).into_iter().partition(|task| task.kind() == TaskKind::Cases);
        List::into_iter(running).for_each(|task| scheduler.spawn(task));
        let mut openings =
            Openings { unopened, setting: Setting { given, ports, dormant, ..Setting::default() } };
        let mut lock = TurnLock::new(scheduler, is_ordered.then_some(ports));
        if is_ordered && workers <= usable {
            lock.yields = YIELDS_BEFORE_SLEEP;
        }
        let pool = Pool::new(ports - 1);
        let threads = Abandonable::new(if pool.is_some() { ports - 1 } else { 0 });
        let present = (1..ports).filter(|number| self.helpers[number - 1].is_some());
        let renewal = Renewal::new(present.collect(), engine);
        let spare_core = (workers > 1).then(SpareCore::occupied);
        let lead = || {
            let ends_the_call = EndsTheCall(&lock);
            (1..ports).filter(|_| pool.is_none()).for_each(|absent| lock.promise(absent, u64::MAX));
            let has_reached_limits = Worker::helper(0, engine, &lock, host, spare_core.as_ref())
                .leading(&mut openings, limits, renewal)
                .work();
            drop(ends_the_call);
            (has_reached_limits, threads.wait_unless(|| host.should_stop(0)))
        };
        let helpers = self.helpers.iter_mut().zip(1..).map(|(slot, number)| {
            let (lock, threads, spare_core) = (&lock, &threads, spare_core.as_ref());
            move || help(slot, number, lock, threads, spare_core)
        });
        let (has_reached_limits, has_waited) = match &pool {
            Some(pool) => pool.alongside(helpers, lead),
            None => lead(),
        };
        drop(pool);
        self.has_abandoned_helpers = !has_waited;

        let mut scheduler = lock.into_inner();
        let winner = self.wind_up(&mut scheduler, openings, engine);
        match winner {
            Some(winner) => self.confirm(winner, engine, host),
            None if has_reached_limits => Some(Outcome::Paused),
            None => host.should_stop(0).then_some(Outcome::Stopped),
        }
    }

    /// Tells the tasks and the ledger how the call has ended, and keeps what the next may use.
    fn wind_up(
        &mut self,
        scheduler: &mut Scheduler,
        mut openings: Openings,
        engine: &mut Engine,
    ) -> Option<Winner> {
        for index in 0..scheduler.tasks.len() {
            let task = &mut scheduler.tasks[index].1;
            let (kind, answer) = (task.kind(), task.last_word());
            scheduler.declare_winner(kind, answer);
        }
        let Scheduler { winner, tasks, ledger, counts, workers, .. } = scheduler;
        let ending_for = |kind| match &*winner {
            Some(Winner::Task(victor, _)) if *victor == kind => Ending::Won,
            Some(_) => Ending::Lost,
            None => Ending::Interrupted,
        };
        for kind in OPENERS.iter().map(|opener| opener.kind) {
            match ending_for(kind) {
                Ending::Won => {
                    ledger.note_victory(kind);
                    *counts_of(kind, counts)[1] += 1;
                }
                Ending::Lost => {
                    ledger.note_defeat(kind, ledger.profile(kind).ticks - engine.ledger().profile(kind).ticks)
                }
                Ending::Interrupted => {}
            }
            engine.current_ledger().0.take_account(kind, ledger);
        }
        self.kept = std::mem::take(&mut openings.setting.dormant);
        for (_, mut task) in std::mem::take(tasks) {
            let kind = task.kind();
            // The caller's own parts are for one call.
            let is_kept = task.end_call(ending_for(kind), counts) && openings.setting.given.is_none();
            if !is_kept || kind == TaskKind::Cases {
                openings.restore(kind);
            }
            self.kept.extend(is_kept.then_some(task));
        }
        self.unopened = (winner.is_none() && openings.setting.given.is_none()).then_some(openings.unopened);
        counts.parallel_calls += u64::from(*workers > 1);
        counts.helper_answers += u64::from(matches!(winner, Some(Winner::Worker { number: 1.., .. })));
        engine.stats_mut().add(counts);
        winner.take()
    }

    fn confirm(&mut self, winner: Winner, engine: &mut Engine, host: &mut dyn Client) -> Option<Outcome> {
        let finding = match winner {
            Winner::Worker { number: 0, outcome } => return Some(outcome),
            Winner::Worker { number, outcome } => {
                finding_of(self.helpers[number - 1].as_mut()?, outcome, &engine.open_caller_variables())?
            }
            Winner::Task(_, finding) => finding,
        };
        adopt(engine, host, finding)
    }

    fn prepare_helpers(&mut self, engine: &mut Engine, host: &mut dyn Client, threads: usize) {
        // Under a memory limit, each helper's copy and its growth must fit.
        let affordable = match engine.options().memory << 20 {
            0 => usize::MAX,
            bytes => (bytes as usize / (4 * engine.bytes())).max(1),
        };
        let wanted = threads.min(affordable) - 1;
        self.helpers.retain(|slot| slot.is_some() || !self.has_abandoned_helpers);
        self.helpers.retain(|slot| slot.as_ref().is_none_or(|helper| helper.edition() == engine.edition()));
        self.helpers.truncate(wanted);
        engine.log_mut().flush();
        let (backlog, is_fact) = (std::mem::take(&mut self.backlog), std::mem::take(&mut self.is_fact));
        for (slot, number) in self.helpers.iter_mut().zip(1..) {
            or_retire(slot, |helper| {
                helper.vary_options(engine.options(), number);
                for (lits, &is_fact) in backlog.iter().zip(&is_fact) {
                    if is_fact {
                        helper.add_fact(lits[0], lits[1]);
                    } else {
                        helper.add_derived(lits);
                    }
                }
                helper.copy_phases(engine);
                helper.start(engine.assumptions(), None);
            });
        }
        while self.helpers.len() < wanted && !host.should_stop(0) {
            let number = self.helpers.len() + 1;
            self.helpers.push(unless_exhausted(|| engine.fork(Role::Helper(number))));
        }
        for helper in self.helpers.iter_mut().flatten() {
            helper.set_memory_limit(engine.options().memory.div_ceil(wanted as u64 + 1));
        }
    }
}

/// `None` once the search has had `ticks` and the call is still open.
///
/// Passes count too, if this call's own search has led to them.
/// A call is not hard for running a pass that earlier calls have earned.
#[inline]
fn search_alone(engine: &mut Engine, host: &mut dyn Client, limits: Work, ticks: u64) -> Option<Outcome> {
    let (start, search_start) = (engine.statistics().ticks, engine.core().search_ticks());
    let mut slice = ticks;
    loop {
        let outcome = engine.search(host, limits.within(engine.statistics(), slice));
        if outcome != Outcome::Paused || limits.is_reached(engine.statistics()) {
            return Some(outcome);
        }
        let searched = engine.core().search_ticks() - search_start;
        let is_long = engine.statistics().ticks - start >= ticks && searched >= ticks / 16;
        if searched >= ticks || is_long {
            return None;
        }
        slice = (ticks - searched).min(ticks / 16 + 1);
    }
}

/// A job that a retiring helper takes with it is never finished. Its split then stalls, and idle workers
/// search the whole formula.
fn help(
    slot: &mut Option<Engine>,
    number: usize,
    lock: &TurnLock<Scheduler>,
    threads: &Abandonable,
    spare_core: Option<&SpareCore>,
) {
    let ends_in_a_panic = EndsTheCall(lock);
    let work = |engine: &mut Engine| _ = Worker::helper(number, engine, lock, &mut (), spare_core).work();
    if !threads.run(|| or_retire(slot, work)) {
        slot.take().into_iter().for_each(Engine::discard);
    }
    lock.promise(number, u64::MAX);
    std::mem::forget(ends_in_a_panic);
}

/// Runs `work` on a helper, and drops the helper if that runs out of memory.
fn or_retire(slot: &mut Option<Engine>, work: impl FnOnce(&mut Engine)) {
    if slot.as_mut().and_then(|engine| unless_exhausted(|| work(engine))).is_none() {
        slot.take().into_iter().for_each(Engine::discard);
    }
}

/// Ends the call when dropped.
struct EndsTheCall<'a>(&'a TurnLock<Scheduler>);

impl Drop for EndsTheCall<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
