//! The hypergraph of a formula: a node for each clause, and a net for each variable that joins its clauses.

use crate::circuit::UnionFind;
use crate::formula::ClauseSet;
use crate::support::List;

pub struct Hypergraph {
    /// The nodes of each net.
    pub pins: ClauseSet<u32>,
    /// The nets of each node.
    pub nets: ClauseSet<u32>,
    /// Each variable spreads a weight of one over its clauses, so weights count variables.
    /// That tells more about how hard a side is than its number of clauses does.
    pub weights: List<f32>,
}

impl Hypergraph {
    /// `clauses` lists the variables of each clause, numbered from 0 to `variables`.
    pub fn of_clauses(clauses: ClauseSet<u32>, variables: usize) -> Self {
        let pins = transpose(&clauses, variables);
        let weights = clauses
            .iter()
            .map(|vars| vars.iter().map(|&var| 1.0 / pins[var as usize].len() as f32).sum())
            .collect();
        Self { pins, nets: clauses, weights }
    }

    pub fn nodes(&self) -> usize {
        self.weights.len()
    }

    pub fn total_weight(&self) -> f64 {
        self.weights.iter().map(|&weight| f64::from(weight)).sum()
    }

    /// The graph in which each cluster is one node. Nets inside one cluster vanish.
    pub fn contract(&self, cluster_of: &[u32], clusters: usize) -> Self {
        let mut weights = List::filled(clusters, 0.0);
        cluster_of
            .iter()
            .zip(&self.weights)
            .for_each(|(&cluster, weight)| weights[cluster as usize] += weight);
        let mut last_net = List::filled(clusters, usize::MAX);
        let (mut pins, mut distinct) = (ClauseSet::default(), List::new());
        for (net, nodes) in self.pins.iter().enumerate() {
            let clusters = nodes.iter().map(|&node| cluster_of[node as usize]);
            distinct.clear();
            distinct.extend(
                clusters.filter(|&cluster| std::mem::replace(&mut last_net[cluster as usize], net) != net),
            );
            if distinct.len() > 1 {
                pins.push(distinct.iter().copied());
            }
        }
        Self { nets: transpose(&pins, clusters), pins, weights }
    }
}

fn transpose(rows: &ClauseSet<u32>, columns: usize) -> ClauseSet<u32> {
    ClauseSet::grouped(columns, |add| {
        for (row, entries) in rows.iter().enumerate() {
            entries.iter().for_each(|&column| add(column as usize, row as u32));
        }
    })
}

/// Disjoint sets of nodes, with their weights.
pub struct Groups {
    sets: UnionFind,
    weights: List<f32>,
    pub heaviest: f32,
}

impl Groups {
    pub fn singletons(graph: &Hypergraph) -> Self {
        Self { sets: UnionFind::new(graph.nodes()), weights: graph.weights.clone(), heaviest: 0.0 }
    }

    pub fn root(&mut self, node: u32) -> u32 {
        self.sets.root(node)
    }

    pub fn weight(&self, root: u32) -> f32 {
        self.weights[root as usize]
    }

    pub fn join_all(&mut self, nodes: &[u32]) {
        for pair in nodes.windows(2) {
            let [mut heavy, mut light] = [self.root(pair[0]), self.root(pair[1])];
            if self.weight(heavy) < self.weight(light) {
                (heavy, light) = (light, heavy);
            }
            if heavy != light {
                self.sets.join(light, heavy);
                self.weights[heavy as usize] += self.weights[light as usize];
                self.heaviest = self.heaviest.max(self.weight(heavy));
            }
        }
    }
}
