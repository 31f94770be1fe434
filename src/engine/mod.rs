//! One sequential solver: a search, and the passes that take turns with it.
//!
//! Search alone gets stuck on formulas that a little rewriting would make easy, and rewriting everything first would
//! waste time on those that are easy already. So an [`Engine`] searches, and now and then goes back to the root for a
//! *pass* over its clauses (Järvisalo, Heule and Biere, "Inprocessing rules", IJCAR 2012).
//!
//! Start with `search`, whose loop looks up from deciding only when a chore is due. `passes` lists the passes,
//! `agenda` says which is next, and `inprocess` runs it. For example, a caller adds a circuit and solves. That growth
//! puts sweeping and elimination on the agenda. If the call is still open once it has earned their cost, they run.
//!
//! The other files each add one thing to a call: assumptions, a domain, phases, XORs, a propagator, or copies for others.

mod activations;
mod agenda;
mod assumptions;
mod atoms;
mod confinement;
mod copies;
mod detours;
mod evidence;
mod flips;
mod forks;
mod host;
mod implications;
mod inprocess;
mod merging;
mod modes;
mod natives;
mod observers;
mod originals;
mod pass_steps;
mod passes;
mod phases;
mod propagator;
mod rephase;
mod search;
mod sharing;
mod theory;
mod traverse;
mod variables;
mod variations;
mod work;

use activations::Activations;
use agenda::Agenda;
use assumptions::Assumptions;
use confinement::Confinement;
pub use copies::Role;
pub use flips::Flips;
pub use host::Host;
pub use implications::Implications;
use implications::Members;
pub use inprocess::Recipient;
pub use merging::{MergeStep, TRUE_CLASS};
use modes::Modes;
use natives::Natives;
use originals::Originals;
pub use propagator::{Breach, Context, Propagator, TheoryRequest};
pub use search::Outcome;
use search::Timetable;
pub use work::Work;

use crate::abstraction::{CandidateStatus, Candidates, GuardedFacts, merge_fact};
use crate::cdcl::{Core, Log, Restarts, TickLimit};
use crate::formula::Ext;
use crate::options::Options;
use crate::proof::{Proof, Step, Tracer};
use crate::schedule::{Ledger, Terms};
use crate::simplify::{Directory, Instance};
use crate::statistics::Statistics;
use crate::support::{Exhausted, List};

#[derive(Clone)]
pub struct Engine {
    instance: Instance,
    candidates: Candidates,
    guarded_facts: GuardedFacts,
    assumptions: Assumptions,
    activations: Activations,
    restarts: Restarts,
    modes: Modes,
    timetable: Timetable,
    agenda: Agenda,
    ledger: Ledger,
    tick_limit: TickLimit,
    /// The ticks of search, and those of passes, at which the current question was first asked.
    call_start: (u64, u64),
    /// Whether the last call ended without an answer, and nothing has changed since.
    is_unanswered: bool,
    is_resumed: bool,
    confinement: Confinement,
    conditions: List<Ext>,
    natives: Natives,
    originals: Originals,
    members: Members,
    theory: theory::Attachment,
    has_had_propagator: bool,
}

impl Engine {
    pub fn new(options: Options) -> Self {
        Self::with_directory(options, Directory::default())
    }

    /// The engine that the caller's clauses go to, which is the one that cases start from.
    pub fn for_caller(options: Options) -> Self {
        let mut engine = Self { originals: Originals::NotYetKept, ..Self::new(options) };
        engine.log_mut().trace_to(Proof::for_checking().map(Tracer::new));
        // Until the originals are kept. One strengthened clause would break a symmetry.
        engine.core_mut().spare_irredundant(true);
        engine
    }

    fn with_directory(options: Options, directory: Directory) -> Self {
        Self {
            instance: Instance::new(options, directory),
            candidates: Candidates::default(),
            guarded_facts: GuardedFacts::default(),
            assumptions: Assumptions::default(),
            activations: Activations::default(),
            restarts: Restarts::default(),
            modes: Modes::default(),
            timetable: Timetable::default(),
            agenda: Agenda::default(),
            ledger: Ledger::default(),
            tick_limit: TickLimit::NONE,
            call_start: (0, 0),
            is_unanswered: false,
            is_resumed: false,
            confinement: Confinement::default(),
            conditions: List::new(),
            natives: Natives::default(),
            originals: Originals::Unwanted,
            members: Members::default(),
            theory: theory::Attachment::default(),
            has_had_propagator: false,
        }
    }

    #[inline]
    pub fn core(&self) -> &Core {
        &self.instance.core
    }

