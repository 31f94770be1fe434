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
use crate::support::{List, Map, trace};
use adders::Adders;
use certificate::Certificate;
use netlist::{Netlist, Wire};
use rewrite::{Derivation, Order, Rewriter};
use ripple::Ripples;
use words::WordPair;

/// The netlist, its cuts and its adders take about so much for each clause.
const BYTES_PER_CLAUSE: u64 = 150;
/// Each word that is not proved has cost a polynomial that blew up. The longest come first, and are the likeliest.
const MAX_FAILURES: usize = 2;

/// Whether the options allow it, and the proof can express it.
pub fn is_allowed(core: &Core) -> bool {
    let options = core.options();
    let fits = options.memory == 0 || 4 * BYTES_PER_CLAUSE * core.size() <= options.memory << 20;
    let can_prove = core.log().proof().is_none_or(|proof| proof.strength() >= Strength::CuttingPlanes);
    options.arithmetic && fits && can_prove
}

/// Adds the equivalences of the words that it proves equal, for substitution to use. Where two words turn out to
/// differ, the inputs that show it become the preferred phases.
pub fn equate_words(core: &mut Core, budget: &mut Budget) -> Result<(), Spent> {
    let gates = Gates::extract(core, budget);
    let circuit = Circuit::of(&gates, core);
    drop(gates);
    let left = budget.left(core);
    let mut own = budget.for_ticks(core, left);
    let result = own.pay(0).and_then(|()| compare_words(circuit, core, &mut own));
    core.tick(own.paid());
    result
}

fn compare_words(circuit: Circuit, core: &mut Core, budget: &mut Budget) -> Result<(), Spent> {
    let mut netlist = Netlist::new(circuit, core.rng(), budget)?;
    let mut adders = Adders::find(&netlist, budget)?;
    let Some(ripples) = Ripples::guess(&mut netlist, &mut adders, budget)? else { return Ok(()) };
    let (netlist, mut proved, mut failures) = (&netlist, Map::default(), 0);
    for pair in words::find_pairs(netlist, &adders, &ripples, budget)? {
        let is_open = |&[x, y]: &[Lit; 2]| {
            netlist.literal(x).var() != netlist.literal(y).var()
                && !proved.contains_key(&netlist.class_of(x.var()))
        };
        if failures < MAX_FAILURES && pair.bits.iter().any(is_open) && !core.is_refuted() {
            let equal = compare(&pair, netlist, &adders, &ripples, core, budget)?;
            failures += usize::from(equal < pair.bits.len());
            proved.extend(pair.bits[..equal].iter().map(|[x, _]| (netlist.class_of(x.var()), ())));
        }
    }
    Ok(())
}

/// Merges as many of the lowest bits as it can prove equal, and gives their number.
fn compare(
    pair: &WordPair,
    netlist: &Netlist,
    adders: &Adders,
    ripples: &Ripples,
    core: &mut Core,
    budget: &mut Budget,
) -> Result<usize, Spent> {
    let is_written = core.log().proof().is_some_and(|proof| proof.strength() == Strength::CuttingPlanes);
    let mut best = Derivation::default();
    // The rows of a divider are seldom exercised by random values, and then look like fast adders.
    let no_ripples = Ripples::default();
    let without_guesses = (!ripples.columns.is_empty()).then_some((Order::LightestFirst, &no_ripples));
    for (order, ripples) in
        [(Order::SharedLast, ripples), (Order::LightestFirst, ripples)].into_iter().chain(without_guesses)
    {
        if best.bits < pair.bits.len() && best.witness.is_empty() {
            let rewriter = Rewriter::new(pair, netlist, adders, ripples, is_written, core.options().memory);
            let derivation = rewriter.run(order, budget)?;
            trace!("arithmetic", "{} of {} bits in the order {order:?}", derivation.bits, pair.bits.len());
            best = std::cmp::max_by_key(derivation, best, |it| (it.bits, !it.witness.is_empty()));
        }
    }
    guesses::prove(&mut best, netlist, ripples, budget)?;
    let bits = &pair.bits[..best.bits];
    if bits.iter().any(|&[x, y]| netlist.literal(x) != netlist.literal(y)) {
        let certificate = is_written.then(|| Certificate::new(netlist, core).write(bits, &best, budget));
        merge(bits, netlist, certificate.transpose()?, core);
    }
    if best.bits < pair.bits.len()
        && let Some(values) = counterexample::find(pair, &best.witness, netlist, core.rng(), budget)?
    {
        core.stats_mut().words_told_apart += 1;
        values.iter().for_each(|&lit| core.view().phases.prefer(lit));
    }
    Ok(best.bits)
}

fn merge(bits: &[[Wire; 2]], netlist: &Netlist, certificate: Option<certificate::Rules>, core: &mut Core) {
    let mut ties: ClauseSet<Lit> = ClauseSet::default();
    for [x, y] in bits.iter().map(|bit| bit.map(|wire| netlist.literal(wire))) {
        [[!x, y], [x, !y]].iter().filter(|_| x != y).for_each(|tie| ties.push_slice(tie));
    }
    let append = |core: &mut Core, rules: &str| {
        core.log_mut().flush();
        core.log().proof().iter().for_each(|proof| proof.append_rules(rules));
    };
    certificate.iter().for_each(|rules| append(core, &rules.derivation));
    ties.iter().for_each(|tie| core.log_mut().record(Step::Entailed, tie));
    certificate.iter().for_each(|rules| append(core, &rules.deletion));
    for tie in ties.iter() {
        let mut open: List<Lit> = tie.iter().copied().filter(|&lit| !core.trail().is_false(lit)).collect();
        open.make_set();
        if !core.is_refuted() && !open.iter().any(|&lit| core.trail().is_true(lit)) {
            core.log_mut().add(&open);
            core.add_clause(&mut open, Kind::Irredundant);
        }
        core.log_mut().delete(tie);
    }
    core.propagate_root();
    core.stats_mut().words_proved += 1;
    core.stats_mut().merged_by_arithmetic += ties.len() as u64 / 2;
}
