//! Chooses the constraint that splits one part in two.

use super::pairs::choose_pair;
use super::{Lookahead, Residual};
use crate::engine::Engine;
use crate::formula::{Ext, Var};
use crate::options::{Options, PairChoice, Strategy};
use crate::support::List;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Splitter {
    Pairs,
    Parities,
    Lookahead,
    /// Whichever of the three leaves the least in both halves.
    Best,
}

impl Splitter {
    /// The splitter that a strategy asks for outright.
    pub fn of(strategy: Strategy) -> Option<Self> {
        match strategy {
            Strategy::Pairs => Some(Self::Pairs),
            Strategy::Xor => Some(Self::Parities),
            Strategy::Lookahead => Some(Self::Lookahead),
            Strategy::Auto | Strategy::Portfolio | Strategy::Cutset | Strategy::Som => None,
        }
    }
}

/// Variables whose parity splits what is left under the engine's assumptions. `None` if nothing is left.
pub fn choose_split(engine: &mut Engine, splitter: Splitter) -> Option<List<Ext>> {
    let residual = Residual::of(engine)?;
    let core = engine.core_mut();
    let Options { parity_width, pair_choice, .. } = *core.options();
    // The most active variables stay so after a split on them, so the choice among them is random.
    let mut active = residual.by_activity();
    active.truncate(4 * parity_width as usize);
    core.rng().shuffle(&mut active);
    let parity = |width: u64| active.iter().copied().take(width as usize).collect::<List<Var>>();
    let mut pair =
        |choice: PairChoice| choose_pair(&residual, choice, core.rng()).map(|pair| List::from(&pair[..]));
    let names = |residual: &Residual, vars: &[Var]| {
        vars.iter().map(|var| residual.external(var.positive())).collect::<List<_>>()
    };
    let chosen = match splitter {
        Splitter::Pairs => pair(pair_choice).map(|pair| names(&residual, &pair)),
        Splitter::Parities => Some(names(&residual, &parity(parity_width))),
        Splitter::Lookahead | Splitter::Best => {
            let mut candidates: List<List<Var>> = List::new();
            if splitter == Splitter::Best {
                candidates.extend([PairChoice::Frequent, PairChoice::Active].into_iter().filter_map(pair));
                candidates.push(parity(parity_width.min(3)));
            }
            let mut lookahead = Lookahead::new(residual, core.options().lookahead_depth as u32, None);
            let best = lookahead.best_split(candidates);
            core.tick(lookahead.ticks);
            best.map(|vars| names(lookahead.residual(), &vars))
        }
    };
    chosen.filter(|vars| !vars.is_empty())
}
