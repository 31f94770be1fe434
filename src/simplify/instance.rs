//! A simplified formula that still speaks, and accepts, the caller's literals.

use super::{Directory, Place, Reconstruction, Wishes};
use crate::cdcl::{ClauseRef, Core, Kind};
use crate::circuit::root_clauses;
use crate::formula::{ClauseSet, Ext, Lit, LitTable, OuterLit, OuterVar, Var, VarTable, variables};
use crate::native::{Native, Requirement};
use crate::options::Options;
use crate::proof::Step;
use crate::support::List;

#[derive(Clone)]
pub struct Instance {
    pub core: Core,
    pub directory: Directory,
    pub removed: Reconstruction,
    pub wishes: Wishes,
    /// Variables that got a phase while they were not in the search. The next call brings them in.
    newly_wished: List<OuterLit>,
    /// Variables that must stay in the search, such as the current assumptions.
    pub pinned: List<OuterLit>,
    /// So must those that a propagator observes.
    pub observed: List<OuterLit>,
    /// The XORs and at-most constraints. Their variables must stay too.
    pub natives: List<Native<OuterLit>>,
    /// No clause or assumption will come any more, so nothing that is removed needs to come back.
    pub sealed: bool,
    /// Merged variables that still occur in clauses, tied to their roots by two binary clauses.
    pub unsubstituted: usize,
    /// Equivalences that were derived and not yet reported, if anyone listens.
    pub found_equal: Option<List<[Ext; 2]>>,
    clause: List<Lit>,
    in_clause: LitTable<bool>,
}

