//! Chooses the conditions of cases: the literals under which most variables merge.
//!
//! Probing finds the literals that *tie* pairs of variables. Most ties only pass a value through a gate, so
//! congruence closure then counts the gates that they would make *twins* of others.
//! Where it finds few, simulation counts those that would look alike.

use super::Lifted;
use super::dilemma::BothValues;
use super::theory_cases::choose_by_theory;
use crate::abstraction::{Resemblance, Ties, Twins};
use crate::cdcl::{Budget, Stop};
use crate::circuit::Gates;
use crate::engine::{Engine, Host};
use crate::formula::{Ext, Lit, Var, VarTable};
use crate::support::List;

/// The ticks for each clause that probing for ties may take, and then counting twins.
const PROBE_TICKS: u64 = 30;
const TWIN_TICKS: u64 = 8;
const SIMULATED_PROSPECTS: usize = 12;

/// How much must happen in a case for it to count.
#[derive(Clone, Copy, Default)]
pub struct Thresholds {
    /// The pairs that a literal must tie to be looked at.
    pub ties: usize,
    /// The equivalences and units that are worth lifting.
    pub lifted: usize,
    /// The gates that must merge. Fewer merge under many a literal of an ordinary circuit, to no avail.
    pub merges: u64,
}

impl Thresholds {
    pub fn of(engine: &Engine) -> Self {
        let least = engine.options().case_merges;
        let merges = (engine.original_size() / 400).clamp(least, 4 * least);
        Self { ties: least.div_ceil(64) as usize, lifted: least.div_ceil(32) as usize, merges }
    }
}

pub enum CaseChoice {
    /// These assumptions merge variables, or a split needs them to. They become conditions first.
    Scope(ScopeConditions),
    /// Both values of some variables tie the same pairs, which takes no copy to see.
    Lift(List<Lifted>),
    Split(SplitLiteral),
}

pub struct ScopeConditions {
    pub lits: List<Ext>,
    /// Whether there are signs that much merges under them.
    pub is_promising: bool,
}

pub struct SplitLiteral {
    pub lit: Ext,
    /// Whether there are signs that much merges under it.
    pub is_promising: bool,
    pub has_alternative: bool,
    /// The variables that it ties, one way or the other.
    pub tied: List<Ext>,
}

/// What a case knows about where to split.
#[derive(Clone, Default)]
pub struct SplitAdvice {
    /// Variables on which a split has led nowhere.
    pub tried: List<Ext>,
    /// What the split above ties. A split that ties the same is likely to finish its argument.
    pub focus: List<Ext>,
    /// Whether much has merged in the cases of this call.
    pub has_merged: bool,
}

/// A literal that ties variables, and what it does.
#[derive(Clone, Copy, Default)]
struct Prospect {
    lit: Lit,
    is_in_focus: bool,
    ties: u64,
    /// How much it looks like a guard, an equality atom or a select line.
    likeness: u64,
    /// The gates that would merge, as far as that has been looked into.
    merges: u64,
}

impl Prospect {
    fn of(lit: Lit, ties: &Ties) -> Self {
        Self {
            lit,
            ties: ties.pairs.len() as u64,
            likeness: ties.stated + ties.weight / 16,
            ..Self::default()
        }
    }

    fn is_confirmed(&self, least_merges: u64) -> bool {
        self.merges >= least_merges.max(8 * self.ties)
    }
}

/// `None` if nothing would merge. Without `advice` it does not split.
pub fn choose_case(
    engine: &mut Engine,
    advice: Option<&SplitAdvice>,
    host: &mut dyn Host,
) -> Option<CaseChoice> {
    let thresholds = Thresholds::of(engine);
    let mut ask = |ticks| host.should_stop(ticks);
    let mut stop = Stop::new(engine.tick_limit(), &mut ask);
    let mut budget = Budget::new(engine.core(), u64::MAX, &mut stop);
    go_to_root(engine)?;
    let gates = budget.read(|budget| Gates::extract(engine.core_mut(), budget)).ok()?;
    let ties = budget.read(|_| Ties::new(engine.core_mut(), &gates)).ok()?;
    let mut chooser = Chooser { thresholds, ties, gates, engine, budget };
    let by_gates = chooser.scope().or_else(|| chooser.split(advice?));
    drop(chooser);
    match by_gates {
        Some(CaseChoice::Split(SplitLiteral { is_promising: false, .. })) | None
            if engine.can_fork_theory() =>
        {
            choose_by_theory(engine, advice, host).or(by_gates)
        }
        _ => by_gates,
    }
}

