//! Breaks ties as a planner would: at the same value, less tardiness, then fewer late jobs, then fewer batches.
//!
//! It is local search on costs in which the objective outweighs the tie-breakers. The run compares the schedules
//! exactly, so one that is worse in the objective is never taken.

use super::plan::Plan;
use super::plant::{Costs, Plant};
use super::searcher::Searcher;
use crate::run::Run;
use crate::{Error, Value};

/// The work for each pair of items, and the most in all, which takes about a second.
const WORK_A_PAIR: u64 = 3_000;
const MOST_WORK: u64 = 100_000_000;
/// Each cycle's share of the work in eighths, and its first temperature in the tardiness of a typical job's time.
const CYCLES: [(u64, f64); 3] = [(1, 0.05), (4, 0.6), (1, 0.1)];
const COLD: f64 = 0.02;
/// The last cycle settles the batches. Its temperatures are in the cost of one.
const LAST_CYCLE: (u64, f64, f64) = (2, 0.3, 0.08);

/// The run must be one that breaks ties.
pub(crate) fn polish(run: &Run<'_>) -> Result<(), Error> {
    let tardiness = || run.tie_breakers().map(|ties| ties.tardiness);
    let plant = run
        .value()
        .zip(tardiness())
        .and_then(|(value, tardiness)| Plant::with_tie_breakers(run.instance, value, tardiness));
    let Some((plant, plan)) = plant.as_ref().and_then(|plant| Some((plant, Plan::best(run, plant)?))) else {
        return Ok(());
    };
    let eighth = WORK_A_PAIR.saturating_mul((plant.items.len() as u64).pow(2)).min(MOST_WORK) / 8;
    let ((step, batch), mut searcher) = (Costs::tie_weights(), Searcher::new(run, plant, plan, u64::MAX - 2));
    let scale = step as f64 * plant.mean_time();
    for (share, heat) in CYCLES {
        if tardiness() > Some(Value::ZERO) {
            searcher.anneal(share * eighth, scale * heat, scale * COLD)?;
        }
    }
    let (share, hot, cold) = LAST_CYCLE;
    searcher.anneal(share * eighth, batch as f64 * hot, batch as f64 * cold)
}
