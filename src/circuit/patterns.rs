//! Finds ANDs and XORs by the look of their clauses. They are most of all gates, and this is the quickest way.

use super::gates::{Function, Gate, Gates};
use super::{XorClauses, XorFinder};
use crate::cdcl::Budget;
use crate::formula::{ClauseSet, Lit, LitTable};
use crate::support::List;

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

/// Each variable of an XOR is a gate of the others.
pub fn find_xors(gates: &mut Gates, clauses: &ClauseSet<Lit>, is_used: &mut [bool], ticks: &mut u64) {
    const ALL_EIGHTHS: usize = 8;
    let is_short = |lits: &[Lit]| (3..=MAX_XOR_LEN).contains(&lits.len());
    let mut counts = LitTable::filled(gates.variables(), 0u32);
    clauses.iter().filter(|lits| is_short(lits)).flatten().for_each(|&lit| counts[lit] += 1);
    let mut finder = XorFinder::among(clauses, |lits| {
        is_short(lits) && lits.iter().all(|&lit| counts[lit].min(counts[!lit]) >= 2)
    });
    *ticks += clauses.len() as u64 + 3 * finder.candidates() as u64;
    let mut inputs = List::new();
    while let Some(XorClauses { vars, is_odd, members }) = finder.next(clauses, ALL_EIGHTHS) {
        for &output in vars {
            inputs.clear();
            inputs.extend(vars.iter().filter(|&&var| var != output).map(|var| var.positive()));
            let function = Function::xor(inputs.len());
            gates.push(Gate { output: output.with_value(!is_odd), function, inputs: &inputs, cover: &[] });
        }
        members.iter().for_each(|&(_, index)| is_used[index as usize] = true);
    }
}
