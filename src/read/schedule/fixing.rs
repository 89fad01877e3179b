//! Makes fixed batches of those in a schedule that have begun or are pinned.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::assembly::Vacated;
use super::plan::Plan;
use crate::failure::Failure;
use crate::read::limits::{self, MOST_RECORDS};
use crate::read::load::Input;
use crate::read::report::{Quoted, Report};
use crate::{Batch, FixedBatch, Instance, InstanceBuilder, Place, Quantity};

/// What becomes of a pin on a batch that has not begun.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pins {
    /// One that cannot be kept is bad input.
    Binding,
    /// If some cannot be kept, none counts, and `verify` lists what is wrong with their batches.
    IfSound,
}

impl Plan {
    /// Gives the input an instance in which these batches are fixed.
    pub(crate) fn fix(&self, input: &mut Input, pins: Pins, report: &mut Report) -> Result<(), Failure> {
        let has_begun = |(batch, origin): (&Batch, &super::assembly::Origin)| {
            batch.start < input.instance.now() && !origin.is_pinned
        };
        let early = self.schedule.batches.iter().zip(&self.origins).position(has_begun);
        if let Some(index) = early.filter(|_| input.now.is_none() && pins == Pins::Binding) {
            let start = input.clock.point(self.schedule.batches[index].start);
            let text = format_args!(
                "this batch began at {start}, and is planned again from its start; --now TIME keeps all that began before then"
            );
            report.warn(self.file.row(self.origins[index].row), text);
        }
        let (fixed, rows) = self.fixed_batches(input, true, report)?;
        if fixed.is_empty() && self.vacated.is_empty() {
            return Ok(());
        }
        let base = self.with_vacated(input, report);
        let (mut built, mut rows) = (base.clone().fixed(fixed).build(), rows);
        if built.is_err() && pins == Pins::IfSound {
            let (facts, their_rows) = self.fixed_batches(input, false, report)?;
            (built, rows) = (base.fixed(facts).build(), their_rows);
        }
        let known = input.instance.fixed().len();
        input.instance = built.map(Arc::new).map_err(|invalid| {
            for fault in &invalid.faults {
                let row = match fault.place {
                    Place::Fixed(index) => index.checked_sub(known).map(|index| rows[index]),
                    _ => None,
                };
                report.fault(row.map_or(self.file.whole(), |row| self.file.row(row)), &fault.message);
            }
            report.failure()
        })?;
        Ok(())
    }

    /// One for each run that has begun or is pinned, unless the instance has it already, and each one's row.
    fn fixed_batches(
        &self,
        input: &Input,
        with_later_pins: bool,
        report: &mut Report,
    ) -> Result<(Vec<FixedBatch>, Vec<u64>), Failure> {
        let instance = &input.instance;
        let stage =
            |own: &FixedBatch| own.operations.first().copied().filter(|_| instance.stages() > 1).unwrap_or(0);
        let known: FxHashSet<_> =
            instance.fixed().iter().map(|own| (stage(own), own.machine.as_str(), own.start)).collect();
        let (mut fixed, mut rows, mut room) = (Vec::new(), Vec::new(), MOST_RECORDS as u64);
        for (batch, origin) in
            self.schedule.batches.iter().zip(&self.origins).filter(|(batch, _)| !batch.jobs.is_empty())
        {
            let (machine, length) =
                (instance.machines()[batch.machine].name.as_str(), batch.end - batch.start);
            let mut start = batch.start;
            for _ in 0..batch.repeat {
                let has_begun = start < instance.now();
                if !(if has_begun {
                    origin.is_pinned || input.now.is_some()
                } else {
                    origin.is_pinned && with_later_pins
                }) {
                    break;
                }
                let copies = batch.members().fold(0, |sum: u64, member| sum.saturating_add(member.2));
                room = room.checked_sub(copies).ok_or_else(|| {
                    report.fatal(
                        self.file.row(origin.row),
                        limits::too_many("jobs in fixed batches", MOST_RECORDS),
                    )
                })?;
                if !known.contains(&(batch.stage, machine, start)) {
                    let members = || {
                        batch
                            .members()
                            .flat_map(|(job, operation, copies)| (0..copies).map(move |_| (job, operation)))
                    };
                    let mut run =
                        FixedBatch::new(machine, start, members().map(|(job, _)| &instance.jobs()[job].name));
                    run.operations = members().map(|(_, operation)| operation).collect();
                    // What has begun ends as it was planned. A later batch lasts as long as its jobs take today.
                    run.end = (has_begun && origin.has_end).then_some(start + length);
                    fixed.push(run);
                    rows.push(origin.row);
                }
                start += length;
            }
        }
        Ok((fixed, rows))
    }

    /// The instance, in which a begun batch whose jobs have all left the table still holds its machine, and leaves
    /// it set up for its family.
    fn with_vacated(&self, input: &Input, report: &mut Report) -> InstanceBuilder {
        let instance = &input.instance;
        if self.vacated.is_empty() {
            return instance.to_builder();
        }
        let mut machines = instance.machines().to_vec();
        machines
            .iter_mut()
            .enumerate()
            .for_each(|(number, machine)| machine.capacity = Some(instance.capacity(number)));
        let mut first_starts = vec![instance.now(); machines.len()];
        for batch in &self.schedule.batches {
            first_starts[batch.machine] = first_starts[batch.machine].min(batch.start);
        }
        let families = || (0..instance.family_count()).map(|family| instance.setup(None, family));
        let has_setups = !instance.changeovers().is_empty() || families().any(|setup| setup > Quantity::ZERO);
        let mut vacated: Vec<&Vacated> = self.vacated.iter().collect();
        vacated.sort_by_key(|batch| batch.start);
        for batch in vacated {
            let (machine, spot) = (&mut machines[batch.machine], self.file.row(batch.row));
            let name = Quoted(&machine.name).to_string();
            match batch.end {
                Some(end) if end > instance.now() => {
                    machine.down.push((instance.now(), end));
                    let (until, place) =
                        (input.clock.point(end), if instance.stages() > 1 { " at every stage" } else { "" });
                    report.warn(spot, format_args!("this batch's jobs have left the table, but it holds machine {name}{place} until {until}"));
                }
                Some(_) => {}
                None => report.warn(
                    spot,
                    "this batch's jobs have left the table and it has no end, so it counts as ended",
                ),
            }
            if !has_setups || instance.stages() > 1 {
                continue;
            } else if batch.start <= first_starts[batch.machine] {
                machine.initial.clone_from(&batch.family);
            }
            let is_last = || {
                !self.schedule.batches.iter().any(|other| {
                    other.machine == batch.machine && (batch.start..instance.now()).contains(&other.start)
                })
            };
            if (batch.family.is_none() || batch.start > first_starts[batch.machine])
                && !report.has_said("vacated", spot)
                && is_last()
            {
                let text = format_args!(
                    "this batch's jobs have left the table, so the next setup on machine {name} does not start from its family; to mend that, keep one of them"
                );
                report.warn_once("vacated", spot, text);
            }
        }
        let builder = Instance::builder()
            .jobs(instance.jobs().to_vec())
            .machines(machines)
            .changeovers(instance.changeovers().to_vec())
            .fixed(instance.fixed().to_vec())
            .objective_terms(instance.objective_terms().to_vec())
            .setup_rule(instance.setup_rule())
            .now(instance.now());
        if instance.stages() > 1 { builder.flow(instance.flow()) } else { builder }
    }
}
