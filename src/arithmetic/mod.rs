//! Proves that two sums or products are equal as words, though no bit inside one has a twin in the other.
//!
//! Search and sweeping need such twins, so they cannot show x * y = y * x beyond a dozen bits. But a full adder says
//! a + b + c = s + 2k over the integers, so a tree of them keeps its weighted sum, whatever its shape. This folder
//! takes the difference of two words as a polynomial, and replaces each variable by what its gate computes, from the
//! outputs down. If nothing is left, the words are equal (Kaufmann, Biere and Kauers, FMCAD 2019).
//!
//! For example, one side adds a and b in a half adder, to s and k. The other has the XOR t and the AND u of the two.
//! The difference s + 2k - t - 2u becomes a + b - t - 2u, and then a + b - (a + b - 2ab) - 2ab, which is zero.
//!
//! | File | Its job |
//! |---|---|
//! | `suspicion` | Tells cheaply whether a circuit is worth a look |
//! | `netlist`, `cuts`, `adders` | Find half and full adders by their function |
//! | `columns`, `disturbance`, `ripple`, `guesses` | Guess a ripple adder for each fast adder, and have search prove the two equal |
//! | `words` | Follows the carries, to put equal-looking bits in order |
//! | `polynomial`, `rules`, `rewrite` | The algebra |
//! | `counterexample` | Looks for inputs on which two words differ |
//! | `certificate` | Writes it all in VeriPB |

mod adders;
mod certificate;
mod columns;
mod counterexample;
mod cuts;
mod disturbance;
mod guesses;
mod netlist;
mod polynomial;
mod rewrite;
mod ripple;
mod rules;
mod suspicion;
mod words;

pub use suspicion::has_distant_lookalikes;

use crate::cdcl::{Budget, Core, Kind, Spent};
use crate::circuit::{Circuit, Gates};
use crate::formula::{ClauseSet, Lit};
use crate::proof::{Step, Strength};
use crate::simplify::Instance;
use crate::support::{Map, trace};
use adders::Adders;
use certificate::Certificate;
use counterexample::Hunt;
use netlist::{Netlist, Wire};
use rewrite::{Derivation, Order, Rewriter};
use ripple::Ripples;
use words::WordPair;

/// The netlist, its cuts and its adders take about so much for each clause.
const BYTES_PER_CLAUSE: u64 = 150;
/// Each word that is not proved has cost a polynomial that blew up. The longest come first, and are the likeliest.
const MAX_FAILURES: usize = 2;
/// Shorter words may be only the low end of longer ones, where a fast adder has yet to differ from a ripple adder.
const LEAST_BITS_WITHOUT_GUESSES: usize = 8;

/// Whether the options allow it, and the proof can express it.
pub fn is_allowed(core: &Core) -> bool {
    let options = core.options();
    let fits = options.memory == 0 || 4 * BYTES_PER_CLAUSE * core.size() <= options.memory << 20;
    let can_prove = core.log().proof().is_none_or(|proof| proof.strength() >= Strength::CuttingPlanes);
    options.arithmetic && fits && can_prove
}

/// Whether the proof wants every step of the algebra.
fn is_written(core: &Core) -> bool {
    core.log().proof().is_some_and(|proof| proof.strength() == Strength::CuttingPlanes)
}

/// Adds the equivalences of the words that it proves equal, for substitution to use. Where two words turn out to
/// differ, the inputs that show it become the preferred phases. Tells whether those are a model.
pub fn equate_words(instance: &mut Instance, budget: &mut Budget) -> Result<bool, Spent> {
    let core = &mut instance.core;
    let gates = Gates::extract(core, budget);
    let circuit = Circuit::of(&gates, core);
    drop(gates);
    let left = budget.left(core);
    let mut own = budget.for_ticks(core, left);
    let result = own.pay(0).and_then(|()| compare_words(circuit, instance, &mut own));
    instance.core.tick(own.paid());
    result
}

