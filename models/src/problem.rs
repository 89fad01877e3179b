//! The special cases that have exact methods of their own.

use crate::{Instance, Objective, Quantity};

/// The kind of an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Problem {
    /// One machine, weighted completion, one time a family, no releases or setups.
    FamilyBatching,
    /// One machine, makespan, no releases or setups.
    BurnIn,
    /// One machine that holds one job at a time, maximum lateness, no releases or changeovers.
    FamilySetups,
    /// Several stages, makespan or weighted completion, no families, releases or setups.
    FlowShop,
    /// Everything else.
    General,
}

impl Problem {
    /// Every kind.
    pub const ALL: &[Self] =
        &[Self::FamilyBatching, Self::BurnIn, Self::FamilySetups, Self::FlowShop, Self::General];

    /// The name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::FamilyBatching => "family-batching",
            Self::BurnIn => "burn-in",
            Self::FamilySetups => "family-setups",
            Self::FlowShop => "flow-shop",
            Self::General => "general",
        }
    }

    pub(crate) fn of(instance: &Instance) -> Self {
        if instance.machines().len() > 1 || instance.has_releases() {
            return Self::General;
        }
        let (staged, no_setups) = (instance.stages() > 1, !instance.has_setups());
        match instance.objective() {
            Objective::Makespan | Objective::WeightedCompletion
                if staged && no_setups && instance.family_count() == 1 =>
            {
                Self::FlowShop
            }
            _ if staged => Self::General,
            Objective::Makespan if no_setups => Self::BurnIn,
            Objective::WeightedCompletion if no_setups && has_one_time_a_family(instance) => {
                Self::FamilyBatching
            }
            Objective::MaxLateness if !instance.has_changeovers() && holds_one_job(instance) => {
                Self::FamilySetups
            }
            _ => Self::General,
        }
    }
}

fn has_one_time_a_family(instance: &Instance) -> bool {
    let jobs = instance.jobs();
    instance
        .families()
        .iter()
        .all(|family| family.iter().all(|&job| jobs[job].times == jobs[family[0]].times))
}

/// Whether no two jobs of a family fit the machine together.
fn holds_one_job(instance: &Instance) -> bool {
    instance.families().iter().all(|family| {
        let jobs = family.iter().map(|&job| &instance.jobs()[job]);
        let mut sizes: Vec<Quantity> =
            jobs.flat_map(|job| std::iter::repeat_n(job.size, job.count.min(2) as usize)).collect();
        sizes.sort_unstable();
        sizes.len() < 2 || sizes[0] + sizes[1] > instance.capacity(0)
    })
}
