//! Random instances in the classes of the papers, and random plants.

mod burn_in;
mod family_batching;
mod family_setups;
mod flow_shop;
mod plant;
mod set;

use rand::SeedableRng;

pub use self::set::InstanceSet;
use crate::run::Random;
use crate::{Error, Instance, InvalidInstance};

/// More jobs than this, in every class of a set at once, would not fit in memory.
const MOST_JOBS: usize = 100_000;
const MOST_MACHINES: usize = 10_000;

impl InstanceSet {
    /// Every set.
    pub const ALL: &[Self] = &[
        family_batching::K2008,
        family_batching::K2008_UNIT,
        family_batching::H2017,
        family_batching::DOBSON,
        burn_in::CHEN,
        burn_in::MUTER,
        burn_in::TRINDADE,
        burn_in::TRINDADE_COUNTS,
        family_setups::HARIRI_POTTS,
        family_setups::BAKER_MAGAZINE,
        family_setups::HINDER_MASON,
        flow_shop::FLOW_SHOP,
        plant::PLANT,
    ];

    /// The set of this name, in either case.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|set| set.name.eq_ignore_ascii_case(name))
    }

    /// The name on the command line.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it holds, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// One named instance of each class. With `jobs`, they have that many jobs in place of the paper's counts.
    pub fn generate(&self, seed: u64, jobs: Option<usize>) -> Result<Vec<(String, Instance)>, Error> {
        check_count(jobs, "jobs", 1, MOST_JOBS)?;
        (self.draw)(&mut Random::seed_from_u64(seed), jobs).into_iter().map(checked).collect()
    }

    /// The instance of the set `plant`, on so many machines, and with routes if asked.
    #[doc(hidden)]
    pub fn plant(
        seed: u64,
        jobs: Option<usize>,
        machines: Option<usize>,
        has_routes: bool,
    ) -> Result<(String, Instance), Error> {
        check_count(jobs, "jobs", 1, MOST_JOBS)?;
        check_count(
            machines,
            "machines",
            if has_routes { plant::FEWEST_ROUTED_MACHINES } else { 1 },
            MOST_MACHINES,
        )?;
        checked(plant::draw(&mut Random::seed_from_u64(seed), jobs, machines, has_routes))
    }
}

fn check_count(count: Option<usize>, things: &str, fewest: usize, most: usize) -> Result<(), Error> {
    match count.filter(|count| !(fewest..=most).contains(count)) {
        Some(count) => Err(Error::NotApplicable(format!(
            "cannot generate {count} {things}: the count must lie between {fewest} and {most}"
        ))),
        None => Ok(()),
    }
}

fn checked(
    (name, instance): (String, Result<Instance, InvalidInstance>),
) -> Result<(String, Instance), Error> {
    match instance {
        Ok(instance) => Ok((name, instance)),
        Err(fault) => Err(Error::Internal(format!("the generated instance {name} is invalid: {fault}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::InstanceSet;

    #[test]
    fn a_seed_fixes_the_instances_and_their_names_differ() {
        for set in InstanceSet::ALL {
            let draw = |seed| {
                let instances = set.generate(seed, Some(12)).unwrap();
                instances
                    .into_iter()
                    .map(|(name, instance)| (name, instance.jobs().to_vec()))
                    .collect::<Vec<_>>()
            };
            let first = draw(1);
            assert_eq!(first, draw(1), "{}", set.name());
            assert_ne!(first, draw(2), "{}", set.name());
            let names: std::collections::BTreeSet<_> = first.iter().map(|(name, _)| name).collect();
            assert_eq!(names.len(), first.len(), "{}", set.name());
        }
    }

    #[test]
    fn one_job_is_the_fewest() {
        for set in InstanceSet::ALL {
            assert!(set.generate(0, Some(1)).unwrap().iter().all(|(_, instance)| instance.job_count() == 1));
            assert!(set.generate(0, Some(0)).is_err());
        }
    }
}
