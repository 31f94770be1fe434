//! The interface of an external propagator, after IPASIR-UP (Fazekas et al., SAT 2023).

use super::atoms::Atoms;
use crate::formula::Hint;
use crate::support::{List, Map, PublicList};

/// A theory that takes part in the search. It sees only the variables that are observed.
///
/// Before any question is put to it, it has been told of every change to the trail.
/// Clauses that it gives, reasons included, must hold whatever the assumptions; they count as input.
#[allow(unused_variables)]
pub trait Propagator: Send {
    /// These literals became true, on the current level. Those of level 0 stay true for good.
    fn assigned(&mut self, lits: &[i32], context: &mut Context) {}

    /// A level was opened. `decision` is its first literal, if that is observed.
    fn new_level(&mut self, decision: Option<i32>) {}

    /// The levels above `level` were undone, with their literals.
    fn backtrack(&mut self, level: usize) {}

    /// An observed literal that the theory implies now. Asked again and again, until there is none.
    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        None
    }

    /// Why [`propagate`](Self::propagate) gave `lit`: a clause of `lit` and literals that were false then.
    /// Only asked when it is needed.
    fn reason(&mut self, lit: i32, context: &mut Context) -> PublicList<i32> {
        PublicList::new()
    }

    /// An observed literal to decide, once all assumptions hold and while a variable is open.
    /// `None` leaves the choice to the solver.
    fn decide(&mut self, context: &mut Context) -> Option<i32> {
        None
    }

    /// Whether to accept a model, given by its observed literals. A refusal must add something to
    /// `context` that rules the model out.
    fn check_model(&mut self, model: &[i32], context: &mut Context) -> bool {
        true
    }

    /// These literals are true for good, whether they are observed or not. Each is reported once, on level 0.
    fn fixed(&mut self, lits: &[i32], context: &mut Context) {}

    /// Whether it only checks models. It is then told of no assignment and no level, and asked nothing else.
    fn is_lazy(&self) -> bool {
        false
    }

    /// Whether its reasons stay for good, as clauses do. Otherwise the solver may forget them.
    fn keeps_reasons(&self) -> bool {
        false
    }

    /// Whether it offers [`fork`](Self::fork). Asked once, when it is attached.
    fn can_fork(&self) -> bool {
        false
    }

    /// An independent copy of the theory, for another worker. Only asked on level 0, and the copy goes on from there.
    ///
    /// A fork runs on any thread, on one at a time, and may be forked again. It is dropped before the solve returns.
    /// It may be told of an [atom](Context::atom) that another has introduced. In a case it hears the conditions as
    /// fixed, and all that it says need only hold where they do. With `None`, that worker goes without a theory.
    fn fork(&mut self) -> Option<Box<dyn Propagator>> {
        None
    }
}

pub enum TheoryRequest {
    Clause { lits: List<i32>, is_forgettable: bool },
    Hint(Hint),
    Observe { lit: i32, is_observed: bool },
    Backtrack(usize),
    Phase { lit: i32, is_set: bool },
}

/// What a [`Propagator`] may ask of its solver. Requests are carried out in order, after the callback.
#[derive(Default)]
pub struct Context {
    pub(super) requests: List<TheoryRequest>,
    fixed: Map<i32, bool>,
    /// The observed variables that were decided, and the one of each level.
    decided: Map<i32, ()>,
    decisions: List<i32>,
    /// `None` only in the default context, which stands in while the real one is lent out.
    atoms: Option<Atoms>,
}

impl Context {
    pub(super) fn with_atoms() -> Self {
        Self { atoms: Some(Atoms::default()), ..Self::default() }
    }

    /// Only on level 0.
    pub(super) fn for_fork(&self) -> Self {
        Self { fixed: self.fixed.clone(), atoms: self.atoms.clone(), ..Self::default() }
    }

    pub(super) fn atoms(&self) -> Option<&Atoms> {
        self.atoms.as_ref()
    }

