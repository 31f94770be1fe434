//! XOR and at-most constraints. They stay whole, unless a proof needs them as clauses.

use super::{Error, Solver, check_clause_len};
use crate::formula::{ClauseSet, Ext, XOR_PIECE_LEN, for_each_excess, has_few_excesses};
use crate::native::{Native, Requirement};
use crate::proof::Step;
use crate::support::List;

/// Such an XOR is a gate, which merging and arithmetic only see in clauses. So it gets its few clauses too.
const MAX_LEN_OF_GATE: usize = 4;
/// What a constraint may take under a proof that allows no new variable: 2048 clauses for an XOR.
const MAX_XOR_LEN_WITHOUT_INVENTING: usize = 12;
const MAX_CLAUSES_WITHOUT_INVENTING: usize = 100_000;

impl Solver {
    /// Adds for good that an odd number of `lits` is true. Negate one of them to ask for an even number.
    ///
    /// While a proof is open it counts as the clauses that encode it. Those of more than five variables hold variables
    /// of the solver's own, which [`write_proof_formula`](Self::write_proof_formula) shows.
    pub fn add_xor(&mut self, lits: &[i32]) -> Result<(), Error> {
        check_clause_len(lits.len())?;
        if lits.len() > MAX_XOR_LEN_WITHOUT_INVENTING {
            self.check_may_invent("XORs of more than 12 literals")?;
        }
        let piece_len =
            if self.has_incremental_proof() { MAX_XOR_LEN_WITHOUT_INVENTING } else { XOR_PIECE_LEN };
        self.change("xor", lits, |solver, lits| {
            let xor = Native { lits: lits.into(), requirement: Requirement::Odd };
            let has_proof = solver.caller.proof.is_some();
            if !has_proof && lits.len() > MAX_LEN_OF_GATE {
                return solver.insert_native(&xor);
            }
            let clauses = solver.engine.clauses_of(&xor, piece_len);
            solver.insert_encoding(lits, &clauses);
            // Clauses say all there is to say about a unit or an equivalence.
            if !has_proof && lits.len() > 2 {
                solver.engine.add_native(&Native { requirement: Requirement::ImpliedOdd, ..xor });
            }
        })
    }

    /// Adds for good that at most `most` of `lits` are true. A literal counts as often as it is listed.
    ///
    /// For "at least k of n", ask that at most n - k of the negated literals are true. While a proof is open it counts
    /// as the clauses that encode it, which [`write_proof_formula`](Self::write_proof_formula) shows.
    pub fn add_at_most(&mut self, lits: &[i32], most: usize) -> Result<(), Error> {
        check_clause_len(lits.len())?;
        let most = most.min(lits.len());
        if !has_few_excesses(lits.len(), most, MAX_CLAUSES_WITHOUT_INVENTING) {
            self.check_may_invent("at-most constraints that take more than 100,000 clauses")?;
        }
        // A recording has the literals, and then the least number of them that is too many.
        let numbers = self.guarded(|_| lits.iter().copied().chain([most as i32 + 1]).collect::<List<_>>())?;
        self.change("fewer-than", &numbers, |solver, numbers| {
            let lits = &numbers[..lits.len()];
            let constraint = Native { lits: List::from(lits), requirement: Requirement::AtMost(most) };
            let mut clauses = ClauseSet::default();
            let is_clause_or_units = most == 0 || most + 1 >= lits.len();
            if is_clause_or_units || solver.has_incremental_proof() {
                for_each_excess(lits, most, &mut |clause| clauses.push_slice(clause));
            } else if solver.caller.proof.is_some() {
                clauses = solver.engine.clauses_of(&constraint, XOR_PIECE_LEN);
            } else {
                return solver.insert_native(&constraint);
            }
            solver.insert_encoding(lits, &clauses);
        })
    }

    fn insert_native(&mut self, constraint: &Native<Ext>) {
        // Helpers and cases only hear of new clauses, so they start from fresh copies.
        self.portfolio.dismiss();
        self.engine.add_native(constraint);
    }

    fn insert_encoding(&mut self, lits: &[Ext], clauses: &ClauseSet<Ext>) {
        // A variable that is in none of the clauses has a value in the model all the same.
        lits.iter().for_each(|&lit| self.engine.declare(lit));
        clauses.iter().for_each(|clause| self.insert(Step::Input, clause));
    }
}
