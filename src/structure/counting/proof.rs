//! Derives bounds in VeriPB from what they propagate, and adds them up.

use super::Bound;
use crate::formula::Ext;
use crate::proof::Term;
use crate::structure::Snapshot;
use crate::support::List;

/// Writes the sum of `bounds`, from which the refutation follows by propagation.
pub fn add_up(bounds: &[&Bound], snapshot: &mut Snapshot) {
    let mut derivation = Derivation { rules: String::new(), sum: String::from("pol"), labels: 0 };
    for (index, bound) in bounds.iter().enumerate() {
        derivation.at_most(&snapshot.externals(&bound.lits), bound.most, &mut snapshot.conditions.clone());
        derivation.sum += if index > 0 { " +" } else { "" };
    }
    let rules = derivation.rules + &derivation.sum + ";\n";
    snapshot.flush();
    snapshot.tracer.iter().for_each(|tracer| tracer.proof().append_rules(&rules));
}

struct Derivation {
    rules: String,
    /// In reverse Polish notation.
    sum: String,
    labels: usize,
}

impl Derivation {
    /// Pushes the constraint that at most `most` of `lits` are true, if all of `given` are. The negation of each
    /// given literal has the coefficient `lits.len() - most`.
    fn at_most(&mut self, lits: &[Ext], most: usize, given: &mut List<Ext>) {
        let excess = lits.len() - most;
        if most == 0 {
            self.labels += 1;
            self.rules += &format!("@b{} rup", self.labels);
            self.rules.extend(lits.iter().map(|&lit| format!(" 1 {}", Term(-lit))));
            self.rules.extend(given.iter().map(|&lit| format!(" {excess} {}", Term(-lit))));
            self.rules += &format!(" >= {excess};\n");
            return self.sum += &format!(" @b{}", self.labels);
        }
        // If the first literal is true, the rest has room for one fewer. If not, the bound on the rest will do.
        given.push(lits[0]);
        self.at_most(&lits[1..], most - 1, given);
        given.pop();
        if excess > 1 {
            self.at_most(&lits[1..], most, given);
            self.sum += &format!(" {} * + {excess} d", excess - 1);
        }
    }
}
