//! Random formulas of symmetry, parity and counting, whole or with a flaw.

use fastrand::Rng;

use super::Formula;
use super::formulas::shuffled;

/// The clauses which say that an odd number of `lits` is true.
pub fn xor_clauses(lits: &[i32]) -> Formula {
    let even = (0..1u32 << lits.len()).filter(|values| values.count_ones() % 2 == 0);
    even.map(|values| {
        (0..lits.len()).map(|at| if values >> at & 1 == 1 { -lits[at] } else { lits[at] }).collect()
    })
    .collect()
}

fn subsets(items: &[i32], size: usize) -> Formula {
    match items.split_first() {
        _ if size == 0 => vec![vec![]],
        None => vec![],
        Some((&first, rest)) => {
            let with = subsets(rest, size - 1).into_iter().map(|subset| [vec![first], subset].concat());
            with.chain(subsets(rest, size)).collect()
        }
    }
}

pub fn at_most(lits: &[i32], most: usize) -> Formula {
    subsets(&lits.iter().map(|lit| -lit).collect::<Vec<_>>(), most + 1)
}

/// The same as a sequential counter, whose variables follow `last`.
pub fn counter(lits: &[i32], most: usize, last: &mut i32) -> Formula {
    let (mut clauses, mut counts) = (Formula::new(), Vec::<i32>::new());
    for &lit in lits {
        let next: Vec<i32> = (*last + 1..).take(most).collect();
        *last += most as i32;
        clauses.push(vec![-lit, next[0]]);
        for (at, &count) in counts.iter().enumerate() {
            clauses.push(vec![-count, next[at]]);
            clauses.push([-lit, -count].into_iter().chain(next.get(at + 1).copied()).collect());
        }
        counts = next;
    }
    clauses
}

/// Pigeons and holes, each of which has `room`.
pub fn roomy_pigeonhole(pigeons: i32, holes: i32, room: usize, has_counters: bool) -> Formula {
    let mut formula: Formula =
        (0..pigeons).map(|pigeon| (pigeon * holes + 1..).take(holes as usize).collect()).collect();
    let mut last = pigeons * holes;
    for hole in 1..=holes {
        let guests: Vec<i32> = (0..pigeons).map(|pigeon| pigeon * holes + hole).collect();
        formula.extend(if has_counters { counter(&guests, room, &mut last) } else { at_most(&guests, room) });
    }
    formula
}

/// Each vertex of a random graph of degree four wants a parity of its edges, and the total is odd or not.
pub fn tseitin(rng: &mut Rng, vertices: i32, is_odd: bool) -> Formula {
    let mut ends: Vec<i32> = (1..=2 * vertices).flat_map(|edge| [edge, edge]).collect();
    rng.shuffle(&mut ends);
    ends[0] *= if is_odd == (vertices % 2 == 1) { 1 } else { -1 };
    ends.chunks(4).flat_map(xor_clauses).collect()
}

/// Colours the edges of a complete graph so that no clique of `size` vertices has one colour.
pub fn ramsey(vertices: i32, size: usize) -> Formula {
    let edge = |pair: Vec<i32>| pair[1] * (pair[1] - 1) / 2 + pair[0] + 1;
    let cliques = subsets(&(0..vertices).collect::<Vec<_>>(), size).into_iter();
    let edges = cliques.map(|clique| subsets(&clique, 2).into_iter().map(edge).collect::<Vec<_>>());
    edges.flat_map(|edges| [edges.iter().map(|edge| -edge).collect(), edges]).collect()
}

fn colouring(rng: &mut Rng, vertices: i32, colours: i32) -> Formula {
    let mut formula: Formula =
        (0..vertices).map(|vertex| (vertex * colours + 1..).take(colours as usize).collect()).collect();
    for pair in subsets(&(0..vertices).collect::<Vec<_>>(), 2).into_iter().filter(|_| rng.u8(..10) < 7) {
        formula.extend(
            (1..=colours).map(|colour| pair.iter().map(|vertex| -(vertex * colours + colour)).collect()),
        );
    }
    formula
}

/// Random clauses with all their images under a random permutation of the literals.
fn orbits(rng: &mut Rng, variables: i32) -> Formula {
    let len = rng.i32(2..=4);
    let signs: Vec<i32> = (0..variables).map(|_| if rng.u8(..8) == 0 { -1 } else { 1 }).collect();
    let image = |lit: &i32| {
        let index = lit.abs() - 1;
        lit.signum() * signs[index as usize] * (index / len * len + (index + 1) % len + 1)
    };
    let seeds =
        super::formulas::random_3sat(rng.u64(..), 1, variables / len * len, (3 * variables / len) as usize);
    let orbit = |seed| {
        std::iter::successors(Some(seed), |clause: &Vec<i32>| Some(clause.iter().map(image).collect()))
    };
    seeds.into_iter().flat_map(|seed| orbit(seed).take(2 * len as usize)).collect()
}

/// Long XORs among a few other clauses, for elimination during the search.
fn mixed(rng: &mut Rng, variables: i32) -> Formula {
    let mut formula = super::formulas::random_3sat(rng.u64(..), 1, variables, 2 * variables as usize);
    for _ in 0..variables / 3 {
        formula.extend(xor_clauses(&rng.choose_multiple(1..=variables, 7)));
    }
    formula
}

/// A formula of one of these kinds on at most so many variables, which must be 12 or more.
pub fn structured(seed: u64, variables: i32) -> Formula {
    let rng = &mut Rng::with_seed(seed);
    let side = rng.i32(2..=(variables.isqrt()).min(6));
    let rows = (side + rng.i32(0..=1)).min(variables / side);
    let mut formula = match rng.u8(..8) {
        0 => roomy_pigeonhole(rows, side, 1, false),
        1 if variables >= 60 => roomy_pigeonhole(rng.i32(4..=6), 2 + rng.i32(0..=1), 2, true),
        1 => roomy_pigeonhole(rng.i32(4..=6), 2, 2, false),
        2 => tseitin(&mut rng.fork(), rng.i32(3..=(variables / 2).min(14)), rng.bool()),
        3 => ramsey(if variables < 21 { 5 } else { rng.i32(5..=7) }, 3),
        4 => colouring(rng, (variables / side).min(9), side),
        5 => mixed(rng, variables.min(30)),
        _ => orbits(rng, variables),
    };
    let flawed = rng.usize(..formula.len());
    match rng.u8(..4) {
        0 => drop(formula.swap_remove(flawed)),
        1 => formula[flawed][0] *= -1,
        _ => {}
    }
    shuffled(&formula, rng.u64(..))
}
