//! What a result reports of a solve, whether or not the solve has ended.

use crate::solver::{Outcome, Progress, Status};

#[derive(Clone, Default)]
pub(super) struct Figures {
    /// None until the solve has ended.
    status: Option<Status>,
    pub(super) value: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) iterations: u64,
    pub(super) nodes: u64,
    pub(super) point: Option<Vec<f64>>,
    pub(super) duals: Option<Vec<f64>>,
    pub(super) reduced_costs: Option<Vec<f64>>,
}

impl Figures {
    pub(super) fn update(&mut self, progress: &Progress<'_>) {
        (self.nodes, self.bound) = (progress.nodes, progress.bound);
        if let Some(point) = progress.new_point {
            (self.value, self.point) = (progress.value, Some(point.to_vec()));
        }
    }

    pub(super) fn status(&self) -> &'static str {
        match self.status {
            Some(Status::Optimal) => "optimal",
            Some(Status::Feasible) => "feasible",
            Some(Status::Infeasible) => "infeasible",
            Some(Status::Unbounded) => "unbounded",
            Some(Status::NothingBetter) => "nothing-better",
            None if self.point.is_some() => "feasible",
            _ => "unknown",
        }
    }
}

impl From<Outcome> for Figures {
    fn from(outcome: Outcome) -> Self {
        let Outcome { status, value, bound, iterations, nodes, point, duals, reduced_costs, .. } = outcome;
        let counts = Self { status: Some(status), iterations, nodes, ..Self::default() };
        match status {
            // The point of an unbounded model is one of many, and its value would mislead.
            Status::Unbounded => counts,
            _ => Self { value, bound, point, duals, reduced_costs, ..counts },
        }
    }
}
