//! The rules on the batches of one machine: lengths, setups, the calendar and `now`.

use super::hours::Hours;
use super::report::{Entry, Report, signed};
use crate::{Objective, Overrun, Quantity, Terms, Value};

const MOMENT: Quantity = Quantity::from_millionths(1);

/// The entries come by stage and start. Adds the terms that setups make.
pub(super) fn check(report: &mut Report<'_>, entries: &[Entry<'_>], terms: &mut Terms) {
    let instance = report.instance;
    let hours: Vec<Option<Hours>> = instance
        .machines()
        .iter()
        .map(|machine| machine.has_calendar().then(|| Hours::of(machine)))
        .collect();
    for stage in entries.chunk_by(|one, other| one.batch.stage == other.batch.stage) {
        // For each machine, the end and the family of its last batch.
        let mut lasts: Vec<Option<(Quantity, usize)>> = vec![None; hours.len()];
        for entry in stage {
            let (machine, last) = (entry.batch.machine, lasts[entry.batch.machine]);
            let from = last.map(|(_, family)| family).or(instance.initial_family(machine));
            let setup = instance.setup_on(machine, from, entry.family);
            if setup.forbidden {
                let [from, to] =
                    [from, Some(entry.family)].map(|own| own.and_then(|own| instance.family_name(own)));
                let (from, to) = (from.unwrap_or_default(), to.unwrap_or_default());
                report.add(entry, &format!("needs the forbidden changeover from {from} to {to}"));
            }
            let calendar = hours[machine].as_ref().map(|hours| (hours, instance.machines()[machine].overrun));
            check_length(report, entry, calendar);
            check_start(report, entry, calendar, last.map(|(end, _)| end), setup.time);
            *terms.get_mut(Objective::SetupTime) += setup.time.into();
            *terms.get_mut(Objective::SetupCost) += setup.cost.into();
            *terms.get_mut(Objective::MachineTime) += Value::from(entry.length * signed(entry.repeat));
            *terms.get_mut(Objective::Batches) += Value::from(Quantity::ONE) * i128::from(entry.repeat);
            let end = last.map_or(entry.last_end(), |(end, _)| end.max(entry.last_end()));
            lasts[machine] = Some((end, entry.family));
        }
    }
}

fn check_length(report: &mut Report<'_>, entry: &Entry<'_>, calendar: Option<(&Hours, Overrun)>) {
    let (start, end) = (entry.start, entry.end);
    let (verb, length) = match calendar {
        Some((hours, Overrun::Pause)) => {
            if hours.working_time(start, start + MOMENT).min(hours.working_time(end - MOMENT, end)) < MOMENT {
                report.add(entry, "begins or ends while the machine does not work");
            }
            ("works for", hours.working_time(start, end))
        }
        _ => ("lasts", end - start),
    };
    if length != entry.length {
        report.add(entry, &format!("{verb} {length}, but its longest job takes {}", entry.length));
    }
}

/// `busy_until` is the end of the machine's earlier batches, if there are any.
fn check_start(
    report: &mut Report<'_>,
    entry: &Entry<'_>,
    calendar: Option<(&Hours, Overrun)>,
    busy_until: Option<Quantity>,
    setup: Quantity,
) {
    let (start, now) = (entry.start, report.instance.now());
    let earliest = if entry.is_fixed { Quantity::ZERO } else { now };
    let free = busy_until.map_or(earliest, |end| end.max(earliest));
    let room = match calendar {
        Some((hours, Overrun::Pause)) => hours.working_time(free, start),
        _ => start - free,
    };
    if let Some(end) = busy_until.filter(|&end| start < end) {
        report.add(entry, &format!("overlaps an earlier batch, which ends at {}", report.moment(end)));
    } else if start < earliest
        && !entry.is_fixed
        && (now > Quantity::ZERO || !report.instance.fixed().is_empty())
    {
        // Otherwise the job's release has the say.
        report.add(entry, &format!("is not fixed, and so may not start before now, {}", report.moment(now)));
    } else if start >= free && room < setup {
        report.add(
            entry,
            &format!("leaves no room for its setup of {setup}, which can begin at {}", report.moment(free)),
        );
    }
    let (hours, attended) = match calendar {
        Some((hours, Overrun::Never)) => (hours, entry.end),
        Some((hours, Overrun::Unattended)) => (hours, start),
        Some((_, Overrun::Pause)) | None => return,
    };
    let with_setup =
        if setup > Quantity::ZERO { format!(", with its setup of {setup}") } else { String::new() };
    if !hours.has_window(start - setup, attended) {
        let verb = if attended == start { "start" } else { "lie" };
        report.add(entry, &format!("does not {verb} in one window of the machine's hours{with_setup}"));
    }
    if hours.is_down(start - setup, entry.end) {
        report.add(entry, &format!("runs while the machine is down{with_setup}"));
    }
}
