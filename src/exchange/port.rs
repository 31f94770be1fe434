//! One engine's port at an exchange, and how it runs a slice there.

use std::sync::Arc;

use super::Shipment;
use super::duplicates::Duplicates;
use super::log::Exchange;
use crate::cdcl::Core;
use crate::engine::{Engine, Host, Outcome};
use crate::formula::Ext;
use crate::support::{List, SpareCore};

#[derive(Default)]
pub struct Port {
    number: usize,
    cursor: u64,
    incoming: List<Arc<Shipment>>,
    outgoing: Shipment,
    duplicates: Duplicates,
    /// Whether anyone else sits at the exchange.
    pub has_company: bool,
}

impl Port {
    pub fn new(number: usize, has_company: bool) -> Self {
        Self { number, has_company, ..Self::default() }
    }

    /// A port for a copy of this port's engine, which has read what that has.
    pub fn beside(&self, number: usize) -> Self {
        Self { cursor: self.cursor, incoming: self.incoming.clone(), ..Self::new(number, true) }
    }

    /// Gets ready for the exchange of another call.
    pub fn leave_exchange(&mut self) {
        self.cursor = 0;
    }

    pub fn hand_in(&mut self, exchange: &mut Exchange<Shipment>) {
        if !self.outgoing.batch.is_empty() {
            exchange.publish(self.number, std::mem::take(&mut self.outgoing));
        }
    }

    /// Hands in the last slice's clauses and picks up the others'. This is all that happens under the lock.
    pub fn visit(&mut self, exchange: &mut Exchange<Shipment>) {
        self.hand_in(exchange);
        exchange.collect(self.number, &mut self.cursor, &mut self.incoming);
    }

    /// Imports what was picked up, and collects what `search` learns.
    pub fn sharing(
        &mut self,
        engine: &mut Engine,
        host: &mut dyn Host,
        search: impl FnOnce(&mut Engine, &mut dyn Host) -> Outcome,
    ) -> Outcome {
        let max_glue = (self.has_company && engine.conditions().is_empty()).then(|| engine.shared_glue());
        engine.log_mut().outbox.max_glue = max_glue;
        for shipment in &self.incoming {
            for (clause, glue) in shipment.batch.iter().filter(|(clause, _)| self.duplicates.admit(clause)) {
                engine.add_learned(clause, glue);
            }
        }
        engine.log_mut().flush();
        self.incoming.clear();
        let outcome = search(engine, &mut Exporter { port: self, host, max_glue });
        engine.log_mut().outbox.max_glue = None;
        if outcome == Outcome::Unsatisfiable {
            engine.log_core();
        }
        engine.log_mut().flush();
        self.outgoing.proof = engine.core().log().proof().cloned();
        outcome
    }
}

/// Picks out the clauses worth sharing, and passes everything on to the host behind it.
struct Exporter<'a> {
    port: &'a mut Port,
    host: &'a mut dyn Host,
    max_glue: Option<u32>,
}

impl Host for Exporter<'_> {
    fn should_stop(&mut self, ticks: u64) -> bool {
        self.host.should_stop(ticks)
    }

    fn learned(&mut self, clause: &[Ext], glue: u32) {
        self.host.learned(clause, glue);
        if self.max_glue < Some(glue) {
            return;
        }
        match self.port.duplicates.admit(clause) {
            true => self.port.outgoing.batch.push(clause.iter().copied(), glue),
            false => self.port.outgoing.withheld.push_slice(clause),
        }
    }

    fn found_equal(&mut self, a: Ext, b: Ext) {
        self.host.found_equal(a, b);
    }

    fn spare_core(&self) -> Option<SpareCore> {
        self.host.spare_core()
    }

    fn progress(&mut self, core: &Core) {
        self.host.progress(core);
    }
}
