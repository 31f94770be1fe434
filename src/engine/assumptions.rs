//! The assumptions of a call: one decision level for each, in the caller's order.

use super::Engine;
use crate::cdcl::{Core, Placement};
use crate::formula::{Ext, Lit};
use crate::simplify::Instance;
use crate::support::List;

#[derive(Clone, Default)]
pub struct Assumptions {
    external: List<Ext>,
    inner: List<Lit>,
    /// The assumption that was false when its turn came.
    falsified: Option<usize>,
    /// The failed assumptions in increasing order, once someone has asked.
    core: List<Ext>,
    has_core: bool,
}

impl Assumptions {
    /// Takes the assumptions of a new call, and keeps the levels that it shares with the last one.
    pub fn replace(&mut self, instance: &mut Instance, lits: &[Ext]) {
        self.external.assign(lits);
        instance.pinned.clear();
        let mut shared = 0;
        for (index, &lit) in lits.iter().enumerate() {
            let root = instance.mention(lit);
            instance.pinned.push(root);
            let inner = instance.activate(root);
            match self.inner.get_mut(index) {
                Some(old) => shared += usize::from(std::mem::replace(old, inner) == inner && shared == index),
                None => self.inner.push(inner),
            }
        }
        self.inner.truncate(lits.len());
        instance.core.backtrack(shared as u32);
        instance.core.set_assumption_levels(lits.len() as u32);
        (self.falsified, self.has_core) = (None, false);
    }

    /// Looks the assumptions up again, after a pass that may have merged or renumbered them.
    pub fn refresh(&mut self, instance: &mut Instance) {
        for index in 0..self.inner.len() {
            self.inner[index] = instance.activate(instance.pinned[index]);
        }
    }

    pub fn external(&self) -> &[Ext] {
        &self.external
    }

    pub fn inner(&self) -> &[Lit] {
        &self.inner
    }

    /// Decides the next assumption that is not true yet.
    #[inline]
    pub fn place_next(&mut self, core: &mut Core) -> Placement {
        self.place_up_to(self.inner.len(), core)
    }

    /// Gives the next assumption its level, even if it is true already. There must be one.
    pub fn place_one(&mut self, core: &mut Core) -> Placement {
        self.place_up_to(core.trail().level() as usize + 1, core)
    }

    #[inline]
    fn place_up_to(&mut self, count: usize, core: &mut Core) -> Placement {
        let placement = core.place_assumption(&self.inner[..count]);
        if let Placement::Falsified(_) = placement {
            self.falsified = Some(core.trail().level() as usize);
        }
        placement
    }

    /// Appends the assumptions that gave `lits` their values. No other decision may be behind them.
    pub fn trace(&self, core: &mut Core, lits: &[Lit], behind: &mut List<Ext>) {
        core.trace_decisions(lits, |core, lit| {
            if core.is_decision(lit) {
                behind.push(self.external[core.trail().level_of(lit) as usize - 1]);
            }
        });
    }

    /// Assumptions that cannot all hold, after a search that found so. Needs that search's trail.
    pub fn core(&mut self, core: &mut Core) -> &[Ext] {
        if !std::mem::replace(&mut self.has_core, true) {
            self.core.clear();
            if let Some(index) = self.falsified.filter(|_| !core.is_refuted()) {
                let mut behind = std::mem::take(&mut self.core);
                self.trace(core, &[self.inner[index]], &mut behind);
                self.core = behind;
                self.core.push(self.external[index]);
                self.core.make_set();
            }
        }
        &self.core
    }

    /// Says why the negated core holds, which must have been asked for.
    pub fn justify_core(&mut self, instance: &mut Instance) {
        if let Some(index) = self.falsified.filter(|_| instance.core.log().wants_hints()) {
            let failed: List<Lit> = self.core.iter().filter_map(|&lit| instance.find_inner(lit)).collect();
            instance.core.justify_falsified(&failed, self.inner[index]);
        }
    }
}

impl Engine {
    pub fn assumptions(&self) -> &[Ext] {
        self.assumptions.external()
    }

    /// Replaces the failed assumptions by some of them, which the proof has shown to be enough.
    pub fn narrow_core(&mut self, core: List<Ext>) {
        self.assumptions.core = core;
        self.assumptions.core.make_set();
    }

    /// The assumptions that the root leaves open, as this search names them. `None` if they clash.
    pub fn open_assumptions(&self) -> Option<List<Ext>> {
        let core = self.core();
        let mut lits = List::from(self.assumptions.inner());
        lits.retain(|&lit| core.trail().root_value(lit) <= 0);
        lits.make_set();
        let clash = lits.iter().any(|&lit| core.trail().root_value(lit) < 0)
            || lits.windows(2).any(|pair| pair[0] == !pair[1]);
        (!clash).then(|| lits.iter().map(|&lit| core.log().external(lit)).collect())
    }

    /// The assumptions that gave `lits` their values.
    pub fn assumptions_behind(&mut self, lits: &[Lit]) -> List<Ext> {
        let mut behind = List::new();
        self.assumptions.trace(&mut self.instance.core, lits, &mut behind);
        behind
    }
}
