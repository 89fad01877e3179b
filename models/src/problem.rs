//! The special cases that have exact methods of their own.

use crate::features::Features;
use crate::{Instance, Quantity};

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

    /// The features that its methods know. An instance with any other is not of this kind.
    pub(crate) const fn supports(self) -> Features {
        let one_machine = Features::FAMILIES.union(Features::COUNTS);
        match self {
            Self::FamilyBatching => one_machine.union(Features::WEIGHTED_COMPLETION),
            Self::BurnIn => one_machine.union(Features::MAKESPAN),
            Self::FamilySetups => one_machine.union(Features::MAX_LATENESS).union(Features::SETUPS),
            Self::FlowShop => Features::STAGES.union(Features::MAKESPAN).union(Features::WEIGHTED_COMPLETION),
            Self::General => Features::all(),
        }
    }

    fn of(instance: &Instance) -> Self {
        let used = instance.features();
        let has_shape = |problem: Self| match problem {
            Self::FamilyBatching => has_one_time_a_family(instance),
            Self::FamilySetups => holds_one_job(instance),
            Self::FlowShop => used.contains(Features::STAGES),
            Self::BurnIn | Self::General => true,
        };
        let mut kinds = Self::ALL.iter().copied();
        kinds
            .find(|&problem| problem.supports().contains(used) && has_shape(problem))
            .unwrap_or(Self::General)
    }
}

impl Instance {
    /// The special case that this is, if any.
    pub fn problem(&self) -> Problem {
        Problem::of(self)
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
