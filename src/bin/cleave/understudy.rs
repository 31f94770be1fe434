//! A propagator that gives the answers which a recording has of the real one.
//!
//! While the solver asks what it asked then, the run repeats exactly. Another version of Cleave, or a second
//! thread, soon asks something else. The understudy then hands over every clause that the real one gave, so the
//! answers stay the same.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};

use cleave::{Context, Hint, Propagator, Solver};

use crate::Failure;

/// A verb and its literals, as one line has them.
type Line = (String, Vec<i32>);

struct Callback {
    question: Line,
    requests: Vec<Line>,
    reply: Vec<i32>,
}

#[derive(Default)]
struct Script {
    /// Those of the current solve that are still to come.
    callbacks: VecDeque<Callback>,
    has_diverged: bool,
    /// Lemmas and reasons that were given, and that the solver may have forgotten.
    forgettable: Vec<Line>,
    /// The observed literals, where each level starts, and how many there were when a literal was propagated.
    trail: Vec<i32>,
    level_starts: Vec<usize>,
    propagated_at: HashMap<i32, usize>,
}

#[derive(Clone)]
pub struct Understudy {
    script: Arc<Mutex<Script>>,
    is_lazy: bool,
    keeps_reasons: bool,
}

impl Understudy {
    pub fn new(is_lazy: bool, keeps_reasons: bool) -> Self {
        Self { script: Arc::default(), is_lazy, keeps_reasons }
    }

    /// Takes an `ask`, `request` or `reply` line.
    pub fn learn(&self, kind: &str, line: Line) -> Result<(), Failure> {
        let callbacks = &mut self.script().callbacks;
        match (kind, callbacks.back_mut()) {
            ("ask", _) => {
                callbacks.push_back(Callback { question: line, requests: Vec::new(), reply: Vec::new() })
            }
            ("request", Some(callback)) if request(&line, &mut Context::default()) => {
                callback.requests.push(line)
            }
            ("reply", Some(callback)) => callback.reply = line.1,
            _ => return Err(Failure(format!("this {kind} is malformed, or follows no question"))),
        }
        Ok(())
    }

    /// Gives the solver what a solve that ended early has not asked for.
    pub fn catch_up(&self, solver: &mut Solver) -> Result<(), Failure> {
        let mut script = self.script();
        script.has_diverged |= !script.callbacks.is_empty();
        script
            .lasting_requests()
            .iter()
            .try_for_each(|(verb, lits)| crate::replay::play_on_literals(solver, verb, lits))
    }

    /// Whether the solver has asked anything that the recording has not.
    pub fn has_diverged(&self) -> bool {
        self.script().has_diverged
    }

    fn script(&self) -> MutexGuard<'_, Script> {
        self.script.lock().expect("a panic ends the replay")
    }
}

impl Script {
    /// The recorded reply, if this is the recorded question.
    fn reply(&mut self, verb: &str, lits: &[i32], context: Option<&mut Context>) -> Option<Vec<i32>> {
        let is_next =
            self.callbacks.front().is_some_and(|next| next.question.0 == verb && next.question.1 == lits);
        self.has_diverged |= !is_next;
        let callback = if self.has_diverged { None } else { self.callbacks.pop_front() };
        if let Some(context) = context {
            let lasting = self.lasting_requests();
            callback
                .iter()
                .flat_map(|it| &it.requests)
                .chain(&lasting)
                .for_each(|line| _ = request(line, context));
        }
        let callback = callback?;
        self.forgettable.extend(callback.lines().filter(|line| line.0 == "lemma"));
        Some(callback.reply)
    }

    /// Once the run has diverged, all that the real propagator has said about the formula, as requests for good.
    fn lasting_requests(&mut self) -> Vec<Line> {
        if !self.has_diverged {
            return Vec::new();
        }
        let lines = self.forgettable.drain(..).chain(self.callbacks.iter().flat_map(Callback::lines));
        let lasting = lines.filter(|line| !["backtrack", "unobserve"].contains(&line.0.as_str()));
        let lasting = lasting.map(|(verb, lits)| (verb.replace("lemma", "add"), lits)).collect();
        self.callbacks.clear();
        lasting
    }
}

impl Callback {
    /// Its requests, and a reason as one more.
    fn lines(&self) -> impl Iterator<Item = Line> {
        let is_reason = self.question.0 == "reason" && !self.reply.is_empty();
        self.requests.iter().cloned().chain(is_reason.then(|| ("lemma".to_owned(), self.reply.clone())))
    }
}

/// False if the line is no request.
fn request((verb, lits): &Line, context: &mut Context) -> bool {
    match (verb.as_str(), &lits[..]) {
        ("add", _) => context.add_clause(lits),
        ("lemma", _) => context.add_lemma(lits),
        ("equal", &[a, b]) => context.hint(Hint::Equal(a, b)),
        ("equal-if", &[guard, a, b]) => context.hint(Hint::EqualIf(guard, a, b)),
        ("candidate", &[a, b]) => context.hint(Hint::Candidate(a, b)),
        ("observe", &[lit]) => context.observe(lit),
        ("unobserve", &[lit]) => context.unobserve(lit),
        ("phase", &[lit]) => context.set_phase(lit),
        ("unphase", &[lit]) => context.clear_phase(lit),
        ("backtrack", &[level @ 0..=i32::MAX]) => context.backtrack(level as usize),
        _ => return false,
    }
    true
}

impl Propagator for Understudy {
    fn assigned(&mut self, lits: &[i32], context: &mut Context) {
        let mut script = self.script();
        script.trail.extend(lits);
        script.reply("assigned", lits, Some(context));
    }

    fn fixed(&mut self, lits: &[i32], context: &mut Context) {
        self.script().reply("fixed", lits, Some(context));
    }

    fn new_level(&mut self, decision: Option<i32>) {
        let script = &mut *self.script();
        script.level_starts.push(script.trail.len());
        script.reply("level", decision.as_slice(), None);
    }

    fn backtrack(&mut self, level: usize) {
        let script = &mut *self.script();
        script.trail.truncate(script.level_starts[level]);
        script.level_starts.truncate(level);
        script.reply("backtrack", &[level as i32], None);
    }

    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        let script = &mut *self.script();
        let lit = *script.reply("propagate", &[], Some(context))?.first()?;
        script.propagated_at.insert(lit, script.trail.len());
        Some(lit)
    }

    /// Without a recorded reason, the whole trail that the literal followed from is one.
    fn reason(&mut self, lit: i32, context: &mut Context) -> Vec<i32> {
        let mut script = self.script();
        script.reply("reason", &[lit], Some(context)).unwrap_or_else(|| {
            let len = script.propagated_at.get(&lit).copied().unwrap_or(usize::MAX);
            script.trail.iter().take(len).map(|earlier| -earlier).chain([lit]).collect()
        })
    }

    fn decide(&mut self, context: &mut Context) -> Option<i32> {
        self.script().reply("decide", &[], Some(context))?.first().copied()
    }

    /// After a divergence, it is the clauses that it hands over which may rule the model out.
    fn check_model(&mut self, model: &[i32], context: &mut Context) -> bool {
        self.script().reply("check", model, Some(context)).is_none_or(|reply| reply == [1])
    }

    fn is_lazy(&self) -> bool {
        self.is_lazy
    }

    fn keeps_reasons(&self) -> bool {
        self.keeps_reasons
    }
}
