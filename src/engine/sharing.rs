//! What passes between an engine and its host: learned clauses out, implied clauses in, and copies.

use super::{Engine, Host};
use crate::cdcl::Kind;
use crate::formula::{ClauseSet, Ext};
use crate::options::Options;
use crate::proof::Step;
use crate::support::List;

/// Clauses on their way from one engine to another.
#[derive(Clone, Default)]
pub struct Batch {
    pub clauses: ClauseSet<Ext>,
    pub glues: List<u32>,
}

/// A host that never stops the search and listens to nothing.
impl Host for () {
    fn should_stop(&mut self) -> bool {
        false
    }
}

impl Engine {
    /// Passes what was learned and found equal on to the host.
    #[inline]
    pub(super) fn report(&mut self, host: &mut dyn Host) {
        let outbox = &mut self.instance.core.log.outbox;
        if !outbox.glues.is_empty() {
            outbox.clauses.iter().zip(&outbox.glues).for_each(|(clause, &glue)| host.learned(clause, glue));
            outbox.clauses.clear();
            outbox.glues.clear();
        }
        if let Some(found) = &mut self.instance.found_equal {
            found.iter().for_each(|&[a, b]| host.found_equal(a, b));
            found.clear();
        }
    }

    pub(super) fn import(&mut self, host: &mut dyn Host) {
        let mut inbox = std::mem::take(&mut self.inbox);
        host.import(&mut inbox);
        for (clause, &glue) in inbox.clauses.iter().zip(&inbox.glues) {
            self.add_learned(clause, glue);
        }
        inbox.clauses.clear();
        inbox.glues.clear();
        self.inbox = inbox;
    }

    /// Adds a clause that another worker derived, unless one of its variables has left this search.
    pub fn add_learned(&mut self, lits: &[Ext], glue: u32) {
        let inner: Option<List<_>> = lits.iter().map(|&lit| self.instance.find_inner(lit)).collect();
        if let Some(mut clause) = inner {
            self.core_mut().stats.imported += 1;
            self.instance.add_implied(&mut clause, Kind::Learned { glue });
        }
    }
}
