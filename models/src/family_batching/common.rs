//! Small steps that several methods take: giving up at the stop, and reading binary columns.

use ovenbird_solver::Column;

use crate::Error;
use crate::run::Run;

pub(super) fn heed_stop(run: &Run<'_>) -> Result<(), Error> {
    if run.is_done() { Err(Error::Stopped) } else { Ok(()) }
}

pub(super) fn is_chosen(binary: f64) -> bool {
    binary > 0.5
}

/// From binary columns by family, job and option: each (family, option, job) that a point chooses.
pub(super) fn choices(columns: &[Vec<Vec<Column>>], point: &[f64]) -> Vec<(usize, usize, usize)> {
    let mut chosen = Vec::new();
    for (family, jobs) in columns.iter().enumerate() {
        for (job, options) in jobs.iter().enumerate() {
            let option = options.iter().position(|column| is_chosen(point[column.index()]));
            chosen.extend(option.map(|option| (family, option, job)));
        }
    }
    chosen
}
