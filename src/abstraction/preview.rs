//! Tells how much would merge if some pairs were equal, without deriving anything.

use super::congruence::Closure;
use crate::cdcl::Core;
use crate::circuit::{Block, Circuit, Classes, Gates, Node, Simulator};
use crate::formula::Lit;
use crate::support::{List, Map};

/// Counts the gates that ties would make twins of others.
pub struct Twins<'g> {
    closure: Closure<'g>,
}

impl<'g> Twins<'g> {
    pub fn new(gates: &'g Gates, core: &mut Core) -> Self {
        let mut closure = Closure::new(gates, core);
        while let Some(equality) = closure.next_equality(&mut core.stats_mut().ticks) {
            closure.join(equality.pair);
        }
        Self { closure }
    }

    /// The twins if `pairs` were equal. Gates that merely pass an input on do not count.
    pub fn count(&mut self, pairs: &[[Lit; 2]], ticks: &mut u64) -> u64 {
        self.closure.tentatively(|closure| {
            pairs.iter().for_each(|&pair| closure.join(pair));
            let mut twins = 0;
            while let Some(equality) = closure.next_equality(ticks) {
                if equality.gates[0].output != equality.gates[1].output {
                    twins += 1;
                }
                // Until there are twins, that is a constant on its way through a datapath, and leads nowhere.
                if twins > 0 {
                    closure.join(equality.pair);
                }
            }
            twins
        })
    }
}

/// Counts the gates that simulation could no longer tell from others. Dearer than twins, but it also sees
/// two circuits that compute one function in different ways.
pub struct Resemblance {
    circuit: Circuit,
    classes: Classes,
    simulator: Simulator,
    signatures: Map<u64, ()>,
    without_ties: u64,
}

impl Resemblance {
    pub fn new(gates: &Gates, core: &mut Core) -> Self {
        let (circuit, classes) = (Circuit::of(gates, core), Classes::new(core.variables()));
        let mut simulator = Simulator::new(&circuit, &classes);
        simulator
            .inputs
            .iter()
            .for_each(|&input| simulator.values[input as usize] = Block::random(core.rng()));
        let mut resemblance =
            Self { circuit, classes, simulator, signatures: Map::default(), without_ties: 0 };
        resemblance.without_ties = resemblance.count(&[], &mut core.stats_mut().ticks);
        resemblance
    }

    /// How many more gates look like others if `pairs` are equal.
    pub fn count(&mut self, pairs: &[[Lit; 2]], ticks: &mut u64) -> u64 {
        let Self { circuit, classes, simulator, signatures, .. } = self;
        let mut joins = List::new();
        for pair in pairs.iter().filter(|pair| pair.iter().all(|lit| circuit.contains(lit.var()))) {
            // The earlier root stays, so the circuit stays in order.
            let mut roots = pair.map(|lit| classes.root(lit));
            roots.sort_unstable_by_key(|root| circuit.node(root.var()));
            if roots[0].var() != roots[1].var() {
                classes.join(roots[0], roots[1], |_| ());
                joins.push(roots);
            }
        }
        simulator.compile(circuit, classes);
        *ticks += simulator.run() + 3 * circuit.len() as u64;

        let signature = |lit: Lit| {
            let word = simulator.values[circuit.node(classes.root(lit).var()) as usize].0[0];
            word.min(!word)
        };
        signatures.clear();
        signatures.reserve(circuit.len());
        let gates = (1..circuit.len() as Node).filter_map(|node| circuit.gate(node));
        let lookalikes = gates.filter(|gate| {
            let own = signature(gate.output);
            let does_something = own != 0 && gate.inputs.iter().all(|&input| signature(input) != own);
            does_something && signatures.insert(own, ()).is_some() && classes.root(gate.output) == gate.output
        });
        let count = lookalikes.count() as u64;
        joins.iter().rev().for_each(|&[staying, joining]| classes.separate(staying, joining));
        count.saturating_sub(self.without_ties)
    }
}
