//! The observed variables, and what the propagator has been told about them.
//!
//! It is brought up to date only at a decision, and when it is about to be asked something. So it never sees the
//! trials of inprocessing, and seldom the assignments that a conflict takes back at once.

use super::{Context, Propagator};
use crate::cdcl::{Core, Trail};
use crate::formula::{Lit, Var, VarTable};
use crate::simplify::Instance;
use crate::support::{List, Map};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Observed {
    var: i32,
    inner: Lit,
    /// The next observed variable that has been merged into the same search variable.
    next: u32,
    /// It was reported on level 0.
    is_final: bool,
}

#[derive(Clone, Default)]
pub struct Observers {
    observed: List<Observed>,
    indices: Map<i32, u32>,
    first_of: VarTable<u32>,
    /// How much of the trail the propagator knows.
    known_len: usize,
    known_level: u32,
    /// Whether passes have run since it was last told.
    was_at_root: bool,
    /// Observed variables that were fixed behind the part of the root trail that it knows.
    overlooked: List<u32>,
    /// The literals that it has been told of, in all.
    pub told: u64,
    batch: List<i32>,
    fixed: List<i32>,
}

impl Observers {
    pub fn inner(&self, lit: i32) -> Option<Lit> {
        self.indices
            .get(&lit.wrapping_abs())
            .map(|&index| self.observed[index as usize].inner.negated_if(lit < 0))
    }

    pub fn variables(&self) -> impl Iterator<Item = i32> {
        self.observed.iter().map(|observed| observed.var)
    }

    /// The same variables in another formula, for a copy of the propagator. That knows what has been told on level 0.
    pub fn for_fork(&self, instance: &mut Instance) -> Self {
        let mut forked = Self::default();
        for observed in &self.observed {
            forked.observe(instance, observed.var);
            let index = forked.observed.len() - 1;
            forked.observed[index].is_final = observed.is_final;
        }
        forked
    }

    pub fn set(&mut self, instance: &mut Instance, var: i32, is_observed: bool) {
        if is_observed { self.observe(instance, var) } else { self.unobserve(instance, var) }
    }

    /// An assignment that the variable already has is undone, so it can be reported in order.
    fn observe(&mut self, instance: &mut Instance, var: i32) {
        if self.indices.contains_key(&var) {
            return;
        }
        let root = instance.mention(var.into());
        let inner = instance.activate(root);
        instance.observed.push(root);
        self.indices.insert(var, self.observed.len() as u32);
        self.observed.push(Observed { var, inner, next: NONE, is_final: false });
        undo_assignment(&mut instance.core, inner);
        self.link(self.observed.len() as u32 - 1, instance.core.trail());
    }

    /// Its assignment is undone, and with that every propagation whose lazy reason might hold it.
    fn unobserve(&mut self, instance: &mut Instance, var: i32) {
        let Some(index) = self.indices.remove(&var) else { return };
        let (gone, last) = (self.observed[index as usize], self.observed.len() as u32 - 1);
        undo_assignment(&mut instance.core, gone.inner);
        *self.link_to(index) = gone.next;
        self.overlooked.retain(|&other| other != index);
        if index != last {
            *self.link_to(last) = index;
            self.indices.insert(self.observed[last as usize].var, index);
            self.overlooked.iter_mut().filter(|other| **other == last).for_each(|other| *other = index);
        }
        self.observed.swap_remove(index as usize);
        instance.observed.swap_remove(index as usize);
    }

    /// The place in its class's chain that holds `index`.
    fn link_to(&mut self, index: u32) -> &mut u32 {
        let var = self.observed[index as usize].inner.var();
        let chain =
            std::iter::successors(Some(self.first_of[var]), |&at| Some(self.observed[at as usize].next));
        match chain.take_while(|&at| at != index).last() {
            Some(previous) => &mut self.observed[previous as usize].next,
            None => &mut self.first_of[var],
        }
    }

    /// Looks the variables up again, after passes at the root that may have merged, fixed or renumbered them.
    pub fn refresh(&mut self, instance: &mut Instance) {
        self.first_of = VarTable::default();
        self.overlooked.clear();
        for index in 0..self.observed.len() {
            self.observed[index].inner = instance.activate(instance.observed[index]);
            self.link(index as u32, instance.core.trail());
        }
        instance.core.take_low_marks();
        (self.known_len, self.was_at_root) = (instance.core.trail().len(), true);
    }

