use proptest::prelude::*;

use crate::enumerate::optimum;
use crate::testing::{config, settings};
use crate::{Instance, Job, Objective, Quantity, bound, solve};

fn instance(capacity: impl Into<Quantity>, jobs: impl IntoIterator<Item = Job>) -> Instance {
    Instance::builder().objective(Objective::Makespan).capacity(capacity).jobs(jobs).build().unwrap()
}

/// Up to `most` jobs, with decimals, zero sizes, counts and families.
pub(super) fn small_instances(most: u64) -> impl Strategy<Value = Instance> {
    let job = (1..=9_i64, 0..=100_i64, prop_oneof![3 => Just(1_u64), 1 => 2..=3_u64], 0..4_u8);
    let steps = prop::sample::select(&[1_000_000_i64, 250_000, 1][..]);
    (prop::collection::vec(job, 1..=most as usize), 1..=14_i64, 30..=100_i64, steps, any::<bool>()).prop_map(
        move |(rows, capacity, largest, step, has_families)| {
            let mut left = most;
            let job = |(row, (time, share, count, family)): (usize, (i64, i64, u64, u8))| {
                let count = count.min(left);
                left -= count;
                let size = (capacity * share * largest + 7_000) / 10_000;
                let job = Job::new(format!("J{row}"), Quantity::from_millionths(time * step));
                let job = job.size(Quantity::from_millionths(size * step)).count(count);
                (count > 0).then(|| if has_families && family == 0 { job.family("B") } else { job })
            };
            instance(Quantity::from_millionths(capacity * step), rows.into_iter().enumerate().filter_map(job))
        },
    )
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn first_fit_brackets_the_optimum(instance in small_instances(9)) {
        let (solution, best) = (solve(&instance, &settings("first-fit")).unwrap(), optimum(&instance));
        prop_assert!(solution.bound <= best && best <= solution.value);
        prop_assert_eq!(bound(&instance, &settings("first-fit")).unwrap(), solution.bound.to_f64());
    }
}
