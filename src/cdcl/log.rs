//! Tells the outside about clauses, in external literals: the proof, and whoever listens to learning.

use super::justify::Citations;
use crate::formula::{Batch, ClauseSet, Ext, Lit, Var, VarTable, is_invented};
use crate::proof::{Fingerprint, Proof, Step, Tracer};
use crate::support::{List, trace};

/// The name of the constant variable, and of any that has left the formula.
const NAMELESS: u32 = 0;

/// Learned clauses that wait to be picked up. Invented variables mean something only to other workers.
#[derive(Clone, Default)]
pub struct Outbox {
    /// Clauses up to this length are wanted.
    pub max_len: usize,
    /// So are those up to this glue, for other workers. The rest get the glue `u32::MAX`.
    pub max_glue: Option<u32>,
    pub batch: Batch,
}

#[derive(Default)]
pub struct Log {
    names: VarTable<u32>,
    tracer: Option<Tracer>,
    /// Present if the proof has hints.
    citations: Option<Box<Citations>>,
    /// What an engine has set aside, if no other engine could restore from that.
    set_aside: Option<ClauseSet<Ext>>,
    /// The literals that were fixed and not yet taken, if anyone listens.
    pub fixed: Option<List<Ext>>,
    pub outbox: Outbox,
}

/// A copy writes no proof until it is given one.
impl Clone for Log {
    fn clone(&self) -> Self {
        Self { names: self.names.clone(), ..Self::default() }
    }
}

impl Log {
    pub(super) fn name_new_variable(&mut self, name: u32) {
        self.names.add_variable(name);
    }

    pub(super) fn forget_name(&mut self, var: Var) {
        self.names[var] = NAMELESS;
    }

    pub(super) fn compact(&mut self, survivors: &[Var]) {
        self.names = self.names.select(survivors);
        self.citations.iter_mut().for_each(|citations| **citations = Citations::default());
    }

    /// The external variable that `var` stands for.
    #[inline]
    pub fn name(&self, var: Var) -> Option<u32> {
        Some(self.names[var]).filter(|&name| name != NAMELESS)
    }

    #[inline]
    pub fn external(&self, lit: Lit) -> Ext {
        external(&self.names, lit)
    }

    pub fn sorted_pair(&self, a: Lit, b: Lit) -> [Ext; 2] {
        let (a, b) = (self.external(a), self.external(b));
        [a.min(b), a.max(b)]
    }

    pub fn externals(&self, lits: &[Lit]) -> List<Ext> {
        lits.iter().map(|&lit| self.external(lit)).collect()
    }

    pub fn trace_to(&mut self, tracer: Option<Tracer>) {
        self.flush();
        self.tracer = tracer;
        self.citations = self.proof().is_some_and(Proof::has_hints).then(Box::default);
    }

    pub fn branch_off(&mut self, conditions: &[Ext]) -> Option<Tracer> {
        self.tracer.as_mut().map(|tracer| tracer.branch_off(conditions))
    }

    /// The literals that the proof adds to each clause of this log.
    pub fn negated_conditions(&self) -> &[Ext] {
        self.tracer.as_ref().map_or(&[], Tracer::suffix)
    }

    pub fn sibling(&self) -> Option<Tracer> {
        self.tracer.as_ref().map(Tracer::sibling)
    }

    /// Says whether the clauses that are set aside leave the proof with this engine.
    pub fn own_set_aside(&mut self, is_owned: bool) {
        self.set_aside = is_owned.then(ClauseSet::default);
    }

    pub(super) fn note_set_aside(&mut self, lits: &[Lit]) {
        self.set_aside.iter_mut().for_each(|it| it.push(lits.iter().map(|&lit| external(&self.names, lit))));
    }

    pub(super) fn delete_set_aside(&mut self) {
        self.set_aside
            .take()
            .unwrap_or_default()
            .iter()
            .for_each(|it| self.record_external(Step::Delete, it));
    }

    #[inline(always)]
    pub fn wants_hints(&self) -> bool {
        self.citations.is_some()
    }

