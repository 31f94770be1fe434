//! Decides when a call opens cases and looks for structure, and when and how it is split.

use super::cases::{Briefing, CaseRecord};
use super::parts::Parts;
use super::scheduler::Split;
use super::sides::plan_sides;
use super::specialists::Examiner;
use crate::engine::Engine;
use crate::options::Strategy;
use crate::partition::{Cutter, Partition, Splitter};
use crate::support::List;

/// `auto` lets the search earn what an attempt costs so many times over first.
const EARNED_TIMES: u64 = 50;

#[derive(Clone, Copy)]
enum Attempt {
    Cut(Cutter),
    Parts(Splitter),
}

impl Attempt {
    /// Roughly what it costs in ticks where it leads nowhere: for each literal, and at the least.
    fn cost(self) -> (u64, u64) {
        match self {
            Self::Cut(Cutter::Multilevel) => (12, 0),
            Self::Cut(Cutter::Som) => (300, 0),
            Self::Parts(_) => (10, 1_000_000),
        }
    }
}

/// The ticks that it takes to set up parts.
pub fn parts_cost(engine: &Engine) -> u64 {
    let (per_literal, least) = Attempt::Parts(Splitter::Best).cost();
    least + per_literal * engine.core().irredundant_literals() as u64
}

pub struct Planner<'a> {
    /// What is left to try, last first.
    attempts: List<Attempt>,
    given: Option<&'a Partition>,
    /// Whether a split was asked for, so that it need not be earned.
    pub is_forced: bool,
    /// The ticks of the call before the workers started, and theirs on the whole formula since.
    ticks_alone: u64,
    ticks_together: u64,
    ports: usize,
    /// Until cases have joined the call, if they may.
    cases: Option<CaseRecord>,
    pub examiner: Examiner,
}

impl<'a> Planner<'a> {
    pub fn new(engine: &Engine, given: Option<&'a Partition>, ticks_alone: u64) -> Self {
        let strategy = engine.options().strategy;
        // A pair or a parity needs a variable to name it.
        let allowed = |splitter| if engine.options().invent { splitter } else { Splitter::Lookahead };
        let attempts = match (Splitter::of(strategy), strategy) {
            // The caller's parts are split again by assumptions, which go with any constraint.
            (splitter, _) if given.is_some() => List::from([Attempt::Parts(
                splitter.filter(|&it| it != Splitter::Pairs).unwrap_or(Splitter::Best),
            )]),
            (Some(splitter), _) => List::from([Attempt::Parts(allowed(splitter))]),
            (_, Strategy::Cutset) => List::from([Attempt::Cut(Cutter::Multilevel)]),
            (_, Strategy::Som) => List::from([Attempt::Cut(Cutter::Som)]),
            (_, Strategy::Auto) => {
                List::from([Attempt::Parts(allowed(Splitter::Best)), Attempt::Cut(Cutter::Multilevel)])
            }
            _ => List::new(),
        };
        let is_forced = strategy != Strategy::Auto || given.is_some();
        let examiner = if is_forced { Examiner::default() } else { Examiner::of_all_techniques() };
        Self { attempts, given, is_forced, ticks_alone, ticks_together: 0, ports: 1, cases: None, examiner }
    }

    /// Lets cases take part, unless the caller has split the call itself.
    pub fn with_cases(self, record: CaseRecord) -> Self {
        Self { cases: self.given.is_none().then_some(record), ..self }
    }

    pub fn call_ticks(&self) -> u64 {
        self.ticks_alone + self.ticks_together
    }

    pub fn brief_cases_if_due(&mut self, engine: &mut Engine) -> Option<Briefing> {
        let ticks = self.call_ticks();
        let record = self.cases.take_if(|record| record.are_cases_due(engine, ticks, self.ports > 1))?;
        Briefing::new(engine, !record.has_root)
    }

    /// For a client that begins the splits itself.
    pub fn passive(engine: &Engine) -> Self {
        Self { attempts: List::new(), examiner: Examiner::default(), ..Self::new(engine, None, 0) }
    }

    /// One worker only tries the multilevel cut of its own accord.
    pub fn set_ports(&mut self, ports: usize) {
        self.ports = ports;
        if ports == 1 && !self.is_forced {
            self.attempts.retain(|attempt| matches!(attempt, Attempt::Cut(Cutter::Multilevel)));
        }
    }

    pub fn note_search(&mut self, ticks: u64) {
        self.ticks_together = ticks;
    }

    /// The ticks that the next attempt will take, if it is due.
    pub fn cost_if_due(&self, engine: &Engine) -> Option<u64> {
        let is_forced = self.is_forced || engine.options().parallel_delay == 0;
        let (per_literal, least) = self.attempts.last()?.cost();
        let cost = per_literal * engine.core().irredundant_literals() as u64;
        (is_forced || self.call_ticks() >= EARNED_TIMES * (least + cost)).then_some(cost)
    }

    /// Makes the next attempt. A cut takes the place of parts, and ends the planning.
    pub fn plan(&mut self, engine: &mut Engine, is_cancelled: &mut dyn FnMut() -> bool) -> Option<Split> {
        match self.attempts.pop()? {
            Attempt::Parts(splitter) => {
                Some(Split::Parts(Parts::new(engine, splitter, self.given, self.ports)))
            }
            Attempt::Cut(cutter) => {
                let sides = plan_sides(engine, cutter, is_cancelled)?;
                self.attempts.clear();
                Some(Split::Sides(sides))
            }
        }
    }
}
