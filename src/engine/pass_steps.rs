//! What the passes do, where that takes more than one call.

use super::passes::{Occasion, PassStep};
use crate::abstraction::{self, Candidates, Sweep, congruence, substitute};
use crate::arithmetic;
use crate::cdcl::{Budget, Core, Detached, Todo, while_detached};
use crate::schedule::TaskKind;
use crate::simplify::{self, Instance};
use crate::support::{SpareCore, usable_cores};

/// The most clauses that eliminating one variable may add, once the smaller bounds are exhausted.
const MAX_ELIMINATION_BOUND: usize = 16;
/// Substitution and congruence closure are linear, and of little use half done. These only guard against surprises.
const SUBSTITUTION_TICKS_PER_CLAUSE: u64 = 20;
const CONGRUENCE_TICKS_PER_CLAUSE: u64 = 100;

/// All that a pass may touch.
pub struct Workbench<'e> {
    pub instance: &'e mut Instance,
    pub candidates: &'e mut Candidates,
    pub notes: &'e mut PassNotes,
    pub occasion: Occasion,
    /// A second core that the host lends.
    pub spare_core: Option<SpareCore>,
}

/// What passes keep from one turn to the next.
#[derive(Clone, Default)]
pub struct PassNotes {
    pub sweep: Paused<Sweep>,
    attempt: Paused<arithmetic::Attempt>,
    pub request: Option<PassRequest>,
    /// Arithmetic that has run out of ticks. The sweep asks for it again once its own merging has ended.
    postponed: Option<PassRequest>,
    /// Counts the changes that learned clauses cannot pass on to helpers: removed variables, and many new ones.
    pub edition: u64,
    elimination_bound: usize,
    has_tried_lucky_phases: bool,
    has_seen_neighbourhoods: bool,
}

/// One pass asks for another to run next.
#[derive(Clone, Copy)]
pub struct PassRequest {
    pub kind: TaskKind,
    /// The factor on its usual cost. A pass that has run out gets longer turns, in case it has to start afresh.
    pub factor: u64,
}

const FIRST_ARITHMETIC: PassRequest = PassRequest { kind: TaskKind::Arithmetic, factor: 1 };

impl PassNotes {
    /// The factor on the cost of a pass, if another has asked for it.
    pub fn requested(&self, kind: TaskKind) -> Option<u64> {
        self.request.filter(|request| request.kind == kind).map(|request| request.factor)
    }
}

/// Work that waits for its next turn. A copy of an engine leaves it to the original.
pub struct Paused<T>(pub Option<Box<T>>);

impl<T> Default for Paused<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for Paused<T> {
    fn clone(&self) -> Self {
        Self(None)
    }
}

/// The budget of a step that takes so many ticks for each clause.
pub fn linear_ticks(core: &Core, ticks_per_clause: u64) -> u64 {
    /// What a turn needs on the smallest formula.
    const LEAST_TICKS: u64 = 1000;
    (ticks_per_clause * core.size() + LEAST_TICKS) * core.options().effort / 100
}

/// Rewrites the clauses to the roots of their classes. After gates have merged, it also drops the `twins` of clauses.
pub fn substitute_roots(instance: &mut Instance, twins: bool, budget: &mut Budget) {
    let core = &instance.core;
    if budget.stop().allows_pass(core) {
        let mut own = budget.for_ticks(core, linear_ticks(core, SUBSTITUTION_TICKS_PER_CLAUSE));
        substitute(instance, twins, &mut own);
    }
}

pub fn substitute_equivalences(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    substitute_roots(it.instance, false, budget);
    PassStep::Done
}

/// They are for a formula as a whole, so they are tried once, and not under assumptions.
pub fn try_lucky_phases(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    let is_lucky = !it.notes.has_tried_lucky_phases
        && it.instance.pinned.is_empty()
        && simplify::lucky(&mut it.instance.core, budget);
    it.notes.has_tried_lucky_phases |= !budget.is_interrupted();
    it.instance.core.stats_mut().lucky_models += u64::from(is_lucky);
    if is_lucky { PassStep::Lucky } else { PassStep::Done }
}

