//! Congruence closure: gates with the same function of equal inputs have equal outputs
//! (Biere, Fazekas, Fleury and Froleyks, SAT 2024).

use super::shape::{Normal, Shape, derive_equivalence};
use super::{Classes, Gates};
use crate::cdcl::{Budget, Core};
use crate::formula::{ClauseSet, Lit};
use crate::support::{HashMap, List, make_room};

/// Adds the equivalences and units that the gates imply, for substitution to use. Gives their number.
pub fn congruence(core: &mut Core, budget: &mut Budget) -> u64 {
    let gates = Gates::extract(core, budget);
    let before = core.stats.congruent;
    Closure::new(&gates, core).close(core, budget);
    core.stats.congruent - before
}

pub struct Closure<'g> {
    gates: &'g Gates,
    readers: ClauseSet<u32>,
    pub classes: Classes,
    /// A gate for each shape. Entries go stale as inputs merge, so a hit is checked before it counts.
    by_shape: HashMap<u64, u32>,
    queue: List<u32>,
    is_queued: List<bool>,
    /// How much of the root trail is in the constant's class.
    fixed: usize,
    shapes: [Shape; 2],
}

impl<'g> Closure<'g> {
    pub fn new(gates: &'g Gates, core: &Core) -> Self {
        let mut by_shape = HashMap::default();
        make_room(&mut by_shape, gates.len());
        Self {
            gates,
            readers: gates.readers(core.variables()),
            classes: Classes::new(core.variables()),
            by_shape,
            queue: (0..gates.len() as u32).collect(),
            is_queued: List::filled(gates.len(), true),
            fixed: core.trail.len(),
            shapes: Default::default(),
        }
    }

    /// Looks at every gate whose inputs have changed, until none is left.
    pub fn close(&mut self, core: &mut Core, budget: &mut Budget) {
        let mut next = 0;
        while !budget.is_spent(core) {
            self.absorb_units(core);
            let Some(&index) = self.queue.get(next) else { break };
            next += 1;
            self.is_queued[index as usize] = false;
            self.visit(core, index);
        }
        self.queue.copy_within(next.., 0);
        self.queue.truncate(self.queue.len() - next);
    }

    /// Notes an equivalence whose clauses the core has.
    pub fn join(&mut self, a: Lit, b: Lit) {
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
        let [shape, twin_shape] = &mut self.shapes;
        let (a, b, twin) = match shape.normalize(gate, &self.classes) {
            Normal::Literal(value) => (gate.output, value, gate),
            Normal::Function(output) => {
                make_room(&mut self.by_shape, 1);
                let Some(twin) = self.by_shape.insert(shape.fingerprint(), index) else { return };
                let twin = self.gates.get(twin as usize);
                match twin_shape.normalize(twin, &self.classes) {
                    Normal::Function(twin_output) if twin_shape == shape => (output, twin_output, twin),
                    _ => return,
                }
            }
        };
        let [a, b] = [a, b].map(|lit| self.classes.root(lit));
        if a != b {
            core.stats.congruent += 1;
            derive_equivalence(core, a, b, &[gate, twin], &self.classes);
            self.join(a, b);
        }
    }
}