    /// The variable that stands for `key` in the propagator and in all its forks. It is observed from now on.
    ///
    /// A new key gets a variable above all that the solver had seen when the solve began. So a propagator that uses
    /// keys must take each new variable of a solve in this way. `None` if no variable is left.
    pub fn atom(&mut self, key: &[u8]) -> Option<i32> {
        self.atoms()?.variable_for(key).inspect(|&var| self.observe(var))
    }

    /// The key that the variable of `lit` stands for, if it is an [atom](Self::atom).
    pub fn key_of(&self, lit: i32) -> Option<PublicList<u8>> {
        self.atoms()?.key_of(lit).map(List::into_public)
    }

    /// The value that `lit` is known to have in every model.
    pub fn root_value(&self, lit: i32) -> Option<bool> {
        self.fixed.get(&lit.wrapping_abs()).map(|&value| value == (lit > 0))
    }

    /// Whether the variable of `lit` is observed, and got its value by a decision or as an assumption.
    pub fn is_decision(&self, lit: i32) -> bool {
        self.decided.contains_key(&lit.wrapping_abs())
    }

    pub(crate) fn requests(&self) -> &[TheoryRequest] {
        &self.requests
    }

    /// Tells whether that is news.
    pub(super) fn note_fixed(&mut self, lit: i32) -> bool {
        let known = self.fixed.len();
        self.fixed.entry(lit.abs()).or_insert(lit > 0);
        self.fixed.len() > known
    }

    pub(super) fn note_level(&mut self, decision: Option<i32>) {
        self.decisions.push(decision.map_or(0, i32::abs));
        self.decided.extend(decision.map(|lit| (lit.abs(), ())));
    }

    pub(super) fn note_backtrack(&mut self, level: usize) {
        self.decisions[level..].iter().for_each(|var| _ = self.decided.remove(var));
        self.decisions.truncate(level);
    }

    /// Makes decisions on the variable of `lit` pick `lit`, until its phase is cleared.
    pub fn set_phase(&mut self, lit: i32) {
        self.requests.push(TheoryRequest::Phase { lit, is_set: true });
    }

    /// Leaves the phase of a variable to the solver again.
    pub fn clear_phase(&mut self, lit: i32) {
        self.requests.push(TheoryRequest::Phase { lit, is_set: false });
    }

    /// Adds a clause for good. It may be empty, false or unit, and hold new variables.
    pub fn add_clause(&mut self, clause: &[i32]) {
        self.requests.push(TheoryRequest::Clause { lits: clause.into(), is_forgettable: false });
    }

    /// Adds a clause that the solver may forget, as the propagator can give it again.
    pub fn add_lemma(&mut self, clause: &[i32]) {
        self.requests.push(TheoryRequest::Clause { lits: clause.into(), is_forgettable: true });
    }

    /// Gives a hint.
    pub fn hint(&mut self, hint: Hint) {
        self.requests.push(TheoryRequest::Hint(hint));
    }

    /// Observes the variable of `lit`, which may be new.
    pub fn observe(&mut self, lit: i32) {
        self.requests.push(TheoryRequest::Observe { lit, is_observed: true });
    }

    /// Stops observing the variable of `lit`. If it has a value, the search backtracks to before that.
    pub fn unobserve(&mut self, lit: i32) {
        self.requests.push(TheoryRequest::Observe { lit, is_observed: false });
    }

    /// Undoes the levels above `level`.
    pub fn backtrack(&mut self, level: usize) {
        self.requests.push(TheoryRequest::Backtrack(level));
    }
}

/// A propagator broke its contract. It travels as a panic payload up to the API, which makes it an error.
pub struct Breach(pub String);

impl Breach {
    #[cold]
    pub(super) fn raise(message: String) -> ! {
        std::panic::resume_unwind(Box::new(Self(message)))
    }
}