pub fn close_congruences(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    let core = &mut it.instance.core;
    let mut own = budget.for_ticks(core, linear_ticks(core, CONGRUENCE_TICKS_PER_CLAUSE));
    if congruence(core, &mut own) > 0 {
        substitute_roots(it.instance, true, budget);
    }
    PassStep::Done
}

/// Begins a sweep or goes on with one. What it merges waits for its end, unless substituting is cheap beside it.
pub fn sweep(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    const TICKS_PER_CLAUSE_BEFORE_SUBSTITUTING: u64 = 1000;
    let (is_new, start) = (it.notes.sweep.0.is_none(), it.instance.core.stats().ticks);
    let Some(mut sweep) = it.notes.sweep.0.take().or_else(|| begin_sweep(it, budget)) else {
        return PassStep::Done;
    };
    let (circuit, lookalikes) = sweep.lookalikes();
    if is_new
        && arithmetic::is_allowed(&it.instance.core)
        && arithmetic::has_distant_lookalikes(circuit, lookalikes)
    {
        // Arithmetic goes first, since merging inside adders hides them. This turn was no waste.
        budget.extend(it.instance.core.stats().ticks - start);
        it.notes.request = it.notes.postponed.take().or(Some(FIRST_ARITHMETIC));
        it.notes.sweep.0 = Some(sweep);
        return PassStep::Paused;
    }
    let options = it.instance.core.options();
    // A limit of ticks would not bind the second thread.
    let may_borrow =
        !budget.stop().has_limit() && !options.deterministic && options.threads_on(usable_cores) > 1;
    sweep.take_turn(it.instance, it.spare_core.as_ref().filter(|_| may_borrow), budget);
    if !(sweep.wants_another_turn() && sweep.is_still_merging()) {
        it.notes.request = it.notes.postponed.take().filter(|_| !sweep.is_finished());
        it.notes.attempt.0.take_if(|_| it.notes.request.is_none());
    }
    if sweep.wants_another_turn() {
        if sweep.unsubstituted.ticks > TICKS_PER_CLAUSE_BEFORE_SUBSTITUTING * it.instance.core.size()
            && std::mem::take(&mut sweep.unsubstituted).merges > 0
        {
            substitute_roots(it.instance, true, budget);
        }
        it.notes.sweep.0 = Some(sweep);
        return PassStep::Paused;
    }
    it.candidates.refresh(it.instance);
    let has_merged = sweep.unsubstituted.merges > 0;
    sweep.end(it.instance, it.candidates);
    if has_merged {
        substitute_roots(it.instance, true, budget);
    }
    PassStep::Done
}

fn begin_sweep(it: &mut Workbench, budget: &mut Budget) -> Option<Box<Sweep>> {
    let discovers = it.instance.core.options().sweep;
    let has_candidates = it.candidates.refresh(it.instance) > 0;
    (discovers || has_candidates)
        .then(|| Sweep::begin(&mut it.instance.core, it.candidates, discovers, budget))?
        .map(Box::new)
}

pub fn equate_words(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    const RETRY_FACTOR: u64 = 4;
    const MAX_FACTOR: u64 = 256;
    let request = it.notes.request.take().unwrap_or(FIRST_ARITHMETIC);
    let before = it.instance.core.stats().words_proved;
    let is_allowed = arithmetic::is_allowed(&it.instance.core);
    let mut attempt = it.notes.attempt.0.take();
    let result =
        if is_allowed { arithmetic::equate_words(&mut attempt, it.instance, budget) } else { Ok(false) };
    let has_run_out = result.is_err();
    if let Ok(true) = result {
        it.notes.sweep.0 = None;
        return PassStep::Lucky;
    } else if it.instance.core.stats().words_proved > before {
        // The sweep begins again, and so sees what lies above the words.
        it.notes.sweep.0 = None;
        substitute_roots(it.instance, true, budget);
    } else if has_run_out && budget.is_interrupted() {
        (it.notes.request, it.notes.attempt.0) = (Some(request), attempt);
    } else if has_run_out && request.factor < MAX_FACTOR {
        it.notes.attempt.0 = attempt;
        let retry = Some(PassRequest { factor: request.factor * RETRY_FACTOR, ..request });
        *if it.notes.sweep.0.is_some() { &mut it.notes.postponed } else { &mut it.notes.request } = retry;
    }
    PassStep::Done
}

