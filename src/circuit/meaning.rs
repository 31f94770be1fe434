//! Finds gates of any function by what their clauses mean.
//!
//! Each clause of a variable forces its value in some rows of its neighbours' truth table. If the clauses over a few
//! neighbours force it in every row, those are the inputs of a gate. The clauses of the gates that read the variable
//! lie among its own, so the search starts from each clause, and adds others that reach a row which is still free.

use super::gates::{Function, Gate, Gates};
use super::table::{COLUMNS, Cube, TABLE_INPUTS, Table, is_linear_in};
use crate::cdcl::Budget;
use crate::formula::{ClauseSet, Lit, Var, VarTable, variables};
use crate::support::List;

/// A variable with more clauses than this, once those of its readers are gone, is no gate.
const MAX_CLAUSES: usize = 128;
/// The sets of neighbours that are tried for one variable, beyond those of single clauses.
const MAX_UNIONS: usize = 96;
/// Where there are large tables, it takes more steps to get from one of their clauses to all their inputs.
const MAX_UNIONS_AMONG_WIDE_RULES: usize = 500;
/// Among so few clauses, the search misses no gate.
const FEW_CLAUSES: usize = 12;
/// Clauses that encode no circuit make the search dearest. So each gate earns it ticks, of which it saves only some.
/// While it has none, it tries one variable in so many.
const TICKS_PER_GATE: u64 = 20_000;
const MOST_TICKS_SAVED: u64 = 300_000;
const SAMPLING_STEP: usize = 32;

/// Some neighbours of a variable, a bit for each.
type Support = u64;

/// A clause of the variable, without the variable.
#[derive(Clone, Copy)]
struct Rule {
    support: Support,
    /// The neighbours that are true where it applies.
    values: Support,
    output: bool,
    /// Its index. A binary clause has none.
    clause: Option<u32>,
    /// Whether it is a longer clause that no gate has yet. Only those start a search.
    is_spare: bool,
}

impl Rule {
    /// A gate's clause for one value never applies together with a clause for the other.
    fn clashes_with(&self, other: &Self) -> bool {
        self.output != other.output && self.support & other.support & (self.values ^ other.values) != 0
    }
}

/// What the rules inside a support say.
#[derive(Clone, Copy)]
struct Coverage {
    support: Support,
    forced: [Table; 2],
    /// The rows that binary clauses between the neighbours rule out.
    impossible: Table,
}

impl Coverage {
    fn free_rows(self) -> Table {
        !(self.forced[0] | self.forced[1] | self.impossible)
    }

    /// Whether the clauses say no more than a function does, and no less.
    fn is_exact(self) -> bool {
        self.forced[0] == !self.forced[1]
    }
}

struct Finder<'g> {
    known: &'g Gates,
    found: Gates,
    neighbours: List<Var>,
    /// The place of each variable among the neighbours, if it is one.
    places: VarTable<u8>,
    /// For two places, the rows of their table that binary clauses rule out, if that has been looked up.
    exclusions: List<Option<[bool; 4]>>,
    rules: List<Rule>,
    /// Scratch space for the rules within one support.
    inside: List<Rule>,
    supports: List<Support>,
    ticks: u64,
}

/// The gates among the clauses that are not used yet.
pub fn find_gates(
    known: &Gates,
    clauses: &ClauseSet<Lit>,
    is_used: &mut [bool],
    ticks: &mut u64,
    budget: &mut Budget,
) -> Gates {
    let count = known.variables();
    let is_left = |index: usize| !is_used[index] && (3..=TABLE_INPUTS + 1).contains(&clauses[index].len());
    let left: List<u32> =
        (0..clauses.len()).filter(|&index| is_left(index)).map(|index| index as u32).collect();
    let clauses_of: ClauseSet<u32> = ClauseSet::grouped(count, |add| {
        left.iter().for_each(|&index| {
            clauses[index as usize].iter().for_each(|lit| add(lit.var().0 as usize, index))
        });
    });
    // A variable that much reads comes late, when its readers have taken their clauses away.
    let mut order: List<Var> = variables(count).filter(|var| clauses_of[var.0 as usize].len() > 1).collect();
    order.sort_long_by_key(|var| (clauses_of[var.0 as usize].len(), *var));
    let mut finder = Finder {
        known,
        found: Gates::default(),
        neighbours: List::new(),
        places: VarTable::filled(count, 0),
        exclusions: List::new(),
        rules: List::new(),
        inside: List::new(),
        supports: List::new(),
        ticks: *ticks + 2 * clauses_of.items().len() as u64,
    };
    let (mut next, mut has_failed) = (0, VarTable::filled(count, false));
    let mut seen_with = VarTable::filled(count, MAX_CLAUSES + 1);
    let (mut paid_until, mut skipped) = (finder.ticks + MOST_TICKS_SAVED, 0);
    while let Some(&output) = order.get(next) {
        next += 1;
        if budget.is_spent_at(finder.ticks) {
            break;
        }
        let own = clauses_of[output.0 as usize].iter().filter(|&&index| !is_used[index as usize]);
        let (before, own_count) = (finder.found.len(), own.count());
        finder.ticks += clauses_of[output.0 as usize].len() as u64 / 8;
        if (2..seen_with[output]).contains(&own_count) {
            seen_with[output] = own_count;
            // Halves of two multiplexers can define the input that they share. So a clause that a gate has taken may
            // still complete one.
            let all = &clauses_of[output.0 as usize];
            let mut define = |takes_all: bool| {
                let wanted = all.iter().filter(|&&index| takes_all || !is_used[index as usize]);
                finder.read_rules(output, wanted.map(|&index| (index, &clauses[index as usize])), is_used);
                finder.define(output, is_used)
            };
            let can_take_all = all.len() <= MAX_CLAUSES;
            let is_exact = match own_count <= FEW_CLAUSES {
                true => define(can_take_all),
                false => define(false) || (can_take_all && all.len() > own_count && define(true)),
            };
            has_failed[output] = !is_exact && own_count > FEW_CLAUSES;
        } else {
            has_failed[output] = own_count > FEW_CLAUSES;
        }
        // A variable whose own clauses were lost among those of its readers gets another look without these.
        for gate in (before..finder.found.len()).map(|index| finder.found.get(index)) {
            order.extend(
                gate.inputs
                    .iter()
                    .map(|input| input.var())
                    .filter(|&var| std::mem::take(&mut has_failed[var])),
            );
        }
        if finder.found.len() > before {
            // The variables that were just skipped are likely to be gates too.
            next -= if skipped > 0 { skipped + 1 } else { 0 };
            paid_until = (paid_until.max(finder.ticks) + TICKS_PER_GATE).min(finder.ticks + MOST_TICKS_SAVED);
            skipped = 0;
        } else if finder.ticks > paid_until {
            skipped = SAMPLING_STEP - 1;
            next += skipped;
        }
    }
    *ticks = finder.ticks;
    finder.found
}

