//! The values that decisions give to variables (Biere and Fleury, POS 2020).

use crate::formula::{Lit, Var, VarTable};

/// 1 for true, -1 for false, 0 for no preference.
pub type Phase = i8;

#[inline(always)]
pub fn phase_of(lit: Lit) -> Phase {
    if lit.is_negative() { -1 } else { 1 }
}

#[derive(Clone, Default)]
pub struct Phases {
    /// The value that each variable had last.
    pub saved: VarTable<Phase>,
    /// The longest assignment without a conflict since the last rephasing, which stable mode steers to.
    pub target: VarTable<Phase>,
    /// The same, but kept until a rephasing has used it.
    pub best: VarTable<Phase>,
    /// The caller's choice, which overrides the others.
    pub forced: VarTable<Phase>,
    pub target_len: usize,
    pub best_len: usize,
}

impl Phases {
    fn tables(&mut self) -> [&mut VarTable<Phase>; 4] {
        [&mut self.saved, &mut self.target, &mut self.best, &mut self.forced]
    }

    #[inline]
    pub(super) fn add_variable(&mut self) {
        self.tables().into_iter().for_each(|table| table.add_variable(0));
    }

    pub(super) fn compact(&mut self, survivors: &[Var]) {
        let dropped = self.saved.variables() - survivors.len();
        self.tables().into_iter().for_each(|table| *table = table.select(survivors));
        self.target_len = self.target_len.saturating_sub(dropped);
        self.best_len = self.best_len.saturating_sub(dropped);
    }

    /// Notes an assignment that propagated without a conflict.
    #[inline]
    pub fn note_consistent(&mut self, lits: &[Lit]) {
        for (table, len) in [(&mut self.target, &mut self.target_len), (&mut self.best, &mut self.best_len)] {
            if lits.len() > *len {
                *len = lits.len();
                lits.iter().for_each(|&lit| table[lit.var()] = phase_of(lit));
            }
        }
    }

    /// Makes `lit` the phase of its variable in both modes.
    pub fn prefer(&mut self, lit: Lit) {
        self.saved[lit.var()] = phase_of(lit);
        self.target[lit.var()] = phase_of(lit);
    }

    /// The literal of `var` that a decision picks.
    #[inline(always)]
    pub fn choose(&self, var: Var, use_target: bool, initial: bool) -> Lit {
        let mut phase = self.forced[var];
        if phase == 0 && use_target {
            phase = self.target[var];
        }
        if phase == 0 {
            phase = self.saved[var];
        }
        var.with_value(if phase == 0 { initial } else { phase > 0 })
    }
}
