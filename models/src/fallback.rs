//! A schedule and a bound in one pass, for a run that is stopped before its method has either.
//!
//! They know the rules of format version 1 only, under which a count may be in the billions.

use crate::schedule::Timetable;
use crate::{Instance, Quantity, Schedule, Value};

/// Jobs with their copies, which run so many times on a machine.
struct Load {
    machine: usize,
    room: Quantity,
    jobs: Vec<(usize, u64)>,
    repeat: u64,
}

/// Next fit, family by family and longest first, with the machines taking turns.
pub(crate) fn schedule(instance: &Instance) -> Schedule {
    let (jobs, machines) = (instance.jobs(), instance.machines().len());
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by_cached_key(|&job| (instance.family_of(job), -jobs[job].times[0]));
    let by_capacity = |&machine: &usize| instance.capacity(machine);
    let largest = (0..machines).max_by_key(by_capacity).unwrap_or_default();
    let mut loads: Vec<Load> = Vec::new();
    for job in order {
        let (size, count, operation) = (jobs[job].size, jobs[job].count, &instance.route(job)[0]);
        let need = size * count as i64;
        if let Some(last) = loads.last_mut()
            && (last.repeat, instance.family_of(last.jobs[0].0)) == (1, instance.family_of(job))
            && need <= last.room
            && operation.time_on(last.machine).is_some()
        {
            last.jobs.push((job, count));
            last.room = last.room - need;
            continue;
        }
        let listed = operation
            .options
            .as_ref()
            .and_then(|own| own.iter().map(|option| option.0).max_by_key(by_capacity));
        let in_turn = Some(loads.len() % machines)
            .filter(|&machine| operation.time_on(machine).is_some() && size <= instance.capacity(machine));
        let machine = in_turn.or(listed).unwrap_or(largest);
        let capacity = instance.capacity(machine);
        let most = capacity.millionths().checked_div(size.millionths()).map_or(count, i64::unsigned_abs);
        for (copies, repeat) in [(most, count / most), (count % most, 1)] {
            if copies > 0 && repeat > 0 {
                let room = capacity - size * copies as i64;
                loads.push(Load { machine, room, jobs: vec![(job, copies)], repeat });
            }
        }
    }
    let mut timetable = Timetable::new(instance);
    for stage in 0..instance.stages() {
        for load in &loads {
            timetable.add_repeated(stage, load.machine, load.jobs.clone(), load.repeat);
        }
    }
    timetable.finish()
}

/// The value if no job had to wait for another.
pub(crate) fn bound(instance: &Instance) -> Value {
    let objective = instance.objective();
    let costs = instance.jobs().iter().enumerate().map(|(index, job)| {
        let due = job.due.filter(|_| objective.uses_due_dates()).unwrap_or_default();
        let lateness = job.release + job.times.iter().copied().sum() - due;
        if objective.uses_weights() {
            instance.weight(index) * lateness.max(Quantity::ZERO) * i128::from(job.count)
        } else {
            lateness.into()
        }
    });
    if objective.uses_weights() { costs.sum() } else { costs.max().unwrap_or_default() }
}
