//! Parity: the XOR constraints among the clauses form a linear system, which elimination solves.

mod join;
mod proof;
mod recover;
mod system;

use join::Joined;
use proof::SumProver;
use system::{Consequence, System};

use super::{Discovery, Snapshot, Specialist};
use crate::cdcl::{Budget, Spent};
use crate::engine::Engine;
use crate::formula::{Ext, Var, VarTable, for_each_parity_clause, variables};
use crate::native::{Native, Requirement};
use crate::partition::Finding;
use crate::proof::Step;
use crate::schedule::TaskKind;
use crate::support::List;

/// The share of the clauses, in percent, that must belong to XORs for elimination to pay during search.
const MIN_PERCENT_FOR_SEARCH: usize = 50;
/// Each pivot of that reads the whole matrix.
const MAX_BITS_FOR_SEARCH: usize = 1 << 18;
/// Clauses say all there is to say about rows that are shorter than this on average.
const MIN_ROW_LEN: usize = 8;

/// Says whether an odd or an even number of its variables is true.
#[derive(Clone, Default)]
pub struct Xor {
    /// In increasing order.
    vars: List<Var>,
    is_odd: bool,
}

impl Xor {
    fn plus(&self, other: &Self) -> Self {
        let mut all: List<Var> = self.vars.iter().chain(&other.vars).copied().collect();
        // A stable sort merges the two runs in one pass.
        all.sort_by_key(|&var| var);
        let vars = all.chunk_by(Var::eq).filter(|copies| copies.len() == 1).map(|copies| copies[0]).collect();
        Self { vars, is_odd: self.is_odd != other.is_odd }
    }

    /// Gives `var` the value with which the constraint holds.
    fn solve_for(&self, var: Var, values: &mut VarTable<bool>) {
        values[var] ^= self.vars.iter().fold(self.is_odd, |is_wrong, &other| is_wrong != values[other]);
    }

    fn names(&self, snapshot: &Snapshot) -> List<Ext> {
        self.vars.iter().map(|var| snapshot.external(var.positive())).collect()
    }
}

pub fn reason(snapshot: &mut Snapshot, engine: &mut Engine, budget: &mut Budget) -> Result<Discovery, Spent> {
    let recovered = recover::xors(snapshot, budget)?;
    engine.stats_mut().xors += recovered.xors.len() as u64;
    if recovered.xors.len() < 2 {
        return Ok(Discovery::Nothing);
    }
    let percent = 100 * recovered.clauses / snapshot.clauses.len();
    let is_dominant = percent >= MIN_PERCENT_FOR_SEARCH;
    budget.extend((recovered.xors.len() * if is_dominant { 10_000 } else { 20 }) as u64);
    let joined = Joined::of(&recovered, budget)?;
    let systems =
        System::eliminate_all(&joined.rows, snapshot.variables(), snapshot.tracer.is_some(), budget)?;

    let mut consequences: List<Consequence> = systems.iter().flat_map(System::consequences).collect();
    consequences.sort_by_key(|it| it.xor.vars.len());
    let mut derived = List::new();
    for Consequence { xor, rows } in consequences {
        if snapshot.tracer.is_some() {
            let summands = rows.iter().flat_map(|&row| &joined.summands[row as usize]);
            let summands: List<&Xor> = summands.map(|&index| &recovered.xors[index as usize]).collect();
            if xor.vars.is_empty() {
                budget.extend(u64::MAX);
            }
            SumProver { snapshot, engine, budget, premises: Default::default() }.derive_sum(&summands)?;
        }
        if xor.vars.is_empty() {
            return Ok(Discovery::Answer(snapshot.refutation(Step::Add)));
        }
        snapshot.flush();
        for_each_parity_clause(&xor.names(snapshot), xor.is_odd, |clause| {
            let conditional = clause.iter().copied().chain(snapshot.conditions.iter().map(|lit| -lit));
            engine.add_learned(&conditional.collect::<List<_>>(), 1);
        });
        engine.stats_mut().derived_by_parity += 1;
        derived.push(xor);
    }
    if !derived.is_empty() && snapshot.conditions.is_empty() {
        engine.substitute();
    }

    if engine.has_hidden_constraints() {
        Ok(Discovery::Nothing)
    } else if recovered.clauses == snapshot.clauses.len() {
        Ok(Discovery::Answer(model(snapshot, &systems, &joined)))
    } else {
        let largest = systems.into_iter().max_by_key(|system| system.basics.len()).filter(|_| is_dominant);
        Ok(largest.map_or(Discovery::Nothing, |system| specialist(snapshot, engine, &system, &derived)))
    }
}

/// A model of all the XORs.
fn model(snapshot: &Snapshot, systems: &[System], joined: &Joined) -> Finding {
    let mut values = VarTable::filled(snapshot.variables(), false);
    systems.iter().for_each(|system| system.solve(&mut values));
    joined.removed.iter().rev().for_each(|(var, xor)| xor.solve_for(*var, &mut values));
    let occurring = variables(snapshot.variables()).filter(|&var| snapshot.occurs(var));
    Finding::Model(occurring.map(|var| snapshot.external(var.with_value(values[var]))).collect())
}

/// A search with elimination on `system`, if that may pay.
fn specialist(snapshot: &mut Snapshot, engine: &Engine, system: &System, derived: &[Xor]) -> Discovery {
    let rows: List<Xor> = system.rows().collect();
    let is_long = rows.iter().map(|row| row.vars.len()).sum::<usize>() >= MIN_ROW_LEN * rows.len();
    if rows.len() < 2 || rows.len() * system.columns.len() > MAX_BITS_FOR_SEARCH || !is_long {
        return Discovery::Nothing;
    }
    let mut specialist = Specialist::new(TaskKind::Parity, snapshot, engine, 1.0, false);
    for xor in derived {
        for_each_parity_clause(&xor.names(snapshot), xor.is_odd, |clause| {
            specialist.engine.add_clause(clause)
        });
    }
    for row in rows {
        let mut lits = row.names(snapshot);
        lits[0] *= if row.is_odd { 1 } else { -1 };
        specialist.engine.add_native(&Native { lits, requirement: Requirement::ImpliedOdd });
    }
    Discovery::Specialist(Box::new(specialist))
}
