//! Finds the hints of each added clause, by unit propagation over a private copy of the clauses.
//!
//! Every literal that is fixed at the root gets a unit clause of its own, so that its derivation is cited once.

use std::io;

use super::store::{NO_SLOT, Slot, Store};
use super::{Line, Step};
use crate::formula::{Ext, Lit, Var, VarMap, VarTable};
use crate::support::List;

/// Inputs and derived clauses are counted apart, since more inputs may still come. The lowest bit tells which.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ClauseId(pub i64);

impl ClauseId {
    /// Its number in a proof with so many `inputs`.
    pub fn number(self, inputs: i64) -> i64 {
        self.0 / 2 + self.0 % 2 * inputs
    }

    pub fn order(self) -> (i64, i64) {
        (self.0 % 2, self.0)
    }
}

/// Takes the lines that a step comes to.
pub(super) type Emit<'e> = &'e mut dyn FnMut(Line) -> io::Result<()>;

#[derive(Default)]
pub struct Elaborator {
    numbers: VarMap,
    names: List<Ext>,
    store: Store,
    /// The unit clause of each variable that is fixed at the root, and how much of the trail has one.
    units: VarTable<Option<ClauseId>>,
    root_len: usize,
    /// A clause that is false under the unit clauses alone.
    contradiction: Option<Slot>,
    seen: VarTable<bool>,
    hints: List<i64>,
    inputs: i64,
    derived: i64,
}

impl Elaborator {
    pub(super) fn take(&mut self, step: Step, clause: &[Ext], emit: Emit) -> io::Result<()> {
        let mut lits: List<Lit> = clause.iter().map(|&lit| self.import(lit)).collect();
        let pivot = lits.first().copied();
        lits.make_set();
        let is_tautology = lits.windows(2).any(|pair| pair[0] == !pair[1]);
        match step {
            Step::Input => {
                self.inputs += 1;
                emit(Line { step, clause, hints: &[] })?;
                let mut id = ClauseId(2 * self.inputs);
                if lits.len() < clause.len() && !is_tautology {
                    // To the strictest checkers, a clause with a repeated literal is never a unit.
                    self.hints.assign(&[id.0]);
                    id = self.derive(&lits, None, emit)?;
                }
                if is_tautology { Ok(()) } else { self.keep(id, lits, false, emit) }
            }
            // Nothing can rest on it, but it may be the conclusion of a call.
            Step::Add if is_tautology => {
                self.hints.clear();
                self.derive(&lits, pivot, emit).map(drop)
            }
            Step::Add => self.add(lits, pivot, emit),
            Step::Delete => self.delete(&lits, emit),
        }
    }

    fn import(&mut self, lit: Ext) -> Lit {
        let var = self.numbers.get_or_insert(lit.unsigned_abs() as u32);
        if var as usize == self.names.len() {
            self.names.push(lit.abs());
            self.store.resize(self.names.len());
            self.units.resize(self.names.len(), None);
            self.seen.resize(self.names.len(), false);
        }
        Var(var).with_value(lit > 0)
    }

    fn add(&mut self, lits: List<Lit>, pivot: Option<Lit>, emit: Emit) -> io::Result<()> {
        let twin = self.store.find(&lits).map(|slot| &mut self.store.clauses[slot as usize]);
        // The conclusion of a call must be a line of the proof, even if the formula has it too.
        if let Some(twin) = twin.filter(|twin| twin.is_derived) {
            twin.copies += 1;
            return Ok(());
        }
        if let [unit] = lits[..]
            && self.store.is_true[unit]
            && self.units[unit.var()].is_some_and(|id| id.0 % 2 == 1)
        {
            return Ok(());
        }
        if !self.justify(&lits, pivot) {
            return Err(io::Error::other("a step of the proof has no justification"));
        }
        let id = self.derive(&lits, pivot, emit)?;
        self.keep(id, lits, true, emit)
    }

    /// Writes a clause with the hints that have been collected. Its `pivot` comes first.
    fn derive(&mut self, lits: &[Lit], pivot: Option<Lit>, emit: Emit) -> io::Result<ClauseId> {
        let name = |lit: Lit| self.names[lit.var().0 as usize] * if lit.is_negative() { -1 } else { 1 };
        let clause: List<Ext> = pivot
            .into_iter()
            .chain(lits.iter().copied().filter(|&lit| Some(lit) != pivot))
            .map(name)
            .collect();
        emit(Line { step: Step::Add, clause: &clause, hints: &self.hints })?;
        self.derived += 1;
        Ok(ClauseId(2 * self.derived + 1))
    }

    /// Stores a clause, and derives the units that it leads to.
    fn keep(&mut self, id: ClauseId, lits: List<Lit>, is_derived: bool, emit: Emit) -> io::Result<()> {
        if self.contradiction.is_some() {
            return Ok(());
        }
        self.contradiction = self.store.add(id, lits, is_derived);
        while let Some(&unit) = self.store.trail.get(self.root_len) {
            self.root_len += 1;
            let reason = &self.store.clauses[self.store.reasons[unit.var()] as usize];
            self.hints.clear();
            self.hints.extend(
                reason.lits.iter().filter_map(|lit| self.units[lit.var()]).chain([reason.id]).map(|id| id.0),
            );
            self.units[unit.var()] =
                Some(if reason.lits.len() == 1 { reason.id } else { self.derive(&[unit], None, emit)? });
        }
        Ok(())
    }

