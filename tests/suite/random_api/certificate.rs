//! The proof of a script, in any format, and what it must show.

use cleave::{ProofFormat, Solver};

use crate::common::lidrup::{self, Ending};
use crate::common::{Formula, SharedBytes, assert_drat, lrat};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    File(ProofFormat),
    Callback,
}

impl Kind {
    /// DRAT is rare, as its checker is a process. That cannot read the largest variables.
    pub fn pick(seed: u64, is_sparse: bool) -> Self {
        match seed % 32 {
            0 if !is_sparse => Self::File(ProofFormat::Drat),
            1 if !is_sparse => Self::File(ProofFormat::BinaryDrat),
            0..14 => Self::File(ProofFormat::Lrat),
            14..22 => Self::File(ProofFormat::BinaryLrat),
            22..27 => Self::File(ProofFormat::Lidrup),
            _ => Self::Callback,
        }
    }

    pub fn is_incremental(self) -> bool {
        matches!(self, Self::File(ProofFormat::Lidrup) | Self::Callback)
    }
}

pub struct Certificate {
    kind: Kind,
    proof: SharedBytes,
    /// The formula as the solver has written it, with the pieces of long XORs.
    formula: SharedBytes,
    /// Each call, and whether temporary clauses took part.
    pub calls: Vec<(Vec<i32>, Ending, bool)>,
}

impl Certificate {
    pub fn open(kind: Kind, solver: &mut Solver) -> Self {
        let proof = SharedBytes::default();
        match kind {
            Kind::File(format) => solver.open_proof(proof.clone(), format),
            Kind::Callback => {
                solver.set_proof_callback(lidrup::transcriber(proof.clone(), SharedBytes::default()))
            }
        }
        .unwrap();
        let formula = SharedBytes::default();
        solver.write_proof_formula(formula.clone()).unwrap();
        Self { kind, proof, formula, calls: Vec::new() }
    }

    /// `given` is the input, unless the solver has encoded constraints or has had clauses from forks.
    pub fn check(&self, given: Option<&Formula>) {
        let clause_of =
            |line: &str| line.split(' ').map(|word| word.parse().unwrap()).filter(|&lit| lit != 0).collect();
        let input: &Formula = &self.formula.text().lines().skip(1).map(clause_of).collect();
        assert!(given.is_none_or(|given| input == given));
        match self.kind {
            Kind::File(ProofFormat::Lrat) => self.check_lrat(input, &self.proof.text()),
            Kind::File(ProofFormat::BinaryLrat) => {
                self.check_lrat(input, &lrat::to_text(&self.proof.bytes(), input.len()))
            }
            Kind::File(ProofFormat::Drat) => self.check_last_core(input, b"0\n"),
            Kind::File(ProofFormat::BinaryDrat) => self.check_last_core(input, b"a\0"),
            _ => {
                let seen = lidrup::check(&self.proof.text()).unwrap();
                let calls: Vec<_> =
                    self.calls.iter().cloned().map(|(asked, ending, _)| (asked, ending)).collect();
                assert_eq!((&seen.inputs, seen.calls), (input, calls));
            }
        }
    }

    fn cores(&self) -> impl Iterator<Item = (&Vec<i32>, bool)> {
        self.calls
            .iter()
            .filter_map(|call| if let Ending::Core(core) = &call.1 { Some((core, call.2)) } else { None })
    }

    fn check_lrat(&self, input: &Formula, proof: &str) {
        let derived = lrat::check(input, proof).unwrap();
        for (core, has_temporary) in self.cores().filter(|(core, _)| !matches!(core[..], [a, b] if a == -b)) {
            let outside = |clause: &lrat::Clause| {
                clause.iter().filter(|&&lit| !core.iter().any(|&own| i64::from(own) == -lit)).count()
            };
            assert!(
                derived.iter().any(|clause| outside(clause) <= usize::from(has_temporary)),
                "{core:?} is not refuted"
            );
        }
    }

    /// As the manual says: with the core as units, and a last empty clause.
    fn check_last_core(&self, input: &Formula, empty_clause: &[u8]) {
        // Every step follows from an empty clause, and `rate` can crash on a formula that has one.
        if input.iter().any(Vec::is_empty) {
            return;
        }
        if let Some((core, _)) = self.cores().filter(|(_, has_temporary)| !has_temporary).last() {
            let formula = input.iter().cloned().chain(core.iter().map(|&lit| vec![lit])).collect();
            assert_drat(&formula, &[&self.proof.bytes(), empty_clause].concat());
        }
    }
}
