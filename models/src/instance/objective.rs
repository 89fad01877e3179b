//! The terms of an objective, and their values in a schedule.

use crate::Value;
use crate::features::Features;

/// A term by which a schedule is judged. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The end of the last batch.
    Makespan,
    /// The sum of weight times end.
    WeightedCompletion,
    /// The largest end less due date, which may be negative. It is 0 if no job has a due date.
    MaxLateness,
    /// The sum of weight times the time past the due date.
    WeightedTardiness,
    /// The number of late jobs, each counted by its weight.
    LateJobs,
    /// The sum of the batches' lengths, without setups and pauses.
    MachineTime,
    /// The sum of the setups' times.
    SetupTime,
    /// The sum of the changeovers' costs.
    SetupCost,
    /// The number of batches.
    Batches,
}

impl Objective {
    /// Every term.
    pub const ALL: &[Self] = &[
        Self::Makespan,
        Self::WeightedCompletion,
        Self::MaxLateness,
        Self::WeightedTardiness,
        Self::LateJobs,
        Self::MachineTime,
        Self::SetupTime,
        Self::SetupCost,
        Self::Batches,
    ];

    /// The name in files and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Makespan => "makespan",
            Self::WeightedCompletion => "weighted-completion",
            Self::MaxLateness => "max-lateness",
            Self::WeightedTardiness => "weighted-tardiness",
            Self::LateJobs => "late-jobs",
            Self::MachineTime => "machine-time",
            Self::SetupTime => "setup-time",
            Self::SetupCost => "setup-cost",
            Self::Batches => "batches",
        }
    }

    /// Whether weights count.
    pub fn uses_weights(self) -> bool {
        matches!(self, Self::WeightedCompletion | Self::WeightedTardiness | Self::LateJobs)
    }

    /// Whether due dates count.
    pub fn uses_due_dates(self) -> bool {
        matches!(self, Self::MaxLateness | Self::WeightedTardiness | Self::LateJobs)
    }

    pub(crate) fn feature(self) -> Features {
        match self {
            Self::Makespan => Features::MAKESPAN,
            Self::WeightedCompletion => Features::WEIGHTED_COMPLETION,
            Self::MaxLateness => Features::MAX_LATENESS,
            Self::WeightedTardiness => Features::WEIGHTED_TARDINESS,
            Self::LateJobs => Features::LATE_JOBS,
            Self::MachineTime => Features::MACHINE_TIME,
            Self::SetupTime => Features::SETUP_TIME,
            Self::SetupCost => Features::SETUP_COST,
            Self::Batches => Features::BATCHES,
        }
    }
}

/// The value of every term in a schedule, whether it is in the objective or not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Terms([Value; Objective::ALL.len()]);

impl Terms {
    /// One term's value, without its factor.
    pub fn get(&self, term: Objective) -> Value {
        self.0[term as usize]
    }

    pub(crate) fn get_mut(&mut self, term: Objective) -> &mut Value {
        &mut self.0[term as usize]
    }
}
