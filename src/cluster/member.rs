//! What every rank does: it loads the formula and runs a portfolio on it, whose scheduler it ties to the other ranks.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::digest::RankTicks;
use super::message::{Broadcast, Order, Report};
use super::post::Post;
use crate::engine::{Engine, Host, Outcome, Work};
use crate::exchange::{Exchange, Shipment};
use crate::formula::Ext;
use crate::options::{Options, Strategy};
use crate::parallel::{Client, Portfolio, Scheduler};
use crate::partition::{Cutter, Splitter};
use crate::schedule::TaskKind;
use crate::strategies::{Parts, Sides, parts_cost, plan_sides};
use crate::support::{Exhausted, List};

/// The port of all other ranks at this one's exchanges.
const ELSEWHERE: usize = usize::MAX;
/// Keeps the seeds of one rank's threads apart from those of the next.
const SEEDS_PER_RANK: u64 = 1 << 16;

struct Member<'n, 'j> {
    post: Post<'n, 'j>,
    /// The sides that wait for the first visit to the scheduler.
    cut: Option<Box<Sides>>,
    /// How it splits parts, if it takes any, and how many ticks it takes to set one up.
    splitter: Option<Splitter>,
    setup_ticks: u64,
    has_asked: bool,
    /// How far it has read the exchange of each channel.
    cursors: Vec<u64>,
}

/// Takes part until the root says stop.
pub fn run<'n, 'j>(post: Post<'n, 'j>) -> Result<Post<'n, 'j>, String> {
    let mut member =
        Member { post, cut: None, splitter: None, setup_ticks: 0, has_asked: false, cursors: Vec::new() };
    let report = catch_unwind(AssertUnwindSafe(|| member.solve())).unwrap_or_else(|panic| {
        Err(if panic.is::<Exhausted>() { "out of memory" } else { "an internal error ended the search" }
            .into())
    });
    let mut post = member.post;
    report
        .unwrap_or_else(|cause| Some(Report::Failed(cause)))
        .into_iter()
        .for_each(|report| post.report(report));
    post.wait_until(|_| false);
    post.fault.take().map_or(Ok(post), Err)
}

impl Member<'_, '_> {
    /// `None` if it was stopped.
    fn solve(&mut self) -> Result<Option<Report>, String> {
        let Some((mut engine, variables)) = self.load()? else { return Ok(None) };
        // Up to the plan all ranks do the same, so they eliminate the same variables and find the same cut.
        engine.start(&[], None);
        engine.finish_preprocessing(self);
        self.plan(&mut engine);
        let rank = self.post.place().0;
        let seed = engine.options().seed.wrapping_add(SEEDS_PER_RANK * rank as u64);
        engine.set_options(Options { seed, ..engine.options().clone() });
        engine.diverge(rank);
        let outcome = Portfolio::default().search_for(self, &mut engine);
        Ok(match outcome.unwrap_or_else(|| engine.search(self, Work::UNLIMITED)) {
            Outcome::Satisfiable => {
                Some(Report::Model(engine.model_of(&variables).iter().map(|&lit| lit as i32).collect()))
            }
            Outcome::Unsatisfiable => Some(Report::Refuted),
            Outcome::Paused | Outcome::Stopped => None,
        })
    }

    /// Gives an engine with the formula, and the formula's variables.
    fn load(&mut self) -> Result<Option<(Engine, List<Ext>)>, String> {
        let is_complete = |post: &mut Post| {
            matches!(post.opening.back(), Some(Broadcast::Start { .. })) && post.is_flushed()
        };
        let start = self.post.wait_until(is_complete).then(|| self.post.opening.pop_back()).flatten();
        let Some(Broadcast::Start { variables, options: settings }) = start else { return Ok(None) };
        let mut options = Options::default();
        settings.iter().try_for_each(|(name, value)| options.set(name, value))?;
        let (mut engine, mut clause) = (Engine::new(options), List::new());
        variables.into_iter().for_each(|var| engine.bring_in(var.into()));
        while let Some(Broadcast::Clauses(lits)) = self.post.opening.pop_front() {
            for lits in lits.split_inclusive(|&lit| lit == 0) {
                clause.clear();
                clause.extend(lits[..lits.len() - 1].iter().map(|&lit| Ext::from(lit)));
                engine.add_clause(&clause);
            }
            if self.should_stop(0) {
                return Ok(None);
            }
        }
        let variables = engine.known_variables();
        Ok(Some((engine, variables)))
    }