    /// For those who probe the trail to choose a split. They must leave the clauses as they are.
    #[inline]
    pub fn core_mut(&mut self) -> &mut Core {
        &mut self.instance.core
    }

    #[inline]
    pub fn log_mut(&mut self) -> &mut Log {
        self.instance.core.log_mut()
    }

    #[inline]
    pub fn stats_mut(&mut self) -> &mut Statistics {
        self.instance.core.stats_mut()
    }

    /// Counts work.
    pub fn tick(&mut self, ticks: u64) {
        self.instance.core.tick(ticks);
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// The ledger with all search so far paid out, and the terms for it. Not for use during a turn.
    pub fn current_ledger(&mut self) -> (&mut Ledger, Terms<'_>) {
        let core = &self.instance.core;
        self.ledger.earn_until(core.search_ticks(), core.terms());
        (&mut self.ledger, core.terms())
    }

    /// The memory that the formula takes.
    pub fn bytes(&self) -> usize {
        self.instance.bytes()
    }

    pub fn set_memory_limit(&mut self, megabytes: u64) {
        self.instance.core.options_mut().memory = megabytes;
    }

    pub fn options(&self) -> &Options {
        self.core().options()
    }

    pub fn set_options(&mut self, options: Options) {
        let core = self.core_mut();
        if options.seed != core.options().seed {
            core.rng().seed(options.seed);
        }
        *core.options_mut() = options;
        self.is_unanswered = false;
        self.timetable.invalidate();
    }

    pub fn statistics(&self) -> &Statistics {
        self.core().stats()
    }

    /// Writes a step about external literals to the proof.
    #[inline]
    pub fn log(&mut self, step: Step, lits: &[Ext]) {
        self.log_mut().record_external(step, lits);
    }

    /// Adds an irredundant clause that is in the proof.
    #[inline]
    pub fn add_clause(&mut self, lits: &[Ext]) {
        self.leave_model();
        let fixed = self.statistics().fixed;
        self.instance.add_clause(lits);
        if self.statistics().fixed > fixed {
            self.originals.note_missed_merges();
        }
        self.originals.note(&mut self.instance, lits);
        if let [unit] = *lits {
            self.guarded_facts.settle(&mut self.instance, unit);
        }
        self.agenda.added += 1;
        self.enforce_memory_limit();
    }

    /// Merges two literals whose equivalence is in the proof.
    pub fn add_fact(&mut self, a: Ext, b: Ext) {
        self.leave_model();
        merge_fact(&mut self.instance, a, b);
        self.originals.note_missed_merges();
        self.enforce_memory_limit();
    }

    /// Notes a guarded fact whose two clauses have been added.
    pub fn note_guarded_fact(&mut self, guard: Ext, a: Ext, b: Ext) {
        self.guarded_facts.add(&mut self.instance, [guard, a, b]);
    }

    pub fn add_candidate(&mut self, a: Ext, b: Ext) {
        self.candidates.add(&mut self.instance, a, b);
        self.agenda.added += 1;
        self.enforce_memory_limit();
    }

    pub fn candidate_status(&mut self, a: Ext, b: Ext) -> CandidateStatus {
        self.candidates.status(&mut self.instance, a, b)
    }

    /// The value of `lit` in the model that the last search found.
    #[inline]
    pub fn value(&mut self, lit: Ext) -> Option<bool> {
        if self.confinement.is_active {
            return self.confinement.value(&mut self.instance, lit);
        }
        self.instance.value(lit)
    }

    /// The true literal of each of the caller's variables that has a value, by increasing variable.
    pub fn model(&mut self) -> List<Ext> {
        let mut variables = self.instance.directory.caller_variables();
        if self.confinement.is_active {
            variables.retain(|&var| self.value(var).is_some());
        }
        self.model_of(&variables)
    }

    /// Drops the decisions of the last search, but keeps the levels of its assumptions.
    #[inline]
    fn leave_model(&mut self) {
        self.is_unanswered = false;
        let level =
            if self.end_confinement() || self.has_propagator() { 0 } else { self.core().assumption_levels() };
        self.core_mut().backtrack(level);
    }

    #[inline]
    fn enforce_memory_limit(&self) {
        let megabytes = self.options().memory;
        let bytes = || {
            self.instance.bytes() + self.candidates.bytes() + self.natives.bytes() + self.originals.bytes()
        };
        if megabytes != 0 && bytes() as u64 >> 20 >= megabytes {
            Exhausted::Memory.raise();
        }
    }
}
