//! The state that every step of search and simplification works on.

use super::rewatch::Rewatching;
use super::watches::Visit;
use super::{Analyzer, Arena, ClauseRef, Decider, Log, Reason, Tiers, Trail, Watches};
use crate::formula::{Ext, Lit, MAX_VARIABLES, Var, VarTable, variables};
use crate::options::Options;
use crate::proof::Step;
use crate::schedule::Terms;
use crate::statistics::Statistics;
use crate::support::{Exhausted, List, trace, without_checkpoints};

/// What each technique has yet to look at in a variable: one bit for each.
#[derive(Clone, Copy)]
pub struct Todo(u8);

impl Todo {
    pub const ELIMINATE: Self = Self(1);
    pub const SUBSUME: Self = Self(2);
    pub const FACTOR: Self = Self(4);
    pub const PROBE: Self = Self(8);
    pub const BACKBONE: Self = Self(16);
    pub const SWEEP: Self = Self(32);
    pub(super) const CLAUSE_ADDED: Self = Self(Self::SUBSUME.0 | Self::FACTOR.0);
    const ALL: Self = Self(u8::MAX);

    #[inline(always)]
    pub fn has(self, task: Self) -> bool {
        self.0 & task.0 != 0
    }

    #[inline(always)]
    pub fn set(&mut self, task: Self) {
        self.0 |= task.0;
    }

    #[inline(always)]
    pub fn clear(&mut self, task: Self) {
        self.0 &= !task.0;
    }
}

#[derive(Clone, Default)]
pub struct ClauseCounts {
    /// Binary clauses in the watch lists. They are never forgotten, so all count as irredundant.
    pub binary: usize,
    pub irredundant: usize,
    pub learned: usize,
    /// No garbage lies before this clause.
    pub(super) first_garbage: Option<ClauseRef>,
    /// No learned clause lies before this one.
    pub(super) first_learned: ClauseRef,
    /// Whether the arena holds reasons that are only [causes](Core::imply_by_causes).
    pub(super) has_causes: bool,
    /// How many literals those have had since the last collection, and how many outlived that.
    pub(super) words_of_causes: u64,
    pub(super) words_of_kept_causes: u64,
}

impl ClauseCounts {
    pub fn original(&self) -> usize {
        self.binary + self.irredundant
    }
}

/// A formula over dense variables, with a partial assignment.
#[derive(Clone)]
pub struct Core {
    pub(super) trail: Trail,
    pub(super) arena: Arena,
    pub(super) watches: Watches,
    pub(super) counts: ClauseCounts,
    pub(super) decider: Decider,
    pub(super) tiers: Tiers,
    pub(super) todo: VarTable<Todo>,
    pub(super) log: Log,
    pub(super) stats: Statistics,
    pub(super) options: Options,
    pub(super) rng: fastrand::Rng,
    /// The levels up to this one hold assumptions. Glue does not count them.
    pub(super) assumption_levels: u32,
    pub(super) analyzer: Analyzer,
    /// Scratch space of propagation.
    pub(super) visits: List<Visit>,
    /// Variables that are fixed or retired, and wait for a compaction.
    pub(super) inactive: usize,
    pub(super) rewatching: Rewatching,
    /// How many of the fixed variables no clause holds any more.
    pub(super) fixed_when_cleaned: u64,
    /// Whether the search must leave the irredundant clauses as they are.
    pub(super) spares_irredundant: bool,
    /// The binary clauses that it has learned meanwhile, which look like the caller's otherwise.
    pub(super) early_binaries: List<[Ext; 2]>,
    refuted: bool,
}

impl Core {
    pub fn new(options: Options) -> Self {
        let mut core = Self {
            trail: Trail::default(),
            arena: Arena::default(),
            watches: Watches::default(),
            counts: ClauseCounts::default(),
            decider: Decider::default(),
            tiers: Tiers::default(),
            todo: VarTable::default(),
            log: Log::default(),
            stats: Statistics::default(),
            rng: fastrand::Rng::with_seed(options.seed),
            options,
            assumption_levels: 0,
            analyzer: Analyzer::default(),
            visits: List::new(),
            inactive: 0,
            rewatching: Rewatching::Done,
            fixed_when_cleaned: 0,
            spares_irredundant: false,
            early_binaries: List::new(),
            refuted: false,
        };
        let constant = core.new_variable(0);
        core.retire(constant);
        core
    }

