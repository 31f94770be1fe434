//! Learned clauses between one engine and the others.

use crate::formula::{Batch, ClauseSet, Ext};
use crate::proof::{Proof, Step, Tracer};

/// Each clause has a copy in the proof, since its author may delete its own before a reader has made one.
/// Those copies go with the shipment, so a reader must flush its steps before it lets go.
#[derive(Default)]
pub struct Shipment {
    pub batch: Batch,
    /// Clauses that have such a copy too, but that the others have seen already.
    pub withheld: ClauseSet<Ext>,
    pub proof: Option<Proof>,
}

impl From<Batch> for Shipment {
    fn from(batch: Batch) -> Self {
        Self { batch, withheld: ClauseSet::default(), proof: None }
    }
}

impl Drop for Shipment {
    fn drop(&mut self) {
        if let Some(proof) = self.proof.take().filter(|proof| !proof.is_over() && !std::thread::panicking()) {
            let mut tracer = Tracer::new(proof);
            let clauses = self.batch.iter().map(|(clause, _)| clause).chain(self.withheld.iter());
            clauses.filter(|it| it.len() > 1).for_each(|it| tracer.record(Step::Delete, it.iter().copied()));
            tracer.flush();
        }
    }
}
