//! Has search prove what random values suggest: that a fast adder's outputs are those of its ripple adder, or that a
//! carry is never true.
//!
//! The first is easy if it goes up from the lowest column, and treats the operands as free.

use super::datapath::Datapath;
use super::netlist::{Netlist, Wire};
use super::rewrite::Derivation;
use super::ripple::Guess;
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
    let mut window = AdderWindow::new(lemmas.is_some(), WINDOW_OF_CONSTANT);
    window.prove_equal([var.positive(), Lit::FALSE], CONFLICTS_PER_CONSTANT, netlist, lemmas, budget)
}

/// The guesses of a derivation that have yet to be proved.
pub struct OpenGuesses {
    /// Each with its variable, and the lowest bit that depends on it. The last is the next.
    guesses: List<(Guess, Var, usize)>,
    /// The window of the next one's adder, and how many of that adder's operands have their gates in it.
    window: Option<AdderWindow>,
    defined: usize,
    /// How many more operands get their gates when the next one fails.
    step: usize,
}

impl OpenGuesses {
    pub fn of(derivation: &Derivation, datapath: &Datapath) -> Self {
        let guess_for = |&(var, bit): &(Var, usize)| Some((datapath.ripples.guess_for(var)?, var, bit));
        let mut guesses: List<_> = derivation.guessed.iter().filter_map(guess_for).collect();
        guesses.sort_unstable_by_key(|&(guess, var, _)| std::cmp::Reverse((guess.place, var)));
        Self { guesses, window: None, defined: 0, step: FIRST_OPERANDS_TO_DEFINE }
    }

    /// Where a guess fails, the derivation loses the bits that depend on it.
    pub fn prove(
        &mut self,
        derivation: &mut Derivation,
        datapath: &Datapath,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (Derivation { bits, lemmas, .. }, netlist) = (derivation, &datapath.netlist);
        while let Some(&(guess, var, bit)) = self.guesses.last() {
            let columns = &datapath.ripples.columns[guess.place.0];
            let operands = columns.iter().flat_map(|it| &it.operands[1..]).map(|it| it.var());
            let window = self.window.get_or_insert_with(|| {
                let mut window = AdderWindow::new(lemmas.is_some(), MAX_WINDOW_PER_COLUMN * columns.len());
                operands.clone().for_each(|operand| _ = window.own(operand.positive()));
                window
            });
            let pair = [var.positive(), guess.wire];
            while bit < *bits && !window.prove_equal(pair, CONFLICTS_PER_GUESS, netlist, lemmas, budget)? {
                trace!("arithmetic", "the guess at {:?} needs more gates", guess.place);
                if self.defined > 2 * guess.place.1 + 1 {
                    *bits = bit;
                    break;
                }
                // What seemed an operand of a low column may be a carry, whose own gates the adder reads too.
                window
                    .unloaded
                    .extend(operands.clone().skip(self.defined).take(self.step).filter(|var| var.0 != 0));
                window.room += MAX_WINDOW_PER_COLUMN;
                (self.defined, self.step) =
                    ((self.defined + self.step).min(2 * columns.len()), 2 * self.step);
            }
            self.guesses.pop();
            self.step = FIRST_OPERANDS_TO_DEFINE;
            if self.guesses.last().is_none_or(|next| next.0.place.0 != guess.place.0) {
                (self.window, self.defined) = (None, 0);
            }
        }
        Ok(())
    }
}

/// A solver for the gates of one adder.
struct AdderWindow {
    prover: Prover,
    numbers: Map<Var, Var>,
    /// Variables whose gates have yet to be loaded, and how many more may be.
    unloaded: Fifo<Var>,
    room: usize,
}

impl AdderWindow {
    fn new(are_written: bool, room: usize) -> Self {
        // Only learned clauses reach the outbox, so no other clause may change.
        let mut core = Core::new(Options { chrono: false, on_the_fly: false, ..Options::default() });
        core.log_mut().outbox.max_len = if are_written { usize::MAX } else { 0 };
        let mut numbers = Map::default();
        numbers.insert(Var(0), Var(0));
        Self { prover: Prover::over(core), numbers, unloaded: Fifo::default(), room }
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

    fn load_gates(&mut self, netlist: &Netlist) {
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
        netlist: &Netlist,
        lemmas: &mut Lemmas,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        let start = budget.now();
        self.prover.core.stats_mut().ticks = start;
        let [a, b] = pair.map(|wire| self.defined(wire));
        self.load_gates(netlist);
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
