//! The normal form of a gate under known equivalences, and the proof that two equal forms are equal.

use std::hash::BuildHasher;

use crate::cdcl::{Core, Kind};
use crate::circuit::{COLUMNS, Classes, Function, Gate, TABLE_INPUTS, Table, compose, depends_on};
use crate::formula::{ClauseSet, Lit, Var};
use crate::support::{List, Map};

/// Finds the gates that have one shape. Entries go stale as inputs merge, so each hit is checked.
#[derive(Default)]
pub struct ShapeTable {
    gates: Map<u64, u32>,
    shapes: [Shape; 2],
    /// The other gate that the one last entered has the shape of.
    pub last_twin: Option<u32>,
    /// Since a checkpoint, the entries that were written and what they held before.
    overwritten: Option<List<(u64, Option<u32>)>>,
}

impl ShapeTable {
    /// Growing a large table would keep a caller who wants to stop waiting.
    pub fn with_room(gates: usize) -> Self {
        let mut table = Self::default();
        table.gates.reserve(gates);
        table
    }

    pub fn set_checkpoint(&mut self) {
        self.overwritten = Some(List::new());
    }

    pub fn return_to_checkpoint(&mut self) {
        for &(hash, before) in self.overwritten.take().unwrap_or_default().iter().rev() {
            match before {
                Some(gate) => self.gates.insert(hash, gate),
                None => self.gates.remove(&hash),
            };
        }
    }

    /// Enters the gate `index`. If its shape makes two different roots equal, gives those and the other
    /// gate involved, which may be itself.
    pub fn find_equal<'g>(
        &mut self,
        index: u32,
        gate_of: impl Fn(u32) -> Gate<'g>,
        classes: &Classes,
    ) -> Option<([Lit; 2], Gate<'g>)> {
        let [shape, twin_shape] = &mut self.shapes;
        let gate = gate_of(index);
        self.last_twin = None;
        let (pair, twin) = match shape.normalize(gate, classes) {
            Normal::Literal(value) => ([gate.output, value], gate),
            Normal::Function(output) => {
                let hash = rustc_hash::FxBuildHasher.hash_one(&shape);
                let before = self.gates.insert(hash, index);
                self.overwritten.iter_mut().for_each(|overwritten| overwritten.push((hash, before)));
                let twin = gate_of(before?);
                match twin_shape.normalize(twin, classes) {
                    Normal::Function(twin_output) if twin_shape == shape => {
                        self.last_twin = before.filter(|&other| other != index);
                        ([output, twin_output], twin)
                    }
                    _ => return None,
                }
            }
        };
        let [a, b] = pair.map(|lit| classes.root(lit));
        (a != b).then_some(([a, b], twin))
    }
}

/// A function of sorted, distinct roots that depends on all of them.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    function: Function,
    inputs: List<Lit>,
}

enum Normal {
    /// The output equals this literal, which may be a constant.
    Literal(Lit),
    /// This literal of the output's variable is the function in the [`Shape`].
    Function(Lit),
}

impl Default for Shape {
    fn default() -> Self {
        Self { function: Function::And, inputs: List::new() }
    }
}

impl Shape {
    /// Becomes the shape of `gate`.
    fn normalize(&mut self, gate: Gate, classes: &Classes) -> Normal {
        self.inputs.clear();
        self.inputs.extend(gate.inputs.iter().map(|&input| classes.root(input)));
        match gate.function {
            Function::And => self.normalize_and(gate.output),
            Function::Table(table) => self.normalize_table(gate.output, table),
        }
    }

    fn normalize_and(&mut self, output: Lit) -> Normal {
        self.function = Function::And;
        self.inputs.retain(|&input| input != Lit::TRUE);
        self.inputs.make_set();
        match self.inputs[..] {
            [] => Normal::Literal(Lit::TRUE),
            [only] | [only @ Lit::FALSE, ..] => Normal::Literal(only),
            _ if self.inputs.windows(2).any(|pair| pair[0] == !pair[1]) => Normal::Literal(Lit::FALSE),
            _ => Normal::Function(output),
        }
    }

