//! A row of the table of methods.

use ovenbird_solver::Model;

use crate::Error;
use crate::features::Features;
use crate::formulation::{self, Formulation};
use crate::run::Run;

type Action<T> = fn(&Run<'_>) -> Result<T, Error>;

/// A way to a schedule, a bound or a model.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    name: &'static str,
    summary: &'static str,
    pub(crate) supports: Features,
    pub(crate) solve: Option<Action<()>>,
    pub(crate) bound: Option<Action<f64>>,
    pub(crate) export: Option<Action<Model>>,
}

impl Method {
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

    /// A method that applies to the instances of its problem that use no feature outside `supports`.
    pub(crate) const fn new(name: &'static str, supports: Features, summary: &'static str) -> Self {
        Self { name, summary, supports, solve: None, bound: None, export: None }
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
