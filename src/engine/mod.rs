//! One sequential solver: the loop that interleaves search, simplification and abstraction.

mod activations;
mod assumptions;
mod confinement;
mod copies;
mod credit;
mod evidence;
mod flips;
mod host;
mod implications;
mod inprocess;
mod merging;
mod modes;
mod observers;
mod originals;
mod passes;
mod phases;
mod preprocess;
mod propagator;
mod rephase;
mod schedule;
mod search;
mod sharing;
mod theory;
mod traverse;

use activations::Activations;
use assumptions::Assumptions;
use confinement::Confinement;
pub use flips::Flips;
pub use host::Host;
pub use implications::Implications;
use implications::Members;
pub use inprocess::Recipient;
pub use merging::{MergeStep, TRUE_CLASS};
use modes::Modes;
use originals::Originals;
pub use propagator::{Breach, Context, Propagator, TheoryRequest};
use schedule::Inprocessing;
use search::Timetable;
pub use search::{Limits, Outcome, StepLimits};

use crate::abstraction::{CandidateStatus, Candidates, GuardedFacts, merge_fact};
use crate::cdcl::{Core, Restarts, TickLimit};
use crate::formula::Ext;
use crate::options::Options;
use crate::proof::{Proof, Step, Tracer};
use crate::simplify::{Directory, Instance};
use crate::statistics::Statistics;
use crate::support::{Exhausted, List};

#[derive(Clone)]
pub struct Engine {
    pub instance: Instance,
    candidates: Candidates,
    guarded_facts: GuardedFacts,
    assumptions: Assumptions,
    activations: Activations,
    restarts: Restarts,
    modes: Modes,
    timetable: Timetable,
    inprocessing: Inprocessing,
    tick_limit: TickLimit,
    pub step_limits: StepLimits,
    confinement: Confinement,
    conditions: List<Ext>,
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
        engine.core_mut().log_mut().trace_to(Proof::for_checking().map(Tracer::new));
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
            inprocessing: Inprocessing::default(),
            tick_limit: TickLimit::NONE,
            step_limits: StepLimits::NONE,
            confinement: Confinement::default(),
            conditions: List::new(),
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

    #[inline]
    pub fn core_mut(&mut self) -> &mut Core {
        &mut self.instance.core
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
        self.timetable.invalidate();
    }

    pub fn statistics(&self) -> &Statistics {
        self.core().stats()
    }

    /// Writes a step about external literals to the proof.
    #[inline]
    pub fn log(&mut self, step: Step, lits: &[Ext]) {
        self.core_mut().log_mut().record_external(step, lits);
    }

    /// Adds an irredundant clause that is in the proof.
    #[inline]
    pub fn add_clause(&mut self, lits: &[Ext]) {
        self.leave_model();
        let fixed = self.statistics().fixed;
        self.instance.add_clause(lits);
        if self.statistics().fixed > fixed {
            self.originals.note_fact();
        }
        self.originals.note(&mut self.instance, lits);
        if let [unit] = *lits {
            self.guarded_facts.settle(&mut self.instance, unit);
        }
        self.inprocessing.count_new_clause();
        self.enforce_memory_limit();
    }

    /// Merges two literals whose equivalence is in the proof.
    pub fn add_fact(&mut self, a: Ext, b: Ext) {
        self.leave_model();
        merge_fact(&mut self.instance, a, b);
        self.originals.note_fact();
        self.enforce_memory_limit();
    }

    /// Notes a guarded fact whose two clauses have been added.
    pub fn note_guarded_fact(&mut self, guard: Ext, a: Ext, b: Ext) {
        self.guarded_facts.add(&mut self.instance, [guard, a, b]);
    }

    pub fn add_candidate(&mut self, a: Ext, b: Ext) {
        self.candidates.add(&mut self.instance, a, b);
        self.inprocessing.count_new_clause();
        self.enforce_memory_limit();
    }

    pub fn candidate_status(&mut self, a: Ext, b: Ext) -> CandidateStatus {
        self.candidates.status(&mut self.instance, a, b)
    }

    /// The literal that stands for the class of `lit`.
    pub fn representative(&mut self, lit: Ext) -> Ext {
        let directory = &mut self.instance.directory;
        directory.find(lit).map_or(lit, |outer| {
            let root = directory.root(outer);
            directory.external(root)
        })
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

    pub fn set_frozen(&mut self, lit: Ext, is_frozen: bool) {
        let root = self.instance.mention(lit);
        self.instance.directory.set_frozen(root.var(), is_frozen);
    }

    /// Drops the decisions of the last search, but keeps the levels of its assumptions.
    #[inline]
    fn leave_model(&mut self) {
        let level =
            if self.end_confinement() || self.has_propagator() { 0 } else { self.core().assumption_levels() };
        self.core_mut().backtrack(level);
    }

    #[inline]
    fn enforce_memory_limit(&self) {
        let megabytes = self.options().memory;
        let bytes = || self.instance.bytes() + self.candidates.bytes() + self.originals.bytes();
        if megabytes != 0 && bytes() as u64 >> 20 >= megabytes {
            Exhausted::Memory.raise();
        }
    }
}
