//! Has search prove what random values suggest: that a fast adder's outputs are those of its ripple adder, or that a
//! carry is never true.
//!
//! The first is easy if it goes up from the lowest column, and treats the operands as free.

use super::netlist::{Netlist, Wire};
use super::rewrite::Derivation;
use super::ripple::Ripples;
use crate::abstraction::{Prover, Verdict};
use crate::cdcl::{Budget, Core, Spent};
use crate::formula::{ClauseSet, Ext, Lit, Var};
use crate::options::Options;
use crate::support::{Fifo, List, Map, trace};

/// Below the operands that are known, a window takes in at most so many variables for each column.
const MAX_WINDOW_PER_COLUMN: usize = 400;
const FIRST_OPERANDS_TO_DEFINE: usize = 2;
/// A right guess takes some hundred conflicts, even in a wide adder.
const CONFLICTS_PER_GUESS: u64 = 20_000;
/// A carry that is never true shows that in a few gates, or else it is too hard to be worth it.
const WINDOW_OF_CONSTANT: usize = 500;
const CONFLICTS_PER_CONSTANT: u64 = 500;

/// Clauses that each follow from those before by unit propagation. They are only kept for a proof.
pub type Lemmas = Option<ClauseSet<Wire>>;

/// Whether search shows quickly that `var` is never true.
pub fn prove_false(
    var: Var,
    netlist: &Netlist,
    lemmas: &mut Lemmas,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    let mut window = AdderWindow::new(netlist, lemmas.is_some(), WINDOW_OF_CONSTANT);
    window.prove_equal([var.positive(), Lit::FALSE], CONFLICTS_PER_CONSTANT, lemmas, budget)
}

/// Proves the guesses of a derivation. Where one fails, that loses the bits which depend on it.
pub fn prove(
    derivation: &mut Derivation,
    netlist: &Netlist,
    ripples: &Ripples,
    budget: &mut Budget,
) -> Result<(), Spent> {
    let Derivation { bits, guessed, lemmas, .. } = derivation;
    let mut guesses: List<_> =
        guessed.iter().filter_map(|&(var, bit)| Some((ripples.guess_for(var)?, var, bit))).collect();
    guesses.sort_unstable_by_key(|&(guess, var, _)| (guess.place, var));
    for of_one_adder in guesses.chunk_by(|a, b| a.0.place.0 == b.0.place.0) {
        let columns = &ripples.columns[of_one_adder[0].0.place.0];
        let mut window = AdderWindow::new(netlist, lemmas.is_some(), MAX_WINDOW_PER_COLUMN * columns.len());
        let operands: List<Var> =
            columns.iter().flat_map(|it| &it.operands[1..]).map(|it| it.var()).collect();
        operands.iter().for_each(|operand| _ = window.own(operand.positive()));
        let mut defined = 0;
        for &(guess, var, bit) in of_one_adder {
            let mut step = FIRST_OPERANDS_TO_DEFINE;
            while bit < *bits
                && !window.prove_equal([var.positive(), guess.wire], CONFLICTS_PER_GUESS, lemmas, budget)?
            {
                trace!("arithmetic", "the guess at {:?} needs more gates", guess.place);
                if defined > 2 * guess.place.1 + 1 {
                    *bits = bit;
                    break;
                }
                // What seemed an operand of a low column may be a carry, whose own gates the adder reads too.
                let end = operands.len().min(defined + step);
                window.unloaded.extend(operands[defined..end].iter().filter(|var| var.0 != 0).copied());
                (defined, step, window.room) = (end, 2 * step, window.room + MAX_WINDOW_PER_COLUMN);
            }
        }
    }
    Ok(())
}

/// A solver for the gates of one adder.
struct AdderWindow<'n> {
    netlist: &'n Netlist,
    prover: Prover,
    numbers: Map<Var, Var>,
    /// Variables whose gates have yet to be loaded, and how many more may be.
    unloaded: Fifo<Var>,
    room: usize,
}

impl<'n> AdderWindow<'n> {
    fn new(netlist: &'n Netlist, are_written: bool, room: usize) -> Self {
        // Only learned clauses reach the outbox, so no other clause may change.
        let mut core = Core::new(Options { chrono: false, on_the_fly: false, ..Options::default() });
        core.log_mut().outbox.max_len = if are_written { usize::MAX } else { 0 };
        let mut numbers = Map::default();
        numbers.insert(Var(0), Var(0));
        Self { netlist, prover: Prover::over(core), numbers, unloaded: Fifo::default(), room }
    }

    /// The prover's literal for a wire. A new variable is free.
    fn own(&mut self, wire: Wire) -> Lit {
        let var = *self.numbers.entry(wire.var()).or_insert_with(|| self.prover.new_variable(wire.var().0));
        var.with_value(!wire.is_negative())
    }

    /// The same, but a new variable is to get its gate.
    fn defined(&mut self, wire: Wire) -> Lit {
        if !self.numbers.contains_key(&wire.var()) {
            self.unloaded.push_back(wire.var());
        }
        self.own(wire)
    }

    fn load_gates(&mut self) {
        let netlist = self.netlist;
        // Breadth first, so that the room goes to the nearest gates.
        while let Some(var) = self.unloaded.pop_front() {
            let has_room = self.room > 0;
            self.room = self.room.saturating_sub(1);
            if has_room || netlist.is_invented(var) {
                netlist.for_each_clause(var, |wires| {
                    let clause: List<Lit> = wires.iter().map(|&wire| self.defined(wire)).collect();
                    self.prover.load(clause.into_iter());
                });
            }
        }
    }

    fn prove_equal(
        &mut self,
        pair: [Wire; 2],
        conflicts: u64,
        lemmas: &mut Lemmas,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        let start = budget.now();
        self.prover.core.stats_mut().ticks = start;
        let [a, b] = pair.map(|wire| self.defined(wire));
        self.load_gates();
        self.prover.enter_domain();
        let mut is_proved = true;
        for (opposite, tie) in [([a, !b], [!pair[0], pair[1]]), ([!a, b], [pair[0], !pair[1]])] {
            is_proved = is_proved && self.prover.refute(&opposite, conflicts, budget) == Verdict::Proved;
            if is_proved {
                self.prover.load(opposite.into_iter().map(|lit| !lit));
            }
            let learned = &mut self.prover.core.log_mut().outbox.batch;
            if let Some(lemmas) = lemmas {
                let wire = |lit: &Ext| Var(lit.unsigned_abs() as u32).with_value(*lit > 0);
                learned.iter().for_each(|(clause, _)| lemmas.push(clause.iter().map(wire)));
                if is_proved && !tie.contains(&Lit::TRUE) {
                    lemmas.push(tie.into_iter().filter(|&wire| wire != Lit::FALSE));
                }
            }
            learned.clear();
        }
        budget.pay((self.prover.core.stats().ticks - start) as usize).map(|()| is_proved)
    }
}
