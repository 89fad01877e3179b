//! Checks of what belongs to a job as a whole.

use rustc_hash::FxHashMap;

use crate::Quantity;
use crate::instance::faults::{Findings, Place};
use crate::instance::given::Given;
use crate::instance::job::Job;

/// Keeps counts, and their products with times and weights, far from overflow.
pub(super) const MOST_JOBS: u64 = 1_000_000_000_000;

/// Returns each job's number by its name.
pub(super) fn check<'a>(given: &'a Given, findings: &mut Findings) -> FxHashMap<&'a str, usize> {
    if given.jobs.is_empty() {
        findings.fault(Place::Instance, "jobs", "there are no jobs".to_owned());
    }
    findings.check_range(Place::Instance, &"the instance", "now", given.now, Quantity::ZERO);
    let (mut numbers, stages) = (FxHashMap::default(), given.stages());
    for (index, job) in given.jobs.iter().enumerate() {
        let (place, name) = (Place::Job(index), &job.name);
        if numbers.insert(name.as_str(), index).is_some() {
            findings.fault(place, "job", format!("duplicate job name {name}: an earlier job has it too"));
        }
        for (field, number, least) in [
            ("weight", job.weight, Quantity::ZERO),
            ("release", Some(job.release), Quantity::ZERO),
            ("due", job.due, -Quantity::MAX),
        ] {
            if let Some(number) = number {
                findings.check_range(place, &format_args!("job {name}"), field, number, least);
            }
        }
        if !(1..=MOST_JOBS).contains(&job.count) {
            let message = format!("job {name} has count {}, which must be from 1 to 10^12", job.count);
            findings.fault(place, "count", message);
        }
        if let Some((field, cause)) = misfit(job, stages) {
            findings.fault(place, field, format!("job {name} {cause}"));
        }
    }
    if stages == 1 && given.flow.is_some() {
        findings.warnings.push("`flow` has no effect with one stage".to_owned());
    }
    numbers
}

/// The key at fault and the cause, if a job's stages, route and count do not go together.
fn misfit(job: &Job, stages: usize) -> Option<(&'static str, String)> {
    let (own, has_count) = (job.times.len(), job.count > 1);
    Some(if stages > 1 && !(job.operations.is_empty() && job.machine_times.is_empty()) {
        ("time", "has operations or times by machine, which do not combine with several stages".to_owned())
    } else if own != stages && own > 0 {
        ("time", format!("has {own} times, but the first job has {stages}"))
    } else if has_count && stages > 1 {
        ("count", "has a count, which does not combine with several stages".to_owned())
    } else if has_count && (job.operations.len() > 1 || !job.after.is_empty()) {
        ("count", "has a count, which does not combine with a route or with `after`".to_owned())
    } else {
        return None;
    })
}

/// For each job that comes after others, those.
pub(super) fn predecessors(
    given: &Given,
    numbers: &FxHashMap<&str, usize>,
    findings: &mut Findings,
) -> FxHashMap<usize, Vec<usize>> {
    let mut predecessors = FxHashMap::default();
    for (index, job) in given.jobs.iter().enumerate().filter(|(_, job)| !job.after.is_empty()) {
        let mut known = Vec::new();
        for other in &job.after {
            let cause = match numbers.get(other.as_str()) {
                None => format!("the unknown job {other}"),
                Some(&number) if given.jobs[number].count > 1 => {
                    format!("job {other}, whose count does not combine with `after`")
                }
                Some(&number) => {
                    known.push(number);
                    continue;
                }
            };
            findings.fault(Place::Job(index), "after", format!("job {} comes after {cause}", job.name));
        }
        known.sort_unstable();
        known.dedup();
        predecessors.insert(index, known);
    }
    if let Some(circle) = find_circle(given.jobs.len(), &predecessors) {
        let names: Vec<&str> =
            circle.iter().chain(&circle[..1]).map(|&job| given.jobs[job].name.as_str()).collect();
        let message = format!("`after` goes in a circle: {}", names.join(" after "));
        findings.fault(Place::Job(circle[0]), "after", message);
    }
    predecessors
}

/// Jobs of which each comes after the next, and the last after the first. The search is depth first.
fn find_circle(jobs: usize, predecessors: &FxHashMap<usize, Vec<usize>>) -> Option<Vec<usize>> {
    let (mut is_seen, mut is_on_path) = (vec![false; jobs], vec![false; jobs]);
    for first in (0..jobs).filter(|job| predecessors.contains_key(job)) {
        let mut path = vec![(first, 0)];
        while let Some((job, tried)) = path.pop() {
            (is_seen[job], is_on_path[job]) = (true, true);
            let Some(&next) = predecessors.get(&job).and_then(|own| own.get(tried)) else {
                is_on_path[job] = false;
                continue;
            };
            path.push((job, tried + 1));
            if is_on_path[next] {
                return Some(path.iter().map(|&(job, _)| job).skip_while(|&job| job != next).collect());
            }
            path.extend((!is_seen[next]).then_some((next, 0)));
        }
    }
    None
}
