//! Yang's branching: on a pair of jobs if possible (Ryan and Foster), and else on a column.

use std::collections::BTreeMap;

use super::conflicts::Bundle;
use crate::family_batching::spf::{Partition, TimedBatch};

/// A sum of LP values this near to 0 or 1 counts as whole.
const WHOLE: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Decision {
    /// Two jobs of a family share a batch, or do not.
    Pair { family: usize, jobs: [usize; 2], together: bool },
    /// A column is 1, or is 0.
    Column { batch: TimedBatch, runs: bool },
}

/// The two sides of the split for an LP solution, the one to search first in front. None if it is whole.
pub(super) fn split(solution: &[(&TimedBatch, f64)]) -> Option<[Decision; 2]> {
    split_on_pair(solution).or_else(|| split_on_column(solution))
}

/// The pair with q(i, i′) of (35) nearest to a half. By (25), its denominator is 1.
fn split_on_pair(solution: &[(&TimedBatch, f64)]) -> Option<[Decision; 2]> {
    let mut shares = BTreeMap::new();
    for &(batch, value) in solution {
        for (place, &job) in batch.jobs.iter().enumerate() {
            for &other in &batch.jobs[place + 1..] {
                *shares.entry((batch.family, [job, other])).or_insert(0.0) += value;
            }
        }
    }
    let (family, jobs) = nearest_to_half(shares)?;
    Some([true, false].map(|together| Decision::Pair { family, jobs, together }))
}

pub(super) fn split_on_column(solution: &[(&TimedBatch, f64)]) -> Option<[Decision; 2]> {
    let batch = nearest_to_half(solution.iter().copied())?;
    Some([true, false].map(|runs| Decision::Column { batch: batch.clone(), runs }))
}

fn nearest_to_half<T>(values: impl IntoIterator<Item = (T, f64)>) -> Option<T> {
    let distances = values.into_iter().map(|(item, value)| (item, (value - 0.5).abs()));
    let fractional = distances.filter(|&(_, distance)| distance < 0.5 - WHOLE);
    fractional.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(item, _)| item)
}

impl Decision {
    pub(super) fn admits(&self, partition: &Partition, batch: &TimedBatch) -> bool {
        match self {
            Self::Pair { family, jobs, together } => {
                let held = jobs.iter().filter(|job| batch.jobs.contains(job)).count();
                *family != batch.family || held != if *together { 1 } else { 2 }
            }
            Self::Column { batch: chosen, runs } if chosen == batch => *runs,
            Self::Column { batch: chosen, runs } => {
                let shares_job =
                    chosen.family == batch.family && batch.jobs.iter().any(|job| chosen.jobs.contains(job));
                !(*runs && (shares_job || partition.slot(chosen).overlaps(partition.slot(batch))))
            }
        }
    }
}

/// The decisions of a node, in the form that pricing needs.
pub(super) struct Rules<'a> {
    /// By family, without the jobs of the columns that are 1.
    pub(super) bundles: Vec<Vec<Bundle>>,
    pub(super) running: Vec<&'a TimedBatch>,
    pub(super) banned: Vec<&'a TimedBatch>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(partition: &Partition, decisions: &'a [Decision]) -> Self {
        let families = &partition.view.families;
        // Jobs with one label must share a batch.
        let mut labels: Vec<Vec<usize>> =
            families.iter().map(|family| (0..family.kinds.len()).collect()).collect();
        let (mut running, mut banned, mut apart) = (Vec::new(), Vec::new(), Vec::new());
        for decision in decisions {
            match *decision {
                Decision::Pair { family, jobs, together: true } => {
                    let [kept, merged] = jobs.map(|job| labels[family][job]);
                    labels[family]
                        .iter_mut()
                        .filter(|label| **label == merged)
                        .for_each(|label| *label = kept);
                }
                Decision::Pair { family, jobs, together: false } => apart.push((family, jobs)),
                Decision::Column { ref batch, runs: true } => running.push(batch),
                Decision::Column { ref batch, runs: false } => banned.push(batch),
            }
        }
        let mut bundles = Vec::new();
        for (number, (family, labels)) in families.iter().zip(&labels).enumerate() {
            let mut own = vec![Bundle { jobs: Vec::new(), size: 0, conflicts: Vec::new() }; labels.len()];
            let is_running =
                |job| running.iter().any(|batch| batch.family == number && batch.jobs.contains(&job));
            for (job, &label) in labels.iter().enumerate().filter(|&(job, _)| !is_running(job)) {
                own[label].jobs.push(job);
                own[label].size += family.kinds[job].size;
            }
            for [one, other] in
                apart.iter().filter(|pair| pair.0 == number).map(|pair| pair.1.map(|job| labels[job]))
            {
                own[one].conflicts.push(other);
                own[other].conflicts.push(one);
            }
            bundles.push(own);
        }
        Self { bundles, running, banned }
    }
}
