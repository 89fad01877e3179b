//! The optimum of a tiny instance by plain enumeration, as the tests' oracle. It shares no code with any method.

mod plant;
mod version_1;

use crate::features::Features;
use crate::{Instance, Value};

/// The value of the best schedule. Panics if none is complete.
pub(crate) fn optimum(instance: &Instance) -> Value {
    best_complete(instance).expect("no schedule is complete")
}

/// The value of the best complete schedule, if there is one.
pub(crate) fn best_complete(instance: &Instance) -> Option<Value> {
    if Features::VERSION_1.contains(instance.features()) {
        Some(version_1::optimum(instance))
    } else {
        plant::best_without(instance, 0)
    }
}

/// The fewest jobs that a schedule leaves out. There is no schedule at all if the fixed batches cannot be kept.
pub(crate) fn fewest_left_out(instance: &Instance) -> Option<u64> {
    let mut sets: Vec<u32> = (0..1 << instance.job_count()).collect();
    sets.sort_by_key(|set| set.count_ones());
    sets.into_iter()
        .find(|&set| plant::best_without(instance, set).is_some())
        .map(|set| set.count_ones().into())
}
