//! Decides when a call is split, and how.

use super::board::Split;
use super::parts::Parts;
use super::sides::Sides;
use crate::engine::Engine;
use crate::formula::{Ext, Lit, Var, variables};
use crate::options::Strategy;
use crate::partition::{CutLimits, Cutter, Partition, Splitter, decompose};
use crate::support::List;

/// `auto` lets the search earn what an attempt costs so many times over first.
const EARNED_TIMES: u64 = 50;

#[derive(Clone, Copy)]
enum Attempt {
    Cut(Cutter),
    Parts(Splitter),
}

impl Attempt {
    /// Roughly what it costs in ticks where it leads nowhere: for each literal, and at the least.
    fn cost(self) -> (u64, u64) {
        match self {
            Self::Cut(Cutter::Multilevel) => (12, 0),
            Self::Cut(Cutter::Som) => (300, 5_000_000),
            Self::Parts(_) => (10, 1_000_000),
        }
    }
}

/// The ticks that it takes to set up parts.
pub fn parts_cost(engine: &Engine) -> u64 {
    let (per_literal, least) = Attempt::Parts(Splitter::Best).cost();
    least + per_literal * engine.core().irredundant_literals() as u64
}

pub struct Planner<'a> {
    /// What is left to try, last first.
    attempts: Vec<Attempt>,
    given: Option<&'a Partition>,
    /// Whether a split was asked for, so that it need not be earned.
    pub is_forced: bool,
    /// The ticks of the call before the workers started, and theirs on the whole formula since.
    ticks: (u64, u64),
    seats: usize,
}

impl<'a> Planner<'a> {
    pub fn new(engine: &Engine, given: Option<&'a Partition>, ticks_alone: u64) -> Self {
        let strategy = engine.options().strategy;
        let attempts = match (Splitter::of(strategy), strategy) {
            // The caller's parts are split again by assumptions, which go with any constraint.
            (splitter, _) if given.is_some() => {
                vec![Attempt::Parts(splitter.filter(|&it| it != Splitter::Pairs).unwrap_or(Splitter::Best))]
            }
            (Some(splitter), _) => vec![Attempt::Parts(splitter)],
            (_, Strategy::Cutset) => vec![Attempt::Cut(Cutter::Multilevel)],
            (_, Strategy::Som) => vec![Attempt::Cut(Cutter::Som)],
            (_, Strategy::Auto) => vec![
                Attempt::Cut(Cutter::Som),
                Attempt::Parts(Splitter::Best),
                Attempt::Cut(Cutter::Multilevel),
            ],
            _ => Vec::new(),
        };
        let is_forced = strategy != Strategy::Auto || given.is_some();
        Self { attempts, given, is_forced, ticks: (ticks_alone, 0), seats: 1 }
    }

    /// For a client that begins the splits itself.
    pub fn passive(engine: &Engine) -> Self {
        Self { attempts: Vec::new(), ..Self::new(engine, None, 0) }
    }

    /// One worker only tries the multilevel cut of its own accord.
    pub fn set_seats(&mut self, seats: usize) {
        self.seats = seats;
        if seats == 1 && !self.is_forced {
            self.attempts.retain(|attempt| matches!(attempt, Attempt::Cut(Cutter::Multilevel)));
        }
    }

    pub fn note_search(&mut self, ticks: u64) {
        self.ticks.1 = ticks;
    }

    /// The ticks that the next attempt will take, if it is due.
    pub fn cost_if_due(&self, engine: &Engine) -> Option<u64> {
        let is_forced = self.is_forced || engine.options().parallel_delay == 0;
        let (per_literal, least) = self.attempts.last()?.cost();
        let cost = per_literal * engine.core().irredundant_literals() as u64;
        (is_forced || self.ticks.0 + self.ticks.1 >= EARNED_TIMES * (least + cost)).then_some(cost)
    }

    /// Makes the next attempt. A cut takes the place of parts, and ends the planning.
    pub fn plan(&mut self, engine: &mut Engine, is_cancelled: &mut dyn FnMut() -> bool) -> Option<Split> {
        match self.attempts.pop()? {
            Attempt::Parts(splitter) => {
                Some(Split::Parts(Parts::new(engine, splitter, self.given, self.seats)))
            }
            Attempt::Cut(cutter) => {
                let sides = plan_sides(engine, cutter, is_cancelled)?;
                self.attempts.clear();
                Some(Split::Sides(sides))
            }
        }
    }
}

/// Cuts the formula as `engine` has it now, and gives each side an engine.
pub fn plan_sides(
    engine: &mut Engine,
    cutter: Cutter,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Sides> {
    let clauses = engine.instance.root_clauses()?;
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
    let stats = &mut engine.core_mut().stats;
    stats.sides += decomposition.sides as u64;
    stats.cut_variables += cut.len() as u64;

    // A variable that one side barely uses is better left to the other.
    let outside_home = |var: &Var| {
        let sides = &holders[var.0 as usize];
        sides.len() - sides.chunk_by(u8::eq).map(<[u8]>::len).max().unwrap_or(0)
    };
    cut.sort_unstable_by_key(|var| (std::cmp::Reverse(outside_home(var)), *var));
    let top = &cut[..cut.len().min(engine.options().cut_enumerate as usize)];

    engine.core_mut().log.flush();
    let core = engine.core();
    let name = |var: &Var| core.log.external(var.positive());
    let assumptions = engine.open_assumptions()?;
    let mut sides = Sides::new(&assumptions);
    let mut top: List<Ext> = top.iter().map(name).collect();
    top.make_set();
    sides.add_side(Some(engine.sibling()), top);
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
    let external = |clause: &[Lit]| clause.iter().map(|&lit| core.log.external(lit)).collect::<List<Ext>>();
    for clause in clauses.map(external) {
        engine.add_derived(&clause);
    }
    for (_, clause) in core.arena.iter().filter(|(_, clause)| clause.is_learned()) {
        if clause.lits.iter().all(|lit| holds(lit.var())) {
            engine.add_learned(&external(&clause.lits), clause.glue());
        }
    }
    for var in core.open_variables().filter(|&var| holds(var)) {
        engine.suggest_phase(core.log.external(core.decider.phases.choose(var, true, core.options.phase)));
    }
    engine.core_mut().log.flush();
    engine
}
