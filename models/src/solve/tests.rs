//! What holds for every problem: failures, the memory limit, and numbers at their limits.

use std::time::Duration;

use rand::{Rng, SeedableRng};

use super::*;
use crate::enumerate::optimum;
use crate::run::Random;
use crate::testing::{Mishap, Sabotage, settings};
use crate::{Flow, Job, Machine, Objective, Problem, Quantity, Value, verify};

/// The largest numbers of an instance, in millionths but for the count.
#[derive(Clone, Copy, Debug)]
struct Scale {
    time: i64,
    size: i64,
    weight: i64,
    count: u64,
    /// Numbers are multiples of this.
    step: i64,
}

const MILLION: i64 = 1_000_000;
const PLAIN: Scale =
    Scale { time: 9 * MILLION, size: 10 * MILLION, weight: 9 * MILLION, count: 1, step: MILLION };

/// An instance that can be enumerated, with numbers up to the scale's.
fn draw(problem: Problem, seed: u64, scale: Scale) -> Instance {
    draw_jobs(problem, seed, scale, 8)
}

/// An instance that first schedules and quick bounds seldom settle.
fn draw_harder(problem: Problem, seed: u64) -> Instance {
    draw_jobs(problem, seed, Scale { time: 30 * MILLION, size: 40 * MILLION, ..PLAIN }, 24)
}

/// With stages, there are half as many jobs.
fn draw_jobs(problem: Problem, seed: u64, scale: Scale, jobs: usize) -> Instance {
    let random = &mut Random::seed_from_u64(seed);
    let [has_weights, is_staged, has_dues] = random.random();
    let mut number =
        |most: i64| Quantity::from_millionths(random.random_range(1..=most / scale.step) * scale.step);
    let capacity = Quantity::from_millionths(scale.size);
    let is_staged = problem == Problem::FlowShop || (problem == Problem::General && is_staged);
    let family_count = if problem == Problem::FamilySetups { jobs / 4 } else { 2 };
    let families: Vec<_> = (0..family_count).map(|_| (number(scale.time), number(scale.time))).collect();
    let job = |index: usize| {
        let (time, setup) = families[index % families.len()];
        let times = [(); 3].map(|()| number(scale.time));
        let mut job = Job::staged(index.to_string(), times[..if is_staged { 3 } else { 1 }].to_vec());
        (job.size, job.weight) = (number(scale.size), Some(number(scale.weight)));
        job.family = (problem != Problem::FlowShop).then(|| (index % families.len()).to_string());
        job.due = Some(number(scale.time) * (jobs as i64 / 2) - number(scale.time));
        job.count = if is_staged { 1 } else { scale.count - index as u64 % scale.count };
        match problem {
            Problem::FamilyBatching => job.times = vec![time],
            Problem::FamilySetups => (job.size, job.setup) = (capacity, Some(setup)),
            Problem::General => (job.release, job.setup) = (number(scale.time), Some(setup)),
            Problem::BurnIn | Problem::FlowShop => {}
        }
        job
    };
    let objective = match (problem, has_weights, has_dues) {
        (Problem::FamilySetups, ..) | (Problem::General, false, true) => Objective::MaxLateness,
        (Problem::General, true, true) => Objective::WeightedTardiness,
        (Problem::BurnIn, ..) | (Problem::FlowShop | Problem::General, false, _) => Objective::Makespan,
        _ => Objective::WeightedCompletion,
    };
    let machines = if problem == Problem::General && !is_staged { 1 + seed as usize % 2 } else { 1 };
    let builder =
        Instance::builder().capacity(capacity).objective(objective).flow(Flow::ALL[seed as usize % 3]);
    let jobs = (0..if is_staged { jobs / 2 } else { jobs }).map(job);
    let instance = builder.machines(Machine::numbered(machines)).jobs(jobs).build().unwrap();
    assert_eq!(instance.problem(), problem);
    instance
}

fn assert_sound(instance: &Instance, solution: &Solution, optimum: Option<Value>, case: &str) {
    let verdict = verify(instance, &solution.schedule);
    assert_eq!((verdict.value, verdict.violations), (solution.value, vec![]), "{case}");
    let (bound, value) = (solution.bound, solution.value);
    assert!((bound..=value).contains(&optimum.unwrap_or(value)), "{bound}, {optimum:?}, {value}: {case}");
}

#[test]
fn auto_survives_a_failure_at_any_offer() {
    for &problem in Problem::ALL {
        let mut late_failures = 0;
        for (seed, mishap) in (0..).zip([Mishap::Panic, Mishap::EngineError, Mishap::LostBatch].repeat(2)) {
            let (instance, mut settings) = (draw_harder(problem, seed), settings("auto"));
            (settings.threads, settings.time_limit) =
                (1 + seed as usize % 2, Some(Duration::from_millis(100)));
            let unharmed = solve(&instance, &settings).unwrap();
            for offers in [0, 1, 2, 12] {
                let solving = Solving::new(&instance, &settings);
                solving.0.sabotage(Sabotage(Some((mishap, offers))));
                let (solution, case) = (solving.run().unwrap(), format!("{problem:?} {mishap:?} {offers}"));
                assert_sound(&instance, &solution, None, &case);
                assert!(solution.bound <= unharmed.value && unharmed.bound <= solution.value, "{case}");
                let has_failed = solution.warnings.iter().any(|warning| warning.contains("failed"));
                assert!(has_failed || offers > 0, "{case}");
                late_failures += usize::from(has_failed && offers > 0);
            }
        }
        assert!(late_failures > 0, "{problem:?}");
    }
}

