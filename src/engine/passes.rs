//! The list of passes: the tasks that work on an engine's own clauses, at the root.

use super::pass_steps::{self as steps, Workbench, detached};
use crate::cdcl::{Budget, Core};
use crate::options::Options;
use crate::schedule::TaskKind;
use crate::simplify;
use crate::statistics::Statistics;

/// What gives a pass something new to look at. It then runs as soon as the ledger lets it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// The caller has added a good part of the formula.
    Growth,
    /// These two come at growing intervals of conflicts.
    Probing,
    Elimination,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PassStep {
    Done,
    /// It wants another turn, and the passes after it must wait.
    Paused,
    /// It has found a model, which the search is about to follow.
    Lucky,
}

pub struct Pass {
    pub kind: TaskKind,
    /// One without any runs when another pass asks for it.
    pub occasions: &'static [Occasion],
    pub is_on: fn(&Options) -> bool,
    /// Gates only show once the constants are gone from their clauses.
    pub reads_gates: bool,
    /// The least that a turn needs, in ticks for each clause.
    pub cost: u64,
    pub run: fn(&mut Workbench, &mut Budget) -> PassStep,
    /// The statistics that count what it finds.
    pub successes: fn(&Statistics) -> u64,
}

impl Pass {
    pub fn of(kind: TaskKind) -> &'static Self {
        PASSES.iter().find(|pass| pass.kind == kind).expect("it is in the list")
    }
}

use Occasion::{Elimination, Growth, Probing};

/// In the order in which they run. Those that read gates come before those that change gates beyond recognition.
pub const PASSES: &[Pass] = &[
    Pass {
        kind: TaskKind::Substitute,
        occasions: &[Growth, Probing],
        is_on: |options| options.substitute,
        reads_gates: true,
        cost: 8,
        run: steps::substitute_equivalences,
        successes: |stats| stats.substituted,
    },
    Pass {
        kind: TaskKind::Lucky,
        occasions: &[Growth],
        is_on: |options| options.lucky,
        reads_gates: false,
        cost: 10,
        run: steps::try_lucky_phases,
        successes: |stats| stats.lucky_models + stats.failed_literals,
    },
    Pass {
        kind: TaskKind::Congruence,
        occasions: &[Growth, Probing],
        is_on: |options| options.congruence,
        reads_gates: true,
        cost: 20,
        run: steps::close_congruences,
        successes: |stats| stats.congruent,
    },
    Pass {
        kind: TaskKind::Arithmetic,
        occasions: &[],
        is_on: |options| options.arithmetic,
        reads_gates: true,
        cost: 200,
        run: steps::equate_words,
        successes: |stats| stats.merged_by_arithmetic,
    },
    Pass {
        kind: TaskKind::Sweep,
        occasions: &[Growth, Probing],
        is_on: |options| options.sweep || options.candidates,
        reads_gates: true,
        cost: 28,
        run: steps::sweep,
        successes: |stats| stats.swept,
    },
    Pass {
        kind: TaskKind::Neighbourhoods,
        occasions: &[Growth, Probing],
        is_on: |options| options.neighbourhoods || options.candidates,
        reads_gates: true,
        cost: 15,
        run: steps::sweep_neighbourhoods,
        successes: |stats| stats.swept,
    },
    Pass {
        kind: TaskKind::Backbone,
        occasions: &[Growth, Probing],
        is_on: |options| options.backbone,
        reads_gates: false,
        cost: 4,
        run: |it, budget| on_core(simplify::backbone, it, budget),
        successes: |stats| stats.backbone_units,
    },
    Pass {
        kind: TaskKind::Probe,
        occasions: &[Probing],
        is_on: |options| options.probe,
        reads_gates: false,
        cost: 2,
        run: |it, budget| on_core(simplify::probe, it, budget),
        successes: |stats| stats.failed_literals,
    },
    Pass {
        kind: TaskKind::Generalized,
        occasions: &[Probing],
        is_on: |options| options.propagation_depth > 1,
        reads_gates: false,
        cost: 2,
        run: |it, budget| {
            let depth = it.instance.core.options().propagation_depth as u32;
            on_core(|core, budget| simplify::generalized_propagation(core, depth, budget), it, budget)
        },
        successes: |stats| stats.failed_literals,
    },
    Pass {
        kind: TaskKind::Vivify,
        occasions: &[Probing],
        is_on: |options| options.vivify,
        reads_gates: false,
        cost: 5,
        run: |it, budget| on_core(simplify::vivify, it, budget),
        successes: |stats| stats.vivified + stats.subsumed,
    },
    Pass {
        kind: TaskKind::Transitive,
        occasions: &[Probing],
        is_on: |options| options.transitive,
        reads_gates: false,
        cost: 2,
        run: |it, budget| on_core(simplify::transitive_reduction, it, budget),
        successes: |stats| stats.transitive,
    },
    // Variables are added before any is eliminated, because elimination hides the patterns that they stand for.
    Pass {
        kind: TaskKind::Factor,
        occasions: &[Growth, Probing],
        is_on: |options| options.factor,
        reads_gates: false,
        cost: 12,
        run: steps::factor,
        successes: |stats| stats.factored,
    },
    Pass {
        kind: TaskKind::Autarky,
        occasions: &[Elimination],
        is_on: |options| options.pure || options.autarky,
        reads_gates: false,
        cost: 8,
        run: |it, budget| {
            detached(it.instance, budget, |instance, budget| {
                if instance.core.options().pure {
                    simplify::remove_pure_literals(instance, budget);
                }
                if instance.core.options().autarky {
                    simplify::remove_autarky(instance, budget);
                }
            });
            PassStep::Done
        },
        successes: |stats| stats.pure_literals + stats.autarky_literals,
    },
    Pass {
        kind: TaskKind::Eliminate,
        occasions: &[Growth, Elimination],
        is_on: |options| options.eliminate || options.subsume,
        reads_gates: false,
        cost: 40,
        run: steps::eliminate,
        successes: |stats| stats.eliminated + stats.subsumed + stats.strengthened,
    },
];

/// Runs a pass that needs only the core, and never pauses.
fn on_core(pass: impl FnOnce(&mut Core, &mut Budget), it: &mut Workbench, budget: &mut Budget) -> PassStep {
    pass(&mut it.instance.core, budget);
    PassStep::Done
}
