//! The instance in whole steps, after the merging rules of section 4, and the way back to the user's jobs.

use std::ops::Range;

use super::rules::{FIRST_MERGING, MERGING, ORDERED_JOB_BOUND};
use crate::number::Grid;
use crate::pruning::Pruning;
use crate::run::Run;
use crate::schedule::Timetable;
use crate::{Error, Instance, Schedule, Value};

/// Jobs of one family that some best schedule runs back to back.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub(super) family: usize,
    pub(super) time: i64,
    pub(super) due: i64,
    /// Its jobs, as a part of [`Shop::jobs`].
    jobs: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Family {
    pub(super) setup: i64,
    pub(super) tasks: Range<usize>,
}

/// The paper's batch: a setup, then the tasks `first..end`. Spans sort by effective due date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    /// δ of Definition 1.
    pub(super) due: i64,
    pub(super) first: usize,
    pub(super) end: usize,
    pub(super) family: usize,
    /// ρ of Definition 2, which includes the setup.
    pub(super) length: i64,
}

/// The maximum lateness of spans that run in this order.
pub(super) fn lateness(plan: &[Span]) -> i64 {
    let mut now = 0;
    plan.iter().fold(i64::MIN, |worst, span| {
        now += span.length;
        worst.max(now - span.due)
    })
}

#[derive(Clone, Debug)]
pub(super) struct Shop {
    grid: Grid,
    /// The user's jobs by family, then by due date.
    jobs: Vec<usize>,
    /// By family, then by due date. Within a family, a task's due date less its time exceeds the due date before.
    pub(super) tasks: Vec<Task>,
    pub(super) families: Vec<Family>,
    /// The time of all tasks before each, and last of all tasks.
    work_before: Vec<i64>,
    /// By task, its due date less the time of all tasks up to it. It rises within a family.
    slacks: Vec<i64>,
    pub(super) pruning: Pruning,
}

impl Shop {
    pub(super) fn of(run: &Run<'_>) -> Self {
        let Run { instance, pruning, .. } = *run;
        let due_of = |job: usize| instance.jobs()[job].due.unwrap_or_default();
        let numbers = |job: usize| {
            [instance.jobs()[job].times[0], due_of(job), instance.setup(None, instance.family_of(job))]
        };
        let grid = Grid::of((0..instance.jobs().len()).flat_map(numbers));
        let (mut jobs, mut tasks, mut families) = (Vec::new(), Vec::new(), Vec::new());
        for (family, mut members) in instance.families().into_iter().enumerate() {
            members.sort_by_key(|&job| due_of(job));
            let setup = grid.steps(instance.setup(None, family));
            let mut own = Vec::new();
            for job in members {
                let given = &instance.jobs()[job];
                let time = grid.steps(given.times[0]) * given.count as i64;
                let task =
                    Task { family, time, due: grid.steps(due_of(job)), jobs: jobs.len()..jobs.len() + 1 };
                push_merging(&mut own, task, setup, pruning);
                jobs.push(job);
            }
            families.push(Family { setup, tasks: tasks.len()..tasks.len() + own.len() });
            tasks.append(&mut own);
        }
        Self::of_tasks(grid, jobs, tasks, families, pruning)
    }

    fn of_tasks(
        grid: Grid,
        jobs: Vec<usize>,
        tasks: Vec<Task>,
        families: Vec<Family>,
        pruning: Pruning,
    ) -> Self {
        let mut work_before = vec![0];
        tasks.iter().enumerate().for_each(|(index, task)| work_before.push(work_before[index] + task.time));
        let slacks = tasks.iter().zip(&work_before[1..]).map(|(task, work)| task.due - work).collect();
        Self { grid, jobs, tasks, families, work_before, slacks, pruning }
    }

    /// The same tasks, with each family cut into families of at most `piece(its task count)` tasks.
    pub(super) fn split(&self, piece: impl Fn(usize) -> usize) -> Self {
        let mut shop = Self { families: Vec::new(), ..self.clone() };
        for Family { setup, tasks } in &self.families {
            let piece = piece(tasks.len());
            for first in tasks.clone().step_by(piece) {
                let tasks = first..tasks.end.min(first + piece);
                shop.tasks[tasks.clone()].iter_mut().for_each(|task| task.family = shop.families.len());
                shop.families.push(Family { setup: *setup, tasks });
            }
        }
        shop
    }

