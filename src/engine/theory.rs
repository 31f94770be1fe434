//! The steps that an external propagator adds to the search loop.

use super::forks::Route;
use super::observers::Observers;
use super::propagator::{Breach, TheoryRequest};
use super::{Context, Engine, Host, Propagator};
use crate::abstraction::merge_fact;
use crate::cdcl::{Conflict, Core, Kind, Reason};
use crate::formula::{Ext, Hint, Lit, VarTable};
use crate::proof::Step;
use crate::support::List;

#[derive(Default)]
pub struct Theory {
    pub(super) observers: Observers,
    pub(super) context: Context,
    pub(super) can_fork: bool,
    pub(super) route: Route,
    /// The literals that it has implied, and the hints that it has given.
    pub(super) consequences: u64,
    /// Whether levels have been opened behind its back, so that the search must start from the root.
    pub(super) has_missed_levels: bool,
    /// For a variable with a lazy reason, the literal that the propagator gave.
    propagated: VarTable<i32>,
    is_wanted: VarTable<bool>,
    /// The literals that the propagator had been told of when the search last started over.
    told_at_restart: u64,
}

/// A guess at what a theory does with each literal that it is told of.
const TICKS_PER_TOLD_LITERAL: u64 = 10;
const TICKS_PER_CALLBACK: u64 = 8;
/// A restart makes a propagator do its work on the whole trail again. So it waits for so many trails' worth of other work.
const TRAILS_BETWEEN_RESTARTS: u64 = 40;

pub struct Attached {
    pub(super) theory: Theory,
    pub(super) propagator: Box<dyn Propagator>,
}

/// A propagator, with the engine's side of it. A clone of the engine has none.
#[derive(Default)]
pub struct Attachment(pub(super) Option<Box<Attached>>);

impl Clone for Attachment {
    fn clone(&self) -> Self {
        Self(None)
    }
}

/// What came of a step with the propagator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reply {
    /// What the search was about to do still stands.
    Unchanged,
    /// The trail or the formula is another now, so the search must propagate and look again.
    Changed,
}

impl Reply {
    fn changed_if(has_changed: bool) -> Self {
        if has_changed { Self::Changed } else { Self::Unchanged }
    }
}

/// An engine, for the length of one step with its propagator.
pub(super) struct Consultation<'a> {
    pub engine: &'a mut Engine,
    pub theory: &'a mut Theory,
    pub propagator: &'a mut dyn Propagator,
}

impl Engine {
    /// Attaches a new propagator, or none. No variable is observed afterwards.
    pub fn reset_propagator(&mut self, propagator: Option<Box<dyn Propagator>>) {
        self.core_mut().backtrack(0);
        self.instance.observed.clear();
        self.has_had_propagator |= propagator.is_some();
        let fixed = propagator.is_some().then(|| self.instance.fixed_literals());
        self.log_mut().fixed = fixed;
        self.theory = Attachment(propagator.map(|propagator| {
            let theory = Theory {
                context: Context::with_atoms(),
                can_fork: propagator.can_fork(),
                ..Theory::default()
            };
            Box::new(Attached { theory, propagator })
        }));
    }

    pub(super) fn theory_mut(&mut self) -> Option<&mut Theory> {
        self.theory.0.as_mut().map(|attached| &mut attached.theory)
    }

    /// Whether the propagator was last told that the variable of `lit` is a decision.
    pub fn is_decision(&self, lit: i32) -> bool {
        self.theory.0.as_ref().is_some_and(|attached| attached.theory.context.is_decision(lit))
    }

    pub fn has_propagator(&self) -> bool {
        self.theory.0.is_some()
    }

    /// If so, the proof may have inputs that the search has forgotten.
    pub fn has_had_propagator(&self) -> bool {
        self.has_had_propagator
    }

    pub fn set_observed(&mut self, var: i32, is_observed: bool) {
        if let Some(attached) = &mut self.theory.0 {
            attached.theory.observers.set(&mut self.instance, var, is_observed);
        }
    }

