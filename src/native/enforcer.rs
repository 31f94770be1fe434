//! Keeps the matrices and counters in step with the trail, and lets them have their say.

use super::counters::Counters;
use super::gauss::{CONSTANT, Gauss};
use super::{Native, Requirement};
use crate::cdcl::{Conflict, Core, Kind};
use crate::formula::{Lit, Var, VarTable};
use crate::proof::Step;
use crate::support::List;

/// Each pivot reads a word of every row. Beyond 32 MB, the clauses of an XOR are the faster way.
const MAX_BITS_OF_MATRIX: usize = 1 << 28;

/// What became of a new constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    Enforced,
    /// The root satisfies it.
    Needless,
    /// Its matrix would be too large.
    Refused,
}

pub enum Enforced {
    /// Every constraint has had its say, and none had anything new.
    Nothing,
    /// The trail has changed, so the clauses must propagate again.
    Changed,
    Conflict(Conflict),
}

/// A variable's matrix, and its column there.
#[derive(Clone, Copy)]
struct Position {
    matrix: u32,
    column: u32,
}

#[derive(Clone, Default)]
pub struct Enforcer {
    /// One that has been joined to another is left empty.
    matrices: List<Gauss>,
    positions: VarTable<Option<Position>>,
    /// The matrices in which a value has changed since they last propagated.
    changed: List<u32>,
    has_changed: List<bool>,
    counters: Counters,
    /// The trail as the matrices and counters know it.
    known: List<Lit>,
    causes: List<Lit>,
}

impl Enforcer {
    pub fn bytes(&self) -> usize {
        self.matrices.iter().map(Gauss::bytes).sum::<usize>() + self.counters.bytes()
    }

    /// Only at the root.
    pub fn add(&mut self, constraint: &Native<Lit>, core: &mut Core) -> Admission {
        debug_assert_eq!(core.trail().level(), 0);
        self.follow_trail(core);
        core.tick(2 + constraint.lits.len() as u64 / 2);
        match constraint.requirement {
            Requirement::Odd | Requirement::ImpliedOdd => self.add_xor(&constraint.lits, core),
            Requirement::AtMost(most) if self.counters.add(&constraint.lits, most, core) => {
                Admission::Enforced
            }
            Requirement::AtMost(_) => Admission::Needless,
        }
    }

    fn add_xor(&mut self, lits: &[Lit], core: &mut Core) -> Admission {
        self.positions.resize(core.variables(), None);
        // With the constant, an even number is true. A negated variable is the variable plus the constant.
        let mut vars: List<Var> = lits.iter().map(|lit| lit.var()).collect();
        let negations = lits.iter().filter(|lit| lit.is_negative()).count();
        vars.extend((negations % 2 == 0).then_some(Lit::TRUE.var()));
        let open = || vars.iter().filter(|var| core.trail().is_open(var.positive()));
        if open().next().is_none() && lits.iter().filter(|&&lit| core.trail().is_true(lit)).count() % 2 == 1 {
            return Admission::Needless;
        }
        let mut touched: List<u32> = open().filter_map(|&var| Some(self.positions[var]?.matrix)).collect();
        touched.make_set();
        let parts = || touched.iter().map(|&index| &self.matrices[index as usize]);
        let new_columns = open().filter(|&&var| self.positions[var].is_none()).count();
        let columns = new_columns + parts().map(|part| part.columns.len()).sum::<usize>();
        if (1 + parts().map(Gauss::len).sum::<usize>()).saturating_mul(columns) > MAX_BITS_OF_MATRIX {
            return Admission::Refused;
        }
        let index = self.join(touched, core);
        self.add_row(index, &vars, core);
        Admission::Enforced
    }

    /// Moves the rows of some matrices into the largest of them, or makes a new one. Gives its index.
    fn join(&mut self, mut parts: List<u32>, core: &mut Core) -> u32 {
        parts.sort_unstable_by_key(|&index| (self.matrices[index as usize].len(), index));
        let Some(largest) = parts.pop() else {
            self.matrices.push(Gauss::default());
            self.has_changed.push(false);
            return self.matrices.len() as u32 - 1;
        };
        for index in parts {
            let part = std::mem::take(&mut self.matrices[index as usize]);
            part.columns.iter().for_each(|&var| self.positions[var] = None);
            (0..part.len())
                .for_each(|row| self.add_row(largest, &part.variables_of(row).collect::<List<_>>(), core));
        }
        largest
    }

    /// Adds that an even number of `vars` is true. Those with a value count as constants.
    fn add_row(&mut self, index: u32, vars: &[Var], core: &mut Core) {
        let (matrix, mut columns) = (&mut self.matrices[index as usize], List::new());
        for &var in vars {
            if core.trail().is_open(var.positive()) {
                let new = || Position { matrix: index, column: matrix.add_column(var) as u32 };
                columns.push(self.positions[var].get_or_insert_with(new).column as usize);
            } else if core.trail().is_true(var.positive()) {
                columns.push(CONSTANT);
            }
        }
        if !matrix.add_row(&columns, &mut core.stats_mut().ticks) {
            core.log_mut().record(Step::Entailed, &[]);
            core.refute();
        }
        self.note_change(index);
    }

    #[inline]
    fn note_change(&mut self, matrix: u32) {
        if !std::mem::replace(&mut self.has_changed[matrix as usize], true) {
            self.changed.push(matrix);
        }
    }

    fn follow_trail(&mut self, core: &mut Core) {
        let (kept, mut steps) = (core.take_low_mark_of_natives(), 0);
        while self.known.len() > kept
            && let Some(lit) = self.known.pop()
        {
            steps += self.note(lit, false);
        }
        for &lit in &core.trail().lits()[self.known.len()..] {
            self.known.push(lit);
            steps += self.note(lit, true);
        }
        core.tick(steps as u64 / 4);
    }

    /// Notes that `lit` has become true, or is no longer. Gives the steps that this took.
    #[inline]
    fn note(&mut self, lit: Lit, is_true: bool) -> usize {
        if let Some(&Some(Position { matrix, column })) = self.positions.as_slice().get(lit.var().0 as usize)
        {
            self.matrices[matrix as usize].set_value(column as usize, is_true.then_some(!lit.is_negative()));
            self.note_change(matrix);
        }
        1 + self.counters.count(lit, is_true)
    }

    /// Needs the clauses propagated. The cheap counters go first.
    pub fn enforce(&mut self, core: &mut Core) -> Enforced {
        self.follow_trail(core);
        let mut holds = self.counters.propagate(core, &mut self.causes);
        while holds
            && core.trail().is_propagated()
            && let Some(&index) = self.changed.last()
        {
            holds = self.matrices[index as usize].propagate(core, &mut self.causes);
            if holds {
                self.changed.pop();
                self.has_changed[index as usize] = false;
            }
        }
        if holds {
            return if core.trail().is_propagated() { Enforced::Nothing } else { Enforced::Changed };
        }
        self.causes.retain(|&lit| core.trail().level_of(lit) > 0);
        core.log_mut().record(Step::Entailed, &self.causes);
        let kind = Kind::Learned { glue: self.causes.len() as u32 };
        core.add_or_conflict(&mut self.causes, kind).map_or(Enforced::Changed, Enforced::Conflict)
    }
}