    /// Without a cut, there are parts.
    fn plan(&mut self, engine: &mut Engine) {
        let strategy = engine.options().strategy;
        let cutter = match strategy {
            Strategy::Auto | Strategy::Cutset => Some(Cutter::Multilevel),
            Strategy::Som => Some(Cutter::Som),
            Strategy::Portfolio | Strategy::Pairs | Strategy::Xor | Strategy::Lookahead => None,
        };
        let (rank, ranks) = self.post.place();
        if let Some(mut sides) =
            cutter.and_then(|cutter| plan_sides(engine, cutter, &mut || self.should_stop(0)))
        {
            sides.share(rank, ranks);
            self.cut = Some(Box::new(sides));
        } else if strategy != Strategy::Auto || engine.options().parallel_delay == 0 {
            self.splitter = Splitter::of(strategy).or((strategy == Strategy::Auto).then_some(Splitter::Best));
        } else {
            (self.splitter, self.setup_ticks) = (Some(Splitter::Best), parts_cost(engine));
        }
    }

    /// Swaps clauses and the findings for sides with the rounds.
    fn trade(&mut self, scheduler: &mut Scheduler) {
        let post = &mut self.post;
        post.work =
            RankTicks { whole_ticks: scheduler.call_ticks, split_ticks: scheduler.counts.split_ticks };
        let (mut sides, exchange) = scheduler.task_and_exchange::<Sides>();
        let of_sides = sides.iter_mut().flat_map(|sides| sides.exchanges());
        let exchanges: Vec<&mut Exchange<Shipment>> = [exchange].into_iter().chain(of_sides).collect();
        self.cursors.resize(exchanges.len(), 0);
        let mut learned = Vec::new();
        for (channel, (exchange, cursor)) in exchanges.into_iter().zip(&mut self.cursors).enumerate() {
            exchange.collect(ELSEWHERE, cursor, &mut learned);
            learned.drain(..).for_each(|shipment| post.digest.add_batch(channel, &shipment.batch));
            let batches = post.digests.iter().map(|digest| digest.batch_for(channel));
            batches
                .filter(|batch| !batch.is_empty())
                .for_each(|batch| exchange.publish(ELSEWHERE, batch.into()));
        }
        let digests = std::mem::take(&mut post.digests);
        let Some(sides) = sides else { return };
        sides.take_findings().iter().for_each(|(side, finding)| post.digest.add_finding(*side, finding));
        let mut findings = digests.iter().flat_map(|digest| digest.findings());
        let answer = findings.find_map(|(side, finding)| sides.accept(side, finding));
        scheduler.declare_winner(TaskKind::Cuts, answer);
    }

    /// Carries out the root's orders, and reports on the parts.
    fn see_to_parts(&mut self, splitter: Splitter, scheduler: &mut Scheduler, own: &mut Engine) {
        while let Some(order) = self.post.orders.pop_front() {
            match (order, scheduler.task::<Parts>()) {
                (Order::Solve(part), _) => {
                    self.has_asked = false;
                    scheduler.spawn(Box::new(Parts::within(own, splitter, part, scheduler.ports)));
                }
                (Order::Share, Some(parts)) => parts.ask_for_part(),
                (Order::Withdraw(part), Some(parts)) => parts.withdraw(part),
                (Order::Share | Order::Withdraw(_), _) => {}
            }
        }
        if let Some(parts) = scheduler.task::<Parts>() {
            parts.set_merit(self.post.weight_of_parts);
            let records = parts.take_records();
            if !records.is_empty() {
                self.post.report(Report::Progress(records));
            }
            parts.give_away().into_iter().for_each(|part| self.post.report(Report::Offer(part)));
            if !parts.is_idle() {
                return;
            }
        }
        let is_earned = scheduler.call_ticks as f64 * self.post.weight_of_parts >= self.setup_ticks as f64;
        if is_earned && !std::mem::replace(&mut self.has_asked, true) {
            self.post.report(Report::Idle);
        }
    }
}

impl Host for Member<'_, '_> {
    fn should_stop(&mut self, _ticks: u64) -> bool {
        self.post.poll();
        self.post.is_stopped
    }
}

impl Client for Member<'_, '_> {
    fn has_peers(&self) -> bool {
        self.post.place().1 > 1
    }

    fn visit(&mut self, scheduler: &mut Scheduler, own: &mut Engine) {
        if let Some(cut) = self.cut.take() {
            scheduler.spawn(cut);
        }
        self.trade(scheduler);
        if let Some(splitter) = self.splitter {
            self.see_to_parts(splitter, scheduler, own);
        }
    }
}
