//! Families of formulas with known answers.

use super::Formula;

/// One more pigeon than holes: unsatisfiable, and hard from ten holes on.
pub fn pigeonhole(holes: i32) -> Formula {
    let sits = |pigeon: i32, hole: i32| pigeon * holes + hole + 1;
    let mut formula: Formula =
        (0..=holes).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect()).collect();
    for hole in 0..holes {
        for pigeon in 0..=holes {
            formula.extend((0..pigeon).map(|other| vec![-sits(pigeon, hole), -sits(other, hole)]));
        }
    }
    formula
}

/// Random clauses of three distinct variables, from `first` on.
pub fn random_3sat(seed: u64, first: i32, variables: i32, clauses: usize) -> Formula {
    let mut rng = fastrand::Rng::with_seed(seed);
    let clause = |_| {
        let vars = rng.choose_multiple(first..first + variables, 3);
        vars.into_iter().map(|var| if rng.bool() { var } else { -var }).collect()
    };
    (0..clauses).map(clause).collect()
}

/// Far beyond any test's patience, and of no structure that a technique could use.
pub fn hopeless() -> Formula {
    random_3sat(1, 1, 900, 4100)
}

/// Random blocks in a row, each tied to the next by a few clauses.
pub fn modular(seed: u64, blocks: i32, size: i32, clauses_per_block: usize) -> Formula {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut formula = Formula::new();
    for block in 0..blocks {
        formula.extend(random_3sat(rng.u64(..), block * size + 1, size, clauses_per_block));
        let mut lit = |block: i32| (block * size + rng.i32(1..=size)) * if rng.bool() { 1 } else { -1 };
        formula.extend((0..3).filter(|_| block > 0).map(|_| vec![lit(block), lit(block - 1)]));
    }
    formula
}

/// Builds a circuit in Tseitin's encoding.
#[derive(Default)]
pub struct Circuit {
    pub clauses: Formula,
    pub variables: i32,
}

impl Circuit {
    pub fn input(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    pub fn and(&mut self, a: i32, b: i32) -> i32 {
        let out = self.input();
        self.clauses.extend(and_gate(out, a, b));
        out
    }

    pub fn xor(&mut self, a: i32, b: i32) -> i32 {
        let out = self.input();
        self.clauses.extend(xor_gate(out, a, b));
        out
    }

    pub fn ite(&mut self, condition: i32, then: i32, other: i32) -> i32 {
        let out = self.input();
        self.clauses.extend(ite_gate(out, condition, then, other));
        out
    }

    pub fn word(&mut self, bits: usize) -> Vec<i32> {
        (0..bits).map(|_| self.input()).collect()
    }

    /// An equality atom, as a bit-blaster writes it.
    pub fn equal(&mut self, a: &[i32], b: &[i32]) -> i32 {
        let same: Vec<i32> = a.iter().zip(b).map(|(&a, &b)| -self.xor(a, b)).collect();
        same.into_iter().reduce(|all, bit| self.and(all, bit)).unwrap()
    }

    pub fn select(&mut self, condition: i32, then: &[i32], other: &[i32]) -> Vec<i32> {
        then.iter().zip(other).map(|(&then, &other)| self.ite(condition, then, other)).collect()
    }

    /// The middle bits of the product, which depend on all bits of both factors.
    pub fn product(&mut self, a: &[i32], b: &[i32], is_twin: bool) -> Vec<i32> {
        let zero = self.input();
        self.clauses.push(vec![-zero]);
        self.multiply(a, b, zero, is_twin)[a.len() / 2..][..a.len()].to_vec()
    }

    /// The sum and carry, in one of two structures.
    fn full_adder(&mut self, [a, b, c]: [i32; 3], is_twin: bool) -> (i32, i32) {
        if is_twin {
            let (both, neither) = (self.and(b, c), self.and(-b, -c));
            let differ = self.and(-both, -neither);
            (self.ite(a, -differ, differ), self.ite(a, -neither, both))
        } else {
            let differ = self.xor(a, b);
            let (generate, propagate) = (self.and(a, b), self.and(differ, c));
            (self.xor(differ, c), -self.and(-generate, -propagate))
        }
    }

    fn multiply(&mut self, a: &[i32], b: &[i32], zero: i32, is_twin: bool) -> Vec<i32> {
        let mut sum = vec![zero; a.len() + b.len()];
        for (row, &b_bit) in b.iter().enumerate() {
            let mut carry = zero;
            for (column, &a_bit) in a.iter().enumerate() {
                let product = self.and(a_bit, b_bit);
                (sum[row + column], carry) = self.full_adder([sum[row + column], product, carry], is_twin);
            }
            sum[row + a.len()] = carry;
        }
        sum
    }
}

/// Renames and negates the variables at random, and shuffles the clauses.
pub fn shuffled(formula: &Formula, seed: u64) -> Formula {
    let mut rng = fastrand::Rng::with_seed(seed);
    let last = formula.iter().flatten().map(|lit| lit.abs()).max().unwrap_or(0);
    let mut names: Vec<i32> = (1..=last).map(|var| if rng.bool() { var } else { -var }).collect();
    rng.shuffle(&mut names);
    let rename = |lit: &i32| lit.signum() * names[lit.unsigned_abs() as usize - 1];
    let mut clauses: Formula = formula.iter().map(|clause| clause.iter().map(rename).collect()).collect();
    rng.shuffle(&mut clauses);
    clauses
}

pub fn and_gate(out: i32, a: i32, b: i32) -> Formula {
    vec![vec![-out, a], vec![-out, b], vec![out, -a, -b]]
}

pub fn xor_gate(out: i32, a: i32, b: i32) -> Formula {
    vec![vec![-out, a, b], vec![-out, -a, -b], vec![out, -a, b], vec![out, a, -b]]
}

pub fn ite_gate(out: i32, condition: i32, then: i32, other: i32) -> Formula {
    vec![
        vec![-condition, -then, out],
        vec![-condition, then, -out],
        vec![condition, -other, out],
        vec![condition, other, -out],
    ]
}

/// Says that one of many small products changes when its factors swap. No small window shows that it does not.
pub fn commuted_products(count: usize) -> Formula {
    let mut circuit = Circuit::default();
    let differs = |_| {
        let [a, b] = [(); 2].map(|()| circuit.word(4));
        let (left, right) = (circuit.product(&a, &b, false), circuit.product(&b, &a, true));
        -circuit.equal(&left, &right)
    };
    let differences = (0..count).map(differs).collect();
    circuit.clauses.push(differences);
    circuit.clauses
}

/// Says that two multipliers differ, which they do not. With `is_restructured` their adders are built
/// differently. Also gives the pairs of output bits.
pub fn multiplier_miter(bits: usize, is_restructured: bool) -> (Formula, Vec<(i32, i32)>) {
    let mut circuit = Circuit::default();
    let zero = circuit.input();
    let [a, b] = [(); 2].map(|()| circuit.word(bits));
    let [left, right] = [false, is_restructured].map(|is_twin| circuit.multiply(&a, &b, zero, is_twin));
    let pairs: Vec<(i32, i32)> = left.into_iter().zip(right).collect();
    let differences = pairs.iter().map(|&(left, right)| circuit.xor(left, right)).collect();
    circuit.clauses.extend([vec![-zero], differences]);
    (circuit.clauses, pairs)
}
