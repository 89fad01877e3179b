//! The shared capacity, and the readings of sizes that depend on the capacities.

use super::draft::Draft;
use super::report::{Quoted, Report};
use super::units::{self, Measure, split_unit};
use crate::Quantity;
use crate::failure::Failure;

/// The value of `--capacity`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity {
    value: Quantity,
    was_rounded: bool,
    measure: Option<Measure>,
}

impl Capacity {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let (number, unit) = split_unit(text);
        let measure = Measure::named(unit);
        match Quantity::parse_rounding(if measure.is_some() { number } else { text }) {
            Ok((value, _)) if value <= Quantity::ZERO => Err("it must be positive".to_owned()),
            Ok((value, was_rounded)) => Ok(Self { value, was_rounded, measure }),
            Err(error) => Err(format!("it {error}; write one such as 10, 2.5 or 1000kg")),
        }
    }

    /// Gives it to the draft, in the unit of the sizes.
    pub(super) fn apply(self, draft: &mut Draft, report: &mut Report) -> Result<(), Failure> {
        let converted = match (self.measure, draft.size_unit.as_deref().and_then(Measure::named)) {
            (Some(own), Some(unit)) => own.convert(self.value, unit).ok_or_else(|| {
                Failure::Input(format!(
                    "--capacity is in {}, which cannot be converted to the sizes' {}",
                    own.symbol, unit.symbol
                ))
            })?,
            (Some(own), None) => {
                draft.size_unit = Some(own.symbol.to_owned());
                Ok((self.value, false))
            }
            (None, _) => Ok((self.value, false)),
        };
        let (capacity, was_rounded) =
            converted.map_err(|error| Failure::Input(format!("--capacity {error}")))?;
        if was_rounded || self.was_rounded {
            report.warn(
                draft.jobs.file.whole(),
                format_args!("--capacity is rounded to six decimal places, as {capacity}"),
            );
        } else if let Some(unit) = draft.size_unit.as_ref().filter(|_| self.measure.is_none()) {
            report.note(
                draft.jobs.file.whole(),
                format_args!("sizes are in {}, and so is --capacity", Quoted(unit)),
            );
        }
        draft.capacity = Some(capacity);
        Ok(())
    }
}

fn largest(draft: &Draft) -> Option<Quantity> {
    draft.machines.items.iter().map(|machine| machine.capacity.or(draft.capacity)).max().flatten()
}

/// Sizes that show as per cents are those of a machine, whether its capacity is given as 100, as 1 or not at all.
pub(super) fn settle_per_cents(draft: &mut Draft, report: &mut Report) {
    /// A larger capacity is in per cents itself.
    const LARGEST_SHARE: i32 = 5;
    match largest(draft) {
        None if draft.size_unit.as_deref() == Some("%") => {
            draft.capacity = Some(100.into());
            draft
                .remarks
                .push("the capacity is 100, since sizes are in per cent; --capacity changes that".into());
        }
        Some(capacity) if draft.has_per_cent_cells && capacity <= LARGEST_SHARE.into() => {
            let shrink =
                |size: &mut Quantity| *size = units::scaled(*size, 1, 100).map_or(*size, |share| share.0);
            for job in &mut draft.jobs.items {
                shrink(&mut job.size);
                job.operations.iter_mut().filter_map(|operation| operation.size.as_mut()).for_each(shrink);
            }
            draft.size_unit = None;
            report.note(
                draft.jobs.file.whole(),
                format_args!("beside a capacity of {capacity}, a size of 100% is 1"),
            );
        }
        _ => {}
    }
}

/// A column `Weight` with no unit is a mass if it would fill the machines, while sizes of 1 never could.
///
/// Small numbers are the usual measure of importance, so they stay that.
pub(super) fn settle_bare_weight(draft: &mut Draft, report: &mut Report) {
    /// Importance is seldom more than this on average.
    const LARGEST_IMPORTANCE: i64 = 20;
    let (Some((heading, has_sizes)), Some(capacity)) = (draft.bare_weight.take(), largest(draft)) else {
        return;
    };
    let weights =
        || draft.jobs.items.iter().map(|job| job.weight.unwrap_or_default().to_f64() * job.count as f64);
    let count: f64 = draft.jobs.items.iter().map(|job| job.count as f64).sum();
    let (total, label) = (weights().sum::<f64>(), format!("column {}", Quoted(&heading)));
    let (spot, heading) = (draft.jobs.file.whole().field(&label), Quoted(&heading));
    let (is_heavy, is_idle) = (total > count * LARGEST_IMPORTANCE as f64, capacity.to_f64() >= count);
    let fits = draft.jobs.items.iter().all(|job| job.weight.is_none_or(|weight| weight <= capacity));
    let holds_mass = draft.size_unit.as_deref().and_then(Measure::named).is_some_and(Measure::is_mass);
    if !has_sizes && (holds_mass || (is_heavy && is_idle && fits)) {
        report.warn(
            spot,
            format_args!(
                "this is read as each job's size; if it is its importance, give --column weight={heading}"
            ),
        );
        draft.jobs.items.iter_mut().for_each(|job| job.size = job.weight.take().unwrap_or(job.size));
    } else if (is_heavy && (is_idle || has_sizes))
        || (!has_sizes && is_idle && fits && total > capacity.to_f64())
    {
        report.warn(
            spot,
            format_args!(
                "this is read as each job's importance; if it is its mass, give --column size={heading}"
            ),
        );
    }
}