    #[inline]
    pub(super) fn is_restart_due(&self) -> bool {
        self.restarts.is_due(self.core())
            && self.theory.0.as_ref().map(|attached| &attached.theory).is_none_or(|theory| {
                theory.observers.told - theory.told_at_restart
                    >= TRAILS_BETWEEN_RESTARTS * theory.observers.known_literals(self.core())
            })
    }

    pub(super) fn restart(&mut self) {
        self.restarts.restart(&mut self.instance.core);
        self.modes.detours.consider_burst(&mut self.instance.core);
        self.theory_mut().into_iter().for_each(|theory| theory.told_at_restart = theory.observers.told);
    }

    /// Runs `step` if there is a propagator.
    #[inline]
    pub(super) fn consult(
        &mut self,
        host: &mut dyn Host,
        step: impl FnOnce(&mut Consultation) -> Reply,
    ) -> Reply {
        if !self.has_propagator() {
            return Reply::Unchanged;
        }
        let reply = self.with_theory(step);
        self.report(host);
        reply
    }

    /// The same without a host, who hears later of what is learned meanwhile.
    #[inline]
    pub(super) fn with_theory(&mut self, step: impl FnOnce(&mut Consultation) -> Reply) -> Reply {
        let Some(mut attached) = self.theory.0.take() else { return Reply::Unchanged };
        let Attached { theory, propagator } = &mut *attached;
        let reply = step(&mut Consultation { engine: self, theory, propagator: &mut **propagator });
        self.theory.0 = Some(attached);
        reply
    }

    #[inline]
    pub(super) fn notify_propagator(&mut self, host: &mut dyn Host) {
        self.consult(host, |theory| {
            theory.notify();
            Reply::Unchanged
        });
    }
}