#[test]
fn local_search_goes_on_from_a_failure() {
    let (instance, settings) = (draw(Problem::FamilyBatching, 0, PLAIN), settings("auto"));
    let solving = Solving::new(&instance, &settings);
    solving.0.sabotage(Sabotage(Some((Mishap::Panic, 0))));
    let solution = solving.run().unwrap();
    assert_eq!(solution.value, optimum(&instance));
    assert_eq!(solution.warnings, ["`auto` failed, so the result may be weaker: internal fault: sabotage"]);
}

#[test]
fn a_named_method_reports_its_failure() {
    let (instance, settings) = (draw(Problem::BurnIn, 0, PLAIN), settings("arc-flow"));
    let solving = Solving::new(&instance, &settings);
    solving.0.sabotage(Sabotage(Some((Mishap::Panic, 0))));
    assert_eq!(solving.run().unwrap_err(), Error::Internal("sabotage".into()));
}

#[test]
fn every_model_is_refused_past_the_memory_limit_and_auto_does_without() {
    for &problem in Problem::ALL {
        // A warm-up that closes the gap needs no model, so several instances are tried.
        let instances: Vec<_> = (0..40).map(|seed| draw_harder(problem, seed)).collect();
        let cramped = |name| Settings { memory_limit: 1, ..settings(name) };
        for method in Method::of(problem).iter().filter(|method| method.can_export()) {
            let settings = cramped(method.name());
            let mut unrefused = vec!["solve", "bound", "export"];
            for instance in &instances {
                unrefused.retain(|&command| {
                    let error = match command {
                        "solve" => solve(instance, &settings).err(),
                        "bound" => bound(instance, &settings).err(),
                        _ => export(instance, &settings).err(),
                    };
                    !matches!(error, Some(Error::TooLarge(text)) if text.contains("nonzeros, or"))
                });
            }
            assert_eq!(unrefused, [""; 0], "{}", method.name());
        }
        for instance in &[0, 1, 2].map(|seed| draw(problem, seed, PLAIN)) {
            let settings = Settings { time_limit: Some(Duration::from_millis(100)), ..cramped("auto") };
            let solution = solve(instance, &settings).unwrap();
            assert_sound(instance, &solution, Some(optimum(instance)), problem.name());
            assert_eq!(solution.warnings, [""; 0]);
        }
    }
}

/// Each is near a limit of its own: on times, sizes, weights, their product, or counts.
const EXTREMES: [Scale; 7] = {
    let most = Quantity::MAX.millionths();
    [
        Scale { time: most / 30, size: most, weight: most, count: 1, step: 1 },
        Scale { time: most / 30, size: most, weight: most, count: 1, step: most / 300 },
        Scale { time: 9, size: most, weight: most, count: 1, step: 1 },
        Scale { time: most / 30, size: 10, weight: 9, count: 1, step: 1 },
        Scale { time: 400_000, size: most, weight: 10 * MILLION, count: 125_000_000_000, step: 1 },
        Scale { time: 9, size: 10, weight: 400_000 * MILLION, count: 125_000_000_000, step: 1 },
        Scale { time: most / 20_000, size: most, weight: most / 1000, count: 1000, step: 1 },
    ]
};

#[test]
fn there_is_a_sound_result_before_any_method_has_run() {
    for (&problem, seed) in Problem::ALL.iter().flat_map(|problem| (0..8).map(move |seed| (problem, seed))) {
        for scale in EXTREMES.into_iter().chain([PLAIN]) {
            let (instance, settings) = (draw(problem, seed, scale), settings("auto"));
            let solution = Solving::new(&instance, &settings).best_so_far().unwrap();
            assert_sound(
                &instance,
                &solution,
                (scale.count == 1).then(|| optimum(&instance)),
                problem.name(),
            );
        }
    }
}

/// Tests are built with overflow checks, so arithmetic that would wrap shows as a failure.
#[test]
fn every_method_is_sound_or_refuses_at_the_limits_on_numbers() {
    let mut failures = Vec::new();
    for &problem in Problem::ALL {
        for (seed, scale) in (0..).zip(EXTREMES.repeat(2)) {
            let instance = draw(problem, seed, scale);
            let best = (scale.count == 1).then(|| optimum(&instance));
            for method in Method::applicable(&instance) {
                let case = format!("{} on {problem:?}, seed {seed}, {scale:?}", method.name());
                let brief = || {
                    let time = Duration::from_millis(if method.name() == "auto" { 300 } else { 40 });
                    Settings { time_limit: Some(time), memory_limit: 50_000_000, ..settings(method.name()) }
                };
                let solved = solve(&instance, &brief()).map(|solution| {
                    assert_sound(&instance, &solution, best, &case);
                    assert_eq!(solution.warnings, [""; 0], "{case}");
                });
                let bounded = bound(&instance, &brief()).map(|bound| {
                    let best = best.map_or(f64::INFINITY, Value::to_f64);
                    assert!(bound <= best + 1e-6 * best.abs(), "{bound} exceeds {best}: {case}");
                });
                for result in [solved, bounded] {
                    if let Err(error @ (Error::Internal(_) | Error::Engine(_))) = result {
                        failures.push(format!("{error}: {case}"));
                    }
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
