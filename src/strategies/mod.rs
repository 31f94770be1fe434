//! Other ways to answer a call than one search of the whole formula.
//!
//! Some formulas fall apart along a thin cut, collapse under an assumed equality, or are symmetric. Search sees none
//! of that. A *strategy* works on copies of the formula that do, while plain search goes on beside it. Whichever
//! finishes first answers the call (Heule et al., "Cube and conquer", HVC 2011, is the best-known of the kind).
//!
//! Each strategy has a row in [`OPENERS`]. Once the ledger has earned its cost, the calling thread *opens* it. That
//! answers the call, comes to nothing, or gives a [`Task`], whose jobs any worker runs in slices. For example, opening
//! cuts looks for a thin cut. If there is one, the task's jobs each search one side.

mod cases;
mod exhaustion;
mod lookahead;
mod parts;
mod searcher;
mod sides;
mod structure;
mod task;

pub use parts::{CubeTree, Fate, NodeId, Parts, ROOT, Record, parts_cost};
pub use searcher::{Seat, adopt, finding_of};
pub use sides::{Sides, plan_sides};
pub use task::{Crew, Ending, Job, Opened, Setting, Task};

use crate::cdcl::Budget;
use crate::engine::Engine;
use crate::schedule::TaskKind;
use crate::statistics::Statistics;
use crate::structure::{break_symmetries, complete_gates, count, solve_parities};

pub struct Opener {
    pub kind: TaskKind,
    /// The ticks that it takes to see whether the strategy leads anywhere. `None` if it does not apply.
    pub cost: fn(&Engine, &Setting) -> Option<u64>,
    pub open: fn(&mut Engine, &mut Setting, &mut Budget) -> Opened,
    /// The statistics that count its ticks and its answers.
    pub counts: fn(&mut Statistics) -> [&mut u64; 2],
}

pub const OPENERS: &[Opener] = &[
    Opener {
        kind: TaskKind::Cases,
        cost: cases::cost,
        open: cases::open,
        counts: |stats| [&mut stats.case_ticks, &mut stats.case_answers],
    },
    Opener {
        kind: TaskKind::Parity,
        cost: |engine, setting| structure::cost(TaskKind::Parity, engine, setting),
        open: |engine, setting, budget| structure::open(solve_parities, engine, setting, budget),
        counts: |stats| [&mut stats.structure_ticks, &mut stats.parity_answers],
    },
    Opener {
        kind: TaskKind::Counting,
        cost: |engine, setting| structure::cost(TaskKind::Counting, engine, setting),
        open: |engine, setting, budget| structure::open(count, engine, setting, budget),
        counts: |stats| [&mut stats.structure_ticks, &mut stats.counting_answers],
    },
    Opener {
        kind: TaskKind::Symmetry,
        cost: |engine, setting| structure::cost(TaskKind::Symmetry, engine, setting),
        open: |engine, setting, budget| structure::open(break_symmetries, engine, setting, budget),
        counts: |stats| [&mut stats.structure_ticks, &mut stats.symmetry_answers],
    },
    Opener {
        kind: TaskKind::Completion,
        cost: |engine, setting| structure::cost(TaskKind::Completion, engine, setting),
        open: |engine, setting, budget| structure::open(complete_gates, engine, setting, budget),
        counts: |stats| [&mut stats.structure_ticks, &mut stats.completion_answers],
    },
    Opener {
        kind: TaskKind::Exhaustion,
        cost: |engine, setting| structure::cost(TaskKind::Exhaustion, engine, setting),
        open: exhaustion::open,
        counts: |stats| [&mut stats.exhaustion_ticks, &mut stats.exhaustion_answers],
    },
    Opener {
        kind: TaskKind::Cuts,
        cost: sides::cost,
        open: sides::open,
        counts: |stats| [&mut stats.split_ticks, &mut stats.split_answers],
    },
    Opener {
        kind: TaskKind::Parts,
        cost: parts::cost,
        open: parts::open,
        counts: |stats| [&mut stats.split_ticks, &mut stats.split_answers],
    },
];

/// The statistics that count a strategy's ticks and its answers.
pub fn counts_of(kind: TaskKind, stats: &mut Statistics) -> [&mut u64; 2] {
    (OPENERS.iter().find(|opener| opener.kind == kind).expect("it is a strategy").counts)(stats)
}
