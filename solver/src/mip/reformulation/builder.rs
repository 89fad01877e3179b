//! From each logical constraint to columns, rows and implications.

use super::{Auxiliary, Implication, Reformulation};
use crate::logical::{Indicator, OrderedSet};
use crate::mip::domain::{Bound, Domain, Inequalities, Side};
use crate::mip::problem::Problem;
use crate::tolerance::INTEGRALITY;
use crate::{Column, Expression, Model, Variable, sum, weighted_sum};

/// A big M may be this many times a row's largest coefficient. With more, a binary that is whole within the
/// tolerance could hide a whole unit of a column.
const LARGEST_M: f64 = 0.1 / INTEGRALITY;
/// A semi-continuous column's least size counts as its unit, up to this.
const LARGEST_UNIT: f64 = 1e3;
/// An inequality that cannot be broken by more than this needs no row.
const NEGLIGIBLE_M: f64 = 1e-9;

/// A binary column and one of its values.
type Literal = (Column, bool);

pub(super) struct Builder {
    result: Reformulation,
    /// By given column, the bounds that follow from its own and the rows.
    ranges: Vec<(f64, f64)>,
}

impl Builder {
    pub(super) fn reformulate(given: &Model) -> Reformulation {
        let mut model = given.clone();
        let logical = std::mem::take(&mut model.logical);
        let (ranges, given_columns) = (implied_ranges(&model), model.columns.len());
        let result =
            Reformulation { model, given_columns, auxiliaries: Vec::new(), implications: Vec::new() };
        let mut builder = Self { result, ranges };
        logical.thresholds.into_iter().for_each(|(column, threshold)| builder.add_semi(column, threshold));
        logical.sets.into_iter().for_each(|set| builder.add_set(set));
        logical.indicators.into_iter().for_each(|indicator| builder.add_indicator(indicator));
        builder.result
    }

    fn add_semi(&mut self, column: Column, threshold: f64) {
        let switch = self.result.model.add_column(Variable::binary());
        self.result.auxiliaries.push(Auxiliary::Switch { column, threshold });
        let largest_m = LARGEST_M * threshold.abs().clamp(1.0, LARGEST_UNIT);
        self.require_zero(&[(switch, false)], column, largest_m);
        self.require(&[(switch, true)], vec![(column, -threshold.signum())], -threshold.abs(), largest_m);
    }

    fn add_set(&mut self, set: OrderedSet) {
        let (model, OrderedSet { width, members }) = (&mut self.result.model, &set);
        if members.len() <= *width {
            return;
        }
        if *width == 1 && members.iter().all(|&member| model.is_zero_or_one(member)) {
            model.add_row(sum(members).at_most(1.0));
            return;
        }
        let steps: Vec<Column> =
            (*width..members.len()).map(|_| model.add_column(Variable::binary())).collect();
        for pair in steps.windows(2) {
            model.add_row((pair[1] - pair[0]).at_most(0.0));
        }
        for (place, &member) in members.iter().enumerate() {
            let run_starts_later = steps.get(place).map(|&step| (step, true));
            let run_ends_earlier = place.checked_sub(*width).map(|step| (steps[step], false));
            let conditions = Vec::from_iter(run_starts_later.into_iter().chain(run_ends_earlier));
            self.require_zero(&conditions, member, LARGEST_M);
        }
        self.result.auxiliaries.push(Auxiliary::Steps(set));
    }

    fn add_indicator(&mut self, Indicator { column, value, row }: Indicator) {
        for (sign, limit) in [(1.0, row.upper), (-1.0, -row.lower)] {
            if limit.is_finite() {
                let terms = row.terms.iter().map(|&(column, coefficient)| (column, sign * coefficient));
                self.require(&[(column, value)], terms.collect(), limit, LARGEST_M);
            }
        }
    }

    fn require_zero(&mut self, conditions: &[Literal], column: Column, largest_m: f64) {
        for sign in [1.0, -1.0] {
            self.require(conditions, vec![(column, sign)], 0.0, largest_m);
        }
    }

    /// Makes `Σ terms ≤ limit` hold wherever one of the conditions does. No two of them may hold at once.
    fn require(&mut self, conditions: &[Literal], terms: Vec<(Column, f64)>, limit: f64, largest_m: f64) {
        let most = |&(column, coefficient): &(Column, f64)| {
            let (lower, upper) = self.ranges[column.index()];
            coefficient * if coefficient > 0.0 { upper } else { lower }
        };
        let big_m = terms.iter().map(most).sum::<f64>() - limit;
        let largest = terms.iter().map(|term| term.1.abs()).reduce(f64::max);
        let model = &mut self.result.model;
        let is_met = |&(column, value): &Literal| if value { column.into() } else { -column + 1.0 };
        let met: Expression = conditions.iter().map(is_met).sum();
        match largest {
            None if big_m > NEGLIGIBLE_M => _ = model.add_row(met.at_most(0.0)),
            None => {}
            Some(largest) if big_m <= largest_m * largest => {
                // The rows imply these bounds only within their tolerance, and the big M rests on them.
                for &(column, coefficient) in &terms {
                    let (variable, range) = (&mut model.columns[column.index()], self.ranges[column.index()]);
                    if coefficient > 0.0 { variable.upper = range.1 } else { variable.lower = range.0 }
                }
                if big_m > NEGLIGIBLE_M {
                    model.add_row((weighted_sum(terms) + big_m * met).at_most(limit + big_m));
                }
            }
            Some(_) => {
                let consequence = self.as_bound(terms, limit);
                self.result.implications.extend(conditions.iter().map(|&(column, value)| Implication {
                    condition: Bound::rounding(column.index(), 0.5, value),
                    consequence,
                }));
            }
        }
    }

    /// A bound that says `Σ terms ≤ limit`: on the only column, or else on a new one.
    fn as_bound(&mut self, terms: Vec<(Column, f64)>, limit: f64) -> Bound {
        let model = &mut self.result.model;
        if let [(column, coefficient)] = terms[..] {
            let (side, value) = (Side::of(column.index(), -coefficient), -limit / coefficient.abs());
            let rounding = INTEGRALITY / coefficient.abs().max(1.0);
            return Bound {
                side,
                value: if model.is_integer(column) { (value - rounding).ceil() } else { value },
            };
        }
        let excess = model.add_column(Variable::non_negative());
        model.add_row((weighted_sum(terms.iter().copied()) - excess).at_most(limit));
        self.result.auxiliaries.push(Auxiliary::Excess { terms, limit });
        Bound::at_most(excess.index(), 0.0)
    }
}

/// The bounds of each column after propagation, which every feasible point keeps to.
fn implied_ranges(model: &Model) -> Vec<(f64, f64)> {
    let problem = Problem::new(model.clone());
    let inequalities = Inequalities::new(&problem);
    let mut domain = Domain::new(&problem.model, &inequalities);
    if domain.propagate().is_err() {
        domain.backtrack(0);
    }
    let tidy = |bound: f64, own: f64| {
        if bound != own && (bound - bound.round()).abs() <= NEGLIGIBLE_M { bound.round() } else { bound }
    };
    let range = |(column, own): (usize, &Variable)| {
        // Propagation leaves a margin for roundoff, which would spoil whole coefficients.
        let (lower, upper) = domain.range(column);
        (tidy(lower, own.lower).max(own.lower), tidy(upper, own.upper).min(own.upper))
    };
    model.columns.iter().enumerate().map(range).collect()
}
