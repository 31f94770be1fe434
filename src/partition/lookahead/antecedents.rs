//! Why a path of the look-ahead search fails. Its propagation keeps no reasons, so they are looked up on demand.

use super::CountedFormula;
use crate::formula::{Ext, Lit, LitTable, literals};
use crate::partition::Residual;
use crate::proof::{Fingerprint, Tracer};
use crate::support::List;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// True at the point of the trail that is being looked at.
    True,
    /// And the conflict depends on it.
    Needed,
    OnPath,
}

pub struct Antecedents {
    keys: LitTable<Fingerprint>,
    /// The literals that every clause of this search holds.
    conditions: Fingerprint,
    /// For a literal that a lemma has forced, its place on the trail and that lemma.
    forced: List<(usize, Lit, Fingerprint)>,
    marks: LitTable<Mark>,
    others: List<Lit>,
    chain: List<Fingerprint>,
}

impl Antecedents {
    pub fn new(residual: &Residual, tracer: &Tracer) -> Self {
        let key = |lit: Ext| {
            if tracer.is_in_suffix(lit) { Fingerprint::EMPTY } else { Fingerprint::of_literal(lit) }
        };
        let mut keys = LitTable::filled(residual.variables(), Fingerprint::EMPTY);
        literals(residual.variables()).for_each(|lit| keys[lit] = key(residual.external(lit)));
        Self {
            keys,
            conditions: residual.conditions.iter().map(|&lit| key(lit)).sum(),
            forced: List::new(),
            marks: LitTable::filled(residual.variables(), Mark::None),
            others: List::new(),
            chain: List::new(),
        }
    }

    /// Justifies the lemma that rules out `path`, which has just led `formula` to a conflict.
    /// The negation of the path's last literal then takes that literal's place on the trail.
    pub fn justify(&mut self, path: &[Lit], formula: &CountedFormula, tracer: &mut Tracer) {
        let trail = formula.trail();
        let lemma = self.conditions + path.iter().map(|&lit| self.keys[!lit]).sum();
        trail.iter().for_each(|&lit| self.marks[lit] = Mark::True);
        path.iter().for_each(|&lit| self.marks[lit] = Mark::OnPath);
        self.chain.clear();
        let mut is_complete = trail.iter().rev().any(|&lit| {
            let is_in_conflict = self.cite_reason(!lit, formula);
            is_in_conflict.then(|| self.need(lit)).is_some()
        });
        for (position, &lit) in trail.iter().enumerate().rev() {
            if std::mem::take(&mut self.marks[lit]) == Mark::Needed {
                match self.forced.iter().rfind(|forced| (forced.0, forced.1) == (position, lit)) {
                    Some(&(.., lemma)) => self.chain.push(lemma),
                    None => is_complete &= self.cite_reason(lit, formula),
                }
            }
        }
        if is_complete {
            self.chain.reverse();
            tracer.justify(lemma, &mut self.chain);
        }
        if let Some(position) = trail.iter().rposition(|lit| Some(lit) == path.last()) {
            self.undo(position);
            self.forced.push((position, !trail[position], lemma));
        }
    }

    /// Forgets the lemmas behind the trail from `position` on.
    pub fn undo(&mut self, position: usize) {
        self.forced.truncate(self.forced.partition_point(|forced| forced.0 < position));
    }

    /// Cites a clause in which all but `lit` is false, if there is one.
    fn cite_reason(&mut self, lit: Lit, formula: &CountedFormula) -> bool {
        let is_found = formula.find_reason(lit, |other| self.marks[!other] != Mark::None, &mut self.others);
        if is_found {
            let others = self.others.iter().map(|&other| self.keys[other]).sum();
            self.chain.push(self.conditions + self.keys[lit] + others);
            (0..self.others.len()).for_each(|index| self.need(!self.others[index]));
        }
        is_found
    }

    fn need(&mut self, lit: Lit) {
        if self.marks[lit] == Mark::True {
            self.marks[lit] = Mark::Needed;
        }
    }
}
