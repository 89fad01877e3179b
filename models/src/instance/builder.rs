//! Collects the parts of an instance.

use super::checked::Instance;
use super::checks;
use super::faults::InvalidInstance;
use super::given::Given;
use super::job::{Flow, Job};
use super::machine::{Changeover, FixedBatch, Machine, SetupRule};
use super::objective::Objective;
use crate::Quantity;

/// An instance in the making.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct InstanceBuilder(Given);

impl Instance {
    /// Starts an instance.
    pub fn builder() -> InstanceBuilder {
        InstanceBuilder::default()
    }

    /// Starts an instance with all that this one was given.
    pub fn to_builder(&self) -> InstanceBuilder {
        InstanceBuilder(self.given.clone())
    }
}

impl InstanceBuilder {
    /// Sets the capacity of machines that have none of their own.
    pub fn capacity(self, capacity: impl Into<Quantity>) -> Self {
        Self(Given { capacity: Some(capacity.into()), ..self.0 })
    }

    /// Sets the objective. Otherwise it follows from whether jobs have weights and due dates.
    pub fn objective(self, objective: Objective) -> Self {
        self.objective_terms([(objective, 1)])
    }

    /// Sets an objective that adds up terms, each times a factor of 0 or more.
    pub fn objective_terms(self, terms: impl IntoIterator<Item = (Objective, impl Into<Quantity>)>) -> Self {
        let terms = terms.into_iter().map(|(term, factor)| (term, factor.into())).collect();
        Self(Given { objective: Some(terms), ..self.0 })
    }

    /// Sets what may change from stage to stage.
    pub fn flow(self, flow: Flow) -> Self {
        Self(Given { flow: Some(flow), ..self.0 })
    }

    /// Sets when a machine needs a setup.
    pub fn setup_rule(self, setup_rule: SetupRule) -> Self {
        Self(Given { setup_rule, ..self.0 })
    }

    /// Sets the time before which nothing starts but fixed batches. The default is 0.
    pub fn now(self, now: impl Into<Quantity>) -> Self {
        Self(Given { now: now.into(), ..self.0 })
    }

    /// Adds jobs.
    pub fn jobs(mut self, jobs: impl IntoIterator<Item = Job>) -> Self {
        self.0.jobs.extend(jobs);
        self
    }

    /// Adds machines. With none, there is one named `1`.
    pub fn machines(mut self, machines: impl IntoIterator<Item = Machine>) -> Self {
        self.0.machines.extend(machines);
        self
    }

    /// Adds changeovers.
    pub fn changeovers(mut self, changeovers: impl IntoIterator<Item = Changeover>) -> Self {
        self.0.changeovers.extend(changeovers);
        self
    }

    /// Adds batches that stay exactly as given.
    pub fn fixed(mut self, batches: impl IntoIterator<Item = FixedBatch>) -> Self {
        self.0.fixed.extend(batches);
        self
    }

    /// Checks everything, and reports every fault at once.
    pub fn build(mut self) -> Result<Instance, InvalidInstance> {
        if self.0.machines.is_empty() {
            self.0.machines.extend(Machine::numbered(1));
        }
        checks::check(self.0)
    }
}
