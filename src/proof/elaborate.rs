//! Gives each clause of a proof its ID, and turns the antecedents of a step into hints.

use std::io;

use super::chains::Chains;
use super::replay::Replay;
use super::store::{Slot, Store};
use super::tracer::Claim;
use super::{Fingerprint, Line, Step};
use crate::formula::{Ext, Lit, LitTable};
use crate::support::List;

/// Takes the lines that a step comes to.
pub(super) type Emit<'e> = &'e mut dyn FnMut(Line) -> io::Result<()>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Numbering {
    /// 1, 2, 3 and so on.
    #[default]
    AsTheyCome,
    /// Inputs get the even numbers and derived clauses the odd ones, for a format that puts all inputs first.
    Apart,
}

#[derive(Default)]
pub struct Elaborator {
    numbering: Numbering,
    inputs: i64,
    derived: i64,
    store: Store,
    replay: Replay,
    /// Present if hints must be exact resolution chains.
    chains: Option<Chains>,
    /// Once there is an empty clause, no other is of any use.
    empty_clause: Option<i64>,
    in_clause: LitTable<bool>,
    hints: List<i64>,
    /// Saves the next import an allocation.
    spare: List<Lit>,
}

/// A clause without its repeated literals.
struct Imported {
    lits: List<Lit>,
    fingerprint: Fingerprint,
    is_tautology: bool,
    /// The same clause, if the proof has it.
    twin: Option<Slot>,
}

impl Elaborator {
    pub fn new(numbering: Numbering, has_chains: bool) -> Self {
        Self { numbering, chains: has_chains.then(Chains::default), ..Self::default() }
    }

    /// Starts loading what `claim` will look up.
    pub(super) fn prefetch(&self, claim: Claim) {
        self.store.index.prefetch(Fingerprint::of(claim.clause));
        claim
            .antecedents
            .iter()
            .for_each(|&antecedent| self.store.index.prefetch(antecedent + claim.scopes[0]));
    }

    pub(super) fn take(&mut self, claim: Claim, emit: Emit) -> io::Result<()> {
        let Claim { step, clause, .. } = claim;
        match (step, self.empty_clause) {
            (Step::Query | Step::Model | Step::Unknown, _) => emit(Line::new(step, 0, clause)),
            (Step::Input, _) => self.take_input(clause, emit),
            (Step::Refutation, Some(id)) => self.mention(step, id, clause, emit),
            (_, Some(_)) => Ok(()),
            (Step::Refutation, None) => self.conclude(claim, emit),
            (Step::Add | Step::Define | Step::Entailed, None) => self.add(claim, emit),
            (Step::Delete, None) => self.delete(clause, emit),
            (Step::Restore, None) => self
                .store
                .id_of(Fingerprint::of(clause))
                .map_or(Ok(()), |id| self.mention(step, id, clause, emit)),
        }
    }

    /// Writes a line about a clause that the proof has, as that was stated.
    fn mention(&mut self, step: Step, id: i64, clause: &[Ext], emit: Emit) -> io::Result<()> {
        emit(Line::new(
            step,
            id,
            self.chains.as_ref().and_then(|chains| chains.clause(id)).unwrap_or(clause),
        ))?;
        self.chains.iter_mut().filter(|_| step == Step::Delete).for_each(|chains| chains.remove(id));
        Ok(())
    }

    fn import(&mut self, clause: &[Ext]) -> Imported {
        let mut lits = std::mem::take(&mut self.spare);
        lits.clear();
        lits.extend(clause.iter().map(|&lit| self.store.import(lit)));
        let in_clause = &mut self.in_clause;
        in_clause.resize(self.store.variables(), false);
        let mut is_tautology = false;
        lits.retain(|&lit| {
            is_tautology |= in_clause[!lit];
            !std::mem::replace(&mut in_clause[lit], true)
        });
        let fingerprint = match lits.len() == clause.len() {
            true => Fingerprint::of(clause),
            false => lits.iter().map(|&lit| Fingerprint::of_literal(self.store.name(lit))).sum(),
        };
        let twin = self.store.slot_of(fingerprint).filter(|&slot| {
            let others = &self.store.clauses[slot as usize].lits;
            others.len() == lits.len() && others.iter().all(|&lit| in_clause[lit])
        });
        lits.iter().for_each(|&lit| in_clause[lit] = false);
        Imported { lits, fingerprint, is_tautology, twin }
    }

