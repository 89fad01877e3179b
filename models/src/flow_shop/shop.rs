//! The instance in whole steps, and plans for it.

use super::rules::{SHARED_ORDER, SINGLE_JOBS};
use crate::number::Grid;
use crate::pruning::Pruning;
use crate::run::Run;
use crate::schedule::Timetable;
use crate::{Error, Flow, Instance, Objective, Schedule, Value};

/// An objective value in steps.
pub(super) type Cost = i128;
/// Batches of jobs, in the order of running.
pub(super) type Sequence = Vec<Vec<usize>>;
/// A sequence for each stage.
pub(super) type Plan = Vec<Sequence>;

pub(super) struct Shop {
    pub(super) jobs: usize,
    pub(super) stages: usize,
    /// By job, then stage.
    times: Vec<i64>,
    pub(super) sizes: Vec<i64>,
    pub(super) capacity: i64,
    /// No batch holds more jobs than this.
    pub(super) most_in_batch: usize,
    /// By job, or `None` for the makespan.
    pub(super) weights: Option<Vec<i64>>,
    pub(super) unit: Value,
    pub(super) pruning: Pruning,
}

impl Shop {
    pub(super) fn of(run: &Run<'_>) -> Self {
        let Run { instance, pruning, .. } = *run;
        let jobs = instance.jobs();
        let all_times = || jobs.iter().flat_map(|job| job.times.iter().copied());
        let all_weights = || (0..jobs.len()).map(|job| instance.weight(job));
        let (time_grid, weight_grid) = (Grid::of(all_times()), Grid::of(all_weights()));
        let size_grid = Grid::of(jobs.iter().map(|job| job.size));
        let sizes: Vec<i64> = jobs.iter().map(|job| size_grid.steps(job.size)).collect();
        let capacity = size_grid.steps(instance.capacity(0)).max(1);
        let (mut rising, mut room) = (sizes.clone(), capacity);
        rising.sort_unstable();
        let fits = |size: &&i64| {
            room -= **size;
            room >= 0
        };
        let weighted = instance.objective() == Objective::WeightedCompletion;
        Self {
            jobs: jobs.len(),
            stages: instance.stages(),
            times: all_times().map(|time| time_grid.steps(time)).collect(),
            most_in_batch: rising.iter().take_while(fits).count(),
            sizes,
            capacity,
            weights: weighted.then(|| all_weights().map(|weight| weight_grid.steps(weight)).collect()),
            unit: if weighted { time_grid.step() * weight_grid.step() } else { time_grid.step().into() },
            pruning,
        }
    }

    /// A job's time at each stage.
    pub(super) fn times(&self, job: usize) -> &[i64] {
        &self.times[job * self.stages..][..self.stages]
    }

    pub(super) fn total_time(&self, job: usize) -> i64 {
        self.times(job).iter().sum()
    }

    /// No schedule without needless waiting lasts longer.
    pub(super) fn horizon(&self) -> i64 {
        self.times.iter().sum()
    }

    /// Of a job at a stage.
    pub(super) fn mean_time(&self) -> f64 {
        self.horizon() as f64 / (self.jobs * self.stages) as f64
    }

    pub(super) fn batch_time(&self, batch: &[usize], stage: usize) -> i64 {
        batch.iter().map(|&job| self.times(job)[stage]).max().unwrap_or(0)
    }

    /// The room that a batch leaves. It is negative if the batch is overfull.
    pub(super) fn room(&self, batch: &[usize]) -> i64 {
        batch.iter().fold(self.capacity, |room, &job| room.saturating_sub(self.sizes[job]))
    }

    /// The total weight of some jobs, which is 0 for the makespan.
    pub(super) fn weight(&self, jobs: &[usize]) -> Cost {
        self.weights.as_ref().map_or(0, |weights| jobs.iter().map(|&job| Cost::from(weights[job])).sum())
    }

