//! The caller's engine with its helpers: from a call's first ticks alone to its answer.

use super::Client;
use super::cases::{Cases, Ending};
use super::hybrid::adopt;
use super::lock::TurnLock;
use super::planner::Planner;
use super::port::finding_of;
use super::renewal::Renewal;
use super::scheduler::{Scheduler, Winner};
use super::worker::Worker;
use crate::engine::{Engine, Limits, Outcome};
use crate::formula::{ClauseSet, Ext};
use crate::partition::Partition;
use crate::proof::Step;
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
    cases: Cases,
}

impl Portfolio {
    /// Notes a clause, or a fact, that is in the proof and is about to be added to `engine`.
    #[inline]
    pub fn note(&mut self, engine: &mut Engine, lits: &[Ext], is_fact: bool) {
        if let [unit] = *lits {
            self.cases.note_unit(unit);
        }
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
        *self = Self { cases: std::mem::take(&mut self.cases), ..Self::default() };
    }

    /// Runs the call that `engine` has started. Whoever finds the answer, `engine` holds it afterwards.
    #[inline]
    pub fn search(
        &mut self,
        engine: &mut Engine,
        host: &mut dyn Client,
        limits: Limits,
        given: Option<&Partition>,
    ) -> Outcome {
        self.cases.leave_scopes(engine);
        let (start, delay) = (engine.statistics().ticks, engine.options().parallel_delay);
        let mut alone = match given {
            _ if !engine.can_be_helped() => return engine.search(host, limits),
            Some(_) => 0,
            // Cases and helpers that an earlier call has left cost little to wake.
            None if self.cases.record().is_warm || self.has_current_helpers(engine) => delay / 16,
            // Copying a large formula must be earned too.
            None => delay + delay.min(20) * engine.core().size(),
        };
        if let Some(outcome) = given.is_none().then(|| search_alone(engine, host, limits, alone)).flatten() {
            return outcome;
        }
        loop {
            let planner = Planner::new(engine, given, engine.statistics().ticks - start);
            let outcome = self.search_together(planner.with_cases(self.cases.record()), engine, host, limits);
            // The others' model was of no use, most likely because the propagator refused it. So they get
            // fresh copies with its clauses, once the search has gone on alone for as long again.
            alone = alone.max(engine.statistics().ticks - start).max(engine.options().slice_ticks);
            if let Some(outcome) = outcome.or_else(|| search_alone(engine, host, limits, alone)) {
                return outcome;
            }
            self.dismiss_helpers();
        }
    }

    fn has_current_helpers(&self, engine: &Engine) -> bool {
        self.helpers.iter().flatten().any(|helper| helper.edition() == engine.edition())
    }

    /// The same with all helpers from the start. `None` if `engine` could not confirm what they found.
    pub fn search_together(
        &mut self,
        mut planner: Planner,
        engine: &mut Engine,
        host: &mut dyn Client,
        limits: Limits,
    ) -> Option<Outcome> {
        let usable = if engine.options().threads == 1 { 1 } else { usable_cores() };
        self.prepare_helpers(engine, host, engine.options().threads_on(|| usable));
        let (ports, workers) = (1 + self.helpers.len(), 1 + self.helpers.iter().flatten().count());
        let is_ordered = engine.options().deterministic && workers > 1;
        // Deterministic runs must not depend on the machine.
        let mut scheduler =
            Scheduler::new(ports, workers, if is_ordered { workers } else { usable }, planner.is_forced);
        scheduler.cases = std::mem::take(&mut self.cases);
        let mut lock = TurnLock::new(scheduler, is_ordered.then_some(ports));
        if is_ordered && workers <= usable {
            lock.yields = YIELDS_BEFORE_SLEEP;
        }
        planner.set_ports(ports);
        let pool = Pool::new(ports - 1);
        let threads = Abandonable::new(if pool.is_some() { ports - 1 } else { 0 });
        let present = (1..ports).filter(|number| self.helpers[number - 1].is_some());
        let renewal = Renewal::new(present.collect(), engine);
        let spare_core = (workers > 1).then(SpareCore::occupied);
        let lead = || {
            let ends_the_call = EndsTheCall(&lock);
            (1..ports).filter(|_| pool.is_none()).for_each(|absent| lock.promise(absent, u64::MAX));
            let has_reached_limits = Worker::helper(0, engine, &lock, host, spare_core.as_ref())
                .leading(planner, limits, renewal)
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
        scheduler.add_statistics(engine.core_mut().stats_mut());
        self.cases = scheduler.cases;
        let refutation = self.cases.take_refutation();
        let winner = scheduler.winner.take().or(refutation.map(Winner::Case));
        let ending = match winner {
            Some(Winner::Case(_)) => Ending::Won,
            Some(_) => Ending::Lost,
            None => Ending::Interrupted,
        };
        let outcome = match winner {
            Some(winner) => self.confirm(winner, engine, host),
            None if has_reached_limits => Some(Outcome::Paused),
            None => host.should_stop(0).then_some(Outcome::Stopped),
        };
        self.cases.end_call(ending, engine.core_mut().stats_mut());
        outcome
    }

    fn confirm(&mut self, winner: Winner, engine: &mut Engine, host: &mut dyn Client) -> Option<Outcome> {
        let finding = match winner {
            Winner::Worker { number: 0, outcome } => return Some(outcome),
            Winner::Worker { number, outcome } => {
                finding_of(self.helpers[number - 1].as_mut()?, outcome, &engine.open_caller_variables())?
            }
            Winner::Split(finding) | Winner::Case(finding) | Winner::Structure(_, finding) => finding,
        };
        adopt(engine, host, finding)
    }

    fn prepare_helpers(&mut self, engine: &mut Engine, host: &mut dyn Client, threads: usize) {
        // Under a memory limit, each helper's copy and its growth must fit.
        let affordable = match engine.options().memory << 20 {
            0 => usize::MAX,
            bytes => (bytes as usize / (4 * engine.instance.bytes())).max(1),
        };
        let wanted = threads.min(affordable) - 1;
        self.helpers.retain(|slot| slot.is_some() || !self.has_abandoned_helpers);
        self.helpers.retain(|slot| slot.as_ref().is_none_or(|helper| helper.edition() == engine.edition()));
        self.helpers.truncate(wanted);
        engine.core_mut().log_mut().flush();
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
            self.helpers.push(unless_exhausted(|| engine.fork_helper(number)));
        }
        for helper in self.helpers.iter_mut().flatten() {
            helper.core_mut().options_mut().memory = engine.options().memory.div_ceil(wanted as u64 + 1);
        }
    }
}

/// `None` once the search has had `ticks` and the call is still open.
///
/// Where other threads could work meanwhile, passes count too, if this call's own search has led to them.
/// A call is not hard for running a pass that earlier calls have earned.
#[inline]
fn search_alone(engine: &mut Engine, host: &mut dyn Client, limits: Limits, ticks: u64) -> Option<Outcome> {
    let (start, search_start) = (engine.statistics().ticks, engine.core().search_ticks());
    let mut slice = ticks;
    loop {
        let outcome = engine.search(host, limits.within(engine, slice));
        if outcome != Outcome::Paused || limits.are_reached(engine) {
            return Some(outcome);
        }
        let searched = engine.core().search_ticks() - search_start;
        let is_long = engine.statistics().ticks - start >= ticks && searched >= ticks / 16;
        if searched >= ticks || (is_long && engine.options().threads_on(usable_cores) > 1) {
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
