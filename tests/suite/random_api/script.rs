//! What a random script is made of.

use cleave::{Constraint, Hint, Partition};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::certificate::Kind;
use crate::common::formulas::{and_gate, ite_gate, random_3sat, xor_gate};
use crate::common::structured::structured;
use crate::common::tables::table_gate;
use crate::common::{EAGER, Formula};

pub struct Technique {
    pub option: &'static str,
    pub on: &'static str,
    off: &'static str,
    /// The statistic that shows it did something.
    pub counter: &'static str,
}

const fn switch(option: &'static str, counter: &'static str) -> Technique {
    Technique { option, on: "true", off: "false", counter }
}

pub const TECHNIQUES: [Technique; 19] = [
    switch("sweep", "swept"),
    switch("neighbourhoods", "swept"),
    switch("candidates", "swept"),
    switch("eliminate", "eliminated"),
    switch("subsume", "strengthened"),
    switch("vivify", "vivified"),
    switch("substitute", "substituted"),
    switch("congruence", "congruent"),
    switch("probe", "failed_literals"),
    switch("backbone", "backbone_units"),
    switch("transitive", "transitive"),
    switch("factor", "factored"),
    switch("pure", "pure_literals"),
    switch("autarky", "autarky_literals"),
    switch("lucky", "lucky_models"),
    switch("walk", "flips"),
    switch("chrono", "chronological_backtracks"),
    switch("on_the_fly", "strengthened_on_the_fly"),
    Technique { option: "propagation_depth", on: "3", off: "1", counter: "failed_literals" },
];

const STRATEGIES: &[&str] = &["auto", "portfolio", "cutset", "som", "pairs", "xor", "lookahead"];

const VARIED_OPTIONS: &[(&str, &[&str])] = &[
    ("strategy", STRATEGIES),
    ("cut_width", &["0", "3", "12"]),
    ("cut_enumerate", &["0", "2", "100"]),
    ("slice_ticks", &["5", "100", "2000"]),
    ("effort", &["1", "100", "2000"]),
    ("probe_interval", &["1", "10"]),
    ("eliminate_interval", &["1", "10"]),
    ("propagation_depth", &["1", "2", "4"]),
    ("freeze_after", &["2", "100000"]),
    ("deterministic", &["true", "false"]),
    ("pair_choice", &["random", "frequent", "active"]),
    ("parity_width", &["1", "2", "5"]),
    ("part_ticks", &["300", "5000"]),
    ("lookahead_depth", &["1", "2", "3"]),
    ("lookahead_share", &["0", "500", "1000"]),
    ("cases", &["true", "false"]),
    ("case_merges", &["1", "3", "16"]),
    ("symmetry", &["true", "false"]),
    ("parity", &["true", "false"]),
    ("counting", &["true", "false"]),
    ("exhaustion", &["true", "false"]),
    ("arithmetic", &["true", "false"]),
    ("invent", &["true", "false"]),
    ("seed", &["1", "2"]),
    ("phase", &["true", "false"]),
    ("focused", &["true", "false"]),
    ("restart", &["true", "false"]),
    ("rephase", &["true", "false"]),
    ("random_decisions", &["true", "false"]),
    ("stable", &["true", "false"]),
    ("shrink", &["true", "false"]),
    ("gates", &["true", "false"]),
    ("compact", &["true", "false"]),
    ("simplify", &["true", "false"]),
];

