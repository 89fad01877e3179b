//! The table of methods.

use ovenbird_solver::Model;

use crate::formulation::{self, Formulation};
use crate::run::Run;
use crate::{Error, Instance, Problem, burn_in, family_batching, family_setups, flow_shop, general};

type Action<T> = fn(&Run<'_>) -> Result<T, Error>;

/// A way to a schedule, a bound or a model.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    name: &'static str,
    summary: &'static str,
    pub(crate) solve: Option<Action<()>>,
    pub(crate) bound: Option<Action<f64>>,
    pub(crate) export: Option<Action<Model>>,
}

impl Method {
    /// The methods written for one kind of instance.
    pub fn of(problem: Problem) -> &'static [Self] {
        match problem {
            Problem::FamilyBatching => family_batching::METHODS,
            Problem::BurnIn => burn_in::METHODS,
            Problem::FamilySetups => family_setups::METHODS,
            Problem::FlowShop => flow_shop::METHODS,
            Problem::General => general::METHODS,
        }
    }

    /// The methods that apply to an instance: those of its kind, then the general ones.
    pub fn applicable(instance: &Instance) -> Vec<&'static Self> {
        let own = Self::of(instance.problem());
        let is_new = |method: &&Self| own.iter().all(|known| known.name != method.name);
        own.iter().chain(general::METHODS.iter().filter(is_new)).collect()
    }

    /// The value of `--method`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Whether [`solve`](crate::solve) takes it.
    pub fn can_solve(&self) -> bool {
        self.solve.is_some()
    }

    /// Whether [`bound`](crate::bound) takes it.
    pub fn can_bound(&self) -> bool {
        self.bound.is_some()
    }

    /// Whether [`export`](crate::export) takes it.
    pub fn can_export(&self) -> bool {
        self.export.is_some()
    }

    pub(crate) const fn new(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, solve: None, bound: None, export: None }
    }

    /// `solve` must offer a schedule and raise a bound before it heeds the stop.
    pub(crate) const fn solving(self, solve: Action<()>) -> Self {
        Self { solve: Some(solve), ..self }
    }

    /// `bound` answers in the user's units.
    pub(crate) const fn bounding(self, bound: Action<f64>) -> Self {
        Self { bound: Some(bound), ..self }
    }

    /// Solves, bounds and exports through a formulation.
    pub(crate) const fn formulated<F: Formulation>(self) -> Self {
        Self { export: Some(formulation::export::<F>), ..self }
            .solving(formulation::solve::<F>)
            .bounding(formulation::relaxation::<F>)
    }
}
