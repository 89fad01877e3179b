//! Constraints that offer a choice: semi-continuous columns, special ordered sets and indicators.
//!
//! They stand beside a model's rows and bounds, so whatever reads only those sees a relaxation.

use std::collections::BTreeMap;

use crate::model::widen;
use crate::tolerance::FEASIBILITY;
use crate::{Column, Constraint, Model};

/// A special ordered set (Beale and Tomlin 1970): all members are 0 but for `width` neighbours.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OrderedSet {
    pub(crate) width: usize,
    pub(crate) members: Vec<Column>,
}

/// A row that holds if a binary column has a certain value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Indicator {
    pub(crate) column: Column,
    pub(crate) value: bool,
    pub(crate) row: Constraint,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Logical {
    /// The semi-continuous columns. Each is 0, or else at least as far from 0 as this, and on the same side.
    pub(crate) thresholds: BTreeMap<Column, f64>,
    pub(crate) sets: Vec<OrderedSet>,
    pub(crate) indicators: Vec<Indicator>,
}

impl Model {
    /// Lets a column be 0 as well as between its bounds, which makes an integer column semi-integer.
    ///
    /// [`bounds`](Self::bounds) then includes 0. Whatever bounds are set later, the values between 0 and the
    /// present ones stay out.
    ///
    /// ```
    /// use ovenbird_solver::{Model, Options, Variable, solve};
    ///
    /// let mut model = Model::new();
    /// let furnace = model.add_column(Variable::continuous(5.0, f64::INFINITY).cost(1.0));
    /// let bought = model.add_column(Variable::non_negative().cost(2.0));
    /// model.make_semi_continuous(furnace);
    /// model.add_row((furnace + bought).at_least(2.0));
    /// assert_eq!(solve(&model, &Options::default())?.point, Some(vec![0.0, 2.0]));
    /// # Ok::<(), ovenbird_solver::Error>(())
    /// ```
    pub fn make_semi_continuous(&mut self, column: Column) {
        let (lower, upper) = self.bounds(column);
        if !(lower < f64::INFINITY && upper > f64::NEG_INFINITY) {
            // These stay for `validate` to report.
        } else if lower > upper {
            self.set_bounds(column, 0.0, 0.0);
        } else if lower > 0.0 || upper < 0.0 {
            self.logical.thresholds.insert(column, if lower > 0.0 { lower } else { upper });
            self.set_bounds(column, lower.min(0.0), upper.max(0.0));
        }
    }

    /// Adds a special ordered set of type 1: at most one of the columns is not 0.
    pub fn add_sos1(&mut self, columns: impl IntoIterator<Item = Column>) {
        self.logical.sets.push(OrderedSet { width: 1, members: columns.into_iter().collect() });
    }

    /// Adds a special ordered set of type 2: at most two of the columns are not 0, and those are neighbours in
    /// the order given.
    pub fn add_sos2(&mut self, columns: impl IntoIterator<Item = Column>) {
        self.logical.sets.push(OrderedSet { width: 2, members: columns.into_iter().collect() });
    }

    /// Adds a constraint that holds only where a binary column has this value. It is none of the
    /// [`rows`](Self::rows).
    ///
    /// ```
    /// use ovenbird_solver::{Model, Options, Variable, solve};
    ///
    /// let mut model = Model::new();
    /// let open = model.add_column(Variable::binary().cost(7.0));
    /// let [made, bought] = [1.0, 3.0].map(|cost| model.add_column(Variable::non_negative().cost(cost)));
    /// model.add_indicator(open, false, (1.0 * made).at_most(0.0));
    /// model.add_row((made + bought).at_least(4.0));
    /// assert_eq!(solve(&model, &Options::default())?.value, Some(11.0));
    /// # Ok::<(), ovenbird_solver::Error>(())
    /// ```
    pub fn add_indicator(&mut self, column: Column, value: bool, constraint: Constraint) {
        let row = Constraint { lower: widen(constraint.lower), upper: widen(constraint.upper), ..constraint };
        self.logical.indicators.push(Indicator { column, value, row });
    }

    /// Whether it has no integer or semi-continuous column, no special ordered set and no indicator.
    pub fn is_lp(&self) -> bool {
        !self.has_integers() && self.logical.is_empty()
    }

