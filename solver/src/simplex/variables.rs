//! The scaled data and the state of every variable: the columns, then a slack for each row.

use super::Position;

/// How far a scaled basic value may lie outside its bounds.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-7;
/// How far a scaled reduced cost may have the wrong sign.
pub(super) const DUAL_TOLERANCE: f64 = 1e-7;
/// Where scaling would loosen a tolerance in the user's units, it is tightened, but by no more than this.
const MOST_TIGHTENING: f64 = 1e-3;

#[derive(Clone, Debug, Default)]
pub(super) struct Variables {
    /// The user's value for a scaled value of 1.
    pub(super) unit: Vec<f64>,
    pub(super) true_bounds: Vec<(f64, f64)>,
    pub(super) true_cost: Vec<f64>,
    /// The bounds and costs in use, which may be perturbed or artificial.
    pub(super) bounds: Vec<(f64, f64)>,
    pub(super) cost: Vec<f64>,
    pub(super) position: Vec<Position>,
    /// For a nonbasic variable its value, and for a basic one 0.
    pub(super) value: Vec<f64>,
    /// Iterations keep this up to date for movable variables only.
    pub(super) reduced_cost: Vec<f64>,
    /// Its dual edge weight as of the last `save_edge_weights`.
    pub(super) weight: Vec<f64>,
}

impl Variables {
    pub(super) fn count(&self) -> usize {
        self.position.len()
    }

    #[inline]
    pub(super) fn primal_tolerance(&self, variable: usize) -> f64 {
        PRIMAL_TOLERANCE * (4.0 / self.unit[variable]).clamp(MOST_TIGHTENING, 1.0)
    }

    #[inline]
    pub(super) fn dual_tolerance(&self, variable: usize) -> f64 {
        DUAL_TOLERANCE * (4.0 * self.unit[variable]).clamp(10.0 * MOST_TIGHTENING, 1.0)
    }

    #[inline]
    pub(super) fn range(&self, variable: usize) -> f64 {
        self.bounds[variable].1 - self.bounds[variable].0
    }

    #[inline]
    pub(super) fn can_move(&self, variable: usize) -> bool {
        self.position[variable] != Position::Basic && self.bounds[variable].0 < self.bounds[variable].1
    }

    /// The rate at which the objective falls as a movable variable leaves its bound.
    #[inline]
    pub(super) fn gain(&self, variable: usize) -> f64 {
        let reduced_cost = self.reduced_cost[variable];
        -reduced_cost * self.position[variable].direction(-reduced_cost)
    }

    /// Whether it is dual infeasible: moving it off its bound would lower the objective.
    #[inline]
    pub(super) fn is_attractive(&self, variable: usize) -> bool {
        let gain = self.gain(variable);
        gain > 0.0 && gain > self.dual_tolerance(variable)
    }

    #[inline]
    pub(super) fn put(&mut self, variable: usize, position: Position) {
        self.position[variable] = position;
        self.value[variable] = match position {
            Position::AtLower => self.bounds[variable].0,
            Position::AtUpper => self.bounds[variable].1,
            Position::Basic | Position::Free => 0.0,
        };
    }

    /// Moves a nonbasic variable to its other bound, and returns the change.
    #[inline]
    pub(super) fn flip(&mut self, variable: usize) -> f64 {
        let before = self.value[variable];
        self.put(variable, self.position[variable].mirrored());
        self.value[variable] - before
    }

    /// Puts a nonbasic variable on a bound that it has. A fixed one takes the side that its reduced cost
    /// favours, so that freeing it keeps the basis dual feasible.
    #[inline]
    pub(super) fn put_on_bound(&mut self, variable: usize) {
        let (lower, upper) = self.bounds[variable];
        let position = match (self.position[variable], lower.is_finite(), upper.is_finite()) {
            (Position::Basic, ..) => Position::Basic,
            (_, false, false) => Position::Free,
            (_, true, false) => Position::AtLower,
            (_, false, true) => Position::AtUpper,
            (known @ (Position::AtLower | Position::AtUpper), ..) if lower < upper => known,
            _ if self.reduced_cost[variable] < 0.0 => Position::AtUpper,
            _ => Position::AtLower,
        };
        self.put(variable, position);
    }
}
