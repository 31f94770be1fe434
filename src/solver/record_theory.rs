//! Records what a propagator is asked and what it answers, so that a recording can be replayed without it.

use super::record::Recorder;
use crate::engine::{Context, Propagator, TheoryRequest};
use crate::formula::Hint;
use crate::support::PublicList;

/// Each callback is an `ask` line, a `request` line for each request, and a `reply` line.
/// It offers no fork, since a recording has one order of events.
pub struct RecordedPropagator {
    pub propagator: Box<dyn Propagator>,
    pub recorder: Recorder,
}

impl RecordedPropagator {
    fn note<T>(
        &mut self,
        (verb, arguments): (&str, &[i32]),
        context: &mut Context,
        callback: impl FnOnce(&mut dyn Propagator, &mut Context) -> T,
        spell: impl FnOnce(&T) -> &[i32],
    ) -> T {
        let earlier = context.requests().len();
        let reply = callback(&mut *self.propagator, context);
        self.recorder.note(verb, arguments);
        context.requests()[earlier..].iter().for_each(|request| self.note_request(request));
        self.recorder.note("reply", spell(&reply));
        // The solver may crash on this very reply.
        self.recorder.flush();
        reply
    }

    fn note_request(&mut self, request: &TheoryRequest) {
        let recorder = &mut self.recorder;
        match *request {
            TheoryRequest::Clause { ref lits, is_forgettable: false } => recorder.note("request add", lits),
            TheoryRequest::Clause { ref lits, is_forgettable: true } => recorder.note("request lemma", lits),
            TheoryRequest::Hint(Hint::Equal(a, b)) => recorder.note("request equal", &[a, b]),
            TheoryRequest::Hint(Hint::EqualIf(guard, a, b)) => {
                recorder.note("request equal-if", &[guard, a, b])
            }
            TheoryRequest::Hint(Hint::Candidate(a, b)) => recorder.note("request candidate", &[a, b]),
            TheoryRequest::Observe { lit, is_observed: true } => recorder.note("request observe", &[lit]),
            TheoryRequest::Observe { lit, is_observed: false } => recorder.note("request unobserve", &[lit]),
            TheoryRequest::Phase { lit, is_set: true } => recorder.note("request phase", &[lit]),
            TheoryRequest::Phase { lit, is_set: false } => recorder.note("request unphase", &[lit]),
            TheoryRequest::Backtrack(level) => {
                recorder.note("request backtrack", &[level.min(i32::MAX as usize)])
            }
        }
    }
}

impl Propagator for RecordedPropagator {
    fn assigned(&mut self, lits: &[i32], context: &mut Context) {
        self.note(("ask assigned", lits), context, |it, context| it.assigned(lits, context), |()| &[]);
    }

    fn fixed(&mut self, lits: &[i32], context: &mut Context) {
        self.note(("ask fixed", lits), context, |it, context| it.fixed(lits, context), |()| &[]);
    }

    fn new_level(&mut self, decision: Option<i32>) {
        let question = ("ask level", decision.as_slice());
        self.note(question, &mut Context::default(), |it, _| it.new_level(decision), |()| &[]);
    }

    fn backtrack(&mut self, level: usize) {
        self.note(
            ("ask backtrack", &[level as i32]),
            &mut Context::default(),
            |it, _| it.backtrack(level),
            |()| &[],
        );
    }

    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        self.note(("ask propagate", &[]), context, |it, context| it.propagate(context), Option::as_slice)
    }

    fn reason(&mut self, lit: i32, context: &mut Context) -> PublicList<i32> {
        self.note(("ask reason", &[lit]), context, |it, context| it.reason(lit, context), |clause| clause)
    }

    fn decide(&mut self, context: &mut Context) -> Option<i32> {
        self.note(("ask decide", &[]), context, |it, context| it.decide(context), Option::as_slice)
    }

    fn check_model(&mut self, model: &[i32], context: &mut Context) -> bool {
        let check = |it: &mut dyn Propagator, context: &mut Context| it.check_model(model, context);
        self.note(("ask check", model), context, check, |&is_accepted| if is_accepted { &[1] } else { &[0] })
    }

    fn is_lazy(&self) -> bool {
        self.propagator.is_lazy()
    }

    fn keeps_reasons(&self) -> bool {
        self.propagator.keeps_reasons()
    }
}
