//! A circuit with a truth table and random values for each gate, to which gates can be added.
//!
//! Its variables are the circuit's nodes, so they come in order. A literal of one is called a *wire* here, to tell it
//! from a literal of the solver.

use fastrand::Rng;

use crate::cdcl::{Budget, Spent};
use crate::circuit::{
    Block, COLUMNS, Circuit, Classes, Function, Node, Simulator, TABLE_INPUTS, Table, compose, negated_if,
};
use crate::formula::{ClauseSet, Lit, Var, VarTable, variables};
use crate::support::{List, Map};

pub type Wire = Lit;

/// A function of a few variables.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    inputs: [Var; TABLE_INPUTS],
    len: u8,
    pub table: Table,
}

impl Cell {
    /// The function `of` the tables of `wires`. Those may be constants.
    pub fn new(wires: &[Wire], of: impl FnOnce(&[Table]) -> Table) -> Self {
        let (mut cell, mut columns) = (Self::default(), [0; TABLE_INPUTS]);
        for (column, wire) in columns.iter_mut().zip(wires) {
            if wire.var() != Lit::TRUE.var() && !cell.inputs().contains(&wire.var()) {
                cell.inputs[usize::from(cell.len)] = wire.var();
                cell.len += 1;
            }
            let place = cell.inputs().iter().position(|&input| input == wire.var());
            *column = negated_if(place.map_or(Table::MAX, |at| COLUMNS[at]), wire.is_negative());
        }
        Self { table: of(&columns[..wires.len()]), ..cell }
    }

    pub fn inputs(&self) -> &[Var] {
        &self.inputs[..usize::from(self.len)]
    }

    pub fn evaluate(&self, mut values_of: impl FnMut(Var) -> Block) -> Block {
        let mut inputs = [[0; TABLE_INPUTS]; 4];
        for (at, &input) in self.inputs().iter().enumerate() {
            inputs.iter_mut().zip(values_of(input).0).for_each(|(columns, word)| columns[at] = word);
        }
        Block(inputs.map(|columns| compose(self.table, &columns[..self.inputs().len()])))
    }

    /// The shortest clauses that make `output` this function.
    pub fn for_each_clause(&self, output: Var, mut visit: impl FnMut(&[Wire])) {
        let rows = |cube: &[Option<bool>]| {
            let columns = cube.iter().zip(COLUMNS).filter_map(|(&it, column)| Some(negated_if(column, !it?)));
            columns.fold(Table::MAX, |rows, column| rows & column)
        };
        for code in 0..3u32.pow(u32::from(self.len)) {
            let digit = |at: u8| [None, Some(false), Some(true)][(code / 3u32.pow(at.into()) % 3) as usize];
            let cube: List<Option<bool>> = (0..self.len).map(digit).collect();
            for value in [false, true] {
                let forces = |cube: &[Option<bool>]| rows(cube) & negated_if(self.table, value) == 0;
                let can_drop = |at: usize| {
                    let mut wider = cube.clone();
                    wider[at].take().is_some() && forces(&wider)
                };
                if forces(&cube) && !(0..cube.len()).any(can_drop) {
                    let unless =
                        cube.iter().zip(self.inputs).filter_map(|(&it, var)| Some(var.with_value(!it?)));
                    visit(&unless.chain([output.with_value(value)]).collect::<List<_>>());
                }
            }
        }
    }
}

pub fn majority(a: Table, b: Table, c: Table) -> Table {
    a & b | c & (a | b)
}

/// The variables that have had the same values so far, or opposite ones, have one class: the first of them.
pub type Class = Var;

pub struct Netlist {
    pub circuit: Circuit,
    pub simulator: Simulator,
    /// For each variable of the circuit, the solver's literal that it stands for.
    literals: VarTable<Lit>,
    /// An input has none, and nor has a wide AND, which the algebra treats as an input.
    cells: VarTable<Option<Cell>>,
    values: VarTable<Block>,
    readers: ClauseSet<Var>,
    classes: Map<Block, Class>,
    class_of: VarTable<Class>,
    members: ClauseSet<Var>,
}

