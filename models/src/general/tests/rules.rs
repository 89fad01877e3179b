//! Single rules, large counts and refusals.

use super::shops::{ONE_STAGE, Shape, draw};
use crate::enumerate::optimum;
use crate::general::plant::Plant;
use crate::general::plant::lots;
use crate::general::searcher::warm_up;
use crate::run::Run;
use crate::testing::{settings, solve};
use crate::{Changeover, Error, Instance, InstanceBuilder, Job, Machine, Objective, Problem, Quantity};

/// One instance of each special case, with the jobs changed by `change`.
fn special_cases(change: impl Fn(Job) -> Job) -> [(Problem, InstanceBuilder); 4] {
    let build = |capacity: i32, objective, times: [&[i32]; 4], families: [&str; 4]| {
        let jobs =
            (0..4).map(|job| Job::staged(job.to_string(), times[job].to_vec()).family(families[job]).due(3));
        Instance::builder().capacity(capacity).objective(objective).jobs(jobs.map(&change))
    };
    let two = ["A", "A", "B", "B"];
    [
        (Problem::FamilyBatching, build(2, Objective::WeightedCompletion, [&[2], &[2], &[3], &[3]], two)),
        (Problem::BurnIn, build(2, Objective::Makespan, [&[2], &[4], &[3], &[1]], two)),
        (Problem::FamilySetups, build(1, Objective::MaxLateness, [&[2], &[4], &[3], &[1]], two)),
        (Problem::FlowShop, build(2, Objective::Makespan, [&[2, 1], &[4, 2], &[3, 3], &[1, 5]], ["A"; 4])),
    ]
}

#[test]
fn one_release_setup_or_changeover_added_to_a_special_case_counts() {
    let released = special_cases(|job| if job.name == "0" { job.release(20) } else { job });
    let set_up = special_cases(|job| if job.name == "0" { job.setup(5) } else { job });
    for (((problem, plain), (_, released)), (_, set_up)) in
        special_cases(|job| job).into_iter().zip(released).zip(set_up)
    {
        let base = plain.clone().build().unwrap();
        assert_eq!(base.problem(), problem);
        let mut changed = vec![released, set_up];
        if base.family_count() > 1 {
            changed.push(plain.changeovers([Changeover::new("A", "B", 2), Changeover::new("B", "A", 1)]));
        }
        for instance in changed.into_iter().map(|builder| builder.build().unwrap()) {
            let solution = solve(&instance, &settings("auto")).unwrap();
            assert!(optimum(&instance) > optimum(&base));
            assert_eq!(
                (solution.value, solution.bound),
                (optimum(&instance), optimum(&instance)),
                "{problem:?}"
            );
        }
    }
}

#[test]
fn a_short_job_is_kept_apart_to_bridge_a_long_changeover() {
    let jobs = [
        Job::new("a", 1).family("A"),
        Job::new("b", 1).family("B").count(2),
        Job::new("c", 1).family("C"),
        Job::new("d", 1).family("D"),
    ];
    let pairs = ["A", "C", "D"].into_iter().flat_map(|from| {
        ["A", "C", "D"].map(|to| Changeover::new(from, to, if from == to { 0 } else { 50 }))
    });
    let instance = Instance::builder().capacity(2).jobs(jobs).changeovers(pairs).build().unwrap();
    for method in ["auto", "local-search", "time-indexed"] {
        assert_eq!(solve(&instance, &settings(method)).unwrap().value, Quantity::from(5).into(), "{method}");
    }
}

fn huge_counts(objective: Objective) -> Instance {
    let jobs = [
        Job::new("a", 3).size(6).count(4_000_000_001),
        Job::new("b", 3).size(4).count(4_000_000_001).release(1),
        Job::new("dust", 1).size(0.000_001).count(50_000_000_007),
        Job::new("air", 2).size(0).count(999_999),
    ];
    Instance::builder()
        .capacity(10)
        .objective(objective)
        .machines(Machine::numbered(2))
        .jobs(jobs.map(|job| job.due(9)))
        .build()
        .unwrap()
}

#[test]
fn lots_hold_every_copy_and_are_few() {
    let instance = huge_counts(Objective::Makespan);
    let counts: Vec<u64> = instance.jobs().iter().map(|job| job.count).collect();
    let (lots, mut held) = (lots::divide(&instance, &counts), vec![0; counts.len()]);
    lots.iter().for_each(|lot| held[lot.job] += lot.copies * lot.repeat);
    assert_eq!(held, counts);
    assert!(lots.len() < 5000, "{}", lots.len());
}

#[test]
fn billions_of_jobs_get_a_schedule_near_the_bound() {
    for (&objective, gap) in Objective::ALL.iter().zip([0.1, 0.3, 0.1, 0.3]) {
        let (instance, settings) = (huge_counts(objective), settings("auto"));
        let run = Run::new(&instance, &settings);
        warm_up(&run, &Plant::new(&instance)).unwrap();
        let solution = run.finish().unwrap();
        assert!(solution.gap() <= gap, "{objective:?}: {}", solution.gap());
    }
}

#[test]
fn time_indexed_refuses_what_it_cannot_model() {
    let refusal = |jobs: [Job; 2]| {
        solve(&Instance::builder().capacity(1).jobs(jobs).build().unwrap(), &settings("time-indexed"))
            .unwrap_err()
    };
    assert!(matches!(refusal([Job::staged("a", [1, 2]), Job::staged("b", [2, 1])]), Error::NotApplicable(_)));
    assert!(matches!(refusal([Job::new("a", 1_000.000_001), Job::new("b", 1)]), Error::TooLarge(_)));
    assert!(matches!(refusal([Job::new("a", 1).count(1 << 30), Job::new("b", 1)]), Error::TooLarge(_)));
}

#[test]
fn one_seed_gives_one_schedule() {
    for seed in 0..4 {
        let instance = draw(seed, Shape { jobs: 11, ..ONE_STAGE });
        let schedule = || solve(&instance, &settings("auto")).unwrap().schedule;
        assert_eq!(schedule(), schedule());
    }
}
