//! A propagator that hides some clauses from the solver, and enforces them in every way the interface has.
//! It also rejects any call that CaDiCaL would not make in its state.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use cleave::{Context, Hint, Propagator};

use super::forks::{Family, Forking};
use crate::common::Formula;

/// Everything is in the solver's numbering.
pub struct Theory {
    pub hidden: Formula,
    /// Facts that it has yet to mention.
    pub hidden_facts: Vec<Hint>,
    /// What it has given to the solver, which the proof counts as input.
    pub given: Formula,
    pub assumptions: Vec<i32>,
    observed: Vec<i32>,
    /// The trail as the notifications tell it.
    levels: Vec<Vec<i32>>,
    decision: Option<i32>,
    reasons: HashMap<i32, Vec<i32>>,
    /// What the `fixed` callback has reported.
    fixed: Vec<i32>,
    /// The last callback, as far as it restricts the next.
    last: Last,
    /// Every variable that the solver knows, if they are all observed.
    pub variables: Option<usize>,
    is_lazy: bool,
    keeps_reasons: bool,
    can_fork: bool,
    pub family: Arc<Family>,
    rng: fastrand::Rng,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Last {
    /// `propagate` had no literal. Only then may a level be opened, a decision be asked for or a model be shown.
    Fixpoint,
    /// `decide` asked for nothing that changes the trail, so a level must follow.
    Decision,
    Other,
}

impl Theory {
    fn enter(&mut self, next: Last) -> Last {
        std::mem::replace(&mut self.last, next)
    }

    fn enter_other(&mut self) {
        assert_ne!(self.enter(Last::Other), Last::Decision, "no level has followed a decision");
    }