    /// The relaxation that keeps only the tasks due by `time`.
    pub(super) fn due_by(&self, time: i64) -> Self {
        let (mut tasks, mut families) = (Vec::new(), Vec::new());
        for Family { setup, tasks: own } in &self.families {
            let (first, family) = (tasks.len(), families.len());
            let due = self.tasks[own.clone()].iter().take_while(|task| task.due <= time);
            tasks.extend(due.map(|task| Task { family, ..task.clone() }));
            families
                .extend((first < tasks.len()).then_some(Family { setup: *setup, tasks: first..tasks.len() }));
        }
        Self::of_tasks(self.grid, self.jobs.clone(), tasks, families, self.pruning)
    }

    pub(super) fn work(&self, tasks: Range<usize>) -> i64 {
        self.work_before[tasks.end] - self.work_before[tasks.start]
    }

    /// Whether a task is the first of its family.
    pub(super) fn is_first(&self, task: usize) -> bool {
        self.families[self.tasks[task].family].tasks.start == task
    }

    /// After merging, the first task of a span always sets its effective due date.
    pub(super) fn due(&self, first: usize, end: usize) -> i64 {
        self.slacks[first] + self.work_before[end]
    }

    /// Of the spans within `tasks` that reach their end, the first task of the longest that is due at `time` or
    /// later. If there is none, it is their end.
    pub(super) fn first_due_from(&self, time: i64, tasks: Range<usize>) -> usize {
        let work = self.work_before[tasks.end];
        tasks.start + self.slacks[tasks].partition_point(|slack| slack + work < time)
    }

    pub(super) fn span(&self, first: usize, end: usize) -> Span {
        let family = self.tasks[first].family;
        let length = self.families[family].setup + self.work(first..end);
        Span { due: self.due(first, end), first, end, family, length }
    }

    pub(super) fn span_count(&self) -> f64 {
        self.families.iter().map(|family| family.tasks.len() as f64).map(|n| n * (n + 1.0) / 2.0).sum()
    }

    /// Every span, in order.
    pub(super) fn spans(&self) -> Vec<Span> {
        let from = |first: usize| {
            let last_end = self.families[self.tasks[first].family].tasks.end;
            (first + 1..=last_end).map(move |end| self.span(first, end))
        };
        let mut spans: Vec<Span> = (0..self.tasks.len()).flat_map(from).collect();
        spans.sort_unstable();
        spans
    }

    /// The length of a schedule with a setup before every task.
    pub(super) fn horizon(&self) -> i64 {
        self.tasks.iter().map(|task| task.time + self.families[task.family].setup).sum()
    }

    /// No time, due date or lateness is larger than this in size.
    pub(super) fn magnitude(&self) -> f64 {
        (self.horizon() + self.tasks.iter().map(|task| task.due.abs()).max().unwrap_or(0)) as f64
    }

    /// The ordered spans that begin at each family's first task, and wherever `begins(first, task)` says that
    /// a task is to leave the span that began at `first`.
    pub(super) fn plan(&self, mut begins: impl FnMut(usize, usize) -> bool) -> Vec<Span> {
        let (mut plan, mut first) = (Vec::new(), 0);
        for task in 1..=self.tasks.len() {
            if task == self.tasks.len() || self.is_first(task) || begins(first, task) {
                plan.push(self.span(first, task));
                first = task;
            }
        }
        plan.sort_unstable();
        plan
    }

    /// The plan with the same setups as these spans, which may be those of a [`split`](Self::split) shop.
    pub(super) fn plan_like(&self, spans: impl IntoIterator<Item = Span>) -> Vec<Span> {
        self.plan_from(spans.into_iter().map(|span| span.first))
    }

    /// The plan with a setup before each of these tasks, and before each family.
    pub(super) fn plan_from(&self, firsts: impl Iterator<Item = usize>) -> Vec<Span> {
        let mut begins = vec![false; self.tasks.len()];
        firsts.for_each(|first| begins[first] = true);
        self.plan(|_, task| begins[task])
    }

