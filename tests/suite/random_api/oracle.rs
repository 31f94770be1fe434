//! Brute force: the list of all models.

use cleave::{Constraint, Partition};

pub const MAX_VARIABLES: i32 = 12;

/// Knows nothing if there are too many variables.
pub struct Oracle {
    models: Option<Vec<u32>>,
}

fn satisfies(model: u32, clause: &[i32]) -> bool {
    clause.iter().any(|&lit| (model >> (lit.abs() - 1) & 1 == 1) == (lit > 0))
}

impl Oracle {
    pub fn new(variables: i32) -> Self {
        Self { models: (variables <= MAX_VARIABLES).then(|| (0..1 << variables).collect()) }
    }

    pub fn add(&mut self, clause: &[i32]) {
        self.models.iter_mut().for_each(|models| models.retain(|&model| satisfies(model, clause)));
    }

    /// Panics if the formula has a model together with `extra`.
    pub fn assert_refuted(&self, extra: &[Vec<i32>], what: &str) {
        let model =
            self.models.iter().flatten().find(|&&model| extra.iter().all(|clause| satisfies(model, clause)));
        assert_eq!(model, None, "{what}: {extra:?} has a model");
    }

    pub fn assert_properties(&self, partition: &Partition) {
        let holds = |model: u32, it: &Constraint| {
            it.literals().iter().filter(|&&lit| satisfies(model, &[lit])).count() % 2 == 1
        };
        let parts_of = |model: u32| {
            partition.parts().iter().filter(|part| part.iter().all(|it| holds(model, it))).count()
        };
        if self.models.is_some() {
            assert_eq!(partition.is_complete(), (0..1 << MAX_VARIABLES).all(|model| parts_of(model) >= 1));
            assert_eq!(partition.is_independent(), (0..1 << MAX_VARIABLES).all(|model| parts_of(model) <= 1));
        }
    }

    pub fn assert_implied(&self, clause: &[i32], what: &str) {
        self.assert_refuted(&clause.iter().map(|&lit| vec![-lit]).collect::<Vec<_>>(), what);
    }
}
