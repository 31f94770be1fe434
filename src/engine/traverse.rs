//! The formula as it is now, in the caller's literals.

use super::Engine;
use crate::formula::{ClauseSet, Ext, is_invented};
use crate::support::List;

impl Engine {
    /// Visits each clause with its witness. No witness holds a variable of `kept`. This changes the formula.
    pub fn traverse(&mut self, kept: &[Ext], visit: &mut dyn FnMut(&[i32], &[i32])) {
        self.write_natives_out();
        self.start(kept, None);
        if self.statistics().factored > 0 {
            // Variables that factoring added mean nothing to the caller.
            self.undo_variable_addition();
        }
        self.core_mut().backtrack(0);
        self.clean_up(&mut ());
        let (mut clauses, mut witnesses) = (ClauseSet::default(), ClauseSet::default());
        self.instance.traverse(&mut |clause, witness| {
            clauses.push_slice(clause);
            witnesses.push_slice(witness);
        });
        let mut kept: List<Ext> = kept.iter().map(|lit| lit.abs()).collect();
        kept.make_set();
        let has_only_links = self.statistics().factored == 0;
        let instance = &mut self.instance;
        let number = instance.numbering_for_export();
        for (clause, witness) in clauses.iter().zip(witnesses.iter()) {
            let [mut clause, mut witness]: [List<Ext>; 2] = [clause, witness]
                .map(|lits| lits.iter().map(|&lit| instance.directory.external(lit)).collect());
            let mut own_value = |lit: Ext| is_invented(lit).then(|| instance.root_value(lit)).flatten();
            let defines_own = !has_only_links && witness.iter().any(|&lit| is_invented(lit));
            if defines_own || clause.iter().any(|&lit| own_value(lit) == Some(true)) {
                continue;
            }
            clause.retain(|&lit| own_value(lit).is_none());
            witness.retain(|lit| kept.binary_search(&lit.abs()).is_err());
            let [clause, witness]: [List<i32>; 2] =
                [clause, witness].map(|lits| lits.into_iter().map(&number).collect());
            visit(&clause, &witness);
        }
    }
}
