//! Checks the parts of an instance and puts them together.

use rustc_hash::FxHashMap;

use super::faults::{Findings, InvalidInstance, Place};
use super::{Changeover, Flow, Instance, Job, Machine, Objective};
use crate::Quantity;

/// Keeps counts, and their products with times and weights, far from overflow.
const MOST_JOBS: u64 = 1_000_000_000_000;
/// Keeps weighted sums within the 1.7e26 that a `Value` holds.
const LARGEST_VALUE: f64 = 1e25;

/// An instance in the making.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct InstanceBuilder {
    capacity: Option<Quantity>,
    objective: Option<Objective>,
    flow: Option<Flow>,
    jobs: Vec<Job>,
    machines: Vec<Machine>,
    changeovers: Vec<Changeover>,
}

const LEAST_POSITIVE: Quantity = Quantity::from_millionths(1);

impl InstanceBuilder {
    /// Sets the capacity of machines that have none of their own.
    pub fn capacity(self, capacity: impl Into<Quantity>) -> Self {
        Self { capacity: Some(capacity.into()), ..self }
    }

    /// Sets the objective. Otherwise it follows from whether jobs have weights and due dates.
    pub fn objective(self, objective: Objective) -> Self {
        Self { objective: Some(objective), ..self }
    }

    /// Sets what may change from stage to stage.
    pub fn flow(self, flow: Flow) -> Self {
        Self { flow: Some(flow), ..self }
    }

    /// Adds jobs.
    pub fn jobs(mut self, jobs: impl IntoIterator<Item = Job>) -> Self {
        self.jobs.extend(jobs);
        self
    }

    /// Adds machines. With none, there is one named `1`.
    pub fn machines(mut self, machines: impl IntoIterator<Item = Machine>) -> Self {
        self.machines.extend(machines);
        self
    }

    /// Adds changeovers.
    pub fn changeovers(mut self, changeovers: impl IntoIterator<Item = Changeover>) -> Self {
        self.changeovers.extend(changeovers);
        self
    }

    /// Checks everything, and reports every fault at once.
    pub fn build(mut self) -> Result<Instance, InvalidInstance> {
        let mut findings = Findings::default();
        if self.machines.is_empty() {
            self.machines.extend(Machine::numbered(1));
        }
        let objective = self.settle_objective(&mut findings);
        let capacities = self.check_capacities(&mut findings);
        self.check_jobs(objective, &mut findings);
        self.check_stages(&mut findings);
        let allowed = self.check_eligibility(&capacities, &mut findings);
        let mut numbers = FxHashMap::default();
        let mut number_of = |family| {
            let next = numbers.len();
            *numbers.entry(family).or_insert(next)
        };
        let job_families: Vec<usize> = self.jobs.iter().map(|job| number_of(job.family.as_deref())).collect();
        let family_setups = self.check_setups(&job_families, numbers.len(), &mut findings);
        let changeover_times = self.check_changeovers(&numbers, &mut findings);
        if findings.faults.is_empty() {
            self.check_totals(objective, &mut findings);
        }
        if !findings.faults.is_empty() {
            return Err(InvalidInstance { faults: findings.faults });
        }
        let Self { jobs, machines, changeovers, flow, .. } = self;
        let (flow, warnings) = (flow.unwrap_or_default(), findings.warnings);
        Ok(Instance {
            jobs,
            machines,
            changeovers,
            objective,
            flow,
            capacities,
            job_families,
            allowed,
            family_setups,
            changeover_times,
            warnings,
        })
    }

    fn settle_objective(&self, findings: &mut Findings) -> Objective {
        let has_due = self.jobs.iter().any(|job| job.due.is_some());
        let has_weight = self.jobs.iter().any(|job| job.weight.is_some());
        let objective = self.objective.unwrap_or(match (has_due, has_weight) {
            (true, true) => Objective::WeightedTardiness,
            (true, false) => Objective::MaxLateness,
            (false, true) => Objective::WeightedCompletion,
            (false, false) => Objective::Makespan,
        });
        for (field, given, used) in
            [("due", has_due, objective.uses_due_dates()), ("weight", has_weight, objective.uses_weights())]
        {
            if given && !used {
                findings
                    .warnings
                    .push(format!("`{field}` has no effect on the objective {}", objective.name()));
            }
        }
        objective
    }

