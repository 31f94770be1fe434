//! Tells which way gates point, where their clauses do not.
//!
//! An XOR reads the same in every direction, and so does an AND of which one input implies the other's negation.
//! But a variable that nothing else reads can be the output of its one gate. So the circuit is peeled from its
//! outputs, however its variables are numbered.

use std::ops::Range;

use super::Gates;
use crate::cdcl::Log;
use crate::formula::{ClauseSet, Var, VarTable, variables};
use crate::support::List;

/// For each gate, whether it is a wrong reading of its clauses. Gates that peeling does not reach are not.
pub fn misread_gates(gates: &Gates, names: &Log, ticks: &mut u64) -> List<bool> {
    let count = gates.variables();
    let groups = readings_of_the_same_clauses(gates);
    let members = |group: &Range<usize>| gates.get(group.start).variables();
    let groups_of: ClauseSet<u32> = ClauseSet::grouped(count, |add| {
        for (index, group) in groups.iter().enumerate() {
            members(group).for_each(|var| add(var.0 as usize, index as u32));
        }
    });
    // A group that has one reading does not keep its own output from being peeled.
    let defined_by = |group: &Range<usize>| (group.len() == 1).then(|| gates.get(group.start).output.var());
    let (mut left, mut undecided) = (VarTable::filled(count, 0u32), VarTable::filled(count, 0u32));
    for group in &groups {
        for var in members(group) {
            left[var] += 1;
            undecided[var] += u32::from(defined_by(group) != Some(var));
        }
    }
    let (mut is_peeled, mut is_misread) =
        (List::filled(groups.len(), false), List::filled(gates.len(), false));
    let mut frontier: List<Var> = variables(count).collect();
    while !frontier.is_empty() {
        frontier.retain(|&var| left[var] == 1 || (left[var] > 1 && undecided[var] == 0));
        // Encoders number inputs first, which settles a choice if anything does.
        frontier.sort_unstable_by_key(|&var| std::cmp::Reverse(names.name(var)));
        for output in std::mem::take(&mut frontier) {
            for &index in &groups_of[output.0 as usize] {
                let group = &groups[index as usize];
                let is_output = |gate: usize| gates.get(gate).output.var() == output;
                if group.clone().any(is_output) && !std::mem::replace(&mut is_peeled[index as usize], true) {
                    group.clone().for_each(|gate| is_misread[gate] = !is_output(gate));
                    for var in members(group) {
                        left[var] -= 1;
                        undecided[var] -= u32::from(defined_by(group) != Some(var));
                        frontier.extend((left[var] == 1 || undecided[var] == 0).then_some(var));
                    }
                }
            }
        }
    }
    *ticks += groups_of.items().len() as u64;
    is_misread
}

/// Such gates are found one after the other.
pub fn readings_of_the_same_clauses(gates: &Gates) -> List<Range<usize>> {
    let mut groups: List<Range<usize>> = List::new();
    for index in 0..gates.len() {
        match groups.last_mut() {
            Some(group) if gates.get(index).has_variables_of(gates.get(group.start)) => group.end += 1,
            _ => groups.push(index..index + 1),
        }
    }
    groups
}