impl Finder<'_> {
    fn read_rules<'c>(
        &mut self,
        output: Var,
        clauses: impl Iterator<Item = (u32, &'c [Lit])>,
        is_used: &[bool],
    ) {
        self.neighbours.clear();
        self.exclusions.clear();
        self.rules.clear();
        for (index, lits) in clauses {
            self.ticks += 1;
            let mut rule = Rule {
                support: 0,
                values: 0,
                output: lits.contains(&output.positive()),
                clause: Some(index),
                is_spare: !is_used[index as usize],
            };
            let fits = lits.iter().filter(|lit| lit.var() != output).all(|lit| {
                let Some(place) = self.place_of(lit.var()) else { return false };
                rule.support |= 1 << place;
                rule.values |= u64::from(lit.is_negative()) << place;
                true
            });
            self.rules.extend(fits.then_some(rule));
        }
        // An input of a gate is in a longer clause too, so other binary clauses do not matter.
        for (place, neighbour) in self.neighbours.iter().enumerate() {
            for (value, forced) in [(false, false), (false, true), (true, false), (true, true)] {
                if self.known.implies(output.with_value(!forced), neighbour.with_value(!value)) {
                    let (support, values) = (1 << place, u64::from(value) << place);
                    self.rules.push(Rule { support, values, output: forced, clause: None, is_spare: false });
                }
            }
        }
    }

    /// `None` if there are too many neighbours.
    fn place_of(&mut self, var: Var) -> Option<u8> {
        if self.neighbours.get(usize::from(self.places[var])) != Some(&var) {
            (self.neighbours.len() < Support::BITS as usize).then_some(())?;
            self.places[var] = self.neighbours.len() as u8;
            self.neighbours.push(var);
        }
        Some(self.places[var])
    }

    /// Adds the exact gates of `output`, or else one whose clauses also constrain its inputs. Tells whether it is exact.
    fn define(&mut self, output: Var, is_used: &mut [bool]) -> bool {
        let (mut has_gate, mut is_exact) = (false, false);
        while let Some(coverage) = self.search().filter(|coverage| coverage.is_exact() || !has_gate) {
            self.add_gate(output, coverage);
            (has_gate, is_exact) = (true, is_exact || coverage.is_exact());
            let inputs = coverage.support.count_ones() as usize;
            let has_one_reading =
                coverage.is_exact() && !(0..inputs).any(|at| is_linear_in(coverage.forced[1], at));
            for rule in self.rules.iter_mut().filter(|rule| rule.support & !coverage.support == 0) {
                rule.is_spare = false;
                rule.clause
                    .filter(|_| has_one_reading)
                    .into_iter()
                    .for_each(|index| is_used[index as usize] = true);
            }
        }
        is_exact
    }

    /// Tries the smallest supports first.
    fn search(&mut self) -> Option<Coverage> {
        let seeds = self
            .rules
            .iter()
            .filter(|rule| rule.is_spare && self.rules.iter().any(|other| rule.clashes_with(other)));
        self.supports.clear();
        self.supports.extend(seeds.map(|rule| rule.support));
        self.supports.make_set();
        self.ticks += 1 + (self.rules.len() * self.rules.len()) as u64 / 32;
        let has_wide_rules = self.supports.iter().any(|support| support.count_ones() > 3);
        let unions = if has_wide_rules { MAX_UNIONS_AMONG_WIDE_RULES } else { MAX_UNIONS };
        let (most, mut inexact) = (self.supports.len() + unions, None);
        for size in 2..=TABLE_INPUTS as u32 {
            for index in 0..self.supports.len() {
                if self.supports[index].count_ones() != size {
                    continue;
                }
                let coverage = self.cover(self.supports[index]);
                if coverage.is_exact() {
                    return Some(coverage);
                } else if coverage.free_rows() == 0 {
                    inexact = inexact.or(Some(coverage));
                } else {
                    self.widen(coverage, most);
                }
            }
        }
        inexact
    }

    fn cover(&mut self, support: Support) -> Coverage {
        let mut coverage = Coverage { support, forced: [0; 2], impossible: 0 };
        for rule in self.rules.iter().filter(|rule| rule.support & !support == 0) {
            coverage.forced[usize::from(rule.output)] |= cube_of(rule, support).rows();
        }
        self.ticks += 2 + self.rules.len() as u64 / 8;
        // A binary clause may have subsumed one of the gate's, which leaves a quarter of the rows free at most.
        if (1..=Table::BITS / 4).contains(&coverage.free_rows().count_ones()) {
            for (count, (second, column)) in places(support).zip(COLUMNS).enumerate() {
                for (first, other) in places(support).zip(COLUMNS).take(count) {
                    let rows = [!other & !column, other & !column, !other & column, other & column];
                    for (rows, is_excluded) in rows.into_iter().zip(self.exclusions_between(first, second)) {
                        coverage.impossible |= if is_excluded { rows } else { 0 };
                    }
                }
            }
            self.ticks += 4;
        }
        coverage
    }

    fn exclusions_between(&mut self, first: usize, second: usize) -> [bool; 4] {
        let (count, [a, b]) = (self.neighbours.len(), [first, second].map(|place| self.neighbours[place]));
        self.exclusions.resize(count * count, None);
        *self.exclusions[first * count + second].get_or_insert_with(|| {
            self.ticks += 1;
            [0, 1, 2, 3]
                .map(|row| self.known.implies(a.with_value(row & 1 != 0), !b.with_value(row & 2 != 0)))
        })
    }

    /// Queues the unions with each rule that could cover the first free row.
    fn widen(&mut self, coverage: Coverage, most: usize) {
        let (support, row) = (coverage.support, coverage.free_rows().trailing_zeros());
        let values = places(support)
            .enumerate()
            .fold(0, |values, (at, place)| values | u64::from(row >> at & 1) << place);
        let Self { rules, inside, supports, .. } = self;
        inside.clear();
        inside.extend(
            rules.iter().copied().filter(|rule| support.count_ones() > 2 && rule.support & !support == 0),
        );
        self.ticks += rules.len() as u64 / 8;
        for rule in rules.iter() {
            let (shared, union) = (rule.support & support, rule.support | support);
            if shared != 0
                && (rule.values ^ values) & shared == 0
                && union.count_ones() as usize <= TABLE_INPUTS
                && supports.len() < most
                // Two clauses of different gates often share two variables by chance, and seldom clash with the rest.
                && inside.iter().all(|other| other.output == rule.output || rule.clashes_with(other))
            {
                self.ticks += supports.len() as u64 / 64;
                supports.extend((!supports.contains(&union)).then_some(union));
            }
        }
    }

    fn add_gate(&mut self, output: Var, Coverage { support, forced, impossible }: Coverage) {
        let inputs: List<Lit> = places(support).map(|place| self.neighbours[place].positive()).collect();
        let inside = self.rules.iter().filter(|rule| rule.support & !support == 0);
        let mut cover: List<Cube> = inside.map(|rule| cube_of(rule, support)).collect();
        // Rows that cannot occur may have any value, and an XOR should look like one.
        let (xor, possible) = (Function::xor(inputs.len()), !impossible & !(forced[0] & forced[1]));
        let is_xor = |table: &Table| xor == Function::Table(*table);
        let Function::Table(odd) = xor else { return };
        let table =
            [odd, !odd].into_iter().find(|table| (table ^ forced[1]) & possible == 0).unwrap_or(forced[1]);
        let is_negated = is_xor(&!table);
        cover.iter_mut().for_each(|cube| cube.output ^= is_negated);
        let function = Function::Table(if is_negated { !table } else { table });
        self.found.push(Gate {
            output: output.with_value(!is_negated),
            function,
            inputs: &inputs,
            cover: &cover,
        });
    }
}

fn places(mut support: Support) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let place = (support != 0).then(|| support.trailing_zeros() as usize);
        support &= support.wrapping_sub(1);
        place
    })
}

fn cube_of(rule: &Rule, support: Support) -> Cube {
    places(support).enumerate().fold(Cube { output: rule.output, ..Cube::default() }, |cube, (at, place)| {
        Cube {
            present: cube.present | ((rule.support >> place & 1) as u8) << at,
            values: cube.values | ((rule.values >> place & 1) as u8) << at,
            ..cube
        }
    })
}
