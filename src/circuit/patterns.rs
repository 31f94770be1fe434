//! Finds ANDs and XORs by the look of their clauses. They are most of all gates, and this is the quickest way.

use super::gates::{Function, Gate, Gates};
use crate::cdcl::Budget;
use crate::formula::{ClauseSet, Lit, LitTable, Var};
use crate::support::{List, unordered_hash};

const MAX_AND_INPUTS: usize = 10_000;
/// An exactly-one constraint makes every literal an output: quadratic, and of no use. So a longer clause has one.
const MAX_LEN_WITH_SEVERAL_OUTPUTS: usize = 8;
const MAX_XOR_LEN: usize = 6;

/// The output of an AND implies each input, and one clause says the converse.
pub fn find_ands(
    gates: &mut Gates,
    clauses: &ClauseSet<Lit>,
    is_used: &mut [bool],
    ticks: &mut u64,
    budget: &mut Budget,
) {
    let mut inputs = List::new();
    for (index, lits) in
        clauses.iter().enumerate().filter(|(_, lits)| (3..=MAX_AND_INPUTS).contains(&lits.len()))
    {
        *ticks += lits.len() as u64;
        if budget.is_spent_at(*ticks) {
            return;
        }
        for &output in lits {
            let others = lits.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
            if gates.implied[output.0 as usize].len() + 1 >= lits.len()
                && others.clone().all(|input| gates.implies(output, input))
            {
                inputs.clear();
                inputs.extend(others);
                gates.push(Gate { output, function: Function::And, inputs: &inputs, cover: &[] });
                is_used[index] = true;
                if lits.len() > MAX_LEN_WITH_SEVERAL_OUTPUTS {
                    break;
                }
            }
        }
    }
}

/// An XOR has a clause for each way to negate an odd number of its variables, or else an even number.
pub fn find_xors(gates: &mut Gates, clauses: &ClauseSet<Lit>, is_used: &mut [bool], ticks: &mut u64) {
    let short = clauses.iter().zip(0u32..).filter(|(lits, _)| (3..=MAX_XOR_LEN).contains(&lits.len()));
    let mut counts = LitTable::filled(gates.variables(), 0u32);
    short.clone().flat_map(|(lits, _)| lits).for_each(|&lit| counts[lit] += 1);
    let mut keyed: List<u64> = List::new();
    for (lits, index) in short.filter(|(lits, _)| lits.iter().all(|&lit| counts[lit].min(counts[!lit]) >= 2))
    {
        let hash = unordered_hash(lits.iter().map(|lit| u64::from(lit.var().0)));
        keyed.push(hash << 32 | u64::from(index));
    }
    keyed.sort_unstable();
    *ticks += clauses.len() as u64 + 3 * keyed.len() as u64;
    let (mut vars, mut inputs): (List<Var>, List<Lit>) = Default::default();
    for group in keyed.chunk_by(|a, b| a >> 32 == b >> 32).filter(|group| group.len() >= 4) {
        vars.clear();
        vars.extend(clauses[group[0] as u32 as usize].iter().map(|lit| lit.var()));
        vars.sort_unstable();
        // The row that a clause rules out.
        let row_of = |key: &u64| {
            let lits = &clauses[*key as u32 as usize];
            let bit = |lit: &Lit| Some(u32::from(lit.is_negative()) << vars.binary_search(&lit.var()).ok()?);
            lits.iter().map(bit).sum::<Option<u32>>().filter(|_| lits.len() == vars.len())
        };
        let ruled_out = group.iter().filter_map(row_of).fold(0u64, |rows, row| rows | 1 << row);
        let (Function::Table(odd), all) = (Function::xor(vars.len()), u64::MAX >> (64 - (1 << vars.len())))
        else {
            continue;
        };
        let Some(is_odd) = [false, true]
            .into_iter()
            .find(|&is_odd| (if is_odd { !odd } else { odd }) & all & !ruled_out == 0)
        else {
            continue;
        };
        for &output in &vars {
            inputs.clear();
            inputs.extend(vars.iter().filter(|&&var| var != output).map(|var| var.positive()));
            let function = Function::xor(inputs.len());
            gates.push(Gate { output: output.with_value(!is_odd), function, inputs: &inputs, cover: &[] });
        }
        for key in
            group.iter().filter(|key| row_of(key).is_some_and(|row| (row.count_ones() % 2 == 1) != is_odd))
        {
            is_used[*key as u32 as usize] = true;
        }
    }
}
