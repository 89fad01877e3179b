//! The sizes of the batch flow-shop paper (Table 5). It gives neither capacities nor times, so those are ours.

use rand::Rng;

use super::set::{Classes, InstanceSet};
use crate::{Flow, Instance, Job, Objective};

pub(super) const FLOW_SHOP: InstanceSet = InstanceSet {
    name: "flow-shop",
    summary: "flow shop: 6 or 10 jobs on 4 to 10 stages, capacity 2 or 3, under each flow rule",
    draw: |random, jobs| {
        let mut sizes = [(6, 4), (10, 4), (10, 5), (10, 10)].map(|(n, m)| (jobs.unwrap_or(n), m)).to_vec();
        sizes.dedup();
        let mut classes = Classes::new();
        for (count, stages) in sizes {
            for capacity in [2, 3] {
                let job = |number| {
                    Job::staged(format!("J{number}"), (0..stages).map(|_| random.random_range(1..=10)))
                };
                let jobs: Vec<Job> = (1..=count).map(job).collect();
                for &flow in Flow::ALL {
                    let name = format!("flow-shop-n{count}-m{stages}-c{capacity}-{}", flow.name());
                    let builder =
                        Instance::builder().objective(Objective::Makespan).capacity(capacity).flow(flow);
                    classes.push((name, builder.jobs(jobs.clone()).build()));
                }
            }
        }
        classes
    },
};
