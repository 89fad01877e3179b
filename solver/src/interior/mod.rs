//! An interior-point method for `min cᵀx, A x = 0, l ≤ x ≤ u`. Its point only guides the simplex method to a basis,
//! so no answer rests on its accuracy.

mod cholesky;
mod mehrotra;
mod ordering;

use self::mehrotra::Mehrotra;
use self::ordering::Ordering;
use crate::Stop;
use crate::sparse::Lines;

/// The iterations to reckon with. A solve takes about 30, but a unit of their work is quicker than the simplex method's.
const USUAL_ITERATIONS: u64 = 20;
/// The factor may have so many entries for each of the matrix, and this many more.
const FILL_PER_ENTRY: usize = 20;
const BASE_FILL: usize = 20_000_000;

/// A point near the middle of the optimal face, by variable.
pub(crate) struct InteriorPoint {
    pub(crate) values: Vec<f64>,
    /// Exactly 0 where no bound is active. The sign says which is.
    pub(crate) reduced_costs: Vec<f64>,
    pub(crate) work: u64,
}

/// An LP that is ready for the method.
#[derive(Clone, Debug)]
pub(crate) struct InteriorLp {
    /// The columns that are not fixed.
    variables: Vec<usize>,
    columns: Lines,
    ordering: Ordering,
}

/// The work of an iteration outside the factor: forming the normal equations, and the passes over the vectors.
fn work_on_matrix(matrix: &Lines, row_count: usize) -> u64 {
    let products: u64 = (0..matrix.count()).map(|column| (matrix.line(column).len() as u64).pow(2) / 2).sum();
    products + (8 * matrix.nonzeros() + 50 * matrix.count() + 100 * row_count) as u64
}

impl InteriorLp {
    /// The part of the expected work that is known before the rows are ordered.
    pub(crate) fn least_work(matrix: &Lines, row_count: usize) -> u64 {
        USUAL_ITERATIONS.saturating_mul(work_on_matrix(matrix, row_count))
    }

    /// None if the factor would not fit in memory.
    pub(crate) fn new(matrix: &Lines, row_count: usize, bounds: &[(f64, f64)], stop: &Stop) -> Option<Self> {
        let variables: Vec<usize> = (0..bounds.len()).filter(|&at| bounds[at].0 < bounds[at].1).collect();
        let mut columns = Lines::default();
        for &variable in &variables {
            matrix.line(variable).iter().for_each(|(row, value)| columns.push(row, value));
            columns.end_line();
        }
        let most_fill = BASE_FILL + FILL_PER_ENTRY * matrix.nonzeros();
        let ordering = Ordering::of(&columns, row_count, most_fill / 8, stop)?;
        (ordering.nonzeros <= most_fill).then_some(Self { variables, columns, ordering })
    }

    /// In the simplex method's units, of which one takes as long as several dense products.
    fn iteration_work(&self) -> u64 {
        let Ordering { nonzeros, products, .. } = self.ordering;
        (products / 6 + 8 * nonzeros + self.ordering.pattern_size()) as u64
            + work_on_matrix(&self.columns, self.ordering.row_of_step.len())
    }

    /// The work that a solve is likely to take.
    pub(crate) fn expected_work(&self) -> u64 {
        USUAL_ITERATIONS * self.iteration_work()
    }

    /// None if the method is stopped or does not converge, as on an LP with no optimum.
    pub(crate) fn solve(
        &self,
        matrix: &Lines,
        costs: &[f64],
        bounds: &[(f64, f64)],
        stop: &Stop,
    ) -> Option<InteriorPoint> {
        let mut sides = vec![0.0; self.ordering.row_of_step.len()];
        for (variable, &(lower, _)) in bounds.iter().enumerate().filter(|(_, bounds)| bounds.0 == bounds.1) {
            matrix.line(variable).add_to(&mut sides, -lower);
        }
        let mut method = Mehrotra::new(self, &sides, costs, bounds);
        let (best, iterations) = method.run(stop)?;
        let mut values: Vec<f64> = bounds.iter().map(|bounds| bounds.0).collect();
        let duals: Vec<f64> = self.ordering.step_of_row.iter().map(|&step| best.duals[step]).collect();
        let mut reduced_costs: Vec<f64> = costs
            .iter()
            .enumerate()
            .map(|(variable, cost)| cost - matrix.line(variable).dot(&duals))
            .collect();
        for ((&variable, value), reduced_cost) in
            self.variables.iter().zip(&best.values).zip(method.reduced_costs(&best))
        {
            (values[variable], reduced_costs[variable]) =
                (value.clamp(bounds[variable].0, bounds[variable].1), reduced_cost);
        }
        Some(InteriorPoint { values, reduced_costs, work: iterations * self.iteration_work() })
    }
}
