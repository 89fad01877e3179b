//! Instances for the tests.

use crate::{Instance, Job, Objective, Quantity};

pub(super) fn instance(capacity: impl Into<Quantity>, jobs: impl IntoIterator<Item = Job>) -> Instance {
    Instance::builder().objective(Objective::Makespan).capacity(capacity).jobs(jobs).build().unwrap()
}

/// From each kind's time, size and count.
pub(super) fn of_kinds<T: Into<Quantity>>(
    capacity: T,
    kinds: impl IntoIterator<Item = (T, T, u64)>,
) -> Instance {
    let job = |(row, (time, size, count)): (usize, (T, T, u64))| {
        Job::new(format!("J{row}"), time).size(size).count(count)
    };
    instance(capacity, kinds.into_iter().enumerate().map(job))
}