    fn link(&mut self, index: u32, trail: &Trail) {
        let observed = &mut self.observed[index as usize];
        self.first_of.resize(trail.variables(), NONE);
        observed.next = std::mem::replace(&mut self.first_of[observed.inner.var()], index);
        if !trail.is_open(observed.inner) && !observed.is_final {
            self.overlooked.push(index);
        }
    }

    /// Tells the propagator what has changed on the trail.
    pub fn notify(&mut self, core: &mut Core, propagator: &mut dyn Propagator, context: &mut Context) {
        let (shortest, lowest) = core.take_low_marks();
        let lowest = if std::mem::take(&mut self.was_at_root) { 0 } else { lowest };
        let is_lazy = propagator.is_lazy();
        self.known_len = self.known_len.min(shortest);
        if lowest < self.known_level {
            self.known_level = lowest;
            context.note_backtrack(lowest as usize);
            if !is_lazy {
                propagator.backtrack(lowest as usize);
            }
        }
        if self.known_level == 0 {
            self.fixed.extend(core.log_mut().take_fixed().filter(|&lit| context.note_fixed(lit)));
        }
        let trail = core.trail();
        self.first_of.resize(trail.variables(), NONE);
        while let Some(index) = self.overlooked.pop() {
            self.report(index, trail);
        }
        loop {
            let end = if self.known_level < trail.level() {
                trail.start_of(self.known_level + 1)
            } else {
                trail.len()
            };
            for lit in &trail.lits()[self.known_len..end] {
                let mut index = self.first_of[lit.var()];
                while index != NONE {
                    index = self.report(index, trail);
                }
            }
            self.known_len = end;
            if self.known_level == 0 {
                self.fixed.extend(self.batch.iter().copied().filter(|&lit| context.note_fixed(lit)));
            }
            if !self.fixed.is_empty() {
                propagator.fixed(&self.fixed, context);
                self.fixed.clear();
            }
            if !self.batch.is_empty() && !is_lazy {
                propagator.assigned(&self.batch, context);
            }
            self.told += self.batch.len() as u64;
            self.batch.clear();
            if self.known_level == trail.level() {
                return;
            }
            self.known_level += 1;
            let first = trail.lits().get(end).filter(|&&lit| trail.level_of(lit) == self.known_level);
            let decision = first.filter(|&&lit| core.is_decision(lit));
            context.note_level(decision.and_then(|lit| self.true_literal_of(lit.var(), trail)));
            if !is_lazy {
                propagator.new_level(first.and_then(|lit| self.true_literal_of(lit.var(), trail)));
            }
        }
    }

    /// About how many literals it would have to be told again after a return to the root.
    pub fn known_literals(&self, core: &Core) -> u64 {
        let assigned = core.trail().len() + core.active_count() - core.variables();
        (assigned * self.observed.len().min(core.active_count()) / core.active_count().max(1)) as u64
    }

    /// Queues one variable's value, and gives the next of its class.
    fn report(&mut self, index: u32, trail: &Trail) -> u32 {
        let observed = &mut self.observed[index as usize];
        if !observed.is_final {
            observed.is_final = self.known_level == 0;
            self.batch.push(observed.true_literal(trail));
        }
        observed.next
    }

    fn true_literal_of(&self, var: Var, trail: &Trail) -> Option<i32> {
        self.observed.get(self.first_of[var] as usize).map(|observed| observed.true_literal(trail))
    }

    /// The true literal of every observed variable, under a complete assignment.
    pub fn model(&self, trail: &Trail) -> List<i32> {
        self.observed.iter().map(|observed| observed.true_literal(trail)).collect()
    }
}

fn undo_assignment(core: &mut Core, lit: Lit) {
    if !core.trail().is_open(lit) {
        core.backtrack(core.trail().level_of(lit).saturating_sub(1));
    }
}

impl Observed {
    fn true_literal(&self, trail: &Trail) -> i32 {
        if trail.is_true(self.inner) { self.var } else { -self.var }
    }
}
