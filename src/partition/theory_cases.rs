//! Chooses the conditions of cases among a theory's atoms, by how much the theory makes of them.
//!
//! A theory only states an equality once its causes are fixed, which takes a case. But an atom under which it implies
//! many others is likely to make many equal too, and that takes only a decision to see.

use super::conditions::{CaseChoice, ScopeConditions, SplitAdvice, SplitLiteral, Thresholds};
use crate::engine::{Engine, Host};
use crate::formula::Ext;
use crate::support::List;

/// An atom that merges spares the search all that the theory does with it. So it counts as several gates.
pub const GATES_PER_ATOM: u64 = 8;
/// The ticks for each clause that probing may take.
const PROBE_TICKS: u64 = 30;

/// Assumed atoms come first, as a scope. Without `advice` it does not split.
pub(super) fn choose_by_theory(
    engine: &mut Engine,
    advice: Option<&SplitAdvice>,
    host: &mut dyn Host,
) -> Option<CaseChoice> {
    let thresholds = Thresholds::of(engine);
    let is_promising = |consequences: u64| GATES_PER_ATOM * consequences >= thresholds.merges;
    let end = engine.statistics().ticks + PROBE_TICKS * engine.core().size() + 1000;
    let mut probe = |engine: &mut Engine, lit: Ext| {
        let consequences = (engine.statistics().ticks < end).then(|| engine.probe_theory(lit, host))??;
        (consequences >= thresholds.ties as u64).then_some((consequences, lit))
    };
    let assumed: List<(u64, Ext)> =
        List::from(engine.assumptions()).into_iter().filter_map(|lit| probe(engine, lit)).collect();
    if !assumed.is_empty() {
        let is_promising = is_promising(assumed.iter().map(|it| it.0).sum());
        return Some(CaseChoice::Scope(ScopeConditions {
            lits: assumed.iter().map(|it| it.1).collect(),
            is_promising,
        }));
    }
    let mut taken: List<Ext> = advice?.tried.iter().chain(engine.assumptions()).copied().collect();
    let mut atoms: List<Ext> = engine.observed_variables().into_iter().map(Ext::from).collect();
    for lits in [&mut taken, &mut atoms] {
        lits.iter_mut().for_each(|lit| *lit = engine.representative(*lit).abs());
        lits.make_set();
    }
    let candidates =
        atoms.iter().filter(|var| taken.binary_search(var).is_err()).flat_map(|&var| [var, -var]);
    let prospects: List<(u64, Ext)> = candidates.filter_map(|lit| probe(engine, lit)).collect();
    let &(consequences, lit) = prospects.iter().max_by_key(|it| (it.0, -it.1.abs()))?;
    Some(CaseChoice::Split(SplitLiteral {
        lit,
        is_promising: is_promising(consequences),
        has_alternative: prospects.iter().any(|other| other.1.abs() != lit.abs()),
        tied: List::new(),
    }))
}
