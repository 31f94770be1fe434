//! Clusters the nodes of a hypergraph that belong together.

use super::Hypergraph;
use crate::support::List;

/// How many nodes of a net are rated. Rating all would be quadratic in a variable's occurrences.
const SAMPLED_PINS: usize = 6;
/// A node whose closest clusters are full stays alone rather than follow a much weaker tie, which may cross a cut.
const LEAST_RATING_SHARE: f32 = 0.25;

/// Each node's cluster, and the number of clusters.
pub struct Clustering {
    pub cluster_of: List<u32>,
    pub clusters: usize,
}

impl Clustering {
    /// Numbers densely the clusters that `labels`, all below `bound`, name.
    pub fn from_labels(mut labels: List<u32>, bound: usize) -> Self {
        let mut numbers = List::filled(bound, u32::MAX);
        let mut clusters = 0;
        for label in labels.iter_mut() {
            if numbers[*label as usize] == u32::MAX {
                numbers[*label as usize] = clusters;
                clusters += 1;
            }
            *label = numbers[*label as usize];
        }
        Self { cluster_of: labels, clusters: clusters as usize }
    }

    /// The cheap first step: each clause goes with its rarest variable.
    pub fn by_smallest_net(graph: &Hypergraph) -> Self {
        let smallest = |nets: &[u32]| {
            nets.iter().copied().min_by_key(|&net| graph.pins[net as usize].len()).unwrap_or(0)
        };
        Self::from_labels(graph.nets.iter().map(smallest).collect(), graph.pins.len().max(1))
    }

    /// Each node that is still alone joins the cluster that it is most tightly tied to for that cluster's weight.
    pub fn by_ties(graph: &Hypergraph, max_weight: f32, rng: &mut fastrand::Rng) -> Self {
        let mut labels: List<u32> = (0..graph.nodes() as u32).collect();
        let mut weights = graph.weights.clone();
        let mut is_alone = List::filled(graph.nodes(), true);
        let (mut ratings, mut rated) = (List::filled(graph.nodes(), 0.0f32), List::new());
        for node in 0..graph.nodes() {
            if !is_alone[node] {
                continue;
            }
            for pins in graph.nets[node].iter().map(|&net| &graph.pins[net as usize]) {
                let sampled = pins.len().min(SAMPLED_PINS);
                let start = if sampled < pins.len() { rng.usize(..=pins.len() - sampled) } else { 0 };
                for &other in pins[start..start + sampled].iter().filter(|&&other| other as usize != node) {
                    let cluster = labels[other as usize] as usize;
                    if ratings[cluster] == 0.0 {
                        rated.push(cluster);
                    }
                    ratings[cluster] += 1.0 / (pins.len() - 1) as f32;
                }
            }
            let (mut best, mut highest) = ((0.0, node), 0.0f32);
            while let Some(cluster) = rated.pop() {
                let rating = std::mem::take(&mut ratings[cluster]) / weights[cluster].sqrt();
                highest = highest.max(rating);
                if rating > best.0 && weights[cluster] + weights[node] <= max_weight {
                    best = (rating, cluster);
                }
            }
            if best.1 != node && best.0 >= LEAST_RATING_SHARE * highest {
                (labels[node], is_alone[best.1]) = (best.1 as u32, false);
                weights[best.1] += weights[node];
            }
        }
        Self::from_labels(labels, graph.nodes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::ClauseSet;

    #[test]
    fn a_node_beside_a_full_cluster_does_not_follow_a_thin_tie() {
        // Two pairs of clauses share 20 variables each, and one more variable ties the pairs.
        let mut clauses = ClauseSet::default();
        for variables in [0..20, 0..21, 20..41, 21..41] {
            clauses.push(variables);
        }
        let mut graph = Hypergraph::of_clauses(clauses, 41);
        graph.weights = [4.0, 1.0, 1.0, 1.0].into_iter().collect();
        let clustering = Clustering::by_ties(&graph, 4.0, &mut fastrand::Rng::with_seed(0));
        assert_eq!(clustering.cluster_of[..], [0, 1, 2, 2]);
    }
}
