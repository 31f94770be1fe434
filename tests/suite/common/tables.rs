//! Random circuits of lookup tables, and the ways to encode them.

use fastrand::Rng;

use super::Formula;
use super::formulas::Circuit;

/// Bit `row` of the table is the output where input `i` has the value of bit `i` of `row`.
#[derive(Clone)]
pub struct Lookup {
    pub table: u64,
    /// Indices of signals: the circuit's inputs, and then its gates.
    pub inputs: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// A clause for each row.
    Rows,
    /// Clauses that are as short as can be, chosen at random.
    Primes,
    /// AND gates only.
    Ands,
}

pub const ENCODINGS: [Encoding; 3] = [Encoding::Rows, Encoding::Primes, Encoding::Ands];

/// Mostly XORs, majorities and multiplexers, so that differences reach the outputs.
pub fn random_lookups(rng: &mut Rng, inputs: usize, gates: usize) -> Vec<Lookup> {
    let gate = |signals: usize| {
        let (arity, table) = match rng.u32(..7) {
            0 => (2, 0x8),
            1 => (2, 0x6),
            2 => (3, 0x96),
            3 => (3, 0xE8),
            4 => (3, 0xD8),
            arity => (arity as usize - 1, rng.u64(..)),
        };
        let mut recent: Vec<usize> = (signals.saturating_sub(inputs + 10)..signals).collect();
        rng.shuffle(&mut recent);
        Lookup { table, inputs: recent[..arity].to_vec() }
    };
    (inputs..inputs + gates).map(gate).collect()
}

pub fn evaluate(lookups: &[Lookup], mut values: Vec<bool>) -> Vec<bool> {
    for gate in lookups {
        let row = gate.inputs.iter().rfold(0, |row, &input| 2 * row + usize::from(values[input]));
        values.push(gate.table >> row & 1 == 1);
    }
    values
}

/// The clauses that make `output` the function `table` of `inputs`.
pub fn table_gate(output: i32, table: u64, inputs: &[i32], mut shortening: Option<&mut Rng>) -> Formula {
    let (rows, value) = (1usize << inputs.len(), |row: usize| table >> row & 1 == 1);
    let mut cubes: Vec<(usize, usize)> = Vec::new();
    for row in 0..rows {
        if cubes.iter().any(|&(kept, other)| (row ^ other) & kept == 0) {
            continue;
        }
        let mut kept = rows - 1;
        if let Some(rng) = &mut shortening {
            let mut order: Vec<usize> = (0..inputs.len()).collect();
            rng.shuffle(&mut order);
            for at in order {
                let fewer = kept & !(1 << at);
                if (0..rows).all(|other| (row ^ other) & fewer != 0 || value(other) == value(row)) {
                    kept = fewer;
                }
            }
        }
        cubes.push((kept, row));
    }
    let signed = |lit: i32, is_true: bool| if is_true { lit } else { -lit };
    let clause = |&(kept, row): &(usize, usize)| {
        let conditions = (0..inputs.len())
            .filter(|at| kept >> at & 1 == 1)
            .map(|at| signed(inputs[at], row >> at & 1 == 0));
        conditions.chain([signed(output, value(row))]).collect()
    };
    cubes.iter().map(clause).collect()
}

impl Circuit {
    /// Gives the literals of all signals.
    pub fn lookups(
        &mut self,
        lookups: &[Lookup],
        inputs: &[i32],
        encoding: Encoding,
        rng: &mut Rng,
    ) -> Vec<i32> {
        let mut signals = inputs.to_vec();
        for gate in lookups {
            let inputs: Vec<i32> = gate.inputs.iter().map(|&input| signals[input]).collect();
            signals.push(if encoding == Encoding::Ands {
                self.shannon(gate.table, &inputs)
            } else {
                let output = self.input();
                self.clauses.extend(table_gate(
                    output,
                    gate.table,
                    &inputs,
                    (encoding == Encoding::Primes).then_some(rng),
                ));
                output
            });
        }
        signals
    }

    /// Its leaves are constants, which each copy then simplifies in its own order.
    fn shannon(&mut self, table: u64, inputs: &[i32]) -> i32 {
        let Some((&last, rest)) = inputs.split_last() else {
            let constant = self.input();
            self.clauses.push(vec![if table & 1 == 1 { constant } else { -constant }]);
            return constant;
        };
        let (high, low) = (self.shannon(table >> (1 << rest.len()), rest), self.shannon(table, rest));
        let (high, low) = (self.and(last, high), self.and(-last, low));
        -self.and(-high, -low)
    }
}
