//! Derives bounds in VeriPB from what they propagate, and adds them up.

use super::Bound;
use crate::formula::Ext;
use crate::proof::Term;
use crate::structure::Snapshot;
use crate::support::{List, Text};

/// Writes the sum of `bounds`, from which the refutation follows by propagation.
pub fn add_up(bounds: &[&Bound], snapshot: &mut Snapshot) {
    let mut derivation = Derivation::default();
    for (index, bound) in bounds.iter().enumerate() {
        derivation.at_most(&snapshot.externals(&bound.lits), bound.most, &mut snapshot.conditions.clone());
        derivation.sum += if index > 0 { " +" } else { "" };
    }
    let Derivation { mut rules, sum, .. } = derivation;
    writeln!(rules, "pol{sum};");
    snapshot.flush();
    snapshot.tracer.iter().for_each(|tracer| tracer.proof().append_rules(&rules));
}

#[derive(Default)]
struct Derivation {
    rules: Text,
    /// In reverse Polish notation.
    sum: Text,
    labels: usize,
}

impl Derivation {
    /// Pushes the constraint that at most `most` of `lits` are true, if all of `given` are. The negation of each
    /// given literal has the coefficient `lits.len() - most`.
    fn at_most(&mut self, lits: &[Ext], most: usize, given: &mut List<Ext>) {
        let excess = lits.len() - most;
        if most == 0 {
            self.labels += 1;
            write!(self.rules, "@b{} rup", self.labels);
            lits.iter().for_each(|&lit| write!(self.rules, " 1 {}", Term(-lit)));
            given.iter().for_each(|&lit| write!(self.rules, " {excess} {}", Term(-lit)));
            writeln!(self.rules, " >= {excess};");
            return write!(self.sum, " @b{}", self.labels);
        }
        // If the first literal is true, the rest has room for one fewer. If not, the bound on the rest will do.
        given.push(lits[0]);
        self.at_most(&lits[1..], most - 1, given);
        given.pop();
        if excess > 1 {
            self.at_most(&lits[1..], most, given);
            write!(self.sum, " {} * + {excess} d", excess - 1);
        }
    }
}
