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
use crate::support::{HashMap, List};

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
            let rules = format!("{}rup {};\ndel id @s;\n", writer.dominance(symmetry), Disjunction(&clause));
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
    weights: VarTable<String>,
    /// For each variable, the literals that were merged into it. The input still has them.
    members: HashMap<Ext, Vec<Ext>>,
}

impl<'s> Writer<'s> {
    fn new(breaking: &Breaking, chains: &[Chain], snapshot: &'s Snapshot, engine: &mut Engine) -> Self {
        let mut is_compared = VarTable::filled(snapshot.variables(), false);
        let linked = chains.iter().flat_map(|chain| &chain.links).map(|link| &link.lit);
        breaking.fixed.iter().chain(linked).for_each(|lit| is_compared[lit.var()] = true);
        let order: List<Lit> = breaking.order.iter().copied().filter(|lit| is_compared[lit.var()]).collect();
        let mut weights = VarTable::filled(snapshot.variables(), String::new());
        let powers = std::iter::successors(Some(String::from("1")), |power| Some(doubled(power)));
        order.iter().rev().zip(powers).for_each(|(lit, power)| weights[lit.var()] = power);
        let mut members: HashMap<Ext, Vec<Ext>> = HashMap::default();
        for name in engine.instance.directory.names().collect::<List<_>>() {
            let root = engine.representative(name);
            members.entry(root.abs()).or_default().push(name * root.signum());
        }
        Self { snapshot, order, weights, members }
    }

    fn term(&self, lit: Lit) -> Term {
        Term(self.snapshot.external(lit))
    }

    /// Defines the order and loads it.
    fn order(&self) -> String {
        let names =
            |prefix: char| (0..self.order.len()).map(|at| format!(" {prefix}{at}")).collect::<String>();
        let (mut comparison, mut variables) = (String::new(), String::new());
        for (at, &lit) in self.order.iter().enumerate() {
            let (weight, sign) =
                (&self.weights[lit.var()], if self.snapshot.external(lit) < 0 { "~" } else { "" });
            comparison += &format!("-{weight} {sign}u{at} {weight} {sign}v{at} ");
            variables += &format!(" {}", Term(self.snapshot.external(lit).abs()));
        }
        format!(
            "def_order least\nvars\nleft{};\nright{};\nend;\ndef\n{comparison}>= 0;\nend;\n\
             transitivity\nvars\nfresh_right{};\nend;\nproof\nproofgoal #1\npol -1 -2 + -3 +;\nqed : -1;\nqed;\nend;\n\
             end;\nload_order least{variables};\n",
            names('u'),
            names('v'),
            names('w')
        )
    }

    /// Derives, as `@s`, that an assignment is no larger than its image.
    fn dominance(&self, symmetry: &Symmetry) -> String {
        let mut rule = String::from("@s dom");
        for &lit in self.order.iter().filter(|&&lit| symmetry.image(lit) != lit) {
            let weight = &self.weights[lit.var()];
            rule += &format!(" -{weight} {} {weight} {}", self.term(lit), self.term(symmetry.image(lit)));
        }
        rule += " >= 0 :";
        for &(var, image) in &symmetry.0 {
            for &member in &self.members[&self.snapshot.external(var.positive())] {
                rule += &format!(" {} -> {}", Term(member.abs()), self.term(image.negated_if(member < 0)));
            }
        }
        rule + " : subproof\nproofgoal #1\npol -1 -2 +;\nqed : -1;\nproofgoal #2\npol -1 -4 +;\nqed : -1;\nqed;\n"
    }

    fn chain(&self, chain: &Chain) -> String {
        let mut rules = self.dominance(chain.symmetry);
        for &link in &chain.links {
            rules += &format!("@l rup {};\n", Disjunction(&link.comparison(self.snapshot)));
            let Some(tied) = link.tied_after else { break };
            let mut define = |label: &str, clause: &[Ext]| {
                rules += &format!(
                    "{label}red {} : {} -> {};\n",
                    Disjunction(clause),
                    Term(tied),
                    u8::from(clause[0] > 0)
                );
            };
            define("@t ", &[-tied, self.snapshot.external(link.lit), -self.snapshot.external(link.image)]);
            link.tied_before.into_iter().for_each(|before| define("", &[-tied, before]));
            link.carries(self.snapshot).for_each(|clause| define("", &clause));
            // Under a tie the link's terms cancel, and so do those of the other half of a swap.
            rules += &format!("@r pol @s @t {} * +", self.weights[link.lit.var()]);
            if chain.symmetry.image(link.image) == link.lit && self.order.contains(&link.image) {
                rules += &format!(" @l {} * +", self.weights[link.image.var()]);
            }
            rules += ";\ndel id @s;\n@s pol @r;\ndel id @r;\n";
        }
        rules + "del id @s;\n"
    }
}

fn doubled(decimal: &str) -> String {
    let (mut digits, mut carry) = (Vec::new(), 0);
    for digit in decimal.bytes().rev() {
        let sum = 2 * (digit - b'0') + carry;
        digits.push(sum % 10);
        carry = sum / 10;
    }
    digits.extend((carry > 0).then_some(carry));
    digits.iter().rev().map(|&digit| char::from(b'0' + digit)).collect()
}
