//! The mean time of one call of each simplex kernel, over whole solves of time-indexed relaxations.
//!
//! A kernel's cost depends on the bases that the method visits, so it is timed there, by the profiler. The groups
//! `dense-lu` and `transpose` set two kernels of the factorisation beside those of `nalgebra` and `sprs`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use nalgebra::DMatrix;
use ovenbird_models::{InstanceSet, Settings, export};
use ovenbird_solver::internal::{DenseLu, Lines};
use ovenbird_solver::sprs::CsMatI;
use ovenbird_solver::{LpLimits, LpStatus, Model, Options, Profiler, Simplex};
use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const KERNELS: [&str; 5] = ["factorisation", "ftran", "btran", "price", "ratio-test"];

fn model_of(method: &str) -> Model {
    let instances = InstanceSet::named("k2008")
        .expect("the set exists")
        .generate(1, Some(20))
        .expect("20 jobs are allowed");
    let (_, instance) =
        instances.iter().find(|(name, _)| name.contains("m4-s1-10")).expect("the class exists");
    let mut settings = Settings::default();
    settings.method = method.to_owned();
    export(instance, &settings).expect("the model is small")
}

/// Solves the model until the kernel has run `calls` times, and returns the time of that many.
fn time_of(kernel: &str, calls: u64, model: &Model, intervals: bool) -> Duration {
    let mut options = Options::default();
    (options.profiler, options.intervals, options.sifting) = (Profiler::on(), intervals, false);
    loop {
        let mut simplex = Simplex::new(model, &options).expect("the model is valid");
        assert_eq!(simplex.solve(LpLimits::default()), LpStatus::Optimal);
        let (_, cost) = options
            .profiler
            .costs()
            .into_iter()
            .find(|entry| entry.0 == kernel)
            .expect("every solve runs the kernel");
        if cost.calls() >= calls {
            return cost.time().mul_f64(calls as f64 / cost.calls() as f64);
        }
    }
}

/// The columns of a square matrix. Their entries are in no order, as elimination leaves them.
fn random_columns(size: usize, entries: usize) -> Vec<Vec<(u32, f64)>> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let column = |_| {
        let rows = sample(random, size, entries);
        rows.iter().map(|row| (row as u32, random.random_range(-1.0..1.0))).collect()
    };
    (0..size).map(column).collect()
}

/// At the density at which the factorisation turns to dense elimination.
fn dense_lu(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("dense-lu");
    for size in [32, 100, 300] {
        let columns = random_columns(size, size * 35 / 100);
        group.bench_function(BenchmarkId::new("ovenbird", size), |bencher| {
            bencher.iter(|| {
                let mut lu = DenseLu::new((0..size).collect(), size);
                assert!(columns.iter().all(|column| lu.push(column)));
                lu
            });
        });
        group.bench_function(BenchmarkId::new("nalgebra", size), |bencher| {
            bencher.iter(|| {
                let mut matrix = DMatrix::zeros(size, size);
                for (column, entries) in columns.iter().enumerate() {
                    entries.iter().for_each(|&(row, value)| matrix[(row as usize, column)] = value);
                }
                matrix.lu()
            });
        });
    }
    group.finish();
}

/// A `sprs` matrix must have sorted lines, so its time includes a copy and the sorting.
fn transpose(criterion: &mut Criterion) {
    const ENTRIES: usize = 4;
    let mut group = criterion.benchmark_group("transpose");
    for size in [100, 1_000, 10_000] {
        let (columns, mut lines) = (random_columns(size, ENTRIES), Lines::default());
        for column in &columns {
            column.iter().for_each(|&(row, value)| lines.push(row as usize, value));
            lines.end_line();
        }
        let mut result = Lines::default();
        group.bench_function(BenchmarkId::new("ovenbird", size), |bencher| {
            bencher.iter(|| black_box(&mut result).transpose_from(&lines, size));
        });
        let starts: Vec<usize> = (0..=size).map(|column| column * ENTRIES).collect();
        let (rows, values): (Vec<u32>, Vec<f64>) = columns.concat().into_iter().unzip();
        group.bench_function(BenchmarkId::new("sprs", size), |bencher| {
            bencher.iter(|| {
                CsMatI::new_from_unsorted_csc((size, size), starts.clone(), rows.clone(), values.clone())
                    .expect("the rows of a column differ")
                    .to_csr()
            });
        });
    }
    group.finish();
}

fn main() {
    // Criterion sizes its samples by the wall clock, most of which goes to the other kernels.
    let mut criterion =
        Criterion::default().sample_size(10).warm_up_time(Duration::from_secs(2)).configure_from_args();
    for method in ["tif", "spf"] {
        let model = model_of(method);
        let mut group = criterion.benchmark_group(method);
        group.sampling_mode(SamplingMode::Flat);
        for kernel in KERNELS {
            for (label, intervals) in [("intervals", true), ("plain", false)] {
                group.bench_function(BenchmarkId::new(kernel, label), |bencher| {
                    bencher.iter_custom(|calls| time_of(kernel, calls, &model, intervals));
                });
            }
        }
        group.finish();
    }
    dense_lu(&mut criterion);
    transpose(&mut criterion);
    criterion.final_summary();
}