    /// The strictest rule that is sure to have the same optimum as `flow`.
    pub(super) fn strictest_equal(&self, flow: Flow) -> Flow {
        let has_single_jobs = self.pruning.applies(SINGLE_JOBS)
            && self.most_in_batch <= 1 + usize::from(self.pruning.overdoes(SINGLE_JOBS));
        match flow {
            Flow::Inconsistent if !has_single_jobs => flow,
            Flow::Inconsistent | Flow::Consistent if (1..self.stages).any(|k| self.may_reorder(k)) => {
                Flow::Consistent
            }
            _ => Flow::Permutation,
        }
    }

    /// Whether it can pay to run consistent batches in another order at `stage` than at the stage before.
    pub(super) fn may_reorder(&self, stage: usize) -> bool {
        let has_free_end = self.weights.is_some() && !self.pruning.overdoes(SHARED_ORDER);
        !self.pruning.applies(SHARED_ORDER) || (stage > 1 && (has_free_end || stage + 1 < self.stages))
    }

    /// Times one stage as early as can be. `ends` goes from each job's end at the stage before to its end here.
    pub(super) fn run_stage<'a>(
        &self,
        stage: usize,
        sequence: impl IntoIterator<Item = &'a Vec<usize>>,
        ends: &mut [i64],
    ) {
        let mut free = 0;
        for batch in sequence {
            free = batch.iter().map(|&job| ends[job]).fold(free, i64::max) + self.batch_time(batch, stage);
            batch.iter().for_each(|&job| ends[job] = free);
        }
    }

    /// The objective, from each job's end at the last stage.
    pub(super) fn cost(&self, ends: &[i64]) -> Cost {
        match &self.weights {
            Some(weights) => weights.iter().zip(ends).map(|(&w, &end)| Cost::from(w) * Cost::from(end)).sum(),
            None => ends.iter().copied().max().unwrap_or(0).into(),
        }
    }

    pub(super) fn schedule<'a>(
        instance: &Instance,
        plan: impl IntoIterator<Item = &'a Sequence>,
    ) -> Schedule {
        let mut timetable = Timetable::new(instance);
        for (stage, sequence) in plan.into_iter().enumerate() {
            sequence.iter().for_each(|batch| timetable.add(stage, 0, batch.iter().copied()));
        }
        timetable.finish()
    }

    pub(super) fn plan_of(&self, schedule: &Schedule) -> Plan {
        let mut plan = vec![Vec::new(); self.stages];
        for batch in &schedule.batches {
            plan[batch.stage].push(batch.jobs.iter().map(|&(job, _)| job).collect());
        }
        plan
    }

    /// Offers the same sequence at every stage.
    pub(super) fn offer_sequence(&self, run: &Run<'_>, sequence: &Sequence) -> Result<(), Error> {
        run.offer(Self::schedule(run.instance, std::iter::repeat_n(sequence, self.stages))).map(drop)
    }

    /// The run's bound.
    pub(super) fn bound(&self, run: &Run<'_>) -> Cost {
        run.bound().map_or(0, |bound| bound.raw() / self.unit.raw())
    }

    /// The cost that a schedule must beat. Until the run has one, every schedule without needless waiting does.
    pub(super) fn cutoff(&self, run: &Run<'_>) -> Cost {
        let worst = || self.cost(&vec![self.horizon(); self.jobs]);
        run.cutoff().map_or_else(|| worst() + 1, |cutoff| cutoff.raw() / self.unit.raw())
    }
}

/// Moves the times at which the stages are free past one more batch.
#[inline]
pub(super) fn advance(front: &mut [i64], times: &[i64]) {
    let mut ready = 0;
    for (free, time) in front.iter_mut().zip(times) {
        ready = ready.max(*free) + time;
        *free = ready;
    }
}

/// The mirror of [`advance`], for the time from each stage's next start to the end of the schedule.
#[inline]
pub(super) fn retreat(back: &mut [i64], times: &[i64]) {
    let mut after = 0;
    for (needed, time) in back.iter_mut().zip(times).rev() {
        after = after.max(*needed) + time;
        *needed = after;
    }
}
