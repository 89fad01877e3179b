//! The classes of Hinder and Mason, section 9.

use rand::Rng;

use super::set::{Classes, InstanceSet};
use crate::run::Random;
use crate::{Instance, InvalidInstance, Job, Objective, Quantity};

pub(super) const HARIRI_POTTS: InstanceSet = InstanceSet {
    name: "hariri-potts",
    summary: "family setups: 60 to 120 jobs in 2 to 10 families, small to large setups (Hariri and Potts)",
    draw: |random, jobs| {
        let mut classes = Classes::new();
        for jobs in jobs.map_or(vec![60, 90, 120], |jobs| vec![jobs]) {
            for families in [2, 4, 6, 8, 10] {
                for spread in [0.2, 0.4, 0.6, 0.8, 1.0] {
                    // Instances that differ in their setups alone have the same jobs.
                    let class = Class::draw(random, jobs, families, 100, spread);
                    for setups in [(1, 20), (1, 100), (101, 200)] {
                        classes.push(class.with_setups(random, "hariri-potts", setups));
                    }
                }
            }
        }
        classes
    },
};

pub(super) const BAKER_MAGAZINE: InstanceSet = InstanceSet {
    name: "baker-magazine",
    summary: "family setups: 30 to 100 jobs, setups of 100, narrow to wide due dates (Baker and Magazine)",
    draw: |random, jobs| {
        let mut classes = Classes::new();
        for (families, count) in [(3, 36), (4, 32), (5, 30), (10, 100)] {
            for spread in [0.4, 0.6, 0.8, 1.0, 2.0, 4.0, 8.0, 16.0] {
                let class = Class::draw(random, jobs.unwrap_or(count), families, 99, spread);
                classes.push(class.with_setups(random, "baker-magazine", (100, 100)));
            }
        }
        classes
    },
};

pub(super) const HINDER_MASON: InstanceSet = InstanceSet {
    name: "hinder-mason",
    summary: "family setups: 1,080 jobs in families of 2, 3 or 4 (Hinder and Mason)",
    draw: |random, jobs| {
        let jobs = jobs.unwrap_or(1080);
        let mut family_counts = [2, 3, 4].map(|size| jobs.div_ceil(size)).to_vec();
        family_counts.dedup();
        let class = |families| {
            Class::draw(random, jobs, families, 100, 1.0).with_setups(random, "hinder-mason", (100, 100))
        };
        family_counts.into_iter().map(class).collect()
    },
};

/// Jobs that lack only their setups. They are dealt to the families in turn.
struct Class {
    jobs: Vec<Job>,
    families: usize,
    spread: f64,
}

impl Class {
    /// The due dates reach up to `spread` times the total time.
    fn draw(random: &mut Random, jobs: usize, families: usize, longest: i32, spread: f64) -> Self {
        let times: Vec<i32> = (0..jobs).map(|_| random.random_range(1..=longest)).collect();
        let latest = (spread * f64::from(times.iter().sum::<i32>())).round() as i32;
        let job = |(index, time): (usize, i32)| {
            Job::new(format!("J{}", index + 1), time)
                .family(format!("F{}", index % families + 1))
                .due(random.random_range(0..=latest))
        };
        Self { jobs: times.into_iter().enumerate().map(job).collect(), families, spread }
    }

    fn with_setups(
        &self,
        random: &mut Random,
        set: &str,
        (least, most): (i32, i32),
    ) -> (String, Result<Instance, InvalidInstance>) {
        let setups: Vec<Quantity> =
            (0..self.families).map(|_| random.random_range(least..=most).into()).collect();
        let jobs = self.jobs.iter().zip(setups.iter().cycle()).map(|(job, &setup)| job.clone().setup(setup));
        let name =
            format!("{set}-n{}-f{}-s{least}-{most}-r{:.1}", self.jobs.len(), self.families, self.spread);
        (name, Instance::builder().objective(Objective::MaxLateness).capacity(1).jobs(jobs).build())
    }
}
