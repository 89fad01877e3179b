//! The classes in Tables 1, 4, 5 and 7 of Trindade et al.

use rand::Rng;

use super::set::{Classes, InstanceSet, counts};
use crate::run::Random;
use crate::{Instance, InvalidInstance, Job, Objective};

const TENTHS: [(i32, i32); 3] = [(1, 10), (2, 4), (4, 8)];

pub(super) const CHEN: InstanceSet = InstanceSet {
    name: "chen",
    summary: "burn-in: 10 to 500 jobs, times up to 10 or 20, capacity 10 (Chen et al.)",
    draw: |random, jobs| {
        let counts = counts(jobs, &[10, 20, 50, 100, 300, 500]);
        draw(random, "chen", &counts, |_| vec![10, 20], 10)
    },
};

pub(super) const MUTER: InstanceSet = InstanceSet {
    name: "muter",
    summary: "burn-in: 10 to 100 jobs, times up to 10, 20 or 100, capacity 10 (Muter)",
    draw: |random, jobs| draw(random, "muter", &counts(jobs, &[10, 20, 50, 100]), |_| vec![10, 20, 100], 10),
};

pub(super) const TRINDADE: InstanceSet = InstanceSet {
    name: "trindade",
    summary: "burn-in: 10 to 5,000 jobs, times up to 20 or the job count, capacity 20 to 100 (Trindade et al.)",
    draw: |random, jobs| {
        let counts = counts(jobs, &[10, 50, 100, 500, 1000, 5000]);
        let longest = |jobs: usize| if jobs == 20 { vec![20] } else { vec![20, jobs as i32] };
        let classes = |capacity| draw(random, &format!("trindade-b{capacity}"), &counts, longest, capacity);
        [20, 50, 100].into_iter().flat_map(classes).collect()
    },
};

pub(super) const TRINDADE_COUNTS: InstanceSet = InstanceSet {
    name: "trindade-counts",
    summary: "burn-in: 1,000 to 100 million jobs as counts, times up to 20, sizes 2 to 4 (Trindade et al.)",
    draw: |random, jobs| {
        let counts = counts(jobs, &[1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000]);
        counts.into_iter().map(|jobs| (format!("trindade-counts-n{jobs}"), counted(random, jobs))).collect()
    },
};

/// `longest` gives the upper ends of the times, from the job count.
fn draw(
    random: &mut Random,
    set: &str,
    counts: &[usize],
    longest: fn(usize) -> Vec<i32>,
    capacity: i32,
) -> Classes {
    let mut classes = Vec::new();
    for &count in counts {
        for longest in longest(count) {
            for (least, most) in TENTHS {
                let (least, most) =
                    (if least == 1 { 1 } else { least * capacity / 10 }, most * capacity / 10);
                let jobs = (1..=count).map(|job| {
                    Job::new(format!("J{job}"), random.random_range(1..=longest))
                        .size(random.random_range(least..=most))
                });
                classes
                    .push((format!("{set}-n{count}-p{longest}-s{least}-{most}"), instance(capacity, jobs)));
            }
        }
    }
    classes
}

/// Draws the jobs one by one, but keeps only how many there are of each kind.
fn counted(random: &mut Random, jobs: usize) -> Result<Instance, InvalidInstance> {
    let mut counts = [0_u64; 60];
    (0..jobs).for_each(|_| counts[random.random_range(0..60_u32) as usize] += 1);
    let kinds = (1..=20).flat_map(|time| (2..=4).map(move |size| (time, size)));
    let job = |((time, size), count)| Job::new(format!("P{time}S{size}"), time).size(size).count(count);
    instance(10, kinds.zip(counts).filter(|&(_, count)| count > 0).map(job))
}

fn instance(capacity: i32, jobs: impl Iterator<Item = Job>) -> Result<Instance, InvalidInstance> {
    Instance::builder().objective(Objective::Makespan).capacity(capacity).jobs(jobs).build()
}