    fn normalize_table(&mut self, output: Lit, old_table: Table) -> Normal {
        let mut old_inputs = [Lit::FALSE; TABLE_INPUTS];
        let old_inputs = &mut old_inputs[..self.inputs.len()];
        old_inputs.copy_from_slice(&self.inputs);
        self.inputs.retain(|input| input.var() != Lit::TRUE.var());
        self.inputs.iter_mut().for_each(|input| *input = input.var().positive());
        self.inputs.make_set();
        let mut table = self.table_over_inputs(old_table, old_inputs);
        while let Some(idle) = (0..self.inputs.len()).find(|&column| !depends_on(table, column)) {
            let idle = self.inputs[idle];
            self.inputs.retain(|&input| input != idle);
            table = self.table_over_inputs(old_table, old_inputs);
        }
        let is_flipped = table & 1 == 1;
        match self.inputs[..] {
            [] => Normal::Literal(Lit::FALSE.negated_if(is_flipped)),
            [only] => Normal::Literal(only.negated_if(is_flipped)),
            // A function that has one row apart from all others is an AND.
            _ if table.count_ones().min(table.count_zeros()) == Table::BITS >> self.inputs.len() => {
                let is_negated = table.count_ones() > table.count_zeros();
                let row = if is_negated { !table } else { table }.trailing_zeros();
                self.inputs
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(input, at)| *input = input.negated_if(row >> at & 1 == 0));
                self.normalize_and(output.negated_if(is_negated))
            }
            _ => {
                self.function = Function::Table(if is_flipped { !table } else { table });
                Normal::Function(output.negated_if(is_flipped))
            }
        }
    }

    /// Re-expresses a table over the present inputs. A variable that is not among them counts as true.
    fn table_over_inputs(&self, old_table: Table, old_inputs: &[Lit]) -> Table {
        let mut columns = [0; TABLE_INPUTS];
        for (column, old) in columns.iter_mut().zip(old_inputs) {
            let own = self
                .inputs
                .iter()
                .position(|input| input.var() == old.var())
                .map_or(Table::MAX, |at| COLUMNS[at]);
            *column = if old.is_negative() { !own } else { own };
        }
        compose(old_table, &columns[..old_inputs.len()])
    }
}

/// Why two literals are equal: unit propagation on `clauses` shows it, once the `cases` have values.
#[derive(Default)]
pub struct Premises {
    pub clauses: ClauseSet<Lit>,
    pub cases: List<Var>,
}

impl Premises {
    /// For gates of one shape. Only a proof needs any, and AND gates need no cases.
    pub fn of_twins(gates: &[Gate], classes: &Classes, core: &Core) -> Self {
        let mut premises = Self::default();
        if core.log().wants_hints() {
            gates.iter().for_each(|gate| gate.for_each_clause(|clause| premises.clauses.push_slice(clause)));
        }
        if core.log().proof().is_some() {
            let tables = gates.iter().filter(|gate| gate.function != Function::And);
            premises
                .cases
                .extend(tables.flat_map(|gate| gate.inputs).map(|&input| classes.root(input).var()));
        }
        premises
    }
}

/// Adds the two clauses of `a == b`, for roots that `premises` make equal. They have yet to be propagated.
pub fn derive_equivalence(core: &mut Core, [a, b]: [Lit; 2], premises: Premises, classes: &Classes) {
    let Premises { clauses: mut premises, mut cases } = premises;
    if core.log().wants_hints() {
        let mut vars: List<Var> = premises.items().iter().map(|lit| lit.var()).collect();
        vars.make_set();
        vars.into_iter()
            .flat_map(Var::both)
            .flat_map(|lit| classes.ties(lit))
            .for_each(|tie| premises.push_slice(&tie));
    }
    let has_proof = core.log().proof().is_some();
    cases.retain(|var| has_proof && ![a, b, Lit::TRUE].iter().any(|lit| lit.var() == *var));
    cases.make_set();
    for clause in [[!a, b], [a, !b]] {
        if core.is_refuted() || clause.iter().any(|&lit| core.trail().is_true(lit)) {
            continue;
        }
        let mut clause: List<Lit> = clause.into_iter().filter(|&lit| core.trail().is_open(lit)).collect();
        clause.make_set();
        prove_by_cases(core, &mut clause, &cases, &premises);
        core.add_clause(&mut clause, Kind::Irredundant);
    }
}

fn prove_by_cases(core: &mut Core, clause: &mut List<Lit>, cases: &[Var], premises: &ClauseSet<Lit>) {
    let follows = core.justify_from(clause, premises);
    let Some((var, rest)) = cases.split_first().filter(|_| !follows) else {
        return core.log_mut().add(clause);
    };
    for lit in var.both() {
        clause.push(lit);
        prove_by_cases(core, clause, rest, premises);
        clause.pop();
    }
    core.justify(clause, |why| {
        var.both()
            .into_iter()
            .for_each(|lit| why.cite(&clause.iter().copied().chain([lit]).collect::<List<_>>()))
    });
    core.log_mut().add(clause);
    for lit in var.both() {
        clause.push(lit);
        core.log_mut().delete(clause);
        clause.pop();
    }
}
