//! What docs/library.md promises to a crate that depends on this one.

use std::fmt::Debug;
use std::panic::catch_unwind;
use std::time::Duration;

use ovenbird::solver::{self, Column, Model, Options, Simplex, Status, Variable};
use ovenbird::{Batch, Error, Instance, Job, Quantity, Schedule, Settings, solve, verify};

/// First fit needs three batches for these, so only a search finds the two that are enough.
fn oven() -> Instance {
    let jobs = [5, 4, 3, 3, 3, 2].into_iter().enumerate();
    let jobs = jobs.map(|(number, size)| Job::new(number.to_string(), 1).size(size));
    Instance::builder().capacity(10).jobs(jobs).build().unwrap()
}

const _: () = {
    const fn is_data<T: Clone + Debug + Send + Sync + 'static>() {}
    const fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    is_data::<(Instance, ovenbird::InstanceBuilder, Schedule, Settings, ovenbird::Solution)>();
    is_data::<(ovenbird::Verdict, ovenbird::Progress, ovenbird::Method, ovenbird::InstanceSet)>();
    is_data::<(Model, Options, solver::Outcome, Simplex, solver::Constraint, solver::formats::Reading)>();
    is_error::<Error>();
    is_error::<ovenbird::InvalidInstance>();
    is_error::<ovenbird::NumberError>();
    is_error::<solver::Error>();
    is_error::<solver::formats::ReadError>();
};

#[test]
fn settings_hold_no_deadline_that_ages() {
    let mut settings = Settings::default();
    assert_eq!((settings.time_limit, settings.stop.remaining()), (Some(Duration::from_secs(60)), None));
    for _ in 0..2 {
        assert_eq!(solve(&oven(), &settings).unwrap().value.to_string(), "2");
    }
    (settings.time_limit, settings.method) = (Some(Duration::ZERO), "arc-flow".to_owned());
    assert_eq!(ovenbird::bound(&oven(), &settings), Err(Error::Stopped));
    settings.time_limit = None;
    assert!((ovenbird::bound(&oven(), &settings).unwrap() - 2.0).abs() < 1e-6);
}

#[test]
fn settings_out_of_range_are_refused() {
    for (gap, threads) in [(f64::NAN, 1), (-0.1, 1), (0.0, 0)] {
        let mut settings = Settings::default();
        (settings.gap, settings.threads) = (gap, threads);
        assert!(matches!(solve(&oven(), &settings), Err(Error::InvalidSetting(_))), "{settings:?}");
    }
}

#[test]
fn a_senseless_schedule_is_reported_and_can_still_be_a_start() {
    let (instance, times) = (oven(), [i64::MIN, 0, 1_000_000, i64::MAX].map(Quantity::from_millionths));
    let mut batches = Vec::new();
    for (start, end) in times.into_iter().flat_map(|start| times.map(|end| (start, end))) {
        for [stage, machine, job] in [[0; 3], [usize::MAX, 0, 0], [0, usize::MAX, 0], [0, 0, usize::MAX]] {
            for (copies, repeat) in [(0, 1), (1, 0), (1, 1), (u64::MAX, 1), (1, u64::MAX)] {
                let mut batch = Batch::new(stage, machine, start, end, vec![(job, copies)]);
                batch.repeat = repeat;
                batches.push(batch);
            }
        }
    }
    let mut settings = Settings::default();
    settings.threads = 1;
    for schedule in batches.into_iter().map(|batch| Schedule::new(vec![batch])) {
        assert!(!verify(&instance, &schedule).violations.is_empty(), "{schedule:?}");
        settings.start = Some(schedule);
        assert_eq!(solve(&instance, &settings).unwrap().value.to_string(), "2", "{:?}", settings.start);
    }
}

fn one_column() -> Model {
    let mut model = Model::new();
    let column = model.add_column(Variable::integer(0.0, 5.0).cost(1.0));
    model.add_row((2.0 * column).at_least(3.0));
    model
}

#[test]
fn the_engine_passes_over_a_senseless_start_and_reads_zero_threads_as_one() {
    let (model, mut options) = (one_column(), Options::default());
    options.threads = 0;
    for start in [vec![], vec![f64::NAN], vec![2.0, 2.0]] {
        let outcome = solver::Search::new(&model, &options).start(start).run().unwrap();
        assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(2.0)));
    }
}

#[test]
fn a_column_past_the_last_is_not_mistaken_for_a_row() {
    let is_basic =
        |index| Simplex::new(&one_column(), &Options::default()).unwrap().is_basic(Column::at(index));
    assert!(!is_basic(0));
    assert!(catch_unwind(|| is_basic(1)).is_err());
}
