//! What a solver has counted.

use crate::schedule::{COUNT_NAMES, Ledger, TaskKind};

macro_rules! statistics {
    ($($name:ident: $help:literal,)*) => {
        /// Counts of a solver's work since it was created.
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Statistics {
            $(#[doc = $help] pub $name: u64,)*
            /// The ticks and successes of each task.
            tasks: [[u64; 2]; TaskKind::COUNT],
        }

        /// The names, each with a closing zero byte.
        pub fn c_names() -> impl Iterator<Item = &'static str> {
            [$(concat!(stringify!($name), "\0"),)*].into_iter().chain(COUNT_NAMES.into_iter().flatten())
        }

        impl Statistics {
            /// The name of each field, with what it counts.
            pub const DESCRIPTIONS: &[(&str, &str)] = &[$((stringify!($name), $help),)*];

            /// Each field with its name, and then `ticks_of_NAME` and `successes_of_NAME` for each task of the
            /// [profile](crate::Solver::profile).
            pub fn named(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
                let counts = [$(self.$name,)*].into_iter().chain(self.tasks.into_iter().flatten());
                c_names().map(|name| name.trim_end_matches('\0')).zip(counts)
            }

            pub(crate) fn add(&mut self, other: &Self) {
                $(self.$name += other.$name;)*
            }

            pub(crate) fn with_tasks_of(mut self, ledger: &Ledger) -> Self {
                for (counts, &kind) in self.tasks.iter_mut().zip(TaskKind::ALL) {
                    *counts = [ledger.profile(kind).ticks, ledger.profile(kind).successes];
                }
                self
            }
        }
    };
}

statistics! {
    calls: "Calls of solve.",
    conflicts: "Conflicts.",
    decisions: "Decisions, assumptions apart.",
    random_decisions: "Those on a variable that was drawn at random.",
    propagations: "Literals whose watches were visited.",
    ticks: "Work, roughly in cache lines touched. Budgets and the tick limit count in it.",
    simplify_ticks: "The ticks that simplification, local search and look-ahead took.",
    learned_literals: "Literals in learned clauses.",
    restarts: "Restarts.",
    reductions: "Reductions of the learned clauses.",
    rephasings: "Resets of the saved phases.",
    mode_switches: "Changes between focused and stable mode.",
    chronological_backtracks: "Long jumps that became a step back.",
    strengthened_on_the_fly: "Reasons shortened during conflict analysis.",
    walks: "Runs of local search.",
    flips: "Flips of local search.",
    lucky_models: "Models found by lucky phases.",
    fixed: "Variables fixed at the root.",
    merged_by_facts: "Variables merged because of a fact.",
    substituted: "Variables merged because of an equivalence that the solver derived.",
    clauses_merged_away: "Clauses that merging removed.",
    congruent: "Equivalences and units from congruence closure.",
    swept: "Equivalences and units from sweeping.",
    counterexamples: "Counterexamples that sweeping simulated.",
    assisted_pairs: "Pairs of a sweep that a second thread compared.",
    eliminated: "Variables removed by resolution.",
    restored: "Removed variables that were brought back.",
    subsumed: "Clauses that another subsumed.",
    strengthened: "Clauses shortened by self-subsuming resolution.",
    vivified: "Clauses shortened or deleted by vivification.",
    failed_literals: "Literals refuted by probing or by generalised unit propagation.",
    backbone_units: "Units that the binary clauses alone implied.",
    transitive: "Binary clauses deleted by transitive reduction.",
    factored: "Variables added by bounded variable addition.",
    pure_literals: "Pure literals removed.",
    autarky_literals: "Literals removed in autarkies.",
    compactions: "Renumberings of the variables.",
    propagator_clauses: "Clauses that an external propagator added, lazy reasons apart.",
    parallel_calls: "Calls that helper threads took part in.",
    helper_renewals: "Times that the helpers got fresh copies of a formula that had been simplified meanwhile.",
    helper_answers: "Calls that a helper's search of the whole formula answered.",
    split_answers: "Calls that a split answered.",
    split_ticks: "Ticks spent on splits, by all threads. Not part of `ticks`.",
    sides: "Sides that cuts produced.",
    cut_variables: "Variables that those sides shared.",
    side_failures: "Values of shared variables that a side could not extend.",
    parts_closed: "Parts of a partition that were refuted.",
    cases_opened: "Copies of the formula in which assumptions or split literals were made true.",
    merged_in_cases: "Variables merged in those copies.",
    merges_lifted: "Equivalences and units that held in both cases of a split, and so above it.",
    case_answers: "Calls that cases answered.",
    case_ticks: "Ticks spent on cases, by all threads. Not part of `ticks`.",
    lookahead_nodes: "Nodes of look-ahead search on the whole formula.",
    lookahead_answers: "Calls that this search answered.",
    imported: "Clauses taken in from other workers.",
    structure_ticks: "Ticks spent on finding symmetries, parities and counts, and on the searches that use them.",
    symmetries: "Symmetries that were found.",
    fixed_by_symmetry: "Literals that symmetry allowed to be made true, in a copy.",
    symmetry_answers: "Calls that a copy with broken symmetries answered.",
    xors: "XOR constraints recovered from clauses.",
    derived_by_parity: "Equivalences and units from Gauss-Jordan elimination.",
    parity_propagations: "Literals that Gauss-Jordan elimination implied during search, and rows that it found false.",
    parity_answers: "Calls that parity reasoning answered.",
    cardinalities: "Cardinality constraints recovered from clauses.",
    counting_answers: "Calls that counting refuted.",
    completing_clauses: "Clauses that completed gates which were encoded in one direction, in a copy.",
    completion_answers: "Calls that such a copy answered.",
    exhaustion_ticks: "Ticks spent on running through all values of a call's inputs, by all threads. Not part of `ticks`.",
    exhaustion_answers: "Calls that this answered.",
    words_proved: "Pairs of words that arithmetic proved equal, outside of cases.",
    merged_by_arithmetic: "The pairs of bits in those words.",
    words_told_apart: "Pairs of words that only arithmetic showed to differ.",
    forks: "Forks of the caller's propagator, not counting forks of those.",
    atoms_adopted: "Atoms that the caller's propagator took over from a fork.",
    at_most_propagations: "Literals that at-most constraints made false.",
    xors_set_aside: "XORs that left the search with a variable that nothing else holds.",
}
