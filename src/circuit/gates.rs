//! All gates that some clauses encode.

use super::table::{COLUMNS, Cube, TABLE_INPUTS, Table, compose};
use super::{meaning, patterns, root_clauses};
use crate::cdcl::{Budget, Core};
use crate::formula::{ClauseSet, Lit, Var, VarTable, variables};
use crate::support::{List, checkpoint_at};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    And,
    Table(Table),
}

impl Function {
    pub fn xor(inputs: usize) -> Self {
        Self::Table(COLUMNS.iter().take(inputs).fold(0, |sum, column| sum ^ column))
    }
}

#[derive(Clone, Copy)]
pub struct Gate<'a> {
    pub output: Lit,
    pub function: Function,
    pub inputs: &'a [Lit],
    /// The clauses of a table. There are none here for an XOR that has one for each row.
    pub(super) cover: &'a [Cube],
}

impl<'a> Gate<'a> {
    pub fn variables(self) -> impl Iterator<Item = Var> + use<'a> {
        self.inputs.iter().map(|input| input.var()).chain([self.output.var()])
    }

    pub fn is_xor(self) -> bool {
        self.function == Function::xor(self.inputs.len())
    }

    /// Whether it reads the same clauses as `other`, but for another output.
    pub fn has_variables_of(self, other: Self) -> bool {
        let reads = |reader: Self, output: Lit| reader.inputs.iter().any(|input| input.var() == output.var());
        reads(self, other.output)
            && reads(other, self.output)
            && self.sum_of_variables() == other.sum_of_variables()
    }

    fn sum_of_variables(self) -> u64 {
        self.variables().map(|var| u64::from(var.0)).sum()
    }

    /// The table of its output, from one for each input.
    pub fn evaluate(self, input: impl Fn(Lit) -> Table) -> Table {
        match self.function {
            Function::And => self.inputs.iter().fold(Table::MAX, |all, &lit| all & input(lit)),
            Function::Table(table) => {
                let mut arguments = [0; TABLE_INPUTS];
                arguments.iter_mut().zip(self.inputs).for_each(|(argument, &lit)| *argument = input(lit));
                compose(table, &arguments[..self.inputs.len()])
            }
        }
    }

    /// Whether `clause` is true wherever the output has the value that the gate gives it.
    pub fn implies(self, clause: &[Lit]) -> bool {
        let Some(&own) = clause.iter().find(|lit| lit.var() == self.output.var()) else { return false };
        match self.function {
            Function::And if own == self.output => self.inputs.iter().all(|&input| clause.contains(&!input)),
            Function::And => self.inputs.iter().any(|input| clause.contains(input)),
            Function::Table(table) => {
                let column = |(&input, column): (&Lit, Table)| {
                    if clause.contains(&input) {
                        column
                    } else if clause.contains(&!input) {
                        !column
                    } else {
                        0
                    }
                };
                let satisfied = self.inputs.iter().zip(COLUMNS).map(column).fold(0, |any, rows| any | rows);
                satisfied | if own == self.output { table } else { !table } == Table::MAX
            }
        }
    }

    /// The clauses that the gate was found in.
    pub fn for_each_clause(self, mut visit: impl FnMut(&[Lit])) {
        let Self { output, function, inputs, cover } = self;
        let mut clause = List::new();
        let Function::Table(table) = function else {
            inputs.iter().for_each(|&input| visit(&[!output, input]));
            clause.extend(inputs.iter().map(|&input| !input).chain([output]));
            return visit(&clause);
        };
        let rows = if cover.is_empty() { 1 << inputs.len() } else { 0 };
        let rows =
            (0..rows).map(|values| Cube { present: rows - 1, values, output: table >> values & 1 == 1 });
        for cube in rows.chain(cover.iter().copied()) {
            clause.assign(&[output.negated_if(!cube.output)]);
            clause.extend(cube.conditions().map(|(at, value)| inputs[at].negated_if(value)));
            visit(&clause);
        }
    }
}

/// A variable may be the output of several gates. An XOR appears once for each of its variables.
#[derive(Clone, Default)]
pub struct Gates {
    heads: List<(Lit, Function)>,
    inputs: ClauseSet<Lit>,
    covers: ClauseSet<Cube>,
    /// For each literal, those that its binary clauses imply, in increasing order.
    pub implied: ClauseSet<Lit>,
}

impl Gates {
    /// The gates of a core at a propagated root.
    pub fn extract(core: &mut Core, budget: &mut Budget) -> Self {
        Self::among(&root_clauses(core), core.variables(), &mut core.stats_mut().ticks, budget)
    }

