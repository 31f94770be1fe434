//! The normal form of a gate under known equivalences, and the proof that two equal forms are equal.

use std::hash::BuildHasher;

use super::Classes;
use super::gates::{Function, Gate, TABLE_INPUTS};
use crate::cdcl::{Core, Kind};
use crate::formula::{ClauseSet, Lit, Var};
use crate::support::{List, Map};

/// Finds the gates that have one shape. Entries go stale as inputs merge, so each hit is checked.
#[derive(Default)]
pub struct ShapeTable {
    gates: Map<u64, u32>,
    shapes: [Shape; 2],
    /// Since a checkpoint, the entries that were written and what they held before.
    overwritten: Option<List<(u64, Option<u32>)>>,
}

impl ShapeTable {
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
        let (pair, twin) = match shape.normalize(gate, classes) {
            Normal::Literal(value) => ([gate.output, value], gate),
            Normal::Function(output) => {
                let hash = rustc_hash::FxBuildHasher.hash_one(&shape);
                let before = self.gates.insert(hash, index);
                self.overwritten.iter_mut().for_each(|overwritten| overwritten.push((hash, before)));
                let twin = gate_of(before?);
                match twin_shape.normalize(twin, classes) {
                    Normal::Function(twin_output) if twin_shape == shape => ([output, twin_output], twin),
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

    fn normalize_table(&mut self, output: Lit, old_table: u16) -> Normal {
        let mut old_inputs = [Lit::FALSE; TABLE_INPUTS];
        old_inputs[..self.inputs.len()].copy_from_slice(&self.inputs);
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
            [a, b] if (table & 0xF).count_ones() != 2 => {
                let is_negated = (table & 0xF).count_ones() == 3;
                let row = if is_negated { !table } else { table }.trailing_zeros();
                self.inputs.assign(&[a.negated_if(row & 1 == 0), b.negated_if(row & 2 == 0)]);
                self.normalize_and(output.negated_if(is_negated))
            }
            _ => {
                self.function = Function::Table(if is_flipped { !table } else { table });
                Normal::Function(output.negated_if(is_flipped))
            }
        }
    }

    /// Re-expresses a table over the present inputs. A variable that is not among them counts as true.
    fn table_over_inputs(&self, old_table: u16, old_inputs: [Lit; TABLE_INPUTS]) -> u16 {
        let columns = old_inputs.map(|old| {
            let column = self
                .inputs
                .iter()
                .position(|input| input.var() == old.var())
                .map_or(u16::MAX, |at| COLUMNS[at]);
            if old.is_negative() { !column } else { column }
        });
        let minterm = |row: usize| {
            (0..TABLE_INPUTS)
                .fold(u16::MAX, |all, at| all & if row >> at & 1 == 1 { columns[at] } else { !columns[at] })
        };
        (0..16).filter(|row| old_table >> row & 1 == 1).fold(0, |table, row| table | minterm(row))
    }
}

const COLUMNS: [u16; TABLE_INPUTS] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];

fn depends_on(table: u16, column: usize) -> bool {
    (table & COLUMNS[column]) >> (1 << column) != table & !COLUMNS[column]
}

/// Adds the two clauses of `a == b`, for roots that `gates` make equal, and propagates.
/// Unit propagation shows that for AND gates. For the others the proof goes through their inputs' values.
pub fn derive_equivalence(core: &mut Core, a: Lit, b: Lit, gates: &[Gate], classes: &Classes) {
    let (mut cases, mut premises): (List<Var>, _) = (List::new(), ClauseSet::default());
    if core.log().wants_hints() {
        for gate in gates {
            for lit in gate.variables().flat_map(Var::both) {
                classes.ties(lit).for_each(|tie| premises.push_slice(&tie));
            }
            gate.for_each_clause(|clause| premises.push_slice(clause));
        }
    }
    if core.log().proof().is_some() {
        let tables = gates.iter().filter(|gate| gate.function != Function::And);
        cases.extend(tables.flat_map(|gate| gate.inputs).map(|&input| classes.root(input).var()));
        cases.retain(|var| ![a, b, Lit::TRUE].iter().any(|lit| lit.var() == *var));
        cases.make_set();
    }
    for clause in [[!a, b], [a, !b]] {
        if core.is_refuted() || clause.iter().any(|&lit| core.trail().is_true(lit)) {
            continue;
        }
        let mut clause: List<Lit> = clause.into_iter().filter(|&lit| core.trail().is_open(lit)).collect();
        clause.make_set();
        prove_by_cases(core, &mut clause, &cases, &premises);
        core.add_clause(&mut clause, Kind::Irredundant);
    }
    core.propagate_root();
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