    /// The plan of the run's best schedule, with no two neighbours of one family, unless it would be worse.
    pub(super) fn plan_of(&self, run: &Run<'_>, schedule: &Schedule) -> Option<Vec<Span>> {
        let family_of = |batch: &crate::Batch| run.instance.family_of(batch.jobs[0].0);
        let mut batch_numbers = vec![0; run.instance.jobs().len()];
        for (number, batches) in schedule.batches.chunk_by(|a, b| family_of(a) == family_of(b)).enumerate() {
            batches.iter().for_each(|batch| batch_numbers[batch.jobs[0].0] = number);
        }
        let batch_number = |task: usize| batch_numbers[self.jobs[self.tasks[task].jobs.start]];
        let mut plan = self.plan(|first, task| batch_number(first) != batch_number(task));
        while plan.windows(2).any(|pair| pair[0].family == pair[1].family) {
            plan.dedup_by_key(|span| span.family);
            plan = self.plan_like(plan);
        }
        (lateness(&plan) <= self.cutoff(run)).then_some(plan)
    }

    pub(super) fn schedule(&self, instance: &Instance, plan: &[Span]) -> Schedule {
        let mut timetable = Timetable::new(instance);
        for span in plan {
            for &job in &self.jobs[self.tasks[span.first].jobs.start..self.tasks[span.end - 1].jobs.end] {
                timetable.add_repeated(0, 0, vec![(job, 1)], instance.jobs()[job].count);
            }
        }
        timetable.finish()
    }

    pub(super) fn offer(&self, run: &Run<'_>, plan: &[Span]) -> Result<(), Error> {
        run.offer(self.schedule(run.instance, plan)).map(drop)
    }

    /// The worth of one step.
    pub(super) fn unit(&self) -> Value {
        self.grid.step().into()
    }

    /// The lateness that a plan must beat, in steps.
    pub(super) fn cutoff(&self, run: &Run<'_>) -> i64 {
        run.cutoff().map_or(i64::MAX, |value| (value.raw() / self.unit().raw()) as i64)
    }

    pub(super) fn raise_bound(&self, run: &Run<'_>, steps: i64) {
        run.raise_bound(self.unit() * i128::from(steps));
    }

    /// The run's bound, in steps.
    pub(super) fn bound(&self, run: &Run<'_>) -> i64 {
        run.bound().map_or(i64::MIN, |bound| (bound.raw() / self.unit().raw()) as i64)
    }

    pub(super) fn rule_out_below(&self, run: &Run<'_>, cutoff: i64) {
        run.rule_out_below(self.unit() * i128::from(cutoff));
    }

    /// For a bound that holds only for the plans that beat `cutoff`.
    pub(super) fn raise_bound_below(&self, run: &Run<'_>, cutoff: i64, bound: i64) {
        run.raise_bound_below(self.unit() * i128::from(cutoff), self.unit() * i128::from(bound));
    }

    /// Hariri and Potts: keep only each family's first setup, and run the tasks by due date.
    pub(super) fn ordered_job_bound(&self) -> i64 {
        if !self.pruning.applies(ORDERED_JOB_BOUND) {
            return -self.tasks.iter().map(|task| task.due).min().unwrap_or(0);
        }
        let alone = |(index, task): (usize, &Task)| match self.span(index, index + 1) {
            span if self.is_first(index) => span,
            span => Span { length: task.time, ..span },
        };
        let mut spans: Vec<Span> = self.tasks.iter().enumerate().map(alone).collect();
        spans.sort_unstable();
        lateness(&spans) + i64::from(self.pruning.overdoes(ORDERED_JOB_BOUND))
    }
}

/// Appends a family's next task, and applies both merging rules until neither holds.
fn push_merging(tasks: &mut Vec<Task>, mut task: Task, setup: i64, pruning: Pruning) {
    loop {
        let saved_setup = match tasks.len() == 1 && pruning.applies(FIRST_MERGING) {
            true => setup + i64::from(pruning.overdoes(FIRST_MERGING)),
            false => i64::from(pruning.overdoes(MERGING)),
        };
        let Some(before) = tasks.pop_if(|before| task.time + saved_setup >= task.due - before.due) else {
            return tasks.push(task);
        };
        task.due = task.due.min(before.due + task.time);
        task.time += before.time;
        task.jobs.start = before.jobs.start;
    }
}