fn go_to_root(engine: &mut Engine) -> Option<()> {
    engine.core_mut().backtrack(0);
    engine.core_mut().propagate_root().then_some(())
}

struct Chooser<'e, 's, 'a> {
    engine: &'e mut Engine,
    thresholds: Thresholds,
    gates: Gates,
    ties: Ties,
    /// Only the host can end it. Each loop takes one of its own from it.
    budget: Budget<'s, 'a>,
}

impl Chooser<'_, '_, '_> {
    /// Assumptions that merge much by themselves get a scope to themselves, which is then likely to last.
    fn scope(&mut self) -> Option<CaseChoice> {
        let root_len = self.engine.core().trail().len();
        self.engine.place_assumptions().then(|| self.ties.find(self.engine.core_mut(), root_len))?;
        let conditions = self.engine.assumptions_behind(&self.ties.falsified);
        conditions.first()?;
        let (pairs, least) = (self.ties.pairs.clone(), self.thresholds.merges);
        go_to_root(self.engine)?;
        let inner = |lit: &Ext| Prospect {
            lit: self.engine.find_inner(*lit).unwrap_or(Lit::TRUE),
            ..Prospect::default()
        };
        let mut prospects: List<Prospect> = conditions.iter().map(inner).collect();
        self.count_twins(&mut prospects, false)?;
        let confirmed =
            conditions.iter().zip(&prospects).filter(|(_, prospect)| prospect.is_confirmed(least));
        let confirmed: List<Ext> = confirmed.map(|(&condition, _)| condition).collect();
        if !confirmed.is_empty() {
            return Some(CaseChoice::Scope(ScopeConditions { lits: confirmed, is_promising: true }));
        }
        let core = self.engine.core_mut();
        let count =
            |_: &mut Budget| Resemblance::new(&self.gates, core).count(&pairs, &mut core.stats_mut().ticks);
        let merges = self.budget.read(count).ok()?;
        let is_promising = merges >= least.max(2 * pairs.len() as u64);
        Some(CaseChoice::Scope(ScopeConditions { lits: conditions, is_promising }))
    }

    fn split(&mut self, advice: &SplitAdvice) -> Option<CaseChoice> {
        self.engine.place_assumptions().then_some(())?;
        let (mut prospects, lifted) = self.probe(advice);
        // A few are worth it too where much has merged before: they may be the last bits of a word.
        let least_lifted = if advice.has_merged { 1 } else { self.thresholds.lifted };
        if lifted.iter().map(Lifted::len).sum::<usize>() >= least_lifted {
            return Some(CaseChoice::Lift(lifted));
        }
        prospects.first()?;
        self.count_twins(&mut prospects, true)?;
        let least = self.thresholds.merges;
        if !prospects.iter().any(|prospect| prospect.is_confirmed(least)) {
            self.count_lookalikes(&mut prospects)?;
        }
        let rank = |it: &&Prospect| {
            (it.is_confirmed(least), it.is_in_focus, it.merges / 4 + it.likeness, !it.ties, !it.lit.0)
        };
        let best = *prospects.iter().max_by_key(rank)?;
        let (tied, conditions) = self.consequences(best.lit.var());
        Some(match conditions.is_empty() {
            true => CaseChoice::Split(SplitLiteral {
                lit: self.engine.core().log().external(best.lit),
                is_promising: best.is_confirmed(least),
                has_alternative: prospects.iter().any(|other| other.lit.var() != best.lit.var()),
                tied,
            }),
            false => CaseChoice::Scope(ScopeConditions {
                lits: conditions,
                is_promising: best.is_confirmed(least),
            }),
        })
    }

    /// The literals that tie enough pairs, the likeliest first, and what both values of a variable tie.
    fn probe(&mut self, advice: &SplitAdvice) -> (List<Prospect>, List<Lifted>) {
        let [is_tried, is_focus] = [&advice.tried, &advice.focus].map(|names| marks(self.engine, names));
        let (core, ties) = (self.engine.core_mut(), &mut self.ties);
        let least_ties = self.thresholds.ties;
        let mut budget = self.budget.for_ticks(core, PROBE_TICKS * core.size() + 1000);
        let (mut prospects, mut lifted) = (List::new(), List::new());
        let mut pairs: [List<[Lit; 2]>; 2] = Default::default();
        for var in core.open_variables().filter(|&var| !is_tried[var]).collect::<List<_>>() {
            if budget.is_spent(core) {
                break;
            }
            let (mut needs_assumptions, count) = (false, prospects.len());
            for (lit, pairs) in var.both().into_iter().zip(&mut pairs) {
                pairs.clear();
                ties.probe(core, lit, |core, ties| {
                    if ties.pairs.len() >= least_ties {
                        let in_focus =
                            ties.pairs.iter().filter(|pair| pair.iter().any(|lit| is_focus[lit.var()]));
                        let is_in_focus = 2 * in_focus.count() > ties.pairs.len();
                        prospects.push(Prospect { is_in_focus, ..Prospect::of(lit, ties) });
                        needs_assumptions |= ties
                            .falsified
                            .iter()
                            .any(|&lit| (1..core.trail().level()).contains(&core.trail().level_of(lit)));
                        pairs.assign(&ties.pairs);
                    }
                });
            }
            if pairs.iter().all(|pairs| !pairs.is_empty()) {
                let both = BothValues::new(core, &pairs);
                prospects[count..].iter_mut().for_each(|prospect| prospect.likeness += both.switched());
                lifted.extend(
                    Some(both.common(core, var)).filter(|common| !needs_assumptions && common.len() > 0),
                );
            }
        }
        prospects.sort_unstable_by_key(|it| (!it.is_in_focus, !it.likeness, it.ties, it.lit));
        (prospects, lifted)
    }

    /// Simulates the likeliest few. `None` if the assumptions fail, or the call ends.
    fn count_lookalikes(&mut self, prospects: &mut [Prospect]) -> Option<()> {
        go_to_root(self.engine)?;
        let mut resemblance =
            self.budget.read(|_| Resemblance::new(&self.gates, self.engine.core_mut())).ok()?;
        self.engine.place_assumptions().then_some(())?;
        let core = self.engine.core_mut();
        for prospect in
            prospects.iter_mut().take(SIMULATED_PROSPECTS).filter(|prospect| prospect.likeness > 0)
        {
            (!self.budget.is_interrupted()).then_some(())?;
            self.ties.probe(core, prospect.lit, |core, ties| {
                prospect.merges =
                    prospect.merges.max(resemblance.count(&ties.pairs, &mut core.stats_mut().ticks));
            });
        }
        Some(())
    }

    /// `None` if the assumptions fail, or the call ends.
    fn count_twins(&mut self, prospects: &mut [Prospect], is_under_assumptions: bool) -> Option<()> {
        go_to_root(self.engine)?;
        let mut twins = self.budget.read(|_| Twins::new(&self.gates, self.engine.core_mut())).ok()?;
        (!is_under_assumptions || self.engine.place_assumptions()).then_some(())?;
        let core = self.engine.core_mut();
        let mut budget = self.budget.for_ticks(core, TWIN_TICKS * core.size() + 1000);
        for prospect in prospects {
            if budget.is_spent(core) {
                break;
            }
            self.ties.probe(core, prospect.lit, |core, ties| {
                (prospect.ties, prospect.merges) =
                    (ties.pairs.len() as u64, twins.count(&ties.pairs, &mut core.stats_mut().ticks));
            });
        }
        Some(())
    }

    /// The variables that either value of `var` ties by full propagation, and the assumptions that this needs.
    fn consequences(&mut self, var: Var) -> (List<Ext>, List<Ext>) {
        let (mut tied, mut conditions) = (List::new(), List::new());
        let (assumptions, core) = (List::from(self.engine.assumptions()), self.engine.core_mut());
        let (level, start) = (core.trail().level(), core.trail().len());
        for lit in var.both().into_iter().filter(|&lit| core.trail().is_open(lit)).collect::<List<_>>() {
            core.decide(lit);
            if core.propagate().is_none() {
                self.ties.find(core, start);
                tied.extend(self.ties.pairs.iter().flatten().map(|&lit| core.log().external(lit).abs()));
                core.trace_decisions(&self.ties.falsified, |core, lit| {
                    let assumption = assumptions.get(core.trail().level_of(lit) as usize - 1);
                    conditions.extend(assumption.copied().filter(|_| core.is_decision(lit)));
                });
            }
            core.retract(level);
        }
        conditions.make_set();
        tied.make_set();
        (tied, conditions)
    }
}

fn marks(engine: &mut Engine, names: &[Ext]) -> VarTable<bool> {
    let mut marks = VarTable::filled(engine.core().variables(), false);
    names.iter().filter_map(|&name| engine.find_inner(name)).for_each(|lit| marks[lit.var()] = true);
    marks
}
