//! Finds a few variables whose removal parts the clauses in two.

use super::Hypergraph;
use super::coarsen::Clustering;
use super::hypergraph::Groups;
use super::refine::Bisection;
use crate::support::List;

/// What makes a cut worth having.
#[derive(Clone, Copy)]
pub struct CutLimits {
    /// The most variables in the cut.
    pub max_width: usize,
    /// The fewest variables on a side, in all and for each variable of the cut.
    pub least_side: usize,
    pub side_per_cut_variable: usize,
}

impl CutLimits {
    pub(super) fn least_weight(self, graph: &Hypergraph) -> f64 {
        const LEAST_SHARE: f64 = 1.0 / 64.0;
        // Rounding must not cost a side its last variable.
        (self.least_side as f64 - 0.01).max(graph.total_weight() * LEAST_SHARE)
    }

    pub(super) fn admit(self, bisection: &Bisection) -> bool {
        let is_thin = (bisection.cut * self.side_per_cut_variable) as f64 <= bisection.lighter_weight();
        bisection.cost().is_finite() && bisection.cut <= self.max_width && is_thin
    }
}

const COARSEST_NODES: usize = 100;
/// The pins that coarsening may visit on top of a few passes over the graph.
const FREE_PINS: usize = 15_000_000;
/// Coarsening that sheds few pins needs at least so many more levels.
const SLOW_LEVELS: usize = 6;
const SEEDS: usize = 4;

/// For each clause, whether it is on the left of the best cut found. `None` if none meets the limits,
/// or if `is_cancelled` says so on the way.
pub fn bisect(
    graph: &Hypergraph,
    limits: CutLimits,
    tries: u64,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<List<bool>> {
    let least_weight = limits.least_weight(graph);
    if graph.total_weight() < 2.0 * least_weight {
        return None;
    }
    let is_useful = |bisection: &Bisection| limits.admit(bisection);
    let greedy = by_degree(graph, limits.max_width, least_weight).filter(is_useful);
    if greedy.as_ref().is_some_and(|bisection| bisection.cut == 0) {
        return greedy.map(|bisection| bisection.is_left);
    }
    if is_cancelled() {
        return None;
    }
    let refined = (0..tries).find_map(|seed| {
        multilevel(graph, limits.max_width, least_weight, seed, is_cancelled).filter(is_useful)
    });
    [greedy, refined]
        .into_iter()
        .flatten()
        .min_by(|a, b| a.cost().total_cmp(&b.cost()))
        .map(|best| best.is_left)
}

/// Takes out the most frequent variables, as few as will do. With none, this finds the components.
fn by_degree(graph: &Hypergraph, max_width: usize, least_weight: f64) -> Option<Bisection<'_>> {
    let mut nets: List<usize> = (0..graph.pins.len()).collect();
    let width = max_width.min(nets.len() / 2);
    let by_falling_degree = |&net: &usize| (std::cmp::Reverse(graph.pins[net].len()), net);
    if width < nets.len() {
        nets.select_nth_unstable_by_key(width, by_falling_degree);
    }
    nets[..width].sort_unstable_by_key(by_falling_degree);
    let total = graph.total_weight();
    let join =
        |groups: &mut Groups, nets: &[usize]| nets.iter().for_each(|&net| groups.join_all(&graph.pins[net]));

    let mut groups = Groups::singletons(graph);
    join(&mut groups, &nets[width..]);
    let mut removed = width + 1;
    while removed > 0 && total - f64::from(groups.heaviest) >= least_weight {
        removed -= 1;
        join(&mut groups, &nets[removed.saturating_sub(1)..removed]);
    }
    if removed > width {
        return None;
    }
    let mut groups = Groups::singletons(graph);
    join(&mut groups, &nets[removed..]);
    let mut roots: List<u32> = (0..graph.nodes() as u32).filter(|&node| groups.root(node) == node).collect();
    roots.sort_unstable_by(|&a, &b| groups.weight(b).total_cmp(&groups.weight(a)).then(a.cmp(&b)));
    let (mut is_left, mut weights) = (List::filled(graph.nodes(), false), [0.0; 2]);
    for root in roots {
        is_left[root as usize] = weights[1] < weights[0];
        weights[usize::from(is_left[root as usize])] += groups.weight(root);
    }
    let is_left = (0..graph.nodes() as u32).map(|node| is_left[groups.root(node) as usize]).collect();
    let mut bisection = Bisection::new(graph, is_left, least_weight);
    bisection.refine();
    Some(bisection)
}

/// Coarsens, cuts the coarsest graph, and refines the cut on the way back (Karypis et al., DAC 1997).
fn multilevel<'g>(
    graph: &'g Hypergraph,
    max_width: usize,
    least_weight: f64,
    seed: u64,
    is_cancelled: &mut dyn FnMut() -> bool,
) -> Option<Bisection<'g>> {
    let mut rng = fastrand::Rng::with_seed(graph.nodes() as u64 + seed);
    let max_weight = (2.0 * graph.total_weight() / COARSEST_NODES as f64) as f32;
    let mut levels: List<(Clustering, Hypergraph)> = List::new();
    // Without locality, levels have hardly fewer pins than the last. A large graph is given up on then.
    let mut pins_left = FREE_PINS + 4 * graph.pins.items().len();
    loop {
        let fine = levels.last().map_or(graph, |(_, coarse)| coarse);
        if fine.nodes() <= COARSEST_NODES {
            break;
        }
        pins_left = pins_left.checked_sub(fine.pins.items().len())?;
        let clustering = if levels.is_empty() {
            Clustering::by_smallest_net(fine)
        } else {
            Clustering::by_ties(fine, max_weight, &mut rng)
        };
        if is_cancelled() {
            return None;
        } else if !levels.is_empty() && clustering.clusters * 10 > fine.nodes() * 8 {
            break;
        }
        let coarse = fine.contract(&clustering.cluster_of, clustering.clusters);
        let [before, after] = [fine, &coarse].map(|level| level.pins.items().len());
        let is_slow = 6 * after > 5 * before;
        if is_cancelled() || (is_slow && !levels.is_empty() && SLOW_LEVELS * after > pins_left) {
            return None;
        }
        levels.push((clustering, coarse));
    }

    let coarsest = levels.last().map_or(graph, |(_, coarse)| coarse);
    let grown = (0..SEEDS).map(|_| Bisection::grown(coarsest, rng.usize(..coarsest.nodes()), least_weight));
    let best = grown.min_by(|a, b| a.cost().total_cmp(&b.cost()))?;
    let (mut is_left, mut cut) = (best.is_left, best.cut);
    for level in (0..levels.len()).rev() {
        let mut bisection = Bisection::new(&levels[level].1, is_left, least_weight);
        // Refinement mends a cut that is nearly right. It does not make a thick one thin.
        if cut > max_width.saturating_mul(4 + 2 * level) || is_cancelled() {
            return None;
        }
        bisection.refine();
        is_left =
            levels[level].0.cluster_of.iter().map(|&cluster| bisection.is_left[cluster as usize]).collect();
        cut = bisection.cut;
    }
    let mut bisection = Bisection::new(graph, is_left, least_weight);
    bisection.refine();
    Some(bisection)
}
