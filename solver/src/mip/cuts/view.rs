//! The LP's solution as the separators see it. A variable is a column, or a row's activity after the columns.

use super::implications::Implications;
use super::network::{Graph, find_graphs};
use crate::Column;
use crate::mip::domain::{Domain, Side};
use crate::mip::lists::Lists;
use crate::mip::problem::Problem;
use crate::mip::relaxation::Relaxation;
use crate::tolerance::{FEASIBILITY, INTEGRALITY};

/// Shifting by a bound beyond this would drown the fractions that rounding works on.
const FARTHEST_BOUND: f64 = 1e9;

/// `side ≥ constant + slope · column`, where the column, if any, is an integer one.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub(super) constant: f64,
    pub(super) link: Option<(usize, f64)>,
}

impl VariableBound {
    fn at(self, point: &[f64]) -> f64 {
        self.constant + self.link.map_or(0.0, |(column, slope)| slope * point[column])
    }
}

/// What the rows of a problem offer to the separators.
#[derive(Debug)]
pub(super) struct Structure {
    /// By side of a continuous column: its variable bounds.
    variable_bounds: Lists<VariableBound>,
    /// By row: whether its activity is whole at every point.
    is_whole: Vec<bool>,
    /// By row: whether it says that at most one of some binaries is 1.
    pub(super) is_packing: Vec<bool>,
    pub(super) graphs: Vec<Graph>,
}

impl Structure {
    pub(super) fn new(problem: &Problem) -> Self {
        let model = &problem.model;
        let (mut variable_bounds, mut is_whole, mut is_packing) = (Vec::new(), Vec::new(), Vec::new());
        for (row, data) in model.rows.iter().enumerate() {
            let terms = &problem.rows[row];
            let whole = terms.iter().all(|&(column, value)| model.is_integer(column) && value.fract() == 0.0);
            let is_unit = |&(column, value): &(Column, f64)| value == 1.0 && model.bounds(column).0 == 0.0;
            is_whole.push(whole);
            is_packing.push(whole && data.upper <= 1.0 && terms.iter().all(is_unit));
            let ((flow, weight), (switch, slope)) = match *terms {
                [first, second] if !model.is_integer(first.0) && model.is_integer(second.0) => {
                    (first, second)
                }
                [first, second] if model.is_integer(first.0) && !model.is_integer(second.0) => {
                    (second, first)
                }
                _ => continue,
            };
            for (sign, least) in [(1.0, data.lower), (-1.0, -data.upper)] {
                let link = Some((switch.index(), -sign * slope / weight.abs()));
                let variable_bound = VariableBound { constant: least / weight.abs(), link };
                variable_bounds.extend(
                    least
                        .is_finite()
                        .then_some((Side::of(flow.index(), sign * weight).index(), variable_bound)),
                );
            }
        }
        Self {
            variable_bounds: Lists::grouped(2 * problem.column_count(), variable_bounds.into_iter()),
            is_whole,
            is_packing,
            graphs: find_graphs(problem),
        }
    }
}

/// A variable's place between its bounds. Both arrays hold first the variable, then its negative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub(super) is_integer: bool,
    pub(super) is_fixed: bool,
    /// The tightest bounds at the solution, simple or variable.
    pub(super) variable_bounds: [VariableBound; 2],
    /// Infinite where there is no bound.
    pub(super) distances: [f64; 2],
}

impl Placement {
    fn new(value: f64, lower: f64, upper: f64, is_integer: bool) -> Self {
        let distance = |least: f64, value: f64| {
            if least.abs() > FARTHEST_BOUND { f64::INFINITY } else { (value - least).max(0.0) }
        };
        Self {
            is_integer,
            is_fixed: lower == upper,
            variable_bounds: [lower, -upper].map(|constant| VariableBound { constant, link: None }),
            distances: [distance(lower, value), distance(-upper, -value)],
        }
    }

