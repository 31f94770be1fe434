//! Congruence closure: gates with the same function of equal inputs have equal outputs
//! (Biere, Fazekas, Fleury and Froleyks, SAT 2024).

use super::gates::{Function, Gate};
use super::shape::{ShapeTable, derive_equivalence};
use super::{Classes, Gates};
use crate::cdcl::{Budget, Core};
use crate::formula::{ClauseSet, Lit, Var};
use crate::support::List;

/// Bounds on the search for binary clauses between two classes.
const FEW_MEMBERS: usize = 3;
const FEW_READERS: usize = 16;

/// Adds the equivalences and units that the gates imply, for substitution to use. Gives their number.
pub fn congruence(core: &mut Core, budget: &mut Budget) -> u64 {
    let gates = Gates::extract(core, budget);
    let (mut closure, mut fixed, mut found) = (Closure::new(&gates, core), core.trail().len(), 0);
    while !budget.is_spent(core) && closure.has_queue() {
        if let Some(Equality { pair, gates }) = closure.visit_next(&mut core.stats_mut().ticks) {
            found += 1;
            derive_equivalence(core, pair[0], pair[1], &gates, &closure.classes);
            closure.join(pair);
            core.trail().lits()[fixed..].iter().for_each(|&unit| closure.join([Lit::TRUE, unit]));
            fixed = core.trail().len();
        }
    }
    core.stats_mut().congruent += found;
    found
}

/// Two roots that are equal, and the gates that show it. Those may be one and the same.
pub struct Equality<'g> {
    pub pair: [Lit; 2],
    pub gates: [Gate<'g>; 2],
}

pub struct Closure<'g> {
    gates: &'g Gates,
    readers: ClauseSet<u32>,
    classes: Classes,
    /// The gates whose inputs have changed, from `next` on.
    queue: List<u32>,
    next: usize,
    is_queued: List<bool>,
    shapes: ShapeTable,
    /// During a tentative run, the roots that were joined and the literal that each joined.
    joins: Option<List<(Lit, Lit)>>,
}

impl<'g> Closure<'g> {
    pub fn new(gates: &'g Gates, core: &Core) -> Self {
        Self {
            gates,
            readers: gates.readers(core.variables()),
            classes: Classes::new(core.variables()),
            queue: (0..gates.len() as u32).collect(),
            next: 0,
            is_queued: List::filled(gates.len(), true),
            shapes: ShapeTable::default(),
            joins: None,
        }
    }

    pub fn join(&mut self, [a, b]: [Lit; 2]) {
        let mut roots = [a, b].map(|lit| self.classes.root(lit));
        // Of two classes of one size, the one whose root is read less moves.
        roots.sort_unstable_by_key(|root| !self.readers[root.var().0 as usize].len());
        let (staying, joining) = self.classes.by_weight(roots[0], roots[1]);
        if staying.var() == joining.var() {
            return;
        }
        self.joins.iter_mut().for_each(|joins| joins.push((staying, joining)));
        let mut queue_readers = |var: Var| {
            for &reader in &self.readers[var.0 as usize] {
                if !std::mem::replace(&mut self.is_queued[reader as usize], true) {
                    self.queue.push(reader);
                }
            }
        };
        // The gates of the root that stays keep their shapes, but may now meet a binary clause of the other.
        if self.classes.others(staying.var()).next().is_none()
            && self.readers[staying.var().0 as usize].len() <= FEW_READERS
        {
            queue_readers(staying.var());
        }
        self.classes.join(staying, joining, queue_readers);
    }

    fn has_queue(&self) -> bool {
        self.next < self.queue.len()
    }

    /// The next equality that the gates imply. The caller joins it, if it is to have consequences.
    pub fn next_equality(&mut self, ticks: &mut u64) -> Option<Equality<'g>> {
        while self.has_queue() {
            if let Some(equality) = self.visit_next(ticks) {
                return Some(equality);
            }
        }
        None
    }

    fn visit_next(&mut self, ticks: &mut u64) -> Option<Equality<'g>> {
        let (gates, index) = (self.gates, self.queue[self.next]);
        self.next += 1;
        self.is_queued[index as usize] = false;
        let gate = gates.get(index as usize);
        *ticks += 3 + gate.inputs.len() as u64 / 4;
        let twin = self.shapes.find_equal(index, |index| gates.get(index as usize), &self.classes);
        let (pair, twin) = twin.or_else(|| Some((self.collapse(gate)?, gate)))?;
        Some(Equality { pair, gates: [gate, twin] })
    }

    /// An AND is false, or equals an input, if a binary clause links its inputs. That clause is all that
    /// is left of its twin, where an earlier pass has simplified one copy of a circuit and not the other.
    fn collapse(&self, gate: Gate) -> Option<[Lit; 2]> {
        let (Function::And, &[a, b]) = (gate.function, gate.inputs) else { return None };
        let classes = &self.classes;
        let equals = |lit: Lit| {
            let others = classes.others(lit.var()).take(FEW_MEMBERS).map(Var::positive);
            others.map(move |other| other.negated_if(classes.root(other) != classes.root(lit))).chain([lit])
        };
        if equals(a).chain(equals(b)).count() == 2
            || [a, b].iter().any(|&lit| classes.root(lit).var() == Lit::TRUE.var())
        {
            return None;
        }
        let value = equals(a).flat_map(|a| equals(b).map(move |b| (a, b))).find_map(|(a, b)| {
            [(a, !b, Lit::FALSE), (a, b, a), (b, a, b)]
                .into_iter()
                .find(|&(from, to, _)| self.gates.implies(from, to))
        })?;
        Some([gate.output, value.2].map(|lit| classes.root(lit))).filter(|pair| pair[0] != pair[1])
    }

    /// Runs `work`, which must leave no equality unasked for, and takes all its joins back.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.queue.clear();
        (self.next, self.joins) = (0, Some(List::new()));
        self.shapes.set_checkpoint();
        let result = work(self);
        self.shapes.return_to_checkpoint();
        for &(staying, joining) in self.joins.take().unwrap_or_default().iter().rev() {
            self.classes.separate(staying, joining);
        }
        result
    }
}