    fn take_input(&mut self, clause: &[Ext], emit: Emit) -> io::Result<()> {
        self.inputs += 1;
        let mut id =
            if self.numbering == Numbering::Apart { 2 * self.inputs } else { self.inputs + self.derived };
        emit(Line::new(Step::Input, id, clause))?;
        let Imported { lits, fingerprint, is_tautology, twin } = self.import(clause);
        if is_tautology || self.empty_clause.is_some() {
            return Ok(());
        } else if let Some(twin) = twin {
            self.store.clauses[twin as usize].copies += 1;
            return emit(Line::new(Step::Delete, id, clause));
        }
        self.chains.iter_mut().for_each(|chains| chains.insert(id, clause));
        // To the strictest checkers, a clause with a repeated literal is never a unit. And they want the empty
        // clause as a line of the proof.
        let is_derived = lits.len() < clause.len() || lits.is_empty();
        if is_derived {
            self.hints.assign(&[id]);
            let input = std::mem::replace(&mut id, self.derive(Step::Add, &self.names(&lits), emit)?);
            if !lits.is_empty() {
                self.mention(Step::Delete, input, clause, emit)?;
            }
        }
        self.store.add(fingerprint, id, lits, is_derived);
        Ok(())
    }

    fn add(&mut self, claim: Claim, emit: Emit) -> io::Result<()> {
        let Imported { lits, fingerprint, is_tautology, mut twin } = self.import(claim.clause);
        if twin.is_none() && !is_tautology && !self.look_up(claim, fingerprint) {
            self.search_for_hints(claim.step, &lits, emit)?;
            // The search may have derived this very unit.
            twin = self.store.slot_of(fingerprint).filter(|_| lits.len() == 1);
        }
        if let Some(twin) = twin {
            self.store.clauses[twin as usize].copies += 1;
            self.spare = lits;
        } else if !is_tautology {
            let id = match lits.len() == claim.clause.len() {
                true => self.derive(claim.step, claim.clause, emit)?,
                false => self.derive(claim.step, &self.names(&lits), emit)?,
            };
            self.store.add(fingerprint, id, lits, true);
        }
        Ok(())
    }

    /// Makes hints of the antecedents. A step without any may be the copy of a clause with fewer conditions.
    fn look_up(&mut self, Claim { antecedents, scopes, .. }: Claim, own: Fingerprint) -> bool {
        let copied = [own - scopes[0]];
        let antecedents = if antecedents.is_empty() { &copied } else { antecedents };
        self.hints.clear();
        antecedents.iter().all(|&antecedent| {
            let id = scopes.iter().find_map(|&scope| self.store.id_of(antecedent + scope));
            id.map(|id| self.hints.push(id)).is_some()
        })
    }

    fn search_for_hints(&mut self, step: Step, lits: &[Lit], emit: Emit) -> io::Result<()> {
        let is_found = if step == Step::Entailed {
            self.hints.clear();
            true
        } else if step == Step::Define {
            self.justify_resolvents(lits, emit)?
        } else {
            self.catch_up(emit)?;
            self.hints.clear();
            self.replay.refute_negation(&mut self.store, lits, &mut self.hints)
        };
        if is_found { Ok(()) } else { Err(io::Error::other("a step of the proof has no justification")) }
    }

    /// Collects the hints by which `lits` have the RAT property on the first.
    fn justify_resolvents(&mut self, lits: &[Lit], emit: Emit) -> io::Result<bool> {
        let (pivot, mut hints) = (lits[0], List::new());
        let mut partners = self.store.holders(!pivot);
        partners.sort_unstable_by_key(|&slot| self.store.clauses[slot as usize].id);
        for slot in partners.iter().map(|&slot| slot as usize) {
            hints.push(-self.store.clauses[slot].id);
            let others = self.store.clauses[slot].lits.iter().filter(|&&lit| lit != !pivot);
            let resolvent: List<Ext> =
                lits[1..].iter().chain(others).map(|&lit| self.store.name(lit)).collect();
            let Imported { lits: mut resolvent, is_tautology, twin, .. } = self.import(&resolvent);
            if let Some(twin) = twin {
                hints.push(self.store.clauses[twin as usize].id);
            } else if !is_tautology {
                resolvent.push(pivot);
                self.catch_up(emit)?;
                if !self.replay.refute_negation(&mut self.store, &resolvent, &mut hints) {
                    return Ok(false);
                }
            }
        }
        // A unit that was derived on the way is one more partner.
        if self.store.holders(!pivot).len() > partners.len() {
            return self.justify_resolvents(lits, emit);
        }
        self.hints = hints;
        Ok(true)
    }

    /// Gets ready for a replay. Each fixed literal gets a unit clause, so that its derivation is cited once.
    fn catch_up(&mut self, emit: Emit) -> io::Result<()> {
        self.replay.catch_up(&mut self.store);
        while let Some(unit) = self.replay.next_unit(&self.store, &mut self.hints) {
            let name = self.store.name(unit);
            let fingerprint = Fingerprint::of_literal(name);
            let id = match self.store.id_of(fingerprint) {
                Some(id) => id,
                None => {
                    let id = self.derive(Step::Add, &[name], emit)?;
                    self.store.add(fingerprint, id, List::filled(1, unit), true);
                    id
                }
            };
            self.replay.set_unit(unit, id);
        }
        Ok(())
    }

