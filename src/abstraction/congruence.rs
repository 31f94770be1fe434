//! Congruence closure: gates with the same function of equal inputs have equal outputs
//! (Biere, Fazekas, Fleury and Froleyks, SAT 2024).

use super::matching::Matcher;
use super::shape::{Premises, ShapeTable, derive_equivalence};
use crate::cdcl::{Budget, Core};
use crate::circuit::{Classes, Gate, Gates, root_clauses};
use crate::formula::{ClauseSet, Lit};
use crate::support::List;

/// For gates that are far from any merge, so many ticks for each clause look for a place where twins may start.
const TICKS_PER_CLAUSE_FOR_A_START: u64 = 4;
/// So many of the gates that read a class are looked at again when it grows.
const FEW_READERS: usize = 32;
/// A millisecond or so.
const UNITS_BETWEEN_POLLS: usize = 1 << 12;

/// Adds the equivalences and units that the gates imply, for substitution to use. Gives their number.
pub fn congruence(core: &mut Core, budget: &mut Budget) -> u64 {
    let Ok((clauses, gates)) = budget.read(|budget| {
        let clauses = root_clauses(core);
        let gates = Gates::among(&clauses, core.variables(), &mut core.stats_mut().ticks, budget);
        (clauses, gates.with_equivalences())
    }) else {
        return 0;
    };
    let Ok((mut matcher, mut closure)) = budget.read(|_| {
        (Matcher::new(&clauses, core.variables(), &mut core.stats_mut().ticks), Closure::new(&gates, core))
    }) else {
        return 0;
    };
    let (mut fixed, mut found) = (core.trail().len(), 0);
    let (mut unvisited, mut ticks_for_a_start) =
        (0..gates.len() as u32, TICKS_PER_CLAUSE_FOR_A_START * core.size());
    while !budget.is_spent(core) {
        let equal = if closure.has_queue() {
            let equality = closure.visit_next(&mut core.stats_mut().ticks);
            equality.map(|it| (it.pair, Premises::of_twins(&it.gates, &closure.classes, core)))
        } else {
            // Shapes have done all that they can. So the dearer comparison goes on where they have stopped.
            let (at_frontier, before) = (closure.leave_frontier(), core.stats().ticks);
            let Some(index) = at_frontier.or_else(|| unvisited.next().filter(|_| ticks_for_a_start > 0))
            else {
                break;
            };
            let (gate, classes) = (gates.get(index as usize), &closure.classes);
            // A gate that has merged with one of its own shape needs no second look.
            let is_matched = closure.is_matched[index as usize];
            let equal = (!is_matched)
                .then(|| matcher.find_equal(gate, classes, &mut core.stats_mut().ticks))
                .flatten();
            if at_frontier.is_none() && equal.is_none() {
                ticks_for_a_start = ticks_for_a_start.saturating_sub(core.stats().ticks - before);
            }
            // A gate that equals one of its inputs may still have a twin.
            closure.frontier.extend(equal.is_some().then_some(index));
            equal
        };
        if let Some((pair, premises)) = equal {
            found += 1;
            derive_equivalence(core, pair, premises, &closure.classes);
            closure.join(pair);
            if core.propagate_root_until(&mut || budget.is_interrupted()) {
                let units = &core.trail().lits()[std::mem::replace(&mut fixed, core.trail().len())..];
                // One unit may imply a million others.
                for some in units.chunks(UNITS_BETWEEN_POLLS).take_while(|_| !budget.is_interrupted()) {
                    some.iter().for_each(|&unit| closure.join([Lit::TRUE, unit]));
                }
            }
        }
    }
    core.stats_mut().congruent += found;
    found
}

/// Two roots that are equal, and the gates that show it. Those may be one and the same.
pub struct Equality<'g> {
    pub pair: [Lit; 2],
    pub gates: [Gate<'g>; 2],
}

