//! A cheap look at a simulated circuit, so that formulas without arithmetic pay next to nothing for it.

use crate::circuit::{Circuit, Function, Gate, Lookalikes, Node};
use crate::support::List;

/// With so many XORs in a row that have no twin, sweeping is unlikely to prove a pair above them.
const DISTANT_DEPTH: u8 = 4;
/// Exhaustive simulation and search do as well on shorter words.
const LEAST_BITS: usize = 8;
/// Where far more twins lie close to each other, sweeping gets from one to the next.
const MOST_NEAR_PER_DISTANT: usize = 8;

/// Whether many XORs look equal to another node, though those that lead up to them do not.
pub fn has_distant_lookalikes(circuit: &Circuit, lookalikes: &Lookalikes) -> bool {
    let mut has_twin = List::filled(circuit.len(), false);
    for &node in lookalikes.followers.iter().filter(|&&node| lookalikes.leader(node) != 0) {
        (has_twin[node as usize], has_twin[lookalikes.leader(node) as usize]) = (true, true);
    }
    let (mut depths, [mut distant, mut near, mut alone]) = (List::filled(circuit.len(), 0u8), [0; 3]);
    for node in 1..circuit.len() as Node {
        let Some(gate) = circuit.gate(node) else { continue };
        let below = gate.inputs.iter().map(|input| depths[circuit.node(input.var()) as usize]).max();
        let xors = xors_in(gate, circuit);
        let depth = below.unwrap_or(0).saturating_add(xors);
        if has_twin[node as usize] && xors > 0 {
            *if depth >= DISTANT_DEPTH { &mut distant } else { &mut near } += 1;
        } else {
            alone += usize::from(xors > 0);
            depths[node as usize] = depth;
        }
    }
    distant >= LEAST_BITS && near <= MOST_NEAR_PER_DISTANT * distant && 2 * near <= alone
}

/// Counts an AND of two ANDs over the same two variables as well, which is how an XOR is written with ANDs only.
fn xors_in(gate: Gate, circuit: &Circuit) -> u8 {
    let variables = |node: Node| match circuit.gate(node)?.inputs {
        [a, b] => Some([a.var().min(b.var()), a.var().max(b.var())]),
        _ => None,
    };
    match (gate.function, gate.inputs) {
        (Function::And, [a, b]) => {
            let [a, b] = [a, b].map(|input| variables(circuit.node(input.var())));
            u8::from(a.is_some() && a == b)
        }
        _ if gate.is_xor() => gate.inputs.len() as u8 - 1,
        _ => 0,
    }
}
