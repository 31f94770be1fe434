//! One attempt on the words of a circuit, which may take several turns.

use super::adders::Adders;
use super::comparison::Comparison;
use super::counterexample::Hunt;
use super::datapath::Datapath;
use super::is_written;
use super::netlist::Netlist;
use super::ripple::Ripples;
use super::words::WordPair;
use crate::cdcl::{Budget, Core, Spent};
use crate::circuit::{Circuit, Gates};
use crate::formula::{Lit, Var};
use crate::simplify::Instance;
use crate::support::{List, Map};

/// Each word that is not proved has cost a polynomial that blew up. The longest come first, and are the likeliest.
const MAX_FAILURES: usize = 2;
/// Shorter words may be only the low end of longer ones, where a fast adder has yet to differ from a ripple adder.
const LEAST_BITS_WITHOUT_GUESSES: usize = 8;

/// The algebra pauses wherever its budget ends. Reading the circuit is linear, and starts again if it is cut short.
pub struct Attempt {
    datapath: Datapath,
    /// The [`changes`] when the circuit was read.
    changes: u64,
    comparison: Option<Comparison>,
    /// `None` until the fast adders have been guessed.
    words: Option<Words>,
}

/// The pairs that are left, and what has come of the others.
struct Words {
    /// The last is the next.
    pairs: List<WordPair>,
    hunt: Hunt,
    /// The classes of the bits that are proved.
    proved: Map<Var, ()>,
    failures: usize,
}

/// Adds the equivalences of the words that it proves equal, for substitution to use. Where two words turn out to
/// differ, the inputs that show it become the preferred phases. Tells whether those are a model.
///
/// It goes on with the `paused` attempt if the circuit is still the same, and leaves its own there if it runs out.
pub fn equate_words(
    paused: &mut Option<Box<Attempt>>,
    instance: &mut Instance,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    let mut attempt = match paused.take().filter(|attempt| attempt.changes == changes(&instance.core)) {
        Some(attempt) => attempt,
        None => {
            let core = &mut instance.core;
            let circuit = budget.read(|budget| Circuit::of(&Gates::extract(core, budget), core))?;
            paying(instance, budget, |instance, budget| Attempt::begin(circuit, &mut instance.core, budget))?
        }
    };
    if attempt.words.is_none() {
        match paying(instance, budget, |instance, budget| attempt.equate_without_guesses(instance, budget)) {
            Ok(true) => return Ok(false),
            Ok(false) => paying(instance, budget, |instance, budget| attempt.guess_adders(instance, budget))?,
            Err(spent) => {
                *paused = Some(attempt);
                return Err(spent);
            }
        }
    }
    let result = paying(instance, budget, |instance, budget| attempt.equate_pairs(instance, budget));
    *paused = result.is_err().then_some(attempt);
    result
}

/// Runs `work` on what is left of the budget, and adds what it pays to the core's ticks.
fn paying<T>(
    instance: &mut Instance,
    budget: &mut Budget,
    work: impl FnOnce(&mut Instance, &mut Budget) -> Result<T, Spent>,
) -> Result<T, Spent> {
    let left = budget.left(&instance.core);
    let mut own = budget.for_ticks(&instance.core, left);
    let result = own.pay(0).and_then(|()| work(instance, &mut own));
    instance.core.tick(own.paid());
    result
}

/// Grows whenever a variable goes or gets another number. A proof also needs the gates' clauses to stay.
fn changes(core: &Core) -> u64 {
    let stats = core.stats();
    let merged = stats.substituted + stats.merged_by_facts;
    let removed = stats.eliminated + stats.pure_literals + stats.autarky_literals + stats.xors_set_aside;
    merged + removed + stats.compactions + if is_written(core) { stats.vivified } else { 0 }
}

impl Attempt {
    fn begin(circuit: Circuit, core: &mut Core, budget: &mut Budget) -> Result<Box<Self>, Spent> {
        let netlist = Netlist::new(circuit, core.rng(), budget)?;
        let datapath =
            Datapath { adders: Adders::find(&netlist, budget)?, netlist, ripples: Ripples::default() };
        let longest = datapath.word_pairs(budget)?.into_iter().next();
        let comparison =
            longest.filter(|pair| pair.bits.len() >= LEAST_BITS_WITHOUT_GUESSES).map(Comparison::of_all_bits);
        Ok(Box::new(Self { datapath, changes: changes(core), comparison, words: None }))
    }

    /// Words that only ripple adders lead to need no guesses. Those cost much, and in a divider, whose rows look like
    /// fast adders, they mislead. Tells whether the longest words were proved in full.
    fn equate_without_guesses(
        &mut self,
        instance: &mut Instance,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        let Some(comparison) = &mut self.comparison else { return Ok(false) };
        let has_merged = comparison.run(&self.datapath, instance, budget)?;
        self.comparison = None;
        Ok(has_merged)
    }

    fn guess_adders(&mut self, instance: &mut Instance, budget: &mut Budget) -> Result<(), Spent> {
        let Datapath { netlist, adders, ripples } = &mut self.datapath;
        let Some(guessed) = Ripples::guess(netlist, adders, budget)? else { return Ok(()) };
        *ripples = guessed;
        let hunt = Hunt::new(netlist, instance, budget)?;
        let mut pairs = self.datapath.word_pairs(budget)?;
        pairs.reverse();
        self.words = Some(Words { pairs, hunt, proved: Map::default(), failures: 0 });
        Ok(())
    }

    /// Tells whether it has found a model.
    fn equate_pairs(&mut self, instance: &mut Instance, budget: &mut Budget) -> Result<bool, Spent> {
        let (Some(words), netlist) = (&mut self.words, &self.datapath.netlist) else { return Ok(false) };
        while words.failures < MAX_FAILURES && !words.hunt.has_model && !instance.core.is_refuted() {
            let Some(comparison) = &mut self.comparison else {
                let Some(pair) = words.pairs.last() else { break };
                self.comparison = words.prepare(pair.clone(), netlist, &mut instance.core, budget)?;
                if self.comparison.is_none() {
                    words.pairs.pop();
                }
                continue;
            };
            comparison.run(&self.datapath, instance, budget)?;
            let Comparison { mut pair, best, .. } = self.comparison.take().expect("it has just run");
            let whole = words.pairs.pop().expect("a pair stays until it is compared");
            words.failures += usize::from(best.bits < whole.bits.len());
            words.proved.extend(pair.bits[..best.bits].iter().map(|[x, _]| (netlist.class_of(x.var()), ())));
            if !best.witness.is_empty() {
                words.hunt.try_inputs(&mut pair, &best.witness, netlist, &mut instance.core, budget)?;
            }
        }
        Ok(words.hunt.has_model)
    }
}

impl Words {
    /// `None` if all bits of the pair are equal already.
    fn prepare(
        &mut self,
        mut pair: WordPair,
        netlist: &Netlist,
        core: &mut Core,
        budget: &mut Budget,
    ) -> Result<Option<Comparison>, Spent> {
        let is_open = |&[x, y]: &[Lit; 2]| {
            netlist.literal(x).var() != netlist.literal(y).var()
                && !self.proved.contains_key(&netlist.class_of(x.var()))
        };
        if !pair.bits.iter().any(is_open) {
            return Ok(None);
        }
        self.hunt.try_rare_conditions(&mut pair, netlist, core, budget)?;
        Ok(Some(Comparison::of_any_bits(pair)))
    }
}
