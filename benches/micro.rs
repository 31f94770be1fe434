//! Benchmarks of single stages, through the public API: `make bench-micro`.

use std::hint::black_box;

use cleave::{DimacsReader, Hint, Limit, Solver};
use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};

const MILLION: i32 = 1_000_000;

fn random_clauses(first: i32, variables: i32, count: i32) -> Vec<[i32; 3]> {
    let mut rng = fastrand::Rng::with_seed(first as u64);
    let mut literal = |_| rng.i32(first..first + variables) * if rng.bool() { 1 } else { -1 };
    (0..count).map(|_| std::array::from_fn(&mut literal)).collect()
}

fn loaded(clauses: &[[i32; 3]], options: &[(&str, &str)]) -> Solver {
    let mut solver = Solver::new();
    [("threads", "1")]
        .iter()
        .chain(options)
        .for_each(|(name, value)| solver.set_option(name, value).unwrap());
    clauses.iter().for_each(|clause| solver.add_clause(clause).unwrap());
    solver
}

fn solve_within(mut solver: Solver, limit: Limit) -> Solver {
    solver.set_limit(limit);
    black_box(solver.solve().unwrap());
    solver
}

fn parsing(criterion: &mut Criterion) {
    let lines =
        random_clauses(1, MILLION / 4, MILLION).into_iter().map(|[a, b, c]| format!("{a} {b} {c} 0\n"));
    let text = format!("p cnf {} {MILLION}\n", MILLION / 4) + &lines.collect::<String>();
    let parse = || {
        let mut reader = DimacsReader::new(text.as_bytes()).unwrap();
        while black_box(reader.next_item().unwrap()).is_some() {}
    };
    let mut group = criterion.benchmark_group("parsing");
    group
        .throughput(Throughput::BytesDecimal(text.len() as u64))
        .bench_function("a million clauses", |it| it.iter(parse));
}

fn propagation(criterion: &mut Criterion) {
    let clauses = random_clauses(1, 5000, 21_000);
    let fresh = || loaded(&clauses, &[("simplify", "false"), ("strategy", "portfolio")]);
    let search = |solver| solve_within(solver, Limit::Conflicts(2000));
    let mut group = criterion.benchmark_group("propagation");
    group.throughput(Throughput::Elements(search(fresh()).statistics().propagations));
    group.bench_function("random 3-SAT", |it| it.iter_batched(fresh, search, BatchSize::LargeInput));
}

/// The facts pair up the variables, and the solve that follows rewrites every clause.
fn merging(criterion: &mut Criterion) {
    let clauses = random_clauses(1, 2 * MILLION, MILLION);
    let merge = |mut solver: Solver| {
        (1..=MILLION).for_each(|var| solver.hint(Hint::Equal(var, var + MILLION)).unwrap());
        solve_within(solver, Limit::Ticks(0))
    };
    criterion.bench_function("merging/a million facts", |it| {
        it.iter_batched(|| loaded(&clauses, &[]), merge, BatchSize::LargeInput)
    });
}

fn cut_finding(criterion: &mut Criterion) {
    let blocks = (0..8).flat_map(|block| random_clauses(1 + 3000 * block, 3000, 12_500));
    let ties = (1..8).map(|block| [3000 * block - 1, 3000 * block, 3000 * block + 1]);
    let options =
        [("simplify", "false"), ("strategy", "cutset"), ("parallel_delay", "0"), ("slice_ticks", "1")];
    for (name, clauses) in
        [("eight blocks", blocks.chain(ties).collect()), ("no cut", random_clauses(1, 24_000, 100_000))]
    {
        let cut = |solver| solve_within(solver, Limit::Conflicts(2));
        criterion.bench_function(&format!("cut finding/{name}"), |it| {
            it.iter_batched(|| loaded(&clauses, &options), cut, BatchSize::LargeInput)
        });
    }
}

fn short_calls(criterion: &mut Criterion) {
    criterion.bench_function("short calls/create and release", |it| it.iter(Solver::new));
    let (mut solver, mut activation) = (loaded(&random_clauses(1, 50, 100), &[]), 50);
    criterion.bench_function("short calls/activate, solve, retire", |it| {
        it.iter(|| {
            activation += 1;
            solver.add_clause(&[-activation, activation % 50 + 1, -(activation % 47 + 1)]).unwrap();
            solver.solve_assuming(&[activation]).unwrap();
            solver.add_clause(&[-activation]).unwrap();
        })
    });
}

criterion_group! {
    name = stages;
    config = Criterion::default().sample_size(10).warm_up_time(std::time::Duration::from_millis(500));
    targets = parsing, propagation, merging, cut_finding, short_calls
}
criterion_main!(stages);
