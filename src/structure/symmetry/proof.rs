//! Justifies symmetry breaking in VeriPB, by dominance (Bogaerts et al., JAIR 2023).
//!
//! The order reads an assignment as a binary number. For each symmetry, one constraint says that this number is no
//! larger than that of the image. The clauses of a chain follow from it, link by link.

use super::breaking::Chain;
use super::{Breaking, Symmetry};
use crate::engine::Engine;
use crate::formula::{Ext, Lit, VarTable};
use crate::proof::{Disjunction, Term};
use crate::structure::Snapshot;
use crate::support::{List, Map, Text};

/// Leaves the fixed literals and the clauses of the chains in the proof. False if that has an order already.
pub fn break_symmetries(
    breaking: &Breaking,
    chains: &[Chain],
    snapshot: &mut Snapshot,
    engine: &mut Engine,
) -> bool {
    snapshot.flush();
    let Some(proof) = snapshot.tracer.as_ref().map(|tracer| tracer.proof()) else { return false };
    let writer = Writer::new(breaking, chains, snapshot, engine);
    if !proof.load_order(writer.order()) {
        return false;
    }
    for (&lit, witnesses) in breaking.fixed.iter().zip(&breaking.witnesses) {
        for symmetry in witnesses {
            let clause = snapshot.externals(&[lit, !symmetry.image(lit)]);
            let mut rules = writer.dominance(symmetry);
            writeln!(rules, "rup {};\ndel id @s;", Disjunction(&clause));
            proof.append_rules(&rules);
        }
        proof.append_rules(&format!("rup {};\n", Disjunction(&[snapshot.external(lit)])));
    }
    chains
        .iter()
        .filter(|chain| !chain.links.is_empty())
        .for_each(|chain| proof.append_rules(&writer.chain(chain)));
    true
}

struct Writer<'s> {
    snapshot: &'s Snapshot,
    /// Only the literals that are compared anywhere, since the weights grow with their number.
    order: List<Lit>,
    /// In decimal. Empty outside the order.
    weights: VarTable<Text>,
    /// For each variable, the literals that were merged into it. The input still has them.
    members: Map<Ext, List<Ext>>,
}

impl<'s> Writer<'s> {
    fn new(breaking: &Breaking, chains: &[Chain], snapshot: &'s Snapshot, engine: &mut Engine) -> Self {
        let mut is_compared = VarTable::filled(snapshot.variables(), false);
        let linked = chains.iter().flat_map(|chain| &chain.links).map(|link| &link.lit);
        breaking.fixed.iter().chain(linked).for_each(|lit| is_compared[lit.var()] = true);
        let order: List<Lit> = breaking.order.iter().copied().filter(|lit| is_compared[lit.var()]).collect();
        let (mut weights, mut power) =
            (VarTable::filled(snapshot.variables(), Text::default()), List::filled(1, 1));
        for lit in order.iter().rev() {
            power.iter().rev().for_each(|digit| write!(weights[lit.var()], "{digit}"));
            double(&mut power);
        }
        let mut members: Map<Ext, List<Ext>> = Map::default();
        for name in engine.known_variables() {
            let root = engine.representative(name);
            members.entry(root.abs()).or_default().push(name * root.signum());
        }
        Self { snapshot, order, weights, members }
    }

    fn term(&self, lit: Lit) -> Term {
        Term(self.snapshot.external(lit))
    }

    /// Defines the order and loads it.
    fn order(&self) -> Text {
        let names = |prefix: char| {
            let mut names = Text::default();
            (0..self.order.len()).for_each(|at| write!(names, " {prefix}{at}"));
            names
        };
        let mut rules = Text::default();
        writeln!(rules, "def_order least\nvars\nleft{};\nright{};\nend;\ndef", names('u'), names('v'));
        for (at, &lit) in self.order.iter().enumerate() {
            let (weight, sign) =
                (&self.weights[lit.var()], if self.snapshot.external(lit) < 0 { "~" } else { "" });
            write!(rules, "-{weight} {sign}u{at} {weight} {sign}v{at} ");
        }
        writeln!(rules, ">= 0;\nend;\ntransitivity\nvars\nfresh_right{};\nend;", names('w'));
        rules += "proof\nproofgoal #1\npol -1 -2 + -3 +;\nqed : -1;\nqed;\nend;\nend;\nload_order least";
        self.order.iter().for_each(|&lit| write!(rules, " {}", Term(self.snapshot.external(lit).abs())));
        rules += ";\n";
        rules
    }

    /// Derives, as `@s`, that an assignment is no larger than its image.
    fn dominance(&self, symmetry: &Symmetry) -> Text {
        let mut rule = Text::default();
        rule += "@s dom";
        for &lit in self.order.iter().filter(|&&lit| symmetry.image(lit) != lit) {
            let weight = &self.weights[lit.var()];
            write!(rule, " -{weight} {} {weight} {}", self.term(lit), self.term(symmetry.image(lit)));
        }
        rule += " >= 0 :";
        for &(var, image) in &symmetry.0 {
            for &member in &self.members[&self.snapshot.external(var.positive())] {
                write!(rule, " {} -> {}", Term(member.abs()), self.term(image.negated_if(member < 0)));
            }
        }
        rule += " : subproof\nproofgoal #1\npol -1 -2 +;\nqed : -1;\nproofgoal #2\npol -1 -4 +;\nqed : -1;\nqed;\n";
        rule
    }

    fn chain(&self, chain: &Chain) -> Text {
        let mut rules = self.dominance(chain.symmetry);
        for &link in &chain.links {
            writeln!(rules, "@l rup {};", Disjunction(&link.comparison(self.snapshot)));
            let Some(tied) = link.tied_after else { break };
            let mut define = |label: &str, clause: &[Ext]| {
                writeln!(
                    rules,
                    "{label}red {} : {} -> {};",
                    Disjunction(clause),
                    Term(tied),
                    u8::from(clause[0] > 0)
                );
            };
            define("@t ", &[-tied, self.snapshot.external(link.lit), -self.snapshot.external(link.image)]);
            link.tied_before.into_iter().for_each(|before| define("", &[-tied, before]));
            link.carries(self.snapshot).for_each(|clause| define("", &clause));
            // Under a tie the link's terms cancel, and so do those of the other half of a swap.
            write!(rules, "@r pol @s @t {} * +", self.weights[link.lit.var()]);
            if chain.symmetry.image(link.image) == link.lit && self.order.contains(&link.image) {
                write!(rules, " @l {} * +", self.weights[link.image.var()]);
            }
            rules += ";\ndel id @s;\n@s pol @r;\ndel id @r;\n";
        }
        rules += "del id @s;\n";
        rules
    }
}

/// Doubles a number that is given by its decimal digits, the lowest first.
fn double(digits: &mut List<u8>) {
    let mut carry = 0;
    for digit in digits.iter_mut() {
        let sum = 2 * *digit + carry;
        (*digit, carry) = (sum % 10, sum / 10);
    }
    digits.extend((carry > 0).then_some(carry));
}
