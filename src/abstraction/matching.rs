//! Finds the twin of a gate where the two no longer have one shape.
//!
//! Once search has fixed an output in one copy of a circuit, or a pass has shortened a clause, that copy has lost a
//! gate. Congruence would stop there. But what is left of the clauses still says something about the same inputs.
//! So this compares by truth table: on the rows that the clauses over the inputs allow, the gate may be a constant,
//! an input, or a variable whose clauses give it the same values.

use super::shape::Premises;
use crate::circuit::{COLUMNS, Classes, Gate, TABLE_INPUTS, Table, negated_if};
use crate::formula::{ClauseSet, Lit, Var};
use crate::support::List;

/// The members of a class whose clauses are looked at, and how many clauses that may be for one gate.
const MAX_MEMBERS: usize = 16;
const MAX_CLAUSES: usize = 400;

pub struct Matcher<'c> {
    clauses: &'c ClauseSet<Lit>,
    clauses_of: ClauseSet<u32>,
    /// The roots of the gate's inputs.
    inputs: List<Var>,
    /// The clauses over those alone, and those with one more variable: its literal, and the rows that force that.
    constraints: List<u32>,
    forcing: List<(Lit, Table, u32)>,
    impossible: Table,
}

impl<'c> Matcher<'c> {
    pub fn new(clauses: &'c ClauseSet<Lit>, variables: usize, ticks: &mut u64) -> Self {
        let clauses_of = ClauseSet::grouped(variables, |add| {
            for (lits, index) in clauses.iter().zip(0..).filter(|(lits, _)| lits.len() <= TABLE_INPUTS + 1) {
                lits.iter().for_each(|lit| add(lit.var().0 as usize, index));
            }
        });
        *ticks += 2 * clauses.len() as u64;
        Self {
            clauses,
            clauses_of,
            inputs: List::new(),
            constraints: List::new(),
            forcing: List::new(),
            impossible: 0,
        }
    }

    /// Two roots that are equal, of which the first is the gate's.
    pub fn find_equal(
        &mut self,
        gate: Gate,
        classes: &Classes,
        ticks: &mut u64,
    ) -> Option<([Lit; 2], Premises)> {
        self.inputs.clear();
        self.inputs.extend(gate.inputs.iter().take(TABLE_INPUTS + 1).map(|&input| classes.root(input).var()));
        (self.inputs.len() <= TABLE_INPUTS).then_some(())?;
        self.inputs.retain(|&var| var != Lit::TRUE.var());
        self.inputs.make_set();
        // A clause that matters has two inputs, or is found from its other variable. So one input can be left out.
        let count =
            |var: Var| members(var, classes).map(|it| self.clauses_of[it.0 as usize].len()).sum::<usize>();
        let heaviest = self.inputs.iter().copied().max_by_key(|&var| count(var))?;
        let lighter: List<Var> = self.inputs.iter().copied().filter(|&var| var != heaviest).collect();
        (lighter.iter().map(|&var| count(var)).sum::<usize>() <= MAX_CLAUSES).then_some(())?;
        self.constraints.clear();
        self.forcing.clear();
        self.impossible = 0;
        lighter.iter().for_each(|&var| self.read_clauses_of(var, classes, ticks));

        let (output, possible) = (classes.root(gate.output), !self.impossible);
        let own = gate.evaluate(|input| self.column(classes.root(input)).expect("it is an input"));
        let mut literals =
            [Lit::TRUE.var()].into_iter().chain(self.inputs.iter().copied()).flat_map(Var::both);
        let same =
            literals.find(|&lit| self.column(lit).is_some_and(|column| (column ^ own) & possible == 0));
        let twin = same
            .filter(|&same| same != output)
            .or_else(|| self.find_variable(output, own, classes, ticks))?;

        let mut premises = Premises { cases: self.inputs.clone(), ..Premises::default() };
        gate.for_each_clause(|clause| premises.clauses.push_slice(clause));
        let forcing = self.forcing.iter().filter(|it| it.0.var() == twin.var()).map(|it| &it.2);
        self.constraints
            .iter()
            .chain(forcing)
            .for_each(|&index| premises.clauses.push_slice(&self.clauses[index as usize]));
        Some(([output, twin], premises))
    }

    fn find_variable(&mut self, output: Lit, own: Table, classes: &Classes, ticks: &mut u64) -> Option<Lit> {
        let possible = !self.impossible;
        let mut candidates: List<Lit> = List::new();
        for &(lit, rows, _) in
            self.forcing.iter().filter(|it| it.0.var() != output.var() && it.1 & possible != 0)
        {
            candidates.extend(
                [(lit, own), (!lit, !own)]
                    .into_iter()
                    .filter(|it| rows & possible & !it.1 == 0)
                    .map(|it| it.0),
            );
        }
        candidates.make_set();
        candidates.into_iter().find(|&candidate| {
            if self.clauses_of[candidate.var().0 as usize].len() > MAX_CLAUSES {
                return false;
            }
            self.read_clauses_of(candidate.var(), classes, ticks);
            let forced =
                |lit: Lit| self.forcing.iter().filter(|it| it.0 == lit).fold(0, |rows, it| rows | it.1);
            (own & !forced(candidate) | !own & !forced(!candidate)) & possible == 0
        })
    }

    fn read_clauses_of(&mut self, var: Var, classes: &Classes, ticks: &mut u64) {
        for member in members(var, classes) {
            *ticks += 1 + self.clauses_of[member.0 as usize].len() as u64 / 2;
            'clauses: for &index in &self.clauses_of[member.0 as usize] {
                let (mut rows, mut outsider) = (Table::MAX, None);
                for root in self.clauses[index as usize].iter().map(|&lit| classes.root(lit)) {
                    match self.column(root) {
                        Some(column) => rows &= !column,
                        None if *outsider.get_or_insert(root) == root => {}
                        None => continue 'clauses,
                    }
                }
                match outsider {
                    _ if rows == 0 => {}
                    Some(lit) => self.forcing.push((lit, rows, index)),
                    None => {
                        self.impossible |= rows;
                        self.constraints.push(index);
                    }
                }
            }
        }
    }

    /// The table of a root that is an input or a constant.
    fn column(&self, root: Lit) -> Option<Table> {
        let column = match root.var() == Lit::TRUE.var() {
            true => Table::MAX,
            false => COLUMNS[self.inputs.iter().position(|&input| input == root.var())?],
        };
        Some(negated_if(column, root.is_negative()))
    }
}

fn members(var: Var, classes: &Classes) -> impl Iterator<Item = Var> {
    [var].into_iter().chain(classes.others(var)).take(MAX_MEMBERS)
}
