//! The rules that an instance uses.
//!
//! Each special case, method and bound names the features that it supports. A feature that it does not name
//! switches it off, so a new rule is never ignored by code that was written before it.

use crate::{Instance, Objective, Quantity};

bitflags::bitflags! {
    /// What an instance has beyond jobs with a time and a size on one machine that is always open.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Features: u32 {
        const MAKESPAN = 1;
        const WEIGHTED_COMPLETION = 1 << 1;
        const MAX_LATENESS = 1 << 2;
        const WEIGHTED_TARDINESS = 1 << 3;
        /// Several machines, which may differ in capacity and in the jobs that allow them.
        const MACHINES = 1 << 4;
        /// Several stages, with one machine each.
        const STAGES = 1 << 5;
        /// Several families.
        const FAMILIES = 1 << 6;
        const COUNTS = 1 << 7;
        const RELEASES = 1 << 8;
        /// A family has a setup that takes time.
        const SETUPS = 1 << 9;
        /// A changeover differs from the setup that it replaces.
        const CHANGEOVERS = 1 << 10;
    }
}

impl Features {
    pub(crate) fn of(instance: &Instance) -> Self {
        let jobs = instance.jobs();
        let objective = match instance.objective() {
            Objective::Makespan => Self::MAKESPAN,
            Objective::WeightedCompletion => Self::WEIGHTED_COMPLETION,
            Objective::MaxLateness => Self::MAX_LATENESS,
            Objective::WeightedTardiness => Self::WEIGHTED_TARDINESS,
        };
        let has_setup = |family| instance.setup(None, family) > Quantity::ZERO;
        let rules = [
            (Self::MACHINES, instance.machines().len() > 1),
            (Self::STAGES, instance.stages() > 1),
            (Self::FAMILIES, instance.family_count() > 1),
            (Self::COUNTS, jobs.iter().any(|job| job.count > 1)),
            (Self::RELEASES, instance.has_releases()),
            (Self::SETUPS, (0..instance.family_count()).any(has_setup)),
            (Self::CHANGEOVERS, instance.has_changeovers()),
        ];
        rules.into_iter().filter(|&(_, is_used)| is_used).fold(objective, |all, (rule, _)| all | rule)
    }
}