    /// Ends a call. Its conclusion must be a line of the proof even if it is an input, but checkers refuse a tautology.
    fn conclude(&mut self, claim: Claim, emit: Emit) -> io::Result<()> {
        let Imported { twin, is_tautology, .. } = self.import(claim.clause);
        let twin = twin.map(|slot| &self.store.clauses[slot as usize]);
        let id = match twin {
            _ if is_tautology => 0,
            Some(twin) if twin.is_derived => twin.id,
            _ => {
                self.hints.clear();
                self.hints.extend(twin.map(|twin| twin.id));
                self.derive(Step::Add, claim.clause, emit)?
            }
        };
        self.mention(Step::Refutation, id, claim.clause, emit)
    }

    fn names(&self, lits: &[Lit]) -> List<Ext> {
        lits.iter().map(|&lit| self.store.name(lit)).collect()
    }

    /// Writes a clause with the hints that have been collected, and gives its ID.
    fn derive(&mut self, step: Step, clause: &[Ext], emit: Emit) -> io::Result<i64> {
        // A chain may have come to the empty clause in the middle of a step, and nothing may follow that.
        if let Some(id) = self.empty_clause {
            return Ok(id);
        }
        self.derived += 1;
        let id = if self.numbering == Numbering::Apart {
            2 * self.derived + 1
        } else {
            self.inputs + self.derived
        };
        let resolvent = self.chains.as_mut().map(|chains| chains.resolve(clause, &mut self.hints));
        let clause = resolvent.as_deref().unwrap_or(clause);
        self.chains.iter_mut().for_each(|chains| chains.insert(id, clause));
        emit(Line { step, id, clause, hints: &self.hints })?;
        self.empty_clause = clause.is_empty().then_some(id);
        Ok(id)
    }

    fn delete(&mut self, clause: &[Ext], emit: Emit) -> io::Result<()> {
        let fingerprint = Fingerprint::of(clause);
        let is_needed = clause.len() == 1 || self.replay.contradiction.is_some();
        let Some(slot) = self.store.slot_of(fingerprint).filter(|_| !is_needed) else { return Ok(()) };
        let stored = &mut self.store.clauses[slot as usize];
        stored.copies -= 1;
        if stored.copies == 0 {
            let id = stored.id;
            self.mention(Step::Delete, id, clause, emit)?;
            self.store.remove(fingerprint, slot);
            self.replay.collect_garbage(&mut self.store);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each line that a step comes to, as its ID and its hints.
    fn lines_of(it: &mut Elaborator, step: Step, clause: &[Ext], cited: &[&[Ext]]) -> Vec<(i64, Vec<i64>)> {
        let antecedents: Vec<Fingerprint> = cited.iter().map(|clause| Fingerprint::of(clause)).collect();
        let mut lines = Vec::new();
        let mut emit = |line: Line| {
            lines.push((line.id, line.hints.to_vec()));
            Ok(())
        };
        it.take(Claim { step, clause, antecedents: &antecedents, scopes: &[Fingerprint::EMPTY] }, &mut emit)
            .unwrap();
        lines
    }

    fn with_inputs(clauses: &[&[Ext]]) -> Elaborator {
        let mut elaborator = Elaborator::default();
        clauses.iter().for_each(|clause| _ = lines_of(&mut elaborator, Step::Input, clause, &[]));
        elaborator
    }

    #[test]
    fn a_clause_is_derived_once_and_lives_until_its_last_copy_is_deleted() {
        let it = &mut with_inputs(&[&[1, 2, 3], &[1, 2, -3]]);
        assert_eq!(lines_of(it, Step::Add, &[1, 2], &[]), [(3, vec![1, 2])]);
        assert_eq!(lines_of(it, Step::Add, &[2, 1], &[]), []);
        assert_eq!(lines_of(it, Step::Delete, &[1, 2], &[]), []);
        assert_eq!(lines_of(it, Step::Delete, &[1, 2], &[]), [(3, vec![])]);
        assert_eq!(lines_of(it, Step::Add, &[1, 2], &[]).len(), 1);
    }

    #[test]
    fn antecedents_are_cited_as_given_and_an_unknown_one_leads_to_a_replay() {
        let it = &mut with_inputs(&[&[1, 2], &[1, -2]]);
        assert_eq!(lines_of(it, Step::Add, &[1, 3], &[&[-2, 1], &[2, 1]]), [(3, vec![2, 1])]);
        assert_eq!(lines_of(it, Step::Add, &[1, 4], &[&[-2, 1], &[2, 4]]), [(4, vec![1, 2])]);
    }

    #[test]
    fn a_chain_from_a_unit_is_cited_once() {
        let it = &mut with_inputs(&[&[1], &[-1, 2], &[-2, 3], &[-3, 4, 5], &[-3, 4, -5]]);
        let lines = lines_of(it, Step::Add, &[4, 6], &[]);
        assert_eq!(lines, [(6, vec![1, 2]), (7, vec![6, 3]), (8, vec![7, 4, 5])]);
        assert_eq!(lines_of(it, Step::Add, &[4, 7], &[]), [(9, vec![7, 4, 5])]);
    }
}
