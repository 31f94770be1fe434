//! Breaks symmetries by asking that no image of an assignment be smaller (Crawford et al., KR 1996).

use super::Symmetry;
use crate::engine::Engine;
use crate::formula::{Ext, Lit, VarTable};
use crate::structure::Snapshot;
use crate::support::List;

/// Later positions of a comparison seldom decide it.
const MAX_CHAIN_LEN: usize = 50;

pub struct Breaking {
    /// Assignments are compared on these literals in turn, and false is less than true.
    pub order: List<Lit>,
    ranks: VarTable<Option<u32>>,
    /// Their negations start the order.
    pub fixed: List<Lit>,
    /// For a proof, the symmetries that allow each of them to be fixed.
    pub witnesses: List<List<Symmetry>>,
    /// Whether the fixed literals lead to a conflict.
    pub is_refuted: bool,
    pub generators: List<Symmetry>,
    /// To the base 2, as far as the group is known.
    pub log_group_size: f64,
}

/// The comparison of an assignment with its image under one symmetry.
pub struct Chain<'b> {
    pub symmetry: &'b Symmetry,
    pub links: List<Link>,
}

/// While all earlier links are tied, `lit` implies `image`.
#[derive(Clone, Copy)]
pub struct Link {
    pub lit: Lit,
    pub image: Lit,
    /// The invented variables for "tied before this link" and "tied after it".
    pub tied_before: Option<Ext>,
    pub tied_after: Option<Ext>,
}

impl Breaking {
    pub fn new(variables: usize) -> Self {
        Self {
            order: List::new(),
            ranks: VarTable::filled(variables, None),
            fixed: List::new(),
            witnesses: List::new(),
            is_refuted: false,
            generators: List::new(),
            log_group_size: 0.0,
        }
    }

    /// Does nothing if the variable has its place.
    pub fn append_to_order(&mut self, lit: Lit) {
        self.ranks[lit.var()].get_or_insert_with(|| {
            self.order.push(lit);
            self.order.len() as u32 - 1
        });
    }

    pub fn fix(&mut self, lit: Lit, alternatives: usize, witnesses: List<Symmetry>) {
        self.append_to_order(!lit);
        self.fixed.push(lit);
        self.witnesses.push(witnesses);
        self.log_group_size += libm::log2(alternatives as f64);
    }

    pub fn chains(&self, engine: &mut Engine) -> List<Chain<'_>> {
        self.generators
            .iter()
            .map(|symmetry| Chain { symmetry, links: self.links(symmetry, engine) })
            .collect()
    }

    fn links(&self, symmetry: &Symmetry, engine: &mut Engine) -> List<Link> {
        let mut ranks: List<u32> = symmetry.0.iter().filter_map(|moved| self.ranks[moved.0]).collect();
        ranks.sort_unstable();
        let mut links: List<Link> = List::new();
        for lit in ranks.iter().map(|&rank| self.order[rank as usize]) {
            let image = symmetry.image(lit);
            // The second half of a swap is tied if the first is.
            if links.iter().any(|link| (link.lit, link.image) == (image, lit)) {
                continue;
            }
            let tied_before = links.last_mut().map(|last| *last.tied_after.insert(engine.invent()));
            links.push(Link { lit, image, tied_before, tied_after: None });
            if image == !lit || links.len() == MAX_CHAIN_LEN {
                break;
            }
        }
        links
    }
}

impl Link {
    /// The clause that compares.
    pub fn comparison(self, snapshot: &Snapshot) -> List<Ext> {
        let mut clause: List<Ext> = snapshot.externals(&[!self.lit, self.image]);
        clause.extend(self.tied_before.map(|tied| -tied));
        clause.make_set();
        clause
    }

    /// The clauses that carry a tie on, each with its variable first. Given the comparison, either literal shows one.
    pub fn carries(self, snapshot: &Snapshot) -> impl Iterator<Item = List<Ext>> {
        let clause = move |tied: Ext, lit: Lit| {
            [tied, snapshot.external(lit)].into_iter().chain(self.tied_before.map(|tied| -tied)).collect()
        };
        self.tied_after.into_iter().flat_map(move |tied| [clause(tied, !self.lit), clause(tied, self.image)])
    }
}

impl Chain<'_> {
    pub fn for_each_clause(&self, snapshot: &Snapshot, mut visit: impl FnMut(&[Ext])) {
        for link in &self.links {
            link.carries(snapshot).chain([link.comparison(snapshot)]).for_each(|clause| visit(&clause));
        }
    }
}