    /// Only if it [wants hints](Self::wants_hints).
    pub(super) fn citations(&mut self) -> (&mut Citations, &mut Tracer) {
        let Self { names, tracer: Some(tracer), citations: Some(citations), .. } = self else {
            unreachable!("the proof has hints")
        };
        citations.extend(names.variables(), |lit| {
            Some(external(names, lit)).filter(|&lit| !tracer.is_in_suffix(lit)).map(Fingerprint::of_literal)
        });
        (citations, tracer)
    }

    /// Writes steps to the proof at once, without the conditions of this log's own.
    pub fn record_unconditionally(&mut self, step: Step, clauses: &ClauseSet<Ext>) {
        self.flush();
        if let Some(mut tracer) = self.sibling() {
            clauses.iter().for_each(|clause| tracer.record(step, clause.iter().copied()));
            tracer.flush();
        }
    }

    #[inline]
    pub fn proof(&self) -> Option<&Proof> {
        self.tracer.as_ref().map(Tracer::proof)
    }

    pub fn flush(&mut self) {
        if let Some(tracer) = &mut self.tracer {
            tracer.flush();
        }
    }

    #[inline]
    pub fn add(&mut self, lits: &[Lit]) {
        self.record(Step::Add, lits);
    }

    #[inline]
    pub fn delete(&mut self, lits: &[Lit]) {
        self.record(Step::Delete, lits);
    }

    #[inline]
    pub fn record(&mut self, step: Step, lits: &[Lit]) {
        trace!("clause", "{step:?} {:?}", self.externals(lits));
        if let Some(tracer) = &mut self.tracer {
            debug_assert!(lits.iter().all(|lit| self.names[lit.var()] != NAMELESS));
            tracer.record(step, lits.iter().map(|&lit| external(&self.names, lit)));
        }
    }

    /// Leaves out the copy of a tautology that the caller gave, which checkers would refuse.
    #[inline]
    pub fn record_external(&mut self, step: Step, lits: &[Ext]) {
        trace!("clause", "{step:?} {lits:?}");
        if let Some(tracer) = &mut self.tracer
            && !(matches!(step, Step::Add | Step::Delete) && is_tautology(lits))
        {
            tracer.record(step, lits.iter().copied());
        }
    }

    #[inline]
    pub(super) fn note_fixed(&mut self, lit: Lit) {
        self.fixed.iter_mut().for_each(|fixed| fixed.push(external(&self.names, lit)));
    }

    /// Those of the caller's variables.
    pub fn take_fixed(&mut self) -> impl Iterator<Item = i32> {
        self.fixed.iter_mut().flat_map(std::mem::take).filter(|&lit| !is_invented(lit)).map(|lit| lit as i32)
    }

    /// Puts a learned clause in the outbox, if it is wanted there.
    #[inline]
    pub fn offer(&mut self, lits: &[Lit], glue: u32) {
        const MAX_SHARED_LEN: usize = 60;
        let Self { names, outbox, tracer, .. } = self;
        let is_shared = outbox.max_glue >= Some(glue) && lits.len() <= MAX_SHARED_LEN;
        let externals = lits.iter().map(|&lit| external(names, lit));
        if is_shared || lits.len() <= outbox.max_len {
            if let Some(tracer) = tracer.as_mut().filter(|_| is_shared && lits.len() > 1) {
                // This engine may delete its own copy before another has made one.
                tracer.record(Step::Add, externals.clone());
            }
            outbox.batch.push(externals, if is_shared { glue } else { u32::MAX });
        }
    }
}

fn is_tautology(lits: &[Ext]) -> bool {
    let mut sorted: List<Ext> = lits.iter().copied().collect();
    sorted.sort_unstable_by_key(|lit| lit.abs());
    sorted.windows(2).any(|pair| pair[0] == -pair[1])
}

#[inline(always)]
fn external(names: &VarTable<u32>, lit: Lit) -> Ext {
    let name = Ext::from(names[lit.var()]);
    if lit.is_negative() { -name } else { name }
}
