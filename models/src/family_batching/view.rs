//! The instance in whole numbers, family by family.

use std::cmp::Reverse;

use super::pruning_rules::{BATCH_COUNT, USABLE_CAPACITY};
use crate::formulation::check_magnitude;
use crate::number::{Grid, gcd};
use crate::pruning::Pruning;
use crate::run::Run;
use crate::{Error, Value};

/// In a capacity row of more steps than this, the engine's tolerance could let an overfull batch pass.
const MOST_CAPACITY_STEPS: i64 = 200_000;
/// Batches are counted with sizes rounded down to so many steps of the capacity.
const COUNTING_STEPS: i64 = 1000;
/// A count of batches that is beyond any model.
const COUNTLESS: f64 = 1e18;

/// Jobs of one family that have the same size and weight.
#[derive(Clone, Debug)]
pub(super) struct Kind {
    pub(super) size: i64,
    pub(super) weight: i64,
    pub(super) count: u64,
    /// The instance's jobs, with their copies.
    pub(super) jobs: Vec<(usize, u64)>,
}

#[derive(Clone, Debug)]
pub(super) struct Family {
    pub(super) time: i64,
    pub(super) capacity: i64,
    /// By falling size, then by falling weight.
    pub(super) kinds: Vec<Kind>,
    /// The run's switches.
    pub(super) pruning: Pruning,
}

#[derive(Clone, Debug)]
pub(super) struct View {
    pub(super) families: Vec<Family>,
    /// The worth of one step of weight times one step of time.
    pub(super) unit: Value,
}

impl Kind {
    pub(super) fn total_weight(&self) -> i128 {
        i128::from(self.weight) * i128::from(self.count)
    }

    /// How many of `available` copies fit in `room`.
    pub(super) fn fitting(&self, available: u64, room: i64) -> u64 {
        room.checked_div(self.size).map_or(available, |most| available.min(most as u64))
    }
}

impl Family {
    pub(super) fn counts(&self) -> Vec<u64> {
        self.kinds.iter().map(|kind| kind.count).collect()
    }

    pub(super) fn job_count(&self) -> u64 {
        self.kinds.iter().map(|kind| kind.count).sum()
    }

    pub(super) fn total_weight(&self) -> i128 {
        self.kinds.iter().map(Kind::total_weight).sum()
    }

    /// The kinds by falling weight ÷ size. Those of size 0 come first.
    pub(super) fn by_density(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.kinds.len()).collect();
        order.sort_by(|&a, &b| {
            let (a, b) = (&self.kinds[a], &self.kinds[b]);
            let scaled = |one: &Kind, other: &Kind| i128::from(one.weight) * i128::from(other.size);
            (b.size == 0).cmp(&(a.size == 0)).then(scaled(b, a).cmp(&scaled(a, b)))
        });
        order
    }

    /// As many of the jobs that are `left` as fit beside a batch, when they are tried in this order.
    pub(super) fn fitting_beside(
        &self,
        batch: &[(usize, u64)],
        order: &[usize],
        left: &[u64],
    ) -> Vec<(usize, u64)> {
        let used: i64 = batch.iter().map(|&(kind, copies)| self.kinds[kind].size * copies as i64).sum();
        let (mut room, mut added) = (self.capacity - used, Vec::new());
        for &kind in order {
            let copies = self.kinds[kind].fitting(left[kind], room);
            room -= self.kinds[kind].size * copies as i64;
            added.extend((copies > 0).then_some((kind, copies)));
        }
        added
    }

    /// About how many sets of jobs fit the machine, and never fewer, unless there are countless many.
    pub(super) fn possible_batches(&self) -> f64 {
        let step = (self.capacity + COUNTING_STEPS - 1).max(COUNTING_STEPS) / COUNTING_STEPS;
        let mut by_size = vec![0.0; (self.capacity / step) as usize + 1];
        by_size[0] = 1.0;
        for kind in &self.kinds {
            let size = (kind.size / step) as usize;
            for _ in 0..kind.fitting(kind.count, self.capacity).min(u64::BITS.into()) {
                for load in (size..by_size.len()).rev() {
                    by_size[load] = COUNTLESS.min(by_size[load] + by_size[load - size]);
                }
            }
        }
        COUNTLESS.min(by_size.iter().sum::<f64>() - 1.0)
    }

    /// B_j of Yang's Lemma 1: some best schedule has no more batches of this family.
    pub(super) fn most_batches(&self) -> u64 {
        let (mut room, mut always_fit) = (self.capacity, 0);
        for kind in &self.kinds {
            let copies = kind.fitting(kind.count, room);
            always_fit += copies;
            room -= kind.size * copies as i64;
            if copies < kind.count {
                break;
            }
        }
        if self.pruning.overdoes(BATCH_COUNT) {
            return self.job_count() / always_fit;
        }
        self.job_count().div_ceil(if self.pruning.applies(BATCH_COUNT) { always_fit } else { 1 })
    }
}

