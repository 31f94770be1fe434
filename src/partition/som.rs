//! Cuts by self-organising maps (Yun and Wang, PeerJ Computer Science, 2025).
//!
//! Clauses are clustered with their supersets, then by one map after another until few clusters are left.
//! Simulated annealing deals those out to the two sides.

use super::Hypergraph;
use super::coarsen::Clustering;
use super::hypergraph::Groups;
use super::refine::Bisection;
use crate::support::List;

const FEW_CLUSTERS: usize = 100;
const EPOCHS: usize = 4;
/// Large inputs train on a sample, and share rows of weights between variables.
const MAX_TRAINING_STEPS: usize = 60_000;
const MAX_WEIGHTS: usize = 1 << 24;
const ANNEALING_STEPS: usize = 20_000;

/// A bisection, and where each clause ended up on the last map.
pub struct MappedCut {
    pub is_left: List<bool>,
    pub neuron_of: List<u32>,
    pub map_side: usize,
}

/// `None` if the clauses do not come apart, or if `is_cancelled` says so on the way.
pub fn bisect(
    graph: &Hypergraph,
    least_weight: f64,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<MappedCut> {
    let mut rng = fastrand::Rng::with_seed(graph.nodes() as u64);
    let Clustering { mut cluster_of, clusters } = cluster_subsets(graph);
    let mut coarse = graph.contract(&cluster_of, clusters);
    let (map_side, neurons) = loop {
        let mut map = NeuronMap::new(&coarse);
        map.train(&coarse, &mut rng, is_cancelled)?;
        let place = |(index, nets)| (index % 1024 != 0 || !is_cancelled()).then(|| map.winner(nets) as u32);
        let winners: List<u32> = coarse.nets.iter().enumerate().map(place).collect::<Option<_>>()?;
        let clustering = Clustering::from_labels(winners.clone(), map.side * map.side);
        cluster_of.iter_mut().for_each(|cluster| *cluster = clustering.cluster_of[*cluster as usize]);
        coarse = coarse.contract(&clustering.cluster_of, clustering.clusters);
        if clustering.clusters < FEW_CLUSTERS {
            let mut neurons = List::filled(clustering.clusters, 0);
            winners
                .iter()
                .zip(&clustering.cluster_of)
                .for_each(|(&neuron, &cluster)| neurons[cluster as usize] = neuron);
            break (map.side, neurons);
        }
    };
    let below_diagonal =
        neurons.iter().map(|&neuron| neuron as usize / map_side > neuron as usize % map_side).collect();
    let is_left = anneal(Bisection::new(&coarse, below_diagonal, least_weight), &mut rng, is_cancelled)?;
    let of_clauses = cluster_of.iter().map(|&cluster| cluster as usize);
    Some(MappedCut {
        is_left: of_clauses.clone().map(|at| is_left[at]).collect(),
        neuron_of: of_clauses.map(|at| neurons[at]).collect(),
        map_side,
    })
}

/// Joins each clause to one that has all its variables.
fn cluster_subsets(graph: &Hypergraph) -> Clustering {
    const MAX_LOOKED_AT: usize = 64;
    let mut groups = Groups::singletons(graph);
    let mut last_in = List::filled(graph.pins.len(), usize::MAX);
    for (clause, vars) in graph.nets.iter().enumerate() {
        vars.iter().for_each(|&var| last_in[var as usize] = clause);
        let is_superset = |&&other: &&u32| {
            let others = &graph.nets[other as usize];
            let is_larger = (others.len(), clause) > (vars.len(), other as usize);
            is_larger && others.iter().filter(|&&var| last_in[var as usize] == clause).count() == vars.len()
        };
        let rarest =
            vars.iter().map(|&var| &graph.pins[var as usize]).min_by_key(|pins| pins.len()).unwrap_or(&[]);
        if let Some(&superset) = rarest.iter().take(MAX_LOOKED_AT).find(is_superset) {
            groups.join_all(&[clause as u32, superset]);
        }
    }
    Clustering::from_labels((0..graph.nodes() as u32).map(|node| groups.root(node)).collect(), graph.nodes())
}

/// A square of neurons whose opposite edges are joined. A sample is the set of its variables, so a step only
/// touches their rows: the decay of all other weights is kept in one factor for each neuron.
struct NeuronMap {
    side: usize,
    rows: usize,
    weights: List<f32>,
    scales: List<f32>,
    squared_norms: List<f32>,
    /// The products of the last sample with each neuron's unscaled weights.
    products: List<f32>,
}

impl NeuronMap {
    fn new(samples: &Hypergraph) -> Self {
        let side = ((5.0 * (samples.nodes() as f64).sqrt()).sqrt().round() as usize).max(2);
        let neurons = side * side;
        let rows = samples.pins.len().clamp(1, MAX_WEIGHTS / neurons);
        let [scales, squared_norms, products] = [1.0, 0.0, 0.0].map(|value| List::filled(neurons, value));
        Self { side, rows, weights: List::filled(rows * neurons, 0.0), scales, squared_norms, products }
    }

    fn row_of(&self, var: u32) -> usize {
        var as usize % self.rows * self.scales.len()
    }

    /// The neuron at the least angle to the sample. By distance, those that have learned least would win all.
    fn winner(&mut self, sample: &[u32]) -> usize {
        self.products.fill(0.0);
        for &var in sample {
            let row = &self.weights[self.row_of(var)..];
            self.products.iter_mut().zip(row).for_each(|(product, weight)| *product += weight);
        }
        let mut best = (0.0, sample.first().map_or(0, |&var| var as usize * 7919 % self.scales.len()));
        for (neuron, ((product, scale), squared_norm)) in
            self.products.iter().zip(&self.scales).zip(&self.squared_norms).enumerate()
        {
            let squared_product = (product * scale).powi(2);
            if squared_product > best.0 * squared_norm {
                best = (squared_product / squared_norm, neuron);
            }
        }
        best.1
    }

    fn train(
        &mut self,
        samples: &Hypergraph,
        rng: &mut fastrand::Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<()> {
        let steps = (EPOCHS * samples.nodes()).clamp(2000, MAX_TRAINING_STEPS);
        for step in 0..steps {
            if step % 256 == 0 && is_cancelled() {
                return None;
            }
            let sample = &samples.nets[rng.usize(..samples.nodes())];
            let winner = self.winner(sample);
            let remaining = 1.0 - step as f32 / steps as f32;
            let radius = 1.0 + remaining * (self.side as f32 / 4.0).min(3.0);
            let reach = (radius as usize).min((self.side - 1) / 2);
            for (down, across) in
                (0..=2 * reach).flat_map(|down| (0..=2 * reach).map(move |across| (down, across)))
            {
                let distance = libm::hypotf(down.abs_diff(reach) as f32, across.abs_diff(reach) as f32);
                let [row, column] = [(winner / self.side, down), (winner % self.side, across)]
                    .map(|(at, by)| (at + self.side + by - reach) % self.side);
                // The neighbourhood is a triangle: full at the winner, and nothing from the radius on.
                if distance < radius {
                    self.pull(
                        row * self.side + column,
                        sample,
                        (0.01 + 0.05 * remaining) * (1.0 - distance / radius),
                    );
                }
            }
        }
        Some(())
    }

    /// Moves a neuron towards the last sample.
    fn pull(&mut self, neuron: usize, sample: &[u32], rate: f32) {
        let (kept, product) = (1.0 - rate, self.products[neuron] * self.scales[neuron]);
        self.squared_norms[neuron] = kept * kept * self.squared_norms[neuron]
            + 2.0 * kept * rate * product
            + rate * rate * sample.len() as f32;
        self.scales[neuron] *= kept;
        for &var in sample {
            let at = self.row_of(var) + neuron;
            self.weights[at] += rate / self.scales[neuron];
        }
        if self.scales[neuron] < 1e-12 {
            let (scale, neurons) = (std::mem::replace(&mut self.scales[neuron], 1.0), self.scales.len());
            self.weights.iter_mut().skip(neuron).step_by(neurons).for_each(|weight| *weight *= scale);
        }
    }
}

/// The best sides met while moving random clusters across. `None` if no two sides are heavy enough.
fn anneal(
    mut bisection: Bisection,
    rng: &mut fastrand::Rng,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<List<bool>> {
    let mut best = (bisection.cost(), bisection.is_left.clone());
    for step in 0..ANNEALING_STEPS {
        if step % 64 == 0 && is_cancelled() {
            return None;
        }
        // The temperature is the relative rise in cost that is often accepted.
        let temperature = 0.2 * libm::pow(0.005, step as f64 / ANNEALING_STEPS as f64);
        let (before, cluster) = (bisection.cost(), rng.u32(..bisection.is_left.len() as u32));
        bisection.flip(cluster);
        if before.is_finite() && libm::log(bisection.cost() / before) > -temperature * libm::log(rng.f64()) {
            bisection.flip(cluster);
        } else if bisection.cost() < best.0 {
            best = (bisection.cost(), bisection.is_left.clone());
        }
    }
    best.0.is_finite().then_some(best.1)
}