    /// The distance to the nearer bound.
    pub(super) fn distance(&self) -> f64 {
        if self.is_fixed { 0.0 } else { self.distances[0].min(self.distances[1]) }
    }
}

pub(super) struct View<'a> {
    pub(super) problem: &'a Problem,
    pub(super) lp: &'a Relaxation,
    pub(super) domain: &'a Domain<'a>,
    pub(super) structure: &'a Structure,
    pub(super) values: &'a [f64],
    /// By variable.
    pub(super) placements: Vec<Placement>,
}

impl<'a> View<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        lp: &'a Relaxation,
        domain: &'a Domain<'a>,
        structure: &'a Structure,
        implications: &Implications,
    ) -> Self {
        let values = lp.simplex.values();
        let columns = values.iter().enumerate().map(|(column, &value)| {
            let (lower, upper) = domain.global_range(column);
            Placement::new(value, lower, upper, domain.is_integer(column))
        });
        let is_whole = structure.is_whole.iter().copied().chain(lp.cuts().map(|cut| cut.is_whole));
        let rows =
            lp.simplex.activities().iter().zip(is_whole).enumerate().map(|(row, (&activity, is_whole))| {
                let (_, mut lower, mut upper) = lp.row(problem, row);
                if is_whole {
                    (lower, upper) = ((lower - INTEGRALITY).ceil(), (upper + INTEGRALITY).floor());
                }
                Placement::new(activity, lower, upper, is_whole)
            });
        let mut view =
            Self { problem, lp, domain, structure, values, placements: columns.chain(rows).collect() };
        for side in (0..values.len()).flat_map(|column| [Side::lower(column), Side::upper(column)]) {
            structure.variable_bounds[side.index()]
                .iter()
                .for_each(|&variable_bound| view.consider(side, variable_bound));
        }
        implications
            .variable_bounds(domain)
            .for_each(|(side, variable_bound)| view.consider(side, variable_bound));
        view
    }

    /// Takes a variable bound if it is at least as tight as a simple one, or tighter than another of its kind.
    fn consider(&mut self, side: Side, variable_bound: VariableBound) {
        let distance = (side.at(self.values) - variable_bound.at(self.values)).max(0.0);
        let (placement, end) = (&mut self.placements[side.column()], side.index() % 2);
        let handicap = if placement.variable_bounds[end].link.is_some() { FEASIBILITY } else { -FEASIBILITY };
        let size = variable_bound.constant.abs() + variable_bound.link.map_or(0.0, |link| link.1.abs());
        if distance + handicap < placement.distances[end] && size < FARTHEST_BOUND && !placement.is_fixed {
            (placement.variable_bounds[end], placement.distances[end]) = (variable_bound, distance);
        }
    }

    /// How far a side is above its least value in the whole tree.
    pub(super) fn height(&self, side: Side) -> f64 {
        side.at(self.values) - self.domain.global_least(side)
    }

    /// The side of an integer column that a continuous one needs in order to leave its lower bound, and how far
    /// each step of that side lets it go.
    pub(super) fn opening(&self, column: usize) -> Option<(Side, f64)> {
        let VariableBound { constant, link } = self.placements[column].variable_bounds[1];
        let (side, step) = link.map(|(other, slope)| (Side::of(other, -slope), slope.abs()))?;
        let closed = step * self.domain.global_least(side) - constant;
        (closed.is_finite() && closed <= self.domain.global_range(column).0).then_some((side, step))
    }

    pub(super) fn column_count(&self) -> usize {
        self.values.len()
    }

    pub(super) fn row_count(&self) -> usize {
        self.placements.len() - self.values.len()
    }

    pub(super) fn terms(&self, row: usize) -> &'a [(Column, f64)] {
        self.lp.row(self.problem, row).0
    }

    pub(super) fn row_placement(&self, row: usize) -> &Placement {
        &self.placements[self.column_count() + row]
    }
}
