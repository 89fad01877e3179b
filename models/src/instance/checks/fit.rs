//! Finds the operations that fit nowhere in the calendars even alone.

use super::operations::Owner;
use crate::Quantity;
use crate::calendar::Calendar;
use crate::features::Features;
use crate::instance::checked::Instance;
use crate::instance::faults::Findings;
use crate::instance::machine::SetupRule;

/// The calendars count in millionths.
pub(super) fn check(instance: &Instance, calendars: &[Option<Calendar>], findings: &mut Findings) {
    if !instance.features.intersects(Features::CALENDARS) {
        return;
    }
    let mut fixed_copies = vec![0; instance.operations.len()];
    instance
        .fixed
        .iter()
        .flat_map(|batch| &batch.operations)
        .for_each(|&operation| fixed_copies[operation] += 1);
    let (setups, mut family_sizes) = (least_setups(instance), vec![0; instance.family_count()]);
    instance.operations.iter().for_each(|own| family_sizes[own.family] += instance.jobs()[own.job].count);
    // The machine may begin with the family, or another batch may have set it up.
    let may_be_set_up = |machine: usize, family: usize| {
        instance.initial_family(machine) == Some(family) || family_sizes[family] > 1
    };
    for (number, operation) in instance.operations.iter().enumerate() {
        let job = &instance.jobs()[operation.job];
        let setup = |machine: usize| match instance.setup_rule() {
            SetupRule::Change if may_be_set_up(machine, operation.family) => Quantity::ZERO,
            _ => setups[operation.family],
        };
        // Once a job has begun, its release has no more say.
        let has_begun =
            (instance.first_operations[operation.job]..number).any(|earlier| fixed_copies[earlier] > 0);
        let release = if has_begun { Quantity::ZERO } else { job.release };
        let fits = |(machine, time): (usize, Quantity)| {
            let [now, setup, release, length] =
                [instance.now(), setup(machine), release, time].map(Quantity::millionths);
            operation.size <= instance.capacity(machine)
                && operation.max_time.is_none_or(|max_time| time <= max_time)
                && calendars[machine]
                    .as_ref()
                    .is_none_or(|own| own.place(now, setup, release, length).is_some())
        };
        if fixed_copies[number] < job.count && !operation.times(calendars.len()).any(fits) {
            let owner =
                Owner::new(&instance.given, operation.job, number - instance.first_operations[operation.job]);
            let (time, setup, from) = (operation.time, setups[operation.family], release.max(instance.now()));
            let with_setup =
                if setup > Quantity::ZERO { format!(" after a setup of {setup}") } else { String::new() };
            let message = format!(
                "{owner} fits no window of its machines, even alone: it takes {time}{with_setup}, and may start at {from}"
            );
            findings.fault(owner.place(), "time", message);
        }
    }
}

/// For each family, the shortest setup that any machine could need for it.
fn least_setups(instance: &Instance) -> Vec<Quantity> {
    let mut least = instance.setups.by_family.clone();
    for (&(.., to), setup) in instance.setups.changeovers.iter().filter(|(_, setup)| !setup.forbidden) {
        least[to] = least[to].min(setup.time);
    }
    least
}
