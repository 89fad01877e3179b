//! How full and how busy each machine is.

use super::answer::Answer;
use super::load::Load;
use crate::Quantity;

pub(crate) struct Usage {
    /// With every run counted.
    pub(crate) batches: u64,
    /// The mean share of the capacity that its batches take, if it has any.
    pub(crate) fill: Option<f64>,
    /// The share of its open hours in which it runs a batch, from time 0 to the plan's end, if it has any such hours.
    pub(crate) busy: Option<f64>,
    pub(crate) setup: Quantity,
    /// When its last batch ends.
    pub(crate) end: Option<Quantity>,
}

/// By lane.
pub(crate) fn usages(answer: &Answer<'_>) -> Vec<Usage> {
    let (hours, end) = (answer.working_hours(), answer.end().unwrap_or_default());
    let usage = |(lane, loads): (usize, &Vec<Load<'_>>)| {
        let open = |from: Quantity, to: Quantity| {
            let (from, to) = (from.max(Quantity::ZERO), to.max(Quantity::ZERO));
            hours[answer.machine_of(lane)].as_ref().map_or(to - from, |hours| hours.working_time(from, to))
        };
        let batches = loads.iter().map(|load| load.batch.repeat).sum::<u64>();
        let filled = loads.iter().map(|load| load.share(load.size()) * load.batch.repeat as f64).sum::<f64>();
        let running =
            loads.iter().map(|load| open(load.batch.start, load.batch.last_end())).sum::<Quantity>();
        let available = open(Quantity::ZERO, end);
        Usage {
            batches,
            fill: (batches > 0).then(|| filled / batches as f64),
            busy: (available > Quantity::ZERO).then(|| running.to_f64() / available.to_f64()),
            setup: loads.iter().map(|load| load.setup).sum(),
            end: loads.iter().map(|load| load.batch.last_end()).max(),
        }
    };
    answer.loads_by_lane().iter().enumerate().map(usage).collect()
}