impl View {
    pub(super) fn new(run: &Run<'_>) -> Self {
        let instance = run.instance;
        let jobs = instance.jobs();
        let times = Grid::of(jobs.iter().map(|job| job.times[0]));
        let weights = Grid::of((0..jobs.len()).map(|job| instance.weight(job)));
        let sizes = Grid::of(jobs.iter().map(|job| job.size).chain([instance.capacity(0)]));
        let family = |mut members: Vec<usize>| {
            let key = |&job: &usize| (sizes.steps(jobs[job].size), weights.steps(instance.weight(job)));
            members.sort_by_key(|job| Reverse(key(job)));
            let kind = |alike: &[usize]| {
                let (size, weight) = key(&alike[0]);
                let copies: Vec<_> = alike.iter().map(|&job| (job, jobs[job].count)).collect();
                Kind { size, weight, count: copies.iter().map(|(_, count)| count).sum(), jobs: copies }
            };
            Family {
                time: times.steps(jobs[members[0]].times[0]),
                capacity: sizes.steps(instance.capacity(0)),
                kinds: members.chunk_by(|a, b| key(a) == key(b)).map(kind).collect(),
                pruning: run.pruning,
            }
        };
        Self {
            families: instance.families().into_iter().map(family).collect(),
            unit: times.step() * weights.step(),
        }
    }

    /// Counts each family's sizes in its own largest step, which drops room that it can never use.
    pub(super) fn tightened(mut self) -> Self {
        for family in self.families.iter_mut().filter(|family| family.pruning.applies(USABLE_CAPACITY)) {
            let step = family.kinds.iter().fold(0, |step, kind| gcd(step, kind.size)).max(1);
            if family.pruning.overdoes(USABLE_CAPACITY) && step > 1 {
                family.capacity = family.kinds[0].size.max(family.capacity - 1);
            }
            family.capacity /= step;
            family.kinds.iter_mut().for_each(|kind| kind.size /= step);
        }
        self
    }

    /// The view of the papers' models, in which each copy of a job is a kind of its own.
    pub(super) fn separate(run: &Run<'_>, method: &str) -> Result<Self, Error> {
        let jobs = run.instance.job_count() as f64;
        run.check_size(method, jobs, jobs, jobs)?;
        let mut view = Self::new(run);
        view.check_precision(run, method)?;
        for family in &mut view.families {
            let copies = |kind: &Kind| -> Vec<Kind> {
                let copy = |job| Kind { count: 1, jobs: vec![(job, 1)], ..*kind };
                kind.jobs.iter().flat_map(|&(job, count)| (0..count).map(move |_| copy(job))).collect()
            };
            family.kinds = family.kinds.iter().flat_map(copies).collect();
        }
        Ok(view)
    }

    /// The same, for a model that leaves it to the engine to keep batches within the capacity.
    pub(super) fn for_capacity_rows(run: &Run<'_>, method: &str) -> Result<Self, Error> {
        let view = Self::separate(run, method)?;
        match view.families[0].capacity {
            ..=MOST_CAPACITY_STEPS => Ok(view),
            steps => Err(Error::TooLarge(format!(
                "the numbers in the model of `{method}` would be too large: the capacity is {steps} times the \
                 sizes' common step, against a limit of {MOST_CAPACITY_STEPS}; round the sizes, or use `auto`"
            ))),
        }
    }

    /// Refuses numbers so fine that the engine could call a schedule optimal when it is only nearly so.
    pub(super) fn check_precision(&self, run: &Run<'_>, method: &str) -> Result<(), Error> {
        check_magnitude(method, run.cutoff().map_or(0.0, |value| self.steps(value) as f64))
    }

    /// A schedule's value in steps.
    pub(super) fn steps(&self, value: Value) -> i128 {
        value.raw() / self.unit.raw()
    }

    pub(super) fn kind_count(&self) -> usize {
        self.families.iter().map(|family| family.kinds.len()).sum()
    }

    /// Each kind's family, and its number there.
    pub(super) fn all_kinds(&self) -> Vec<(usize, usize)> {
        let families = self.families.iter().enumerate();
        families
            .flat_map(|(number, family)| (0..family.kinds.len()).map(move |kind| (number, kind)))
            .collect()
    }

    /// ½ Σ w_i p_i: a batch ends half its time after its middle.
    pub(super) fn own_time_cost(&self) -> f64 {
        self.total(|family| family.total_weight() as f64 * family.time as f64 / 2.0)
    }

    /// Adds up a figure over the families, for estimates of size.
    pub(super) fn total(&self, figure: impl Fn(&Family) -> f64) -> f64 {
        self.families.iter().map(figure).sum()
    }
}