    fn check_capacities(&self, findings: &mut Findings) -> Vec<Quantity> {
        if let Some(capacity) = self.capacity {
            findings.check_range(Place::Instance, &"the instance", "capacity", capacity, LEAST_POSITIVE);
        } else if self.machines.iter().all(|machine| machine.capacity.is_none()) {
            findings.fault(Place::Instance, "capacity", "no capacity is given".to_owned());
            return vec![Quantity::MAX; self.machines.len()];
        }
        let capacity_of = |(index, machine): (usize, &Machine)| {
            let (place, name) = (Place::Machine(index), &machine.name);
            match machine.capacity {
                Some(own) => findings.check_range(
                    place,
                    &format_args!("machine {name}"),
                    "capacity",
                    own,
                    LEAST_POSITIVE,
                ),
                None if self.capacity.is_none() => {
                    findings.fault(place, "capacity", format!("machine {name} has no capacity"))
                }
                None => {}
            }
            // A capacity at fault must not make every job a fault too.
            machine
                .capacity
                .or(self.capacity)
                .filter(|&capacity| capacity > Quantity::ZERO)
                .unwrap_or(Quantity::MAX)
        };
        self.machines.iter().enumerate().map(capacity_of).collect()
    }

    fn check_jobs(&self, objective: Objective, findings: &mut Findings) {
        if self.jobs.is_empty() {
            findings.fault(Place::Instance, "jobs", "there are no jobs".to_owned());
        }
        let mut names = FxHashMap::default();
        for (index, job) in self.jobs.iter().enumerate() {
            let (place, name) = (Place::Job(index), &job.name);
            if names.insert(name, index).is_some() {
                findings.fault(place, "job", format!("duplicate job name {name}: an earlier job has it too"));
            }
            let times = job.times.iter().map(|&time| ("time", Some(time), LEAST_POSITIVE));
            let others = [
                ("size", Some(job.size)),
                ("weight", job.weight),
                ("release", Some(job.release)),
                ("setup", job.setup),
            ];
            let others = others.map(|(field, number)| (field, number, Quantity::ZERO));
            for (field, number, least) in times.chain(others).chain([("due", job.due, -Quantity::MAX)]) {
                if let Some(number) = number {
                    findings.check_range(place, &format_args!("job {name}"), field, number, least);
                }
            }
            if !(1..=MOST_JOBS).contains(&job.count) {
                findings.fault(
                    place,
                    "count",
                    format!("job {name} has count {}, which must be from 1 to 10^12", job.count),
                );
            }
            if job.due.is_none() && objective.uses_due_dates() {
                findings.fault(
                    place,
                    "due",
                    format!("job {name} has no due date, which {} needs", objective.name()),
                );
            }
        }
    }

    fn check_stages(&self, findings: &mut Findings) {
        let stages = self.jobs.iter().map(|job| job.times.len()).find(|&count| count > 0).unwrap_or(1);
        for (index, job) in self.jobs.iter().enumerate() {
            let (place, name, own) = (Place::Job(index), &job.name, job.times.len());
            if own == 0 {
                findings.fault(place, "time", format!("job {name} has no time"));
            } else if own != stages {
                findings.fault(
                    place,
                    "time",
                    format!("job {name} has {own} times, but the first job has {stages}"),
                );
            } else if stages > 1 && job.count > 1 {
                findings.fault(
                    place,
                    "count",
                    format!("job {name} has a count, which does not combine with several stages"),
                );
            }
        }
        if stages > 1 && self.machines.len() > 1 {
            findings.fault(
                Place::Instance,
                "machines",
                "several stages do not combine with several machines".to_owned(),
            );
        }
        if stages == 1 && self.flow.is_some() {
            findings.warnings.push("`flow` has no effect with one stage".to_owned());
        }
    }

    fn check_eligibility(&self, capacities: &[Quantity], findings: &mut Findings) -> Vec<Option<Vec<usize>>> {
        let mut numbers = FxHashMap::default();
        for (index, Machine { name, .. }) in self.machines.iter().enumerate() {
            if numbers.insert(name, index).is_some() {
                findings.fault(Place::Machine(index), "machine", format!("duplicate machine name {name}"));
            }
        }
        let largest = capacities.iter().copied().max();
        let allowed_for = |(index, job): (usize, &Job)| {
            let (place, name) = (Place::Job(index), &job.name);
            let allowed = job.machines.as_ref().map(|listed| {
                for unknown in listed.iter().filter(|machine| !numbers.contains_key(machine)) {
                    findings.fault(
                        place,
                        "machines",
                        format!("job {name} names the unknown machine {unknown}"),
                    );
                }
                if listed.is_empty() {
                    findings.fault(place, "machines", format!("job {name} allows no machine"));
                }
                let mut known: Vec<usize> =
                    listed.iter().filter_map(|machine| numbers.get(machine).copied()).collect();
                known.sort_unstable();
                known
            });
            let room = allowed
                .as_ref()
                .map_or(largest, |known| known.iter().map(|&machine| capacities[machine]).max());
            if let Some(room) = room.filter(|&room| job.size > room) {
                let whose = if capacities.len() == 1 {
                    "the machine's capacity"
                } else {
                    "the largest capacity among its machines"
                };
                findings.fault(
                    place,
                    "size",
                    format!("job {name} has size {}, which is larger than {whose}, {room}", job.size),
                );
            }
            allowed
        };
        self.jobs.iter().enumerate().map(allowed_for).collect()
    }