    /// Whether a column is an integer with no values but 0 and 1.
    pub(crate) fn is_zero_or_one(&self, column: Column) -> bool {
        let (lower, upper) = self.bounds(column);
        self.is_integer(column) && lower > -1.0 && upper < 2.0
    }
}

impl OrderedSet {
    /// A column that is a member twice.
    pub(crate) fn repeated_member(&self) -> Option<Column> {
        let mut sorted = self.members.clone();
        sorted.sort_unstable();
        sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
    }

    fn holds(&self, point: &[f64]) -> bool {
        let is_used = |member: &Column| point[member.index()].abs() > FEASIBILITY;
        let ends = self.members.iter().position(is_used).zip(self.members.iter().rposition(is_used));
        ends.is_none_or(|(first, last)| last - first < self.width)
    }
}

impl Indicator {
    fn holds(&self, point: &[f64]) -> bool {
        let terms = self.row.terms.iter().map(|&(column, coefficient)| coefficient * point[column.index()]);
        let (activity, scale) =
            terms.fold((0.0, 1.0), |(sum, scale), term| (sum + term, term.abs().max(scale)));
        let excess = (self.row.lower - activity).max(activity - self.row.upper);
        (point[self.column.index()] > 0.5) != self.value || excess <= FEASIBILITY * scale.max(activity.abs())
    }

    fn fault(&self, model: &Model) -> Option<String> {
        let Constraint { terms, lower, upper, .. } = &self.row;
        if !model.is_zero_or_one(self.column) {
            Some(format!("depends on column {}, which is not binary", model.column_name(self.column)))
        } else if !(*lower < f64::INFINITY && *upper > f64::NEG_INFINITY) {
            Some(format!("has the bounds {lower} and {upper}"))
        } else {
            let (column, value) = terms.iter().find(|term| !term.1.is_finite())?;
            Some(format!("has the coefficient {value} in column {}", model.column_name(*column)))
        }
    }
}

impl Logical {
    pub(crate) fn is_empty(&self) -> bool {
        self.thresholds.is_empty() && self.sets.is_empty() && self.indicators.is_empty()
    }

    /// The columns in its sets and indicators, some perhaps twice.
    fn columns(&self) -> impl Iterator<Item = Column> + '_ {
        let members = self.sets.iter().flat_map(|set| set.members.iter().copied());
        let terms = self.indicators.iter().flat_map(|indicator| &indicator.row.terms).map(|term| term.0);
        members.chain(terms).chain(self.indicators.iter().map(|indicator| indicator.column))
    }

    /// Whether a point keeps to them all, within the tolerance.
    pub(crate) fn holds(&self, point: &[f64]) -> bool {
        let is_outside_gap = |(column, threshold): (&Column, &f64)| {
            let size = point[column.index()] * threshold.signum();
            size.abs() <= FEASIBILITY || threshold.abs() - size <= FEASIBILITY * size.max(1.0)
        };
        self.columns().all(|column| column.index() < point.len())
            && self.thresholds.iter().all(is_outside_gap)
            && self.sets.iter().all(|set| set.holds(point))
            && self.indicators.iter().all(|indicator| indicator.holds(point))
    }

    /// The first thing in them that has no meaning.
    pub(crate) fn fault(&self, model: &Model) -> Option<String> {
        if let Some(column) = self.columns().find(|column| column.index() >= model.columns.len()) {
            return Some(format!(
                "a set or an indicator has column {}, which was never added",
                column.index()
            ));
        }
        let in_set = |(place, set): (usize, &OrderedSet)| {
            let name = model.column_name(set.repeated_member()?);
            Some(format!("special ordered set {place} has column {name} twice"))
        };
        let in_indicator = |(place, indicator): (usize, &Indicator)| {
            let cause = indicator.fault(model)?;
            Some(format!("indicator {} {cause}", indicator.row.name.clone().unwrap_or(place.to_string())))
        };
        let in_sets = self.sets.iter().enumerate().find_map(in_set);
        in_sets.or_else(|| self.indicators.iter().enumerate().find_map(in_indicator))
    }
}
