//! The objective in whole multiples of one unit.
//!
//! It is a sum over jobs, batches and setups, plus the largest lateness and the makespan, each with its factor. None
//! of them falls when a batch is delayed, so a plan is best timed as early as it can be.

use super::item::{Cost, Item};
use crate::calendar::NEVER;
use crate::number::{Grid, gcd};
use crate::{Instance, Objective, Quantity, Value};

/// How the terms combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// All of them are sums.
    Sum,
    /// There is only the largest lateness, with the factor 1. A makespan is that with every due date at 0.
    Maximum,
    Mixed,
}

/// The terms of a part of a plan, before the largest lateness and the makespan get their factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) sum: Cost,
    pub(crate) lateness: i64,
    pub(crate) makespan: i64,
}

impl Tally {
    /// That of no batch at all.
    pub(crate) const EMPTY: Self = Self { sum: 0, lateness: -NEVER, makespan: -NEVER };

    pub(crate) fn of(item: &Item, end: i64) -> Self {
        if item.ends_job {
            Self { sum: item.cost(end), lateness: end - item.due, makespan: end }
        } else {
            Self::EMPTY
        }
    }

    pub(crate) fn join(self, other: Self) -> Self {
        let (lateness, makespan) = (self.lateness.max(other.lateness), self.makespan.max(other.makespan));
        Self { sum: self.sum + other.sum, lateness, makespan }
    }
}

/// Among schedules of one value, these weigh a step of tardiness, a late job and a batch.
const TIE_WEIGHTS: [Cost; 3] = [256, 16, 1];

/// The cost of one step of each term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Costs {
    /// The worth of a cost of 1. There is none where tie-breakers are mixed in.
    pub(crate) unit: Option<Value>,
    pub(crate) lateness: Cost,
    pub(crate) makespan: Cost,
    /// Of a step of a batch's length, and of a batch.
    pub(crate) length: Cost,
    pub(crate) batch: Cost,
    /// Of a step of a setup's time, and of a step of its cost.
    pub(crate) setup_time: Cost,
    pub(crate) setup_cost: Cost,
    /// For a step of weight: of a step until the end, of a step of tardiness, and of being late.
    by_weight: [Cost; 3],
    /// Whatever the weight: of a step of tardiness, and of being late.
    by_job: [Cost; 2],
    weights: Grid,
    /// Without due dates, weighted completion counts as tardiness and makespan as lateness, both past 0.
    has_due_dates: bool,
}

/// Whether due dates have a part in the objective.
pub(super) fn counts_due_dates(instance: &Instance) -> bool {
    let is_counted =
        |&(term, factor): &(Objective, Quantity)| term.uses_due_dates() && factor > Quantity::ZERO;
    instance.objective_terms().iter().any(is_counted) && instance.jobs().iter().any(|job| job.due.is_some())
}

impl Costs {
    /// `money` is the grid of the changeovers' costs.
    pub(super) fn new(instance: &Instance, clock: Grid, money: Grid) -> Self {
        let weights = Grid::of((0..instance.jobs().len()).map(|job| instance.weight(job)));
        let has_due_dates = counts_due_dates(instance);
        let step_of = |term: Objective| match term {
            _ if term.uses_due_dates() && !has_due_dates => Value::ZERO,
            Objective::WeightedCompletion | Objective::WeightedTardiness => clock.step() * weights.step(),
            Objective::Makespan | Objective::MaxLateness | Objective::MachineTime | Objective::SetupTime => {
                clock.step().into()
            }
            Objective::LateJobs => weights.step().into(),
            Objective::SetupCost => money.step().into(),
            Objective::Batches => Quantity::ONE.into(),
        };
        let worth = |term: Objective| step_of(term).scaled(instance.factor(term)).raw();
        let unit = Objective::ALL.iter().fold(0, |unit, &term| gcd(unit, worth(term))).max(1);
        let cost = |term: Objective| worth(term) / unit;
        Self {
            unit: Some(Value::from_raw(unit)),
            lateness: cost(if has_due_dates { Objective::MaxLateness } else { Objective::Makespan }),
            makespan: if has_due_dates { cost(Objective::Makespan) } else { 0 },
            length: cost(Objective::MachineTime),
            batch: cost(Objective::Batches),
            setup_time: cost(Objective::SetupTime),
            setup_cost: cost(Objective::SetupCost),
            by_weight: [Objective::WeightedCompletion, Objective::WeightedTardiness, Objective::LateJobs]
                .map(cost),
            by_job: [0; 2],
            weights,
            has_due_dates,
        }
    }

    /// The same objective, with a unit of it worth more than so many steps of tardiness, and the tie-breakers added.
    /// There is none if the value of a schedule, which is at most `most` now, might then overflow.
    pub(super) fn with_tie_breakers(self, tardiness: Cost, most: Cost) -> Option<Self> {
        let [tardy_step, late_job, batch] = TIE_WEIGHTS;
        let scale = tardiness.checked_add(1)?.checked_mul(tardy_step)?;
        let terms = [self.lateness, self.makespan, self.length, self.batch, self.setup_time, self.setup_cost];
        let largest = terms.into_iter().chain(self.by_weight).fold(most, Cost::max);
        scale.checked_mul(largest).filter(|&scaled| scaled < 1 << 100)?;
        let (lateness, makespan) =
            if self.has_due_dates { (self.lateness, self.makespan) } else { (0, self.lateness) };
        Some(Self {
            unit: None,
            lateness: scale * lateness,
            makespan: scale * makespan,
            length: scale * self.length,
            batch: scale * self.batch + batch,
            setup_time: scale * self.setup_time,
            setup_cost: scale * self.setup_cost,
            by_weight: self.by_weight.map(|cost| scale * cost),
            by_job: [tardy_step, late_job],
            has_due_dates: true,
            ..self
        })
    }

    /// The cost of a step of tardiness and of a batch, where they only break ties.
    pub(crate) const fn tie_weights() -> (Cost, Cost) {
        (TIE_WEIGHTS[0], TIE_WEIGHTS[2])
    }

    pub(super) fn form(&self) -> Form {
        let sums = [self.length, self.batch, self.setup_time, self.setup_cost];
        let has_sums = sums.into_iter().chain(self.by_weight).chain(self.by_job).any(|cost| cost > 0);
        match (self.lateness, self.makespan) {
            (0, 0) => Form::Sum,
            (1, 0) if !has_sums => Form::Maximum,
            _ => Form::Mixed,
        }
    }

    /// Gives the last operation of a job its due date and its costs.
    pub(super) fn price(&self, item: Item, weight: Quantity, due: Option<i64>) -> Item {
        let [rate, tardiness, penalty] =
            self.by_weight.map(|cost| cost * Cost::from(self.weights.steps(weight)));
        match due {
            _ if !self.has_due_dates => Item { due: 0, weight: rate, ..item },
            None => Item { rate, ..item },
            Some(due) => Item {
                due,
                rate,
                weight: tardiness + self.by_job[0],
                penalty: penalty + self.by_job[1],
                ..item
            },
        }
    }

    /// The objective, from the tally of a whole plan.
    pub(crate) fn total(&self, tally: Tally) -> Cost {
        let peaks = [(self.lateness, tally.lateness), (self.makespan, tally.makespan)];
        peaks
            .into_iter()
            .fold(tally.sum, |total, (factor, peak)| total.saturating_add(factor.saturating_mul(peak.into())))
    }
}
