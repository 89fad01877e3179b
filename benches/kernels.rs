//! The mean time of one call of each simplex kernel, over whole solves of time-indexed relaxations.
//!
//! A kernel's cost depends on the bases that the method visits, so it is timed there, by the profiler.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use ovenbird_models::{InstanceSet, Settings, export};
use ovenbird_solver::{LpLimits, LpStatus, Model, Options, Profiler, Simplex};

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
    criterion.final_summary();
}