fn compare_words(circuit: Circuit, instance: &mut Instance, budget: &mut Budget) -> Result<bool, Spent> {
    let mut netlist = Netlist::new(circuit, instance.core.rng(), budget)?;
    let mut adders = Adders::find(&netlist, budget)?;
    if equate_without_guesses(&netlist, &adders, instance, budget)? {
        return Ok(false);
    }
    let Some(ripples) = Ripples::guess(&mut netlist, &mut adders, budget)? else { return Ok(false) };
    let mut hunt = Hunt::new(&netlist, instance, budget)?;
    let (netlist, mut proved, mut failures) = (&netlist, Map::default(), 0);
    for mut pair in words::find_pairs(netlist, &adders, &ripples, budget)? {
        let is_open = |&[x, y]: &[Lit; 2]| {
            netlist.literal(x).var() != netlist.literal(y).var()
                && !proved.contains_key(&netlist.class_of(x.var()))
        };
        if failures < MAX_FAILURES && pair.bits.iter().any(is_open) && !instance.core.is_refuted() {
            let bits = pair.bits.len();
            hunt.try_rare_conditions(&mut pair, &mut instance.core, budget)?;
            if hunt.has_model {
                break;
            }
            let mut best = best_derivation(&pair, netlist, &adders, &ripples, &instance.core, budget)?;
            guesses::prove(&mut best, netlist, &ripples, budget)?;
            merge(&pair.bits[..best.bits], &best, netlist, instance, budget)?;
            failures += usize::from(best.bits < bits);
            proved.extend(pair.bits[..best.bits].iter().map(|[x, _]| (netlist.class_of(x.var()), ())));
            if !best.witness.is_empty() {
                hunt.try_inputs(&mut pair, &best.witness, &mut instance.core, budget)?;
            }
        }
    }
    Ok(hunt.has_model)
}

/// Words that only ripple adders lead to need no guesses. Those cost much, and in a divider, whose rows look like fast
/// adders, they mislead. Tells whether the longest words were proved in full.
fn equate_without_guesses(
    netlist: &Netlist,
    adders: &Adders,
    instance: &mut Instance,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    let no_ripples = Ripples::default();
    let pairs = words::find_pairs(netlist, adders, &no_ripples, budget)?;
    let Some(pair) = pairs.first().filter(|pair| pair.bits.len() >= LEAST_BITS_WITHOUT_GUESSES) else {
        return Ok(false);
    };
    let rewriter = Rewriter::new(pair, netlist, adders, &no_ripples, &instance.core);
    let derivation = rewriter.run(Order::LightestFirst, pair.bits.len(), budget)?;
    Ok(derivation.bits == pair.bits.len() && merge(&pair.bits, &derivation, netlist, instance, budget)?)
}

/// The one that proves most of the lowest bits equal.
fn best_derivation(
    pair: &WordPair,
    netlist: &Netlist,
    adders: &Adders,
    ripples: &Ripples,
    core: &Core,
    budget: &mut Budget,
) -> Result<Derivation, Spent> {
    let mut best = Derivation::default();
    for order in [Order::SharedLast, Order::LightestFirst] {
        if best.bits < pair.bits.len() && best.witness.is_empty() {
            let derivation =
                Rewriter::new(pair, netlist, adders, ripples, core).run(order, best.bits + 1, budget)?;
            trace!("arithmetic", "{} of {} bits in the order {order:?}", derivation.bits, pair.bits.len());
            best = std::cmp::max_by_key(derivation, best, |it| (it.bits, !it.witness.is_empty()));
        }
    }
    Ok(best)
}

/// Adds the equivalences of `bits`, which `derivation` proves. Tells whether any is new.
fn merge(
    bits: &[[Wire; 2]],
    derivation: &Derivation,
    netlist: &Netlist,
    instance: &mut Instance,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    let core = &mut instance.core;
    let mut ties: ClauseSet<Lit> = ClauseSet::default();
    for [x, y] in bits.iter().map(|bit| bit.map(|wire| netlist.literal(wire))) {
        [[!x, y], [x, !y]].iter().filter(|_| x != y).for_each(|tie| ties.push_slice(tie));
    }
    if ties.len() == 0 {
        return Ok(false);
    }
    let certificate = is_written(core)
        .then(|| Certificate::new(netlist, core).write(bits, derivation, budget))
        .transpose()?;
    let append = |core: &mut Core, rules: &str| {
        core.log_mut().flush();
        core.log().proof().iter().for_each(|proof| proof.append_rules(rules));
    };
    certificate.iter().for_each(|rules| append(core, &rules.derivation));
    ties.iter().for_each(|tie| core.log_mut().record(Step::Entailed, tie));
    certificate.iter().for_each(|rules| append(core, &rules.deletion));
    for tie in ties.iter() {
        instance.add_implied(&mut tie.into(), Kind::Irredundant);
        instance.core.log_mut().delete(tie);
    }
    let core = &mut instance.core;
    core.propagate_root();
    core.stats_mut().words_proved += 1;
    core.stats_mut().merged_by_arithmetic += ties.len() as u64 / 2;
    Ok(true)
}
