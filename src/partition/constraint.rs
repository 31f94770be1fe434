//! Partitions of the search space: cubes, equal/opposite pairs and parities, nested freely.

use super::{Selectors, Splitter, choose_split};
use crate::engine::{Engine, Outcome, Work};
use crate::formula::Ext;
use crate::options::Options;
use crate::support::{List, PublicList};

/// Says that an odd number of some literals is true. With one that is a literal, and with two a pair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub struct Constraint(PublicList<i32>);

impl Constraint {
    /// `lit` is true.
    pub fn literal(lit: i32) -> Self {
        Self(List::from([lit]).into_public())
    }

    /// `a` and `b` have the same value. They are opposite if one is negated.
    pub fn equal(a: i32, b: i32) -> Self {
        Self(List::from([a, b.wrapping_neg()]).into_public())
    }

    /// An odd number of `lits` is true. Negating one of them makes it an even number.
    pub fn odd(lits: &[i32]) -> Self {
        Self(List::from(lits).into_public())
    }

    /// The literals of which an odd number is true.
    pub fn literals(&self) -> &[i32] {
        &self.0
    }

    /// The split that [`choose_split`] means by the caller's variables that it gives.
    pub(crate) fn on_variables(vars: &[Ext]) -> Self {
        Self(vars.iter().map(|&var| var as i32).collect())
    }
}

/// Parts of the search space, each given by constraints that all hold in it.
///
/// ```
/// use cleave::{Constraint, Partition};
///
/// // Of three variables, two are always equal. But all three may be.
/// let pigeons = Partition::new([(1, 2), (2, 3), (3, 1)].map(|(a, b)| vec![Constraint::equal(a, b)]));
/// assert!(pigeons.is_complete() && !pigeons.is_independent());
///
/// let nested = Partition::on(Constraint::equal(1, 2)).nest(0, &Partition::on(Constraint::odd(&[2, 3, 4])));
/// assert!(nested.parts().len() == 3 && nested.is_complete() && nested.is_independent());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    parts: PublicList<PublicList<Constraint>>,
}

/// A [`Partition`] in terms that any solver takes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cubes {
    /// Clauses that define a new variable for each pair and parity.
    pub definitions: PublicList<PublicList<i32>>,
    /// The literals that hold in each part.
    pub cubes: PublicList<PublicList<i32>>,
}

impl Partition {
    /// Any parts. They need not cover everything, and may overlap.
    pub fn new(parts: impl IntoIterator<Item = PublicList<Constraint>>) -> Self {
        Self { parts: List::from_iter(parts).into_public() }
    }

    /// Two parts: where `constraint` holds, and where it does not.
    pub fn on(constraint: Constraint) -> Self {
        let negation =
            constraint.0.split_first().map(|(first, rest)| Constraint(joined(&[first.wrapping_neg()], rest)));
        Self::new([List::from([constraint]).into_public(), negation.into_iter().collect()])
    }

    /// Replaces the part at `index` by its intersections with the parts of `inner`.
    ///
    /// # Panics
    /// If there is no such part.
    #[must_use]
    pub fn nest(mut self, index: usize, inner: &Self) -> Self {
        let outer = self.parts[index].clone();
        self.parts.splice(index..=index, inner.parts.iter().map(|part| joined(&outer, part)));
        self
    }

    /// The two parts into which `constraint` splits `part`.
    pub(crate) fn halves(part: &[Constraint], constraint: Constraint) -> PublicList<PublicList<Constraint>> {
        Self::new([List::from(part).into_public()]).nest(0, &Self::on(constraint)).parts
    }

    /// The constraints of each part.
    pub fn parts(&self) -> &[PublicList<Constraint>] {
        &self.parts
    }

    pub(crate) fn literals(&self) -> impl Iterator<Item = i32> {
        self.parts.iter().flatten().flat_map(Constraint::literals).copied()
    }

    /// Whether every assignment lies in some part.
    pub fn is_complete(&self) -> bool {
        let (mut engine, selectors) = self.defined();
        !is_satisfiable(&mut engine, &selectors.iter().map(|selector| -selector).collect::<List<_>>())
    }

    /// Whether no assignment lies in two parts.
    pub fn is_independent(&self) -> bool {
        let (mut engine, selectors) = self.defined();
        // Each part against the union of those before it.
        let mut outside_all = None;
        selectors.iter().all(|&selector| {
            let overlaps =
                outside_all.is_some_and(|outside: Ext| is_satisfiable(&mut engine, &[selector, -outside]));
            let mut definitions = Selectors::default();
            let lits: List<Ext> = outside_all.into_iter().chain([-selector]).collect();
            outside_all = Some(definitions.all_of(&lits, &mut || engine.invent()));
            definitions.clauses.iter().for_each(|clause| engine.add_clause(clause));
            !overlaps
        })
    }

    /// The same partition over new variables after `last_variable`. `None` if the variables run out.
    pub fn to_cubes(&self, last_variable: i32) -> Option<Cubes> {
        let (mut definitions, mut last) = (Selectors::default(), Ext::from(last_variable));
        let mut invent = || {
            last += 1;
            last
        };
        let narrow = |lits: &[Ext]| {
            lits.iter().map(|&lit| i32::try_from(lit).ok()).collect::<Option<PublicList<i32>>>()
        };
        let cubes = self
            .parts
            .iter()
            .map(|part| narrow(&definitions.cube_of(part, &mut invent)))
            .collect::<Option<_>>()?;
        Some(Cubes { definitions: definitions.clauses.iter().map(narrow).collect::<Option<_>>()?, cubes })
    }

    /// Splits every part `depth` times over, except those that have nothing left to split.
    pub(crate) fn grown(engine: &mut Engine, splitter: Splitter, depth: u32) -> Self {
        let mut split = |part: PublicList<Constraint>| {
            // In a copy, pairs are really merged, so that the next choice sees what they did to the clauses.
            let (mut copy, mut definitions) = (engine.clone(), Selectors::default());
            let cube = definitions.cube_of(&part, &mut || copy.invent());
            definitions.clauses.iter().chain(cube.chunks(1)).for_each(|clause| copy.add_clause(clause));
            copy.start(&[], None);
            copy.substitute();
            match choose_split(&mut copy, splitter) {
                Some(vars) => Self::halves(&part, Constraint::on_variables(&vars)),
                None => List::from([part]).into_public(),
            }
        };
        Self::new((0..depth).fold(List::from([PublicList::new()]).into_public(), |parts, _| {
            parts.into_iter().flat_map(&mut split).collect()
        }))
    }

    /// An engine that has, for each part, a literal that is true just in that part.
    fn defined(&self) -> (Engine, List<Ext>) {
        let (mut engine, mut definitions) = (Engine::new(Options::default()), Selectors::default());
        let selectors = definitions.parts_of(self, &mut || engine.invent());
        definitions.clauses.iter().for_each(|clause| engine.add_clause(clause));
        (engine, selectors)
    }
}

fn joined<T: Clone>(first: &[T], second: &[T]) -> PublicList<T> {
    first.iter().chain(second).cloned().collect::<List<T>>().into_public()
}

fn is_satisfiable(engine: &mut Engine, assumptions: &[Ext]) -> bool {
    engine.start(assumptions, None);
    engine.search(&mut (), Work::UNLIMITED) == Outcome::Satisfiable
}
