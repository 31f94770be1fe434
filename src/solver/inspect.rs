//! Questions beyond values and cores: which values matter, what assumptions imply, and which clauses are left.

use super::{Answer, Error, ErrorKind, Solver, check_literal};
use crate::engine::{Engine, Flips};
use crate::formula::Ext;
use crate::support::{List, PublicList, with_stack};

impl Solver {
    /// Whether the model stays one if the variable of `lit` alone changes its value.
    ///
    /// The last solve's assumptions and observed variables never can. The first question after a solve takes a
    /// pass over the formula. It is an error without a whole model, as under a domain, or once the solver is sealed.
    pub fn is_flippable(&mut self, lit: i32) -> Result<bool, Error> {
        self.with_flips(lit, |flips, engine| flips.can_flip(engine, lit.into()))
    }

    /// Changes that value if it [can](Self::is_flippable), and tells whether it did.
    pub fn flip(&mut self, lit: i32) -> Result<bool, Error> {
        self.with_flips(lit, |flips, engine| flips.flip(engine, lit.into()))
    }

    fn with_flips(&mut self, lit: i32, ask: impl FnOnce(&mut Flips, &Engine) -> bool) -> Result<bool, Error> {
        check_literal(lit)?;
        self.check_unsealed()?;
        if self.answer != Answer::Satisfiable || self.engine.is_confined() {
            return Err(Error::new(ErrorKind::InvalidState, "flipping needs a whole model, so no domain"));
        }
        self.guarded(|Self { flips, engine, .. }| {
            let flips = flips.get_or_insert_with(|| Flips::new(engine));
            flips.cover_new_variables(engine);
            ask(flips, engine)
        })
    }

    /// The literals that are known to hold wherever the clauses and the last solve's assumptions do.
    ///
    /// After a solve with a limit of 0 decisions, that is what unit propagation and a propagator have found.
    pub fn implied(&mut self) -> Result<PublicList<i32>, Error> {
        self.guarded(|solver| solver.engine.implied().into_public())
    }

    /// Passes `visit` each clause of the formula as it is now, with a *witness*. All of them together are
    /// equivalent to the clauses that were given, and no simplification is run.
    ///
    /// Those with an empty witness are the simplified formula. The others extend its models: go through them
    /// backwards, and where one is false make its witness true. That never changes a variable of `keep`.
    /// Variables that tie the pieces of a long XOR are numbered after the caller's last.
    pub fn traverse(&mut self, keep: &[i32], mut visit: impl FnMut(&[i32], &[i32])) -> Result<(), Error> {
        keep.iter().try_for_each(|&lit| check_literal(lit))?;
        self.check_unsealed()?;
        let traverse = |solver: &mut Self| {
            // A copy, since the model must last, and kept variables may have to come back.
            let mut copy = solver.engine.detached_copy();
            solver.request.activation.iter().for_each(|&activation| copy.add_clause(&[-activation]));
            copy.traverse(&keep.iter().map(|&lit| Ext::from(lit)).collect::<List<_>>(), &mut visit);
        };
        with_stack(|| self.guarded(traverse))
    }
}
