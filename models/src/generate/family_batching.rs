//! The classes of Yang et al. (Table 3) and of Dobson and Nambimadom (section 5).

use rand::Rng;

use super::set::{Classes, InstanceSet, counts};
use crate::run::Random;
use crate::{Instance, InvalidInstance, Job, Objective, Quantity};

pub(super) const K2008: InstanceSet = InstanceSet {
    name: "k2008",
    summary: "family batching: 20 to 100 jobs in 2 to 10 families, capacity 10 (Kashan and Karimi)",
    draw: |random, jobs| {
        let time =
            |random: &mut Random, family: i32| random.random_range(10 * family..=10 * family + 10).into();
        kashan("k2008", time).draw(random, counts(jobs, &[20, 40, 60, 80, 100]))
    },
};

pub(super) const K2008_UNIT: InstanceSet = InstanceSet {
    name: "k2008u",
    summary: "family batching: as k2008, with 120 or 150 jobs and unit times (Yang et al.)",
    draw: |random, jobs| kashan("k2008u", |_, _| Quantity::ONE).draw(random, counts(jobs, &[120, 150])),
};

pub(super) const H2017: InstanceSet = InstanceSet {
    name: "h2017",
    summary: "family batching: 80 or 100 jobs in 3 or 5 families, capacity 50 (Ham et al.)",
    draw: |random, jobs| {
        let time = |random: &mut Random, _| random.random_range(1..=15).into();
        let design = Design { families: &[3, 5], sizes: &[(1, 50)], capacity: 50, ..kashan("h2017", time) };
        design.draw(random, counts(jobs, &[80, 100]))
    },
};

pub(super) const DOBSON: InstanceSet = InstanceSet {
    name: "dobson",
    summary: "family batching: 15 to 500 jobs with decimal weights and times (Dobson and Nambimadom)",
    draw: |random, jobs| {
        // The paper's text gives the middle class 20 jobs a family, and its Table 2 gives it 10.
        let classes: [(&[usize], usize); 4] = [(&[3], 15), (&[5], 50), (&[5], 100), (&[10], 500)];
        let mut classes = classes.map(|(families, count)| (families, jobs.unwrap_or(count))).to_vec();
        classes.dedup();
        let design = |families| Design {
            name: "dobson",
            families,
            sizes: &[(1, 10), (1, 25), (1, 50), (13, 38)],
            capacity: 50,
            time: |random, _| fraction(random),
            weight: fraction,
        };
        classes.into_iter().flat_map(|(families, count)| design(families).draw(random, vec![count])).collect()
    },
};

struct Design {
    name: &'static str,
    families: &'static [usize],
    sizes: &'static [(i32, i32)],
    capacity: i32,
    /// From the family's number, which starts at 1.
    time: fn(&mut Random, i32) -> Quantity,
    weight: fn(&mut Random) -> Quantity,
}

fn kashan(name: &'static str, time: fn(&mut Random, i32) -> Quantity) -> Design {
    Design {
        name,
        families: &[2, 4, 6, 10],
        sizes: &[(1, 10), (2, 4), (4, 8)],
        capacity: 10,
        time,
        weight: |random| random.random_range(1..=10).into(),
    }
}

/// Uniform on (0, 1], to the six places that an instance keeps.
fn fraction(random: &mut Random) -> Quantity {
    Quantity::from_millionths(random.random_range(1..=Quantity::ONE.millionths()))
}

impl Design {
    fn draw(&self, random: &mut Random, job_counts: Vec<usize>) -> Classes {
        let mut classes = Vec::new();
        for jobs in job_counts {
            for &families in self.families {
                for &(least, most) in self.sizes {
                    let name = format!("{}-n{jobs}-m{families}-s{least}-{most}", self.name);
                    classes.push((name, self.instance(random, jobs, families, (least, most))));
                }
            }
        }
        classes
    }

    /// The families are equally large, but for the last, which takes the remainder too.
    fn instance(
        &self,
        random: &mut Random,
        job_count: usize,
        families: usize,
        (least, most): (i32, i32),
    ) -> Result<Instance, InvalidInstance> {
        let times: Vec<Quantity> = (1..).take(families).map(|family| (self.time)(random, family)).collect();
        let share = (job_count / families).max(1);
        let jobs = (0..job_count).map(|job| {
            let family = (job / share).min(families - 1);
            Job::new(format!("J{}", job + 1), times[family])
                .family(format!("F{}", family + 1))
                .size(random.random_range(least..=most))
                .weight((self.weight)(random))
        });
        Instance::builder()
            .objective(Objective::WeightedCompletion)
            .capacity(self.capacity)
            .jobs(jobs)
            .build()
    }
}
