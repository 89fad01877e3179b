//! The orders that end late, and what held each.
//!
//! The time from an order's release to its end is its own processing, and waits. Each wait is put down to the rule
//! that made it, and the longest two are named.

use std::cmp::Reverse;

use super::answer::Answer;
use super::load::{Load, Member};
use super::words::{duration, moment};
use crate::{Overrun, Quantity, WorkingHours};

const CAUSES_NAMED: usize = 2;

pub(crate) struct LateOrder<'a> {
    /// The batch in which it ends.
    pub(crate) load: Load<'a>,
    pub(crate) member: Member<'a>,
    pub(crate) due: Quantity,
    pub(crate) lateness: Quantity,
}

/// The latest first.
pub(crate) fn late_orders<'a>(answer: &Answer<'a>) -> Vec<LateOrder<'a>> {
    let of_load = |load: Load<'a>| {
        load.members().filter_map(move |member| {
            Some(LateOrder { load, member, due: member.job.due?, lateness: member.lateness? })
        })
    };
    let mut orders: Vec<_> = answer.loads().flat_map(of_load).collect();
    orders.sort_by_key(|order| Reverse(order.lateness));
    orders
}

/// Why an operation waited in some batch.
#[derive(Clone, Copy)]
enum Cause {
    Now,
    /// For this job, which it comes after.
    After(usize),
    /// For the machine's batch of this number, which ends then.
    BatchBefore(usize, Quantity),
    Setup,
    /// For this job in the same batch to be ready.
    Companion(usize),
    Calendar,
    /// A start that is later than any of the above demands.
    LaterStart,
    /// Its batch, or its machine, is slower than it need be.
    LongerBatch,
    /// Its other copies run first.
    EarlierRuns,
}

pub(crate) struct Explainer<'a> {
    answer: &'a Answer<'a>,
    hours: Vec<Option<WorkingHours>>,
    loads: Vec<Load<'a>>,
    /// For each job and step, its last batch's place in `loads`.
    routes: Vec<Vec<Option<usize>>>,
    /// For each batch, its length, and when its last member is ready and which that is.
    contents: Vec<(Quantity, Quantity, usize)>,
}

impl<'a> Explainer<'a> {
    pub(crate) fn new(answer: &'a Answer<'a>) -> Self {
        let (instance, loads) = (answer.instance(), answer.loads().collect::<Vec<_>>());
        let mut routes: Vec<_> =
            (0..instance.jobs().len()).map(|job| vec![None; instance.route(job).len()]).collect();
        for (place, load) in loads.iter().enumerate() {
            load.members().for_each(|member| routes[member.index][member.step] = Some(place));
        }
        let mut explainer =
            Self { answer, hours: answer.working_hours(), loads, routes, contents: Vec::new() };
        let contents = explainer.loads.iter().map(|load| {
            let readies =
                load.members().map(|member| (explainer.ready(member.index, member.step), member.index));
            let (ready, job) = readies.max().unwrap_or_default();
            (load.length(), ready, job)
        });
        explainer.contents = contents.collect();
        explainer
    }

    fn end_of(&self, job: usize, step: usize) -> Option<Quantity> {
        self.routes[job][step].map(|place| self.loads[place].batch.last_end())
    }

    /// The last end among the jobs that a job comes after, and whose that is.
    fn awaited(&self, job: usize) -> Option<(Quantity, usize)> {
        let end = |&other: &usize| Some((self.end_of(other, self.routes[other].len() - 1)?, other));
        self.answer.instance().predecessors(job).iter().filter_map(end).max()
    }

    /// When an operation could start, given a free machine.
    fn ready(&self, job: usize, step: usize) -> Quantity {
        let instance = self.answer.instance();
        let after = match step.checked_sub(1) {
            Some(before) => self.end_of(job, before).map(|end| end + instance.route(job)[step].wait),
            None => self.awaited(job).map(|(end, _)| end),
        };
        after.unwrap_or_default().max(instance.jobs()[job].release)
    }