    fn check_setups(
        &self,
        job_families: &[usize],
        family_count: usize,
        findings: &mut Findings,
    ) -> Vec<Quantity> {
        let mut setups: Vec<Option<(Quantity, &str)>> = vec![None; family_count];
        for (index, job) in self.jobs.iter().enumerate() {
            let Some(setup) = job.setup else { continue };
            let (first, giver) = *setups[job_families[index]].get_or_insert((setup, &job.name));
            if first != setup {
                let message = format!(
                    "job {} has setup {setup}, but job {giver} of the same family has {first}",
                    job.name
                );
                findings.fault(Place::Job(index), "setup", message);
            }
        }
        setups.into_iter().map(|given| given.map_or(Quantity::ZERO, |(setup, _)| setup)).collect()
    }

    fn check_changeovers(
        &self,
        families: &FxHashMap<Option<&str>, usize>,
        findings: &mut Findings,
    ) -> FxHashMap<(usize, usize), Quantity> {
        let (mut times, mut unknown) = (FxHashMap::default(), std::collections::BTreeSet::new());
        for (index, Changeover { from, to, time }) in self.changeovers.iter().enumerate() {
            let (place, owner) = (Place::Changeover(index), format!("the changeover from {from} to {to}"));
            findings.check_range(place, &owner, "time", *time, Quantity::ZERO);
            unknown.extend(
                [from, to]
                    .into_iter()
                    .map(String::as_str)
                    .filter(|&name| !families.contains_key(&Some(name))),
            );
            let (Some(&before), Some(&after)) = (families.get(&Some(from)), families.get(&Some(to))) else {
                continue;
            };
            if before == after {
                if *time > Quantity::ZERO {
                    findings
                        .warnings
                        .push(format!("{owner} has no effect, since the family does not change"));
                }
            } else if let Some(earlier) =
                times.insert((before, after), *time).filter(|earlier| earlier != time)
            {
                findings.fault(place, "time", format!("{owner} is given twice, as {earlier} and as {time}"));
            }
        }
        if !unknown.is_empty() {
            let names = Vec::from_iter(unknown).join(", ");
            findings.warnings.push(format!("changeovers name families that no job has: {names}"));
        }
        times
    }

    /// Makes sure that even the schedule with one job a batch can be counted exactly.
    fn check_totals(&self, objective: Objective, findings: &mut Findings) {
        let total =
            |of: &dyn Fn(&Job) -> f64| self.jobs.iter().map(|job| job.count as f64 * of(job)).sum::<f64>();
        let largest = |of: &dyn Fn(&Job) -> f64| self.jobs.iter().map(of).fold(0.0, f64::max);
        let changeover =
            self.changeovers.iter().map(|changeover| changeover.time.to_f64()).fold(0.0, f64::max);
        let setup = largest(&|job| job.setup.unwrap_or_default().to_f64()).max(changeover);
        let horizon = largest(&|job| job.release.to_f64())
            + total(&|job| job.times.iter().map(|time| time.to_f64() + setup).sum());
        let span = horizon + largest(&|job| -job.due.unwrap_or_default().to_f64());
        let cause = if total(&|_| 1.0) > MOST_JOBS as f64 {
            "there are more than 10^12 jobs"
        } else if horizon > Quantity::MAX.to_f64() {
            "the times add up to more than 10^12; use a larger unit of time"
        } else if objective.uses_weights()
            && span * total(&|job| job.weight.map_or(1.0, Quantity::to_f64)) > LARGEST_VALUE
        {
            "the total weight times the total time exceeds 10^25; use larger units"
        } else {
            return;
        };
        findings.fault(Place::Instance, "jobs", cause.to_owned());
    }
}