impl Consultation<'_> {
    pub fn notify(&mut self) {
        let core = self.engine.core_mut();
        let told = self.theory.observers.told;
        self.theory.observers.notify(core, self.propagator, &mut self.theory.context);
        core.tick(TICKS_PER_CALLBACK + TICKS_PER_TOLD_LITERAL * (self.theory.observers.told - told));
    }

    /// Lets the propagator have its say on a propagated trail.
    pub fn propagate(&mut self) -> Reply {
        self.notify();
        if self.serve_requests() == Reply::Changed {
            return Reply::Changed;
        }
        let implied = if self.propagator.is_lazy() {
            None
        } else {
            self.propagator.propagate(&mut self.theory.context)
        };
        let Some(lit) = implied else {
            return self.serve_requests();
        };
        self.theory.consequences += 1;
        let Some(inner) = self.theory.observers.inner(lit) else {
            // It may have asked to observe the variable in this very callback.
            self.add_reason(lit);
            self.serve_requests();
            return Reply::Changed;
        };
        let core = self.engine.core_mut();
        if core.trail().is_open(inner) && core.trail().level() > 0 {
            core.imply(inner, Reason::LAZY);
            self.theory.propagated.resize(core.variables(), 0);
            self.theory.propagated[inner.var()] = lit;
        } else if !core.trail().is_true(inner) {
            self.add_reason(lit);
        }
        Reply::Changed
    }

    /// Makes the propagator's decision, or else the solver's own. Only requests that leave something to propagate
    /// or undo an assumption come before it.
    pub fn decide(&mut self) -> Reply {
        let on_route = self.theory.route.next_decision(self.engine);
        let is_asked = on_route.is_none() && !self.propagator.is_lazy();
        let lit = if is_asked { self.propagator.decide(&mut self.theory.context) } else { None };
        self.serve_requests();
        let core = self.engine.core_mut();
        if core.is_refuted()
            || !core.trail().is_propagated()
            || core.trail().level() < core.assumption_levels()
        {
            return Reply::Changed;
        }
        match lit
            .and_then(|lit| self.theory.observers.inner(lit))
            .or(on_route)
            .filter(|&inner| core.trail().is_open(inner))
        {
            Some(inner) => {
                core.stats_mut().decisions += 1;
                core.decide(inner);
            }
            None => _ = self.engine.decide(),
        }
        // It hears of the level even if a conflict undoes that at once. cvc5 resets its state only on a backtrack.
        self.notify();
        Reply::Changed
    }

    /// Shows the propagator a complete assignment. One that it refuses never stands.
    pub fn check_model(&mut self) -> Reply {
        self.notify();
        let model = self.theory.observers.model(self.engine.core().trail());
        self.engine.tick(model.len() as u64);
        let is_accepted = self.propagator.check_model(&model, &mut self.theory.context);
        let has_requests =
            self.theory.context.requests.iter().any(|it| !matches!(it, TheoryRequest::Phase { .. }));
        let reply = self.serve_requests();
        if !is_accepted && !has_requests {
            Breach::raise("the propagator refused a model and added nothing".into());
        }
        if is_accepted { reply } else { Reply::Changed }
    }

    /// Gets the reasons that the analysis of `conflict` will resolve on. That may undo the conflict.
    pub fn explain_conflict(&mut self, conflict: Conflict) -> Reply {
        let core = self.engine.core();
        let lits = List::from(core.conflict_lits(&conflict));
        let level = lits.iter().map(|&lit| core.trail().level_of(lit)).max().unwrap_or(0);
        self.explain(lits, Some(level))
    }

    /// Gets the reasons that the values of `antecedents` rest on: all of them, or those of one level up to
    /// its first UIP. One of them may call for a backtrack.
    pub fn explain(&mut self, mut antecedents: List<Lit>, only_level: Option<u32>) -> Reply {
        self.theory.is_wanted.resize(self.engine.core().variables(), false);
        let (mut wanted, mut open, mut position) = (List::new(), 0, self.engine.core().trail().len());
        let late_reason = loop {
            let trail = self.engine.core().trail();
            while let Some(lit) = antecedents.pop() {
                let level = trail.level_of(lit);
                if level > 0
                    && only_level.is_none_or(|only| only == level)
                    && !self.theory.is_wanted[lit.var()]
                {
                    self.theory.is_wanted[lit.var()] = true;
                    wanted.push(lit.var());
                    open += 1;
                }
            }
            if open <= usize::from(only_level.is_some()) {
                break None;
            }
            position = trail.lits()[..position]
                .iter()
                .rposition(|lit| self.theory.is_wanted[lit.var()])
                .expect("one is open");
            let lit = trail.lits()[position];
            open -= 1;
            if trail.reason_of(lit) == Reason::LAZY
                && let Err(reason) = self.materialize(lit)
            {
                break Some(reason);
            }
            self.engine.core().for_each_antecedent(lit.var(), |other| antecedents.push(other));
        };
        wanted.iter().for_each(|&var| self.theory.is_wanted[var] = false);
        late_reason.iter().for_each(|reason| self.add(reason, !self.propagator.keeps_reasons()));
        Reply::changed_if(late_reason.is_some())
    }

    /// Replaces a lazy reason by its clause. That may show that the literal belongs on a lower level.
    /// Its level is then undone, and the clause is given back, to be added as any other.
    fn materialize(&mut self, lit: Lit) -> Result<(), List<Ext>> {
        self.notify();
        let reason = self.ask_reason(self.theory.propagated[lit.var()]);
        let instance = &mut self.engine.instance;
        let assignment = *instance.core.trail().assignment(lit.var());
        // A literal that is not observed, or was merged since, takes the slow way.
        let observed: Option<List<Lit>> =
            reason.iter().map(|&other| self.theory.observers.inner(other as i32)).collect();
        if let Some(mut clause) = observed.filter(|clause| !clause.contains(&!lit))
            && instance.normalize(&mut clause)
        {
            let core = &mut instance.core;
            clause.retain(|&other| other != lit);
            if !clause.iter().all(|&other| {
                core.trail().is_false(other)
                    && core.trail().assignment(other.var()).position < assignment.position
            }) {
                Breach::raise(format!(
                    "the reason {:?} did not imply its literal when that was propagated",
                    &reason[..]
                ));
            }
            clause.push(lit);
            if clause.iter().any(|&other| other != lit && core.trail().level_of(other) == assignment.level) {
                core.move_best_watches_first(&mut clause);
                core.log_mut().record_external(Step::Input, &reason);
                instance.log_normal_form(&clause, &reason);
                let core = &mut instance.core;
                let is_kept = self.propagator.keeps_reasons();
                let kind =
                    if is_kept { Kind::Irredundant } else { Kind::Learned { glue: clause.len() as u32 - 1 } };
                let added = core.add_watched(&clause, kind);
                core.set_reason(lit, added);
                if is_kept {
                    self.engine.originals.note(instance, &reason);
                }
                return Ok(());
            }
        }
        instance.core.backtrack(assignment.level - 1);
        Err(reason)
    }

    fn ask_reason(&mut self, lit: i32) -> List<Ext> {
        let reason = self.propagator.reason(lit, &mut self.theory.context);
        if !reason.contains(&lit) {
            Breach::raise(format!("the reason {reason:?} does not hold the propagated literal {lit}"));
        }
        checked(&reason)
    }

    fn add_reason(&mut self, lit: i32) {
        let reason = self.ask_reason(lit);
        self.add(&reason, !self.propagator.keeps_reasons());
    }

    fn add(&mut self, lits: &[Ext], is_forgettable: bool) {
        let kind = if is_forgettable {
            Kind::Learned { glue: lits.len().saturating_sub(1) as u32 }
        } else {
            Kind::Irredundant
        };
        self.engine.log(Step::Input, lits);
        let is_shared = self.theory.can_fork && self.engine.core().log().outbox.max_glue.is_some();
        let conflict = self.engine.instance.add_logged_with(lits, |core, clause| {
            // The core passes units on by itself.
            if is_shared && clause.len() > 1 {
                core.log_mut().offer(clause, clause.len() as u32 - 1);
            }
            core.add_or_conflict(clause, kind)
        });
        if !is_forgettable {
            self.engine.originals.note(&mut self.engine.instance, lits);
        }
        self.engine.stats_mut().propagator_clauses += 1;
        // A theory's conflict is analysed like any other, or the heuristics would never hear of it.
        if let Some(conflict) = conflict.flatten()
            && self.explain_conflict(conflict) == Reply::Unchanged
        {
            self.engine.learn_from(conflict);
        }
    }

    pub fn serve_requests(&mut self) -> Reply {
        let requests = std::mem::take(&mut self.theory.context.requests);
        if requests.is_empty() {
            return Reply::Unchanged;
        }
        let extent =
            |core: &Core| (core.trail().len(), core.trail().level(), core.variables(), core.is_refuted());
        let (before, mut observes_other) = (extent(self.engine.core()), false);
        for request in requests {
            match request {
                TheoryRequest::Clause { lits, is_forgettable } => self.add(&checked(&lits), is_forgettable),
                TheoryRequest::Hint(hint) => self.take_hint(hint),
                TheoryRequest::Observe { lit, is_observed } => {
                    let var = checked(&[lit])[0].abs() as i32;
                    observes_other |= self.theory.observers.inner(var).is_some() != is_observed;
                    self.theory.observers.set(&mut self.engine.instance, var, is_observed);
                }
                TheoryRequest::Phase { lit, is_set } => self.engine.force_phase(checked(&[lit])[0], is_set),
                TheoryRequest::Backtrack(level) => {
                    self.engine.core_mut().backtrack(level.try_into().unwrap_or(u32::MAX))
                }
            }
        }
        let core = self.engine.core();
        Reply::changed_if(observes_other || extent(core) != before || !core.trail().is_propagated())
    }

    fn take_hint(&mut self, hint: Hint) {
        let lits = checked(&hint.literals());
        self.theory.consequences += 1;
        match hint {
            Hint::Equal(..) => {
                hint.clauses().iter().for_each(|clause| self.engine.log(Step::Input, &checked(clause)));
                merge_fact(&mut self.engine.instance, lits[0], lits[1]);
                self.engine.originals.note_missed_merges();
            }
            Hint::EqualIf(..) => hint.clauses().iter().for_each(|clause| self.add(&checked(clause), false)),
            Hint::Candidate(..) => self.engine.add_candidate(lits[0], lits[1]),
        }
    }
}

fn checked(lits: &[i32]) -> List<Ext> {
    if let Some(lit) = lits.iter().find(|&&lit| lit == 0 || lit == i32::MIN) {
        Breach::raise(format!("the propagator gave {lit}, which is not a literal"));
    }
    lits.iter().map(|&lit| lit.into()).collect()
}
