//! Requests of a propagator that change nothing.

use cleave::{Answer, Context, Hint, Limit, Propagator};

use crate::common::solver_with;

/// Makes the same requests in every callback.
struct Repetitive;

fn repeat(context: &mut Context) {
    context.add_clause(&[1, 2]);
    context.add_lemma(&[3]);
    context.observe(1);
    context.unobserve(9);
    context.hint(Hint::Equal(2, 4));
    context.hint(Hint::Candidate(1, 2));
    context.backtrack(1000);
}

impl Propagator for Repetitive {
    fn propagate(&mut self, context: &mut Context) -> Option<i32> {
        repeat(context);
        None
    }

    fn decide(&mut self, context: &mut Context) -> Option<i32> {
        repeat(context);
        Some(-1)
    }

    fn check_model(&mut self, _model: &[i32], context: &mut Context) -> bool {
        repeat(context);
        true
    }
}

#[test]
fn a_request_that_changes_nothing_does_not_start_the_round_again() {
    let mut solver = solver_with(&[]);
    solver.set_propagator(Some(Box::new(Repetitive))).unwrap();
    (1..=4).for_each(|var| solver.observe(var).unwrap());
    solver.set_limit(Limit::Ticks(100_000));
    assert_eq!(solver.solve().unwrap(), Answer::Satisfiable);
    assert_eq!([1, 2, 3, 4].map(|var| solver.value(var).unwrap()), [false, true, true, true]);
}
