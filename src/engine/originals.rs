//! The formula as it was before its gates were simplified away, for cases and structure to start from.
//!
//! Elimination, variable addition and vivification treat two copies of a circuit differently. After them no
//! equality of the inputs would merge the copies. So the clauses are set aside before the first such pass.
//! They are also the way back from variable addition.

use crate::cdcl::Budget;
use crate::formula::{ClauseSet, Ext, Lit, OuterLit, OuterVar};
use crate::proof::Step;
use crate::simplify::{Directory, Instance};
use crate::support::{List, Map, Table};

/// Even with a proof, so many take less than a millisecond or two.
const CLAUSES_BETWEEN_POLLS: usize = 1024;

#[derive(Clone, Default)]
pub enum Originals {
    /// Only the caller's engine opens cases.
    #[default]
    Unwanted,
    /// The engine's own clauses are still as good, so short calls pay nothing.
    NotYetKept,
    Kept(Box<KeptClauses>),
}

#[derive(Clone, Default)]
pub struct KeptClauses {
    clauses: ClauseSet<OuterLit>,
    /// How many of them have a copy of their own in the proof. The engine still has the others as they are.
    logged: usize,
    len_when_pruned: usize,
    /// Whether gates may have gone before they could merge: a fact or a unit has come since, or no sweep came first.
    has_missed_merges: bool,
    /// How many of the clauses the cases have been given, and the variables that were open roots then.
    exported: usize,
    is_exported: Table<OuterVar, bool>,
}

impl Originals {
    /// Whether passes may change the engine's clauses.
    pub fn are_safe(&self) -> bool {
        match self {
            Self::Unwanted => true,
            Self::NotYetKept => false,
            Self::Kept(kept) => kept.logged == kept.clauses.len(),
        }
    }

    /// Sets the engine's clauses aside, unless that has been done. False if the call ends first.
    pub fn keep(&mut self, instance: &mut Instance, budget: &mut Budget) -> bool {
        if matches!(self, Self::NotYetKept) {
            let Some(clauses) = copy_clauses(instance, budget) else { return false };
            *self = Self::Kept(Box::new(KeptClauses {
                len_when_pruned: clauses.len(),
                clauses,
                ..Default::default()
            }));
        }
        if let Self::Kept(kept) = self {
            while kept.logged < kept.clauses.len() {
                log(instance, Step::Add, &kept.clauses[kept.logged]);
                kept.logged += 1;
                if kept.logged % CLAUSES_BETWEEN_POLLS == 0 && budget.is_interrupted() {
                    return false;
                }
            }
        }
        instance.core.spare_irredundant(false);
        true
    }

    /// Notes a clause that the engine has just been given.
    #[inline]
    pub fn note(&mut self, instance: &mut Instance, lits: &[Ext]) {
        if let Self::Kept(kept) = self {
            kept.push(instance, lits);
        }
    }

    /// Lets go of variables that are fixed, and about to be forgotten.
    pub fn forget(&mut self, instance: &mut Instance, vars: &[OuterVar]) {
        if let Self::Kept(kept) = self {
            kept.drop_satisfied(instance);
            kept.is_exported.resize(instance.directory.len(), false);
            vars.iter().for_each(|&var| kept.is_exported[var] = false);
        }
    }

    pub fn note_missed_merges(&mut self) {
        if let Self::Kept(kept) = self {
            kept.has_missed_merges = true;
        }
    }

    pub fn has_missed_merges(&self) -> bool {
        matches!(self, Self::Kept(kept) if kept.has_missed_merges)
    }

    /// Makes the next export start from nothing, for cases that have lost their engines.
    pub fn forget_exports(&mut self) {
        if let Self::Kept(kept) = self {
            (kept.exported, kept.is_exported) = (0, Table::default());
        }
    }

    /// What the cases lack: the clauses since the last export, in terms of today's roots, and what has become
    /// of the variables that they know. All of it follows from the proof by unit propagation.
    pub fn export(&mut self, instance: &mut Instance) -> ClauseSet<Ext> {
        let mut news = ClauseSet::default();
        if let Self::Kept(kept) = self {
            kept.export_variables(instance, &mut news);
            kept.export_clauses(instance, &mut news);
            kept.has_missed_merges = false;
        }
        instance.core.log_mut().flush();
        news
    }

    /// The clauses without what is fixed, and in terms of today's roots if they are to be `merged`.
    /// They follow from the proof by unit propagation.
    pub fn all(&mut self, instance: &mut Instance, merged: bool) -> ClauseSet<Ext> {
        let mut all = ClauseSet::default();
        if let Self::Kept(kept) = self {
            for_each_open(kept.clauses.iter(), instance, merged, |directory, open| {
                all.push(open.iter().map(|&lit| directory.external(lit)))
            });
        }
        all
    }

    pub fn literals(&self) -> Option<usize> {
        if let Self::Kept(kept) = self { Some(kept.clauses.items().len()) } else { None }
    }

    pub fn len(&self) -> Option<usize> {
        if let Self::Kept(kept) = self { Some(kept.clauses.len()) } else { None }
    }