    pub fn new(seed: u64) -> Self {
        Self {
            hidden: Formula::new(),
            hidden_facts: Vec::new(),
            given: Formula::new(),
            assumptions: Vec::new(),
            observed: Vec::new(),
            levels: vec![Vec::new()],
            decision: None,
            reasons: HashMap::new(),
            fixed: Vec::new(),
            last: Last::Other,
            variables: None,
            is_lazy: seed.is_multiple_of(7),
            keeps_reasons: seed.is_multiple_of(3),
            can_fork: seed % 5 < 2 && !seed.is_multiple_of(7),
            family: Arc::default(),
            rng: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn trail(&self) -> impl Iterator<Item = i32> {
        self.levels.iter().flatten().copied()
    }

    pub fn fixed(&self) -> &[i32] {
        &self.fixed
    }

    /// Notes that the caller has observed `var` for it.
    pub fn observe(&mut self, var: i32) {
        if !self.observed.contains(&var) {
            self.observed.push(var);
        }
    }

    /// Drops an observed variable, which it will ask for again before it needs it.
    pub fn forget(&mut self, var: i32) {
        self.observed.retain(|&other| other != var);
        self.levels[0].retain(|lit| lit.abs() != var);
    }

    fn is_true(&self, lit: i32) -> bool {
        self.trail().any(|other| other == lit)
    }

    /// Observes what is new to it, and states its facts. Tells whether there was any of either.
    fn introduce(&mut self, context: &mut Context) -> bool {
        let before = self.observed.len() + self.given.len();
        for var in self.hidden.iter().flatten().map(|lit| lit.abs()) {
            if !self.observed.contains(&var) {
                self.observed.push(var);
                context.observe(var);
            }
        }
        for fact in self.hidden_facts.drain(..) {
            context.hint(fact);
            self.given.extend(fact.clauses());
        }
        self.observed.len() + self.given.len() > before
    }

    fn give(&mut self, clause: Vec<i32>, context: &mut Context) {
        if self.rng.bool() {
            context.add_clause(&clause)
        } else {
            context.add_lemma(&clause)
        }
        self.given.push(clause);
    }
}

pub struct Shared(pub Arc<Mutex<Theory>>);

impl Propagator for Shared {
    fn assigned(&mut self, lits: &[i32], context: &mut Context) {
        let mut it = self.0.lock().unwrap();
        assert!(!it.is_lazy && !lits.is_empty());
        it.enter_other();
        for (index, &lit) in lits.iter().enumerate() {
            assert!(it.levels.len() > 1 || context.root_value(lit).is_some());
            assert!(!context.is_decision(-lit) || (index == 0 && it.decision == Some(lit)));
        }
        assert!(it.decision.take().is_none_or(|decision| decision == lits[0]));
        for &lit in lits {
            assert!(
                it.observed.contains(&lit.abs()) && !it.is_true(lit) && !it.is_true(-lit),
                "{lit} is reported twice"
            );
            it.levels.last_mut().unwrap().push(lit);
        }
    }

    fn fixed(&mut self, lits: &[i32], context: &mut Context) {
        let mut it = self.0.lock().unwrap();
        for &lit in lits {
            assert!(
                it.levels.len() == 1 && !it.fixed.contains(&lit) && context.root_value(-lit) == Some(false)
            );
            it.fixed.push(lit);
        }
    }

    fn is_lazy(&self) -> bool {
        self.0.lock().unwrap().is_lazy
    }

    fn keeps_reasons(&self) -> bool {
        self.0.lock().unwrap().keeps_reasons
    }

    fn can_fork(&self) -> bool {
        self.0.lock().unwrap().can_fork
    }

    fn fork(&mut self) -> Option<Box<dyn Propagator>> {
        let mut it = self.0.lock().unwrap();
        assert_eq!(it.levels.len(), 1);
        let is_observed = |clause: &&Vec<i32>| clause.iter().all(|lit| it.observed.contains(&lit.abs()));
        let hidden = it.hidden.iter().filter(is_observed).cloned().collect();
        Some(Box::new(Forking::new(hidden, it.levels[0].clone(), it.rng.u64(..), it.family.clone())))
    }

    fn new_level(&mut self, decision: Option<i32>) {
        let mut it = self.0.lock().unwrap();
        assert!(!it.is_lazy);
        it.enter(Last::Other);
        it.levels.push(Vec::new());
        it.decision = decision;
    }

    fn backtrack(&mut self, level: usize) {
        let mut it = self.0.lock().unwrap();
        assert!(level + 1 < it.levels.len());
        it.enter_other();
        it.levels.truncate(level + 1);
    }

    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        let mut it = self.0.lock().unwrap();
        assert!(!it.is_lazy);
        it.enter_other();
        it.enter(Last::Fixpoint);
        // One level for each assumption, in order: by its level, an observed assumption is true.
        for (index, &lit) in it.assumptions.iter().enumerate().take(it.levels.len() - 1) {
            let is_there = it.levels[..=index + 1].iter().any(|lits| lits.contains(&lit));
            assert!(is_there || !it.observed.contains(&lit.abs()), "assumption {lit} is out of order");
        }
        if it.rng.u8(..4) == 0 || it.introduce(context) {
            return None;
        }
        let is_pressing = |clause: &&Vec<i32>| {
            let mut open = clause.iter().filter(|&&lit| !it.is_true(-lit));
            open.next().is_none_or(|&first| !it.is_true(first) && open.all(|&lit| lit == first))
        };
        let clause = it.hidden.iter().find(is_pressing)?.clone();
        let lit = clause.iter().copied().find(|&lit| !it.is_true(-lit)).or(clause.first().copied());
        let Some(lit) = lit.filter(|_| it.rng.u8(..4) > 0) else {
            it.give(clause, context);
            return None;
        };
        it.reasons.insert(lit, clause);
        it.enter_other();
        Some(lit)
    }

    fn reason(&mut self, lit: i32, _: &mut Context) -> Vec<i32> {
        let mut it = self.0.lock().unwrap();
        it.enter_other();
        let reason = it.reasons[&lit].clone();
        it.given.push(reason.clone());
        reason
    }

    fn decide(&mut self, context: &mut Context) -> Option<i32> {
        let mut it = self.0.lock().unwrap();
        assert_eq!(it.enter(Last::Decision), Last::Fixpoint);
        assert!(it.levels.len() > it.assumptions.len(), "an assumption has yet to be placed");
        assert_ne!(it.variables, Some(it.trail().count()), "every variable has a value");
        if it.rng.u8(..100) == 0 {
            context.backtrack(it.rng.usize(..3));
            it.enter(Last::Other);
        }
        let unwanted = it.rng.usize(..2000);
        if let Some(&var) = it.observed.get(unwanted) {
            it.forget(var);
            context.unobserve(-var);
            (it.last, it.variables) = (Last::Other, None);
        }
        assert!(it.levels[0].iter().all(|lit| it.fixed.contains(lit)));
        if let Some(&var) = it.observed.get(unwanted / 8) {
            if unwanted.is_multiple_of(2) { context.set_phase(-var) } else { context.clear_phase(var) }
        }
        let index = it.rng.usize(..200);
        it.observed.get(index).map(|&var| if index.is_multiple_of(2) { var } else { -var })
    }

    fn check_model(&mut self, model: &[i32], context: &mut Context) -> bool {
        let mut it = self.0.lock().unwrap();
        assert!(
            it.is_lazy || (model.len() == it.trail().count() && model.iter().all(|&lit| it.is_true(lit))),
            "the trails differ"
        );
        assert!(it.enter(Last::Other) == Last::Fixpoint || it.is_lazy);
        if it.introduce(context) {
            return false;
        }
        let broken = it.hidden.iter().find(|clause| !clause.iter().any(|lit| model.contains(lit))).cloned();
        broken.map(|clause| it.give(clause, context)).is_none()
    }
}