pub fn sweep_neighbourhoods(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    /// A first look must see some hundred neighbourhoods, which cost the same in any formula that has so many.
    const FIRST_LOOK: u64 = 1_000_000;
    const FIRST_LOOK_PER_CLAUSE: u64 = 100;
    /// In ticks. A flood of easy merges does not pay for a long dry spell afterwards.
    const WORTH_OF_MERGE: u64 = 120_000;
    const MOST_WORTH_SAVED: u64 = 1_000_000;
    let discovers = it.instance.core.options().neighbourhoods;
    if it.candidates.refresh(it.instance) > 0 || discovers {
        if !std::mem::replace(&mut it.notes.has_seen_neighbourhoods, true) {
            let core = &it.instance.core;
            budget.refund(
                FIRST_LOOK.min(FIRST_LOOK_PER_CLAUSE * core.size()).saturating_sub(budget.left(core)),
            );
        }
        let (start, mut own) = (it.instance.core.stats().ticks, budget.share(&it.instance.core, 100));
        let found = abstraction::sweep_neighbourhoods(it.instance, it.candidates, discovers, &mut own) as u64;
        let (has_run_out, spent) = (own.is_spent(&it.instance.core), it.instance.core.stats().ticks - start);
        if found > 0 {
            substitute_roots(it.instance, true, budget);
        }
        budget.extend((WORTH_OF_MERGE * found).min(spent + MOST_WORTH_SAVED));
        if has_run_out && WORTH_OF_MERGE * found > spent {
            // Merges lead to further ones, until elimination hides those.
            return PassStep::Paused;
        }
    }
    PassStep::Done
}

pub fn factor(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    /// With so many new variables, helpers are better off with fresh copies than without the clauses on them.
    const RENEWING_PERCENT: u64 = 1;
    let (bound, before) = (elimination_bound(it), it.instance.core.stats().factored);
    detached(it.instance, budget, |instance, budget| simplify::factor(instance, bound, budget));
    let core = &it.instance.core;
    it.notes.edition +=
        u64::from(100 * (core.stats().factored - before) > RENEWING_PERCENT * core.active_count() as u64);
    PassStep::Done
}

/// New clauses start with the variables whose removal adds none.
fn elimination_bound(it: &Workbench) -> usize {
    if it.occasion == Occasion::Growth { 0 } else { it.notes.elimination_bound }
}

pub fn eliminate(it: &mut Workbench, budget: &mut Budget) -> PassStep {
    let bound = elimination_bound(it);
    let is_exhausted = eliminate_rounds(it.instance, bound, budget);
    if it.occasion == Occasion::Growth {
        it.notes.edition += 1;
    } else if is_exhausted && bound < MAX_ELIMINATION_BOUND {
        it.notes.elimination_bound = (2 * bound).max(1);
        it.instance.core.set_todo_for_all(Todo::ELIMINATE);
    }
    PassStep::Done
}

/// Lets subsumption and elimination take turns. Tells whether no candidate is left at this bound.
fn eliminate_rounds(instance: &mut Instance, bound: usize, budget: &mut Budget) -> bool {
    const ROUNDS: usize = 3;
    detached(instance, budget, |instance, budget| {
        (0..ROUNDS).any(|_| {
            if instance.core.options().subsume {
                let mut share = budget.share(&instance.core, 50);
                simplify::subsume(&mut instance.core(), &mut share);
            }
            if !instance.core.options().eliminate || budget.is_spent(&instance.core) {
                return false;
            }
            instance.collect_garbage();
            simplify::eliminate(instance, bound, budget);
            if budget.is_interrupted() {
                return false;
            }
            instance.remove_root_values();
            !simplify::has_candidates(instance)
        })
    })
    .unwrap_or(false)
}

/// Runs `pass` on detached clauses that hold no root values.
pub fn detached<T>(
    instance: &mut Instance,
    budget: &mut Budget,
    pass: impl FnOnce(&mut Detached<Instance>, &mut Budget) -> T,
) -> Option<T> {
    while_detached(instance, budget, |instance, budget| {
        instance.remove_root_values();
        pass(instance, budget)
    })
}