    pub fn bytes(&self) -> usize {
        if let Self::Kept(kept) = self { kept.clauses.bytes() } else { 0 }
    }
}

impl KeptClauses {
    #[inline(never)]
    fn push(&mut self, instance: &mut Instance, lits: &[Ext]) {
        // Units are exported with the values that the engine has derived.
        if lits.len() > 1 {
            if self.logged == self.clauses.len() {
                instance.core.log_mut().record_external(Step::Add, lits);
                self.logged += 1;
            }
            self.clauses.push(lits.iter().map(|&lit| instance.directory.find_or_add(lit)));
        }
        if self.clauses.len() > 2 * self.len_when_pruned + 1000 {
            self.drop_satisfied(instance);
        }
    }

    fn drop_satisfied(&mut self, instance: &mut Instance) {
        let (all, exported, logged) = (std::mem::take(&mut self.clauses), self.exported, self.logged);
        for (index, clause) in all.iter().enumerate() {
            if clause.iter().any(|&lit| root_value(instance, lit) > 0) {
                if index < logged {
                    log(instance, Step::Delete, clause);
                    self.logged -= 1;
                }
                self.exported -= usize::from(index < exported);
            } else {
                self.clauses.push(clause.iter().copied());
            }
        }
        self.len_when_pruned = self.clauses.len();
    }

    fn export_variables(&mut self, instance: &mut Instance, news: &mut ClauseSet<Ext>) {
        self.is_exported.resize(instance.directory.len(), false);
        for var in (0..instance.directory.len() as u32).map(OuterVar) {
            if std::mem::take(&mut self.is_exported[var]) {
                let (root, value) =
                    (instance.directory.root(var.positive()), root_value(instance, var.positive()));
                let [name, root_name] = [var.positive(), root].map(|lit| instance.directory.external(lit));
                if value != 0 {
                    news.push([name * Ext::from(value)]);
                } else if root_name != name {
                    news.push([-name, root_name]);
                    news.push([name, -root_name]);
                }
                self.is_exported[root.var()] |= value == 0;
            }
        }
        instance.core.tick(instance.directory.len() as u64 / 4);
    }

    fn export_clauses(&mut self, instance: &mut Instance, news: &mut ClauseSet<Ext>) {
        for_each_open(
            self.clauses.range(self.exported..self.clauses.len()),
            instance,
            true,
            |directory, open| {
                open.iter().for_each(|lit| self.is_exported[lit.var()] = true);
                news.push(open.iter().map(|&lit| directory.external(lit)));
            },
        );
        self.exported = self.clauses.len();
    }
}

/// `None` if the call ends first.
fn copy_clauses(instance: &mut Instance, budget: &mut Budget) -> Option<ClauseSet<OuterLit>> {
    let (mut clauses, mut is_interrupted) = (ClauseSet::default(), false);
    // They would hide gates that are encoded in one direction, and break symmetries.
    let mut learned: Map<[Ext; 2], ()> = Map::default();
    learned.extend(instance.core.early_binaries().iter().map(|&pair| (pair, ())));
    let mut is_learned = |lits: &[Lit]| matches!(*lits, [a, b] if !learned.is_empty() && learned.remove(&instance.core.log().sorted_pair(a, b)).is_some());
    instance.core.for_each_irredundant(|lits| {
        if !is_interrupted && !is_learned(lits) {
            clauses.push(lits.iter().map(|&lit| instance.outer_of(lit)));
            is_interrupted = clauses.len() % CLAUSES_BETWEEN_POLLS == 0 && budget.is_interrupted();
        }
    });
    instance.core.tick(instance.core.size());
    (!is_interrupted).then_some(clauses)
}

/// Visits the open literals of each clause that still constrains anything, or their roots if `merged`.
fn for_each_open<'a>(
    clauses: impl Iterator<Item = &'a [OuterLit]>,
    instance: &mut Instance,
    merged: bool,
    mut visit: impl FnMut(&Directory, &[OuterLit]),
) {
    let mut open = List::new();
    for clause in clauses {
        instance.core.tick(3);
        if clause.iter().any(|&lit| root_value(instance, lit) > 0) {
            continue;
        }
        open.assign(clause);
        open.retain(|&lit| root_value(instance, lit) == 0);
        open.iter_mut().filter(|_| merged).for_each(|lit| *lit = instance.directory.root(*lit));
        open.make_set();
        if !open.windows(2).any(|pair| pair[0] == !pair[1]) {
            visit(&instance.directory, &open);
        }
    }
}

fn root_value(instance: &mut Instance, lit: OuterLit) -> i8 {
    instance.inner_of(lit).map_or(0, |inner| instance.core.trail().root_value(inner))
}

fn log(instance: &mut Instance, step: Step, clause: &[OuterLit]) {
    if instance.core.log().proof().is_some() {
        let lits: List<Ext> = clause.iter().map(|&lit| instance.directory.external(lit)).collect();
        instance.core.log_mut().record_external(step, &lits);
    }
}
