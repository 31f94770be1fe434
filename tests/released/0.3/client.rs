//! A client of release 0.3's Rust API, frozen.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cleave::{Answer, Context, Error, Limit, Propagator, Solver, TaskProfile};

/// Accepts every model, and counts its forks.
struct Theory(Arc<AtomicUsize>);

impl Propagator for Theory {
    fn check_model(&mut self, _: &[i32], context: &mut Context) -> bool {
        let atom = context.atom(b"a=b").expect("a theory that forks has atoms");
        assert_eq!(context.key_of(atom).as_deref(), Some(&b"a=b"[..]));
        true
    }

    fn can_fork(&self) -> bool {
        true
    }

    fn fork(&mut self) -> Option<Box<dyn Propagator>> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Some(Box::new(Self(Arc::clone(&self.0))))
    }
}

#[test]
fn constraints() -> Result<(), Error> {
    let mut solver = Solver::new();
    solver.add_at_most(&[1, 2, 3], 1)?;
    solver.add_xor(&[2, 3, 4])?;
    assert_eq!(solver.solve_assuming(&[1])?, Answer::Satisfiable);
    assert_eq!(solver.model(), [1, -2, -3, 4]);
    assert_eq!(solver.solve_assuming(&[1, -4])?, Answer::Unsatisfiable);
    Ok(())
}

#[test]
fn looking_closer() -> Result<(), Error> {
    let (mut solver, mut clauses) = (Solver::new(), 0);
    solver.add_clause(&[-1, 2])?;
    solver.add_clause(&[2, 3])?;
    assert_eq!(solver.solve_assuming(&[1])?, Answer::Satisfiable);
    let before = solver.model();
    assert!(!solver.is_flippable(2)? && solver.flip(3)?);
    assert_eq!(solver.model(), [1, 2, -before[2]]);
    solver.set_limit(Limit::Decisions(0));
    solver.solve_assuming(&[1])?;
    assert!(solver.implied()?.contains(&2));
    solver.traverse(&[1, 2, 3], |_: &[i32], witness: &[i32]| clauses += usize::from(witness.is_empty()))?;
    assert_eq!(clauses, 2);
    Ok(())
}

#[test]
fn forks_atoms_and_the_profile() -> Result<(), Error> {
    let (mut solver, forks) = (Solver::new(), Arc::<AtomicUsize>::default());
    solver.set_option("threads", "2")?;
    solver.set_option("parallel_delay", "0")?;
    solver.set_propagator(Some(Box::new(Theory(Arc::clone(&forks)))))?;
    solver.add_clause(&[1, 110])?;
    let atom = solver.atom(b"a=b")?;
    assert!(atom > 110 && solver.key_of(atom).as_deref() == Some(&b"a=b"[..]));
    assert_eq!(solver.solve()?, Answer::Satisfiable);

    for line in include_str!("unsat.cnf").lines().skip(2) {
        let clause: Vec<i32> = line.split(' ').filter_map(|word| word.parse().ok()).filter(|&lit| lit != 0).collect();
        solver.add_clause(&clause)?;
    }
    assert_eq!(solver.solve()?, Answer::Unsatisfiable);
    assert!(forks.load(Ordering::Relaxed) > 0);
    let sweep: TaskProfile = solver.profile().find(|task| task.name == "sweep").expect("it is a task");
    assert!(sweep.turns > 0 || (sweep.ticks, sweep.successes, sweep.time.is_zero()) == (0, 0, true));
    Ok(())
}