pub struct Closure<'g> {
    gates: &'g Gates,
    readers: ClauseSet<u32>,
    classes: Classes,
    /// The gates whose inputs have changed, from `next` on.
    queue: List<u32>,
    next: usize,
    is_queued: List<bool>,
    shapes: ShapeTable,
    /// The gates whose inputs have merged. They get a closer look if they find no twin by their shape.
    frontier: List<u32>,
    is_at_frontier: List<bool>,
    /// For each gate, whether another has had its shape since its inputs last changed.
    is_matched: List<bool>,
    /// During a tentative run, the roots that were joined and the literal that each joined.
    joins: Option<List<(Lit, Lit)>>,
}

impl<'g> Closure<'g> {
    pub fn new(gates: &'g Gates, core: &Core) -> Self {
        Self {
            gates,
            readers: gates.readers(core.variables()),
            classes: Classes::new(core.variables()),
            queue: (0..gates.len() as u32).collect(),
            next: 0,
            is_queued: List::filled(gates.len(), true),
            shapes: ShapeTable::with_room(gates.len()),
            frontier: List::new(),
            is_matched: List::filled(gates.len(), false),
            is_at_frontier: List::filled(gates.len(), false),
            joins: None,
        }
    }

    pub fn join(&mut self, [a, b]: [Lit; 2]) {
        let mut roots = [a, b].map(|lit| self.classes.root(lit));
        // Of two classes of one size, the one whose root is read less moves.
        roots.sort_unstable_by_key(|root| !self.readers[root.var().0 as usize].len());
        let (staying, joining) = self.classes.by_weight(roots[0], roots[1]);
        if staying.var() == joining.var() {
            return;
        }
        self.joins.iter_mut().for_each(|joins| joins.push((staying, joining)));
        let Self { readers, classes, queue, is_queued, frontier, is_at_frontier, joins, .. } = self;
        let mut reach = |reader: u32| {
            let is_new = joins.is_none() && !std::mem::replace(&mut is_at_frontier[reader as usize], true);
            frontier.extend(is_new.then_some(reader));
        };
        // The gates of the class that stays keep their shapes, but may now meet the clauses of the other.
        let members = [staying.var()].into_iter().chain(classes.others(staying.var())).take(FEW_READERS);
        members.flat_map(|var| &readers[var.0 as usize]).take(FEW_READERS).for_each(|&reader| reach(reader));
        classes.join(staying, joining, |var| {
            for &reader in &readers[var.0 as usize] {
                queue.extend((!std::mem::replace(&mut is_queued[reader as usize], true)).then_some(reader));
                reach(reader);
            }
        });
    }

    fn leave_frontier(&mut self) -> Option<u32> {
        self.frontier.pop().inspect(|&index| self.is_at_frontier[index as usize] = false)
    }

    fn has_queue(&self) -> bool {
        self.next < self.queue.len()
    }

    /// The next equality that the gates imply. The caller joins it, if it is to have consequences.
    pub fn next_equality(&mut self, ticks: &mut u64) -> Option<Equality<'g>> {
        while self.has_queue() {
            if let Some(equality) = self.visit_next(ticks) {
                return Some(equality);
            }
        }
        None
    }

    fn visit_next(&mut self, ticks: &mut u64) -> Option<Equality<'g>> {
        let (gates, index) = (self.gates, self.queue[self.next]);
        self.next += 1;
        self.is_queued[index as usize] = false;
        let gate = gates.get(index as usize);
        *ticks += 3 + gate.inputs.len() as u64 / 4;
        let twin = self.shapes.find_equal(index, |index| gates.get(index as usize), &self.classes);
        let is_twin = |&other: &u32| gates.get(other as usize).output.var() != gate.output.var();
        if let Some(other) = self.shapes.last_twin.filter(is_twin).filter(|_| self.joins.is_none()) {
            (self.is_matched[index as usize], self.is_matched[other as usize]) = (true, true);
        } else {
            self.is_matched[index as usize] = false;
        }
        twin.map(|(pair, twin)| Equality { pair, gates: [gate, twin] })
    }

    /// Runs `work`, which must leave no equality unasked for, and takes all its joins back.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.queue.clear();
        (self.next, self.joins) = (0, Some(List::new()));
        self.shapes.set_checkpoint();
        let result = work(self);
        self.shapes.return_to_checkpoint();
        for &(staying, joining) in self.joins.take().unwrap_or_default().iter().rev() {
            self.classes.separate(staying, joining);
        }
        result
    }
}
