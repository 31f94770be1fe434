//! Congruence closure: gates with the same function of equal inputs have equal outputs
//! (Biere, Fazekas, Fleury and Froleyks, SAT 2024).

use super::shape::{ShapeTable, derive_equivalence};
use super::{Classes, Gates};
use crate::cdcl::{Budget, Core};
use crate::formula::{ClauseSet, Lit};
use crate::support::List;

/// Adds the equivalences and units that the gates imply, for substitution to use. Gives their number.
pub fn congruence(core: &mut Core, budget: &mut Budget) -> u64 {
    let gates = Gates::extract(core, budget);
    let before = core.stats.congruent;
    Closure::new(&gates, core).close(core, budget);
    core.stats.congruent - before
}

struct Closure<'g> {
    gates: &'g Gates,
    readers: ClauseSet<u32>,
    classes: Classes,
    queue: List<u32>,
    is_queued: List<bool>,
    /// How much of the root trail is in the constant's class.
    fixed: usize,
    shapes: ShapeTable,
}

impl<'g> Closure<'g> {
    fn new(gates: &'g Gates, core: &Core) -> Self {
        Self {
            gates,
            readers: gates.readers(core.variables()),
            classes: Classes::new(core.variables()),
            queue: (0..gates.len() as u32).collect(),
            is_queued: List::filled(gates.len(), true),
            fixed: core.trail.len(),
            shapes: Default::default(),
        }
    }

    /// Looks at every gate whose inputs have changed, until none is left.
    fn close(&mut self, core: &mut Core, budget: &mut Budget) {
        let mut next = 0;
        while !budget.is_spent(core) {
            self.absorb_units(core);
            let Some(&index) = self.queue.get(next) else { break };
            next += 1;
            self.is_queued[index as usize] = false;
            self.visit(core, index);
        }
    }

    /// Notes an equivalence whose clauses the core has.
    fn join(&mut self, a: Lit, b: Lit) {
        let (staying, joining) = self.classes.by_weight(self.classes.root(a), self.classes.root(b));
        if staying.var() == joining.var() {
            return;
        }
        self.classes.join(staying, joining, |var| {
            for &reader in &self.readers[var.0 as usize] {
                if !std::mem::replace(&mut self.is_queued[reader as usize], true) {
                    self.queue.push(reader);
                }
            }
        });
    }

    fn absorb_units(&mut self, core: &Core) {
        while let Some(&unit) = core.trail.lits().get(self.fixed) {
            self.fixed += 1;
            self.join(Lit::TRUE, unit);
        }
    }

    fn visit(&mut self, core: &mut Core, index: u32) {
        let gate = self.gates.get(index as usize);
        core.stats.ticks += 3 + gate.inputs.len() as u64 / 4;
        let gates = self.gates;
        if let Some(([a, b], twin)) =
            self.shapes.find_equal(index, |index| gates.get(index as usize), &self.classes)
        {
            core.stats.congruent += 1;
            derive_equivalence(core, a, b, &[gate, twin], &self.classes);
            self.join(a, b);
        }
    }
}