    /// The gates of `clauses`. It counts its work in `ticks`, and gives what it has when those pass the budget.
    pub fn among(clauses: &ClauseSet<Lit>, variables: usize, ticks: &mut u64, budget: &mut Budget) -> Self {
        let mut implied = ClauseSet::grouped(2 * variables, |add| {
            for clause in clauses.iter() {
                if let [a, b] = *clause {
                    add((!a).0 as usize, b);
                    add((!b).0 as usize, a);
                }
            }
        });
        implied.sort_each();
        *ticks += 3 * clauses.len() as u64;
        let (mut gates, mut is_used) =
            (Self { implied, ..Self::default() }, List::filled(clauses.len(), false));
        patterns::find_ands(&mut gates, clauses, &mut is_used, ticks, budget);
        if !budget.is_spent_at(*ticks) {
            patterns::find_xors(&mut gates, clauses, &mut is_used, ticks);
        }
        if !budget.is_spent_at(*ticks) {
            let others = meaning::find_gates(&gates, clauses, &mut is_used, ticks, budget);
            // The readings of the same clauses must stand side by side.
            let mut order: List<(u64, usize)> = others.iter().map(Gate::sum_of_variables).zip(0..).collect();
            order.sort_long_by_key(|&key| key);
            order.into_iter().for_each(|(_, index)| gates.push(others.get(index)));
        }
        gates
    }

    /// Adds what is left of ANDs whose inputs have merged. An equivalence is a gate of one input, in both readings.
    /// A literal that implies another and its negation is the AND of those, which matters if a gate reads it.
    pub fn with_equivalences(mut self) -> Self {
        for a in variables(self.variables()).map(Var::positive) {
            let equal = self.implied[a.0 as usize].iter().copied().filter(|&b| a < b && self.implies(b, a));
            for b in equal.collect::<List<_>>() {
                for (output, input) in [(a, b), (b, a)] {
                    self.push(Gate { output, function: Function::And, inputs: &[input], cover: &[] });
                }
            }
        }
        let mut read: List<Var> = self.inputs.items().iter().map(|input| input.var()).collect();
        let mut is_seen = VarTable::filled(self.variables(), false);
        read.retain(|&var| !std::mem::replace(&mut is_seen[var], true));
        for output in read.into_iter().flat_map(Var::both) {
            if let Some(&[a, b]) = self.implied[output.0 as usize].windows(2).find(|it| it[0] == !it[1]) {
                self.push(Gate { output, function: Function::And, inputs: &[a, b], cover: &[] });
            }
        }
        self
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub(super) fn arities(&self) -> List<u32> {
        self.inputs.iter().map(|inputs| inputs.len() as u32).collect()
    }

    pub(super) fn variables(&self) -> usize {
        self.implied.len() / 2
    }

    #[inline]
    pub fn get(&self, index: usize) -> Gate<'_> {
        let (output, function) = self.heads[index];
        Gate { output, function, inputs: &self.inputs[index], cover: &self.covers[index] }
    }

    pub fn iter(&self) -> impl Iterator<Item = Gate<'_>> {
        (0..self.len()).inspect(|&index| checkpoint_at(index as u32)).map(|index| self.get(index))
    }

    /// Whether the gate's clauses also define one of its inputs.
    pub fn has_reverse(&self, index: usize) -> bool {
        let mut neighbours =
            [index.wrapping_sub(1), index + 1].into_iter().filter(|&other| other < self.len());
        neighbours.any(|other| self.get(index).has_variables_of(self.get(other)))
    }

    pub fn without(&self, is_dropped: &[bool]) -> Self {
        let mut kept = Self::default();
        self.iter()
            .zip(is_dropped)
            .filter(|(_, is_dropped)| !**is_dropped)
            .for_each(|(gate, _)| kept.push(gate));
        kept
    }

    /// Whether a binary clause makes `to` follow from `from`.
    pub fn implies(&self, from: Lit, to: Lit) -> bool {
        self.implied[from.0 as usize].binary_search(&to).is_ok()
    }

    /// For each variable, the gates that it is an input of.
    pub fn readers(&self, variables: usize) -> ClauseSet<u32> {
        ClauseSet::grouped(variables, |add| {
            for (index, inputs) in self.inputs.iter().enumerate() {
                inputs.iter().for_each(|input| add(input.var().0 as usize, index as u32));
            }
        })
    }

    pub(super) fn push(&mut self, gate: Gate) {
        checkpoint_at(self.len() as u32);
        self.heads.push((gate.output, gate.function));
        self.inputs.push_slice(gate.inputs);
        self.covers.push_slice(gate.cover);
    }
}
