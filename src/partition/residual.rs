//! What is left of a formula under an engine's assumptions, as a small formula of its own.

use crate::circuit::open_clauses_noting;
use crate::engine::Engine;
use crate::formula::{ClauseSet, Ext, Lit, Var, VarTable, is_invented};
use crate::support::List;

pub struct Residual {
    /// Each has two literals or more.
    pub clauses: ClauseSet<Lit>,
    /// The external variable behind each of its own, the engine's most active first.
    names: List<Ext>,
    /// The negations of the assumptions that shortened any clause. With these added, the clauses are implied.
    pub conditions: List<Ext>,
}

impl Residual {
    /// `None` if the assumptions fail at once.
    pub fn of(engine: &mut Engine) -> Option<Self> {
        if !engine.place_assumptions() {
            return None;
        }
        let core = engine.core_mut();
        let mut vars: List<Var> = core.open_variables().collect();
        vars.sort_unstable_by(|&a, &b| {
            core.decider().prefers(b, a).cmp(&core.decider().prefers(a, b)).then(a.cmp(&b))
        });
        let mut numbers = VarTable::filled(core.variables(), Var(0));
        vars.iter().zip(0..).for_each(|(&var, number)| numbers[var] = Var(number));
        let mut falsified = List::new();
        let mut clauses = open_clauses_noting(core, |lit| falsified.push(lit));
        clauses
            .items_mut()
            .iter_mut()
            .for_each(|lit| *lit = numbers[lit.var()].with_value(!lit.is_negative()));
        core.tick(2 * core.size());
        let names = vars.iter().map(|var| core.log().external(var.positive())).collect();
        let conditions = engine.assumptions_behind(&falsified).iter().map(|lit| -lit).collect();
        // Chronological backtracking can leave a unit clause unnoticed. The next conflict on it mends that.
        let is_propagated = clauses.iter().all(|clause| clause.len() > 1);
        is_propagated.then_some(Self { clauses, names, conditions })
    }

    pub fn variables(&self) -> usize {
        self.names.len()
    }

    pub fn external(&self, lit: Lit) -> Ext {
        let name = self.names[lit.var().0 as usize];
        if lit.is_negative() { -name } else { name }
    }

    /// Whether every worker knows the variable, so that a split may use it.
    pub fn is_common(&self, var: Var) -> bool {
        !is_invented(self.external(var.positive()))
    }

    /// The common variables that occur in a clause, most active first.
    pub fn by_activity(&self) -> List<Var> {
        let mut vars: List<Var> =
            self.clauses.items().iter().map(|lit| lit.var()).filter(|&var| self.is_common(var)).collect();
        vars.make_set();
        vars
    }
}