#[derive(Clone, Copy)]
pub struct Profile {
    pub variables: i32,
    pub calls: usize,
    pub threads: &'static [usize],
    /// The index of the only technique that is on.
    pub only: Option<usize>,
    pub has_propagator: bool,
    /// Whether cases are on from the start, and most clauses are of the kind that they merge.
    pub has_cases: bool,
    /// Whether scripts start from a symmetric, parity or counting formula.
    pub has_structure: bool,
    /// Whether most solves have a domain, and XORs are common.
    pub has_domains: bool,
    /// Whether XORs and at-most constraints are common, and other clauses few.
    pub has_natives: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Solve {
    /// How many of the last solve's assumptions come first again, as those of a scope do.
    pub kept: usize,
    pub assumptions: Vec<i32>,
    pub temporary: Formula,
    pub domain: Option<Vec<i32>>,
    pub partition: Option<Partition>,
    pub conflict_limit: Option<u64>,
    /// The terminate callback says yes at this poll.
    pub stop_at_poll: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum Call {
    Clauses(Formula),
    Xor(Vec<i32>),
    AtMost(Vec<i32>, usize),
    Hint(Hint),
    Solve(Solve),
    Option(&'static str, String),
    Freeze(i32, bool),
    Phase(i32, bool),
    Inspect(i32),
    Propagate(Vec<i32>, bool),
    Unobserve(i32),
    /// Has the propagator observe every variable.
    ObserveAll,
    /// Tries to flip these variables in the last model.
    Flip(Vec<i32>),
    /// Takes the formula out with its witnesses, keeping these variables.
    Traverse(Vec<i32>),
    Clone,
    /// Has a copy simplify the formula for another solver, and extends that one's model.
    Simplify,
    /// Solves a copy of the formula on so many ranks.
    Cluster(usize),
}

#[derive(Clone, Debug)]
pub struct Script {
    pub variables: i32,
    /// Whether the variables are spread over the whole range of indices.
    pub is_sparse: bool,
    pub proof: Option<Kind>,
    /// Seeds a propagator, and the choice of what it hides.
    pub propagator: Option<u64>,
    pub options: Vec<(&'static str, String)>,
    pub calls: Vec<Call>,
}

/// A literal of one of `blocks` blocks, so that formulas have thin cuts.
fn literal(variables: i32, block: i32, blocks: i32) -> impl Strategy<Value = i32> + Clone {
    let size = variables / blocks;
    (block * size + 1..=(block + 1) * size, any::<bool>())
        .prop_map(|(var, sign)| if sign { var } else { -var })
}

fn clauses(variables: i32, block: i32, blocks: i32) -> BoxedStrategy<Formula> {
    let lit = literal(variables, block, blocks);
    let lits = |count: usize| vec(lit.clone(), count);
    let size = variables / blocks;
    let twins = |gate: fn(&[i32], i32) -> Formula| {
        lits(5).prop_map(move |l| [gate(&l[2..], l[0]), gate(&l[2..], l[1])].concat())
    };
    prop_oneof![
        1 => vec(lits(1), 1),
        8 => vec(lits(2), 1),
        30 => vec(vec(lit.clone(), 3..6), 1..3),
        6 => any::<u64>().prop_map(move |seed| random_3sat(seed, block * size + 1, size, size as usize / 2)),
        4 => lits(3).prop_map(|l| and_gate(l[0], l[1], l[2])),
        3 => lits(3).prop_map(|l| xor_gate(l[0], l[1], l[2])),
        2 => lits(4).prop_map(|l| ite_gate(l[0], l[1], l[2], l[3])),
        1 => twins(|l, out| and_gate(out, l[0], l[1])),
        1 => twins(|l, out| xor_gate(out, l[0], l[1])),
        1 => twins(|l, out| ite_gate(out, l[0], l[1], l[2])),
        2 => (lits(6), any::<u64>(), 3..5usize).prop_map(|(l, table, arity)| {
            // Twins, each in clauses of its own.
            let mut rng = fastrand::Rng::with_seed(table);
            [l[4], l[5]].into_iter().flat_map(|out| table_gate(out, table, &l[..arity], Some(&mut rng))).collect()
        }),
        1 => (lits(3), vec(lits(2), 4)).prop_map(|(factors, rests)| {
            factors.iter().flat_map(|&factor| rests.iter().map(move |rest| [&[factor], &rest[..]].concat())).collect()
        }),
    ]
    .boxed()
}

/// Equalities that hold under a condition, as front ends write them, with gates that they make twins.
fn conditional_clauses(variables: i32) -> BoxedStrategy<Formula> {
    let lits = |count: usize| vec(literal(variables, 0, 1), count);
    // Few conditions, so that they are often assumed, and each ties several pairs.
    let condition = || literal(4, 0, 1);
    let tie = |guard: i32, a: i32, b: i32| Hint::EqualIf(guard, a, b).clauses();
    prop_oneof![
        4 => (condition(), lits(2)).prop_map(move |(guard, l)| tie(guard, l[0], l[1])),
        2 => (condition(), lits(3)).prop_map(|(select, l)| ite_gate(l[0], select, l[1], l[2])),
        1 => (condition(), lits(3))
            .prop_map(|(atom, l)| [xor_gate(l[0], l[1], l[2]), vec![vec![-atom, -l[0]]]].concat()),
        2 => (condition(), condition(), lits(3)).prop_map(move |(first, second, l)| {
            [tie(first, l[0], l[1]), tie(second, l[0], l[2]), tie(second, l[2], l[1]), vec![vec![first, second]]].concat()
        }),
        4 => (condition(), lits(5), select(&[and_gate, xor_gate][..])).prop_map(move |(guard, l, gate)| {
            [tie(guard, l[0], l[1]), gate(l[3], l[0], l[2]), gate(l[4], l[1], l[2])].concat()
        }),
    ]
    .boxed()
}

fn solve(variables: i32, has_domains: bool) -> impl Strategy<Value = Solve> {
    let lit = literal(variables, 0, 1);
    let temporary = prop_oneof![5 => Just(Vec::new()), 1 => vec(vec(lit.clone(), 0..4), 1..3)];
    let domain = option::weighted(0.7, vec(lit.clone(), 0..variables as usize * 2));
    let constraint = vec(lit.clone(), 0..4).prop_map(|lits| Constraint::odd(&lits));
    let partition = option::weighted(0.08, vec(vec(constraint, 0..3), 0..5).prop_map(Partition::new));
    (
        (prop_oneof![2 => Just(0), 1 => 1..4usize], vec(prop_oneof![3 => lit, 1 => literal(4, 0, 1)], 0..6)),
        temporary,
        partition,
        domain,
        option::weighted(0.05, 0..20u64),
        option::weighted(0.05, 0..8u32),
    )
        .prop_map(
            move |((kept, assumptions), temporary, partition, domain, conflict_limit, stop_at_poll)| Solve {
                kept,
                assumptions,
                temporary,
                partition,
                domain: domain.filter(|_| has_domains),
                conflict_limit,
                stop_at_poll,
            },
        )
}

fn varied_option(profile: Profile) -> BoxedStrategy<(&'static str, String)> {
    let threads = select(profile.threads).prop_map(|threads| ("threads", threads.to_string()));
    if profile.only.is_some() {
        return threads.boxed();
    }
    let varied = select(VARIED_OPTIONS)
        .prop_flat_map(|(name, values)| select(values).prop_map(move |value| (name, value.to_string())));
    let technique = (0..TECHNIQUES.len(), any::<bool>()).prop_map(|(index, is_on)| {
        (
            TECHNIQUES[index].option,
            if is_on { TECHNIQUES[index].on } else { TECHNIQUES[index].off }.to_string(),
        )
    });
    prop_oneof![1 => threads, 4 => varied, 4 => technique].boxed()
}

fn call(profile: Profile, blocks: i32, has_domains: bool) -> impl Strategy<Value = Call> {
    let variables = profile.variables;
    let lit = literal(variables, 0, 1);
    let hint = (lit.clone(), lit.clone(), lit.clone(), 0..4).prop_map(|(guard, a, b, kind)| match kind {
        0 => Hint::Equal(a, b),
        1 => Hint::EqualIf(guard, a, b),
        _ => Hint::Candidate(a, b),
    });
    prop_oneof![
        if profile.has_cases { 150 } else { 5 } => conditional_clauses(variables).prop_map(Call::Clauses),
        if profile.has_structure || profile.has_natives { 20 } else if profile.has_cases { 100 } else { 400 } => (0..blocks).prop_flat_map(move |block| clauses(variables, block, blocks)).prop_map(Call::Clauses),
        20 => vec(vec(lit.clone(), 2..4), 1).prop_map(Call::Clauses),
        1 => option::weighted(0.9, lit.clone()).prop_map(|unit| Call::Clauses(vec![unit.into_iter().collect()])),
        if profile.has_domains { 100 } else if profile.has_natives { 50 } else { 15 } => vec(lit.clone(), 1..12).prop_map(Call::Xor),
        if profile.has_domains || profile.has_natives { 40 } else { 8 } => (vec(lit.clone(), 0..9), 0..4usize).prop_map(|(lits, less)| {
            let most = (lits.len() * 3 / 4 + 1).saturating_sub(less);
            Call::AtMost(lits, most)
        }),
        60 => vec(lit.clone(), 1..8).prop_map(Call::Flip),
        6 => vec(lit.clone(), 0..4).prop_map(Call::Traverse),
        10 => Just(Call::ObserveAll),
        if profile.has_structure { 10 } else { 70 } => hint.prop_map(Call::Hint),
        120 => solve(variables, has_domains).prop_map(Call::Solve),
        20 => varied_option(profile).prop_map(|(name, value)| Call::Option(name, value)),
        10 => (lit.clone(), any::<bool>()).prop_map(|(lit, is_on)| Call::Freeze(lit, is_on)),
        10 => (lit.clone(), any::<bool>()).prop_map(|(lit, is_on)| Call::Phase(lit, is_on)),
        20 => lit.clone().prop_map(Call::Inspect),
        15 => (vec(lit.clone(), 0..5), any::<bool>()).prop_map(|(lits, saves)| Call::Propagate(lits, saves)),
        10 => lit.prop_map(Call::Unobserve),
        3 => Just(Call::Clone),
        4 => Just(Call::Simplify),
        // Ranks are threads here, which cost more than a whole script on one.
        8 => (1..6usize).prop_map(move |ranks| if profile.threads.len() > 2 { Call::Cluster(ranks) } else { Call::Simplify }),
    ]
}

pub fn scripts(profile: Profile) -> impl Strategy<Value = Script> {
    let variables = profile.variables;
    let calls = (1..=3, prop::bool::weighted(if profile.has_domains { 1.0 } else { 0.1 })).prop_flat_map(
        move |(blocks, has_domains)| {
            // Some start with a formula near the threshold, so that there is a real search.
            let size = variables / blocks;
            let base = option::weighted(if profile.has_natives { 0.1 } else { 0.6 }, (any::<u64>(), 25..40))
                .prop_map(move |base| {
                    let block = |(seed, tenths): (u64, i32), block: i32| {
                        random_3sat(
                            seed ^ block as u64,
                            block * size + 1,
                            size,
                            (size * tenths / 10) as usize,
                        )
                    };
                    base.map_or(Vec::new(), |base| (0..blocks).flat_map(|index| block(base, index)).collect())
                });
            let base = match profile.has_structure {
                true => any::<u64>().prop_map(move |seed| structured(seed, variables)).boxed(),
                false => base.boxed(),
            };
            (base, vec(call(profile, blocks, has_domains), 0..profile.calls))
        },
    );
    let options = (
        select(profile.threads),
        select(match profile {
            Profile { only: Some(_), .. } => &STRATEGIES[1..3],
            Profile { has_structure: true, .. } => &STRATEGIES[..1],
            Profile { has_cases: true, .. } => &["auto", "auto", "auto", "portfolio", "pairs"],
            _ => STRATEGIES,
        }),
        vec(varied_option(profile), 0..8),
    );
    (any::<(bool, bool, u64)>(), options, calls).prop_map(
        move |((is_sparse, has_proof, seed), (threads, strategy, varied), (base, calls))| {
            let techniques = TECHNIQUES.iter().enumerate().map(|(index, technique)| {
                (
                    technique.option,
                    if profile.only.is_none_or(|only| only == index) { technique.on } else { technique.off },
                )
            });
            let fixed = EAGER
                .into_iter()
                .chain(techniques)
                .chain([("strategy", strategy), ("cases", if profile.has_cases { "true" } else { "false" })])
                .map(|(name, value)| (name, value.to_string()));
            let options = fixed.chain([("threads", threads.to_string())]).chain(varied).collect();
            let calls = [Call::Clauses(base)]
                .into_iter()
                .chain(calls)
                .chain([Call::Solve(Solve::default())])
                .collect();
            // Beyond brute force, only the proof vouches for a refutation.
            Script {
                variables,
                is_sparse,
                proof: (has_proof || variables > super::oracle::MAX_VARIABLES)
                    .then(|| Kind::pick(seed, is_sparse)),
                propagator: profile.has_propagator.then_some(seed),
                options,
                calls,
            }
        },
    )
}
