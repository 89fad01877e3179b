//! What a formulation for one oven must do, and the checks that it makes while it builds.

use ovenbird_solver::Model;

use crate::Error;
use crate::burn_in::oven::Oven;
use crate::burn_in::packing::Load;
use crate::run::Run;

/// A model whose optimum is an oven's least makespan.
pub(in crate::burn_in) trait OvenModel: Sized + Send + Sync {
    const NAME: &'static str;

    /// Adds its columns and rows to those of other ovens, if the whole stays within the memory limit.
    fn build(run: &Run<'_>, oven: &Oven, model: &mut Model) -> Result<Self, Error>;

    /// Sets its own columns, which are all 0 before.
    fn encode(&self, oven: &Oven, loads: &[Load], point: &mut [f64]);

    fn decode(&self, oven: &Oven, point: &[f64]) -> Vec<Load>;
}

/// Refuses to add so many rows, columns and nonzeros to a model if the whole would be too large.
pub(super) fn check_growth(run: &Run<'_>, name: &str, model: &Model, growth: [f64; 3]) -> Result<(), Error> {
    let (rows, columns) = (model.rows().len() as f64, model.columns().len() as f64);
    // No model here has more than four nonzeros a column on average, and counting them would take a pass.
    run.check_size(name, rows + growth[0], columns + growth[1], 4.0 * columns + growth[2])
}

pub(super) fn check_stop(run: &Run<'_>) -> Result<(), Error> {
    if run.is_done() { Err(Error::Stopped) } else { Ok(()) }
}