    /// The waits of one operation in its batch.
    fn waits(&self, job: usize, step: usize, load: &Load<'_>) -> Vec<(Quantity, Cause)> {
        let (instance, batch) = (self.answer.instance(), load.batch);
        let (length, all_ready, last_ready) = self.contents[load.number - 1];
        let hours = self.hours[batch.machine].as_ref();
        let closed = |from: Quantity, to: Quantity| {
            hours
                .filter(|_| from < to)
                .map_or(Quantity::ZERO, |hours| to - from - hours.working_time(from, to))
        };
        let mut time = if step == 0 { instance.jobs()[job].release } else { self.ready(job, step) };
        // The waits follow each other. This gives where the next begins and how long it is, and moves on to its end.
        let mut until = |end: Quantity| {
            let from = time;
            time = time.max(end.min(batch.start));
            (from, time - from)
        };
        let now = if load.is_fixed { Quantity::ZERO } else { instance.now() };
        let (mut waits, mut calendar) = (vec![(until(now).1, Cause::Now)], Quantity::ZERO);
        if let Some((end, other)) = self.awaited(job).filter(|_| step == 0) {
            waits.push((until(end).1, Cause::After(other)));
        }
        if let Some((number, end)) = load.before {
            let (from, length) = until(end);
            calendar = closed(from, self.loads[number - 1].batch.start.min(from + length));
            waits.push((length - calendar, Cause::BatchBefore(number, end)));
        }
        let free = load.before.map_or(now, |(_, end)| end.max(now));
        waits.push((until(free + load.setup).1, Cause::Setup));
        waits.push((until(all_ready).1, Cause::Companion(last_ready)));
        if let Some(start) = hours.and_then(|hours| hours.earliest_start(free, load.setup, all_ready, length))
        {
            calendar += until(start).1;
        }
        let may_pause = instance.machines()[batch.machine].overrun == Overrun::Pause;
        let paused = if may_pause { closed(batch.start, batch.end) } else { Quantity::ZERO };
        waits.extend([
            (calendar + paused, Cause::Calendar),
            (until(batch.start).1, Cause::LaterStart),
            (batch.end - batch.start - paused - instance.route(job)[step].time, Cause::LongerBatch),
            (batch.last_end() - batch.end, Cause::EarlierRuns),
        ]);
        waits
    }

    fn words(&self, cause: Cause, load: &Load<'_>) -> String {
        let (answer, machine) = (self.answer, self.answer.lane_name(load.lane));
        let at = |time| moment(answer.clock(), time);
        let name = |job: usize| &answer.instance().jobs()[job].name;
        match cause {
            Cause::Now => format!("not begun by now, {}", at(answer.instance().now())),
            Cause::After(job) => format!("{}, which it comes after", name(job)),
            Cause::BatchBefore(number, end) => {
                format!("the batch before: {machine} has batch {number} until {}", at(end))
            }
            Cause::Setup => format!("the setup of {machine}"),
            Cause::Companion(job) => format!("{}, which shares batch {}", name(job), load.number),
            Cause::Calendar => format!("the calendar of {machine}"),
            Cause::LaterStart if load.is_fixed => format!("the fixed start of batch {}", load.number),
            Cause::LaterStart => format!("a later start of batch {}", load.number),
            Cause::LongerBatch => format!("the length of batch {}", load.number),
            Cause::EarlierRuns => "its own earlier runs".to_owned(),
        }
    }

    /// What held an order, the weightiest first.
    pub(crate) fn causes(&self, order: &LateOrder<'_>) -> Vec<String> {
        let (job, clock) = (order.member.index, self.answer.clock());
        let (route, release) = (self.answer.instance().route(job), order.member.job.release);
        let needed = route.iter().map(|operation| operation.time).sum::<Quantity>()
            + route.iter().skip(1).map(|operation| operation.wait).sum::<Quantity>();
        let (mut causes, mut waits) = (Vec::new(), Vec::new());
        if release + needed > order.due {
            let needed = duration(clock, needed);
            causes.push(match release > Quantity::ZERO {
                true => format!(
                    "its release at {}, too late for the {needed} that it takes",
                    moment(clock, release)
                ),
                false => format!("its due date, too early for the {needed} that it takes"),
            });
        }
        for (step, place) in self.routes[job].iter().enumerate() {
            let load = if step == order.member.step {
                Some(&order.load)
            } else {
                place.map(|place| &self.loads[place])
            };
            let Some(load) = load else { continue };
            waits
                .extend(self.waits(job, step, load).into_iter().map(|(length, cause)| (length, cause, load)));
        }
        waits.retain(|wait| wait.0 > Quantity::ZERO);
        waits.sort_by_key(|wait| Reverse(wait.0));
        let named = waits.iter().take(CAUSES_NAMED - causes.len());
        causes.extend(named.map(|&(length, cause, load)| {
            format!("{} ({})", self.words(cause, load), duration(clock, length))
        }));
        causes
    }
}
