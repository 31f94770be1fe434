//! Checks the questions beyond values and cores: flips, implied literals, and the formula with its witnesses.

use std::collections::HashSet;

use cleave::Answer;

use super::session::Session;
use crate::common::{Formula, assert_extended_model, load, solver_with};

impl Session {
    /// Each flip leaves a model. A refusal is right unless the solver has variables of its own, or a propagator.
    pub fn flip(&mut self, lits: &[i32]) {
        for lit in self.naming.all(lits) {
            let Ok(is_flippable) = self.solver.is_flippable(lit) else {
                return assert!(self.solver.answer() != Answer::Satisfiable || self.last.domain.is_some());
            };
            let before = self.solver.model();
            let flipped: Vec<i32> =
                before.iter().map(|&own| if own.abs() == lit.abs() { -own } else { own }).collect();
            assert_eq!(self.solver.flip(lit), Ok(is_flippable));
            assert_eq!(&self.solver.model(), if is_flippable { &flipped } else { &before });
            self.check_model(&self.last.clone());
            let units = self.last.assumptions.iter().map(|&lit| vec![lit]);
            let asked =
                self.last.temporary.iter().cloned().chain(units).map(|clause| self.naming.all(&clause));
            let stays_a_model =
                asked.chain(self.input.clone()).all(|clause| clause.iter().any(|lit| flipped.contains(lit)));
            let is_exact =
                self.theory.is_none() && self.solver.statistics().factored == 0 && flipped != before;
            let is_exact = is_exact && !(self.has_links && self.certificate.is_some());
            assert!(is_flippable || !stays_a_model || !is_exact, "{lit} could be flipped");
        }
    }

    pub fn check_implied(&mut self) {
        let units = self.last.assumptions.iter().map(|&lit| vec![lit]);
        let asked: Formula = units.chain(self.last.temporary.clone()).collect();
        for lit in self.solver.implied().unwrap() {
            self.oracle.assert_refuted(&[&asked[..], &[vec![-self.naming.inward(lit)]]].concat(), "implied");
        }
    }

    /// All clauses follow from the formula, and a model of those without a witness extends to one of the input.
    pub fn traverse(&mut self, kept: &[i32]) {
        let (kept, mut clauses, mut removed) = (self.naming.all(kept), Formula::new(), Vec::new());
        let visit = |clause: &[i32], witness: &[i32]| match witness {
            [] => clauses.push(clause.to_vec()),
            _ => removed.push((clause.to_vec(), witness.to_vec())),
        };
        self.solver.traverse(&kept, visit).unwrap();
        if !self.has_links {
            for clause in clauses.iter().chain(removed.iter().map(|(clause, _)| clause)) {
                let clause: Vec<i32> = clause.iter().map(|&lit| self.naming.inward(lit)).collect();
                self.oracle.assert_implied(&clause, "traversed");
            }
        }
        let mut other = solver_with(&[]);
        load(&mut other, &clauses);
        if other.solve().unwrap() == Answer::Unsatisfiable {
            return self.oracle.assert_refuted(&[], "traversed");
        }
        let mut true_variables: HashSet<i32> = other.model().into_iter().filter(|&lit| lit > 0).collect();
        for (clause, witness) in removed.iter().rev() {
            assert!(witness.iter().all(|lit| !kept.contains(lit) && !kept.contains(&-lit)));
            if !clause.iter().any(|&lit| true_variables.contains(&lit.abs()) == (lit > 0)) {
                true_variables.retain(|var| !witness.contains(&-var));
                true_variables.extend(witness.iter().filter(|&&lit| lit > 0));
            }
        }
        // A propagator's lemmas may have been forgotten.
        if self.theory.is_none() {
            assert_extended_model(&true_variables.into_iter().collect::<Vec<_>>(), &self.input);
        }
    }
}