impl Netlist {
    pub fn new(mut circuit: Circuit, rng: &mut Rng, budget: &mut Budget) -> Result<Self, Spent> {
        const TICKS_PER_NODE: usize = 12;
        budget.pay(TICKS_PER_NODE * circuit.len())?;
        let last = (0..circuit.len() as Node).map(|node| circuit.var(node).0 as usize).max().unwrap_or(0);
        let mut simulator = Simulator::new(&circuit, &Classes::new(last + 1));
        let votes = votes_of_ands(&circuit);
        for input in simulator.inputs.iter().map(|&input| input as usize) {
            simulator.values[input] = random_values(rng).negated_if(votes[input] < 0);
        }
        simulator.run();
        circuit.add_second_gates();
        let count = circuit.len();
        let mut netlist = Self {
            literals: choose_literals(&circuit, &simulator.values, &votes),
            readers: ClauseSet::grouped(count, |add| {
                for node in variables(count) {
                    let inputs = circuit.gate(node.0).map_or(&[][..], |gate| gate.inputs);
                    inputs.iter().for_each(|input| add(circuit.node(input.var()) as usize, node));
                }
            }),
            circuit,
            simulator,
            cells: VarTable::filled(count, None),
            values: VarTable::filled(count, Block::default()),
            classes: Map::default(),
            class_of: VarTable::filled(count, Var(0)),
            members: ClauseSet::default(),
        };
        for var in variables(count) {
            budget.pay(1)?;
            netlist.cells[var] = netlist.cell_of_gate(var);
            netlist.values[var] = netlist.simulated(var.positive(), &netlist.simulator);
            netlist.values[var] = netlist.evaluate(var, |input| netlist.values[input]);
            netlist.class_of[var] = *netlist.classes.entry(normal(netlist.values[var])).or_insert(var);
        }
        netlist.members = ClauseSet::grouped(count, |add| {
            variables(count).for_each(|var| add(netlist.class_of[var].0 as usize, var));
        });
        Ok(netlist)
    }

    fn cell_of_gate(&self, var: Var) -> Option<Cell> {
        let gate = self.circuit.gate(var.0).filter(|gate| gate.inputs.len() <= TABLE_INPUTS)?;
        let mut wires = [Lit::TRUE; TABLE_INPUTS];
        wires.iter_mut().zip(gate.inputs).for_each(|(wire, &input)| *wire = self.wire(input));
        Some(Cell::new(&wires[..gate.inputs.len()], |columns| {
            let column = |input| columns[gate.inputs.iter().position(|&it| it == input).unwrap_or(0)];
            negated_if(gate.evaluate(column), gate.output != self.literals[var])
        }))
    }

    /// The values of `var`, from those of its inputs. An input of the circuit keeps its own.
    pub fn evaluate(&self, var: Var, mut values_of: impl FnMut(Var) -> Block) -> Block {
        if let Some(cell) = self.cell(var) {
            return cell.evaluate(values_of);
        }
        let Some(and) = self.circuit.gate(var.0) else { return self.values[var] };
        let inputs = and.inputs.iter().map(|&input| self.wire(input));
        let values = inputs.map(|wire| values_of(wire.var()).negated_if(wire.is_negative()));
        values
            .fold(Block::filled(true), |all, it| all.zip(it, |a, b| a & b))
            .negated_if(and.output != self.literals[var])
    }