    /// A core without clauses that has the same variables, ticks and proof.
    pub fn empty_twin(&mut self) -> Self {
        let mut twin = Self::new(Options { seed: self.rng.u64(..), chrono: false, ..self.options.clone() });
        for var in variables(self.variables()).skip(1) {
            twin.new_variable(self.log.name(var).unwrap_or(0));
        }
        twin.log.trace_to(without_checkpoints(|| self.log.branch_off(&[])));
        twin.stats.ticks = self.stats.ticks + 2 * self.variables() as u64;
        twin
    }

    /// Adds a variable that proofs and other workers know as `name`.
    pub fn new_variable(&mut self, name: u32) -> Var {
        let count = self.variables() + 1;
        if count > MAX_VARIABLES {
            Exhausted::Variables.raise();
        }
        self.trail.resize(count);
        self.watches.resize(count);
        self.analyzer.resize(count);
        self.todo.add_variable(Todo::ALL);
        self.log.name_new_variable(name);
        self.decider.add_variable();
        Var(count as u32 - 1)
    }

    /// Takes out a variable that no clause holds. It counts as true at the root until a compaction.
    pub fn retire(&mut self, var: Var) {
        self.log.forget_name(var);
        if self.trail.is_open(var.positive()) {
            self.trail.assign(var.positive(), 0, Reason::NONE);
            self.inactive += 1;
        }
    }

    #[inline(always)]
    pub fn variables(&self) -> usize {
        self.trail.variables()
    }

    /// The number of variables that are neither fixed nor retired.
    pub fn active_count(&self) -> usize {
        self.variables() - self.inactive
    }

    /// The fixed variables that clauses may still hold.
    #[inline]
    pub fn fixed_in_clauses(&self) -> u64 {
        self.stats.fixed.saturating_sub(self.fixed_when_cleaned)
    }

    pub fn open_variables(&self) -> impl DoubleEndedIterator<Item = Var> + Clone {
        variables(self.variables()).filter(|var| self.trail.is_open(var.positive()))
    }

    /// A measure of what one pass over the formula costs, in ticks.
    pub fn size(&self) -> u64 {
        (self.variables() + self.counts.binary + self.counts.irredundant + self.counts.learned) as u64
    }

    /// What the ledger's rates depend on.
    #[inline]
    pub fn terms(&self) -> Terms<'_> {
        Terms { size: self.size(), options: &self.options }
    }

    /// The ticks that were not spent on simplification.
    #[inline]
    pub fn search_ticks(&self) -> u64 {
        self.stats.ticks - self.stats.simplify_ticks
    }

    /// The memory in use, closely enough for a limit.
    pub fn bytes(&self) -> usize {
        const PER_VARIABLE: usize = 100;
        self.arena.bytes() + self.watches.bytes() + PER_VARIABLE * self.variables()
    }

    #[inline(always)]
    pub fn is_refuted(&self) -> bool {
        self.refuted
    }

    /// Derives the empty clause, which must follow by unit propagation.
    pub fn refute(&mut self) {
        if !self.refuted {
            self.refuted = true;
            self.log.add(&[]);
        }
    }

    /// Fixes `lit`, whose unit clause is in the proof. It must not have a value above the root.
    pub fn fix(&mut self, lit: Lit) {
        debug_assert_eq!(self.trail.value(lit), self.trail.root_value(lit));
        if self.trail.is_false(lit) {
            self.justify(&[], |why| why.cite(&[lit]));
            self.refute();
        } else if self.trail.is_open(lit) {
            self.trail.assign(lit, 0, Reason::NONE);
            self.count_unit(lit);
        }
    }

    /// Fixes `lit`, which must follow by unit propagation.
    pub fn derive_unit(&mut self, lit: Lit) {
        if !self.trail.is_true(lit) {
            self.log.add(&[lit]);
            self.fix(lit);
        }
    }

    pub(super) fn count_unit(&mut self, lit: Lit) {
        self.inactive += 1;
        self.stats.fixed += 1;
        self.log.note_fixed(lit);
        self.log.offer(&[lit], 0);
    }

    /// Undoes the levels above `level` and saves their phases.
    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        if level < self.trail.level() {
            trace!("backtrack", "to level {level}");
            self.decider.backtrack(&mut self.trail, level);
        }
    }
}

/// Each core has its own copies of its clauses in the proof, and takes them along.
impl Drop for Core {
    fn drop(&mut self) {
        // One that is dropped in the middle of a step no longer knows which they are.
        if self.log.proof().is_some_and(|proof| !proof.is_over()) && !std::thread::panicking() {
            self.log.delete_set_aside();
            self.log_all_clauses(Step::Delete);
        }
    }
}