    fn delete(&mut self, lits: &[Lit], emit: Emit) -> io::Result<()> {
        let Some(slot) = self.store.find(lits).filter(|_| lits.len() > 1 && self.contradiction.is_none())
        else {
            return Ok(());
        };
        let clause = &mut self.store.clauses[slot as usize];
        clause.copies -= 1;
        if clause.copies == 0 {
            emit(Line { step: Step::Delete, clause: &[], hints: &[clause.id.0] })?;
            self.store.remove(slot);
        }
        Ok(())
    }

    /// Collects the hints by which `lits` follow by propagation, or else have the RAT property on `pivot`.
    fn justify(&mut self, lits: &[Lit], pivot: Option<Lit>) -> bool {
        self.hints.clear();
        self.refute_negation(lits, &[])
            || pivot.is_some_and(|pivot| {
                self.store.holders(!pivot).into_iter().all(|slot| {
                    let mut partner = self.store.clauses[slot as usize].lits.clone();
                    partner.retain(|&lit| lit != !pivot);
                    self.hints.push(-self.store.clauses[slot as usize].id.0);
                    self.refute_negation(lits, &partner)
                })
            })
    }

    /// Appends the clauses that become unit and then false once all of `lits` and `more` are false.
    fn refute_negation(&mut self, lits: &[Lit], more: &[Lit]) -> bool {
        let assumed = || lits.iter().chain(more).copied();
        if more.iter().any(|&lit| lits.binary_search(&!lit).is_ok()) {
            return true;
        } else if let Some(unit) = assumed().find(|&lit| self.store.is_true[lit]) {
            self.hints.extend(self.units[unit.var()].map(|id| id.0));
            return true;
        }
        let conflict = self.contradiction.or_else(|| {
            assumed().for_each(|lit| self.store.assign(!lit, NO_SLOT));
            self.store.propagate(self.root_len)
        });
        assumed().for_each(|lit| self.seen[lit.var()] = true);
        conflict.into_iter().for_each(|slot| self.trace_back(slot));
        assumed().for_each(|lit| self.seen[lit.var()] = false);
        self.store.backtrack(self.root_len);
        conflict.is_some()
    }

    /// Appends the reasons behind `conflict`, each after those it depends on. Variables marked seen are given.
    fn trace_back(&mut self, conflict: Slot) {
        let mut marked = List::new();
        let mut path: List<(Slot, usize)> = List::new();
        path.push((conflict, 0));
        while let Some((slot, next)) = path.pop() {
            let clause = &self.store.clauses[slot as usize];
            let Some(offset) = clause.lits[next..].iter().position(|lit| !self.seen[lit.var()]) else {
                self.hints.push(clause.id.0);
                continue;
            };
            let var = clause.lits[next + offset].var();
            self.seen[var] = true;
            marked.push(var);
            path.push((slot, next + offset + 1));
            match self.units[var] {
                Some(unit) => self.hints.push(unit.0),
                None => path.push((self.store.reasons[var], 0)),
            }
        }
        marked.into_iter().for_each(|var| self.seen[var] = false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each line that a step comes to, as its clause and the number of its hints.
    fn lines_of(elaborator: &mut Elaborator, step: Step, clause: &[Ext]) -> Vec<(Step, Vec<Ext>, usize)> {
        let mut lines = Vec::new();
        let mut emit = |line: Line| {
            lines.extend(
                (line.step != Step::Input).then(|| (line.step, line.clause.to_vec(), line.hints.len())),
            );
            Ok(())
        };
        elaborator.take(step, clause, &mut emit).unwrap();
        lines
    }

    #[test]
    fn a_clause_is_derived_once_and_lives_until_its_last_copy_is_deleted() {
        let it = &mut Elaborator::default();
        lines_of(it, Step::Input, &[1, 2, 3]);
        lines_of(it, Step::Input, &[1, 2, -3]);
        assert_eq!(lines_of(it, Step::Add, &[1, 2]), [(Step::Add, vec![1, 2], 2)]);
        assert_eq!(lines_of(it, Step::Add, &[2, 1]), []);
        assert_eq!(lines_of(it, Step::Delete, &[1, 2]), []);
        assert_eq!(lines_of(it, Step::Delete, &[1, 2]), [(Step::Delete, vec![], 1)]);
        assert_eq!(lines_of(it, Step::Add, &[1, 2]).len(), 1);
    }

    #[test]
    fn a_chain_from_a_unit_is_cited_once() {
        let it = &mut Elaborator::default();
        lines_of(it, Step::Input, &[1]);
        for var in 1..100 {
            assert_eq!(lines_of(it, Step::Input, &[-var, var + 1]), [(Step::Add, vec![var + 1], 2)]);
        }
        assert_eq!(lines_of(it, Step::Add, &[100]), []);
    }
}