    /// Adds a variable that the solver does not have.
    pub fn invent(&mut self, cell: Cell) -> Var {
        let (count, values) = (self.len() + 1, cell.evaluate(|input| self.values[input]));
        self.cells.resize(count, Some(cell));
        self.values.resize(count, values);
        Var(count as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.cells.variables()
    }

    pub fn is_invented(&self, var: Var) -> bool {
        var.0 as usize >= self.circuit.len()
    }

    pub fn wire(&self, lit: Lit) -> Wire {
        let var = Var(self.circuit.node(lit.var()));
        var.with_value(self.literals[var] == lit)
    }

    /// It must not be invented.
    pub fn literal(&self, wire: Wire) -> Lit {
        self.literals[wire.var()].negated_if(wire.is_negative())
    }

    pub fn cell(&self, var: Var) -> Option<&Cell> {
        self.cells[var].as_ref()
    }

    /// Its values on the random patterns that the netlist was made with.
    pub fn values(&self, wire: Wire) -> Block {
        self.values[wire.var()].negated_if(wire.is_negative())
    }

    /// Its values in a simulator's last run.
    pub fn simulated(&self, wire: Wire, simulator: &Simulator) -> Block {
        let lit = self.literal(wire);
        simulator.values[self.circuit.node(lit.var()) as usize].negated_if(lit.is_negative())
    }

    /// The clauses of its gate or cell.
    pub fn for_each_clause(&self, var: Var, mut visit: impl FnMut(&[Wire])) {
        if self.is_invented(var) {
            self.cell(var).expect("it was invented for a cell").for_each_clause(var, visit);
        } else if let Some(gate) = self.circuit.gate(var.0) {
            let wire = |&lit: &Lit| match lit.var() == gate.output.var() {
                true => var.with_value(self.literals[var] == lit),
                false => self.wire(lit),
            };
            gate.for_each_clause(|clause| visit(&clause.iter().map(wire).collect::<List<_>>()));
        }
    }

    /// Invented variables are in neither these lists nor any class.
    pub fn readers(&self, var: Var) -> &[Var] {
        if self.is_invented(var) { &[] } else { &self.readers[var.0 as usize] }
    }

    pub fn class_of(&self, var: Var) -> Class {
        self.class_of[var]
    }

    /// Whether it has had one value on all patterns.
    pub fn is_rare(&self, var: Var) -> bool {
        self.class_of[var] == Var(0)
    }

    /// The variables that have these values, or the opposite ones.
    pub fn with_values(&self, values: Block) -> &[Var] {
        self.classes.get(&normal(values)).map_or(&[], |class| &self.members[class.0 as usize])
    }

    /// The wire of `var` that has these values, if one has.
    pub fn wire_with(&self, var: Var, values: Block) -> Option<Wire> {
        var.both().into_iter().find(|&wire| self.values(wire) == values)
    }

    /// Up to `most` variables that `sources` lead to, nearest first, by steps that are `wanted`.
    pub fn flood(&self, sources: &[Var], most: usize, wanted: impl Fn(Var, Var) -> bool) -> List<Var> {
        let (mut reached, mut next): (List<Var>, _) = (sources.into(), 0);
        while let Some(&var) = reached.get(next) {
            next += 1;
            for &reader in self.readers(var).iter().take(most) {
                if reached.len() < most && wanted(var, reader) && !reached.contains(&reader) {
                    reached.push(reader);
                }
            }
        }
        reached
    }
}

/// The sum and the carry of a full adder.
pub fn add([a, b, c]: [Block; 3]) -> [Block; 2] {
    let word = |at: usize| [a.0[at] ^ b.0[at] ^ c.0[at], majority(a.0[at], b.0[at], c.0[at])];
    [0, 1].map(|output| Block(std::array::from_fn(|at| word(at)[output])))
}

/// The same for values and their opposites.
pub fn normal(values: Block) -> Block {
    values.negated_if(values.0[0] & 1 == 1)
}

/// Half of the patterns are even. The others are mostly true, or the high carries of a product would hardly ever be.
fn random_values(rng: &mut Rng) -> Block {
    let mut any_of = |count: u32| (0..count).fold(0, |any, _| any | rng.u64(..));
    Block([any_of(1), any_of(1), any_of(2), any_of(3)])
}

/// For each node, how many more ANDs read it as it is than negated.
fn votes_of_ands(circuit: &Circuit) -> List<i32> {
    let mut votes = List::filled(circuit.len(), 0i32);
    let gates = (1..circuit.len() as Node).filter_map(|node| circuit.gate(node));
    for input in gates.filter(|gate| gate.function == Function::And).flat_map(|gate| gate.inputs) {
        votes[circuit.node(input.var()) as usize] += if input.is_negative() { -1 } else { 1 };
    }
    votes
}

/// A product of n negated variables has 2^n terms. So each variable gets the sign that is seldom true on the even
/// patterns, or else the one that most ANDs read.
fn choose_literals(circuit: &Circuit, values: &[Block], votes: &[i32]) -> VarTable<Lit> {
    const EVEN_PATTERNS: u32 = 128;
    const BALANCED: std::ops::RangeInclusive<u32> = 44..=84;
    let mut literals = VarTable::filled(circuit.len(), Lit::TRUE);
    for var in variables(circuit.len()).skip(1) {
        let node = circuit.node(circuit.var(var.0)) as usize;
        let ones = values[node].0[0].count_ones() + values[node].0[1].count_ones();
        let sign = if BALANCED.contains(&ones) { votes[node] >= 0 } else { 2 * ones < EVEN_PATTERNS };
        literals[var] = circuit.var(var.0).with_value(sign);
    }
    literals
}
