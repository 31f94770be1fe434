//! Cuts a formula into sides, and gives each an engine.

use super::Sides;
use crate::cdcl::Budget;
use crate::engine::Engine;
use crate::formula::{Ext, Lit, Var, variables};
use crate::options::Strategy;
use crate::partition::{CutLimits, Cutter, decompose};
use crate::schedule::TaskKind;
use crate::strategies::{Opened, Setting};
use crate::support::List;

/// A cut that was asked for has this long to converge, as if so much search had come before it.
const GRACE_OF_FORCED_CUT: u64 = 20_000_000;

/// The cutter that the options ask for, and its ticks for each literal.
fn cutter_for(engine: &Engine) -> Option<(Cutter, u64)> {
    match engine.options().strategy {
        // Sides see only the clauses, so their models would seldom be of use.
        Strategy::Auto if engine.has_hidden_natives() || engine.can_fork_theory() => None,
        Strategy::Auto | Strategy::Cutset => Some((Cutter::Multilevel, 12)),
        Strategy::Som => Some((Cutter::Som, 300)),
        _ => None,
    }
}

pub fn cost(engine: &Engine, setting: &Setting) -> Option<u64> {
    let (_, ticks_per_literal) = cutter_for(engine).filter(|_| setting.given.is_none())?;
    Some(ticks_per_literal * engine.core().irredundant_literals() as u64)
}

pub fn open(engine: &mut Engine, setting: &mut Setting, budget: &mut Budget) -> Opened {
    let Some(((cutter, _), cost)) = cutter_for(engine).zip(cost(engine, setting)) else {
        return Opened::Nothing;
    };
    // The cutters count no ticks of their own.
    let room = engine.tick_limit().0.saturating_sub(engine.statistics().ticks);
    budget.pay_anyway(cost.min(room / 2) as usize);
    let Some(mut sides) = plan_sides(engine, cutter, &mut || budget.is_interrupted()) else {
        return if budget.is_interrupted() { Opened::CutShort(None) } else { Opened::Nothing };
    };
    sides.ticks_before += setting.call_ticks;
    budget.extend(cost + sides.head_start());
    Opened::Task(Box::new(sides))
}

/// Cuts the formula as `engine` has it now. `None` if there is no good cut.
pub fn plan_sides(
    engine: &mut Engine,
    cutter: Cutter,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Sides> {
    let clauses = engine.root_clauses()?;
    let options = engine.options();
    let (max_width, ratio) = if options.strategy == Strategy::Som {
        (usize::MAX, 0)
    } else {
        (options.cut_width as usize, options.cut_ratio)
    };
    let limits =
        CutLimits { max_width, least_side: options.cut_side as usize, side_per_cut_variable: ratio as usize };
    let count = engine.core().variables();
    let decomposition = decompose(&clauses, count, cutter, limits, is_cancelled)?;
    let holders = (!is_cancelled()).then(|| decomposition.holders(&clauses, count))?;
    let is_shared = |var: &Var| holders[var.0 as usize].first() != holders[var.0 as usize].last();
    let mut cut: List<Var> = variables(count).filter(is_shared).collect();
    let stats = engine.stats_mut();
    stats.sides += decomposition.sides as u64;
    stats.cut_variables += cut.len() as u64;

    // A variable that one side barely uses is better left to the other.
    let outside_home = |var: &Var| {
        let sides = &holders[var.0 as usize];
        sides.len() - sides.chunk_by(u8::eq).map(<[u8]>::len).max().unwrap_or(0)
    };
    cut.sort_unstable_by_key(|var| (std::cmp::Reverse(outside_home(var)), *var));
    let top = &cut[..cut.len().min(engine.options().cut_enumerate as usize)];

    engine.log_mut().flush();
    let core = engine.core();
    let name = |var: &Var| core.log().external(var.positive());
    let assumptions = engine.open_assumptions()?;
    let mut sides = Sides::new(&assumptions);
    sides.is_asked_for = engine.options().strategy != Strategy::Auto;
    sides.has_only_lost =
        engine.ledger().lost_ticks(TaskKind::Cuts) > engine.call_ticks() && !engine.is_resumed();
    sides.ticks_before = if sides.is_asked_for { GRACE_OF_FORCED_CUT } else { 0 };
    let mut top: List<Ext> = top.iter().map(name).collect();
    top.make_set();
    let mut enumerator = engine.sibling();
    top.iter().for_each(|&var| enumerator.bring_in(var));
    sides.add_side(Some(enumerator), top);
    for (side, indices) in decomposition.clauses_by_side().iter().enumerate() {
        if is_cancelled() {
            return None;
        }
        let holds = |var: Var| holders[var.0 as usize].binary_search(&(side as u8)).is_ok();
        let mut side_engine =
            side_engine(engine, indices.iter().map(|&index| &clauses[index as usize]), holds);
        cut.iter().filter(|&&var| holds(var)).for_each(|var| side_engine.set_frozen(name(var), true));
        let mut names: List<Ext> = variables(count).filter(|&var| holds(var)).map(|var| name(&var)).collect();
        names.make_set();
        if 2 * indices.len() > clauses.len() {
            sides.bulk = Some(sides.sides.len());
        }
        sides.add_side(Some(side_engine), names);
    }
    Some(sides)
}

/// An engine for `clauses`, with what `whole` has learned about the variables that the side `holds`.
fn side_engine<'a>(
    whole: &Engine,
    clauses: impl Iterator<Item = &'a [Lit]>,
    holds: impl Fn(Var) -> bool,
) -> Engine {
    let (core, mut engine) = (whole.core(), whole.sibling());
    let external = |clause: &[Lit]| clause.iter().map(|&lit| core.log().external(lit)).collect::<List<Ext>>();
    for clause in clauses.map(external) {
        engine.add_derived(&clause);
    }
    for (_, clause) in core.arena().iter().filter(|(_, clause)| clause.is_learned()) {
        if clause.lits.iter().all(|lit| holds(lit.var())) {
            engine.add_learned(&external(&clause.lits), clause.glue());
        }
    }
    for var in core.open_variables().filter(|&var| holds(var)) {
        engine.suggest_phase(core.log().external(core.decider().phases.choose(
            var,
            true,
            core.options().phase,
        )));
    }
    engine.log_mut().flush();
    engine
}