impl Instance {
    pub fn new(options: Options, directory: Directory) -> Self {
        Self {
            core: Core::new(options),
            directory,
            removed: Reconstruction::default(),
            wishes: Wishes::default(),
            newly_wished: List::new(),
            pinned: List::new(),
            observed: List::new(),
            natives: List::new(),
            sealed: false,
            unsubstituted: 0,
            found_equal: None,
            clause: List::new(),
            in_clause: LitTable::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.core.bytes() + self.directory.bytes() + self.removed.bytes()
    }

    /// The root of a literal that the caller mentions.
    #[inline]
    pub fn mention(&mut self, lit: Ext) -> OuterLit {
        let outer = self.directory.find_or_add(lit);
        let root = self.directory.root(outer);
        self.directory.note_mention(root.var());
        root
    }

    /// The search literal for `lit`. A new variable is added, and a removed one brought back.
    #[inline]
    pub fn activate(&mut self, lit: OuterLit) -> Lit {
        let root = self.directory.root(lit);
        match self.directory.place(root.var()) {
            Place::Inner(inner) => inner,
            Place::Removed(group) => self.restore(root.var(), group),
            Place::Unused | Place::Merged(_) => self.new_inner(root.var()),
        }
        .negated_if(root.is_negative())
    }

    #[inline(never)]
    pub fn bring_in(&mut self, lit: Ext) -> Lit {
        let root = self.mention(lit);
        self.activate(root)
    }

    /// The search literal for `lit`, if it has one now.
    #[inline]
    pub fn find_inner(&mut self, lit: Ext) -> Option<Lit> {
        let outer = self.directory.find(lit)?;
        self.inner_of(outer)
    }

    #[inline]
    pub fn inner_of(&mut self, lit: OuterLit) -> Option<Lit> {
        let root = self.directory.root(lit);
        match self.directory.place(root.var()) {
            Place::Inner(inner) => Some(inner.negated_if(root.is_negative())),
            _ => None,
        }
    }

    /// The outer literal that `lit` is named after.
    #[inline]
    pub fn outer_of(&self, lit: Lit) -> OuterLit {
        outer_of(&self.core, &self.directory, lit)
    }

    fn new_inner(&mut self, var: OuterVar) -> Lit {
        let inner = self.core.new_variable(self.directory.external(var.positive()) as u32).positive();
        self.directory.set_place(var, Place::Inner(inner));
        self.core.decider_mut().phases.forced[inner.var()] = self.wishes.phase_for(var.positive(), inner);
        inner
    }

    /// Makes `lit` the phase of its variable, or clears that.
    pub fn set_phase(&mut self, lit: Ext, is_set: bool) {
        let (root, outer) = (self.mention(lit), self.directory.find_or_add(lit));
        self.wishes.set(outer, root, is_set);
        if !self.update_phase(root) && is_set {
            self.newly_wished.push(root);
        }
    }

    /// Tells the search the phase of a class. False if that is not in the search.
    fn update_phase(&mut self, root: OuterLit) -> bool {
        let inner = self.inner_of(root);
        inner.iter().for_each(|&inner| {
            self.core.decider_mut().phases.forced[inner.var()] = self.wishes.phase_for(root, inner)
        });
        inner.is_some()
    }

    #[inline]
    pub fn bring_in_wished(&mut self) {
        while let Some(lit) = self.newly_wished.pop() {
            self.activate(lit);
        }
    }

    /// Joins two classes, given by their roots. `root` stays one.
    pub fn merge(&mut self, member: OuterLit, root: OuterLit) {
        self.directory.merge(member, root);
        if !self.wishes.is_empty() {
            self.wishes.merge(member, root);
            if !self.update_phase(root) {
                self.newly_wished.push(root);
            }
        }
    }

    /// A new variable of the solver's own.
    pub fn invent(&mut self) -> Lit {
        let name = self.directory.invent();
        let outer = self.directory.find_or_add(name);
        self.new_inner(outer.var())
    }

    /// Adds an irredundant clause that is in the proof as it stands.
    #[inline]
    pub fn add_clause(&mut self, lits: &[Ext]) {
        self.add_logged(lits, Kind::Irredundant);
    }

    #[inline]
    pub fn add_logged(&mut self, lits: &[Ext], kind: Kind) {
        self.add_logged_with(lits, |core, clause| core.add_clause(clause, kind));
    }

    /// Brings a clause of the proof into the search's literals, and has `add` add it unless it constrains nothing.
    #[inline]
    pub fn add_logged_with<T>(
        &mut self,
        lits: &[Ext],
        add: impl FnOnce(&mut Core, &mut [Lit]) -> T,
    ) -> Option<T> {
        // Most clauses have two or three literals. With the length known, the compiler unrolls every loop over them.
        match *lits {
            [a, b] => self.add_by_way_of(&[a, b], &mut [Lit::TRUE; 2], add),
            [a, b, c] => self.add_by_way_of(&[a, b, c], &mut [Lit::TRUE; 3], add),
            _ => {
                let mut clause = std::mem::take(&mut self.clause);
                clause.resize(lits.len(), Lit::TRUE);
                let added = self.add_by_way_of(lits, &mut clause, add);
                self.clause = clause;
                added
            }
        }
    }

    /// `clause` is scratch space, as long as `lits`.
    #[inline(always)]
    fn add_by_way_of<T>(
        &mut self,
        lits: &[Ext],
        clause: &mut [Lit],
        add: impl FnOnce(&mut Core, &mut [Lit]) -> T,
    ) -> Option<T> {
        for (inner, &lit) in clause.iter_mut().zip(lits) {
            let known = self.directory.mention_in_search(lit);
            *inner = known.unwrap_or_else(|| self.bring_in(lit));
        }
        let len = self.normalize_prefix(clause)?;
        let (clause, log) = (&mut clause[..len], self.core.log());
        if log.proof().is_some() && !clause.iter().map(|&lit| log.external(lit)).eq(lits.iter().copied()) {
            self.log_normal_form(clause, lits);
        }
        Some(add(&mut self.core, clause))
    }

    /// Derives `clause` from the proof's `given`, whose literals may be repeated, fixed or merged.
    pub fn log_normal_form(&mut self, clause: &[Lit], given: &[Ext]) {
        let mut inner: List<Lit> = given.iter().filter_map(|&lit| self.find_inner(lit)).collect();
        if inner.iter().map(|&lit| self.core.log().external(lit)).eq(given.iter().copied()) {
            inner.make_set();
            self.core.justify(clause, |why| why.cite(&inner));
        }
        self.core.log_mut().add(clause);
    }

    /// Adds a clause that follows from the proof by unit propagation.
    pub fn add_implied(&mut self, clause: &mut List<Lit>, kind: Kind) {
        let given = self.core.log().wants_hints().then(|| clause.clone());
        if self.normalize(clause) {
            if let Some(given) = given.filter(|given| given.len() > clause.len()) {
                self.core.justify(clause, |why| why.cite(&given));
            }
            self.core.log_mut().add(clause);
            self.core.add_clause(clause, kind);
        }
    }

    /// Drops repeated literals and those false at the root. Tells whether the clause constrains anything.
    pub fn normalize(&mut self, clause: &mut List<Lit>) -> bool {
        self.normalize_prefix(clause).map(|len| clause.truncate(len)).is_some()
    }

    /// Moves the literals that stay to the front, and gives their number. `None` if the clause constrains nothing.
    #[inline(always)]
    fn normalize_prefix(&mut self, clause: &mut [Lit]) -> Option<usize> {
        /// Up to this length, comparing all pairs is faster than marking.
        const SHORT_CLAUSE: usize = 3;
        if clause.len() > SHORT_CLAUSE {
            return self.normalize_by_marks(clause);
        }
        let (mut len, mut is_trivial) = (0, self.core.is_refuted());
        for index in 0..clause.len() {
            let (lit, earlier) = (clause[index], &clause[..index]);
            let value = self.core.trail().root_value(lit);
            is_trivial |= value > 0 || earlier.iter().any(|&other| other == !lit);
            let stays = value == 0 && earlier.iter().all(|&other| other != lit);
            clause[len] = lit;
            len += usize::from(stays);
        }
        (!is_trivial).then_some(len)
    }

    fn normalize_by_marks(&mut self, clause: &mut [Lit]) -> Option<usize> {
        let Self { core, in_clause, .. } = self;
        if in_clause.variables() < core.variables() {
            in_clause.resize(core.variables(), false);
        }
        let (mut len, mut is_trivial) = (0, core.is_refuted());
        for index in 0..clause.len() {
            let lit = clause[index];
            let value = core.trail().root_value(lit);
            is_trivial |= value > 0 || in_clause[!lit];
            clause[len] = lit;
            len += usize::from(value == 0 && !std::mem::replace(&mut in_clause[lit], true));
        }
        clause[..len].iter().for_each(|&lit| in_clause[lit] = false);
        (!is_trivial).then_some(len)
    }

    /// The value that `lit` is known to have in every model.
    pub fn root_value(&mut self, lit: Ext) -> Option<bool> {
        let inner = self.find_inner(lit)?;
        Some(self.core.trail().root_value(inner)).filter(|&value| value != 0).map(|value| value > 0)
    }

    /// The literals that are known to be true in every model.
    pub fn fixed_literals(&mut self) -> List<Ext> {
        let names: List<Ext> = self.directory.names().collect();
        names.into_iter().filter_map(|var| Some(if self.root_value(var)? { var } else { -var })).collect()
    }

    /// The value of `lit` in the current model, if the variable is known at all.
    #[inline]
    pub fn value(&mut self, lit: Ext) -> Option<bool> {
        let outer = self.directory.find(lit)?;
        let root = self.directory.root(outer);
        self.directory.note_mention(root.var());
        Some(self.removed.value(root, &mut self.directory, self.core.trail()))
    }

    /// The same, without counting as a mention by the caller.
    pub fn peek_value(&mut self, lit: Ext) -> Option<bool> {
        let outer = self.directory.find(lit)?;
        Some(self.removed.value(outer, &mut self.directory, self.core.trail()))
    }

    /// Brings back the group of `var`, and every group that its clauses lead to.
    #[cold]
    fn restore(&mut self, var: OuterVar, group: u32) -> Lit {
        let (mut clauses, mut mentioned) = (ClauseSet::default(), List::new());
        self.revive(group, &mut clauses, &mut mentioned);
        let mut next = 0;
        while let Some(&lit) = mentioned.get(next) {
            next += 1;
            let root = self.directory.root(lit);
            if let Place::Removed(group) = self.directory.place(root.var()) {
                self.revive(group, &mut clauses, &mut mentioned);
            }
        }
        let mut clause = List::new();
        for lits in clauses.iter() {
            clause.clear();
            clause.extend(lits.iter().map(|&lit| self.activate(lit)));
            if self.core.log().proof().is_some() {
                let named: List<Ext> = lits.iter().map(|&lit| self.directory.external(lit)).collect();
                self.core.log_mut().record_external(Step::Restore, &named);
            }
            // The copy that was set aside stays in the proof, since a helper may still restore from it.
            self.add_implied(&mut clause, Kind::Irredundant);
        }
        self.activate(var.positive())
    }

    fn revive(&mut self, group: u32, clauses: &mut ClauseSet<OuterLit>, mentioned: &mut List<OuterLit>) {
        mentioned.extend(self.removed.clauses(group).flatten().copied());
        for index in 0..self.removed.witnesses(group).len() {
            let inner = self.new_inner(self.removed.witnesses(group)[index].var());
            self.core.decider_mut().demote(inner.var());
            self.core.stats_mut().restored += 1;
        }
        if let Some(xor) = self.removed.xor_of(group) {
            self.natives.push(Native { lits: xor.into(), requirement: Requirement::Odd });
            return self.removed.take_clauses(group, &mut ClauseSet::default());
        }
        self.removed.take_clauses(group, clauses);
    }

    /// Joins two classes, given by their roots, that the solver itself found equal.
    pub fn merge_derived(&mut self, member: OuterLit, root: OuterLit) {
        self.merge(member, root);
        self.core.stats_mut().substituted += 1;
        if let Some(found) = &mut self.found_equal {
            found.push([member, root].map(|lit| self.directory.external(lit)));
        }
    }

    /// The irredundant clauses without what is fixed. `None` if the formula turns out refuted.
    pub fn root_clauses(&self) -> Option<ClauseSet<Lit>> {
        let clauses = root_clauses(&self.core);
        (!self.core.is_refuted() && !clauses.iter().any(<[Lit]>::is_empty)).then_some(clauses)
    }

    /// Which variables must not be removed.
    pub fn protected_variables(&mut self) -> VarTable<bool> {
        debug_assert_eq!(self.unsubstituted, 0);
        let mut protected = VarTable::filled(self.core.variables(), false);
        for var in self.core.open_variables() {
            protected[var] = self
                .directory
                .is_wanted(self.outer_of(var.positive()).var(), self.core.options().freeze_after);
        }
        let in_natives = self.natives.iter().flat_map(|native| &native.lits);
        for lit in self.pinned.iter().chain(&self.observed).chain(in_natives).copied().collect::<List<_>>() {
            let inner = self.inner_of(lit).expect("pinned variables are in the search");
            protected[inner.var()] = true;
        }
        protected
    }

    /// Removes `witnesses` with their detached clauses. With `deciding`, it is one eliminated literal and
    /// those are the clauses that hold it; without, an autarky. [`Self::retire_removed`] must follow.
    pub fn remove(&mut self, witnesses: &[Lit], deciding: Option<&[ClauseRef]>, others: &[ClauseRef]) {
        let mut outer: List<OuterLit> = witnesses.iter().map(|&lit| self.outer_of(lit)).collect();
        outer.sort_unstable();
        let group = self.removed.open_group(&outer);
        outer.iter().for_each(|lit| self.directory.set_place(lit.var(), Place::Removed(group)));
        if let Some(deciding) = deciding {
            deciding.iter().for_each(|&clause| self.set_aside(clause, Some(group)));
            self.removed.end_deciding_clauses(group);
        }
        others.iter().for_each(|&clause| self.set_aside(clause, (!self.sealed).then_some(group)));
    }

    fn set_aside(&mut self, clause: ClauseRef, group: Option<u32>) {
        let Self { core, directory, removed, .. } = self;
        let lits = &core.arena()[clause].lits;
        if let Some(group) = group {
            removed.push_clause(group, lits.iter().map(|&lit| outer_of(core, directory, lit)));
        }
        // Bringing the clause back later is only a valid step if the proof still has it.
        if self.sealed { core.delete_clause(clause) } else { core.set_aside(clause) }
    }

    /// Deletes the detached learned clauses that hold any of the removed variables `vars`, and retires those.
    pub fn retire_removed(&mut self, vars: &[Var]) {
        if vars.is_empty() {
            return;
        }
        let core = &mut self.core;
        let mut is_removed = VarTable::filled(core.variables(), false);
        vars.iter().for_each(|&var| is_removed[var] = true);
        let mut walk = core.arena().walk();
        while let Some(reference) = walk.next(core.arena()) {
            let clause = &core.arena()[reference];
            if clause.is_learned() && clause.lits.iter().any(|lit| is_removed[lit.var()]) {
                core.delete_clause(reference);
            }
        }
        vars.iter().for_each(|&var| core.retire(var));
    }

    /// Frees the numbers of retired variables of the solver's own, which are false and in no clause of the search.
    /// Whatever still mentions one then mentions `stand_in`, which is false too.
    pub fn recycle(&mut self, retired: &[OuterVar], stand_in: OuterVar) {
        let rename = |lit: OuterLit| match retired.binary_search(&lit.var()) {
            Ok(_) => stand_in.positive().negated_if(lit.is_negative()),
            Err(_) => lit,
        };
        self.removed.rename(rename);
        self.directory.recycle(retired, rename);
    }

    /// Drops the fixed and retired variables from the search. Needs a propagated root.
    pub fn compact(&mut self, must_stop: &mut dyn FnMut() -> bool) {
        let owners: List<(OuterVar, Var)> = variables(self.core.variables())
            .filter(|&var| self.core.log().name(var).is_some())
            .map(|var| (self.outer_of(var.positive()).var(), var))
            .filter(|&(outer, var)| self.directory.place(outer) == Place::Inner(var.positive()))
            .collect();
        let Some(renamed) = self.core.compact(must_stop) else { return };
        owners.iter().for_each(|&(outer, var)| self.directory.set_place(outer, Place::Inner(renamed[var])));
    }
}

impl AsMut<Core> for Instance {
    fn as_mut(&mut self) -> &mut Core {
        &mut self.core
    }
}

#[inline]
fn outer_of(core: &Core, directory: &Directory, lit: Lit) -> OuterLit {
    directory.find(core.log().external(lit)).expect("every search variable is in the directory")
}
