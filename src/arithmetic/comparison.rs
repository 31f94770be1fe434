//! Proves as many bits of two words equal as it can, and merges them.

use super::certificate::Certificate;
use super::datapath::Datapath;
use super::guesses::OpenGuesses;
use super::is_written;
use super::netlist::{Netlist, Wire};
use super::rewrite::{Derivation, Order, Rewriter};
use super::words::WordPair;
use crate::cdcl::{Budget, Core, Kind, Spent};
use crate::formula::{ClauseSet, Lit};
use crate::proof::Step;
use crate::simplify::Instance;
use crate::support::trace;

/// It goes on in its next run where the budget has ended this one.
pub struct Comparison {
    pub pair: WordPair,
    /// The derivation that proves most of the lowest bits equal.
    pub best: Derivation,
    /// The orders that are left. The rewriter works in the first.
    orders: &'static [Order],
    least_bits: usize,
    rewriter: Option<Rewriter>,
    guesses: Option<OpenGuesses>,
}

impl Comparison {
    pub fn of_any_bits(pair: WordPair) -> Self {
        let orders = &[Order::SharedLast, Order::LightestFirst];
        Self { pair, best: Derivation::default(), orders, least_bits: 1, rewriter: None, guesses: None }
    }

    /// A quicker one, which proves all bits or none.
    pub fn of_all_bits(pair: WordPair) -> Self {
        Self { orders: &[Order::LightestFirst], least_bits: pair.bits.len(), ..Self::of_any_bits(pair) }
    }

    /// Tells whether it has merged anything new.
    pub fn run(
        &mut self,
        datapath: &Datapath,
        instance: &mut Instance,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        let Self { pair, best, orders, .. } = self;
        while let [order, later @ ..] = *orders
            && best.bits < pair.bits.len()
            && best.witness.is_empty()
        {
            let least_bits = self.least_bits.max(best.bits + 1);
            let rewriter = match &mut self.rewriter {
                Some(paused) => paused,
                none => {
                    none.insert(Rewriter::new(pair, *order, least_bits, datapath, &instance.core, budget)?)
                }
            };
            let derivation = rewriter.run(datapath, budget)?;
            trace!("arithmetic", "{} of {} bits in the order {order:?}", derivation.bits, pair.bits.len());
            *best = std::cmp::max_by_key(derivation, std::mem::take(best), |it| {
                (it.bits, !it.witness.is_empty())
            });
            (*orders, self.rewriter) = (later, None);
        }
        *orders = &[];
        self.guesses.get_or_insert_with(|| OpenGuesses::of(best, datapath)).prove(best, datapath, budget)?;
        Ok(best.bits >= self.least_bits
            && merge(&pair.bits[..best.bits], best, &datapath.netlist, instance, budget)?)
    }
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
