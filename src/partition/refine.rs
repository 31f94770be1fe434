//! Improves a bisection by moving nodes across it (Fiduccia and Mattheyses, DAC 1982).

use super::Hypergraph;
use crate::cdcl::Heap;
use crate::formula::Var;
use crate::support::List;

/// Two sides of a hypergraph, with the counts that make a move cheap.
pub struct Bisection<'g> {
    graph: &'g Hypergraph,
    pub is_left: List<bool>,
    /// For each net, its nodes on the right and on the left.
    pin_counts: List<[u32; 2]>,
    pub cut: usize,
    weights: [f64; 2],
    /// The least weight that a side may have.
    least_weight: f64,
}

impl<'g> Bisection<'g> {
    pub fn new(graph: &'g Hypergraph, is_left: List<bool>, least_weight: f64) -> Self {
        let count = |pins: &[u32]| {
            let left = pins.iter().filter(|&&node| is_left[node as usize]).count() as u32;
            [pins.len() as u32 - left, left]
        };
        let pin_counts: List<[u32; 2]> = graph.pins.iter().map(count).collect();
        let mut weights = [0.0; 2];
        is_left
            .iter()
            .zip(&graph.weights)
            .for_each(|(&left, &weight)| weights[usize::from(left)] += f64::from(weight));
        let cut = pin_counts.iter().filter(|counts| !counts.contains(&0)).count();
        Self { graph, is_left, pin_counts, cut, weights, least_weight }
    }

    /// Grows the left side from `seed`, always by the node that widens the cut least, and keeps the best stage.
    pub fn grown(graph: &'g Hypergraph, seed: usize, least_weight: f64) -> Self {
        let mut bisection = Self::new(graph, List::filled(graph.nodes(), false), least_weight);
        bisection.pass([seed as u32].into_iter(), graph.nodes());
        bisection
    }

    pub fn lighter_weight(&self) -> f64 {
        self.weights[0].min(self.weights[1])
    }

    /// Lower is better: a thin cut counts for more than an even one.
    pub fn cost(&self) -> f64 {
        let lighter = self.lighter_weight();
        if lighter < self.least_weight { f64::INFINITY } else { (self.cut + 1) as f64 / lighter.sqrt() }
    }

    pub fn refine(&mut self) {
        const MAX_PASSES: usize = 4;
        const PATIENCE: usize = 100;
        for _ in 0..MAX_PASSES {
            let cut_nets = (0..self.pin_counts.len()).filter(|&net| !self.pin_counts[net].contains(&0));
            let border: List<u32> = cut_nets.flat_map(|net| &self.graph.pins[net]).copied().collect();
            if !self.pass(border.into_iter(), PATIENCE) {
                break;
            }
        }
    }

    /// Moves each node at most once, best gain first, until `patience` moves bring nothing. Then goes back
    /// to the best stage, and tells whether that is better than the start.
    fn pass(&mut self, first: impl Iterator<Item = u32>, patience: usize) -> bool {
        let graph = self.graph;
        let mut candidates = Heap::default();
        candidates.resize(graph.nodes());
        let mut is_moved = List::filled(graph.nodes(), false);
        first.for_each(|node| self.propose(node, &mut candidates));
        let (mut moves, mut best) = (List::new(), (self.cost(), 0));
        while let Some(Var(node)) = candidates.pop().filter(|_| moves.len() - best.1 < patience) {
            let from = usize::from(self.is_left[node as usize]);
            is_moved[node as usize] = true;
            self.flip(node);
            moves.push(node);
            let mut unseen = List::new();
            for &net in &graph.nets[node as usize] {
                let counts = self.pin_counts[net as usize];
                let (left_behind, arrived) = (counts[from], counts[1 - from]);
                if left_behind > 1 && arrived > 2 {
                    continue;
                }
                for &other in graph.pins[net as usize].iter().filter(|&&other| !is_moved[other as usize]) {
                    let change = match usize::from(self.is_left[other as usize]) == from {
                        true => i32::from(arrived == 1) + i32::from(left_behind == 1),
                        false => -i32::from(arrived == 2) - i32::from(left_behind == 0),
                    };
                    match candidates.contains(Var(other)) {
                        true => {
                            candidates.set_score(Var(other), candidates.score(Var(other)) + f64::from(change))
                        }
                        false => unseen.push(other),
                    }
                }
            }
            unseen.into_iter().for_each(|other| self.propose(other, &mut candidates));
            if self.cost() < best.0 {
                best = (self.cost(), moves.len());
            }
        }
        moves[best.1..].iter().for_each(|&node| self.flip(node));
        best.1 > 0
    }

    fn propose(&self, node: u32, candidates: &mut Heap) {
        if !candidates.contains(Var(node)) {
            let side = usize::from(self.is_left[node as usize]);
            let counts = self.graph.nets[node as usize].iter().map(|&net| self.pin_counts[net as usize]);
            let gain: i32 =
                counts.map(|counts| i32::from(counts[side] == 1) - i32::from(counts[1 - side] == 0)).sum();
            candidates.set_score(Var(node), gain.into());
            candidates.insert(Var(node));
        }
    }

    pub fn flip(&mut self, node: u32) {
        let from = usize::from(self.is_left[node as usize]);
        self.is_left[node as usize] ^= true;
        let weight = f64::from(self.graph.weights[node as usize]);
        self.weights[from] -= weight;
        self.weights[1 - from] += weight;
        for &net in &self.graph.nets[node as usize] {
            let counts = &mut self.pin_counts[net as usize];
            self.cut += usize::from(counts[1 - from] == 0);
            counts[from] -= 1;
            counts[1 - from] += 1;
            self.cut -= usize::from(counts[from] == 0);
        }
    }
}
